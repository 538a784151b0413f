"""The catalogue of painted styles."""

import numpy as np
from numpy.typing import NDArray

from assets.styles.alpine import paint_alpine
from assets.styles.desert import paint_desert

_PAINTERS_AND_SEEDS = {"alpine": (paint_alpine, 1), "desert": (paint_desert, 2)}

PAINTED_STYLES: tuple[str, ...] = tuple(_PAINTERS_AND_SEEDS)


def paint_style(name: str) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """The style's sRGB picture and its label map in the standard colours, `(720, 1152, 3)` each.

    The result is the same every time, and takes seconds: cache it.
    """
    if name not in _PAINTERS_AND_SEEDS:
        raise ValueError(f"no painted style {name!r}: choose from {', '.join(PAINTED_STYLES)}")
    painter, seed = _PAINTERS_AND_SEEDS[name]
    rng = np.random.default_rng(seed)
    return painter(rng).develop(rng)
