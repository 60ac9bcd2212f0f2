"""Sets up ``.venv`` and runs all tests: Rust, Python, and every example in the docs.

With arguments, only pytest is run, and it gets them: ``python scripts/test.py -k lattice``.
"""

import sys

from environment import PYTHON, install_project, run, say

if __name__ == "__main__":
    install_project("test,browser")
    if not sys.argv[1:]:
        say("Rust tests")
        run("cargo", "test", "--quiet", "--locked")
    say("Python tests")
    run(PYTHON, "-m", "pytest", "--quiet", *sys.argv[1:])
