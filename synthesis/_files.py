"""Writing files so that a failure never leaves half of one."""

import os
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from synthesis._errors import InputError

_SCRATCH = re.compile(r"\.partial-[0-9a-f]{12}")
_IDLE_SECONDS = 600  # a scratch file touched since may be another run's


def check_writable(path: str | Path) -> None:
    """Raise `InputError` now if a file clearly cannot be written at `path` later."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file name")
    parent = next(folder for folder in path.absolute().parents if folder.exists())
    if not parent.is_dir():
        raise InputError(f"{path}: cannot be written, {parent} is not a folder")
    if not os.access(parent, os.W_OK):
        raise InputError(f"{path}: cannot be written, {parent} is read-only")


def sweep_scratch(folder: Path) -> None:
    """Delete what runs that were killed while writing have left in `folder`."""
    for scratch in folder.glob(".partial-*"):
        with suppress(OSError):
            if (
                _SCRATCH.match(scratch.name)
                and time.time() - scratch.stat().st_mtime > _IDLE_SECONDS
            ):
                scratch.unlink()


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` if the block succeeds."""
    path = Path(path)
    scratch = path.with_name(f".partial-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise OSError(f"{path}: cannot be written: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()
