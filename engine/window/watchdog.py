"""Taking a window's events while the main thread is busy, as when it compiles kernels.

Events can be read on the main thread alone. So a second thread watches for a stall, and then sends
a signal, whose handler Python runs on the main thread between any two of its instructions.
"""

import _thread
import signal
import threading
import time
from collections.abc import Callable

_STALL_SECONDS = 0.2
_SIGNAL = signal.Signals["SIGUSR2" if hasattr(signal, "SIGUSR2") else "SIGBREAK"]


class Watchdog:
    """Calls `stalled` on the main thread, again and again, for as long as it is not fed."""

    def __init__(self, stalled: Callable[[], None]) -> None:
        self._fed, self._stopped = time.monotonic(), threading.Event()
        self._before = signal.signal(_SIGNAL, lambda *_: stalled())
        self._thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)
        self._thread.start()

    def feed(self) -> None:
        self._fed = time.monotonic()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()
        signal.signal(_SIGNAL, self._before)

    def _watch(self) -> None:
        main = threading.main_thread().ident or 0
        while not self._stopped.wait(_STALL_SECONDS / 2):
            if time.monotonic() - self._fed < _STALL_SECONDS:
                continue
            if hasattr(signal, "pthread_kill"):  # which also wakes it from waiting on a lock
                signal.pthread_kill(main, _SIGNAL)
            else:
                _thread.interrupt_main(_SIGNAL)
