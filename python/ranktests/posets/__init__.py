"""Labelled posets: their ideals, and counting and sampling their linear extensions."""

from .estimates_of_counts import CountEstimate
from .estimates_of_probabilities import ProbabilityEstimate
from .ideals.counts import OrderPolynomial
from .ideals.lattice import IdealLattice
from .plan import CountingPlan, CountingStep
from .poset import Poset

__all__ = [
    "CountEstimate",
    "CountingPlan",
    "CountingStep",
    "IdealLattice",
    "OrderPolynomial",
    "Poset",
    "ProbabilityEstimate",
]
