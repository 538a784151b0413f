"""Paint a whole facade, back to front."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from assets.facades._canvas import Box, Canvas, rgb
from assets.facades._light import develop
from assets.facades._style import Style, Window
from assets.facades._surfaces import lay_surface


def paint_facade(style: Style, seed: Sequence[int]) -> NDArray[np.uint8]:
    grid, spec = style.grid, style.openings
    canvas = Canvas(grid, seed)
    lay_surface(canvas, style.wall, Box(0, grid.street_height, grid.width, grid.height))
    lay_surface(canvas, style.base, Box(0, 0, grid.width, grid.street_height))
    canvas.paint(Box(0, grid.height - 0.4, grid.width, grid.height), rgb(style.trim), 0.4)
    width = spec.width * spec.per_bay if isinstance(spec, Window) else grid.bay_width - 0.2
    for level in [0.0, *grid.floor_levels]:
        for x in grid.bay_centres:
            box = Box.on(x, level + spec.sill, width, spec.height)
            canvas.paint(box, rgb("#303840"), -0.2, glass=1.0)
    return develop(canvas)
