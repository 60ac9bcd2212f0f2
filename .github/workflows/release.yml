# Builds the sdist and one abi3 wheel for each platform, and runs the test suite against each wheel.
# On a version tag it attaches them to a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, musl: x86_64-unknown-linux-musl }
          - { os: ubuntu-24.04-arm, musl: aarch64-unknown-linux-musl }
          - { os: macos-15 }
          - { os: macos-15-intel }
          - { os: windows-2025 }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup default stable
      - if: matrix.musl
        run: rustup target add ${{ matrix.musl }}
      - run: python scripts/wheels.py
      - run: python scripts/check_wheel.py --suite
      - if: matrix.musl
        name: Test the musl wheel on Alpine
        run: >-
          docker run --rm --volume "$PWD:/project:ro" python:3.12-alpine
          python /project/scripts/check_wheel.py --suite
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl
      - if: matrix.os == 'ubuntu-24.04'
        uses: actions/upload-artifact@v7
        with:
          name: sdist
          path: dist/*.tar.gz

  release:
    if: github.ref_type == 'tag'
    needs: wheels
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
