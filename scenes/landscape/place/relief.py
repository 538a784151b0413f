"""The proxy's heightfield as real land: smooth where it is soft, eroded where it is rock."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine.kernels import kernel
from scenes.landscape.proxy.proxy import LABELS, Proxy
from scenes.landscape.proxy.sculpting import canopy
from scenes.terrain.clearing import Clearing
from scenes.terrain.erosion import erosion
from scenes.terrain.grid import WarpedGrid, Window, inside
from scenes.terrain.noise import fractal_noise, smoothstep
from synthesis import map_threads

_Floats = NDArray[np.float32]
COVERS = ("rock", "snow", "ground", "trees")  # the channels of `Relief.cover`; the rest is grass
DEEP_METRES = 12.0  # `shaders/landscape/anchored/land.frag` has it too
_SIDES, _DRAFT_SIDE = (1025, 2049, 4097), 257  # samples of the land
_DEM_RATE, _TOWN_RATE, _DEM_REACH = 1.2, 3.4, 1.8  # as in a `WarpedGrid`; the last in half widths
_GULLY_METRES = 330.0
_GULLY_SAMPLES = 1.5  # of elevation data, which holds no wave under two
_SOFT_EROSION = 0.09
_TRACED_RADIANS = 0.004  # by which erosion may move land that is traced from a photo
_SWELLS = ((34.0, 0.42), (11.0, 0.15), (4.0, 0.05))  # metres across, and high
_DRY_METRES, _POOL_METRES = 2.0, 4.0
_BAND_ROWS = 128
_HOLLOW_SAMPLES = (3, 11)


@dataclass(frozen=True, eq=False)
class Relief:
    """Samples on `grid`. `lean` is the x and y of the normal before erosion, in 127ths."""

    grid: WarpedGrid
    heights: _Floats
    cover: NDArray[np.uint8]
    lean: NDArray[np.int8]
    pools: NDArray[np.uint8]  # how far the land is labelled as water, at whatever height

    def copy(self) -> "Relief":
        return Relief(
            self.grid, self.heights.copy(), self.cover.copy(), self.lean.copy(), self.pools.copy()
        )


def water_level_of(proxy: Proxy) -> float:
    """The proxy's own; but lower where dry land lies so near it that it would be a marsh."""
    lowest = float(proxy.heights.min())
    return proxy.water_level - _DRY_METRES * (0 <= lowest - proxy.water_level < 0.5)


def plain_height(proxy: Proxy) -> float:
    """Of the level land, or the sea bed, that lies beyond the proxy."""
    bare = proxy.heights - canopy(proxy.labels)
    height = float(np.median(np.concatenate([bare[0], bare[-1], bare[:, 0], bare[:, -1]])))
    return height if height >= proxy.water_level else proxy.water_level - DEEP_METRES


def grid_for(proxy: Proxy, draft: bool = False, town: bool = False) -> WarpedGrid:
    """As fine as its elevation data; and finest in the middle, if a `town` stands there."""
    side = _DRAFT_SIDE if draft else _SIDES[0]
    if (dem := proxy.dem) is None:
        return WarpedGrid.round_axis(proxy.axis, side)
    rate, reach = _TOWN_RATE if town else _DEM_RATE, _DEM_REACH * dem.half_width
    grids = [
        WarpedGrid(0.0, reach / math.sinh(rate), rate, n) for n in ((side,) if draft else _SIDES)
    ]
    edge = np.array([dem.half_width, 0])
    return next((g for g in grids if g.spacing(*edge) < 1.15 * dem.spacing), grids[-1])


def clear(relief: Relief, clearing: Clearing) -> NDArray[np.float64]:
    """Grade it. Returns how far each sample was."""
    window = relief.grid.window_round(clearing.weight.reach * np.array([(-1, -1), (1, 1)]))
    (x, y), weights = relief.grid.points(window), np.zeros(relief.heights.shape)
    weights[window] = clearing.weight(x, y)
    relief.heights[window] += weights[window] * (clearing.heights(x, y) - relief.heights[window])
    relief.cover[window] = relief.cover[window] * (1 - clearing.built(x, y))[..., None]
    return weights


