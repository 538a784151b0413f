"""A baked city as a zip of NumPy arrays, with no pickle. See `docs/reference/formats.md`."""

import json
import zipfile
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field

from assets.facades.maps import FacadeMaps
from engine import CameraPath
from engine.scene.model import Instances
from scenes.city.io import baked_props
from scenes.city.io.baked_arrays import check_layout, check_maps, check_tables, read_groups
from scenes.city.layout import MESHES, Arrays, Layout
from scenes.city.settings import MOST_BUILDINGS, MOST_PROPS, PATHS, WallEdit
from scenes.city.sources.source import Source
from scenes.city.view import CityView
from scenes.io.cameras.arrays import path_from_rows, path_rows
from scenes.io.file_model import FileModel, Metres, Place, validated
from scenes.io.lighting_table import LightingTable, lighting_from
from scenes.io.text import decode, parse_json
from synthesis import InputError, atomic_path, check_writable
from synthesis.facade import CutTables, FacadeHints, Pin

_FORMAT = "cutscape city"
_VERSIONS = (1, 2, 3)  # a city is written as the first that can hold it
_MOST_BYTES = 8_000_000_000  # unpacked
_MOST_HEADER_BYTES = 32_000_000
_MOST_MEMBERS = 1000
_PICTURES = ("materials", "countryside", "foliage", "clouds")
_STYLE = ("style_photo", "style_labels")
_Count = Annotated[int, Field(ge=0, le=10**9)]


class _SourceEntry(FileModel):
    name: str
    pixels: None
    texels_per_metre: float = Field(ge=1, le=10_000)
    hints: FacadeHints
    storeys: tuple[int, int]
    own_storeys: _Count
    pitched: bool
    mask_is_exact: bool


class _EditEntry(FileModel):
    at: tuple[Metres, Metres, Metres]
    seed: int
    pins: tuple[Pin, ...]


class _Header(FileModel):
    model_config = ConfigDict(extra="ignore")  # a later release may add keys

    version: Literal[1, 2, 3]
    seed: int
    view: CityView
    quality: Literal["low", "medium", "high"] | None
    lighting: LightingTable | None = None
    path: str = "tour"
    origin: Place | None = None
    credit: str | None = Field(default=None, max_length=200)
    edits: list[_EditEntry]
    sources: list[_SourceEntry] = Field(min_length=1, max_length=256)
    models: list[baked_props.ModelEntry] = Field(default_factory=list, max_length=MOST_PROPS)


@dataclass(frozen=True, eq=False)
class Baked:
    """All that drawing and editing a city takes."""

    seed: int
    edits: tuple[WallEdit, ...]
    sources: list[Source]
    layout: Layout
    pictures: Arrays
    props: tuple[Instances, ...]
    tables: CutTables
    view: CityView
    quality: str | None
    enriched: list[NDArray[np.uint8]]  # each source, enlarged; or none
    path: str | CameraPath
    origin: tuple[float, float] | None
    credit: str | None


