"""A terrain under a town: graded for its streets, and let down out of sight beneath its ground."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage, sparse
from scipy.sparse import csgraph, linalg

from scenes.city.mapped.land_use import LandUse
from scenes.city.maps.areas import SEA, StreetMap
from scenes.city.maps.ways import Way, number_nodes
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.proxy.sculpting import canopy
from scenes.terrain.clearing import Clearing, Raster
from scenes.terrain.noise import smoothstep

BLEND_METRES = 180.0  # round a town, over which the terrain becomes its own again
_CELL_METRES, _MOST_CELLS = 3.0, 1600
_QUAY_METRES = 1.8
_SHORE = (30.0, 0.08, 0.9)  # metres back from the sea, the slope up to there, and the slope beyond
# Along a street: its samples, and the bumps that it ignores.
_STEP_METRES, _EVEN_METRES = (
    10.0,
    40.0,
)
_BANK_METRES = 7.0  # beside a street, over which its level meets the slope
_SINKING = (0.45, 30.0)  # for each metre into the town, and at most
_SEA_BED = (0.12, 14.0)  # its slope and its depth
_STILL_METRES = 4.0  # water whose banks differ by less is level


def bare_heights(land: Proxy, x: Any, y: Any) -> NDArray[np.float64]:
    at = [np.interp(axis, land.axis, np.arange(len(land.axis))) for axis in (y, x)]
    return np.asarray(
        ndimage.map_coordinates(land.heights - canopy(land.labels), at, mode="nearest")
    )


def _mask(shapes: Iterable[Any], reach: float, side: int) -> NDArray[np.bool_]:
    image = Image.new("1", (side, side))
    pen = ImageDraw.Draw(image)
    parts = shapely.get_parts(shapely.get_parts(list(shapes)))
    for part in sorted(
        parts[shapely.area(parts) > 0], key=lambda part: -shapely.Polygon(part.exterior).area
    ):
        for hole, ring in enumerate(shapely.get_rings(part)):
            pen.polygon(
                ((shapely.get_coordinates(ring) + reach) * side / (2 * reach)).ravel().tolist(),
                not hole,
            )
    return np.array(image)


def _metres_to(mask: NDArray[np.bool_], cell: float) -> NDArray[np.float64]:
    return np.asarray(ndimage.distance_transform_edt(~mask) * cell if mask.any() else mask + 1e6)


def grade(land: Proxy, streets: StreetMap, use: LandUse, reach: float) -> tuple[Raster, Clearing]:
    """The heights of the town's ground, and what the terrain has to do for it."""
    side = min(int(2 * reach / _CELL_METRES), _MOST_CELLS)
    cell = 2 * reach / side
    x, y = np.meshgrid(*[(np.arange(side) + 0.5) * cell - reach] * 2)
    natural, level = bare_heights(land, x, y), land.water_level
    sea, town = _mask([use.sea], reach, side), _mask([use.outline], reach, side)
    town &= ~sea
    inland, offshore, outside = (
        _metres_to(sea, cell),
        _metres_to(~sea, cell),
        _metres_to(town, cell),
    )

    # The map's coast is the true one: coarse data have roofs and cliffs spread out over the quays.
    back, gentle, steep = _SHORE
    highest = (
        level
        + _QUAY_METRES
        + gentle * np.minimum(inland, back)
        + steep * np.maximum(inland - back, 0)
    )
    heights = np.minimum(np.maximum(natural, level + _QUAY_METRES), highest)
    heights = _with_streets(ndimage.gaussian_filter(heights, 6 / cell), streets, reach)
    for shape, cover in use.areas:
        if cover.material == "water" and cover is not SEA:
            heights = _with_still_water(heights, shape, reach)

    inside = _metres_to(~town, cell)
    sunk = np.minimum(
        0.1 + _SINKING[0] * np.maximum(inside - 1.5 * cell, 0), _SINKING[1]
    ) * smoothstep(outside, 6, 0)
    wanted = np.where(town & (inland < 14), level - 2, heights - sunk)
    # Away from the map's coast, the terrain's own water stays.
    wanted = np.where(~town & (natural < level) & (inland > 60), natural, wanted)
    wanted = np.where(sea, level - np.minimum(2 + _SEA_BED[0] * offshore, _SEA_BED[1]), wanted)
    weight = np.maximum(smoothstep(outside, BLEND_METRES, 10), smoothstep(inland, 60, 10))
    weight *= smoothstep(np.maximum(np.abs(x), np.abs(y)), reach - cell, reach - BLEND_METRES / 2)
    maps = (Raster(one.astype(np.float32), reach) for one in (heights, wanted, weight, outside < 4))
    return next(maps), Clearing(*maps)


def _street_profiles(ways: list[Way], land: Raster) -> Iterator[tuple[Way, NDArray[Any]]]:
    """Each one's height at its points: near the land's, but even along the network."""
    nodes, count = number_nodes([way.points for way in ways])
    heights, lengths = (
        np.zeros(count),
        np.concatenate([np.diff(way.stations) for way in ways]) + 0.1,
    )
    for way, own in zip(ways, nodes, strict=True):
        heights[own] = land.at(way.points)
    pairs = np.concatenate([own[:-1] for own in nodes]), np.concatenate([own[1:] for own in nodes])
    links = sparse.csr_array((_EVEN_METRES**2 / lengths, pairs), (count, count))
    weights = np.bincount(np.append(*pairs), np.tile(lengths / 2, 2), count)
    system = csgraph.laplacian(links + links.T) + sparse.diags(weights)
    even = linalg.spsolve(system.tocsc(), weights * heights)
    return ((way, even[own]) for way, own in zip(ways, nodes, strict=True))


def _with_streets(heights: NDArray[Any], streets: StreetMap, reach: float) -> NDArray[Any]:
    """Each is level from side to side."""
    ways = [
        way.divided(_STEP_METRES) for way in streets.ways if way.on_ground and way.kind != "path"
    ]
    if not ways:
        return heights
    (halves, levels), cell = np.zeros((2, *heights.shape)), 2 * reach / len(heights)
    for way, profile in _street_profiles(ways, Raster(heights, reach)):
        stations = np.arange(0, way.stations[-1], cell / 2)
        points = (way.at(stations)[0] + complex(reach, reach)) / cell
        cells = points.imag.astype(int), points.real.astype(int)
        halves[cells] = way.width / 2 + way.pavement + cell / 2
        levels[cells] = np.interp(stations, way.stations, profile)
    away, nearest = ndimage.distance_transform_edt(halves == 0, return_indices=True)
    share = smoothstep(away * cell - halves[tuple(nearest)], _BANK_METRES, 0)
    return np.asarray(
        ndimage.gaussian_filter(heights + share * (levels[tuple(nearest)] - heights), 0.8)
    )


def _with_still_water(heights: NDArray[Any], shape: Any, reach: float) -> NDArray[Any]:
    """A lake is level. A river keeps its fall."""
    cell = 2 * reach / len(heights)
    low, high = (
        ((np.reshape(shape.bounds, (2, 2)) + reach) / cell + [[-2], [3]])
        .clip(0, len(heights))
        .astype(int)
    )
    box = np.s_[low[1] : high[1], low[0] : high[0]]
    y, x = (np.mgrid[box] + 0.5) * cell - reach
    wet = shapely.contains_xy(shape.buffer(1.5 * cell, quad_segs=2), x, y)
    own = heights[box][wet]
    if len(own) and (np.ptp(own) < _STILL_METRES or shape.length**2 < 60 * shape.area):
        heights[box][wet] = np.median(own)
    return heights
