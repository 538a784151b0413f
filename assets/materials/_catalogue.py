"""The tileable materials by name: their sizes and their painters."""

import zlib
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from assets.materials import _ground, _roofs
from assets.materials._paint import Floats, to_bytes

_MATERIALS: dict[str, tuple[float, Callable[[Generator], Floats]]] = {
    "asphalt": (8.0, _ground.asphalt),
    "pavement": (4.0, _ground.pavement),
    "cobbles": (4.0, _ground.cobbles),
    "grass": (8.0, _ground.grass),
    "gravel": (4.0, _ground.gravel),
    "clay_tiles": (4.0, _roofs.clay_tiles),
    "slate": (4.0, _roofs.slate),
    "zinc": (4.0, _roofs.zinc),
    "flat_roof": (12.0, _roofs.flat_roof),
    "plaster": (4.0, _roofs.plaster),
    "water": (8.0, _ground.water),
}

MATERIAL_METRES: dict[str, float] = {name: metres for name, (metres, _) in _MATERIALS.items()}
"""The side of one tile of each material, in metres."""


def paint_material(name: str) -> NDArray[np.uint8]:
    """Paint one tile of a material: (512, 512, 3) sRGB albedo that repeats both ways.

    On pitched roofs the top of the image is towards the ridge.
    """
    if name not in _MATERIALS:
        raise ValueError(f"name is {name!r}; it must be one of {', '.join(_MATERIALS)}")
    _, painter = _MATERIALS[name]
    # Seeded by name, so that adding a material leaves the others as they are.
    return to_bytes(painter(np.random.default_rng(zlib.crc32(name.encode()))))
