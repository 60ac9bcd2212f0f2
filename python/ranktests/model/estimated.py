"""A p-value from estimated class sizes, for classes that are too hard to count.

The class of the data and those of uniform permutations are estimated in the same way, so under the
null hypothesis they are exchangeable. A permutation counts as no larger unless the two intervals
show that it is, which can only raise the p-value.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from ..statistics.nulls.kinds import binomial_interval
from ..statistics.nulls.uniform import uniform_ranks
from ..support.executors import map_tasks

if TYPE_CHECKING:
    from ..posets import CountEstimate
    from ..statistics.options import Options
    from ..statistics.ranks import Ranks
    from ..support.jobs import Job
    from .classes import Classes

_RESAMPLES = 99
_RTOL = 0.1
_CONFIDENCE = 0.99


def _estimate(task: tuple[Classes, Ranks | None, int, int], job: Job) -> CountEstimate:
    test, ranks, seed, index = task
    poset = test._poset(uniform_ranks(test.n, seed, index, 1)[0] if ranks is None else ranks)
    threads, max_memory, timeout, spent = job.limits()
    return poset.estimate_linear_extensions(
        _RTOL,
        _CONFIDENCE,
        [seed, 2, index],
        threads=threads,
        max_memory=max_memory,
        timeout=timeout and max(timeout - spent, 1e-3),
        progress=job.report,
    )


def estimated_significance(
    test: Classes, ranks: Ranks, options: Options, job: Job
) -> dict[str, Any]:
    """The fields of a result, with no exact ``count``."""
    size = options.n_resamples or _RESAMPLES
    tasks = [(test, None if index else ranks, options.seed, index) for index in range(size + 1)]
    own, *others = map_tasks(_estimate, tasks, options.executor, job)
    surely = sum(other.log_interval[1] < own.log_interval[0] for other in others)
    possibly = sum(other.log_interval[0] <= own.log_interval[1] + 1e-9 for other in others)
    pvalue = ((surely if options.strict else possibly) + 1) / (size + 1)
    return {
        "count": None,
        "log_count": own.log_count,
        "pvalue": pvalue,
        "log10_pvalue": math.log10(pvalue),
        "exact_pvalue": None,
        "method": "sampled",
        "pvalue_interval": (
            binomial_interval(surely, size)[0],
            binomial_interval(possibly, size)[1],
        ),
    }
