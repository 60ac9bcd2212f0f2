"""Limits and the progress line of a long computation."""

import sys
import time
from collections.abc import Callable
from types import TracebackType

from . import checks
from .errors import LimitError
from .workers import task_memory

Progress = bool | Callable[[float | None], object] | None

_QUIET_SECONDS = 0.5
_BAR_WIDTH = 24


class Job:
    """The limits that the core obeys, and the place where it reports progress.

    Use it as a context manager around one or more calls to the core; ``timeout`` covers them all.
    ``progress`` is ``None`` for a bar if standard error is a terminal, a ``bool`` to insist, or a
    function of the finished share (``None`` while unknown). ``advice`` ends any ``LimitError``.
    """

    def __init__(
        self,
        label: str,
        *,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
        advice: str = "",
    ) -> None:
        if threads is not None:
            threads = min(checks.integer(threads, "threads", 1), sys.maxsize)
        if max_memory is not None:
            max_memory = int(min(checks.positive(max_memory, "max_memory"), sys.maxsize))
        if timeout is not None:
            timeout = checks.positive(timeout, "timeout")
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError(f"progress must be True, False, None or a function, not {progress!r}")
        self._label = label
        self._threads = threads
        self._max_memory = max_memory
        self._timeout = timeout
        self._progress = progress
        self._advice = advice
        self._started = time.perf_counter()
        self._shown_width = 0

    def limits(self) -> tuple[int | None, int | None, float | None, float]:
        """Threads, bytes, seconds, and the seconds already spent."""
        self._max_memory = self._max_memory or task_memory()
        return self._threads, self._max_memory, self._timeout, time.perf_counter() - self._started

    def check(self) -> None:
        """Raise if the timeout has passed. For loops in Python; the core checks for itself."""
        _, _, timeout, spent = self.limits()
        if timeout is not None and spent > timeout:
            raise LimitError(f"the timeout of {timeout:g} s has passed")

    def report(self, share: float | None) -> None:
        """Show that this share of the work is finished."""
        if callable(self._progress):
            self._progress(share)
            return
        elapsed = time.perf_counter() - self._started
        if self._progress is False or sys.stderr is None or elapsed < _QUIET_SECONDS:
            return
        if self._progress or sys.stderr.isatty():
            bar = ""
            if share is not None:
                bar = f" [{'#' * int(share * _BAR_WIDTH):-<{_BAR_WIDTH}}] {share:4.0%}"
            self._show(f"{self._label}{bar} {elapsed:.1f} s")

    def _show(self, line: str) -> None:
        sys.stderr.write(f"\r{line:<{self._shown_width}}" + ("" if line else "\r"))
        sys.stderr.flush()
        self._shown_width = len(line)

    def __enter__(self) -> "Job":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if self._shown_width:
            self._show("")
        if isinstance(error, LimitError) and self._advice:
            error.args = (f"{error}; {self._advice}",)
