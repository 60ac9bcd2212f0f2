"""Levels as files in a folder, with a checkpoint after each.

Each poset has a subfolder of its own, named by a digest of its covers and of the release. Nothing
outside it is ever read or removed. Every block has a checksum, so a file that is damaged, or that
belongs elsewhere, cannot pass for a level.
"""

from __future__ import annotations

import errno
import hashlib
import json
import math
import os
import shutil
import time
import uuid
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._core import sweeps as core
from .._core.posets import Order
from ..support.executors import map_tasks
from ..support.jobs import Job
from .levels import RELEASE, Level, Made, Recipe, Sizes, Task, make

if TYPE_CHECKING:
    from concurrent.futures import Executor

_CHECKPOINT = "checkpoint.npz"
_LOCK = "lock"
#: The memory should hold so many blocks. Larger ones than the limit only spill out of the caches.
_BLOCKS_IN_MEMORY = 600
_LARGEST_BLOCK = 2**19
#: A task keeps what it has read, so fewer tasks read less. Workers need several to share.
_LARGEST_PIECE = 2**31
_PIECES_FOR_WORKERS = 64
_LEAST_BLOCKS_IN_PIECE = 64
#: After so many seconds of work, a count is worth guarding against a crash of the machine. Until
#: then its levels may stay in the system's cache, and most never reach the disk.
_WORTH_FLUSHING = 600.0


class Checkpoint(NamedTuple):
    recipe: Recipe
    residues: list[list[int]]
    """Of the batches that are finished."""
    level: Level | None = None
    """The last finished level of the next batch, and the cells up to it."""
    cells: int = 0


class Scratch:
    """The subfolder of ``folder`` for one poset. Its tasks run here, or on ``executor``."""

    def __init__(self, folder: Path, order: Order, executor: Executor | None) -> None:
        self._identity = json.dumps([RELEASE, len(order), sorted(order.covers())])
        digest = hashlib.sha256(self._identity.encode()).hexdigest()
        self.path = folder / f"ranktests-{digest[:20]}"
        self._executor = executor
        self._lock: core.Lock | None = None
        self._flush_from = time.monotonic() + _WORTH_FLUSHING

    def open(self) -> None:
        if self._lock is None:
            self.path.mkdir(exist_ok=True)
            self._lock = core.Lock.take(self.path / _LOCK)
        if self._lock is None:
            message = "another count of the same poset is using this folder"
            raise OSError(errno.EBUSY, message, str(self.path))

    def close(self, finished: bool) -> None:
        """Leaves only what a later count can resume from."""
        if self._lock is None:
            return
        is_empty = False
        # Files that cannot be read just now may still be worth days of work.
        with suppress(OSError):
            kept = None if finished else self.load()
            self._keep_only([] if kept is None else [_CHECKPOINT, *_files(kept)])
            is_empty = kept is None
        self._lock.release()
        self._lock = None
        if is_empty:
            shutil.rmtree(self.path, ignore_errors=True)

    def load(self) -> Checkpoint | None:
        """The checkpoint, if there is one. A damaged one raises ``OSError`` with ``EIO``."""
        damaged = OSError(errno.EIO, "the checkpoint is damaged or incomplete", str(self.path))
        try:
            with (self.path / _CHECKPOINT).open("rb") as file, np.load(file) as saved:
                identity, recipe, residues, cells, level = json.loads(saved["header"].tobytes())
                if level is not None:
                    level = Level(level[0], level[1], saved["rows"], saved["reach"], level[2])
            recipe = Recipe(recipe[0], list(map(tuple, recipe[1])), *recipe[2:])
        except FileNotFoundError:
            return None
        except (ValueError, TypeError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
            raise damaged from None
        checkpoint = Checkpoint(recipe, residues, level, cells)
        if identity != self._identity or not set(_files(checkpoint)) <= set(os.listdir(self.path)):
            raise damaged
        self._flush_from = -math.inf
        return checkpoint

    def save(self, checkpoint: Checkpoint) -> None:
        """Records ``checkpoint``, and only then removes the files that it has no need of."""
        recipe, residues, level, cells = checkpoint
        about = level and [level.height, level.shift, level.pieces]
        header = json.dumps([self._identity, recipe, residues, cells, about]).encode()
        nothing = np.zeros(0, np.int64)
        rows, reach = (nothing, nothing) if level is None else (level.rows, level.reach)
        with (draft := self.path / "draft").open("wb") as file:
            np.savez(file, header=np.frombuffer(header, np.uint8), rows=rows, reach=reach)
        if time.monotonic() >= self._flush_from:
            for name in [*_files(checkpoint), draft.name]:
                # Windows flushes only a file that is open for writing.
                with (self.path / name).open("r+b") as written:
                    os.fsync(written.fileno())
        draft.replace(self.path / _CHECKPOINT)
        self._keep_only([_CHECKPOINT, *_files(checkpoint)])

    def _keep_only(self, names: list[str]) -> None:
        for name in set(os.listdir(self.path)) - {_LOCK, *names}:
            # Windows keeps a file that a worker still has open.
            with suppress(OSError):
                (self.path / name).unlink()

    def sizes(self, level_bytes: int, job: Job) -> Sizes:
        block = min(core.max_memory(job) / _BLOCKS_IN_MEMORY, _LARGEST_BLOCK)
        if self._executor is None:
            return Sizes(block, _LARGEST_PIECE)
        piece = max(level_bytes / _PIECES_FOR_WORKERS, _LEAST_BLOCKS_IN_PIECE * block)
        return Sizes(block, min(piece, _LARGEST_PIECE))

    def run(self, tasks: list[Task], pieces: list[str], job: Job) -> list[tuple[str, Made]]:
        """For each task, its piece and its word on it."""
        orders = [(self.path, task, [pieces[index] for index in task.pieces]) for task in tasks]
        return map_tasks(_make_file, orders, self._executor, job)


def _files(checkpoint: Checkpoint) -> list[str]:
    return [] if checkpoint.level is None else checkpoint.level.pieces


def _make_file(order: tuple[Path, Task, list[str]], job: Job) -> tuple[str, Made]:
    folder, task, names = order
    if not folder.is_dir():
        message = (
            "a worker does not see this folder; scratch must be on a file system that all share"
        )
        raise FileNotFoundError(errno.ENOENT, message, str(folder))
    # A task may be run twice at once, so each run has a name of its own.
    name = f"level-{task.height}-{uuid.uuid4().hex[:16]}"
    _, made = make(task, [str(folder / source) for source in names], str(folder / name), job)
    return name, made
