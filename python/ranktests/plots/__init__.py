"""Pictures, which need the extra ``plot``. Each is drawn on ``ax``, or else on a new figure.

Every function returns the axes. This module is loaded on first use, as ``ranktests.plots``.
"""

from ..report import write_report
from .diagrams import hasse_diagram, ideal_lattice
from .permutohedra import permutohedron
from .screens import heat_map, pvalue_histogram
from .series import null_distribution, tubing

__all__ = [
    "hasse_diagram",
    "heat_map",
    "ideal_lattice",
    "null_distribution",
    "permutohedron",
    "pvalue_histogram",
    "tubing",
    "write_report",
]
