"""The arrays of a baked city: what each must be, and reading them without trusting the file.

Their indices reach kernels and the graphics driver, which check nothing.
"""

import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from assets.facades.maps import MOST_FITTINGS, MOST_ROOMS, FacadeMaps, Fitting, Room
from assets.materials import MATERIAL_METRES
from assets.street.catalogue import KINDS
from engine import Geometry
from engine.scene.model import MODEL_VERTEX
from scenes.city.geometry import trees, walls
from scenes.city.geometry.faces import SOLID_VERTEX
from scenes.city.geometry.things import NO_THINGS, THING
from scenes.city.layout import FURTHER_MESHES, MESHES, Arrays, Layout
from scenes.city.traffic.network import Network
from scenes.io.toml_file import MOST_TABLES
from scenes.landscape.proxy.proxy import LABELS
from synthesis.facade import MAX_SIDE, CutTables

_Form = tuple[Any, tuple[int | range, ...]]  # a dtype, and each side or the range that it lies in

_SIDE, _ROWS, _TEXELS = range(1, 16_385), range(100_000_001), range(1, 2**24 + 1)
_SAMPLES = range(2, 2201)  # of a terrain
_FARTHEST = 1e9
_LAYERS = len(MATERIAL_METRES)
_VERTICES = {
    "walls": walls.WALL_VERTEX,
    "foliage": trees.LEAF_VERTEX,
    **{name: [*SOLID_VERTEX, ("road", "f4", 4)] for name in ("roads", "lanes")},
}


def _mesh_forms(name: str, vertex: Any) -> dict[str, _Form]:
    return {
        f"{name}_vertices": (vertex, (_ROWS,)),
        f"{name}_triangles": ("u4", (_ROWS, 3)),
        f"{name}_starts": ("i8", (_ROWS,)),
        f"{name}_spheres": ("f4", (_ROWS, 4)),
        f"{name}_tops": ("f4", (_ROWS,)),
        f"{name}_ranges": ("f4", (_ROWS, 2)),
    }


_PATH: _Form = ("f8", (range(1, MOST_TABLES + 1), 7))
_FORMS: dict[str, _Form] = {  # a name that is not here has the form of its group
    "sources": ("u1", (_SIDE, _SIDE, 4)),
    "enriched": ("u1", (_SIDE, _SIDE, 4)),
    "source_surface": ("u1", (_SIDE, _SIDE, 4)),
    "source_bare": ("u1", (range(16_385), range(16_385), 4)),
    "source_fittings": ("f4", (range(MOST_FITTINGS + 1), 6)),
    "source_rooms": ("f4", (range(MOST_ROOMS + 1), 5)),
    "view": ("f8", (range(1, MOST_TABLES + 1), range(7, 19))),
    "layout": _PATH,
    "layout/walls": (walls.WALL, (_TEXELS,)),
    "layout/panels": (walls.PANEL, (_TEXELS,)),
    "layout/ground_map": ("u1", (_SIDE, _SIDE, 4)),
    "layout/things": (THING, (_ROWS,)),
    "layout/walks": ("f4", (_ROWS, 4)),
    "layout/tour_hours": ("f8", (range(1, MOST_TABLES + 1),)),
    "layout/traffic_links": ("i4", (_ROWS, 7)),
    "layout/traffic_measures": ("f8", (_ROWS, 4)),
    "layout/traffic_points": ("f4", (_ROWS, 5)),
    "layout/traffic_conflicts": ("i4", (_ROWS,)),
    "layout/measures": ("f8", (3,)),
    "layout/terrain_axis": ("f8", (_SAMPLES,)),
    "layout/terrain_heights": ("f8", (_SAMPLES, _SAMPLES)),
    "layout/terrain_labels": ("u1", (_SAMPLES, _SAMPLES)),
    "layout/terrain_spheres": ("f8", (range(5001), 4)),
    "layout/terrain_measures": ("f8", (4,)),
    "layout/terrain_grading": ("f4", (4, _SAMPLES, _SAMPLES)),
    "pictures/style_photo": ("u1", (_SIDE, _SIDE, 3)),
    "pictures/style_labels": ("u1", (_SIDE, _SIDE, 3)),
    "pictures/materials": ("u1", (_LAYERS, _SIDE, _SIDE, 4)),
    "pictures/countryside": ("u1", (1, _SIDE, _SIDE, 4)),
    "pictures/foliage": ("u1", (_SIDE, _SIDE, 4)),
    "pictures/clouds": ("u1", (_SIDE, _SIDE, 2)),
    "pictures/mappings": ("f4", (_LAYERS + 1, 3)),
    "pictures/methods": ("U", (range(_LAYERS + 2),)),
    "props/textures": ("u1", (range(1, 257), _SIDE, _SIDE, 4)),
    "models/vertices": (MODEL_VERTEX, (_ROWS,)),
    "models/uv": ("f4", (_ROWS, 2)),
    "models/transforms": ("f8", (_ROWS, 4, 3)),
    "model_pictures": ("u1", (_SIDE, _SIDE, 4)),
    "tables/records": ("f4", (_TEXELS, 4)),
    "tables/strips": ("f4", (_TEXELS, 4)),
    "tables/cuts": ("u1", (_TEXELS, 4)),
    **_mesh_forms("props/mesh", SOLID_VERTEX),
}
for _name in (*MESHES, *FURTHER_MESHES):
    _FORMS |= _mesh_forms(f"layout/{_name}", _VERTICES.get(_name, SOLID_VERTEX))