def make_relief(proxy: Proxy, grid: WarpedGrid, seed: int) -> Relief:
    shape = grid.side, grid.side
    empty = (
        np.empty(shape, np.float32),
        np.empty((*shape, 4), np.uint8),
        np.empty((*shape, 2), np.int8),
        np.empty(shape, np.uint8),
    )
    relief = Relief(grid, *empty)
    shape_relief(relief, proxy, grid.whole, plain_height(proxy), seed)
    return relief


def shape_relief(relief: Relief, proxy: Proxy, window: Window, plain: float, seed: int) -> None:
    """Fill `window`. A sample depends only on the proxy near it."""
    grid, axis, bare = relief.grid, proxy.axis, proxy.heights - canopy(proxy.labels)
    north, east = np.gradient(bare, axis, axis)
    covers = [proxy.labels == LABELS.index(name) for name in (*COVERS, "water")]
    fields = np.dstack([ndimage.spline_filter(bare, mode="nearest"), east, north, *covers])
    fields, steps = fields.astype(np.float32), np.gradient(axis)
    longest = min(_GULLY_SAMPLES * proxy.dem.spacing, _GULLY_METRES) if proxy.dem else _GULLY_METRES

    def band(top: int) -> None:
        part = slice(top, min(top + _BAND_ROWS, window[0].stop)), window[1]
        x, y = grid.points(part)
        column, row = (np.interp(value, axis, np.arange(len(axis))) for value in (x, y))
        smooth = np.empty((*x.shape, fields.shape[2]), np.float32)
        _sample_spline(fields, row, column, smooth)
        radius = np.hypot(x - grid.centre, y - grid.centre)
        beyond = np.maximum(np.abs(x - grid.centre), np.abs(y - grid.centre)) * 2 / np.ptp(axis)
        rim = smoothstep(radius, 0.99 * grid.reach, 0.9 * grid.reach)
        within = smoothstep(beyond, 1.4, 1.0) * rim
        heights = plain + within * (smooth[..., 0] - plain)
        slopes = within * smooth[..., 1], within * smooth[..., 2]
        cell = np.maximum(steps[column.astype(int)], steps[row.astype(int)])
        # A cliff is rock, however few of the proxy's cells say so.
        steep, spacing = np.hypot(*slopes), grid.spacing(x, y)
        cliff = smoothstep(steep, 0.25, 0.6) * smoothstep(smooth[..., 3], 0.02, 0.2)
        smooth[..., 3:-1] += (
            cliff[..., None] * (np.eye(len(COVERS))[0] - smooth[..., 3:-1]) * (1 - smooth[..., 4:5])
        )
        cover = _ragged(
            smooth[..., 3:-1] * (smoothstep(beyond, 1.08, 0.98) * rim)[..., None], x, y, cell, seed
        )

        # Crags grow with the mountain, and leave the shore where it is.
        over = np.maximum(heights - max(proxy.water_level, float(plain) - 60), 0)
        hard = smoothstep(smooth[..., 3] + 0.6 * smooth[..., 4], 0.15, 0.95) * within
        strength = _SOFT_EROSION * smoothstep(steep, 0.05, 0.3) + hard * (1 - _SOFT_EROSION)
        room = np.minimum(0.3 * over, 0.25 * longest if proxy.dem else np.inf) + 0.01
        room = np.minimum(room, _TRACED_RADIANS * radius + 0.01) if proxy.traced else room
        worn = erosion((x, y), slopes, strength, spacing, room, longest, seed)
        swells = (1 - hard) * within * _swells(x, y, spacing, longest, seed)
        swells *= 0.4 if proxy.traced else 1
        # They also fray a sloping shore into bays and spits.
        shore = smoothstep(np.abs(heights - proxy.water_level), 3, 0.5) * np.minimum(18 * steep, 1)
        relief.heights[part] = heights + worn + room * np.tanh(swells / room) + 0.8 * shore * swells
        relief.pools[part] = np.rint(255 * within * smooth[..., -1].clip(0, 1))
        relief.cover[part] = np.rint(255 * cover)
        relief.lean[part] = np.dstack(slopes) * (-127 / np.hypot(steep, 1))[..., None]

    list(map_threads(band, range(window[0].start, window[0].stop, _BAND_ROWS)))


