"""A baked city in one file: a zip of NumPy arrays, with no pickle. See `docs/formats.md`."""

import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Geometry
from scenes.city._layout import Arrays, Layout, geometry_arrays, geometry_from
from scenes.city._placed import PlacedProps
from scenes.city._settings import WallEdit
from scenes.city._sources import Source
from scenes.city._view import CityView
from synthesis import InputError, atomic_path, check_writable
from synthesis.facade import CutTables, FacadeHints, Pin

_FORMAT, _VERSION = "cutscape city", 1
_LARGEST_BYTES = 16_000_000_000
PICTURES = ("materials", "countryside", "foliage", "clouds")


@dataclass(frozen=True, eq=False)
class Baked:
    """All that drawing and editing a city takes."""

    seed: int
    edits: tuple[WallEdit, ...]
    sources: list[Source]
    layout: Layout
    pictures: Arrays
    props: PlacedProps
    tables: CutTables
    view: CityView
    quality: str | None
    enriched: list[NDArray[np.uint8]]  # each source, enlarged; or none


def write_baked(path: Path, baked: Baked) -> None:
    check_writable(path)
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "seed": baked.seed,
        "view": vars(baked.view),
        "quality": baked.quality,
        "edits": [
            {"at": e.at, "seed": e.seed, "pins": [vars(pin) for pin in e.pins]} for e in baked.edits
        ],
        "sources": [
            vars(source) | {"pixels": None, "hints": vars(source.hints)} for source in baked.sources
        ],
    }
    groups = {
        "sources": {str(number): source.pixels for number, source in enumerate(baked.sources)},
        "enriched": {str(number): pixels for number, pixels in enumerate(baked.enriched)},
        "layout": baked.layout.arrays,
        "pictures": baked.pictures,
        "props": geometry_arrays("mesh", baked.props.geometry) | {"textures": baked.props.textures},
        "tables": baked.tables.in_order().to_arrays(),
    }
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
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _LARGEST_BYTES:
                raise ValueError("it unpacks to more than any city")
            header = json.loads(archive.read("city.json"))
            if header["format"] != _FORMAT:
                raise ValueError(f"it is a {header['format']}")
            if header["version"] != _VERSION:
                raise InputError(
                    f"{path}: is version {header['version']}, which this release does not read; "
                    "upgrade Cutscape"
                )
            groups: dict[str, Arrays] = {}
            for name in archive.namelist():
                if name.endswith(".npy"):
                    group, _, key = name.removesuffix(".npy").partition("/")
                    with archive.open(name) as member:
                        groups.setdefault(group, {})[key] = np.lib.format.read_array(
                            member, allow_pickle=False
                        )
        return _assemble(header, groups)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(f"{path}: not a baked city, or a damaged one ({error})") from None


def _assemble(header: dict[str, Any], groups: dict[str, Arrays]) -> Baked:
    sources = [
        Source(
            **entry
            | {
                "pixels": groups["sources"][str(n)],
                "hints": FacadeHints(**entry["hints"]),
                "storeys": tuple(entry["storeys"]),
            }
        )
        for n, entry in enumerate(header["sources"])
    ]
    edits = tuple(
        WallEdit(tuple(e["at"]), e["seed"], tuple(Pin(**pin) for pin in e["pins"]))
        for e in header["edits"]
    )
    layout = Layout.from_arrays("baked", groups["layout"])
    props = PlacedProps(geometry_from(groups["props"], "mesh"), groups["props"]["textures"])
    tables = CutTables.from_arrays(groups["tables"])
    for geometry in (*layout.meshes.values(), props.geometry):
        _check(geometry)
    _within(layout.walls["source"], len(sources), "a wall's source")
    _within(layout.panels["wall"], len(layout.walls), "a panel's wall")
    if len(tables.records) != 3 * len(layout.walls) or len(layout.panels) != len(
        layout.meshes["walls"].tops
    ):
        raise ValueError("its walls and facades do not match")
    pictures = {name: groups["pictures"][name] for name in PICTURES}
    plain = np.tile(np.array((1, 1, 0), np.float32), (len(pictures["materials"]) + 1, 1))
    pictures["mappings"] = groups["pictures"].get("mappings", plain)
    pictures["methods"] = groups["pictures"].get("methods", np.array([], str))
    if pictures["mappings"].shape != plain.shape:
        raise ValueError("its materials and their mappings do not match")
    return Baked(
        int(header["seed"]),
        edits,
        sources,
        layout,
        pictures,
        props,
        tables,
        CityView(**header["view"]),
        header["quality"],
        _enriched(groups["enriched"], sources) if "enriched" in groups else [],
    )


def _enriched(arrays: Arrays, sources: list[Source]) -> list[NDArray[np.uint8]]:
    layers = [arrays[str(number)] for number in range(len(sources))]
    zoom = max(len(layers[0]) // len(sources[0].pixels), 1)
    for layer, source in zip(layers, sources, strict=True):
        height, width, channels = source.pixels.shape
        if (layer.shape, layer.dtype) != ((zoom * height, zoom * width, channels), np.uint8):
            raise ValueError("its enriched sources do not match the plain ones")
    return layers


def _within(indices: NDArray[Any], count: int, what: str) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        raise ValueError(f"{what} is out of range")


def _check(geometry: Geometry) -> None:
    """Wrong indices would reach the graphics driver."""
    _within(geometry.triangles, len(geometry.vertices), "a triangle's corner")
    _within(geometry.starts, len(geometry.triangles) + 1, "an item's triangle")
    if {len(geometry.starts) - 1, len(geometry.tops), len(geometry.ranges)} != {
        len(geometry.spheres)
    }:
        raise ValueError("a mesh's items do not match")
