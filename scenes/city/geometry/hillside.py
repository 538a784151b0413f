"""Buildings on sloping ground.

Their upper floors stay level. The street floor of each wall runs from the ground, wherever that is,
up to the floor line that suits it best, so that every door meets the ground.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from scenes.city.geometry.faces import Faces, at
from scenes.city.geometry.walls import Panel
from scenes.city.plan.town import Building
from scenes.city.sources.source import Source
from scenes.terrain.clearing import Raster

STONE = "cobbles", (1.25, 1.2, 1.1)  # of retaining walls
_COLUMN_METRES = 5.0
_LEVEL_METRES = 0.25  # a wall's ground may vary this much, and need no columns
_STEEPEST_STREET = 0.2  # along a wall; on more, its street floor is plain stone
_FOOTING_METRES = 1.5  # under the ground, whose triangles cut corners
_HEADROOM_METRES = 3.0  # of the lowest wall, over the highest ground


def on_ground(building: Building, source: Source, ground: Raster) -> Building:
    """Its floor is at its lowest corner. It gains floors where the slope would bury it."""
    rings = shapely.segmentize([tier.footprint for tier in building.tiers], _COLUMN_METRES)
    heights = ground(*shapely.get_coordinates(rings).T)
    floor, first = float(heights.min()), building.tiers[0]
    step = (source.height(2) - source.height(1)) * first.stretch
    short = max(heights.max() + _HEADROOM_METRES - floor - building.tiers[-1].top, 0)
    extra = step * max(np.ceil(short / step - 0.3), np.floor((np.median(heights) - floor) / step))
    tiers = [
        replace(tier, base=tier.base + extra * (tier.base > 0), top=tier.top + extra)
        for tier in building.tiers
    ]
    return replace(building, tiers=tiers, floor=floor)


def follow_ground(
    wall: Sequence[Panel], source: Source, ground: Raster, footings: Faces
) -> list[Panel]:
    """The wall's panels down to the ground. Its stonework goes into `footings`."""
    first = wall[0]
    if first.base > first.floor:
        return list(wall)
    storey = (source.height(2) - source.height(1)) * first.stretch
    street = (
        source.hints.street_height or 0
    ) / source.texels_per_metre * first.stretch or 1.2 * storey
    stations = []
    for panel in wall:
        along = np.linspace(0, panel.length, int(panel.length / _COLUMN_METRES) + 2)
        heights = ground.at(panel.start + (panel.end - panel.start) * along / panel.length)
        ends = slice(None) if np.ptp(heights) > _LEVEL_METRES else [0, -1]
        stations.append((along[ends], heights[ends]))
    every = np.concatenate([heights for _, heights in stations])
    panels = []
    footings.begin()
    for panel, (along, heights) in zip(wall, stations, strict=True):
        quads, way = [], (panel.end - panel.start) / panel.length
        for (a, low), (b, high) in pairwise(zip(along.tolist(), heights.tolist(), strict=True)):
            level = every.mean() if np.ptp(every) < 0.7 * storey else (low + high) / 2
            line = first.floor + street + storey * round((level - first.floor) / storey)
            line, feet = min(max(line, low, high), panel.top), (low, high)
            quads.append(
                [
                    (a, line, line),
                    (b, line, line),
                    (b, panel.top, panel.top),
                    (a, panel.top, panel.top),
                ]
            )
            if (
                abs(high - low) > _STEEPEST_STREET * max(b - a, 2)
                or line - max(feet) < 0.5 * street
            ):
                feet = line, line
            else:
                lintel = first.floor + street
                quads.append(
                    [
                        (a, low, first.floor),
                        (b, high, first.floor),
                        (b, line, lintel),
                        (a, line, lintel),
                    ]
                )
            left, right = panel.start + a * way, panel.start + b * way
            under = at(left, low - _FOOTING_METRES), at(right, high - _FOOTING_METRES)
            footings.add((*under, at(right, feet[1]), at(left, feet[0])), *STONE)
        panels.append(
            replace(panel, base=min(float(heights.min()), panel.top), quads=np.array(quads))
        )
    return panels
