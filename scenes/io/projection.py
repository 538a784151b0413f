"""A scene's place on the Earth: true metres east and north of its origin."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.io.extras import maps_library
from synthesis import InputError

LatLon = tuple[float, float]
WGS84 = "EPSG:4326"


def check_around(around: LatLon | None) -> None:
    if around is not None and not (abs(around[0]) <= 90 and abs(around[1]) <= 180):
        raise InputError(
            f"around: {around[0]:g},{around[1]:g} is not a latitude from -90 to 90 and then a "
            "longitude from -180 to 180"
        )


def place_name(where: LatLon) -> str:
    """As `--around` takes it."""
    return f"{where[0]:.4f},{where[1]:.4f}"


class LocalProjection:
    """Azimuthal equidistant about `origin`. `crs` is that of the other side, with x first."""

    def __init__(self, origin: LatLon, crs: Any = WGS84) -> None:
        local = f"+proj=aeqd +lat_0={origin[0]:.10f} +lon_0={origin[1]:.10f} +datum=WGS84"
        transformer = maps_library("pyproj", "a map projection").Transformer
        self._transformer = transformer.from_crs(crs, local, always_xy=True)

    def to_metres(self, points: NDArray[Any]) -> NDArray[np.float64]:
        """Of `(..., 2)` points."""
        return self._transform(points, "FORWARD")

    def from_metres(self, points: NDArray[Any]) -> NDArray[np.float64]:
        return self._transform(points, "INVERSE")

    def _transform(self, points: NDArray[Any], direction: str) -> NDArray[np.float64]:
        x, y = np.reshape(points, (-1, 2)).T
        moved = self._transformer.transform(x.tolist(), y.tolist(), direction=direction)
        return np.column_stack(moved).reshape(np.shape(points))


def latitude_and_longitude(point: NDArray[Any], crs: Any) -> LatLon:
    transformer = maps_library("pyproj", "a map projection").Transformer
    longitude, latitude = transformer.from_crs(crs, WGS84, always_xy=True).transform(*point)
    return float(latitude), (float(longitude) + 180) % 360 - 180
