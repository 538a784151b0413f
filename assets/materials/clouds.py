"""A tileable layer of fair-weather cloud."""

import numpy as np
from numpy.typing import NDArray

from assets.materials.paint import blur, noise, ramp, to_bytes

_SIZE_PX = 1024


def paint_clouds() -> NDArray[np.uint8]:
    """(1024, 1024, 2): how much of the sky a cloud hides, and how dark its underside is."""
    rng = np.random.default_rng(11)
    density = sum(
        weight * noise(rng, finest, coarsest, size=_SIZE_PX)
        for weight, finest, coarsest in ((0.85, 90, 330), (0.36, 25, 90), (0.2, 3, 25))
    )
    density = np.asarray(density)
    underside = ramp(blur(density, 3.0), 1.1, 2.8)
    return to_bytes(255 * np.stack([ramp(density, 0.25, 1.9), underside], axis=-1))
