"""Builds the sdist, and from it an abi3 wheel for Python 3.10 and later, into ``dist/``.

On Linux, zig links the wheel against glibc 2.17 or musl, so it runs on other machines.
There is a wheel for each of the ``LINUX_TARGETS`` that Rust has, so after
``rustup target add aarch64-unknown-linux-gnu`` that one is cross-built too.
"""

import argparse
import platform
import sys
from pathlib import Path

from environment import MATURIN, PYTHON, install, run, say

LINUX_TARGETS = {
    f"{processor}-unknown-linux-{library}": policy
    for processor in ("x86_64", "aarch64")
    for library, policy in (("gnu", "manylinux2014"), ("musl", "musllinux_1_2"))
}


def builds(native: bool) -> list[list[str]]:
    """The options for maturin of each wheel."""
    sysroot = Path(run("rustc", "--print", "sysroot", capture=True).strip())
    targets = [name for name in LINUX_TARGETS if (sysroot / "lib" / "rustlib" / name).is_dir()]
    if native:
        targets = [name for name in targets if name.startswith(platform.machine())]
    if sys.platform != "linux" or not targets:
        return [[]]
    install("ziglang")
    return [["--zig", "--compatibility", LINUX_TARGETS[name], "--target", name] for name in targets]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--native", action="store_true", help="build for this processor only")
    native = parser.parse_args().native
    install(MATURIN)
    for options in builds(native):
        say(f"building a wheel for {options[-1] if options else 'this machine'}")
        command = ["maturin", "build", "--release", "--locked", "--sdist", "--out", "dist"]
        run(PYTHON, "-m", *command, *options)
