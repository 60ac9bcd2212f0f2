"""Dask: a client for an address, and the memory that a task may take on a worker."""

import sys
from contextlib import AbstractContextManager, nullcontext
from typing import Any

#: Dask pauses a worker at 80% of its limit, and kills it at 95%.
_SHARE = 0.75
#: Even a worker that is already full has room for small work.
_LEAST_SHARE = 0.05


def dask_client(address: str | None) -> AbstractContextManager[Any]:
    """A client of the scheduler at ``address``, or ``None`` for no address."""
    if address is None:
        return nullcontext()
    host, _, port = address.rpartition(":")
    if not (host.rpartition("/")[2].strip() and port.isdecimal() and int(port) < 2**16):
        raise ValueError(f"the scheduler's address must be HOST:PORT, not {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    client: AbstractContextManager[Any]
    client = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    return client


def task_memory() -> int | None:
    """The default ``max_memory`` of a task that runs on a Dask worker, and ``None`` elsewhere."""
    get_worker = getattr(sys.modules.get("distributed"), "get_worker", None)
    if get_worker is None:
        return None
    try:
        return thread_memory(get_worker())
    except ValueError:
        return None


def thread_memory(dask_worker: Any) -> int:
    """The bytes that the worker has left for each of its threads."""
    # Dask itself depends on psutil.
    psutil = sys.modules["psutil"]
    used = psutil.Process().memory_info().rss
    # Later readings count the tasks on other threads too, which have shares of their own.
    idle: int = min(used, getattr(dask_worker, "_ranktests_idle_memory", used))
    dask_worker._ranktests_idle_memory = idle
    limit = used + psutil.virtual_memory().available
    limit = min(limit, dask_worker.memory_manager.memory_limit or limit)
    return int(max(_SHARE * limit - idle, _LEAST_SHARE * limit) / dask_worker.state.nthreads)
