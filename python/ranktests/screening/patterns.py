"""``screen``: one of the paper's tests, for a pattern of any kind, on every row of a table."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..families import TEST_NAMES, RankTest, named_test
from ..model.rows import score_rows
from ..statistics.options import Options
from ..statistics.rows import TIES
from ..support import checks
from ..support.jobs import Job, Progress
from ..support.wording import counted
from .correction import has_find
from .groups import (
    LIMITS,
    REPLICATES,
    call_text,
    describe_replicates,
    each_group,
    experiment_of,
    joined_result,
    series_of,
)
from .reach import out_of_reach, part_of_a_day, smallest_pvalue
from .rows import TestedGroup
from .screen_result import ScreenResult

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from ..experiments import Group, Names, Where
    from ..statistics.rows import RowScores
    from ..statistics.sizes import Floats
    from ..support.seeds import Rng

_TESTING = ("ties", "nan_policy", "method", "strict", "n_resamples", "executor")
# Up to this many points, the smallest p-value is found by trying every order.
_MOST_PERMUTED = 6
_MANY_TIED_ROWS = 100
_MORE_TIMES = "it needs more times, or more replicates of each"
_SEE_RHYTHMS = (
    "for daily rhythms, 'ranktests rhythms' (find_rhythms in Python) finds more, and gives "
    "phase and amplitude"
)


def screen(
    data: Any,
    test: str | RankTest = "cyclohedron",
    *,
    axis: int = 1,
    times: ArrayLike | str | None = None,
    replicates: str = "auto",
    columns: str | Sequence[str | int] | None = None,
    samples: Any = None,
    by: Names = None,
    where: Where = None,
    pool: Names = None,
    normalize: str = "none",
    ties: str = "conservative",
    nan_policy: str = "omit",
    method: str = "auto",
    strict: bool = False,
    rng: Rng = None,
    n_resamples: int | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
    max_memory: float | None = None,
    timeout: float | None = None,
    progress: Progress = None,
) -> ScreenResult:
    """Tests every series in an array, a pandas or Polars frame, a file or a ``Table``.

    - ``test``: a name in ``ranktests.families.TEST_NAMES``, or a test of the right length.
    - ``axis``: the axis along which time runs; by default each row is a series.
    - ``times``: a number for each column, or "order" to take the columns as they come. By default
      times are read from the headers. Columns are put in time order.
    - ``replicates``: columns of equal time. By default every value counts, and their names and
      order do not. "separate" tests them in the order of their names, and "average" tests their
      means, which is also what a test object with one position for each time gets.
    - ``columns``: for a file or a frame, as in ``read_table``, which has more such options.
    - ``samples``: a sample sheet, as a file or a frame, with a row for each column of the table.
    - ``by``: a factor, such as "genotype", whose levels are tested apart, each with its own
      q-values. ``where`` keeps some samples only, as in ``{"genotype": "WT"}``, and ``pool`` names
      a factor whose levels count as replicates.
    - ``normalize``: "total" or "median-ratio" scales the samples to one depth first.

    The other options are those of a test on one vector.

    >>> result = screen([[1, 2, 4, 8, 9, 7, 5, 3], [5, 1, 8, 2, 7, 3, 9, 4]])
    >>> result.count.tolist(), result.pvalue.round(4).tolist()
    ([1, 48], [0.0127, 0.9841])
    """
    arguments = dict(locals())
    settings: dict[str, Any] = {name: arguments[name] for name in _TESTING}
    Options(**settings)  # A bad option is refused before a long file is read.
    checks.choice(replicates, "replicates", REPLICATES)
    test_for: Callable[[int], RankTest]
    if isinstance(test, RankTest):
        name, test_for = repr(test), partial(_of_length, test)
    else:
        checks.choice(test, "test", TEST_NAMES)
        # Groups of one size share a test, and so its null distributions.
        name, test_for = f"the {test} test", cache(partial(named_test, test))
    with Job("screening", **{name: arguments[name] for name in LIMITS}) as job:
        experiment = experiment_of(arguments)

        def test_group(group: Group) -> TestedGroup:
            schedule = group.schedule
            fits_means = isinstance(test, RankTest) and test.n == len(schedule.distinct)
            average = replicates == "average" or (replicates == "auto" and fits_means)
            values, times, spared = series_of(group, average, nan_policy)
            blind = replicates == "auto" and schedule.has_replicates and not average
            runs = schedule.replicates.tolist() if blind else None
            chosen = test_for(len(times))
            score = partial(score_rows, chosen, job=job, replicates=runs)
            scores = score(values, rng=rng, **settings)
            smallest = smallest_pvalue(
                scores.pvalue, times, partial(_best_pvalue, chosen, score, times)
            )
            doubts = out_of_reach(smallest, scores.pvalue, times, _MORE_TIMES)
            if schedule.clock:
                doubts += part_of_a_day(times)
            how = "interchangeable" if blind else "tested side by side"
            steps = describe_replicates(group, spared, how)
            steps.append(
                f"ran {name} on {counted(len(values), 'row')} of {counted(len(times), 'point')}"
            )
            if ties == "conservative":
                steps += _cost_of_ties(scores)
            peak_time = schedule.peak_times(group.values, job, blind)
            return TestedGroup(scores, values, times, spared, smallest, steps, doubts, peak_time)

        tested = each_group(experiment, test_group)
    return joined_result(
        ScreenResult,
        experiment,
        tested,
        heading=f"Screen with {name}",
        call=call_text(screen, arguments),
        messages=[_SEE_RHYTHMS] if experiment.groups[0].schedule.clock else [],
    )


def _cost_of_ties(scores: RowScores) -> list[str]:
    """A line for the summary if ties may be why nothing is found."""
    tied = np.count_nonzero(scores.flags & TIES)
    if tied < max(_MANY_TIED_ROWS, len(scores.flags) / 2) or has_find(scores.pvalue):
        return []
    return [f"{tied:,} rows have ties, which count against them; --ties random may find more"]


def _of_length(test: RankTest, points: int) -> RankTest:
    if test.n != points:
        raise ValueError(f"{test!r} takes {test.n} points, but the series have {points}")
    return test


def _best_pvalue(test: RankTest, score: Callable[..., RowScores], times: Floats) -> float:
    """The p-value of the most patterned row, or 0 if it is not known which row that is."""
    if test.n <= _MOST_PERMUTED:
        rows = np.array(list(itertools.permutations(range(test.n))))
    elif test._is_time_series:
        # The smoothest rows rise to one peak, or fall to one trough.
        distinct, steps = np.unique(times, return_inverse=True)
        distances = abs(steps - np.arange(len(distinct))[:, None] + 0.25)
        troughs = distances.argsort(axis=1, kind="stable").argsort(axis=1)
        rows = np.vstack([troughs, -troughs])
    else:
        return 0.0
    return float(score(rows.astype(float)).pvalue.min())
