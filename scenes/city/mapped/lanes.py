"""Where roads and rails are marked: strips of quads that stop short of the junctions."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.city.maps.ways import Way, node_of

# As in `shaders/city/lane_paint.glsl`. A positive code is the lanes, plus a half for one way.
ZEBRA, RAIL, TRAM = -1.0, -2.0, -3.0
_CROSSING_METRES = 1.7  # each side of its node
_JUNCTION_METRES = 1.5  # beyond the other road's kerb
_SHORTEST_METRES = 0.3


@dataclass(frozen=True)
class Strip:
    """From `start` to `end`. `lefts` are the mitred offsets there, for each metre to the left."""

    start: complex
    end: complex
    lefts: tuple[complex, complex]
    station: float
    half: float
    code: float
    material: str

    def corners(self, half: float) -> list[complex]:
        first, last = (half * left for left in self.lefts)
        return [self.start - first, self.end - last, self.end + last, self.start + first]


def mitres(points: NDArray[Any]) -> NDArray[np.complex128]:
    """At each point of a line, the offset that lies one metre to the left of both its segments."""
    steps = np.diff(points)
    steps = np.pad(steps / np.maximum(np.abs(steps), 1e-9), 1, mode="edge")
    before, after = steps[:-1], steps[1:]
    return np.asarray(1j * (before + after) / np.maximum(1 + (before * after.conj()).real, 0.6))


def lane_code(way: Way) -> float:
    return {"rail": RAIL, "tram": TRAM}.get(
        way.kind, way.lanes + 0.5 * way.one_way * bool(way.lanes)
    )


def junctions(ways: Sequence[Way]) -> dict[tuple[int, int], float]:
    """By node, how far the other streets there reach."""
    arms: dict[tuple[int, int], list[float]] = defaultdict(list)
    for way in filter(lambda way: way.is_street, ways):
        for point in (*way.points[1:].tolist(), *way.points[:-1].tolist()):
            arms[node_of(point)].append(way.width / 2)
    return {
        node: max(halves) + _JUNCTION_METRES for node, halves in arms.items() if len(halves) > 2
    }


def marked_strips(ways: Sequence[Way], crossings: Collection[tuple[int, int]]) -> Iterator[Strip]:
    """Of the ways on the ground. Where two overlap, the first shows."""
    reaches = junctions(ways)
    for way in sorted(ways, key=lambda way: (way.kind == "road", -way.width)):
        if way.kind == "path" or not way.on_ground:
            continue
        code, stations = lane_code(way), way.stations
        nodes = [node_of(point) for point in way.points.tolist()] if way.kind == "road" else []
        clear = np.array(
            [(s, reaches[n]) for n, s in zip(nodes, stations, strict=False) if n in reaches]
        ).reshape(-1, 2)
        zebras = np.array(
            [s for n, s in zip(nodes, stations, strict=False) if n in crossings and way.is_street]
        )
        gaps = (
            clear[:, 0] - clear[:, 1],
            clear.sum(axis=1),
            zebras - _CROSSING_METRES,
            zebras + _CROSSING_METRES,
        )
        breaks = np.unique(np.concatenate([stations, *gaps]).clip(0, stations[-1]))
        breaks = breaks[np.append(True, np.diff(breaks) > _SHORTEST_METRES)]
        if len(breaks) < 2:
            continue
        points = way.at(breaks)[0]
        for (a, b), (start, end), lefts in zip(
            pairwise(breaks.tolist()),
            pairwise(points.tolist()),
            pairwise(mitres(points).tolist()),
            strict=True,
        ):
            middle, own = (a + b) / 2, code
            if (np.abs(zebras - middle) < _CROSSING_METRES).any():
                own = ZEBRA
            elif (np.abs(clear[:, 0] - middle) < clear[:, 1]).any():
                continue
            if own and abs(end - start) > 0.05:
                yield Strip(start, end, lefts, a, way.width / 2, own, way.material)
