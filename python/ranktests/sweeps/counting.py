"""Decides which parts of a poset to count here, and sweeps the others level by level."""

import errno
import logging
import math
import os
import shutil
import sys
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .._core import sweeps as core
from .._core.posets import Order
from ..support.errors import LimitError
from ..support.executors import Stage, checked_executor
from ..support.files import FilePath, path_of
from ..support.jobs import Job
from .cluster import Cluster
from .levels import Level, Recipe, first_task
from .scratch import Checkpoint, Scratch

_log = logging.getLogger("ranktests")

#: A sweep takes about so many times as long as the same count in memory.
_SLOWDOWN = 3
#: A count of fewer seconds is neither sent to workers, nor compared with a sweep.
_QUICK_SECONDS = 0.5
#: A cube is made from a few dozen others, and each thread makes its own.
_CUBES_IN_MEMORY = 200
#: Two levels in files, over the bytes that are planned for one batch of primes in memory.
_DISK_OVER_MEMORY = 1.6
#: No estimate of the bytes is too high by more than this factor.
_DOUBT = 5


def count(order: Order, method: str, scratch: FilePath | None, executor: Any, job: Job) -> int:
    """The number of linear extensions, with a ``scratch`` folder, an ``executor`` or both."""
    if method not in ("auto", "levels"):
        raise ValueError(f"scratch and executor need the method 'auto' or 'levels', not {method!r}")
    pool = checked_executor(executor)
    with ExitStack() as stack:
        if scratch is None and not hasattr(executor, "scheduler_info"):
            # Other executors keep nothing between tasks, so the levels have to lie in files.
            scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        counter = _Counter(None if scratch is None else _folder(scratch), executor, pool, job)
        result = None
        try:
            result = counter.count(order, method)
            return result
        finally:
            for store in counter.folders.values():
                store.close(finished=result is not None)


def _folder(scratch: FilePath) -> Path:
    if not path_of(scratch):
        raise ValueError("scratch must name a folder, but it is empty")
    folder = Path(path_of(scratch)).expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, "scratch must be a folder", str(folder))
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK | os.X_OK):
        raise PermissionError(errno.EACCES, "scratch must be writable", str(folder))
    return folder


class _AnyMemory(Stage):
    """For planning a sweep, whose levels need not fit."""

    def limits(self) -> tuple[int | None, int | None, float | None, float]:
        threads, _, timeout, spent = super().limits()
        return threads, sys.maxsize, timeout, spent