def write_baked(path: Path, baked: Baked) -> None:
    check_writable(path)
    second = bool(baked.props) or baked.layout.on_terrain or len(baked.layout.meshes) > len(MESHES)
    version = 3 if "things" in baked.layout.arrays else 1 + second
    header: dict[str, Any] = {
        "format": _FORMAT,
        "version": version,
        "seed": baked.seed,
        "view": {k: v for k, v in vars(baked.view).items() if k != "lighting" and v != ()},
        "quality": baked.quality,
        "path": baked.path if isinstance(baked.path, str) else "tour",
        "edits": [
            {"at": e.at, "seed": e.seed, "pins": [vars(pin) for pin in e.pins]} for e in baked.edits
        ],
        "sources": [
            source.contents() | {"pixels": None, "hints": vars(source.hints)}
            for source in baked.sources
        ],
    }
    groups: dict[str, Arrays] = {
        "sources": {str(number): source.pixels for number, source in enumerate(baked.sources)},
        "enriched": {str(number): pixels for number, pixels in enumerate(baked.enriched)},
        "layout": baked.layout.arrays,
        "pictures": baked.pictures,
        "props": {} if version > 1 else baked_props.no_props_of_version_1(),
        "tables": baked.tables.in_order().to_arrays(),
        "view": {} if isinstance(baked.path, str) else {"path": path_rows(baked.path)},
    }
    for number, source in enumerate(baked.sources):
        for name, array in vars(source.maps()).items() if source.load_maps else ():
            groups.setdefault(f"source_{name}", {})[str(number)] = array
    if lighting := LightingTable.of(baked.view.lighting):
        header["lighting"] = lighting.model_dump(mode="json")
    header |= {key: value for key in ("origin", "credit") if (value := getattr(baked, key))}
    if baked.props:
        header["models"], models = baked_props.pack_props(baked.props)
        groups |= models
    with (
        atomic_path(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        # Unlike `writestr`, `open` records no time, so one city is always the same bytes.
        with archive.open("city.json", "w") as member:
            member.write(json.dumps(header, indent=1).encode())
        for group, arrays in groups.items():
            for name, array in sorted(arrays.items()):
                with archive.open(f"{group}/{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def read_baked(path: Path) -> Baked:
    """Nothing is unpacked to the disk."""
    try:
        with zipfile.ZipFile(path) as archive:
            header = _read_header(path, archive)
            return _assemble(header, read_groups(archive))
    except (InputError, MemoryError):
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except Exception as error:  # zipfile, its codecs and NumPy's header parser each have their own
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        cause = " ".join(cause.split())
        raise InputError(f"{path}: not a baked city, or a damaged one ({cause:.200})") from None


def _read_header(path: Path, archive: zipfile.ZipFile) -> _Header:
    members = {member.filename: member.file_size for member in archive.infolist()}
    if sum(members.values()) > _MOST_BYTES:
        raise InputError(f"{path}: unpacks to over the limit of {_MOST_BYTES / 1e9:g} GB")
    if members["city.json"] > _MOST_HEADER_BYTES or len(archive.infolist()) > _MOST_MEMBERS:
        raise ValueError("it holds more than any city")
    with archive.open("city.json") as file:
        values = parse_json(path, decode(path, file.read(_MOST_HEADER_BYTES)))
    if values["format"] != _FORMAT:
        raise ValueError(f"it is a {values['format']}")
    if values["version"] not in _VERSIONS:
        raise InputError(
            f"{path}: is version {values['version']!r:.20}, which this release does not read; "
            "upgrade Cutscape"
        )
    return validated(path, _Header, values)


def _assemble(header: _Header, groups: dict[str, Arrays]) -> Baked:
    sources = [_source(entry, groups, str(number)) for number, entry in enumerate(header.sources)]
    layout = Layout.from_arrays("baked", groups["layout"])
    props = (
        baked_props.props_of_version_1(groups["props"])
        if header.version == 1
        else baked_props.unpack_props(header.models, groups)
    )
    tables = CutTables.from_arrays(groups["tables"])
    check_layout(layout, len(sources))
    check_tables(tables, len(layout.walls), len(sources))
    if not 1 <= layout.buildings <= MOST_BUILDINGS or header.path not in PATHS:
        raise ValueError("its count of buildings, or its path, is impossible")
    if min(min(source.pixels.shape[:2]) for source in sources) < 8:
        raise ValueError("a source is too small")
    pictures = {
        name: groups["pictures"][name] for name in (*_PICTURES, *_STYLE * layout.on_terrain)
    }
    plain = np.tile(np.array((1, 1, 0), np.float32), (len(pictures["materials"]) + 1, 1))
    pictures["mappings"] = groups["pictures"].get("mappings", plain)
    pictures["methods"] = groups["pictures"].get("methods", np.array([], str))
    return Baked(
        header.seed,
        tuple(WallEdit(**dict(edit)) for edit in header.edits),
        sources,
        layout,
        pictures,
        props,
        tables,
        replace(header.view, lighting=lighting_from(header.lighting)),
        header.quality,
        _enriched(groups["enriched"], sources) if "enriched" in groups else [],
        path_from_rows(groups["view"]["path"]) if "view" in groups else header.path,
        header.origin,
        header.credit,
    )


def _source(entry: _SourceEntry, groups: dict[str, Arrays], number: str) -> Source:
    source = replace(Source(**dict(entry)), pixels=groups["sources"][number])
    if number not in groups.get("source_surface", ()):
        return source
    maps = FacadeMaps(*(groups[f"source_{field.name}"][number] for field in fields(FacadeMaps)))
    check_maps(maps, source.pixels)
    return replace(source, load_maps=partial(replace, maps))


def _enriched(arrays: Arrays, sources: list[Source]) -> list[NDArray[np.uint8]]:
    layers = [arrays[str(number)] for number in range(len(sources))]
    zoom = max(len(layers[0]) // len(sources[0].pixels), 1)
    for layer, source in zip(layers, sources, strict=True):
        height, width, channels = source.pixels.shape
        if (layer.shape, layer.dtype) != ((zoom * height, zoom * width, channels), np.uint8):
            raise ValueError("its enriched sources do not match the plain ones")
    return layers
