"""Saying what an interrupted command has kept."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from cutscape.terminal import say

_NAMED_FILES = 3


class _Written(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.names: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.names[record.getMessage()] = None

    def summary(self) -> str:
        if not (names := list(self.names)):
            return "nothing was written, and no file was changed"
        if len(names) > _NAMED_FILES:
            names = [f"{len(names):,} files, from {names[0]} to {names[-1]}"]
        return f"kept {', '.join(names)}; no other file was changed"


@contextmanager
def telling_what_is_kept() -> Iterator[None]:
    """On Ctrl-C or SIGTERM within this, one line names the files that were finished."""
    log, written = logging.getLogger("synthesis.written"), _Written()
    log.setLevel(logging.DEBUG)
    log.propagate = False
    log.addHandler(written)
    try:
        yield
    except KeyboardInterrupt:
        say(f"cutscape: interrupted; {written.summary()}", err=True)
        raise
    finally:
        log.removeHandler(written)
        log.setLevel(logging.NOTSET)
        log.propagate = True
