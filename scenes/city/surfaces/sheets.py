"""Sheets: the sixteen corner tiles of a material, packed as one picture that also tiles plainly.

Each corner has one of two colours (Reitsamer 2008, 4.2.3). In the packing every tile has a
matching neighbour on all sides, so mipmaps and filters may reach past its edge.
`shaders/city/wang.glsl` finds the tile for each cell of the ground.
"""

import itertools
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from synthesis import apply_coordinates, bleed

if TYPE_CHECKING:
    from synthesis.textons import Layout, Textons

_Bytes = NDArray[np.uint8]

TILES = 4  # along a sheet's side
# The corners' colours round a torus, on which each block of 2 by 2 occurs once.
_CORNERS = np.array([(0, 1, 0, 0), (0, 1, 1, 1), (1, 1, 1, 0), (0, 0, 1, 0)])
# The tile at each place, numbered as by `synthesis.wang.choose_tiles`.
PACKING = np.sum([np.roll(_CORNERS, (-(n >> 1), -(n & 1)), (0, 1)) << n for n in range(4)], axis=0)
# The place of each tile, as `u_wang_places` takes them.
PLACES = tuple(
    sum(place << 4 * n for n, place in enumerate(half))
    for half in np.argsort(PACKING, axis=None).reshape(2, 8).tolist()
)
_FEWEST_TEXTONS = 4  # along a tile
_VARIANTS = 6  # textons drawn for each cell
_FEWEST_ALIKE, _ALIKE_SHARE = 8, 0.25  # of the textons, by size, that may stand in for one
_RIM_SHARE = 0.02  # of a tile, within which a cell counts as lying on its edge


def _packed(tiles: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([np.concatenate(tiles[row], axis=1) for row in PACKING])


def resized_sheet(sheet: _Bytes, side: int) -> _Bytes:
    """A picture that tiles, at `side` pixels each way and tiling still."""
    height, width = sheet.shape[:2]
    if (height, width) == (side, side):
        return sheet
    pad = 4 * -(-max(height, width) // side)
    padded = Image.fromarray(np.pad(sheet, ((pad, pad), (pad, pad), (0, 0)), mode="wrap"))
    box = pad, pad, pad + width, pad + height
    return np.asarray(padded.resize((side, side), Image.Resampling.LANCZOS, box))


def wang_sheet(image: _Bytes, reduction: int) -> _Bytes:
    """Tiles cut from RGBA `image`. With a `reduction` the cuts are found at a smaller size."""
    from synthesis import wang

    rgb, settings = image[..., :3], wang.WangSettings(colours=2)
    if reduction == 1:
        return apply_coordinates(_packed(wang.make_tiles(image, settings).coordinates), rgb)
    height, width = (side // reduction for side in image.shape[:2])
    whole = image[: height * reduction, : width * reduction]
    small = np.array(Image.fromarray(whole).reduce(reduction))
    small[small[..., 3] < 255] = 0
    if not small.any():
        return wang_sheet(image, 1)
    coordinates = _packed(wang.make_tiles(small, settings).coordinates)
    blocks = whole[..., :3].reshape(height, reduction, width, reduction, 3).swapaxes(1, 2)
    sheet = apply_coordinates(coordinates, blocks.reshape(height, width, -1))
    sheet = sheet.reshape(*coordinates.shape[:2], reduction, reduction, 3).swapaxes(1, 2)
    return sheet.reshape(len(coordinates) * reduction, -1, 3)


def texton_sheet(found: "Textons", arrangement: str, side: float) -> _Bytes:
    """Tiles of about `side` pixels that share one mesh, and differ in the textons laid in it.

    A cell on a tile's edge takes its texton from the colours at that edge's ends, and one on a
    corner from that corner's, so no stone is ever cut.
    """
    from synthesis import textons

    piece = np.median(found.sizes, axis=0)
    if arrangement in ("herringbone", "basket-weave"):
        piece[:] = piece.max()
    counts = np.maximum(2 * np.rint(side / piece / 2), _FEWEST_TEXTONS)
    width, height = np.rint(counts * piece).astype(int).tolist()
    settings = textons.TextonSettings(arrangement)
    layout = textons.arrange(found, (width, height), settings, tileable=True)

    rng = np.random.default_rng(0)
    gaps = np.abs(found.sizes[:, None] - found.sizes).sum(axis=2)
    alike = gaps.argsort(axis=1)[:, : max(_FEWEST_ALIKE, int(_ALIKE_SHARE * len(found)))]
    options = rng.permuted(alike[layout.choices], axis=1)
    variants = np.stack(
        [
            textons.rasterize(replace(layout, choices=options[:, n % options.shape[1]])).image
            for n in range(_VARIANTS)
        ]
    )
    parts, places = _parts(layout)
    cells, x, y = places.T
    # For each cell, its variant by the colour of its corner, and by those of its edge's two ends.
    by_colours = rng.permuted(np.tile(np.arange(_VARIANTS), (len(layout.choices), 1)), axis=1)
    rows, columns = np.ogrid[:height, :width]
    tiles = []
    for number in range(TILES**2):
        corners = (number >> np.arange(4) & 1).reshape(2, 2)
        chosen = np.select(
            [(x >= 0) & (y >= 0), x >= 0, y >= 0],
            [
                by_colours[cells, corners[y, x]],
                by_colours[cells, corners[0, x] + 2 * corners[1, x]],
                by_colours[cells, corners[y, 0] + 2 * corners[y, 1]],
            ],
            rng.integers(_VARIANTS, size=len(cells)),
        )
        tiles.append(variants[chosen[parts], rows, columns, :3])
    return _packed(np.stack(tiles))


def _parts(layout: "Layout") -> tuple[NDArray[np.int32], NDArray[np.intp]]:
    """Each pixel's part, and for each part its cell and the edges that it lies on, in x and y.

    An edge is 0 or 1, or -1 for none. A cell that wraps round the tile has a part at each edge.
    """
    size = np.array(layout.size)
    plan = Image.new("I", layout.size, -1)
    places: list[tuple[int, ...]] = []
    pen = ImageDraw.Draw(plan)
    for cell in range(len(layout.choices)):
        outline = layout.mesh.polygon(cell).view(float).reshape(-1, 2) / size
        low, high = outline.min(axis=0), outline.max(axis=0)
        spans = (range(int(a // 1), int(b // 1) + 1) for a, b in zip(low, high, strict=True))
        for shift in itertools.product(*spans):
            edges = np.where(low - shift < _RIM_SHARE, 0, 2 * (high - shift > 1 - _RIM_SHARE) - 1)
            pen.polygon(((outline - shift) * size - 0.5).ravel().tolist(), len(places))
            places.append((cell, *edges))
    parts = np.asarray(plan)
    return bleed(parts, parts >= 0), np.array(places)
