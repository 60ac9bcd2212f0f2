"""Counts and estimates of many posets. A result depends only on its poset and its place."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from ..posets import CountEstimate, Poset
from ..posets.estimates_of_counts import checked_options
from ..support import checks
from ..support.errors import LimitError
from ..support.executors import Stage, map_tasks, split
from ..support.jobs import Job, Progress
from ..support.seeds import Rng, seed_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Result = TypeVar("_Result")

#: Enough to balance a cluster, and few enough that small posets do not drown in scheduling.
_MOST_TASKS = 1024


def count_batch(
    posets: Iterable[Poset],
    *,
    executor: Executor | None = None,
    on_limit: str = "raise",
    threads: int | None = None,
    max_memory: float | None = None,
    timeout: float | None = None,
    progress: Progress = None,
) -> list[int | None]:
    """The exact number of linear extensions of each poset, in order.

    ``executor`` is any ``concurrent.futures`` executor or a Dask client. The limits hold for each
    poset on its own; one that passes them raises ``LimitError``, or with ``on_limit="skip"`` gets
    ``None``.

    >>> count_batch(Poset(n) for n in range(5))
    [1, 1, 2, 6, 24]
    """
    limits = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
    return _solve_all(
        _count, posets, executor, on_limit, limits, Job("counting", progress=progress)
    )


def estimate_batch(
    posets: Iterable[Poset],
    *,
    rtol: float = 0.1,
    confidence: float = 0.95,
    rng: Rng = None,
    method: str = "auto",
    executor: Executor | None = None,
    on_limit: str = "raise",
    threads: int | None = None,
    max_memory: float | None = None,
    timeout: float | None = None,
    progress: Progress = None,
) -> list[CountEstimate | None]:
    """An independent ``estimate_linear_extensions`` of each poset, in order.

    ``rtol``, ``confidence``, ``rng`` and ``method`` are those of that method. ``executor``,
    ``on_limit`` and the limits are those of ``count_batch``.

    >>> estimate_batch([Poset(3), Poset(3, [(0, 1)])], rng=0)
    [<CountEstimate 6 (exact)>, <CountEstimate 3 (exact)>]
    """
    solve = partial(_estimate, checked_options(rtol, confidence, method), seed_from(rng))
    limits = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
    return _solve_all(
        solve, posets, executor, on_limit, limits, Job("estimating", progress=progress)
    )


def _count(poset: Poset, index: int, **limits: Any) -> int:
    return poset.count_linear_extensions(**limits)


def _estimate(
    options: tuple[float, float, str], seed: int, poset: Poset, index: int, **limits: Any
) -> CountEstimate:
    rtol, confidence, method = options
    return poset.estimate_linear_extensions(
        rtol, confidence, [seed, index], method=method, **limits
    )


def _solve_all(
    solve: Callable[..., _Result],
    posets: Iterable[Poset],
    executor: Executor | None,
    on_limit: str,
    limits: dict[str, Any],
    job: Job,
) -> list[_Result | None]:
    skip = checks.choice(on_limit, "on_limit", ("raise", "skip")) == "skip"
    Job("", **limits)  # Bad limits are refused here, not on a worker.
    if isinstance(posets, Poset) or not checks.is_iterable(posets):
        raise TypeError(f"posets must be a list of posets, not one {type(posets).__name__}")
    # Labels stay here: they change no count, and a worker may not know their classes.
    numbered = []
    for index, poset in enumerate(posets):
        if not isinstance(poset, Poset):
            raise TypeError(f"item {index} of posets is a {type(poset).__name__}, not a Poset")
        numbered.append((index, Poset._from_order(poset._order)))
    parts = [numbered[part.start : part.stop] for part in split(range(len(numbered)), _MOST_TASKS)]
    with job:
        results = map_tasks(partial(_solve_part, solve, skip, limits), parts, executor, job)
    return [result for part in results for result in part]


def _solve_part(
    solve: Callable[..., _Result],
    skip: bool,
    limits: dict[str, Any],
    part: list[tuple[int, Poset]],
    job: Job,
) -> list[_Result | None]:
    results: list[_Result | None] = []
    for done, (index, poset) in enumerate(part):
        stage = Stage(job, done / len(part), (done + 1) / len(part))
        try:
            results.append(solve(poset, index, progress=stage.report, **limits))
        except LimitError as error:
            if not skip:
                raise LimitError(f"poset {index} of the batch: {error}") from None
            results.append(None)
    return results
