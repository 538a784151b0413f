"""Roofs and the ground as glTF surfaces, and which building each roof belongs to."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from assets.materials import MATERIAL_METRES
from engine import Geometry
from scenes.city.export.region import Region, clipped
from scenes.city.geometry.finishes import finish_table, with_finishes, without_bark
from scenes.city.layout import Arrays, Layout
from scenes.io.gltf_writer import GltfWriter, Surface
from synthesis import linear_to_srgb

_NAMES = (*MATERIAL_METRES, "countryside")
_SEEN_FROM_METRES = 60.0  # exports the level of detail that is drawn from this far
_EAVES_METRES, _LOWEST_ROOF_METRES = 1.5, 2.0
_GROUND = {"ground": "Pavements", "roads": "Roads", "lanes": "Lanes", "water": "Water"}
_MOST_GAIN = 4.0
# A corner is a row of these.
_POSITION, _UV, _TINT, _LAYER = slice(0, 3), slice(3, 5), slice(5, 8), 8


class TiledSurfaces:
    """A sheet of corner tiles is exported whole, and repeats plainly."""

    def __init__(self, writer: GltfWriter, layout: Layout, pictures: Arrays) -> None:
        self._writer, self._layout, self._mappings = writer, layout, pictures["mappings"]
        self._sheets = [*pictures["materials"], *pictures["countryside"]]
        self._solids = with_finishes(layout.meshes["solids"])
        self._material = cache(self._add_material)
        self.texels = sum(sheet.shape[0] * sheet.shape[1] for sheet in self._sheets)

    def solids(self) -> tuple[NDArray[Any], NDArray[np.intp]]:
        """The corners of their triangles; and the building of each, or -1."""
        items = np.flatnonzero(_drawn(self._solids) & without_bark(self._solids))
        counts = np.diff(self._solids.starts)[items]
        corners = _corners(self._solids, items)
        if not len(corners):
            return corners, np.zeros(0, np.intp)
        return corners, _owners(self._layout, corners, np.arange(len(items)).repeat(counts))

    def add_ground(self, region: Region | None, structures: NDArray[Any]) -> list[int]:
        """With `structures`, the solids that belong to no building."""
        meshes, nodes = self._layout.meshes, []
        parts = {
            title: _corners(meshes[name], np.flatnonzero(_drawn(meshes[name])))
            for name, title in (_GROUND | {"land": "Land", "hills": "Hills"}).items()
            if name in meshes
        }
        for title, corners in (parts | {"Structures": structures}).items():
            if title == "Hills" or (title == "Land" and not self._layout.on_terrain):
                corners[..., _LAYER] = len(_NAMES) - 1
            mesh = self._writer.add_mesh(title, list(self.surfaces(clipped(corners, region))))
            nodes += [] if mesh is None else [self._writer.add_node(title, mesh)]
        return nodes

    def surfaces(self, corners: NDArray[Any], origin: Any = 0) -> Iterator[Surface]:
        layers = np.rint(corners[:, 0, _LAYER]).astype(int).clip(max=len(_NAMES) - 1)
        for layer in np.unique(layers).tolist():
            own = corners[layers == layer].reshape(-1, corners.shape[2])
            (material, gain), uv = self._material(layer), own[:, _UV] * self._mappings[layer, :2]
            yield Surface(material, own[:, _POSITION] - origin, None, uv, own[:, _TINT] / gain)

    def _add_material(self, layer: int) -> tuple[int, float]:
        """glTF's tints cannot brighten, so the picture is as much brighter as it can be."""
        light = ((np.arange(256) / 255 + 0.055) / 1.055) ** 2.4
        pixels, name = self._sheets[layer][..., :3], _NAMES[layer].capitalize()
        gain = float(np.clip(1 / light[int(np.percentile(pixels[::4, ::4], 99.8))], 1, _MOST_GAIN))
        levels = np.rint(255 * linear_to_srgb(np.minimum(gain * light, 1))).astype(np.uint8)
        roughness = (
            finish_table(True)[layer, 1] if name != "Asphalt" else 1.0
        )  # or it pales far off
        texture = self._writer.add_texture(name, levels[pixels])
        return self._writer.add_material(name, texture, roughness=roughness), gain


def _drawn(geometry: Geometry) -> NDArray[np.bool_]:
    near, far = geometry.ranges.T
    return np.asarray((near <= _SEEN_FROM_METRES) & (far > _SEEN_FROM_METRES))


def _corners(geometry: Geometry, items: NDArray[np.intp]) -> NDArray[np.float32]:
    chosen = np.isin(np.arange(len(geometry.tops)), items).repeat(np.diff(geometry.starts))
    own = geometry.vertices[geometry.triangles[chosen]]
    tints, layers = (own["tint"][..., :3] / np.float32(127.5)) ** 2, own["tint"][..., 3:]
    return np.concatenate([own["position"], own["uv"], tints, layers], axis=2, dtype=np.float32)


def _owners(layout: Layout, corners: NDArray[Any], items: NDArray[np.intp]) -> NDArray[np.intp]:
    """An item that is off the ground goes to the building whose outline holds most of it."""
    numbers = layout.walls["building"][layout.panels["wall"]]
    order = numbers.argsort(kind="stable")
    buildings, compact = np.unique(numbers[order], return_inverse=True)
    ends = layout.panels["outline"][order, :4].reshape(-1, 2)
    hulls = shapely.convex_hull(shapely.multipoints(ends, indices=compact.repeat(2)))
    tree = shapely.STRtree(shapely.buffer(hulls, _EAVES_METRES, quad_segs=1))
    middles = corners[..., _POSITION].mean(axis=1)
    high = middles[:, 2] > layout.ground(*middles.T[:2]) + _LOWEST_ROOF_METRES
    points = shapely.points(middles[:, :2])
    triangle, hull = tree.query(points[high], "within")
    pairs, votes = np.unique(items[high][triangle] * len(hulls) + hull, return_counts=True)
    item, hull = np.divmod(pairs, len(hulls))
    ranked = np.lexsort((-shapely.area(hulls)[hull], votes))  # the best comes last, and stays
    owners, shares = np.full(items[-1] + 1, -1), np.zeros(items[-1] + 1)
    owners[item[ranked]], shares[item[ranked]] = hull[ranked], votes[ranked]
    counts = np.bincount(items)
    owners[2 * shares < counts] = -1
    # A building that shows only one wall has no outline.
    aloft = (owners < 0) & (np.bincount(items, high) == counts) & (counts > 0)
    firsts = points[np.searchsorted(items, np.flatnonzero(aloft))]
    near, hull = tree.query_nearest(firsts, max_distance=20, all_matches=False)
    owners[np.flatnonzero(aloft)[near]] = hull
    return np.asarray(np.where(owners >= 0, buildings[owners], -1)[items])
