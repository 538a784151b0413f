"""Unsaved work on a landscape, kept beside its scene file as an ordinary scene file."""

import glob
from contextlib import suppress
from pathlib import Path

from cutscape.output.frames import unused_path
from scenes.landscape import LandscapeSetup, write_landscape_scene

_UNNAMED = Path("cutscape-landscape.toml")


class Unsaved:
    """`offers` are what earlier runs left for this scene, the newest first."""

    def __init__(self, scene_file: Path | None) -> None:
        self._stem = f"{(scene_file or _UNNAMED).with_suffix('')}.unsaved"
        found = Path(self._stem).parent.glob(f"{glob.escape(Path(self._stem).name)}-*.toml")
        self.offers = sorted(found, key=lambda path: -path.stat().st_mtime)
        self.file: Path | None = None

    def keep(self, setup: LandscapeSetup) -> None:
        self.file = self.file or unused_path(self._stem, ".toml")
        write_landscape_scene(self.file, setup)

    def drop(self) -> None:
        """The work is saved, or undone."""
        if self.file:
            self.discard(self.file)
        self.file = None

    def discard(self, file: Path) -> None:
        self.offers = [offer for offer in self.offers if offer != file]
        with suppress(OSError):
            file.unlink()
