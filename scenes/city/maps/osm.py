"""An OpenStreetMap extract as a survey."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.maps.osm_file import Elements, Run, read_elements
from scenes.city.maps.rings import assemble
from scenes.city.maps.survey import OSM_CREDIT, Feature, Survey, make_survey
from scenes.city.maps.tags import Tags, is_set
from scenes.city.settings import WIDEST_METRES, WINDOW_METRES
from scenes.io.projection import LatLon, LocalProjection, place_name
from synthesis import InputError

_MARGIN_METRES = 250.0  # round the buildings, beyond which a whole extract is left out
_LINES = {"natural": ("coastline", "tree_row", "cliff"), "leisure": ("track", "slipway")}


def _is_area(tags: Tags) -> bool:
    """Of a closed way."""
    if "area" in tags or "building" in tags or tags.get("waterway") in ("riverbank", "dock"):
        return tags.get("area") != "no"
    if "platform" in (tags.get("railway"), tags.get("highway")):
        return True
    linear = {"highway", "railway", "waterway"} & tags.keys()
    return not (linear or any(tags.get(key) in values for key, values in _LINES.items()))


def _built_points(path: Path, elements: Elements) -> NDArray[np.float64]:
    runs = [
        runs
        for tags, runs, _ in (*elements.ways, *elements.multipolygons)
        if is_set(tags, "building")
    ]
    if not any(runs):
        raise InputError(f"{path}: has no buildings")
    return np.array([point for one in runs for run in one for point in run])


def read_osm(path: Path, around: LatLon | None = None, width: float | None = None) -> Survey:
    """All of it, or a square that is `width` metres across. Its middle is at 0, 0."""
    width = width or WINDOW_METRES
    elements = read_elements(path, around, width)
    built = _built_points(path, elements)
    box = np.reshape(elements.box, (2, 2)) if elements.box else None
    if not (origin := around):
        east = (built[:, 0] - built[0, 0] + 180) % 360 - 180 + built[0, 0]
        origin = tuple(float(axis.min() + axis.max()) / 2 for axis in (built[:, 1], east))  # type: ignore[assignment]
    assert origin
    projection = LocalProjection(origin)
    corners = projection.to_metres(built)
    frame = shapely.envelope(shapely.MultiPoint(corners)).buffer(_MARGIN_METRES, join_style="mitre")
    if around:
        frame = shapely.box(-width / 2, -width / 2, width / 2, width / 2)
    elif max(np.ptp(corners, axis=0)) > WIDEST_METRES:
        raise InputError(
            f"{path}: is too wide; pick a part with --around and --width, such as "
            + place_name(tuple(np.median(built, axis=0)[::-1]))
        )
    if box is not None and (box[1] - box[0] < 1).all():
        declared = shapely.box(*projection.to_metres(box).ravel())
        frame = frame.intersection(declared) if frame.intersects(declared) else frame

    def metres(runs: Sequence[Run]) -> list[NDArray[Any]]:
        return [projection.to_metres(np.array(run)).round(3) for run in runs]

    points = projection.to_metres(np.reshape([at for _, at in elements.points], (-1, 2))).round(3)
    features = [
        Feature(point, tags)
        for (tags, _), point in zip(elements.points, shapely.points(points), strict=True)
    ]
    for tags, runs, closed in elements.ways:
        if not (closed and _is_area(tags)):
            features += [Feature(shapely.LineString(run), tags) for run in metres(runs)]
        elif len(runs) == 1 and runs[0][0] == runs[0][-1] and len(runs[0]) > 3:
            features.append(Feature(shapely.Polygon(*metres(runs)), tags))
        else:
            features.append(Feature(assemble(metres(runs), frame), tags))
    for tags, outer, inner in elements.multipolygons:
        shell, holes = (assemble(metres(runs), frame) for runs in (outer, inner))
        features.append(Feature(shell.difference(holes), tags))
    inside = shapely.intersects(frame, shapely.envelope([one.shape for one in features]))
    survey = make_survey(path, [one for one, kept in zip(features, inside, strict=True) if kept])
    return replace(survey, window=frame, origin=origin, credit=OSM_CREDIT)
