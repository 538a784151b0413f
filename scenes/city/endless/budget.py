"""How far an endless city is seen, given the GPU memory that its districts may take."""

import math
from dataclasses import dataclass

from scenes.city.endless.district_map import SIDE_METRES

AHEAD_METRES = 130.0  # a window asks for a district this much before it is needed
BAKED_SIDE = 2048  # texels, of each full district's atlas in the texture mode "baked"
BAKED_BYTES = 4 * BAKED_SIDE**2 * 4 // 3
_FULL_BYTES, _DISTANT_BYTES = 11e6, 1.9e6  # a little over what is usual
_STEPS = 20
_FEWEST_STEPS = 7


@dataclass(frozen=True)
class Sight:
    """Districts are drawn within `reach` metres, and in full within `near`.

    Distant ones lack the items whose range is under `beyond`.
    """

    reach: float
    near: float
    beyond: float

    @property
    def detail(self) -> float:
        """The scale of items' ranges at which none that a distant district lacks would show."""
        return self.near / self.beyond

    def bytes_needed(self, baked: bool) -> float:
        full = _FULL_BYTES + BAKED_BYTES * baked
        return full * _districts(self.near) + _DISTANT_BYTES * _districts(self.reach)


_SIGHTS = {
    "low": Sight(1500.0, 400.0, 800.0),
    "medium": Sight(1900.0, 520.0, 400.0),
    "high": Sight(2400.0, 700.0, 400.0),
}


def _districts(metres: float) -> float:
    """How many are held, on average, so as to draw those within `metres`."""
    sides = (metres + AHEAD_METRES) / SIDE_METRES
    return 1 + 4 * sides + math.pi * sides**2


def sights(quality: str) -> list[Sight]:
    """The preset's own, and then ever shorter ones."""
    best = _SIGHTS[quality]
    shares = (step / _STEPS for step in range(_STEPS, _FEWEST_STEPS - 1, -1))
    return [Sight(best.reach * share, best.near * share, best.beyond) for share in shares]
