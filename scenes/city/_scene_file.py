"""City scenes as TOML files. `docs/formats.md` lists the keys."""

from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from scenes._toml import FileModel, beside, read_toml, relative_to, write_toml
from scenes.city._settings import MOST_BUILDINGS, CitySettings, Material, Prop, WallEdit
from scenes.city._view import CityView
from synthesis import InputError, check_writable
from synthesis.facade import Pin

_Metres = Annotated[float, Field(ge=-1e6, le=1e6)]
_Point = tuple[_Metres, _Metres, _Metres]
_FILES = ("facades", "footprints", "mesh", "enrich")


@dataclass(frozen=True)
class CitySetup:
    """What a scene file holds. `path` is a built-in path's name, or a camera path file."""

    settings: CitySettings = field(default_factory=CitySettings)
    view: CityView = field(default_factory=CityView)
    quality: str | None = None
    path: str | Path = "tour"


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


class _View(FileModel):
    textures: Literal["cuts", "tiled", "stretched", "baked"] = "cuts"
    hour: float = Field(default=15.0, ge=0, le=24)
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
    yaw: float = 0.0
    scale: float = Field(default=1.0, gt=0, le=1e6)
    up: Literal["y", "z"] | None = None


class _Edit(FileModel):
    at: _Point
    seed: int = 0
    pins: list[tuple[int, int, int, int, int, int]] = Field(default_factory=list)


class _SceneFile(FileModel):
    version: Literal[1]
    city: _City = _City()
    view: _View = _View()
    materials: dict[str, _Material] | None = None
    props: list[_Prop] | None = None
    edits: list[_Edit] | None = None


def read_city_scene(path: str | Path) -> CitySetup:
    """A scene file, with the files that it names taken relative to itself."""
    path = Path(path)
    file = read_toml(path, _SceneFile)

    def existing(key: str, name: str) -> Path:
        if not (found := beside(path, name)).exists():
            raise InputError(f"{path}: {key}: {found} does not exist")
        return found

    city = file.city.model_dump()
    city |= {key: existing(f"city.{key}", city[key]) for key in _FILES if city[key] is not None}
    props = tuple(
        Prop(
            existing(f"props.{number}.model", prop.model),
            prop.position,
            prop.yaw,
            prop.scale,
            prop.up,
        )
        for number, prop in enumerate(file.props or (), start=1)
    )
    edits = tuple(
        WallEdit(e.at, e.seed, tuple(Pin(*pin) for pin in e.pins)) for e in file.edits or ()
    )
    materials = []
    for surface, entry in (file.materials or {}).items():
        values, table = entry.model_dump(), f"materials.{surface}"
        values |= {k: existing(f"{table}.{k}", values[k]) for k in ("image", "mask") if values[k]}
        try:
            materials.append(Material(surface, **values))
        except InputError as error:
            raise InputError(f"{path}: {table}: {error}") from None
    try:
        settings = CitySettings(**city, props=props, edits=edits, materials=tuple(materials))
    except InputError as error:
        raise InputError(f"{path}: city: {error}") from None
    view = file.view
    route = existing("view.path", view.path) if Path(view.path).suffix else view.path
    return CitySetup(settings, CityView(view.textures, view.hour), view.quality, route)


def write_city_scene(path: str | Path, setup: CitySetup) -> None:
    """Write atomically what `read_city_scene` gives back."""
    path, settings = Path(path), setup.settings
    check_writable(path)

    def plain(value: Any) -> Any:
        return relative_to(path, value) if isinstance(value, Path) else value

    content = {
        "version": 1,
        "city": {key: plain(getattr(settings, key)) for key in _City.model_fields},
        "view": {
            "textures": setup.view.textures,
            "hour": setup.view.hour,
            "quality": setup.quality,
            "path": plain(setup.path),
        },
        "materials": {
            material.surface: {key: plain(getattr(material, key)) for key in _Material.model_fields}
            for material in settings.materials
        }
        or None,
        "props": [vars(prop) | {"model": plain(Path(prop.model))} for prop in settings.props]
        or None,
        "edits": [
            vars(edit) | {"pins": [astuple(pin) for pin in edit.pins]} for edit in settings.edits
        ]
        or None,
    }
    write_toml(path, _SceneFile.model_validate(content))
