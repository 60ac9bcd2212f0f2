"""``screen``: from a table in any form to the result for each row."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..experiments import load_experiment
from ..families import TEST_NAMES, RankTest, named_test
from ..model.rows import score_rows
from ..statistics.options import Options
from ..support import checks
from ..support.jobs import Job, Progress
from ..support.wording import counted
from .design import Design, GroupDesign
from .rows import TestedGroup
from .screen_result import ScreenResult

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from ..support.seeds import Rng

REPLICATES = ("auto", "separate", "average")


def screen(
    data: Any,
    test: str | RankTest = "cyclohedron",
    *,
    axis: int = 1,
    times: ArrayLike | str | None = None,
    replicates: str = "auto",
    columns: str | Sequence[str | int] | None = None,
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
    - ``replicates``: columns of equal time are tested as they stand ("separate") or by their means
      ("average"). "auto" averages only for a test object that has one position for each time.
    - ``columns``: for a file or a frame, as in ``read_table``, which has more such options.

    The other options are those of a test on one vector.

    >>> result = screen([[1, 2, 4, 8, 9, 7, 5, 3], [5, 1, 8, 2, 7, 3, 9, 4]])
    >>> result.count.tolist(), result.pvalue.round(4).tolist()
    ([1, 48], [0.0127, 0.9841])
    """
    settings: dict[str, Any] = {"ties": ties, "nan_policy": nan_policy, "method": method}
    settings |= {"strict": strict, "n_resamples": n_resamples, "executor": executor}
    Options(**settings)  # A bad option is refused before a long file is read.
    checks.choice(replicates, "replicates", REPLICATES)
    if not isinstance(test, RankTest):
        checks.choice(test, "test", TEST_NAMES)
    limits: dict[str, Any] = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
    with Job("screening", progress=progress, **limits) as job:
        experiment = load_experiment(
            data, axis=axis, times=times, columns=columns, progress=progress, **limits
        )
        values, schedule = experiment.groups[0].values, experiment.groups[0].schedule
        peak_time = schedule.peak_times(values, job)
        messages = list(experiment.messages)
        times, spared = schedule.times, None
        if schedule.has_replicates:
            wants_means = isinstance(test, RankTest) and test.n == len(schedule.distinct)
            if replicates == "average" or (replicates == "auto" and wants_means):
                if nan_policy == "raise" and np.isnan(values).any():
                    raise ValueError('the data has missing values, and nan_policy is "raise"')
                times = schedule.distinct
                values, spared = schedule.balanced_means(values)
            messages.append(schedule.describe_replicates(spared))
        rows, points = values.shape
        name = f"the {test} test" if isinstance(test, str) else repr(test)
        if isinstance(test, str):
            test = named_test(test, points)
        elif test.n != points:
            raise ValueError(f"{name} takes {test.n} points, but the series have {points}")
        scores = score_rows(test, values, job=job, rng=rng, **settings)
    messages.append(f"ran {name} on {counted(rows, 'row')} of {counted(points, 'point')}")
    tested = TestedGroup(scores, values, times, spared, 0.0, [], [], peak_time)
    design = Design([GroupDesign(None, times.tolist())], heading=f"Screen with {name}")
    return ScreenResult([tested], design, ids=experiment.ids, messages=messages, warnings=[])
