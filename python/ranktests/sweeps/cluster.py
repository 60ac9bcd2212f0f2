"""Levels in the memory of Dask's workers. Dask moves the data, and makes again what a worker loses.

A task needs a few blocks from each of many pieces. These are cut out where the piece lies, so no
more crosses the network than is read, and no worker gathers copies of whole pieces.
"""

import time
import uuid
from collections import Counter, deque
from contextlib import suppress
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.executors import Request, run_task
from ..support.jobs import Job
from ..support.workers import thread_memory
from .levels import LENGTH, NUMBER, OFFSET, SOURCE, Integers, Made, Sizes, Task, make

Records = NDArray[np.uint8]

#: The shares of a task's memory for a block, its piece, and its sources. Most of a worker's
#: memory is left for the pieces that it holds.
_BLOCK_SHARE = 1 / 4000
_PIECE_SHARE = 1 / 16
_SOURCES_SHARE = 1 / 5
_LARGEST_BLOCK = 2**19
_LARGEST_PIECE = 2**28
#: A smaller piece takes less time to make than to schedule.
_SMALLEST_PIECE = 2**23
#: Tasks under way for each thread: one is running while the sources of another arrive.
_AHEAD = 2
_POLL_SECONDS = 0.002
_REPORT_SECONDS = 0.05


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        #: The threads of each worker, and the bytes for each thread.
        self._workers: dict[str, tuple[int, int]] = {}

    def sizes(self, level_bytes: int, job: Job) -> Sizes:
        """Looks at the workers anew for each level, since they may come and go."""
        while not (workers := self._capacities()):
            job.report(None)
            job.check()
            time.sleep(_REPORT_SECONDS)
        self._workers = workers
        memory = min(each for _, each in workers.values())
        memory = min(memory, job.limits()[1] or memory)
        piece = max(level_bytes / (_AHEAD * self._threads()), _SMALLEST_PIECE)
        piece = min(piece, _PIECE_SHARE * memory, _LARGEST_PIECE)
        return Sizes(min(_BLOCK_SHARE * memory, _LARGEST_BLOCK), piece, _SOURCES_SHARE * memory)

    def _capacities(self) -> dict[str, tuple[int, int]]:
        answers = self._client.run(_capacity, on_error="return")
        errors = [answer for answer in answers.values() if isinstance(answer, Exception)]
        for error in errors:
            # A worker that has just died does not answer. Any other failure would come again.
            if not isinstance(error, OSError):
                raise error
        return {worker: answer for worker, answer in answers.items() if answer not in errors}

    def _threads(self) -> int:
        return sum(threads for threads, _ in self._workers.values())

    def run(self, tasks: list[Task], pieces: list[Any], job: Job) -> list[tuple[Any, Made]]:
        """For each task, its piece and its word on it. Lets go of ``pieces`` as it uses them up."""
        uses = Counter(index for task in tasks for index in task.pieces)
        given = dict.fromkeys(self._workers, 0.0)
        waiting: deque[tuple[Any, Any]] = deque()
        results: list[tuple[Any, Made]] = []

        def finish_oldest() -> None:
            made = _result(waiting[0][1], len(results) / len(tasks), job)
            results.append((waiting.popleft()[0], made))

        try:
            for task in tasks:
                # Left to itself, Dask would put each piece where the last level lies.
                worker = min(given, key=given.__getitem__)
                threads, each = self._workers[worker]
                given[worker] += (task.cells + 1) / (threads * each)
                waiting.append(self._submit(task, pieces, worker, job))
                uses.subtract(task.pieces)
                for index in task.pieces:
                    if not uses[index]:
                        pieces[index] = None
                if len(waiting) >= _AHEAD * self._threads():
                    finish_oldest()
            while waiting:
                finish_oldest()
            return results
        except BaseException:
            # A traceback would keep these futures, and with them the workers' memory.
            for future in (
                *pieces,
                *(f for pair in waiting for f in pair),
                *(r[0] for r in results),
            ):
                with suppress(Exception):
                    future.release()
            raise

    def _submit(self, task: Task, pieces: list[Any], worker: str, job: Job) -> tuple[Any, Any]:
        client, entries, numbers = self._client, task.entries.copy(), []
        for source in range(len(task.pieces)):
            own = entries[:, SOURCE] == source
            entries[own, OFFSET] = np.cumsum(entries[own, LENGTH]) - entries[own, LENGTH]
            numbers.append(entries[own, NUMBER])
        sources = [pieces[index] for index in task.pieces]
        keys = [_key("cut") for _ in sources]
        cuts = client.map(_cut, sources, numbers, key=keys, priority=1) if sources else []
        work = partial(_make_piece, task._replace(entries=entries), Request(job.limits()))
        place = {"workers": [worker], "allow_other_workers": True}
        piece = client.submit(work, *cuts, key=_key("level"), **place)
        return piece, client.submit(itemgetter(1), piece, key=_key("word"), priority=2)


def _key(kind: str) -> str:
    return f"ranktests-{kind}-{uuid.uuid4().hex}"


def _result(future: Any, share: float, job: Job) -> Made:
    """Waits for ``future`` within the limits of ``job``."""
    reported = 0.0
    while True:
        if time.monotonic() - reported > _REPORT_SECONDS:
            job.report(share)
            job.check()
            reported = time.monotonic()
        if future.done():
            _, _, timeout, spent = job.limits()
            try:
                made: Made = future.result(timeout and max(timeout - spent, _REPORT_SECONDS))
            except TimeoutError:
                job.check()
                raise
            return made
        time.sleep(_POLL_SECONDS)


def _capacity(dask_worker: Any) -> tuple[int, int]:
    return dask_worker.state.nthreads, thread_memory(dask_worker)


def _cut(piece: tuple[Records, Made], numbers: Integers) -> Records:
    # Threads finish their blocks in any order, so a piece that was made again has other offsets.
    offsets, ends = piece[1].bounds(numbers)
    # Blocks that lie together are copied together.
    gaps = offsets[1:] != ends[:-1]
    runs = zip(offsets[np.r_[True, gaps]], ends[np.r_[gaps, True]], strict=True)
    return np.concatenate([piece[0][start:end] for start, end in runs])


def _make_piece(task: Task, request: Request, *cuts: Records) -> tuple[Records, Made]:
    return run_task(lambda task, job: make(task, cuts, None, job), task, request)
