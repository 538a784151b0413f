"""A Dask cluster as an ordered `map`.

A job's large, constant part is the result of a task. The scheduler keeps a task's arguments and
runs it again when need be, so that part outlives any worker and reaches new ones; scattered data
would not, and a worker plugin would stay behind when the client is killed. Dask would keep all
tasks on the worker that has that part already, so they are dealt out here, as preferences that
lapse when a worker dies.
"""

import asyncio
import logging
import operator
import pickle
import re
import time
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self, TypeVar

from cutscape.cluster.worker import ClusterError, Parcel, describe, libraries, release
from engine import GraphicsError
from synthesis import InputError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_CONNECT_SECONDS = 10.0
_FIRST_WORKER_SECONDS = 15.0
_REPLACEMENT_SECONDS = 120.0  # once all workers are lost, with work done that is worth the wait
_LOOK_SECONDS = 0.5  # between looks at which workers there are
_QUEUED_PER_SLOT = 2  # so that a worker does not idle between tasks
_HELD_PER_SLOT = 6  # running, or done and waiting for an earlier one; this bounds memory
_INSTALL = 'pip install ".[cluster]" in the checkout'

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Task:
    worker: str
    remote: Any  # Dask's future
    fetched: futures.Future[bytes]


class Cluster:
    """A connection to a scheduler with at least one fit worker. `drawing` ones need OpenGL.

    `workers` holds what `describe` said of every worker seen so far, by address.
    """

    def __init__(self, address: str, drawing: bool, progress: Callable[[str], None]) -> None:
        if not (match := re.fullmatch(r"(\w+://)?[^\s/]+:(\d+)", address)) or int(match[2]) > 65535:
            raise InputError(f"--scheduler: {address!r} is not an address like tcp://HOST:8786")
        self.workers: dict[str, dict[str, Any]] = {}
        self._address, self._drawing, self._progress = address, drawing, progress
        self._threads: dict[str, int] = {}  # of the fit workers that are there now
        self._looked = 0.0
        self._warned: set[str] = set()
        with ExitStack() as stack:
            self._client = self._connect(stack)
            self._wait_for_workers(_FIRST_WORKER_SECONDS)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def map(
        self, work: Callable[[_Item], _Result], items: Iterable[_Item], threaded: bool = True
    ) -> Generator[_Result, None, None]:
        """Like `map`, in order. `threaded` work gains from all of a worker's threads."""
        name, numbered = f"cutscape-{uuid.uuid4().hex}", enumerate(items)
        parcel = self._submit(
            pickle.loads, pickle.dumps(Parcel(release(), pickle.dumps(work))), key=name
        )
        tasks: deque[_Task] = deque()

        def deal() -> None:
            slots = {worker: count if threaded else 1 for worker, count in self._threads.items()}
            load = Counter(task.worker for task in tasks if not task.fetched.done())
            free = sorted(
                (place / count, worker)
                for worker, count in slots.items()
                for place in range(load[worker], _QUEUED_PER_SLOT * count)
            )
            room = max(_HELD_PER_SLOT * sum(slots.values()) - len(tasks), 0)
            for (_, worker), (number, item) in zip(islice(free, room), numbered, strict=False):
                remote = self._submit(
                    operator.call,
                    parcel,
                    pickle.dumps(item),
                    key=(name, number),
                    priority=-number,
                    workers=[worker],
                    allow_other_workers=True,
                )
                loop = self._client.loop.asyncio_loop
                fetched = asyncio.run_coroutine_threadsafe(_fetch(remote), loop)
                tasks.append(_Task(worker, remote, fetched))

        try:
            while True:
                if time.monotonic() - self._looked > _LOOK_SECONDS:
                    self._wait_for_workers(_REPLACEMENT_SECONDS)
                deal()
                if not tasks:
                    return
                running = [task.fetched for task in tasks if not task.fetched.done()]
                if tasks[0].fetched.done():
                    yield self._result(tasks.popleft())
                else:
                    futures.wait(running, _LOOK_SECONDS, futures.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.fetched.cancel()
                task.remote.release()
            parcel.release()

    def _connect(self, stack: ExitStack) -> Any:
        try:
            import distributed
        except ImportError:
            raise ClusterError(f"--scheduler: needs Dask; run {_INSTALL}") from None
        # Dask tells of faults in tables and tracebacks. Each one that matters becomes a line here.
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="distributed")
        for name in ("distributed", "distributed.client"):  # each has a level of its own
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._progress(f"Connecting to {self._address}")
        try:
            client = distributed.Client(
                self._address, timeout=_CONNECT_SECONDS, set_as_default=False, name="cutscape"
            )
        except Exception as error:  # another kind of server fails in any of many ways
            raise ClusterError(
                f"--scheduler: no Dask scheduler answers at {self._address} ({_cause(error)}); "
                "start one with `dask scheduler`, and give the address that it prints"
            ) from None

        @stack.callback
        def close() -> None:
            with suppress(OSError):
                client.close(timeout=2)

        return client

    def _submit(self, *arguments: Any, **options: Any) -> Any:
        try:
            return self._client.submit(*arguments, **options)
        except Exception:
            if self._client.status != "running":
                raise self._lost() from None
            raise

    def _wait_for_workers(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self._look():
            if time.monotonic() > deadline:
                raise ClusterError(
                    f"--scheduler: {self._address} has had no workers for {seconds:g} s; "
                    f"start some with `dask worker {self._address}`"
                )
            self._progress("Waiting for a worker")
            time.sleep(_LOOK_SECONDS)

    def _look(self) -> bool:
        """Note which workers are there, check the new ones, and say whether there are any."""
        if self._client.status != "running":
            raise self._lost()
        try:
            threads = self._client.nthreads()
            new = [worker for worker in threads if worker not in self.workers]
            answers = new and self._client.run(
                describe, self._drawing, workers=new, on_error="return"
            )
        except OSError:
            raise self._lost() from None
        for worker, answer in (answers or {}).items():
            if not isinstance(answer, OSError):  # or else it has just died
                self._admit(worker, answer)
        self._threads = {worker: n for worker, n in threads.items() if worker in self.workers}
        self._looked = time.monotonic()
        return bool(self._threads)

    def _admit(self, worker: str, facts: Any) -> None:
        cure = f"give it the same code ({_INSTALL}) and restart it"
        if isinstance(facts, Exception):
            raise ClusterError(
                f"worker {worker}: cannot run Cutscape {release()} ({_cause(facts)}); {cure}"
            )
        if facts["release"] != release():
            raise ClusterError(
                f"worker {worker}: has Cutscape {facts['release']}, not {release()}; {cure}"
            )
        if "fault" in facts:
            raise ClusterError(f"worker {worker}: {facts['fault']}")
        first = next(iter(self.workers.values()), facts)
        self.workers[worker] = facts
        ours = libraries() | {"the renderer": first.get("renderer")}
        theirs = facts["libraries"] | {"the renderer": facts.get("renderer")}
        odd = "; ".join(
            f"{name} {theirs[name]}, not {ours[name]}"
            for name in ours
            if theirs[name] != ours[name]
        )
        if odd and odd not in self._warned:
            self._warned.add(odd)
            _log.warning("worker %s: has %s, so its results may differ slightly", worker, odd)

    def _result(self, task: _Task) -> Any:
        from distributed import KilledWorker

        try:
            return pickle.loads(task.fetched.result())
        except futures.CancelledError:
            raise self._lost() from None
        except KilledWorker as error:
            raise ClusterError(
                "--scheduler: every worker that tried one task died, the last of them "
                f"{error.last_worker.address}; see its log, and give workers more memory"
            ) from None
        except Exception as error:
            self._look()  # an unfit newcomer is the likeliest cause, and has the clearest message
            if isinstance(error, GraphicsError | OSError | MemoryError):
                raise ClusterError(f"a worker failed: {_cause(error)}") from None
            raise
        finally:
            task.remote.release()

    def _lost(self) -> ClusterError:
        return ClusterError(
            f"--scheduler: {self._address} went away or dropped the work; "
            "see its log, and run this again"
        )


async def _fetch(remote: Any) -> Any:
    return await remote


def _cause(error: BaseException) -> str:
    return " ".join(str(error).split()) or type(error).__name__
