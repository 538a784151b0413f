"""Writing files so that a failure never leaves half of one."""

import errno
import functools
import logging
import os
import re
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from synthesis.core.errors import InputError

_SCRATCH = re.compile(r"\.partial-[0-9a-f]{12}")
_IDLE_SECONDS = 600  # a scratch file touched since may be another run's
_RETRY_SECONDS = (0.05, 0.25)  # a virus scanner holds a file for a moment

_written = logging.getLogger("synthesis.written")  # each result, as it is finished


def check_writable(path: str | Path) -> None:
    """Raise `InputError` now if a file clearly cannot be written at `path` later."""
    try:
        if fault := _why_unwritable(Path(path)):
            raise InputError(f"{path}: {fault}")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _why_unwritable(path: Path) -> str | None:
    if path.is_dir():
        return "is a folder; give a file name"
    if path.exists() and not os.access(path, os.W_OK):
        return "is read-only"
    if _is_stream(path):
        return None
    parent = next((folder for folder in _target(path).parents if folder.exists()), None)
    if parent is None:
        return "cannot be written, there is no such drive"
    if not parent.is_dir():
        return f"cannot be written, {parent} is not a folder"
    return None if os.access(parent, os.W_OK) else f"cannot be written, {parent} is read-only"


def _is_stream(path: Path) -> bool:
    """Such as /dev/null or a pipe, which a rename would destroy."""
    return path.exists() and not (path.is_file() or path.is_dir())


def _target(path: Path) -> Path:
    """A link is written through, not replaced."""
    return Path(os.path.realpath(path))


def unicode_name(path: Path) -> str:
    """For libraries that take a file's name only as text."""
    if re.search("[\ud800-\udfff]", str(path)):
        raise OSError(errno.EILSEQ, "its path is not valid UTF-8; rename it")
    return str(path)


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
def atomic_path(path: str | Path, *, expendable: bool = False) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` if the block succeeds.

    If `path` cannot be replaced, as on Windows while a player has it open, the result is kept under
    a name that the `OSError` gives. What is `expendable`, such as a cache, is not.
    """
    path = Path(path)
    target, scratch, spare = _target(path), None, None
    try:
        stream = _is_stream(path)
        folder = Path(tempfile.gettempdir()) if stream else target.parent
        folder.mkdir(parents=True, exist_ok=True)
        _sweep_once(folder)
        scratch = folder / f".partial-{uuid.uuid4().hex[:12]}{path.suffix}"
        yield scratch
        if stream:
            path.write_bytes(scratch.read_bytes())
            return
        if target.is_file():
            with scratch.open("r+b") as file:  # or a power cut could lose the old and the new
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, scratch)
        try:
            _replace(scratch, target, () if expendable else _RETRY_SECONDS)
        except OSError:
            if not expendable:
                names = (target.with_stem(f"{target.stem}-new{n or ''}") for n in count())
                spare = scratch.rename(next(name for name in names if not os.path.lexists(name)))
            raise
        if not expendable:
            _written.debug("%s", path)
    except OSError as error:
        cause = error.strerror or error
        if spare:
            raise OSError(
                f"{path}: cannot be replaced, and may be open in another program ({cause}); "
                f"the result is in {spare}"
            ) from error
        raise OSError(f"{path}: cannot be written: {cause}") from error
    finally:
        if scratch:
            with suppress(OSError):
                scratch.unlink()


def _replace(scratch: Path, target: Path, waits: tuple[float, ...]) -> None:
    for seconds in waits:
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(seconds)
    scratch.replace(target)


_sweep_once = functools.lru_cache(sweep_scratch)
