"""The built-in facade exemplars, painted from seeds rather than photographed.

Each is an orthographic wall on an exact grid of bays and floors, so strips cut along its piers
and spandrels join in any order. Colour and relief are painted together, then lit by an overcast
sky; sun and sky reflections are left to the renderer.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from assets.facades.catalogue import SPECIAL_STYLES, STYLES
from assets.facades.compose import paint_facade
from assets.facades.maps import FacadeMaps

__all__ = ["EXEMPLAR_NAMES", "Exemplar", "paint_exemplar"]

EXEMPLAR_NAMES: tuple[str, ...] = tuple(STYLES)


@dataclass(frozen=True)
class Exemplar:
    """A facade image and the measurements needed to cut it into floors.

    Attributes:
        pixels: (H, W, 4) uint8, top-left origin. RGB is sRGB colour. A is the glass mask: 255 on
            clear glass, about 150 to 200 where a blind or curtain hangs behind it, 0 elsewhere.
        floor_height: The exact period of the repeating upper floors, in metres.
        street_height: The ground floor, at the bottom and never repeated, in metres.
        cornice_height: The crown, at the top and never repeated, in metres.
        storeys: The range of building heights it suits, counting the ground floor.
        pitched: Whether the style suits a pitched roof.
        maps: Its relief, materials, rooms and fittings.
    """

    name: str
    pixels: NDArray[np.uint8]
    texels_per_metre: float
    floor_height: float
    street_height: float
    cornice_height: float
    storeys: tuple[int, int]
    pitched: bool
    maps: FacadeMaps | None = field(default=None, repr=False)


def paint_exemplar(name: str) -> Exemplar:
    """Paint one of `EXEMPLAR_NAMES`, or a church, a shed or the like. A name decides its pixels."""
    if (style := STYLES.get(name) or SPECIAL_STYLES.get(name)) is None:
        raise ValueError(f"unknown exemplar {name!r}; choose from {', '.join(EXEMPLAR_NAMES)}")
    pixels, maps = paint_facade(style, seed=list(name.encode()))
    return Exemplar(
        name=name,
        pixels=pixels,
        texels_per_metre=float(style.grid.scale),
        floor_height=style.grid.floor_height,
        street_height=style.grid.street_height,
        cornice_height=style.grid.cornice_height,
        storeys=style.storeys,
        pitched=style.pitched,
        maps=maps,
    )
