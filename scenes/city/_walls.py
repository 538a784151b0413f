"""The walls that can be seen, each of which gets a facade of its own."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from engine import Geometry
from scenes.city._convex import edges_of, points_of
from scenes.city._faces import quads_to_geometry, unit_bytes
from scenes.city._sources import Source
from scenes.city._town import Building

_BUILDINGS_PER_BATCH = 10
_CANYON_METRES = (8.0, 40.0)  # the height up to which neighbours hide part of the sky

_VERTEX = np.dtype(
    [
        ("position", "f4", 3),
        ("normal", "f4", 2),
        ("uv", "f4", 2),
        ("tint", "u1", 4),
        ("gloss", "f4"),
        ("facade", "i4"),
    ]
)
WALL = np.dtype(
    [
        ("building", "i4"),
        ("source", "i4"),
        ("batch", "i4"),  # walls of a batch share one vertical assembly
        ("size", "i4", 2),  # of its facade, in texels
        ("shown_rows", "i4"),  # a set-back wall shows only the top of a full-height facade
        ("middle", "f4", 3),
        ("normal", "f4", 2),
        ("outline", "f4", 5),  # x, y of its left end and of its right, and its top
    ]
)


def make_walls(
    buildings: Sequence[Building], sources: Sequence[Source], tints: NDArray[Any]
) -> tuple[NDArray[Any], Geometry]:
    """A `WALL` record and an item of geometry for each wall. `tints` is `(buildings, 3)`."""
    batches: dict[tuple[int, float, int], int] = {}
    members: Counter[tuple[int, float]] = Counter()
    rows, ends = [], []
    for number, building in enumerate(buildings):
        for tier in building.tiers:
            kind = building.source, tier.top
            batch = batches.setdefault((*kind, members[kind] // _BUILDINGS_PER_BATCH), len(batches))
            members[kind] += 1
            for ring in shapely.get_rings(tier.footprint):
                edges = edges_of(points_of(ring))
                ends += edges
                rows += [(number, building.source, batch, tier.base, tier.top)] * len(edges)
    table, line = np.array(rows), np.array(ends)
    seen = ~_hidden(buildings, line, table[:, 4])
    (owner, source, batch), (base, top) = table[seen, :3].T.astype(int), table[seen, 3:].T
    start, end = line[seen].T
    length = np.abs(end - start)
    normal = -1j * (end - start) / length
    scale = np.array([s.texels_per_metre for s in sources])[source]

    walls = np.zeros(len(owner), WALL)
    walls["building"], walls["source"], walls["batch"] = owner, source, batch
    walls["size"] = np.maximum(np.rint(np.stack([length, top], axis=1) * scale[:, None]), 1)
    walls["shown_rows"] = np.rint((top - base) * scale)
    walls["outline"] = np.stack([start.real, start.imag, end.real, end.imag, top], axis=1)
    walls["normal"] = np.stack([normal.real, normal.imag], axis=1)

    plan, heights = np.stack([start, end, end, start], 1), np.stack([base, base, top, top], 1)
    vertices = np.zeros((len(walls), 4), _VERTEX)
    vertices["position"] = np.stack([plan.real, plan.imag, heights], axis=-1)
    vertices["normal"] = walls["normal"][:, None]
    vertices["uv"][..., 0], vertices["uv"][..., 1] = (0, 1, 1, 0), 1 - heights / top[:, None]
    canyon = np.clip([b.tiers[-1].top for b in buildings], *_CANYON_METRES)
    vertices["tint"] = unit_bytes(np.column_stack([tints / 2, canyon / 255]))[owner, None]
    # A guessed mask is good enough for lamplight, but reflections would show its faults.
    vertices["gloss"] = np.array([s.mask_is_exact for s in sources])[source, None]
    vertices["facade"] = np.arange(len(walls))[:, None]
    walls["middle"] = vertices["position"].mean(axis=1)
    return walls, quads_to_geometry(vertices, np.arange(len(walls)), (0, np.inf))


def _hidden(
    buildings: Sequence[Building], line: NDArray[np.complex128], top: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Which walls stand against neighbours at least as tall, all along their length."""
    tiers = [tier for building in buildings for tier in building.tiers]
    along = line[:, 1:] - line[:, :1]
    probes = line[:, :1] + along * np.linspace(0.01, 0.99, 7) - 0.05j * along / np.abs(along)
    points = shapely.points(probes.real.ravel(), probes.imag.ravel())
    probe, tier = shapely.STRtree([t.footprint for t in tiers]).query(points, "within")
    cover = np.zeros(probes.size)
    np.maximum.at(cover, probe, np.array([t.top for t in tiers])[tier])
    return np.asarray(cover.reshape(probes.shape).min(axis=1) >= top - 1e-6)
