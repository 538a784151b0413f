"""Masks and weights as people paint them: in grey, or in any colour on a transparent layer."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.image.conversion import to_8_bits
from synthesis.image.masks import mask_levels

_FAINT = 32  # levels: what a codec's noise stays under


def stroke_levels(mask: NDArray[Any]) -> NDArray[np.uint8]:
    """`(H, W)` from 0 to 255: a mask's brightness, or the opacity of what is on a clear layer."""
    mask, levels = np.atleast_3d(mask), mask_levels(mask)
    if mask.shape[2] not in (2, 4) or mask.dtype == bool:
        return levels
    alpha = to_8_bits(mask[..., -1])
    if alpha.min() >= alpha.max() / 2:
        return levels
    shown = to_8_bits(mask[alpha > alpha.max() / 2][:, :-1])
    grey = all((np.abs(shown[:, 0].astype(np.int16) - other) < _FAINT).all() for other in shown.T)
    return levels if grey and np.ptp(shown) > 127 else alpha


def marked_pixels(mask: NDArray[Any]) -> NDArray[np.bool_]:
    """`(H, W)`: what is over half as strong as a mask's strongest stroke."""
    levels = stroke_levels(mask)
    top = int(levels.max())
    return levels > (top // 2 if top >= _FAINT and levels.min() <= top // 2 else 127)