class _Counter:
    def __init__(self, folder: Path | None, executor: Any, pool: Any, job: Job) -> None:
        self._folder, self._executor, self._pool, self._job = folder, executor, pool, job
        #: They are emptied only at the very end, so that finished parts are not counted again.
        self.folders: dict[Path, Scratch] = {}

    def count(self, order: Order, method: str) -> int:
        known, parts = self._plan(order, method)
        return known * math.prod(self._count_part(part, method) for part in parts)

    def _plan(self, order: Order, method: str) -> tuple[int, list[core.Part]]:
        job = _AnyMemory(self._job, 0, 0) if method == "levels" else self._job
        return core.parts(order, method, job)

    def _count_part(self, part: core.Part, method: str) -> int:
        route, _, seconds, needed = part.estimate()
        order, job = part.order(), self._job
        fits = needed <= core.max_memory(job)
        is_quick = method == "auto" and seconds < _QUICK_SECONDS
        if route != "levels":
            if method == "auto" and fits and not is_quick:
                rival = sum(other.estimate()[2] for other in self._plan(order, "levels")[1])
                fits = seconds < _SLOWDOWN * rival
            result = part.count(method == "auto", job) if fits or method != "auto" else None
            if result is None:
                return self.count(order, "levels")
            self._scratch(order)
            return result
        store = self._scratch(order)
        is_begun = store is not None and store.path.exists()
        here = fits and not is_begun and (self._executor is None or is_quick)
        if here and (result := part.count(True, job)) is not None:
            return result
        if store is None:
            cluster = Cluster(self._executor)
            cube_bytes = cluster.sizes(0, job).sources * _SLOWDOWN / _CUBES_IN_MEMORY
            return self._sweep(Checkpoint(self._recipe(part, cube_bytes), []), part, cluster)
        return self._sweep_files(part, store)

    def _scratch(self, order: Order) -> Scratch | None:
        """The subfolder for ``order``. One that an earlier count has left is taken over."""
        if self._folder is None:
            return None
        store = Scratch(self._folder, order, self._pool)
        store = self.folders.setdefault(store.path, store)
        if store.path.exists():
            store.open()
        return store

    def _recipe(self, part: core.Part, cube_bytes: float) -> Recipe:
        dual, lazy, inner, batches = part.choices(int(cube_bytes), self._job)
        order = part.order().dual() if dual else part.order()
        return Recipe(len(order), order.covers(), lazy, inner, batches)

    def _sweep_files(self, part: core.Part, store: Scratch) -> int:
        store.open()
        needed = _DISK_OVER_MEMORY * part.estimate()[3]
        try:
            try:
                if (checkpoint := store.load()) is not None:
                    return self._sweep(checkpoint, part, store)
            except OSError as error:
                if error.errno != errno.EIO:
                    raise
                message = f"the files in {store.path} are damaged, so the count starts afresh"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
            if needed > _DOUBT * (free := shutil.disk_usage(store.path).free):
                raise OSError(errno.ENOSPC, f"only {_size(free)} are free")
            if needed > free:
                message = (
                    f"this count needs roughly {_size(needed)} of scratch, "
                    f"and only {_size(free)} are free in {self._folder}"
                )
                warnings.warn(message, RuntimeWarning, stacklevel=2)
            recipe = self._recipe(part, core.max_memory(self._job) / _CUBES_IN_MEMORY)
            return self._sweep(Checkpoint(recipe, []), part, store)
        except OSError as error:
            if error.errno not in (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC)):
                raise
            message = (
                f"no space is left for this count, which needs roughly {_size(needed)} of "
                "scratch; with more room it goes on from its last finished level"
            )
            raise OSError(errno.ENOSPC, message, str(self._folder)) from error

    def _sweep(self, checkpoint: Checkpoint, part: core.Part, store: Scratch | Cluster) -> int:
        recipe, residues, level, cells = checkpoint
        job, states, batches = self._job, part.estimate()[1], len(recipe.batches)

        def share(cells: int) -> float:
            return (len(residues) + min(cells / max(states, 1), 1)) / batches

        while len(residues) < batches:
            first = first_task(recipe, len(residues))
            sizes = store.sizes(level.bytes if level else 0, job)
            tasks = list(level.tasks(first, sizes)) if level else [first]
            stage = Stage(job, share(cells), share(cells + sum(task.cells for task in tasks)))
            try:
                results = store.run(tasks, level.pieces if level else [], stage)
            except LimitError as error:
                if isinstance(store, Scratch) and "max_memory" in str(error):
                    error.args = (f"{error}, even with the levels on disk",)
                raise
            made = [word for _, word in results]
            level = Level.of(tasks[0], made, [piece for piece, _ in results])
            del results
            cells += level.cells
            _log.info(
                "batch %d of %d, level %d: %d states in %d bytes, from %d bytes read by %d tasks",
                *(len(residues) + 1, batches, level.height, level.cells, level.bytes),
                *(sum(word.bytes_read for word in made), len(tasks)),
            )
            if made[0].residues is not None:
                residues, level, cells = [*residues, made[0].residues], None, 0
            if isinstance(store, Scratch):
                store.save(Checkpoint(recipe, residues, level, cells))
        return core.reconstruct(recipe.batches, residues, job)


def _size(size: float) -> str:
    unit, scale = ("GB", 1e9) if size >= 1e9 else ("MB", 1e6)
    return f"{float(f'{size / scale:.2g}'):,g} {unit}"
