"""A place's land, water, woods and sky as glTF nodes.

They are laid out in rings round the camera, each wider than the last, so that triangles and texels
look about equally large from there at any distance. glTF has no haze, so it is baked in: as
emitted light, over colours that are dimmed to match.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from engine import Gpu
from scenes.io.gltf_writer import CLAMPED, GltfWriter, Surface
from scenes.landscape.anchored.materials import tree_colours
from scenes.landscape.anchored.outdoors import Outdoors
from scenes.landscape.export.baking import PlaceBaker
from scenes.landscape.place.place import Place
from scenes.landscape.place.solids import SOLID_VERTEX
from scenes.vegetation import gltf_trees
from scenes.vegetation.culling import HEIGHT, NUMBER, RADIUS, RANK
from scenes.vegetation.library import FIRST
from synthesis import linear_to_srgb

_Floats = NDArray[np.float64]
_CHART = [("chart", "f4", 2)]
_SECTORS, _RINGS, _COLUMNS, _ROWS = 4, 2, 192, 320  # tiles, and the quads of each
_LEAST_SCALE_METRES = 30.0
_DOME_REACHES = 2.5  # of the land's own
_SHARES = {"sky": 0.08, "trees": 0.1, "solids": 0.25}  # of the texels, at most
_LARGEST_SIDE = 4096
_WHOLE_TREES, _CARD_TREES, _WOODS = 1500, 60_000, 12
_MARGIN_TEXELS = 1.5


@dataclass(frozen=True, eq=False)
class _Rings:
    """At `v` from 0 to 1, the radius is `scale * sinh(rate * v)`. `u` is the share of a turn."""

    eye: _Floats
    scale: float
    reach: float

    def points(self, u: _Floats, v: _Floats) -> _Floats:
        """`(V, U, 2)`."""
        radii = self.scale * np.sinh(math.asinh(self.reach / self.scale) * v)
        ways = np.column_stack([np.sin(2 * np.pi * u), np.cos(2 * np.pi * u)])
        return np.asarray(self.eye[:2] + radii[:, None, None] * ways)


def add_land(
    gpu: Gpu, writer: GltfWriter, place: Place, air: Outdoors, eyes: _Floats, texels: float
) -> list[int]:
    """For a camera that goes through `eyes`, `(N, 3)`, with at most that many texels."""
    grid, eye, limit = place.relief.grid, eyes.mean(axis=0), writer.texels + texels
    scale = max(float(np.linalg.norm(eyes - eye, axis=1).max()), _LEAST_SCALE_METRES)
    rings = _Rings(eye, scale, _DOME_REACHES * (grid.reach + math.hypot(*eye[:2] - grid.centre)))
    writer.shrink = min(math.sqrt(_SHARES["trees"] * texels / gltf_trees.TEXELS), 1.0)
    nodes = writer.add_group("Woods", list(_add_woods(writer, place, air, eyes)))
    writer.shrink, baker = 1.0, PlaceBaker(gpu, place, air, eye)
    try:
        nodes += [_add_sky(writer, baker, rings, _SHARES["sky"] * texels)]
        if len(place.solids[1]):
            nodes += [_add_solids(writer, baker, place, _SHARES["solids"] * texels)]
        tiles = _add_terrain(writer, baker, place, air, rings, limit - writer.texels)
        nodes += writer.add_group("Terrain", list(tiles))
    finally:
        baker.release()
    if place.relief.heights.min() < place.water_level:
        nodes += [_add_water(writer, place, air, rings)]
    return nodes


def _haze(air: Outdoors, eye: _Floats, points: _Floats) -> tuple[_Floats, _Floats]:
    """The share of light that gets through, and what is added: `shaders/lib/haze.glsl`."""
    haze, away = air.haze, np.linalg.norm(points - eye, axis=-1, keepdims=True) + 1e-3
    height = np.maximum((points[..., 2:] + eye[2]) / 2 - haze.base, 0)
    depth = haze.extinction * np.exp(-height / haze.scale_height) * away / (1 + haze.onset / away)
    lost = 1 - np.exp(-depth)
    return 1 - lost, np.minimum(
        air.sky.horizon * (haze.tint + lost**2 * np.subtract(1, haze.tint)) * lost, 1
    )


def _grid_triangles(rows: int, columns: int) -> NDArray[np.intp]:
    """Of that many vertices each way, facing up where rows go outward and columns clockwise."""
    a = (columns * np.arange(rows - 1)[:, None] + np.arange(columns - 1)).ravel()
    return np.column_stack([a, a + columns + 1, a + columns, a, a + 1, a + columns + 1]).reshape(
        -1, 3
    )


def _chart(rows: int, columns: int) -> _Floats:
    return np.dstack(np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows))).reshape(
        -1, 2
    )


def _add_terrain(
    writer: GltfWriter, baker: PlaceBaker, place: Place, air: Outdoors, rings: _Rings, texels: float
) -> Iterator[int]:
    relief, shape = place.relief, (_ROWS + 1, _COLUMNS + 1)
    each = texels / (_SECTORS * _RINGS) - math.prod((side + 3) // 4 for side in shape)
    height = int(min(math.sqrt(each * _ROWS / _COLUMNS), _LARGEST_SIDE))
    size = int(min(each / height, _LARGEST_SIDE)), height
    triangles, chart = _grid_triangles(*shape), _chart(*shape)
    for ring in range(_RINGS):
        for sector in range(_SECTORS):
            # With one more sample on each side, so that the normals agree between tiles.
            u = (sector + np.arange(-1, _COLUMNS + 2) / _COLUMNS) / _SECTORS
            plan = rings.points(u, (ring + np.arange(-1, _ROWS + 2) / _ROWS) / _RINGS)
            points = np.dstack([plan, relief.grid.sample(relief.heights, *plan.transpose(2, 0, 1))])
            normals = np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0))
            normals = (normals + np.array([0, 0, 1e-5]))[1:-1, 1:-1].reshape(-1, 3)
            points = points[1:-1, 1:-1]
            vertices = np.zeros(len(chart), [("position", "f4", 3), *_CHART])
            vertices["position"], vertices["chart"] = points.reshape(-1, 3), chart
            name, (clear, veil) = (
                f"Terrain {ring * _SECTORS + sector + 1}",
                _haze(air, rings.eye, points),
            )
            material = writer.add_material(
                name,
                writer.add_texture(name, baker.albedo(vertices, triangles, size), CLAMPED),
                roughness=1,
                **_veiled(writer, name, veil[::4, ::4]),
            )
            colours = clear.reshape(-1, 1).repeat(3, axis=1)
            land = Surface(material, vertices["position"], normals, chart, colours, triangles)
            yield writer.add_node(name, writer.add_mesh(name, [land]))


def _veiled(writer: GltfWriter, name: str, veil: _Floats) -> dict[str, Any]:
    pixels = np.rint(255 * linear_to_srgb(veil)).astype(np.uint8)
    texture = writer.add_texture(f"{name} haze", pixels, CLAMPED)
    return {"emissiveTexture": {"index": texture}, "emissiveFactor": [1, 1, 1]} | writer.matte()


def _add_solids(writer: GltfWriter, baker: PlaceBaker, place: Place, texels: float) -> int:
    """Each triangle has a square of the texture to itself."""
    corners = place.solids[0][place.solids[1]]
    across = math.ceil(math.sqrt(len(corners)))
    side = int(min(math.sqrt(texels), 2 * _LARGEST_SIDE, 64 * across))
    inset = min(_MARGIN_TEXELS * across / side, 0.25)
    cells = np.column_stack(np.divmod(np.arange(len(corners)), across))[:, None]
    uv = (cells + inset + (1 - 2 * inset) * np.array([(0, 0), (1, 0), (0, 1)])) / across
    # The whole square is drawn, with the triangle's plane carried on to its edges.
    square = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
    a, edges = corners["position"][:, :1], corners["position"][:, 1:] - corners["position"][:, :1]
    quads = np.zeros((len(corners), 4), [*SOLID_VERTEX.descr, *_CHART])
    for name in SOLID_VERTEX.names or ():
        quads[name] = corners[name][:, [0, 1, 2, 1]]
    quads["position"] = a + (square - inset) / (1 - 2 * inset) @ edges
    quads["chart"] = (cells + square) / across
    triangles = (4 * np.arange(len(quads))[:, None] + [0, 1, 2, 2, 1, 3]).reshape(-1, 3)
    texture = writer.add_texture(
        "Rocks", baker.albedo(quads.ravel(), triangles, (side, side)), CLAMPED
    )
    material = writer.add_material("Rocks", texture, roughness=1, doubleSided=True)
    own = corners.ravel()
    rocks = Surface(material, own["position"], own["normal"][:, :3] / 127.5 - 1, uv.reshape(-1, 2))
    return writer.add_node("Rocks", writer.add_mesh("Rocks", [rocks]))


def _add_water(writer: GltfWriter, place: Place, air: Outdoors, rings: _Rings) -> int:
    plan = rings.points(np.linspace(0, 1, 65), np.linspace(0, 1, 17))
    points = np.insert(plan, 2, place.water_level, axis=2).reshape(-1, 3)
    colour = np.minimum(air.grade.water / air.photo.level_light(), 1)
    material = writer.add_material("Water", colour=(*colour, 1), roughness=0.08)
    water = Surface(material, points, triangles=_grid_triangles(*plan.shape[:2]))
    return writer.add_node("Water", writer.add_mesh("Water", [water]))


def _add_sky(writer: GltfWriter, baker: PlaceBaker, rings: _Rings, texels: float) -> int:
    """Unlit, which in Blender also keeps it from shading the land."""
    height = int(min(math.sqrt(texels / 4), _LARGEST_SIDE / 2))
    texture = writer.add_texture("Sky", baker.sky((4 * height, height)), ("repeat", "clamp"))
    chart = _chart(37, 97) * (1, 1.5)  # its last row of texels goes on below the horizon
    turn, down = (chart * (2 * np.pi, np.pi / 2)).T
    ways = np.column_stack([np.sin(down) * np.sin(turn), np.sin(down) * np.cos(turn), np.cos(down)])
    unlit: dict[str, Any] = {writer.uses("KHR_materials_unlit"): {}}
    material = writer.add_material("Sky", texture, extensions=unlit)
    dome = Surface(
        material, rings.reach * ways, -ways, chart, None, _grid_triangles(37, 97)[:, ::-1]
    )
    return writer.add_node("Sky", writer.add_mesh("Sky", [dome]), rings.eye)


def _add_woods(writer: GltfWriter, place: Place, air: Outdoors, eyes: _Floats) -> Iterator[int]:
    """Far off, fewer and wider trees stand for the rest, as they do in a frame."""
    trees = np.vstack([place.land_trees, place.solid_trees])
    trees = trees[trees[:, NUMBER] < FIRST["tussock"]]
    away = KDTree(eyes[:: -(-len(eyes) // 50)]).query(trees[:, :3])[0] + 1
    order, wood = away.argsort(), gltf_trees.GltfTrees(writer, tree_colours(place, air).leaf_gain)
    yield from wood.add_instances(trees[order[:_WHOLE_TREES]], True)
    trees, away = trees[order[_WHOLE_TREES:]], away[order[_WHOLE_TREES:]]
    sizes = (trees[:, HEIGHT] / away) ** 2
    if len(trees) > _CARD_TREES:
        least = np.sort(sizes / (trees[:, RANK] + 1e-6))[-_CARD_TREES]
        trees[:, RADIUS] *= ((sizes / least) ** -0.4).clip(1, 2.6)
        trees = trees[sizes >= least * (trees[:, RANK] + 1e-6)]
    ends = np.linspace(0, len(trees), _WOODS + 1).astype(int)
    for number, (first, end) in enumerate(pairwise(np.unique(ends)), start=1):
        clear, veil = _haze(air, eyes.mean(axis=0), trees[first:end, :3].astype(float))
        yield wood.add_wood(f"Wood {number}", trees[first:end], clear.mean(), veil.mean(axis=0))
