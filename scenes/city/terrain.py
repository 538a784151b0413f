"""The terrain that a city stands on: reading it, and keeping it in the city's arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from engine import CameraPath
from scenes.city.maps.survey import Survey
from scenes.city.settings import CitySettings
from scenes.io.projection import place_name
from scenes.landscape.anchored.outdoors import outdoors
from scenes.landscape.place.place import Place, Progress, make_place_of, opening_view
from scenes.landscape.proxy.heightmaps import import_heightmap, proxy_of
from scenes.landscape.proxy.places import PLACE_NAMES, make_place
from scenes.landscape.proxy.proxy import Dem, Proxy
from scenes.landscape.style.styles import (
    LandscapeStyle,
    flattened,
    load_style,
    style_for,
    style_of_arrays,
)
from scenes.lighting import Lighting
from scenes.terrain.clearing import Clearing, Raster
from scenes.terrain.elevation import read_elevation
from synthesis import InputError

Arrays = dict[str, NDArray[Any]]

_VIEW_METRES = 12_000.0  # of terrain across, beside the map's own width
# Albedos of a city's lawns and leaves.
_GREENS = np.array([(0.11, 0.16, 0.05), (0.06, 0.09, 0.025)])
_LIKENESS = 0.7
_LEAST_COVER = 0.98  # of a map's buildings


def read_terrain(settings: CitySettings, survey: Survey | None) -> Proxy | None:
    """With 0, 0 at the city's origin. Elevation data keeps its heights above sea level."""
    if settings.terrain is None:
        return None
    if settings.terrain in PLACE_NAMES:
        if settings.around and not survey:
            raise InputError(f"around: {settings.terrain} is nowhere on Earth")
        return make_place(str(settings.terrain))
    path = Path(settings.terrain)
    if not path.exists():
        raise InputError(
            f"terrain: {str(path)!r} is not a file, nor one of {', '.join(PLACE_NAMES)}"
        )
    shapes = [one.shape for one in survey.footprints] if survey else []
    across = 2 * float(np.abs(shapely.total_bounds(shapes)).max()) if survey else 0.0
    origin = survey.origin if survey else settings.around
    width = _VIEW_METRES + across if survey else settings.width or _VIEW_METRES
    data = read_elevation(path, origin, width)
    if data.spacing is None:
        return replace(import_heightmap(path), paths={})
    if survey and origin:
        at = shapely.get_coordinates(shapely.centroid(shapes))[:, ::-1] / data.spacing
        rows, columns = np.rint(at + (np.array(data.covered.shape) - 1) / 2).astype(int).T
        if (share := data.covered[rows, columns].mean()) < _LEAST_COVER:
            raise InputError(
                f"{path}: does not cover the map round {place_name(origin)}; "
                f"{1 - share:.0%} of its buildings lie outside"
            )
    return proxy_of(data, None, 0.0)


def read_style(settings: CitySettings) -> Arrays:
    """As a photo and its labels, which is how a baked city keeps it."""
    photo, labels = flattened(load_style(settings.style or style_for(str(settings.terrain))))
    return {"style_photo": photo, "style_labels": labels}


def terrain_arrays(land: Proxy, ground: Raster, clearing: Clearing) -> Arrays:
    dem = land.dem or Dem(0, 0)
    maps = ground, clearing.heights, clearing.weight, clearing.built
    return {
        "terrain_axis": land.axis,
        "terrain_heights": land.heights,
        "terrain_labels": land.labels,
        "terrain_spheres": land.spheres,
        "terrain_measures": np.array([land.water_level, dem.spacing, dem.half_width, ground.reach]),
        "terrain_grading": np.array([one.values for one in maps]),
    }


def ground_in(arrays: Mapping[str, NDArray[Any]]) -> Raster:
    return Raster(arrays["terrain_grading"][0], float(arrays["terrain_measures"][3]))


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The landscape round a city."""

    place: Place
    style: LandscapeStyle
    clearing: Clearing

    @property
    def sun(self) -> tuple[float, float]:
        """The photo's, which is behind the opening view."""
        turn, elevation = self.place.look.sun.tolist()
        return round((opening_view(self.place.proxy).yaw + turn) % 360, 1), round(elevation, 1)

    def greens(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Linear factors that take a city's lawns and leaves most of the way to the land's."""
        air = outdoors(self.place, self.style, Lighting(), None, clear=True)
        own = (
            np.array([air.grade.means[0], 1.3 * air.grade.trees.mean(axis=0)])
            / air.photo.level_light()
        )
        lawns, leaves = (own / _GREENS) ** _LIKENESS
        return lawns, leaves

    def is_built(self, x: float, y: float) -> bool:
        return bool(self.clearing.built(x, y) > 0.5)

    @classmethod
    def build(
        cls, arrays: Arrays, pictures: Arrays, opening: CameraPath, seed: int, progress: Progress
    ) -> "Surroundings":
        """From `terrain_arrays` and `read_style`. It is painted for the `opening` view."""
        level, spacing, half_width, reach = arrays["terrain_measures"].tolist()
        fields: dict[str, Any] = {
            name: arrays[f"terrain_{name}"] for name in ("axis", "heights", "labels", "spheres")
        }
        dem = Dem(spacing, half_width) if spacing else None
        land = Proxy(**fields, paths={"still": opening}, water_level=level, dem=dem)
        clearing = Clearing(*(Raster(values, reach) for values in arrays["terrain_grading"][1:]))
        style = style_of_arrays(pictures["style_photo"], pictures["style_labels"])
        return cls(make_place_of(land, style, seed % 2**31, progress, clearing), style, clearing)
