"""How regular an exemplar is, and which method makes the most of that."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from synthesis._exemplars import Reduced
from synthesis._lattice import find_lattice

_MOST_PIXELS = 1_500_000


class Choice(NamedTuple):
    method: str
    reason: str


def choose_method(
    exemplar: NDArray[Any], size: tuple[int, int], among: Sequence[str] | None = None
) -> Choice:
    small = Reduced.of(exemplar, _MOST_PIXELS)
    waves = find_lattice(small.with_alpha()).waves
    reason = (
        f"courses every {small.scale / np.hypot(*waves[0]):.0f} px" if len(waves) else "irregular"
    )
    return Choice(among[0] if among else "graphcut", reason)
