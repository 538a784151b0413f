"""What gives a facade its depth: maps that go through the same cuts as its colour."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

# `shaders/city/relief.glsl` has the same. What stands further out is a fitting.
DEEPEST_METRES, PROUDEST_METRES = -0.36, 0.24
STONE, BRICK, STUCCO, PANELS, PAINT, METAL = 0.72, 0.95, 0.85, 0.55, 0.36, 0.3  # roughness
MOST_ROOMS, MOST_FITTINGS = 254, 2000  # of one facade


class Fitting(IntEnum):
    """What becomes geometry near the camera. `shaders/city/fitting.glsl` has the same numbers."""

    LEDGE = 0  # a sill, a hood, a balcony's slab
    CORNICE = 1
    RAILING = 2
    PARAPET = 3  # a balcony's closed front
    AWNING = 4


class Room(IntEnum):
    HOME = 0
    OFFICE = 1
    SHOP = 2


@dataclass(frozen=True, eq=False)
class FacadeMaps:
    """Aligned with a facade's pixels. Boxes are left, top, right and bottom, in texels.

    Attributes:
        surface: (H, W, 4) uint8: the relief, the roughness, how much of a room shows, and how much
            a railing's plants, a parapet or an awning covers.
        bare: (H, W, 4) the pixels without what is covered so, or (0, 0, 4) if nothing is.
        fittings: (N, 6) float32: a box, its `Fitting`, and the metres that it stands out. One as
            wide as the facade runs along the whole of any wall.
        rooms: (N, 5) float32: the box of a room's front, and its `Room`.
    """

    surface: NDArray[np.uint8]
    bare: NDArray[np.uint8]
    fittings: NDArray[np.float32]
    rooms: NDArray[np.float32]


NOT_BARE = np.zeros((0, 0, 4), np.uint8)


def pack_surface(relief: NDArray[np.floating], *shares: NDArray[np.floating]) -> NDArray[np.uint8]:
    """`FacadeMaps.surface`, from metres out of the wall and three maps from 0 to 1."""
    level = (relief - DEEPEST_METRES) / (PROUDEST_METRES - DEEPEST_METRES)
    return (np.dstack([level, *shares]).clip(0, 1) * 255 + 0.5).astype(np.uint8)
