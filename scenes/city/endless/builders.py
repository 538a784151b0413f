"""Processes that make districts. Threads would hold the GIL, and so stall the window.

They are plain subprocesses, because `multiprocessing` runs the user's main script again in each.
One ends when its pipe closes, so none outlives its parent.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress

from scenes.city.endless.district import DistrictMaker, Piece
from scenes.city.layout import Arrays
from synthesis import load_arrays, store_arrays, thread_count

_MOST_PROCESSES = 6
_NICENESS = 4  # frames come first, but do not starve the work
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class Builders:
    """`cache_key` gives a piece's name in the disk cache, or None to keep it out."""

    def __init__(self, maker: DistrictMaker, cache_key: Callable[[Piece], str | None]) -> None:
        self._maker, self._cache_key = maker, cache_key
        self._changed = threading.Condition()
        self._wishes: list[Piece] = []
        self._begun: set[Piece] = set()  # and not taken yet
        self._full_in_hand = 0
        self._results: queue.Queue[tuple[Piece, Arrays | Exception]] = queue.Queue()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._closed = self._background = False
        self._threads = [
            threading.Thread(target=self._run, name="districts", daemon=True)
            for _ in range(min(thread_count(), _MOST_PROCESSES))
        ]
        for thread in self._threads:
            thread.start()

    def wish(self, pieces: Sequence[Piece], background: bool) -> None:
        """Make `pieces`, in that order, in place of any wished for earlier and not begun.

        Once they have worked in the `background`, the processes give way to drawing.
        """
        with self._changed:
            self._background = background
            self._wishes = [piece for piece in reversed(pieces) if piece not in self._begun]
            self._changed.notify_all()

    def finish(self, progress: Callable[[int, int], None]) -> None:
        """Wait until all that is wished for can be taken."""
        with self._changed:
            while (done := self._results.qsize()) < (count := len(self._begun) + len(self._wishes)):
                progress(done, count)
                self._changed.wait()

    def take(self, wait: bool) -> tuple[Piece, Arrays] | None:
        """A finished piece."""
        try:
            piece, result = self._results.get(wait)
        except queue.Empty:
            return None
        with self._changed:
            self._begun.remove(piece)
        if isinstance(result, Exception):
            raise result
        return piece, result

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
            for process in self._processes:
                process.kill()
        for thread in self._threads:
            thread.join()

    def _run(self) -> None:
        process = None
        while piece := self._next():
            result: Arrays | Exception | None
            try:
                key = self._cache_key(piece)
                if (result := load_arrays(key) if key else None) is None:
                    process = process or self._start()
                    _send(process, (piece, key, self._background))
                    assert process.stdout
                    result = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                result = OSError(f"a process that makes districts has failed ({error})")
            except Exception as error:
                result = error
            with self._changed:
                self._full_in_hand -= not piece.distant
                self._results.put((piece, result))
                self._changed.notify_all()
        if process:
            with suppress(OSError), process:
                pass  # closes its pipes, and waits for its end

    def _next(self) -> Piece | None:
        with self._changed:
            self._changed.wait_for(lambda: self._closed or self._wishes)
            if self._closed:
                return None
            piece = self._wishes[-1]
            if self._background and self._full_in_hand >= max(len(self._threads) - 1, 1):
                # Full pieces are slow, and the haze would close in if all worked on them.
                piece = next((wish for wish in reversed(self._wishes) if wish.distant), piece)
            self._wishes.remove(piece)
            self._begun.add(piece)
            self._full_in_hand += not piece.distant
            return piece

    def _start(self) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)}
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)
        with self._changed:
            self._processes.append(process)
            if self._closed:
                process.kill()
        with suppress(OSError):  # the next message fails too, once the process has an owner
            _send(process, self._maker)
        return process


def _send(process: "subprocess.Popen[bytes]", message: object) -> None:
    assert process.stdin
    pickle.dump(message, process.stdin, pickle.HIGHEST_PROTOCOL)
    process.stdin.flush()


def serve() -> None:
    """A process's life: read the maker, and then answer each piece with its arrays."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent's to deal with
    can_give_way = hasattr(os, "nice")
    requests, answers = sys.stdin.buffer, os.dup(1)
    os.dup2(2, 1)  # stray prints must not get among the answers
    with suppress(EOFError, OSError, pickle.UnpicklingError), os.fdopen(answers, "wb") as pipe:
        maker = pickle.load(requests)
        while True:
            piece, key, background = pickle.load(requests)
            if background and can_give_way:
                can_give_way = False
                os.nice(_NICENESS)
            result: Arrays | Exception
            try:
                result = maker(piece)
                if key:
                    store_arrays(key, result)
            except Exception as error:
                error.add_note(f"While making {piece}:\n{traceback.format_exc()}")
                result = error
            pickle.dump(result, pipe, pickle.HIGHEST_PROTOCOL)
            pipe.flush()
