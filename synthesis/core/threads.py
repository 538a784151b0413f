"""Work on all cores. Kernels release the GIL, so plain threads do and calls may overlap."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_THREAD_NAME = "synthesis"
_QUEUED_PER_THREAD = 3


def thread_count() -> int:
    """`NUMBA_NUM_THREADS` where it is set, or else the cores this process may use."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    if asked.isdigit() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_threads(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Like `map`, in order, on all cores. A call from inside another runs on its own thread."""
    threads = thread_count()
    if threads == 1 or threading.current_thread().name.startswith(_THREAD_NAME):
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads, thread_name_prefix=_THREAD_NAME)
    running: deque[Future[_Result]] = deque()
    try:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) >= _QUEUED_PER_THREAD * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
