"""Every released name, parameter and flag is still there.

A line of ``data/released.txt`` is a command and a flag, or a name and its parameters. Those that
end in ``=`` are keywords only. Each release adds lines, and none takes any away.
"""

import argparse
import importlib
import inspect
from pathlib import Path
from pkgutil import resolve_name

LINES = [
    line.split()
    for line in (Path(__file__).parents[1] / "data" / "released.txt").read_text().splitlines()
]


def test_names_keep_their_parameters():
    for name, *released in (line for line in LINES if ":" in line[0]):
        owner, _, member = name.rpartition(".")
        if ":" in owner and member in getattr(resolve_name(owner), "__dataclass_fields__", ()):
            continue
        found = resolve_name(name)
        if released:
            parameters = list(inspect.signature(found).parameters)
            by_place = [word for word in released if not word.endswith("=")]
            assert parameters[: len(by_place)] == by_place, name
            assert {word.rstrip("=") for word in released} <= set(parameters), name


def test_commands_keep_their_flags():
    for command, flag in (line for line in LINES if ":" not in line[0]):
        parser = argparse.ArgumentParser()
        importlib.import_module(f"ranktests.cli.{command}").configure(parser)
        assert flag in parser._option_string_actions, (command, flag)
