"""Ending the process at once: Python's own way waits for threads, and frees every object."""

import atexit
import os
import sys
from contextlib import suppress
from typing import NoReturn

_owns_process = False


def own_process() -> None:
    """Say that the process is the command line's, and not another program's."""
    global _owns_process
    _owns_process = True


def exit_now(status: int) -> NoReturn:
    """After the exit handlers, with the output flushed."""
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, RuntimeError):
            stream.flush()
    os._exit(status)


def close_at_once() -> bool:
    """For a window. In another program's process it only lets the window close."""
    if _owns_process:
        exit_now(0)
    return True
