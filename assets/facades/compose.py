"""Paint a whole facade, back to front."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from assets.facades.canvas import Box, Canvas, rgb
from assets.facades.crowns import paint_crown
from assets.facades.glazing import paint_glazed_bay
from assets.facades.light import develop, sky_visibility
from assets.facades.maps import METAL, NOT_BARE, FacadeMaps, Room, pack_surface
from assets.facades.masonry import articulate_wall
from assets.facades.rooms import VEILED_GLASS
from assets.facades.street import paint_street
from assets.facades.style import Style, Window
from assets.facades.surfaces import lay_surface, plaster
from assets.facades.weather import weather
from assets.facades.windows import paint_bay

_SLAB_METRES = 0.15  # from a floor's level to the ceiling below


def paint_facade(style: Style, seed: Sequence[int]) -> tuple[NDArray[np.uint8], FacadeMaps]:
    """(H, W, 4) pixels with a top-left origin, sRGB colour and the glass mask; and their maps."""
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
                with canvas.finish(METAL):
                    paint_glazed_bay(canvas, openings, x, level)
    paint_crown(canvas, style, trim)
    weather(canvas, style.wear)

    bare = canvas.fronted()
    visible = sky_visibility(canvas)
    has_rooms = not (isinstance(openings, Window) and openings.leaded)
    seen_through = (bare.glass - VEILED_GLASS - 0.06) / (0.94 - VEILED_GLASS) * has_rooms
    surface = pack_surface(bare.relief, bare.roughness, seen_through, canvas.covered)
    return develop(canvas, visible), FacadeMaps(
        np.ascontiguousarray(surface[::-1]),
        NOT_BARE if bare is canvas else develop(bare, visible),
        _in_texels(style, canvas.fittings, 6),
        _in_texels(style, _rooms(style), 5),
    )


def _rooms(style: Style) -> list[tuple[Box, Room]]:
    grid = style.grid
    office = not isinstance(style.openings, Window) or style.openings.office
    upstairs = Room.OFFICE if office else Room.HOME
    street = Room.SHOP if style.street in ("shops", "arcade", "lobby") else upstairs
    floors = [(0.0, grid.street_height - 0.4, street)]
    floors += [(level, grid.floor_height, upstairs) for level in grid.floor_levels]
    return [
        (Box.on(x, level, grid.bay_width, height - _SLAB_METRES), kind)
        for level, height, kind in floors
        for x in grid.bay_centres
    ]


def _in_texels(
    style: Style, things: Sequence[tuple[Box, *tuple[float, ...]]], columns: int
) -> NDArray[np.float32]:
    height = style.grid.height
    rows = [(b.left, height - b.top, b.right, height - b.bottom, *rest) for b, *rest in things]
    table = np.unique(np.array(rows).reshape(-1, columns).round(3), axis=0).astype(np.float32)
    table[:, :4] *= style.grid.scale
    return table
