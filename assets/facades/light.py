"""Overcast lighting from the relief, after horizon-based ambient occlusion (Bavoil et al. 2008).

We weight the directions towards the sky, since little light comes up from the street.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from assets.facades.canvas import Canvas, Field, mix

# Rows up, columns across, share of the light, and the distances searched in texels.
NEAR = (1, 2, 3, 5, 8, 12)
FAR = (*NEAR, 16, 21, 27, 34)
FAR_BLUR = 7  # texels
DIRECTIONS = (
    (1, 0, 0.36, FAR),
    (1, 1, 0.17, FAR[:-2]),
    (1, -1, 0.17, FAR[:-2]),
    (0, 1, 0.11, NEAR),
    (0, -1, 0.11, NEAR),
    (-1, 0, 0.04, NEAR[:3]),
)
SHADOW_GAMMA = 0.76  # light to a factor on sRGB: 1 / 2.2, steepened like a camera's tone curve
GLASS_FRINGE = 0.25  # the most mask left where a frame is painted along the very edge of a pane
EXPOSURE = 1.04  # gives back what shadow and dirt take from an open wall
LEDGE_GAIN = 0.12  # brightening of surfaces that face the sky


def sky_visibility(canvas: Canvas) -> Field:
    relief, scale = canvas.relief, canvas.grid.scale
    rows, columns = relief.shape
    reach = max(FAR)
    sharp = np.pad(relief, reach, mode="edge")
    # Far samples are sparse; blurring what they read stops each one casting its own hard band.
    soft = ndimage.uniform_filter(sharp, FAR_BLUR)
    visible = np.ones_like(relief)
    slope = np.empty_like(relief)
    for up, across, share, distances in DIRECTIONS:
        horizon = np.zeros_like(relief)
        for distance in distances:
            source = soft if distance > FAR_BLUR else sharp
            row, column = reach + up * distance, reach + across * distance
            np.subtract(source[row : row + rows, column : column + columns], relief, out=slope)
            slope *= scale / (distance * (up**2 + across**2) ** 0.5)
            np.maximum(horizon, slope, out=horizon)
        visible -= share * horizon / np.sqrt(1 + horizon * horizon)
    return mix(visible, ndimage.uniform_filter(visible, 3), 0.35)


def develop(canvas: Canvas, visible: Field) -> NDArray[np.uint8]:
    """Light the canvas and return (H, W, 4) pixels with a top-left origin."""
    scale = canvas.grid.scale
    visible = mix(visible, 0.95, canvas.clear)
    ledge = np.clip(ndimage.correlate1d(canvas.relief, [0.5, 0, -0.5], axis=0) * scale, 0, 1)
    ledge *= 1 - canvas.clear
    light = EXPOSURE * visible**SHADOW_GAMMA * (1 + LEDGE_GAIN * ledge)
    glass = canvas.glass * (canvas.glass > GLASS_FRINGE)
    layers = np.dstack([canvas.colour * light[..., None], glass])
    return np.ascontiguousarray((np.clip(layers, 0, 1) * 255 + 0.5).astype(np.uint8)[::-1])
