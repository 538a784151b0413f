"""Styles by name or from files, and which of a style's labels stands for each standard one."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from assets.styles import PAINTED_STYLES, PHOTO_STYLES, find_photo, paint_style, photo_labels
from scenes._toml import FileModel, beside, read_toml
from synthesis import InputError, cached_arrays, make_key, read_image
from synthesis.guided import STANDARD_LABELS, Style

_Colour = tuple[int, int, int]
_Hex = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]
_UNUSABLE = (0, 0, 0)
_SMALLEST_SHARE = 0.015  # of the photo; less would be stamped over and over
_NEAREST = {
    "sky": ("water", "snow", "ground", "grass", "rock", "trees"),
    "rock": ("ground", "snow", "trees", "grass", "water", "sky"),
    "trees": ("grass", "rock", "ground", "snow", "water", "sky"),
    "grass": ("ground", "snow", "trees", "rock", "water", "sky"),
    "water": ("sky", "snow", "ground", "grass", "rock", "trees"),
    "ground": ("grass", "snow", "rock", "trees", "water", "sky"),
    "snow": ("rock", "ground", "grass", "trees", "water", "sky"),
}

_log = logging.getLogger(__name__)


class _Colours(FileModel):
    sky: _Hex | None = None
    rock: _Hex | None = None
    trees: _Hex | None = None
    grass: _Hex | None = None
    water: _Hex | None = None
    ground: _Hex | None = None
    snow: _Hex | None = None


class _StyleFile(FileModel):
    version: Literal[1]
    photo: str
    labels: str
    colours: _Colours = _Colours()


@dataclass(frozen=True, eq=False)
class LandscapeStyle:
    """A `Style` whose labels have names. `labels` gives its label for each name that it has."""

    name: str
    style: Style
    labels: Mapping[str, int]

    def stand_ins(self, needed: Iterable[str]) -> dict[str, str]:
        """For each standard name, the one it is painted with. Logs those `needed` that differ."""
        chosen = {
            name: next(near for near in (name, *_NEAREST[name]) if near in self.labels)
            for name in STANDARD_LABELS
        }
        lacking = [
            f"{name} mirrors the sky"
            if (name, chosen[name]) == ("water", "sky")
            else f"{name} is painted as {chosen[name]}"
            for name in sorted(needed)
            if chosen[name] != name
        ]
        if lacking:
            _log.warning("%s lacks some labels: %s", self.name, ", ".join(lacking))
        return chosen


def style_names() -> list[str]:
    """The built-in styles that can be used here, the default first."""
    return [*(name for name in PHOTO_STYLES if find_photo(name)), *PAINTED_STYLES]


def load_style(source: str | Path, labels: str | Path | None = None) -> LandscapeStyle:
    """A built-in style by name, a style file, or with `labels` a photo and its label map."""
    if labels is not None:
        return _from_files(Path(source).name, Path(source), Path(labels), STANDARD_LABELS)
    if source in PAINTED_STYLES:
        name = str(source)
        made = cached_arrays(
            make_key("assets.styles", name),
            lambda: dict(zip(("photo", "labels"), paint_style(name), strict=True)),
        )
        return _named(name, Style(made["photo"], made["labels"]), STANDARD_LABELS, name)
    if source in PHOTO_STYLES:
        photo = find_photo(str(source))
        if photo is None:
            raise InputError(
                f"style: the photo of {source} is not installed; on Debian or Ubuntu: "
                "sudo apt-get install lomiri-wallpapers-16.04"
            )
        return _from_files(str(source), photo, photo_labels(str(source)), STANDARD_LABELS)
    path = Path(source)
    if not path.is_file():
        known = ", ".join(PHOTO_STYLES + PAINTED_STYLES)
        raise InputError(f"style: {str(source)!r} is not a file, nor one of {known}")
    file = read_toml(path, _StyleFile)
    own = {
        name: (int(text[1:3], 16), int(text[3:5], 16), int(text[5:], 16))
        for name, text in file.colours
        if text
    }
    colours = {name: rgb for name, rgb in STANDARD_LABELS.items() if rgb not in own.values()} | own
    photo, label_map = (beside(path, text) for text in (file.photo, file.labels))
    return _from_files(path.stem, photo, label_map, colours)


def _from_files(
    name: str, photo: Path, labels: Path, colours: Mapping[str, _Colour]
) -> LandscapeStyle:
    unusable = None if _UNUSABLE in colours.values() else _UNUSABLE
    style = Style(
        read_image(photo),
        read_image(labels),
        sky=colours.get("sky"),
        unusable=unusable,
        name=str(labels),
    )
    return _named(name, style, colours, str(labels))


def _named(name: str, style: Style, colours: Mapping[str, _Colour], file: str) -> LandscapeStyle:
    found = {label: index for label, rgb in colours.items() if (index := style.index_of(rgb)) >= 0}
    strays = [
        "#{:02x}{:02x}{:02x}".format(*rgb)
        for i, rgb in enumerate(style.colours)
        if i not in found.values()
    ]
    advice = "use the standard colours, or name them in a style file"
    if not found:
        raise InputError(f"{file}: none of {', '.join(strays)} is a known label; {advice}")
    if strays:
        _log.warning("%s: %s not used; %s", file, ", ".join(strays), advice)
    shares = style.shares()
    ample = {label: index for label, index in found.items() if shares[index] >= _SMALLEST_SHARE}
    return LandscapeStyle(name, style, ample or found)
