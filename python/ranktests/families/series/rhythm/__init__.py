"""The rank test for a rhythm of known period."""

from .result import RhythmResult, RhythmScores, note
from .scales import SCALES, guess_scale
from .shapes import SHAPE_NAMES, wave
from .test import METHODS, RhythmTest

__all__ = [
    "METHODS",
    "SCALES",
    "SHAPE_NAMES",
    "RhythmResult",
    "RhythmScores",
    "RhythmTest",
    "guess_scale",
    "note",
    "wave",
]