def _swells(
    x: _Floats, y: _Floats, spacing: NDArray[Any], longest: float, seed: int
) -> NDArray[Any]:
    """No meadow is as smooth as a proxy."""
    return np.asarray(
        sum(
            rise
            * smoothstep(metres / spacing, 2, 4)
            * fractal_noise(x, y, metres, 1, seed + 10 + n)
            for n, (metres, rise) in enumerate(_SWELLS)
            if metres < longest
        )
    )


def _ragged(shares: _Floats, x: _Floats, y: _Floats, cell: NDArray[Any], seed: int) -> _Floats:
    """Borders that wander, and are narrower than the proxy's cells."""
    shares = np.dstack([shares, 1 - shares.sum(axis=2)])
    mixed = np.flatnonzero(shares.max(axis=2) < 0.97)
    rows, at = shares.reshape(-1, shares.shape[2]), (x.ravel()[mixed], y.ravel()[mixed])
    wide = smoothstep(cell.ravel()[mixed], 8, 60)
    some = rows[mixed]
    for channel in range(len(COVERS)):
        noise = wide * fractal_noise(*at, 110, 4, seed + channel + 1, 0.7)
        noise += (1 - wide) * fractal_noise(*at, 14, 3, seed + channel + 5, 0.7)
        some[:, channel] *= np.exp(0.6 * noise)
    rows[mixed] = some
    rows = np.maximum(rows, 0) ** 3
    return np.asarray((rows / rows.sum(axis=1, keepdims=True)).reshape(shares.shape)[..., :-1])


@kernel(fastmath=True)
def _sample_spline(
    fields: _Floats, rows: NDArray[np.float64], columns: NDArray[np.float64], out: _Floats
) -> None:
    """A cubic B-spline, whose edges carry on."""
    last, weights = len(fields) - 1, np.empty((2, 4), np.float32)
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            for axis, at in enumerate((rows[y, x], columns[y, x])):
                t = at - int(at)
                weights[axis, 0], weights[axis, 3] = (1 - t) ** 3 / 6, t**3 / 6
                weights[axis, 1] = (3 * t**3 - 6 * t * t + 4) / 6
                weights[axis, 2] = 1 - weights[axis, 0] - weights[axis, 1] - weights[axis, 3]
            for channel in range(out.shape[2]):
                out[y, x, channel] = 0
            for tap in range(16):
                row = min(max(int(rows[y, x]) + tap // 4 - 1, 0), last)
                column = min(max(int(columns[y, x]) + tap % 4 - 1, 0), last)
                weight = weights[0, tap // 4] * weights[1, tap % 4]
                for channel in range(out.shape[2]):
                    out[y, x, channel] += weight * fields[row, column, channel]


def form_map(relief: Relief, water_level: float, window: Window) -> NDArray[np.uint8]:
    """For `window`: the normal's x and y, ambient occlusion, and the height over the water."""
    grid = relief.grid

    def band(top: int) -> NDArray[np.uint8]:
        part = slice(top, min(top + 2 * _BAND_ROWS, window[0].stop)), window[1]
        outer = grid.grown(part, max(_HOLLOW_SAMPLES))
        (x, y), z = grid.points(outer), relief.heights[outer]
        (xv, xu), (yv, yu), (zv, zu) = (np.gradient(values) for values in (x, y, z))
        normal = np.dstack([yu * zv - zu * yv, zu * xv - xu * zv, xu * yv - yu * xv])
        normal /= np.sqrt(np.einsum("yxc,yxc->yx", normal, normal))[..., None]
        hollow = sum((ndimage.uniform_filter(z, size) - z) / size for size in _HOLLOW_SAMPLES)
        openness = np.clip(0.85 - 2.6 * hollow / grid.spacing(x, y), 0.25, 1)
        # Fine steps near the waterline, which the shader draws.
        pools = relief.pools[outer] / np.float32(255)
        over = np.minimum(
            z - water_level, np.where(pools > 0, _POOL_METRES * (1 - 2 * pools), np.inf)
        )
        over = np.tanh(over / (0.3 * DEEP_METRES))
        channels = np.dstack([0.5 + 0.5 * normal[..., :2], openness, 0.5 + 0.5 * over])
        return np.rint(255 * channels[inside(part, outer)]).astype(np.uint8)

    return np.vstack(
        list(map_threads(band, range(window[0].start, window[0].stop, 2 * _BAND_ROWS)))
    )
