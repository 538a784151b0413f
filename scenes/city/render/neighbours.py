"""The buildings as a map of heights that names their walls, for `shaders/city/neighbours.glsl`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine import DataTable, Geometry, Resources
from engine.gl.uniforms import Sampler, Uniforms

_METRES_A_TEXEL, _LARGEST_SIDE = 1.0, 2048
_DEEPEST_METRES = 25.0  # behind a wall, that is still taken for its building
_OPEN = -1e4  # the height where no building stands
LABEL = "neighbours"


@dataclass(frozen=True, eq=False)
class Neighbours(Uniforms):
    neighbour_map: Sampler
    panels: DataTable


def _side(reach: float) -> int:
    return min(int(2 * reach / _METRES_A_TEXEL), _LARGEST_SIDE)


def neighbour_bytes(panels: int, reach: float) -> int:
    return 8 * _side(reach) ** 2 + DataTable.bytes_for(np.empty((3 * panels, 4), np.float32))


def upload_neighbours(
    resources: Resources, walls: Geometry, panels: NDArray[Any], reach: float
) -> Neighbours:
    """The map covers what the ground map does."""
    heights = resources.texture(LABEL, height_map(panels, reach), smooth=False)
    return Neighbours(heights, DataTable(resources, LABEL, _panel_table(walls, panels)))


def height_map(panels: NDArray[Any], reach: float) -> NDArray[np.float32]:
    """`(S, S, 2)`: the height of the building that stands there, and the nearest panel."""
    side, outline = _side(reach), panels["outline"]
    texel = 2 * reach / side
    start = outline[:, 0] + 1j * outline[:, 1]
    span = outline[:, 2] + 1j * outline[:, 3] - start
    # Walls are marked a little inside, so that two back to back do not share texels.
    counts = np.ceil(2 * np.abs(span) / texel).astype(int)
    order = np.argsort(outline[:, 4], kind="stable")
    owner = order.repeat(counts[order])
    step = np.arange(len(owner)) - (counts[order].cumsum() - counts[order]).repeat(counts[order])
    inward = 1j * span / np.maximum(np.abs(span), 1e-6)
    points = start[owner] + span[owner] * (step + 0.5) / counts[owner] + 0.5 * texel * inward[owner]
    marks = np.full((side, side), -1, np.int32)
    x, y = (((v + reach) / texel).astype(int).clip(0, side - 1) for v in (points.real, points.imag))
    marks[y, x] = owner

    y, x = ndimage.distance_transform_edt(marks < 0, return_distances=False, return_indices=True)
    nearest = marks[y, x]
    axis = ((np.arange(side) + 0.5) * texel - reach).astype(np.float32)
    own = (axis + 1j * axis[:, None] - start[nearest]) / (-1j * inward)[nearest].astype("c8")
    beyond = np.maximum(-own.real, own.real - np.abs(span)[nearest])
    behind = (own.imag > 0) & (own.imag < _DEEPEST_METRES) & (beyond < np.maximum(own.imag, 1))
    # Before a wall that is set back lies the roof of the tier below.
    lower = np.where(panels["solid"] & (panels["base"] > 0), panels["base"], _OPEN)
    before = np.where(np.abs(own.imag) < 4, lower[nearest], _OPEN)
    return np.dstack([np.where(behind, outline[nearest, 4], before), nearest]).astype(np.float32)


def _panel_table(walls: Geometry, panels: NDArray[Any]) -> NDArray[np.float32]:
    """Three texels each: its ends; its floor, its top, and u at its ends; its tint and facade."""
    corners, firsts = walls.vertices[walls.triangles], walls.starts[:-1]
    u, top = corners["uv"][..., 0], panels["outline"][:, 4]
    lowest = corners[firsts, corners["uv"][firsts, :, 1].argmax(axis=1)]
    floor = top - np.maximum(top - lowest["position"][:, 2], 0.1) / lowest["uv"][:, 1].clip(0.01)
    ends = np.minimum.reduceat(u.min(axis=1), firsts), np.maximum.reduceat(u.max(axis=1), firsts)
    look = lowest["tint"][:, :3] / 127.5, panels["wall"]
    table = np.column_stack([panels["outline"][:, :4], floor, top, *ends, *look])
    return table.astype(np.float32).reshape(-1, 4)
