"""Calls to other libraries' readers, which know nothing of time limits or Ctrl-C."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ....support.errors import LimitError
from ....support.jobs import Job

T = TypeVar("T")

_PAUSE = 0.05


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Turns whatever a reader raises into an error about the file."""
    try:
        yield
    except (KeyboardInterrupt, MemoryError, LimitError):
        raise
    except BaseException as error:  # A panic in a reader is not an Exception.
        raise ValueError(f"the {what} is damaged: {error}") from None


def patiently(read: Callable[[], T], what: str, job: Job) -> T:
    """The result of ``read``, which runs in a thread so that the wait for it can be given up.

    A reader that is given up runs to its end unheeded, and does not keep Python from exiting.
    """
    results: list[T] = []
    errors: list[BaseException] = []

    def work() -> None:
        try:
            with reading(what):
                results.append(read())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(_PAUSE)
        job.check()
        job.report(None)
    if errors:
        raise errors[0]
    return results[0]
