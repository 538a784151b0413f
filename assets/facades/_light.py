"""Overcast lighting from the relief, after horizon-based ambient occlusion (Bavoil et al. 2008).

We weight the directions towards the sky, since little light comes up from the street.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from assets.facades._canvas import Canvas, Field, mix

# Rows up, columns across, share of the light, and the distances searched in texels.
NEAR = (1, 2, 3, 5, 8, 12)
FAR = (*NEAR, 17, 24, 34)
DIRECTIONS = (
    (1, 0, 0.36, FAR),
    (1, 1, 0.17, FAR[:-1]),
    (1, -1, 0.17, FAR[:-1]),
    (0, 1, 0.11, NEAR),
    (0, -1, 0.11, NEAR),
    (-1, 0, 0.04, NEAR[:3]),
)
SHADOW_GAMMA = 0.68  # light to a factor on sRGB: 1 / 2.2, steepened like a camera's tone curve
LEDGE_GAIN = 0.16  # brightening of surfaces that face the sky


def _sky_visibility(relief: Field, scale: int) -> Field:
    rows, columns = relief.shape
    reach = max(FAR)
    padded = np.pad(relief, reach, mode="edge")
    visible = np.ones_like(relief)
    slope = np.empty_like(relief)
    for up, across, share, distances in DIRECTIONS:
        horizon = np.zeros_like(relief)
        for distance in distances:
            row, column = reach + up * distance, reach + across * distance
            np.subtract(padded[row : row + rows, column : column + columns], relief, out=slope)
            slope *= scale / (distance * (up**2 + across**2) ** 0.5)
            np.maximum(horizon, slope, out=horizon)
        visible -= share * horizon / np.sqrt(1 + horizon * horizon)
    return visible


def develop(canvas: Canvas) -> NDArray[np.uint8]:
    """Light the canvas and return (H, W, 4) pixels with a top-left origin."""
    scale = canvas.grid.scale
    visible = _sky_visibility(canvas.relief, scale)
    visible = mix(visible, ndimage.uniform_filter(visible, 3), 0.35)
    visible = mix(visible, 0.95, canvas.clear)
    ledge = np.clip(-np.gradient(canvas.relief, axis=0) * scale, 0, 1) * (1 - canvas.clear)
    light = visible**SHADOW_GAMMA * (1 + LEDGE_GAIN * ledge)
    layers = np.dstack([canvas.colour * light[..., None], canvas.glass])
    return np.ascontiguousarray((np.clip(layers, 0, 1) * 255 + 0.5).astype(np.uint8)[::-1])
