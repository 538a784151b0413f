"""A field of cumulus all round and overhead, ray-marched once into a panorama."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.kernels import kernel
from synthesis import map_threads

_Floats = NDArray[np.float32]
_BASE_KM, _THICKNESS_KM, _EARTH_KM, _FARTHEST_KM = 1.7, 1.0, 6371.0, 55.0
_MAP_SIDE, _MAP_KM = 1024, 64.0
_BILLOW_SIDE, _BILLOW_KM = 64, 1.9
_EXTINCTION = 42.0  # a kilometre, inside a cloud
_STEP_KM = 0.028
_BAND_ROWS = 8


def _spectral(
    rng: np.random.Generator, shape: tuple[int, ...], peak: float, fall: float
) -> _Floats:
    """Tiling noise of unit deviation, whose power falls away above `peak` waves a tile."""
    axes = np.meshgrid(*(np.fft.fftfreq(side, 1 / side) for side in shape), indexing="ij")
    waves = np.sqrt(sum(axis**2 for axis in axes))
    field = np.fft.ifftn(
        np.fft.fftn(rng.normal(size=shape)) * (1 + (waves / peak) ** 2) ** -fall
    ).real
    return np.asarray((field - field.mean()) / field.std(), np.float32)


def march_clouds(
    elevations: NDArray[np.float64],
    columns: int,
    cover: float,
    clearing: float,
    to_sun: NDArray[np.float64],
    seed: int,
) -> _Floats:
    """`(rows, columns, 2)`: how brightly lit, from 0 to 1 and premultiplied; and opacity.

    Rows are at `elevations`, in radians. Columns run clockwise from south. `cover` is the share of
    the sky overhead that has cloud. Within `clearing` radians of north there is none nearby.
    """
    rng = np.random.default_rng([seed % 2**63, 2])
    weather = _spectral(rng, (_MAP_SIDE,) * 2, 26, 1.15) + 0.45 * _spectral(
        rng, (_MAP_SIDE,) * 2, 3, 2
    )
    weather = (weather - np.quantile(weather, 1 - cover)).astype(np.float32)
    east, north = np.meshgrid(*[np.fft.fftfreq(_MAP_SIDE, 1 / _MAP_KM)] * 2)
    aside = np.abs(np.arctan2(east, north)) / (clearing + 1e-6)
    weather -= (
        2.5
        * (clearing > 0)
        * np.clip(2.6 - 2 * aside, 0, 1)
        * np.clip((24 - np.hypot(east, north)) / 5, 0, 1)
    )
    billows = sum(
        weight * np.abs(_spectral(rng, (_BILLOW_SIDE,) * 3, peak, 3))
        for peak, weight in ((5, 1.0), (11, 0.55), (24, 0.3))
    )
    billows = np.asarray((billows - np.mean(billows)) / np.std(billows), np.float32)
    picture = np.zeros((len(elevations), columns, 2), np.float32)

    def band(top: int) -> None:
        rows = slice(top, top + _BAND_ROWS)
        _march(weather, billows, elevations[rows], to_sun, picture[rows])

    list(map_threads(band, range(0, len(elevations), _BAND_ROWS)))
    return picture


@njit(inline="always")
def _weather_at(weather: _Floats, x: float, y: float) -> float:
    u, v = x * (_MAP_SIDE / _MAP_KM) + 4096, y * (_MAP_SIDE / _MAP_KM) + 4096
    i, j, last = int(u), int(v), _MAP_SIDE - 1
    u, v = u - i, v - j
    low = weather[j & last, i & last] * (1 - u) + weather[j & last, (i + 1) & last] * u
    high = weather[(j + 1) & last, i & last] * (1 - u) + weather[(j + 1) & last, (i + 1) & last] * u
    return float(low + v * (high - low))


@njit(fastmath=True)
def _billow_at(billows: _Floats, x: float, y: float, z: float) -> float:
    scale, last = _BILLOW_SIDE / _BILLOW_KM, _BILLOW_SIDE - 1
    u, v, w = x * scale + 16384, y * scale + 16384, z * scale + 16384
    i, j, k = int(u), int(v), int(w)
    u, v, w, total = u - i, v - j, w - k, 0.0
    for corner in range(4):
        row = billows[(k + corner // 2) & last, (j + corner % 2) & last]
        share = (w if corner // 2 else 1 - w) * (v if corner % 2 else 1 - v)
        total += share * (row[i & last] * (1 - u) + row[(i + 1) & last] * u)
    return total


@njit(inline="always")
def _body(weather: _Floats, x: float, y: float, rise: float) -> float:
    """Positive inside a cloud's smooth hull, whose base is flat. `rise` is 1 at the layer's top."""
    return _weather_at(weather, x, y) - 2.3 * max(rise - 0.1, 0.0) - 9 * max(0.09 - rise, 0.0)


@kernel(fastmath=True)
def _march(
    weather: _Floats,
    billows: _Floats,
    elevations: NDArray[np.float64],
    to_sun: NDArray[np.float64],
    picture: _Floats,
) -> None:
    for row in range(len(elevations)):
        up, level = math.sin(elevations[row]), math.cos(elevations[row])
        start = _EARTH_KM * (math.sqrt(up * up + 2 * _BASE_KM / _EARTH_KM) - up)
        for column in range(picture.shape[1]):
            turn = 2 * math.pi * ((column + 0.5) / picture.shape[1] - 0.5)
            east, north = level * math.sin(turn), level * math.cos(turn)
            along, clear, light, opacity = start, 1.0, 0.0, 0.0
            while along < _FARTHEST_KM and clear > 0.02:
                x, y, z = east * along, north * along, up * along + along * along / (2 * _EARTH_KM)
                rise, step = (z - _BASE_KM) / _THICKNESS_KM, _STEP_KM * (0.5 + along / 12)
                if rise > 1:
                    break
                body = _body(weather, x, y, rise)
                if body < -0.55:
                    along += step + min(0.12 * (-0.55 - body), 0.06 * (1.0 + 30 * rise))
                    continue
                billow = _billow_at(billows, x, y, z)
                body += 0.19 * billow + 0.1 * _billow_at(billows, 3.3 * y, 3.3 * z, 3.3 * x)
                if body > 0:
                    depth = 0.0
                    for reach in (0.05, 0.16, 0.42):
                        sx, sy, sz = x + reach * to_sun[0], y + reach * to_sun[1], reach * to_sun[2]
                        beyond = _body(weather, sx, sy, rise + sz / _THICKNESS_KM)
                        if reach < 0.1:  # a billow's far side is darker
                            depth += 0.03 * (_billow_at(billows, sx, sy, z + sz) - billow + 0.8)
                        depth += min(max(beyond, 0.0), 0.7) * (0.1 + reach)
                    taken = clear * (
                        1 - math.exp(-_EXTINCTION * step * min(0.5 * body + 2.5 * body * body, 1.0))
                    )
                    seen = taken * math.exp(-along / 38) * min((_FARTHEST_KM - along) / 15, 1.0)
                    light += seen * (0.8 * math.exp(-5 * max(depth, 0.0)) + min(0.7 * rise, 0.2))
                    clear, opacity = clear - taken, opacity + seen
                along += step
            picture[row, column, 0], picture[row, column, 1] = light, opacity
