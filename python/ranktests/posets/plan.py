"""What the counter intends to do with a poset."""

from typing import NamedTuple


class CountingStep(NamedTuple):
    """The plan for one prime module. ``states``, ``seconds`` and ``memory`` are rough estimates.

    >>> from ranktests import generators
    >>> (step,) = generators.zigzag(100).plan().steps
    >>> step.route, step.elements, step.core
    ('folding', 100, 1)
    """

    route: str
    elements: int
    core: int
    """The elements that are left after folding pendant trees."""
    lazy: int
    primes: int
    states: float
    seconds: float
    memory: float

    def __str__(self) -> str:
        return (
            f"{self.route}: {self.elements} elements, {self.core} after folding, {self.lazy} lazy, "
            f"{self.primes} primes, about {self.states:.2g} states"
        )


class CountingPlan(NamedTuple):
    """The main ``route``, and one step for each part that formulas do not settle.

    >>> from ranktests import generators
    >>> print(generators.grid(30, 30).plan())
    hooks, at once
    """

    route: str
    steps: tuple[CountingStep, ...]

    @property
    def seconds(self) -> float:
        """A rough estimate of the time on one core, with that of planning."""
        return sum((step.seconds for step in self.steps), 0.0)

    @property
    def memory(self) -> float:
        """A rough estimate of the bytes. If these exceed the limit, they are the least needed."""
        return max((step.memory for step in self.steps), default=0.0)

    def _headline(self) -> str:
        return (
            f"{self.route}, about {self.seconds:.2g} s on one core and {self.memory / 1e6:.2g} MB"
        )

    def __str__(self) -> str:
        if not self.steps:
            return f"{self.route}, at once"
        return "\n  ".join([self._headline(), *map(str, self.steps)])

    def __repr__(self) -> str:
        return f"<CountingPlan: {self._headline()}>"


# Pickles name the public module, so that this file is free to move.
CountingStep.__module__ = CountingPlan.__module__ = "ranktests"
