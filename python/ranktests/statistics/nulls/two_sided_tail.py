"""The null distribution of the product of a cycle's peak and trough class sizes.

Permutations are drawn with probability proportional to H^θ, where H is the hook product of their
peaks, for several θ. Negation swaps peaks and troughs and keeps the product, so the draws are
weighted as if half had been tilted by their troughs.

Where too few draws carry the weight, a proven bound takes over: one of the two classes is no
larger than the square root of the product, so the p-value is at most twice that of the root.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..._core.series import tilted_cycles
from ...support.executors import map_tasks
from ..sizes import log_factorial
from .kinds import SteppedNull
from .tree_tail import bounded_null, log_totals, spread_tilts

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ...support.jobs import Job
    from ..sizes import Floats

MIN_LENGTH = 6

_TILTS = 12
_DRAWS_PER_TILT = 10_000
# The normal interval is trusted down to this effective number of draws.
_ENOUGH_DRAWS = 60
# The 99.5% point of the normal law, 2.576, with a margin for the skew of the weights.
_DEVIATIONS = 2.8
_ROUNDING = 1e-11


def _draw(task: tuple[Floats, list[int]], job: Job) -> Floats:
    totals, seeds = task
    return tilted_cycles(totals.tolist(), seeds, _DRAWS_PER_TILT, job).reshape(-1, 2)


def _log_weights(log_hooks: Floats, tilts: Floats, log_means: Floats) -> Floats:
    """The uniform probability of each draw over its probability in the mixture, per draw."""
    terms = tilts[:, None, None] * log_hooks.T - log_means[:, None, None]
    top = terms.max(axis=(0, 1))
    return np.asarray(-top - np.log(np.exp(terms - top).mean(axis=(0, 1)) * len(log_hooks)))


def weighted_null(n: int, seed: int, executor: Executor | None, job: Job) -> SteppedNull:
    """The null distribution on a cycle of ``n`` points."""
    tilts = spread_tilts(n - 1, _TILTS, 0.5)
    totals = log_totals(n - 1, tilts)
    seeds = np.random.SeedSequence([seed, n]).generate_state(_TILTS, np.uint64)
    parts = np.split(np.arange(_TILTS), _TILTS if executor else 1)
    tasks = [(totals.T[part], seeds[part].tolist()) for part in parts]
    log_hooks = np.concatenate(map_tasks(_draw, tasks, executor, job))
    log_sizes = 2 * log_factorial(n) - log_hooks.sum(axis=1)
    order = np.argsort(log_sizes)
    with np.errstate(under="ignore"):
        weights = _log_weights(log_hooks[order], tilts, totals[-1] + tilts * math.log(n))
        value, squares = np.logaddexp.accumulate([weights, 2 * weights], axis=1)
        # The last draw of each size has the sums for it.
        edges = log_sizes[order]
        last = np.flatnonzero(np.diff(edges, append=np.inf) > _ROUNDING)
        edges, value, effective = edges[last], value[last], np.exp(2 * value - squares)[last]
    error = _DEVIATIONS * np.sqrt(np.maximum(1 / effective - 1 / len(order), 0))
    # Dividing by the total weight makes the largest product's p-value 1.
    steps = np.array(
        [value - error, np.clip(value - value[-1], value - error, value + error), value + error]
    )
    steps[1:, -1] = 0

    first = np.flatnonzero(effective < _ENOUGH_DRAWS).max(initial=-1) + 1
    edges, steps = edges[first:], steps[:, first:]
    if edges[0] > _ROUNDING:
        one_side = bounded_null(n, True, job)
        below = np.searchsorted(2 * one_side.edges, edges[0] - _ROUNDING)
        bound = np.minimum(one_side.steps[2, 1 : below + 1] + math.log(2), steps[:, :1])
        bound[0] = -np.inf
        edges, steps = np.append(2 * one_side.edges[:below], edges), np.hstack([bound, steps])
    return SteppedNull(n, "sampled", edges, steps)
