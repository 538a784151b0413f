"""Ending the process at once, for a window that is closed while threads are still at work."""

import atexit
import os
import sys
from contextlib import suppress

_owns_process = False


def own_process() -> None:
    """Say that the process is the command line's, and not another program's."""
    global _owns_process
    _owns_process = True


def close_at_once() -> bool:
    """Without waiting for any thread. In another program's process it lets the window close."""
    if _owns_process:
        atexit._run_exitfuncs()
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, RuntimeError):
                stream.flush()
        os._exit(0)
    return True
