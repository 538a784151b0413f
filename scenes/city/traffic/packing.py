"""Closes a road network, so that no car is ever stranded, and packs it into arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from scenes.city.traffic.lines import Line, directions_of, stations_of, tightest_radius
from scenes.city.traffic.network import Network

STRAIGHT = 0.6  # radians; a turn of less goes straight on
_SIDEWAYS = 2.4  # metres a second squared, in a bend
_FADE_METRES = 7.0
_SHORTEST_OPEN_METRES = 25.0  # of a lane that cars fade on
_ROUNDS, _BALANCING_STEPS = 4, 1500
_HIDDEN = Line(np.array([0, 12], complex), np.zeros(2), np.zeros(2))


def circulating(
    kept: NDArray[np.bool_],
    sources: NDArray[Any],
    targets: NDArray[Any],
    lanes: int | Sequence[Line],
) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """Of those links, the ones from which a car can come back; and `(N, 2)` hidden turns.

    There are such turns only if the `lanes` are given as lines, and not as their count.
    """
    count = lanes if isinstance(lanes, int) else len(lanes)
    usable, kept = kept[:count].copy(), kept & kept[sources] & kept[targets]
    kept[:count], hidden = False, np.zeros((0, 2), np.intp)
    for _ in range(_ROUNDS):
        if not isinstance(lanes, int):
            hidden = _hidden_turns(lanes, usable, kept, sources, targets)
        ends = np.append(sources[kept], hidden[:, 0]), np.append(targets[kept], hidden[:, 1])
        graph = sparse.csr_array((np.ones(len(ends[0])), ends), (count, count))
        parts = csgraph.connected_components(graph, connection="strong")[1]
        kept &= parts[sources] == parts[targets]
    hidden = hidden[parts[hidden[:, 0]] == parts[hidden[:, 1]]]
    kept[np.append(sources[kept], hidden[:, 0])] = True
    return kept, hidden


def _hidden_turns(
    lanes: Sequence[Line],
    usable: NDArray[np.bool_],
    kept: NDArray[np.bool_],
    sources: NDArray[Any],
    targets: NDArray[Any],
) -> NDArray[np.intp]:
    """Between the nearest of the lanes that lead nowhere, and of those that come from nowhere."""
    usable = usable & np.array(
        [stations_of(one.points)[-1] > _SHORTEST_OPEN_METRES for one in lanes]
    )
    exits, entries = (np.setdiff1d(np.flatnonzero(usable), own[kept]) for own in (sources, targets))
    if not (len(exits) and len(entries)):
        return np.zeros((0, 2), np.intp)
    last, first = (
        np.array([[lanes[n].points[end]] for n in own]).view(float)
        for own, end in ((exits, -1), (entries, 0))
    )
    onward = KDTree(first).query(last, list(range(1, min(len(entries), 8) + 1)))[1]
    pairs = [np.column_stack([exits, entries[own]]) for own in onward.T]
    pairs.append(np.column_stack([exits[KDTree(last).query(first)[1]], entries]))
    return np.unique(np.vstack(pairs), axis=0)


def _balanced(
    likings: NDArray[Any], source: NDArray[Any], target: NDArray[Any], wanted: NDArray[Any]
) -> NDArray[np.float64]:
    """A flow for each turn, with as much into each lane as out of it, and near what is `wanted`.

    Drivers who chose by their likings alone would gather in some streets, and jam them.
    """
    flows = likings * (wanted / np.bincount(source, likings))[source]
    for done in range(_BALANCING_STEPS):
        out, into = np.bincount(source, flows), np.bincount(target, flows)
        potential = (into / out) ** 0.3
        flows *= potential[source] / potential[target]
        if done < 0.7 * _BALANCING_STEPS:
            flows *= ((wanted / out) ** 0.01)[source]
    return np.asarray(flows)


def pack_network(
    lines: Sequence[Line],
    weights: NDArray[Any],
    green_at: NDArray[Any],
    turns: NDArray[Any],
    hidden: NDArray[np.intp],
    conflicts: NDArray[np.intp],
) -> Network:
    """`lines` are the lanes', which have `weights`, and then those of the `turns`."""
    lanes, turns = len(weights), np.vstack([turns, np.insert(hidden, 2, 0, axis=1)])
    lines = [*lines, *[_HIDDEN] * len(hidden)]
    for end, faded in enumerate(hidden.T[::-1]):
        for lane in np.unique(faded).tolist():
            stations = stations_of(lines[lane].points)
            fade = np.abs(stations - end * stations[-1]) / _FADE_METRES
            lines[lane] = lines[lane]._replace(shown=np.minimum(lines[lane].shown, fade))

    # A lane's turns lie together.
    order = np.append(np.arange(lanes), lanes + turns[:, 0].argsort(kind="stable"))
    lines, turns = [lines[n] for n in order], turns[order[lanes:] - lanes]
    conflicts = np.unique(order.argsort()[np.vstack([conflicts, conflicts[:, ::-1]])], axis=0)
    count, (source, target) = len(lines), turns[:, :2].astype(int).T
    spans = []
    for counts, before in (
        (np.array([len(line.points) for line in lines]), 0),
        (np.bincount(source, minlength=count), lanes),
        (np.bincount(conflicts[:, 0], minlength=count), 0),
    ):
        spans.append(np.column_stack([before + counts.cumsum() - counts, counts]))
    links = np.column_stack([*spans[:2], np.append(np.full(lanes, -1), target), spans[2]])

    usual = 7.0 + 2.0 * np.append(weights, weights[target])
    bends = np.sqrt(_SIDEWAYS * np.array([tightest_radius(line.points) for line in lines]))
    liking = np.select([np.abs(turns[:, 2]) < STRAIGHT, turns[:, 2] < 0], [4.0, 1.4], 0.6)
    lengths = np.array([stations_of(line.points)[-1] for line in lines])
    # Few cars can wait at a light on a short lane, so few get through it.
    wanted = np.minimum(weights, np.where(green_at < 0, 0.5, 0.2) + lengths[:lanes] / 30)
    flows = _balanced(liking * wanted[target], source, target, wanted)
    measures = (
        lengths,
        np.minimum(usual, np.maximum(bends, np.where(np.arange(count) < lanes, 6.0, 3.8))),
        np.append(np.minimum(np.bincount(source, flows), 1.2 * weights), flows).clip(0.02),
        np.append(green_at, np.full(len(turns), -1.0)),
    )
    points = [
        np.column_stack([xy.real, xy.imag, z, np.unwrap(np.angle(directions_of(xy))), shown])
        for xy, z, shown in lines
    ]
    return Network(
        links.astype(np.int32),
        np.column_stack(measures),
        np.concatenate(points).astype(np.float32),
        conflicts[:, 1].astype(np.int32),
    )
