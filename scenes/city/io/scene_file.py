"""City scenes as TOML files. `docs/reference/formats.md` lists the keys."""

from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from assets.styles import PAINTED_STYLES, PHOTO_STYLES
from engine import CameraPath
from scenes.city.settings import (
    MOST_BUILDINGS,
    MOST_PROPS,
    PATHS,
    CitySettings,
    Material,
    Prop,
    TaggedPhoto,
    WallEdit,
)
from scenes.city.view import CityView
from scenes.io.cameras.keys import Keys, key_tables
from scenes.io.file_model import Degrees, FileModel, Hour, Metres, Place, Scale, validated
from scenes.io.lighting_table import LightingTable, lighting_from
from scenes.io.models import files_of_model
from scenes.io.named_files import existing_beside, find_beside, name_or_file, relative_to
from scenes.io.toml_file import read_toml, write_toml
from scenes.landscape.proxy.places import PLACE_NAMES
from scenes.landscape.style.style_file import files_of_style
from synthesis import InputError, check_writable, list_images
from synthesis.facade import Pin

_MOST_PHOTOS = 64
_PATHS = (*PATHS, "shot")
_Point = tuple[Metres, Metres, Metres]
_Pixels = Annotated[int, Field(ge=-(10**9), le=10**9)]
_Pin = tuple[_Pixels, _Pixels, _Pixels, _Pixels, _Pixels, _Pixels]
_FILES = ("facades", "footprints", "mesh", "enrich", "image", "mask", "model", "osm")
_NAMES = {"terrain": PLACE_NAMES, "style": (*PHOTO_STYLES, *PAINTED_STYLES)}  # or else files


@dataclass(frozen=True)
class CitySetup:
    """What a scene file holds. `path` is a built-in path's name, "shot", or a file."""

    settings: CitySettings = field(default_factory=CitySettings)
    view: CityView = field(default_factory=CityView)
    quality: str | None = None
    path: str | Path = "tour"
    shot: CameraPath | None = None

    def files(self) -> list[Path]:
        """The files and photo folders that it names, and the files read along with them."""
        settings = self.settings
        named = [self.path, settings.facades, settings.enrich, settings.footprints, settings.osm]
        named += [settings.terrain, settings.style, *(photo.image for photo in settings.photos)]
        named += [file for cover in settings.materials for file in (cover.image, cover.mask)]
        files = [Path(name) for name in named if name and name not in _PATHS]
        if (style := Path(settings.style or "")).suffix.lower() == ".toml" and style.is_file():
            files += files_of_style(style)
        for photos in map(Path, filter(None, (settings.facades, settings.enrich))):
            for photo in list_images(photos) if photos.is_dir() else [photos]:
                files += filter(None, (photo, find_beside(photo, f"{photo.stem}.toml")))
        for model in dict.fromkeys((settings.mesh, *(prop.model for prop in settings.props))):
            files += files_of_model(Path(model)) if model else []
        return [file for file in files if file.exists()]


class _City(FileModel):
    buildings: int = Field(default=1672, ge=1, le=MOST_BUILDINGS)
    seed: int = 0
    facades: str | None = None
    footprints: str | None = None
    mesh: str | None = None
    mesh_scale: float | None = Field(default=None, gt=0)
    mesh_up: Literal["y", "z"] | None = None
    tiled_materials: bool = False
    enrich: str | None = None
    enrich_zoom: int | None = None
    osm: str | None = None
    around: Place | None = None
    width: float | None = None
    terrain: str | None = None
    style: str | None = None
    river: bool = False


class _Photo(FileModel):
    image: str
    tag: str


class _View(FileModel):
    textures: Literal["cuts", "tiled", "stretched", "baked"] = "cuts"
    hour: Hour = 15.0
    quality: Literal["low", "medium", "high"] | None = None
    path: str = "tour"


class _Material(FileModel):
    image: str | None = None
    metres: float | None = None
    method: str = "auto"
    arrangement: str = "example"
    mask: str | None = None


class _Prop(FileModel):
    model: str
    position: _Point = (0, 0, 0)
    yaw: Degrees = 0.0
    scale: Scale = 1.0
    up: Literal["y", "z"] | None = None


