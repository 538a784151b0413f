"""Dirt, placed by the relief: it runs down from every ledge and gathers at the foot and top."""

import numpy as np
from scipy import ndimage

from assets.facades.canvas import Canvas, rgb

STREAK_LENGTH = 0.65  # metres over which a run fades to 1/e
LEDGE_DEPTH = 0.1  # metres of overhang that start a full run
SPLASH_HEIGHT = 0.7  # metres
SOOT_DEPTH = 0.8  # metres below the top
ARRIS_DEPTH = 0.02  # metres of relief that count as a full edge
DUST = rgb("#8e887c")
GRIME = rgb("#6e675c")  # the factor on colour under a full coat


def weather(canvas: Canvas, wear: float) -> None:
    grid = canvas.grid
    outer = np.maximum(canvas.relief, 0)
    runs = np.clip((np.diff(outer, axis=0, append=outer[-1:]) - 0.02) / LEDGE_DEPTH, 0, 1)
    # Water finds a few paths and leaves the rest of a ledge clean.
    blotches = canvas.noise(grid.shape, 0.3, 0.55)
    flecks = canvas.noise(grid.shape, 0.05, 0.07)
    drips = 0.45 + 0.2 * canvas.noise(grid.shape, 0.05, 0.9) + 0.06 * flecks
    drips = np.clip(drips * (1 + 0.45 * blotches), 0, 1.5)
    fade = np.exp(-1 / (STREAK_LENGTH * grid.scale * (0.4 + drips)))
    for row in range(grid.shape[0] - 2, -1, -1):
        np.maximum(runs[row], runs[row + 1] * fade[row], out=runs[row])

    height = np.arange(grid.shape[0], dtype=np.float32)[:, None] / grid.scale
    ends = np.exp(-height / SPLASH_HEIGHT) + 0.4 * np.exp((height - grid.height) / SOOT_DEPTH)
    dirt = 0.32 * runs * drips + ends * (0.28 + 0.06 * blotches + 0.04 * flecks) + 0.06 * drips
    # Arrises chip and hold soot unevenly, which breaks up their ruled look.
    arrises = np.abs(canvas.relief - ndimage.uniform_filter(canvas.relief, 5)) / ARRIS_DEPTH
    dirt += 0.14 * np.minimum(arrises, 1) * np.clip(0.4 + 0.6 * flecks + 0.5 * blotches, 0, 2)
    dirt *= wear * (1 - canvas.glass) * (1 - canvas.clear)
    canvas.colour *= 1 - np.clip(dirt, 0, 1)[..., None] * (1 - GRIME)
    # Dust is paler than dark paint, so it dulls doors and shop fronts as grime dulls stone.
    dust = np.clip(0.06 + 0.015 * flecks + 0.02 * blotches + 0.12 * ends, 0, 1)
    canvas.colour += (DUST - canvas.colour) * (wear * dust * (1 - canvas.glass) * 0.7)[..., None]
