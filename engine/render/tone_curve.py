"""The inverse of `shaders/lib/tone_curve.glsl`, for light that is measured in a photograph."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_SHOULDER = 0.8
_ROOTS = np.linspace(0, 1.04, 1024)
_DISPLAYED = _ROOTS * (0.98 + _ROOTS * (0.38 - _ROOTS * 0.38))


def inverse_tone_map(display: ArrayLike) -> NDArray[np.float64]:
    """The radiance that is shown as these values, from 0 to 1."""
    light = np.interp(np.clip(display, 0, 1), _DISPLAYED, _ROOTS) ** 2
    return np.asarray(light / np.sqrt(1 - _SHOULDER * light**2))
