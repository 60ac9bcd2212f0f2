"""Runs independent tasks here, or on a ``concurrent.futures`` executor that schedules them."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from .jobs import Job

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_Limits = tuple[int | None, int | None, float | None, float]

_POLL_SECONDS = 0.05


def checked_executor(executor: Any) -> Executor | None:
    """``executor`` if it is one or ``None``; a Dask client stands for its own executor."""
    if isinstance(executor, type) or not (executor is None or hasattr(executor, "submit")):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
        )
    result: Executor | None = getattr(executor, "get_executor", lambda: executor)()
    return result


def split(items: range, parts: int) -> list[range]:
    """``items`` as at most ``parts`` consecutive ranges of nearly equal length, none empty."""
    parts = min(parts, len(items))
    return [items[len(items) * i // parts : len(items) * (i + 1) // parts] for i in range(parts)]


def map_tasks(
    function: Callable[[_Task, Job], _Result],
    tasks: Iterable[_Task],
    executor: Executor | None,
    job: Job,
) -> list[_Result]:
    """``[function(task, job) for task in tasks]``, on ``executor`` unless that is ``None``.

    ``function`` must be defined at module level and be free of side effects, as an executor may
    run a task twice. The job that it gets has the limits of ``job``: threads and memory for each
    task, and one timeout for all. After an error or Ctrl-C the remaining tasks are cancelled.
    """
    executor = checked_executor(executor)
    tasks = list(tasks)
    if executor is None:
        results = []
        for index, task in enumerate(tasks):
            job.check()
            stage = Stage(job, index / len(tasks), (index + 1) / len(tasks))
            results.append(function(task, stage))
            stage.report(1)
        return results
    request = Request(job.limits())
    futures: list[Future[_Result]] = []
    try:
        for task in tasks:
            job.check()
            futures.append(executor.submit(run_task, function, task, request))
        _wait(futures, job)
        return [future.result() for future in futures]
    finally:
        request.withdrawn = True
        for future in futures:
            if not future.done():
                future.cancel()


def _wait(futures: list[Future[_Result]], job: Job) -> None:
    from concurrent.futures import FIRST_EXCEPTION, wait

    pending = set(futures)
    while pending:
        finished, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
        for future in finished:
            future.result()
        job.report(1 - len(pending) / len(futures))
        if pending:
            job.check()


class Stage(Job):
    """The part of a job that takes it from the share ``start`` to ``end``."""

    def __init__(self, whole: Job, start: float, end: float) -> None:
        super().__init__("")
        self._whole, self._start, self._end = whole, start, end

    def limits(self) -> _Limits:
        return self._whole.limits()

    def report(self, share: float | None) -> None:
        known = self._start + (share or 0) * (self._end - self._start)
        self._whole.report(known or None)


class Request:
    """The limits sent with each task. Tasks on threads share it, and so see it withdrawn."""

    def __init__(self, limits: _Limits) -> None:
        self.limits = limits
        self.withdrawn = False


class _WorkerJob(Job):
    """A task's job on a worker, whose clock need not agree with the caller's."""

    def __init__(self, request: Request) -> None:
        super().__init__("")
        self._request = request
        self._received = time.perf_counter()

    def limits(self) -> _Limits:
        threads, max_memory, timeout, spent = self._request.limits
        max_memory = max_memory or super().limits()[1]
        return threads, max_memory, timeout, spent + time.perf_counter() - self._received

    def report(self, share: float | None) -> None:
        if self._request.withdrawn:
            raise RuntimeError("the caller no longer waits for this task")


def run_task(function: Callable[[_Task, Job], _Result], task: _Task, request: Request) -> _Result:
    """Runs on a worker, under the limits of ``request``."""
    return function(task, _WorkerJob(request))
