"""The tileable materials by name: their sizes and their painters."""

import zlib
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from assets.materials import ground, roofs
from assets.materials.paint import Floats, to_bytes

_MATERIALS: dict[str, tuple[float, Callable[[Generator], Floats]]] = {
    "asphalt": (8.0, ground.asphalt),
    "pavement": (4.0, ground.pavement),
    "cobbles": (4.0, ground.cobbles),
    "grass": (8.0, ground.grass),
    "gravel": (4.0, ground.gravel),
    "clay_tiles": (4.0, roofs.clay_tiles),
    "slate": (4.0, roofs.slate),
    "zinc": (4.0, roofs.zinc),
    "flat_roof": (12.0, roofs.flat_roof),
    "plaster": (4.0, roofs.plaster),
    "water": (8.0, ground.water),
}
# Each is the first thing that its painter draws from the generator, so the seed gives it again.
_LAYOUTS = {
    "pavement": ground.lay_slabs,
    "cobbles": ground.lay_setts,
    "clay_tiles": roofs.lay_tiles,
    "slate": roofs.lay_slates,
}
_HALF_JOINT_PX = 1.5

MATERIAL_METRES: dict[str, float] = {name: metres for name, (metres, _) in _MATERIALS.items()}
"""The side of one tile of each material, in metres."""


def paint_material(name: str) -> NDArray[np.uint8]:
    """Paint one tile of a material: (512, 512, 3) sRGB albedo that repeats both ways.

    On pitched roofs the top of the image is towards the ridge.
    """
    if name not in _MATERIALS:
        raise ValueError(f"name is {name!r}; it must be one of {', '.join(_MATERIALS)}")
    _, painter = _MATERIALS[name]
    return to_bytes(painter(_generator(name)))


def paint_pieces(name: str) -> NDArray[np.bool_] | None:
    """(512, 512): True on the slabs, setts or tiles of a material, or None if it has none."""
    return _LAYOUTS[name](_generator(name)).inset() > _HALF_JOINT_PX if name in _LAYOUTS else None


def _generator(name: str) -> Generator:
    """Seeded by name, so that adding a material leaves the others as they are."""
    return np.random.default_rng(zlib.crc32(name.encode()))
