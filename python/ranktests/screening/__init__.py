"""Screens: one rank test on every row of a table, corrected for the number of rows."""

from .run import screen
from .screen_result import ScreenResult

__all__ = ["ScreenResult", "screen"]
