"""Landscape scenes as TOML files. `docs/reference/formats.md` lists the keys."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from assets.styles import PAINTED_STYLES, PHOTO_STYLES
from engine import CameraPath, Pose
from scenes.io.cameras.arrays import is_plain, is_plain_path
from scenes.io.cameras.keys import Key, Keys, key_tables, pose_table
from scenes.io.file_model import Degrees, FileModel, Hour, Metres, Place, Scale, validated
from scenes.io.lighting_table import LightingTable, lighting_from
from scenes.io.models import files_of_model
from scenes.io.named_files import beside, find_beside, name_or_file, relative_to
from scenes.io.toml_file import read_toml, write_toml
from scenes.landscape.io.packed_proxy import PackedProxy
from scenes.landscape.method import MethodName
from scenes.landscape.placed_object import PlacedObject
from scenes.landscape.proxy.heightmaps import import_heightmap
from scenes.landscape.proxy.importing import import_mesh
from scenes.landscape.proxy.places import make_place
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.proxy.shots import PATH_NAMES
from scenes.landscape.style.style_file import files_of_style
from scenes.landscape.style.styles import StyleSource, load_style, style_for
from scenes.landscape.traced.photo_place import PHOTO_PLACE, photo_place
from scenes.lighting import Lighting
from synthesis import InputError

_MOST_OBJECTS = 1000
_STYLES = (*PHOTO_STYLES, *PAINTED_STYLES)
_PATHS = (*PATH_NAMES, "shot")
_PLAIN_KEYS = ("place", "width", "relief", "water", "up", "hour", "seed", "method", "around")


@dataclass(frozen=True)
class LandscapeSetup:
    """What a scene file holds.

    The land is `sculpted`, or else `heightmap` or `mesh` (with `width`, `relief`, `water`, `up`
    and `around` as for their importers), or else the built-in `place`. `style` and `compare` are
    names, style files, photos, or a photo and its labels. `path` is a name or a file; "shot" is
    `shot`. The window opens at `pose`.
    """

    place: str = "lake"
    style: StyleSource | None = None
    seed: int = 0
    quality: str = "low"
    path: str | Path = "tour"
    compare: StyleSource | None = None
    hour: float | None = None
    heightmap: Path | None = None
    mesh: Path | None = None
    width: float | None = None
    relief: float | None = None
    water: float | None = None
    up: str | None = None
    sculpted: Proxy | None = None
    objects: tuple[PlacedObject, ...] = ()
    shot: CameraPath | None = None
    pose: Pose | None = None
    lighting: Lighting = field(default_factory=Lighting)
    method: str = "anchored"
    around: tuple[float, float] | None = None

    def looks(self) -> list[StyleSource]:
        """The style, or the one that suits the place; and the one to compare it with, if any."""
        main = self.style or style_for(self.place)
        return [main, self.compare] if self.compare else [main]

    def files(self) -> list[Path]:
        """Those that it names, and those that they name in turn."""
        files = [Path(name) for name in (self.path, self.heightmap) if name]
        for look in self.looks():
            files += map(Path, look if isinstance(look, tuple) else (look,))
            if not isinstance(look, tuple) and str(look).lower().endswith(".toml"):
                files += files_of_style(Path(look)) if Path(look).is_file() else []
        for model in dict.fromkeys((self.mesh, *(one.model for one in self.objects))):
            files += files_of_model(Path(model)) if model else []
        return [file for file in files if file.is_file()]

    def make_proxy(self, aspect: float = 16 / 9) -> Proxy:
        """The land, read from its file if it has one. `shot` is not among its paths.

        The place `photo` opens with a lens that fills a frame of that width over height.
        """
        if self.sculpted:
            return self.sculpted
        if self.heightmap and self.mesh:
            raise InputError("heightmap and mesh: give one of them")
        takers = {
            "width": (self.heightmap or self.mesh, "a heightmap or a mesh"),
            "water": (self.heightmap or self.mesh, "a heightmap or a mesh"),
            "relief": (self.heightmap, "a heightmap"),
            "around": (self.heightmap, "a heightmap"),
            "up": (self.mesh, "a mesh"),
        }
        for name, (file, kind) in takers.items():
            if getattr(self, name) is not None and not file:
                raise InputError(f"{name}: goes with {kind}")
        if self.heightmap:
            return import_heightmap(
                self.heightmap, self.width, self.relief, self.water, self.around
            )
        if self.mesh:
            return import_mesh(self.mesh, self.width, self.up, self.water)
        if self.place == PHOTO_PLACE:
            return photo_place(load_style(self.looks()[0]), aspect)
        return make_place(self.place)


class _Landscape(FileModel):
    place: Literal["lake", "island", "arch", "plain", "photo"] = "lake"
    heightmap: str | None = None
    mesh: str | None = None
    width: float | None = None
    relief: float | None = None
    water: float | None = None
    around: Place | None = None
    up: Literal["y", "z"] | None = None
    style: str | None = None
    labels: str | None = None
    compare: str | None = None
    compare_labels: str | None = None
    hour: Hour | None = None
    seed: int = 0
    method: MethodName = "anchored"

    @model_validator(mode="after")
    def _labels_have_photos(self) -> Self:
        for photo, labels in (("style", "labels"), ("compare", "compare_labels")):
            if getattr(self, labels) and not getattr(self, photo):
                raise ValueError(f"{labels} needs its photo in {photo}")
        return self


class _View(FileModel):
    quality: Literal["low", "medium", "high"] = "low"
    path: str | None = None
    pose: Key | None = None


class _Object(FileModel):
    model: str
    position: list[Metres] = Field(min_length=2, max_length=3)
    yaw: Degrees = 0.0
    scale: Scale = 1.0
    up: Literal["y", "z"] | None = None

    def place(self) -> tuple[float, float] | tuple[float, float, float]:
        x, y, *z = self.position
        return (x, y, z[0]) if z else (x, y)


class _SceneFile(FileModel):
    version: Literal[1, 2]
    landscape: _Landscape = _Landscape()
    view: _View = _View()
    lighting: LightingTable | None = None
    objects: list[_Object] | None = Field(None, max_length=_MOST_OBJECTS)
    shot: Keys | None = None
    sculpted: PackedProxy | None = None


def read_landscape_scene(path: str | Path) -> LandscapeSetup:
    """A scene file, with the files that it names taken relative to itself."""
    path = Path(path)
    file = read_toml(path, _SceneFile)

    def look(key: str, text: str | None, labels: str | None) -> StyleSource | None:
        if text and labels:
            return beside(path, text), beside(path, labels)
        return name_or_file(path, f"landscape.{key}", text, _STYLES) if text else None

    def land(name: str | None) -> Path | None:
        if name and file.sculpted:  # which replaces it, so it need not be on this machine
            return find_beside(path, name) or path.parent / name
        return beside(path, name) if name else None

    own, view = file.landscape, file.view
    route = view.path or ("shot" if file.shot else "tour")
    if route == "shot" and not file.shot:
        raise InputError(f"{path}: view.path: is shot, but there are no shot.keys")
    try:
        sculpted = file.sculpted.proxy() if file.sculpted else None
    except ValueError as error:
        raise InputError(f"{path}: sculpted.{error}") from None
    objects = (
        PlacedObject(beside(path, one.model), one.place(), one.yaw, one.scale, one.up)
        for one in file.objects or ()
    )
    return LandscapeSetup(
        style=look("style", own.style, own.labels),
        compare=look("compare", own.compare, own.compare_labels),
        quality=view.quality,
        path=name_or_file(path, "view.path", route, _PATHS),
        heightmap=land(own.heightmap),
        mesh=land(own.mesh),
        sculpted=sculpted,
        objects=tuple(objects),
        shot=file.shot.path() if file.shot else None,
        pose=view.pose.pose() if view.pose else None,
        lighting=lighting_from(file.lighting),
        **{name: getattr(own, name) for name in _PLAIN_KEYS},
    )


def write_landscape_scene(path: str | Path, setup: LandscapeSetup) -> None:
    """Write, atomically, a file that `read_landscape_scene` gives back unchanged."""
    path = Path(path)

    def text(value: str | Path | None, names: tuple[str, ...] = ()) -> str | Path | None:
        return value if value is None or value in names else relative_to(path, value)

    own: dict[str, Any] = {name: getattr(setup, name) for name in _PLAIN_KEYS}
    plain = not (setup.pose and not is_plain(setup.pose))
    plain &= not (setup.shot and not is_plain_path(setup.shot))
    own |= {"heightmap": text(setup.heightmap), "mesh": text(setup.mesh)}
    for keys, look in (
        (("style", "labels"), setup.style),
        (("compare", "compare_labels"), setup.compare),
    ):
        texts = map(text, look) if isinstance(look, tuple) else [text(look, _STYLES)]
        own |= zip(keys, texts, strict=False)
    values = {
        "version": 1 if plain else 2,
        "landscape": own,
        "view": {
            "quality": setup.quality,
            "path": text(setup.path, _PATHS),
            "pose": pose_table(setup.pose) if setup.pose else None,
        },
        "lighting": LightingTable.of(setup.lighting),
        "objects": [vars(one) | {"model": text(one.model)} for one in setup.objects] or None,
        "shot": key_tables(setup.shot) if setup.shot else None,
        "sculpted": PackedProxy.of(setup.sculpted) if setup.sculpted else None,
    }
    write_toml(path, validated(path, _SceneFile, values))
