"""Areas from lines that an extract's edge has cut: multipolygons, and the sea from its coast."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.maps.survey import mended

_NEAR_EDGE = 0.12  # of the frame's width, within which a line was cut by it
_PROBE_METRES = 0.05


def assemble(runs: Sequence[NDArray[Any]], frame: Any) -> Any:
    """The area that `runs` enclose, in any order and direction. `frame` is the data's box."""
    merged = shapely.line_merge(shapely.MultiLineString([run.tolist() for run in runs]))
    chains = [shapely.get_coordinates(line) for line in shapely.get_parts(merged)]
    rings = [chain for chain in chains if (chain[0] == chain[-1]).all()]
    chains = [chain for chain in chains if (chain[0] != chain[-1]).any()]
    while chains:  # each end goes to the nearest other, which may be its own chain's
        ring = chains.pop()
        while True:
            ends = np.array([ring[0], *(chain[end] for chain in chains for end in (0, -1))])
            nearest = int(np.linalg.norm(ends - ring[-1], axis=1).argmin())
            ring = np.vstack([ring, _round_the_edge(ring[-1], ends[nearest], frame)])
            if not nearest:
                break
            ring = np.vstack([ring, chains.pop((nearest - 1) // 2)[:: 2 * (nearest % 2) - 1]])
        rings.append(ring)
    return shapely.union_all(mended([shapely.Polygon(ring) for ring in rings if len(ring) > 2]))


def _round_the_edge(start: NDArray[Any], end: NDArray[Any], frame: Any) -> NDArray[Any]:
    """The points between two loose ends: the short way round the frame, if that cut both."""
    edge, ends = frame.exterior, shapely.points([start, end])
    inward = shapely.distance(edge, ends) * shapely.contains(frame, ends)
    if inward.max() > _NEAR_EDGE * edge.length / 4:
        return np.empty((0, 2))
    first, last = shapely.line_locate_point(edge, ends)
    way = (last - first + edge.length / 2) % edge.length - edge.length / 2
    corners = shapely.line_locate_point(edge, shapely.points(edge.coords[:-1]))
    passed = np.sort(np.sign(way) * (corners - first) % edge.length)
    if not len(passed := passed[passed < abs(way)]) and abs(way) < 40 * inward.max():
        return np.empty((0, 2))
    along = (first + np.sign(way) * np.array([0, *passed, abs(way)])) % edge.length
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(edge, along)))


def sea_within(coast: Sequence[Any], window: Any) -> Any:
    """The part of `window` on the right of the `coast` lines."""
    merged = shapely.line_merge(shapely.MultiLineString(list(coast)), directed=True)
    merged = merged.segmentize(window.length / 100)  # so that a long straight is probed inside
    chains = [shapely.get_coordinates(line) for line in shapely.get_parts(merged)]
    lines, probes = [window.exterior], [np.empty((0, 3, 2))]
    starts = [chain[0] for chain in chains if (chain[0] != chain[-1]).any()]
    for chain in chains:
        steps = np.diff(chain, axis=0)
        lengths = np.linalg.norm(steps, axis=1, keepdims=True)
        right, middles = (
            _PROBE_METRES * steps[:, ::-1] * (1, -1) / (lengths + 1e-9),
            chain[1:] - steps / 2,
        )
        probes.append(np.stack([middles + right, middles - right, lengths.repeat(2, 1)], axis=1))
        lines.append(shapely.LineString(chain))
    ends = [chain[-1] for chain in chains if (chain[0] != chain[-1]).any()]
    for own, others in ((ends, starts), (starts, ends)):  # a loose end goes on to the nearest thing
        for end in filter(window.contains, shapely.points(np.reshape(own, (-1, 2)))):
            beyond = window.buffer(1, join_style="mitre").exterior
            targets = shapely.GeometryCollection([beyond, *shapely.points(others)])
            lines.append(shapely.shortest_line(end, targets))
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(lines))))
    wet, dry, lengths = np.moveaxis(np.concatenate(probes), 1, 0)
    votes, tree = np.zeros(len(faces)), shapely.STRtree(faces)
    for points, sign in ((wet, 1), (dry, -1)):
        probe, face = tree.query(shapely.points(points), "within")
        np.add.at(votes, face, sign * lengths[probe, 0])
    return shapely.union_all(faces[votes > 0]).intersection(window)
