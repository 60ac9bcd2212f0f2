"""Tells the errors that the package means from those that it trips over."""

import dis
import re
from pathlib import Path

import ranktests as rt

REFUSALS = (TypeError, ValueError, rt.LimitError, FileNotFoundError, IsADirectoryError)
PACKAGE = Path(rt.__file__).parent
# The core raises with no line of Python, so its refusals are known by their words.
CORE_WORDINGS = [
    max(re.split(r"\{.*?\}|\\\s*", text), key=len)
    for file in (Path(__file__).parent.parent / "src").rglob("*.rs")
    for text in re.findall(r'"((?:[^"\n]* ){3}[^"]*)"', file.read_text(encoding="utf-8"))
]


def is_deliberate(error):
    """Whether the package chose to refuse, and did not merely trip over the value."""
    if not isinstance(error, TypeError | ValueError) or isinstance(error, rt.CycleError):
        return isinstance(error, REFUSALS)
    last = error.__traceback__
    while last.tb_next:
        last = last.tb_next
    code = last.tb_frame.f_code
    if not Path(code.co_filename).is_relative_to(PACKAGE):
        return False
    if dis.opname[code.co_code[last.tb_lasti]] == "RAISE_VARARGS":
        return True
    return any(wording in str(error) for wording in CORE_WORDINGS)