class _Edit(FileModel):
    at: _Point
    seed: int = 0
    pins: list[_Pin] = Field(default_factory=list)


class _SceneFile(FileModel):
    version: Literal[1, 2]
    city: _City = _City()
    view: _View = _View()
    lighting: LightingTable | None = None
    materials: dict[str, _Material] | None = None
    props: list[_Prop] | None = Field(default=None, max_length=MOST_PROPS)
    photos: list[_Photo] | None = Field(default=None, max_length=_MOST_PHOTOS)
    edits: list[_Edit] | None = None
    shot: Keys | None = None


def read_city_scene(path: str | Path) -> CitySetup:
    """A scene file, with the files that it names taken relative to itself."""
    path = Path(path)
    file = read_toml(path, _SceneFile)

    def with_files(table: str, entry: FileModel) -> dict[str, Any]:
        return {
            key: existing_beside(path, f"{table}.{key}", value)
            if key in _FILES and value is not None
            else value
            for key, value in entry
        }

    city = with_files("city", file.city)
    for key, names in _NAMES.items():
        city[key] = city[key] and name_or_file(path, f"city.{key}", city[key], names)
    photos = [
        with_files(f"photos.{n}", photo) for n, photo in enumerate(file.photos or (), start=1)
    ]
    props = tuple(
        Prop(**with_files(f"props.{number}", prop))
        for number, prop in enumerate(file.props or (), start=1)
    )
    edits = tuple(
        WallEdit(e.at, e.seed, tuple(Pin(*pin) for pin in e.pins)) for e in file.edits or ()
    )
    materials = []
    for surface, entry in (file.materials or {}).items():
        table = f"materials.{surface}"
        values = with_files(table, entry)
        try:
            materials.append(Material(surface, **values))
        except InputError as error:
            raise InputError(f"{path}: {table}: {error}") from None
    try:
        city["photos"] = tuple(TaggedPhoto(**photo) for photo in photos)
        settings = CitySettings(**city, props=props, edits=edits, materials=tuple(materials))
    except InputError as error:
        raise InputError(f"{path}: city: {error}") from None
    view = file.view
    if file.shot and "path" not in view.model_fields_set:
        view = view.model_copy(update={"path": "shot"})
    route = name_or_file(path, "view.path", view.path, _PATHS)
    if route == "shot" and not file.shot:
        raise InputError(f"{path}: view.path: is shot, but there are no shot.keys")
    if isinstance(route, Path):
        existing_beside(path, "view.path", view.path)
    shown = CityView(view.textures, view.hour, lighting=lighting_from(file.lighting))
    return CitySetup(settings, shown, view.quality, route, file.shot.path() if file.shot else None)


def write_city_scene(path: str | Path, setup: CitySetup) -> None:
    """Write atomically what `read_city_scene` gives back."""
    path, settings = Path(path), setup.settings
    check_writable(path)

    def table(model: type[FileModel], thing: object) -> dict[str, Any]:
        values = {key: getattr(thing, key) for key in model.model_fields}
        files = *_FILES, *(key for key, names in _NAMES.items() if values.get(key) not in names)
        return values | {key: relative_to(path, values[key]) for key in files if values.get(key)}

    content = {
        "version": 2 if setup.shot else 1,
        "city": table(_City, settings),
        "view": {
            "textures": setup.view.textures,
            "hour": setup.view.hour,
            "quality": setup.quality,
            "path": setup.path if setup.path in _PATHS else relative_to(path, setup.path),
        },
        "lighting": LightingTable.of(setup.view.lighting),
        "materials": {one.surface: table(_Material, one) for one in settings.materials} or None,
        "props": [table(_Prop, prop) for prop in settings.props] or None,
        "photos": [table(_Photo, photo) for photo in settings.photos] or None,
        "edits": [
            vars(edit) | {"pins": [astuple(pin) for pin in edit.pins]} for edit in settings.edits
        ]
        or None,
        "shot": key_tables(setup.shot) if setup.shot else None,
    }
    write_toml(path, validated(path, _SceneFile, content))
