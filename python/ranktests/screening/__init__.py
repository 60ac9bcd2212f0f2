"""Screens: one rank test on every row of a table, corrected for the number of rows."""

from .patterns import screen
from .rhythm_result import RhythmScreenResult
from .rhythms import find_rhythms
from .screen_result import ScreenResult

__all__ = ["RhythmScreenResult", "ScreenResult", "find_rhythms", "screen"]
