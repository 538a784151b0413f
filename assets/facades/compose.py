"""Paint a whole facade, back to front."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from assets.facades.canvas import Box, Canvas, rgb
from assets.facades.crowns import paint_crown
from assets.facades.glazing import paint_glazed_bay
from assets.facades.light import develop
from assets.facades.masonry import articulate_wall
from assets.facades.street import paint_street
from assets.facades.style import Style, Window
from assets.facades.surfaces import lay_surface, plaster
from assets.facades.weather import weather
from assets.facades.windows import paint_bay


def paint_facade(style: Style, seed: Sequence[int]) -> NDArray[np.uint8]:
    """(H, W, 4) pixels with a top-left origin: sRGB colour and the glass mask."""
    grid, openings = style.grid, style.openings
    canvas = Canvas(grid, seed)
    trim = rgb(style.trim) * plaster(canvas, grid.shape)[..., None]
    lay_surface(canvas, style.wall, Box(0, grid.street_height, grid.width, grid.height))
    articulate_wall(canvas, style, trim)
    paint_street(canvas, style, trim)
    for level in grid.floor_levels:
        for x in grid.bay_centres:
            if isinstance(openings, Window):
                paint_bay(canvas, style, openings, trim, x, level)
            elif openings:
                paint_glazed_bay(canvas, openings, x, level)
    paint_crown(canvas, style, trim)
    weather(canvas, style.wear)
    return develop(canvas)
