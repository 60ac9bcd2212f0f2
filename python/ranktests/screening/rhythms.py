"""``find_rhythms``: the rhythm test on every row of a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..families.series.rhythm import METHODS, SCALES, RhythmTest, guess_scale
from ..statistics.options import Options
from ..support import checks
from ..support.jobs import Job, Progress
from ..support.wording import counted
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
from .reach import DAY, out_of_reach, smallest_pvalue
from .rhythm_result import RhythmScreenResult
from .rows import TestedGroup

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..experiments import Experiment, Group, Names, Where
    from ..support.seeds import Rng

_MORE_SAMPLES = "it needs more times in the cycle, more replicates or a second cycle"
_SCALE_MEANINGS = {
    "log": "the score takes the values for logarithms",
    "linear": "the score takes the values for amounts, not logarithms",
}


def find_rhythms(
    data: Any,
    period: float | tuple[float, float] | None = None,
    *,
    axis: int = 1,
    times: ArrayLike | str | None = None,
    columns: str | Sequence[str | int] | None = None,
    samples: Any = None,
    by: Names = None,
    where: Where = None,
    pool: Names = None,
    normalize: str = "none",
    replicates: str = "auto",
    scale: str = "auto",
    nan_policy: str = "omit",
    method: str = "auto",
    rng: Rng = None,
    threads: int | None = None,
    max_memory: float | None = None,
    timeout: float | None = None,
    progress: Progress = None,
) -> RhythmScreenResult:
    """Tests every series for a rhythm, and fits its period, phase, amplitude and shape.

    - ``period``: a number, or a pair for a range, in the unit of the times. With ZT or CT times it
      is 24 by default; otherwise it must be given.
    - ``scale``: whether the values are logarithms ("log") or amounts such as counts ("linear").
      Only the score depends on it. By default it is guessed, and the summary says how.
    - ``replicates``: "average" tests one mean for each time, which suits repeated measurements of
      one sample. By default every value counts, and replicates are interchangeable.
    - ``method``: "exact" or "sampled" p-values, or "auto" for exact ones where they are quick.
    - ``rng`` seeds sampled p-values. Without it, the same input gives the same output.

    ``data`` and the other options are as for ``screen``, but the times must be known.

    >>> import ranktests as rt
    >>> columns = [f"ZT{hour}_{mouse}" for hour in range(0, 24, 4) for mouse in "ab"]
    >>> rows = [[11, 14, 30, 26, 71, 80, 95, 88, 41, 47, 16, 19],
    ...         [52, 48, 55, 47, 51, 56, 49, 53, 50, 57, 54, 46]]
    >>> result = find_rhythms(rt.Table(rows, ids=["clock", "steady"], columns=columns))
    >>> result.ids[result.qvalue <= 0.05].tolist(), round(result.phase[0])
    (['clock'], 11)
    """
    arguments = dict(locals())
    checks.choice(replicates, "replicates", REPLICATES)
    checks.choice(scale, "scale", SCALES)
    checks.choice(method, "method", METHODS)
    options = Options(nan_policy=nan_policy, method=method, rng=rng)
    with Job("finding rhythms", **{name: arguments[name] for name in LIMITS}) as job:
        experiment = experiment_of(arguments)
        periods = _period_for(experiment, period)
        used_scale = _scale_of(experiment) if scale == "auto" else scale
        tests: dict[bytes, RhythmTest] = {}

        def test_group(group: Group) -> TestedGroup:
            values, times, spared = series_of(group, replicates == "average", nan_policy)
            # Groups with the same times share a test, and so its null distributions.
            if (test := tests.get(times.tobytes())) is None:
                test = tests[times.tobytes()] = RhythmTest(times, periods)
            scores = test._score_rows(np.require(values, float, "A"), options, used_scale, job)
            smallest = smallest_pvalue(scores.pvalue, times, test.smallest_pvalue)
            doubts = test.warnings() + out_of_reach(smallest, scores.pvalue, times, _MORE_SAMPLES)
            steps = describe_replicates(group, spared, "interchangeable")
            steps.append(
                f"tested {counted(len(values), 'row')} of {counted(len(times), 'point')} for "
                + _rhythm_in_words(test, experiment)
            )
            return TestedGroup(scores, values, times, spared, smallest, steps, doubts)

        tested = each_group(experiment, test_group)
    source = "as given" if scale == used_scale else "a guess; --scale sets it"
    first = next(iter(tests.values()))
    return joined_result(
        RhythmScreenResult,
        experiment,
        tested,
        heading=f"Rank test for {_rhythm_in_words(first, experiment)}",
        periods=first.periods,
        call=call_text(find_rhythms, arguments),
        messages=[f"scale {used_scale} ({source}): {_SCALE_MEANINGS[used_scale]}"],
    )


def _period_for(experiment: Experiment, period: Any) -> Any:
    schedule = experiment.groups[0].schedule
    if not schedule.has_times:
        raise ValueError(
            "a test for rhythms needs the time of each sample, and none were found: give --times, "
            "as in 0,4,...,44, or a sample sheet with --samples (in Python, times= or samples=)"
        )
    if period is None and schedule.clock is None:
        unit = f" ({schedule.unit})" if schedule.unit else ""
        raise ValueError(
            f"give --period (in Python, period=) in the unit of the times{unit}: a number such as "
            "24, or a range; only ZT and CT times imply 24 hours"
        )
    return DAY if period is None else period


def _scale_of(experiment: Experiment) -> str:
    """One guess for all groups, so that their scores can be compared."""
    tables = [group.values for group in experiment.groups]
    return guess_scale(np.asarray(tables[0] if len(tables) == 1 else np.hstack(tables), float))


def _rhythm_in_words(test: RhythmTest, experiment: Experiment) -> str:
    low, high = test.periods
    periods = f"{low:g}" if low == high else f"{low:g} to {high:g}"
    return f"a rhythm of period {periods} {experiment.groups[0].schedule.unit or ''}".rstrip()