def read_groups(archive: zipfile.ZipFile) -> dict[str, Arrays]:
    """Each `GROUP/NAME.npy`. Raises `ValueError`, before reading any, if one is out of form."""
    members = {}
    for member in archive.infolist():
        if (name := member.filename.removesuffix(".npy")) != member.filename:
            with archive.open(member) as file:
                if _is_known(name, file, member.file_size):
                    members[name] = member
    groups: dict[str, Arrays] = {}
    for name, member in members.items():
        with archive.open(member) as file:
            array = np.lib.format.read_array(file, allow_pickle=False)
        for values in [array[field] for field in array.dtype.names or ()] or [array]:
            # An item that is drawn at any distance has an infinite range.
            if values.dtype.kind == "f" and values.size and not name.endswith("_ranges"):
                _require(-_FARTHEST < values.min() <= values.max() < _FARTHEST, f"{name}'s numbers")
        group, _, key = name.partition("/")
        groups.setdefault(group, {})[key] = np.ascontiguousarray(array)
    return groups


def _is_known(name: str, file: IO[bytes], size: int) -> bool:
    npy = np.lib.format
    first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise ValueError(f"{name} is pickled, which is never read")
    if not (form := _FORMS.get(name) or _FORMS.get(name.partition("/")[0])):
        return False
    kind, sides = form
    fits = len(shape) == len(sides) and all(
        side in allowed if isinstance(allowed, range) else side == allowed
        for side, allowed in zip(shape, sides, strict=True)
    )
    if not fits or (dtype.kind != "U" if kind == "U" else dtype != np.dtype(kind)):
        raise ValueError(f"{name} has the wrong type or size, {shape}")
    if file.tell() + math.prod(shape) * dtype.itemsize != size:
        raise ValueError(f"{name} is not as long as it says")
    return True


def check_geometry(geometry: Geometry) -> None:
    items, starts = len(geometry.spheres), geometry.starts
    _require(len(starts) - 1 == len(geometry.tops) == len(geometry.ranges) == items, "its items")
    _require(_within(geometry.triangles, len(geometry.vertices)), "a triangle's corners")
    ends = (starts[0], starts[-1]) == (0, len(geometry.triangles))
    _require(ends and (starts[:-1] <= starts[1:]).all(), "an item's triangles")


def check_layout(layout: Layout, sources: int) -> None:
    for geometry in layout.meshes.values():
        check_geometry(geometry)
    walls, mesh = layout.walls, layout.meshes["walls"]
    _require(layout.reach >= 1 and (layout.clearance >= 0 or layout.on_terrain), "its measures")
    _require(_within(walls["source"], sources), "a wall's source")
    _require(_within(walls["size"] - 1, MAX_SIDE), "a wall's size")
    _require(_within(mesh.vertices["facade"], len(walls)), "a wall's facade")
    _require(len(layout.panels) == len(mesh.tops), "its panels")
    _require(np.array_equal(np.unique(layout.panels["wall"]), np.arange(len(walls))), "its panels")
    for name in layout.meshes.keys() & {"solids", "ground", "roads", *FURTHER_MESHES}:
        _require(_within(layout.meshes[name].vertices["tint"][:, 3], _LAYERS), "a face's material")
    _require(_within(layout.arrays.get("things", NO_THINGS)["kind"], len(KINDS)), "a model's kind")
    network = Network.from_arrays(layout.arrays)
    _require(network is None or network.is_sound(), "its traffic")
    if layout.on_terrain:
        _check_terrain(layout.arrays)


def check_maps(maps: FacadeMaps, pixels: NDArray[np.uint8]) -> None:
    bare = maps.bare if maps.bare.size else pixels
    _require(maps.surface.shape == bare.shape == pixels.shape, "the size of a source's maps")
    for things, kinds in ((maps.fittings, Fitting), (maps.rooms, Room)):
        boxes = things[:, 2:4] > things[:, :2]
        _require(boxes.all() and np.isin(things[:, 4], list(kinds)).all(), "a source's maps")


def _check_terrain(arrays: Arrays) -> None:
    axis, heights, labels, spheres, measures, grading = (
        arrays[f"terrain_{name}"]
        for name in ("axis", "heights", "labels", "spheres", "measures", "grading")
    )
    square = (
        heights.shape == labels.shape == (len(axis),) * 2 and grading.shape[1] == grading.shape[2]
    )
    _require(square and np.diff(axis).min() > 1e-6 and _within(labels, len(LABELS)), "its terrain")
    _, spacing, half_width, reach = measures
    known = spacing == 0 or (spacing > 0 and 1 <= half_width <= axis[-1])
    _require(known and reach >= 1 and (spheres[:, 3] > 0.01).all(), "its terrain's measures")


def check_tables(tables: CutTables, walls: int, sources: int) -> None:
    _require(len(tables.records) == 3 * walls, "the count of its facades")
    lists, facades, sizes = tables.records.reshape(-1, 3, 4).swapaxes(0, 1)
    starts, cells = lists[:, ::2], facades[:, :2] * lists[:, 1::2]
    _require(_within(starts, len(tables.strips)), "a facade's strips")
    _require(_within(starts + cells - 0.5, len(tables.strips), -1), "a facade's strips")
    densities = np.append(lists[:, 1::2][starts > 0], facades[:, 3])
    _require(((densities > 1e-6) & (densities <= 1)).all(), "a facade's strips")
    _require(_within(facades[:, 2], sources), "a facade's source")
    _require(_within(np.hstack([facades[:, :2], sizes]), 2 * MAX_SIDE, 1), "a facade's size")
    _require(_within(tables.strips[:, 1], len(tables.cuts)), "a strip's cut")


def _within(values: NDArray[Any], end: int, start: int = 0) -> bool:
    return not values.size or bool(start <= values.min() <= values.max() < end)


def _require(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"out of range: {what}")
