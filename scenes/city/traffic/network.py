"""The road network as arrays: lanes, and the turns that join them through junctions.

A link is the line that a car's middle follows. Links that a car cannot use at once with another on
them are known beforehand, so that the simulation needs no geometry.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

CAR_HALF_LENGTH, CAR_HALF_WIDTH = 2.5, 1.0  # metres, of the largest
# Columns of `Network.links`. A lane has TURN_COUNT turns from FIRST_TURN on; a turn has a TARGET.
FIRST_POINT, POINT_COUNT, FIRST_TURN, TURN_COUNT, TARGET, FIRST_CONFLICT, CONFLICT_COUNT = range(7)
# Columns of `Network.measures`. WEIGHT is the usual flow, about 1 on a side street.
# GREEN_AT is seconds into the cycle, or negative with no signal.
LENGTH, SPEED_LIMIT, WEIGHT, GREEN_AT = range(4)
CYCLE_SECONDS, GREEN_SECONDS, AMBER_SECONDS = 40.0, 14.0, 3.0


@dataclass(frozen=True, eq=False)
class Carriageway:
    """A road between the edges of two junctions, which `ends` names.

    `ahead` and `back` are its lanes each way, as metres to the driver's right of its middle,
    rising. `kerbs` tells whether a pavement lies beside it. Cars are `shown`, from 0 to 1, at each
    point, which they are not in a tunnel.
    """

    points: NDArray[np.complex128]
    heights: NDArray[np.float64]
    half_width: float
    ahead: tuple[float, ...]
    back: tuple[float, ...]
    ends: tuple[int, int]
    kerbs: bool = True
    shown: NDArray[np.float64] | None = None


@dataclass(frozen=True, eq=False)
class Network:
    """Lanes come first. A link's `points` are evenly spaced: x, y, z, heading, and how far a car
    there is shown. A hidden turn takes cars from where the streets end to where they begin.
    """

    links: NDArray[np.int32]
    measures: NDArray[np.float64]
    points: NDArray[np.float32]
    conflicts: NDArray[np.int32]

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self | None:
        """None where they hold no road."""
        if not len(arrays.get("traffic_links", ())):
            return None
        return cls(*(arrays[f"traffic_{field.name}"] for field in fields(cls)))

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {f"traffic_{name}": array for name, array in vars(self).items()}

    @property
    def lane_count(self) -> int:
        return int((self.links[:, TARGET] < 0).sum())

    def line(self, link: int) -> NDArray[np.float32]:
        return self.points[self.links[link, FIRST_POINT] :][: self.links[link, POINT_COUNT]]

    def is_sound(self) -> bool:
        """Whether a kernel can follow all of its numbers."""
        links, lanes = self.links.astype(np.int64), self.lane_count

        def within(first: NDArray[Any], count: Any, least: int, start: int, end: int) -> bool:
            return bool(((first >= start) & (count >= least) & (first + count <= end)).all())

        return (
            len(self.measures) == len(links)
            and within(links[:, FIRST_POINT], links[:, POINT_COUNT], 2, 0, len(self.points))
            and within(links[:lanes, FIRST_TURN], links[:lanes, TURN_COUNT], 1, lanes, len(links))
            and within(links[lanes:, TARGET], 1, 1, 0, lanes)
            and within(
                links[:, FIRST_CONFLICT], links[:, CONFLICT_COUNT], 0, 0, len(self.conflicts)
            )
            and within(self.conflicts.astype(np.int64), 1, 1, lanes, len(links))
            and bool((self.measures[:, :GREEN_AT] > 0.01).all())
            and bool(self.measures[:, LENGTH].sum() < 1e8)
        )


def signal_aspects(green_at: NDArray[Any], seconds: float) -> NDArray[np.intp]:
    """0 for red, 1 for amber and 2 for green."""
    into = (seconds - green_at) % CYCLE_SECONDS
    return np.asarray(
        (into < GREEN_SECONDS).astype(np.intp) + (into < GREEN_SECONDS + AMBER_SECONDS)
    )
