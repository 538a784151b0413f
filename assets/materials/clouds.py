"""A tileable layer of fair-weather cloud."""

import numpy as np
from numpy.typing import NDArray

from assets.materials.paint import blur, noise, ramp, to_bytes

_SIZE_PX = 1024
_DRIFT_PX = (40, 70)  # rows and columns


def paint_clouds() -> NDArray[np.uint8]:
    """(1024, 1024, 2): how much of the sky a cloud hides, and how dark its underside is."""
    rng = np.random.default_rng(11)
    density = sum(
        weight * noise(rng, finest, coarsest, size=_SIZE_PX)
        for weight, finest, coarsest in ((0.85, 90, 330), (0.36, 25, 90), (0.2, 3, 25))
    )
    density = np.asarray(density)
    # The widest gap drifts over the origin in a scene's first minutes, so that it opens in the sun.
    gap = np.unravel_index(blur(ramp(density, 0.5, 1.9), 70.0).argmin(), density.shape)
    density = np.roll(density, -np.add(gap, _DRIFT_PX), axis=(0, 1))
    underside = ramp(blur(density, 3.0), 1.1, 2.8)
    return to_bytes(255 * np.stack([ramp(density, 0.25, 1.9), underside], axis=-1))
