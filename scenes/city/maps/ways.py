"""Roads, paths and rails: their widths and lanes, from their tags or else their class."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.maps.survey import Feature
from scenes.city.maps.tags import Tags, is_set, parse_height, parse_layer, parse_levels

Kind = Literal["road", "path", "rail", "tram"]

_ROADS = {  # lanes both ways and one way, metres a lane, metres beside them, metres of pavement
    "motorway": (4, 2, 3.6, 2.5, 0.0),
    "trunk": (4, 2, 3.4, 1.0, 0.0),
    "primary": (2, 2, 3.2, 1.0, 2.8),
    "secondary": (2, 2, 3.1, 1.0, 2.6),
    "tertiary": (2, 1, 3.0, 2.0, 2.4),
    "unclassified": (2, 1, 2.7, 2.2, 2.2),
    "residential": (2, 1, 2.7, 2.2, 2.2),
    "road": (2, 1, 2.7, 1.0, 2.0),
    "living_street": (1, 1, 3.0, 1.5, 1.5),
    "busway": (2, 1, 3.2, 0.4, 0.0),
    "service": (1, 1, 3.0, 0.6, 0.0),
}
_PATH_METRES = {
    "pedestrian": 7.0, "footway": 2.6, "cycleway": 2.4, "steps": 2.6, "path": 1.8, "track": 3.0,
    "bridleway": 2.0,
}  # fmt: skip
_RAILS = {"rail": "rail", "light_rail": "rail", "subway": "rail", "narrow_gauge": "rail"}
_RAIL_METRES = {"rail": 4.2, "tram": 2.9}
_LOOSE = ("gravel", "fine_gravel", "compacted", "unpaved", "dirt", "ground", "sand", "earth")
_SETTS = ("sett", "cobblestone", "unhewn_cobblestone")
_PARKING_METRES = 2.0


@dataclass(frozen=True, eq=False)
class Way:
    """`points` is its middle line. `lanes` is 0 where none is marked."""

    points: NDArray[np.complex128]
    kind: Kind
    width: float
    material: str = "asphalt"
    lanes: int = 0
    one_way: bool = False
    pavement: float = 0.0  # metres on each side
    parking: tuple[int, ...] = ()  # 1 for its right side, and -1 for its left
    bridge: bool = False
    tunnel: bool = False
    layer: int = 0

    @cached_property
    def line(self) -> Any:
        return shapely.linestrings(self.points.real, self.points.imag)

    @cached_property
    def stations(self) -> NDArray[np.float64]:
        """Metres along it, to each point."""
        return np.append(0, np.abs(np.diff(self.points)).cumsum())

    @property
    def on_ground(self) -> bool:
        return not (self.bridge or self.tunnel)

    @property
    def is_street(self) -> bool:
        """A road that is more than a driveway."""
        return self.kind == "road" and bool(self.pavement or self.lanes)

    def divided(self, metres: float) -> "Way":
        """With its points at most that far apart."""
        return replace(self, points=shapely.get_coordinates(self.line.segmentize(metres)) @ (1, 1j))

    def at(self, stations: Any) -> tuple[NDArray[Any], NDArray[Any]]:
        """The points, and the unit vectors along it there."""
        steps = np.diff(self.points)
        step = steps[(np.searchsorted(self.stations, stations) - 1).clip(0, len(steps) - 1)]
        return np.interp(stations, self.stations, self.points), step / np.abs(step)


def node_of(point: complex) -> tuple[int, int]:
    """Ways that share a node share this."""
    return round(point.real * 20), round(point.imag * 20)


def number_nodes(lines: Sequence[NDArray[Any]]) -> tuple[list[NDArray[np.intp]], int]:
    """The node at each point of each line, and the count of nodes."""
    numbers: dict[tuple[int, int], int] = {}
    nodes = [
        np.array([numbers.setdefault(node_of(p), len(numbers)) for p in line.tolist()])
        for line in lines
    ]
    return nodes, len(numbers)


def find_ways(features: Sequence[Feature], window: Any) -> Iterator[Way]:
    for feature in features:
        if feature.shape.geom_type == "LineString" and (look := _look(feature.tags)):
            tags, layer = feature.tags, parse_layer(feature.tags)
            bridge = is_set(tags, "bridge")
            tunnel = is_set(tags, "tunnel") and tags["tunnel"] != "building_passage"
            tunnel |= tags.get("location") == "underground" or is_set(tags, "indoor")
            tunnel |= layer < 0 and (look["kind"] == "path" or tags.get("railway") == "subway")
            for line in shapely.get_parts(shapely.clip_by_rect(feature.shape, *window.bounds)):
                points = shapely.get_coordinates(line) @ (1, 1j)
                points = points[np.append(True, np.abs(np.diff(points)) > 0.05)]
                points = points[::-1] if tags.get("oneway") in ("-1", "reverse") else points
                if len(points) > 1:
                    yield Way(
                        points, **look, bridge=bridge, tunnel=tunnel and not bridge, layer=layer
                    )


def _look(tags: Tags) -> dict[str, Any] | None:
    kind, surface = tags.get("highway", ""), tags.get("surface")
    width = parse_height(tags.get("width"))
    if track := "tram" if tags.get("railway") == "tram" else _RAILS.get(tags.get("railway", "")):
        material = "gravel" if track == "rail" else "asphalt"
        return {"kind": track, "width": _RAIL_METRES[track], "material": material}
    if kind in _PATH_METRES:
        loose = surface in _LOOSE or (kind in ("path", "track", "bridleway") and not surface)
        material = "gravel" if loose else "cobbles" if surface in _SETTS else "pavement"
        return {"kind": "path", "width": min(width or _PATH_METRES[kind], 20), "material": material}
    if (usual := _ROADS.get(kind.removesuffix("_link"))) is None:
        return None
    both, single, lane, beside, pavement = usual
    one_way = is_set(tags, "oneway") or tags.get("junction") == "roundabout" or kind == "motorway"
    given = parse_levels(tags.get("lanes"))
    lanes = min(given or (1 if kind.endswith("_link") else single if one_way else both), 10)
    width = min(max(width or lanes * lane + beside, 2.5), 40)
    marked = kind != "service" and (bool(given) or lane >= 3) and tags.get("lane_markings") != "no"
    room = int((width - lanes * 2.7) / _PARKING_METRES) if pavement and lanes <= 2 else 0
    return {
        "kind": "road",
        "width": width,
        "material": "gravel"
        if surface in _LOOSE
        else "cobbles"
        if surface in _SETTS
        else "asphalt",
        "lanes": lanes * (marked and surface not in _LOOSE),
        "one_way": one_way,
        "pavement": 0.0 if tags.get("sidewalk") in ("no", "none") else pavement,
        "parking": (1, -1)[: max(room, 0)],
    }
