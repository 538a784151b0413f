"""Landscape scenes as TOML files. `docs/formats.md` lists the keys."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from scenes._toml import FileModel, beside, read_toml


@dataclass(frozen=True)
class LandscapeSetup:
    """What a scene file holds. `style` and `path` are built-in names, or files."""

    place: str = "lake"
    style: str | Path | None = None
    seed: int = 0
    quality: str = "low"
    path: str | Path = "tour"


class _Landscape(FileModel):
    place: Literal["lake", "island", "arch"] = "lake"
    style: str | None = None
    seed: int = 0


class _View(FileModel):
    quality: Literal["low", "medium", "high"] = "low"
    path: str = "tour"


class _SceneFile(FileModel):
    version: Literal[1]
    landscape: _Landscape = _Landscape()
    view: _View = _View()


def read_landscape_scene(path: str | Path) -> LandscapeSetup:
    """A scene file, with the files that it names taken relative to itself."""
    file = read_toml(Path(path), _SceneFile)

    def name_or_file(text: str) -> str | Path:
        return beside(Path(path), text) if Path(text).suffix else text

    own, view = file.landscape, file.view
    return LandscapeSetup(
        own.place,
        own.style and name_or_file(own.style),
        own.seed,
        view.quality,
        name_or_file(view.path),
    )
