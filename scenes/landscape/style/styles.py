"""Styles by name or from files, and which of a style's labels stands for each standard one."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.styles import PAINTED_STYLES, PHOTO_STYLES, find_photo, paint_style, photo_labels
from scenes.io.named_files import beside
from scenes.io.toml_file import read_toml
from scenes.landscape.style.style_file import LabelledPhoto, StyleFile
from synthesis import InputError, cached_arrays, make_key, read_image
from synthesis.guided import STANDARD_LABELS, Style, mix_styles

StyleSource = str | Path | tuple[Path, Path]  # a name, a file, or a photo and its labels
_Colour = tuple[int, int, int]
_UNUSABLE = (0, 0, 0)
_BEST_STYLE = {"arch": "desert"}  # where no photo suits the place
_MOST_DETAIL = 4  # photo pixels a side, in a cell of its labels
_SMALLEST_SHARE = 0.015  # of the photo; less would be stamped over and over
_LEAST_LAND = 0.35  # of a photo with no labels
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


@dataclass(frozen=True, eq=False)
class LandscapeStyle:
    """A `Style` whose labels have names. `labels` gives its label for each name that it has.

    `hours` has the same style relit at rising hours of the day, or is empty.
    """

    name: str
    style: Style
    labels: Mapping[str, int]
    hours: Mapping[float, Style] = field(default_factory=dict)

    def at_hour(self, hour: float | None) -> tuple[Style, Style, float]:
        """The photos before and after `hour`, and how far it is from one to the other."""
        if hour is None or not self.hours:
            return self.style, self.style, 0.0
        hours, styles = list(self.hours), list(self.hours.values())
        index, share = divmod(float(np.interp(hour, hours, range(len(hours)))), 1)
        return styles[int(index)], styles[int(index) + (share > 0)], share

    def stand_ins(self, needed: Iterable[str], anchored: bool = False) -> dict[str, str]:
        """For each standard name, the one it is painted with. Logs those `needed` that differ.

        The `anchored` method has a sky, water and trees of its own.
        """
        chosen = {
            name: next(near for near in (name, *_NEAREST[name]) if near in self.labels)
            for name in STANDARD_LABELS
        }
        instead = {("water", "sky"): "water mirrors the sky"}
        if anchored:
            instead = {
                ("water", chosen["water"]): "water is a plain lake",
                ("sky", chosen["sky"]): "the sky is a fair one",
            }
            instead["trees", chosen["trees"]] = (
                "trees take the colours of its grass"
                if "grass" in self.labels
                else "woods are left bare"
            )
        lacking = [
            instead.get((name, chosen[name]), f"{name} is painted as {chosen[name]}")
            for name in sorted(needed)
            if chosen[name] != name
        ]
        if lacking:
            _log.warning("%s lacks some labels: %s", self.name, ", ".join(lacking))
        return chosen


def style_names() -> list[str]:
    """The built-in styles that can be used here, the default first."""
    return [*(name for name in PHOTO_STYLES if find_photo(name)), *PAINTED_STYLES]


def style_for(place: str) -> str:
    """The default for a built-in place, or for any other land."""
    return _BEST_STYLE.get(place) or style_names()[0]


def flattened(style: LandscapeStyle) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """Its main photo, no larger than a place can use, and its labels in the standard colours."""
    (photo, factor), indices = style.style.photo(), style.style.labels()
    rows, columns = (side * min(factor, _MOST_DETAIL) for side in indices.shape)
    colours = np.zeros((256, 3), np.uint8)
    for name, index in style.labels.items():
        colours[index] = STANDARD_LABELS[name]
    small = Image.fromarray(photo).resize((columns, rows), Image.Resampling.LANCZOS)
    return np.asarray(small), colours[indices]


def style_of_arrays(photo: NDArray[np.uint8], labels: NDArray[np.uint8]) -> LandscapeStyle:
    style = Style(photo, labels, sky=STANDARD_LABELS["sky"], unusable=_UNUSABLE)
    return _named("style", style, STANDARD_LABELS, "style")


def painted_style(name: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """A built-in picture and its labels, painted once and then read from the cache."""
    made = cached_arrays(
        make_key("assets.styles", name),
        lambda: dict(zip(("photo", "labels"), paint_style(name), strict=True)),
    )
    return made["photo"], made["labels"]


def load_style(source: StyleSource, labels: str | Path | None = None) -> LandscapeStyle:
    """A built-in style by name, a style file, or a photo and its label map, singly or as a pair.

    A photo alone is labelled automatically.
    """
    if isinstance(source, tuple):
        source, labels = source
    if labels is not None:
        return _from_files(Path(source).name, Path(source), Path(labels), STANDARD_LABELS)
    if source in PAINTED_STYLES:
        name = str(source)
        return _named(name, Style(*painted_style(name)), STANDARD_LABELS, name)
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
    if path.suffix.lower() != ".toml":
        return _from_photo(path)
    return _from_style_file(path)


def _from_photo(path: Path) -> LandscapeStyle:
    from synthesis.vision import label_landscape  # which the built-in styles have no need of

    photo, name = read_image(path), str(path)
    labels = label_landscape(photo, name)
    if labels.any(axis=2).mean() < _LEAST_LAND:
        raise InputError(f"{path}: is no landscape: it shows little but buildings, cars or people")
    style = Style(
        photo, labels, sky=STANDARD_LABELS["sky"], unusable=_UNUSABLE, name=name, photo_name=name
    )
    return _named(path.name, style, STANDARD_LABELS, name)


def _from_style_file(path: Path) -> LandscapeStyle:
    file = read_toml(path, StyleFile)

    def labelled(entry: LabelledPhoto) -> LandscapeStyle:
        photo, labels = beside(path, entry.photo), beside(path, entry.labels)
        return _from_files(path.stem.removesuffix(".style"), photo, labels, entry.palette())

    main, others = labelled(file), [labelled(entry) for entry in file.photos]
    owners = dict.fromkeys(main.labels, 0)
    for number, (entry, other) in enumerate(zip(file.photos, others, strict=True), start=1):
        if lacking := [name for name in entry.take if name not in other.labels]:
            raise InputError(
                f"{path}: photos.{number}.take: {entry.labels} has too little {lacking[0]}, or "
                f"none; it has {', '.join(other.labels)}"
            )
        owners |= dict.fromkeys(entry.take, number)

    def mixed(first: Style) -> Style:
        parts = [(first, main.labels), *((other.style, other.labels) for other in others)]
        return mix_styles(parts, owners) if others else first

    style = mixed(main.style)
    hours = {file.hour: style} if file.hours else {}
    for at in file.hours:
        photo = beside(path, at.photo)
        hours[at.hour] = mixed(main.style.relit(read_image(photo), str(photo)))
    labels = (
        {name: style.index_of(STANDARD_LABELS[name]) for name in owners} if others else main.labels
    )
    return replace(main, style=style, labels=labels, hours=dict(sorted(hours.items())))


def _from_files(
    name: str, photo: Path, labels: Path, colours: Mapping[str, _Colour]
) -> LandscapeStyle:
    unusable = None if _UNUSABLE in colours.values() else _UNUSABLE
    style = Style(
        read_image(photo),
        read_image(labels, as_stored=True),
        sky=colours.get("sky"),
        unusable=unusable,
        name=str(labels),
        photo_name=str(photo),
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
