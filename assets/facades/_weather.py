"""Dirt, placed by the relief: it runs down from every ledge and gathers at the foot and top."""

import numpy as np

from assets.facades._canvas import Canvas, rgb

STREAK_LENGTH = 0.65  # metres over which a run fades to 1/e
LEDGE_DEPTH = 0.1  # metres of overhang that start a full run
SPLASH_HEIGHT = 0.7  # metres
SOOT_DEPTH = 0.8  # metres below the top
GRIME = rgb("#6b6760")  # the factor on colour under a full coat


def weather(canvas: Canvas, wear: float) -> None:
    grid = canvas.grid
    outer = np.maximum(canvas.relief, 0)
    runs = np.clip((np.diff(outer, axis=0, append=outer[-1:]) - 0.02) / LEDGE_DEPTH, 0, 1)
    drips = np.clip(0.5 + 0.4 * canvas.noise(grid.shape, 0.06, 1.2), 0, 1.5)
    fade = np.exp(-1 / (STREAK_LENGTH * grid.scale * (0.4 + drips)))
    for row in range(grid.shape[0] - 2, -1, -1):
        np.maximum(runs[row], runs[row + 1] * fade[row], out=runs[row])

    height = np.arange(grid.shape[0], dtype=np.float32)[:, None] / grid.scale
    blotches = canvas.noise(grid.shape, 0.22, 0.5)
    ends = np.exp(-height / SPLASH_HEIGHT) + 0.5 * np.exp((height - grid.height) / SOOT_DEPTH)
    dirt = 0.26 * runs * drips + ends * (0.3 + 0.07 * blotches)
    dirt += 0.035 * drips + 0.035 * np.maximum(blotches, 0)
    dirt *= wear * (1 - canvas.glass) * (1 - canvas.clear)
    canvas.colour *= 1 - np.clip(dirt, 0, 1)[..., None] * (1 - GRIME)
