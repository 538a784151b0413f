"""Unsaved work, kept beside its scene file as an ordinary scene file."""

import glob
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from cutscape.options import unused_path

_MARK = re.compile(r"\.unsaved-[0-9]+(?=\.[^.]*$)")


def scene_of(file: Path) -> Path | None:
    """The scene file that this is unsaved work on, if it is any."""
    return file.with_name(_MARK.sub("", file.name)) if _MARK.search(file.name) else None


class Unsaved:
    """`offers` are what earlier runs left for this scene, the newest first."""

    def __init__(self, scene_file: Path) -> None:
        self._stem, self._suffix = f"{scene_file.with_suffix('')}.unsaved", scene_file.suffix
        pattern = f"{glob.escape(Path(self._stem).name)}-*{glob.escape(self._suffix)}"
        found = Path(self._stem).parent.glob(pattern)
        self.offers = sorted(found, key=lambda path: -path.stat().st_mtime)
        self.file: Path | None = None

    def keep(self, write: Callable[[Path], None]) -> None:
        self.file = self.file or unused_path(self._stem, self._suffix)
        write(self.file)

    def drop(self) -> None:
        """The work is saved, or undone."""
        if self.file:
            self.discard(self.file)
        self.file = None

    def discard(self, file: Path) -> None:
        self.offers = [offer for offer in self.offers if offer != file]
        with suppress(OSError):
            file.unlink()
