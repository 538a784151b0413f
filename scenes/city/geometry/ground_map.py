"""A top view that lights the ground: how open the sky is, lamp light, and slow variation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from scenes.city.plan.convex import rings_of
from scenes.city.sources.source import Source

_LARGEST_SIDE = 4096
_LAMP_SPREAD_METRES, _SHOP_SPREAD_METRES = 4.2, 1.9
_SHOP_METRES, _SHOP_LIGHT = 2.5, 0.15  # apart along a shop front, and the light of each
_SPILL, _GLOW = 0.35, 0.3  # of that light, which walls throw further, and right across a junction
_GLAZED_SHARE = 0.3  # of a street floor at eye height, that makes it one of shops


def shop_fronts(
    walls: NDArray[Any], panels: NDArray[Any], sources: Sequence[Source]
) -> NDArray[np.complex128]:
    """Points on the pavement before them."""
    glazed = np.array([_glazed_share(source) > _GLAZED_SHARE for source in sources])
    own = walls[panels["wall"]]
    down_to_street = own["shown_rows"] >= own["size"][:, 1] - 1
    start, end = panels["outline"][glazed[own["source"]] & down_to_street, :4].copy().view("c8").T
    counts = np.rint(np.abs(end - start) / _SHOP_METRES).astype(int)
    front = np.arange(len(counts)).repeat(counts)
    share = (np.arange(len(front)) - (counts.cumsum() - counts)[front] + 0.5) / counts[front]
    span = (end - start)[front]
    return np.asarray(start[front] + span * (share - 1.6j / np.abs(span)), complex)


def _glazed_share(source: Source) -> float:
    top, bottom = (round(metres * source.texels_per_metre) for metres in (2.2, 0.7))
    return float((source.pixels[-top:-bottom, :, 3] > 100).mean())


def paint_ground_map(
    reach: float,
    footprints: Sequence[Any],
    tops: Sequence[float],
    trees: NDArray[np.complex128],
    lamps: Sequence[complex],
    shops: NDArray[np.complex128],
    driven: NDArray[np.complex128],
    rng: np.random.Generator,
    metres_per_texel: float = 1.0,
) -> NDArray[np.uint8]:
    """`(S, S, 4)` for x and y from `-reach` to `reach`; row 0 is the south edge.

    `shops` are points that their light falls on, and `driven` points on the lines that cars follow.
    """
    side = min(int(2 * reach / metres_per_texel), _LARGEST_SIDE)
    scale = side / (2 * reach)
    plan = Image.new("F", (side, side))
    pen = ImageDraw.Draw(plan)
    for footprint, top in zip(footprints, tops, strict=True):
        for hole, ring in enumerate(rings_of(footprint)):
            outline = (shapely.get_coordinates(ring) + reach) * scale
            pen.polygon(outline.ravel().tolist(), 0 if hole else top)
    heights = np.asarray(plan)

    def blurred(values: NDArray[np.float32], metres: float) -> NDArray[np.float32]:
        width = max(round(2 * metres * scale), 1) | 1
        return np.asarray(ndimage.uniform_filter(ndimage.uniform_filter(values, width), width))

    def pools(
        points: Sequence[complex] | NDArray[np.complex128], metres: float
    ) -> NDArray[np.float32]:
        spots = (np.asarray(points, complex) + complex(reach, reach)) * scale
        marks = np.zeros((side, side), np.float32)
        marks[
            spots.imag.astype(int).clip(0, side - 1), spots.real.astype(int).clip(0, side - 1)
        ] = 1
        sigma = metres * scale
        return np.asarray(
            ndimage.gaussian_filter(marks, sigma, truncate=3) * (2 * np.pi * sigma**2)
        )

    shut_in = 0.45 * blurred(np.minimum(heights, 1), 1.5) + blurred(np.minimum(heights, 30), 9) / 42
    ambient_occlusion = np.exp(-shut_in - 0.35 * pools(trees, 2.5))
    noise = rng.standard_normal((side, side), np.float32)
    variation = sum(layer / layer.std() for layer in (blurred(noise, 3), blurred(noise, 11)))
    lit = 0.62 * pools(lamps, _LAMP_SPREAD_METRES) + _SHOP_LIGHT * pools(shops, _SHOP_SPREAD_METRES)
    channels = (
        ambient_occlusion,
        lit + _SPILL * blurred(lit, 8) + _GLOW * blurred(lit, 24),
        0.5 + 0.055 * variation - 0.2 * np.tanh(0.22 * pools(driven, 0.8) / scale**0.5),
        ambient_occlusion,
    )
    return (np.stack(channels, axis=-1).clip(0, 1) * 255 + 0.5).astype(np.uint8)
