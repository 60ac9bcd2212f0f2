"""The exact count of a poset's linear extensions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._core import counting as core
from ..support import checks
from ..support.errors import LimitError
from ..support.jobs import Job, Progress
from .labelled import LabelledOrder
from .plan import CountingPlan, CountingStep

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..support.files import FilePath

_METHODS = core.methods()
_USE_THE_DISK = "count_linear_extensions(scratch=FOLDER) can use the disk"


class Counting(LabelledOrder):
    """The methods of ``Poset`` that count exactly."""

    def count_linear_extensions(
        self,
        method: str = "auto",
        *,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
        scratch: FilePath | None = None,
        executor: Executor | None = None,
    ) -> int:
        """The exact number of linear extensions.

        ``method`` forces a route; ``plan`` shows which one ``"auto"`` takes. ``threads`` defaults
        to all cores, and ``max_memory`` (bytes) to three quarters of the free memory. Work past
        that or past ``timeout`` (seconds) raises ``LimitError``. ``progress`` is ``None`` for a
        bar on a terminal, a ``bool`` to insist, or a function of the finished share.

        ``scratch`` is a folder in which a count that exceeds ``max_memory`` keeps its levels; a
        count that was stopped goes on from there. ``executor`` is a Dask client, whose workers
        share the work and the memory, or any ``concurrent.futures`` executor.

        >>> from ranktests import Poset
        >>> divisors = [d for d in range(1, 721) if 720 % d == 0]
        >>> pairs = [(a, b) for a in divisors for b in divisors if a < b and b % a == 0]
        >>> Poset(divisors, pairs).count_linear_extensions(timeout=60)
        129586764260850
        """
        checks.choice(method, "method", _METHODS)
        # Setting up the limits would take longer than counting a small poset.
        unlimited = threads is None and max_memory is None and timeout is None and progress is None
        is_here = scratch is None and executor is None
        if unlimited and is_here and method == "auto" and (count := core.small_count(self._order)):
            return count
        with Job(
            "counting",
            threads=threads,
            max_memory=max_memory,
            timeout=timeout,
            progress=progress,
            advice="estimate_linear_extensions() can approximate the count",
        ) as job:
            if not is_here:
                from .. import sweeps

                return sweeps.count(self._order, method, scratch, executor, job)
            try:
                return core.count(self._order, method, job)
            except LimitError as error:
                if "max_memory" in str(error) and method in ("auto", "levels"):
                    error.args = (f"{error}; {_USE_THE_DISK}",)
                raise

    def plan(
        self,
        method: str = "auto",
        *,
        max_memory: float | None = None,
        timeout: float | None = None,
    ) -> CountingPlan:
        """The route that ``count_linear_extensions`` would take, and roughly what it would cost.

        ``method`` forces a route. ``max_memory`` is the limit that the count would have, since a
        route that fits is preferred. ``timeout`` holds for the planning itself.

        >>> from ranktests import Poset
        >>> plan = Poset(100, [(v, v + 1) if v % 2 else (v + 1, v) for v in range(99)]).plan()
        >>> plan.route, plan.seconds < 0.01
        ('folding', True)
        """
        checks.choice(method, "method", _METHODS)
        with Job("planning", max_memory=max_memory, timeout=timeout) as job:
            route, steps = core.plan(self._order, method, job)
        return CountingPlan(route, tuple(map(CountingStep._make, steps)))
