"""Label maps as people make them, with soft edges and JPEG noise, turned into clean indices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import bleed

Colour = tuple[int, int, int]

STANDARD_LABELS: dict[str, Colour] = {
    "sky": (0, 160, 255),
    "rock": (140, 90, 60),
    "trees": (0, 100, 0),
    "grass": (120, 220, 60),
    "water": (0, 0, 200),
    "ground": (240, 210, 130),
    "snow": (255, 255, 255),
}
MOST_LABELS = 16
SAME_COLOUR = 40.0  # distance in sRGB levels within which noisy colours are one label
_CRISP_COLOURS = 48  # a map with no more than this has no noise to allow for
_FLAT_LEVELS = 10
_FEWEST_FLAT = 0.1  # of the pixels
_SMALLEST_SHARE = 4e-4
_SHAPE_TOLERANCE = 0.02
_WORKING_PIXELS = 2_000_000


def describe(colour: Sequence[int]) -> str:
    """The colour in hex and in numbers, with its standard name if it has one."""
    red, green, blue = (int(level) for level in colour)
    names = [n for n, c in STANDARD_LABELS.items() if np.linalg.norm(np.subtract(c, colour)) < 12]
    return f"#{red:02x}{green:02x}{blue:02x} ({', '.join([f'{red}, {green}, {blue}', *names])})"


def check_shape(labels: NDArray[Any], photo: NDArray[Any], name: str) -> None:
    """A label map may have another size than its photo, but not another shape."""
    (height, width), (photo_height, photo_width) = labels.shape[:2], photo.shape[:2]
    if abs(width - height * photo_width / photo_height) > max(_SHAPE_TOLERANCE * width, 1):
        raise InputError(
            f"{name}: is {width}x{height}, a different shape from its "
            f"{photo_width}x{photo_height} photo"
        )


def split_labels(
    image: NDArray[Any], name: str, unmarked: int | None = None
) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """`(H, W)` indices into `(L, 3)` colours, the commonest first. Huge maps come back smaller.

    Transparent pixels get the index `unmarked`, or without it their nearest label.
    """
    image = np.atleast_3d(image)
    step = max(int(np.ceil(np.sqrt(len(image) * image.shape[1] / _WORKING_PIXELS))), 1)
    image = image[min(step, len(image)) // 2 :: step, min(step, image.shape[1]) // 2 :: step]
    rgb, marked = to_rgb8(image), opaque_pixels(image)
    if not marked.any():
        raise InputError(f"{name}: every pixel is transparent, so nothing is labelled")
    if image.dtype == np.uint16:
        levels = image[..., : 3 if image.shape[2] > 2 else 1]
        if levels[marked].max() <= 255:  # class numbers, which 8 bits would all round to 0
            rgb = to_rgb8(levels.astype(np.uint8))
    indices, palette = _split_colours(bleed(rgb, marked), name)
    if unmarked is not None:
        indices[~marked] = unmarked
    return indices, palette


def _split_colours(
    rgb: NDArray[np.uint8], name: str
) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    packed = (rgb.astype(np.int32) << (16, 8, 0)).sum(axis=2)
    codes, inverse = np.unique(packed, return_inverse=True)
    colours = (codes[:, None] >> (16, 8, 0)) & 255
    crisp = len(codes) <= _CRISP_COLOURS
    spread = ndimage.maximum_filter(rgb, (3, 3, 1)) - ndimage.minimum_filter(rgb, (3, 3, 1))
    flat = spread.max(axis=2) <= (0 if crisp else _FLAT_LEVELS)
    flat |= flat.mean() <= _FEWEST_FLAT * crisp  # a map in tiny pieces has no insides to go by
    weights = np.bincount(inverse[flat], minlength=len(codes))
    palette = _palette(colours, weights, crisp, name)

    distances = np.linalg.norm(colours[:, None] - palette, axis=2).astype(np.float32)
    nearest = distances.argmin(axis=1).astype(np.uint8)[inverse]
    if not distances.min(axis=1).any():
        return nearest, palette
    # A blend of two labels may look like a third, so only labels found close by may claim it.
    sure = flat & (distances.min(axis=1) < SAME_COLOUR)[inverse]
    away = np.array(
        [ndimage.distance_transform_cdt(~sure | (nearest != n)) for n in range(len(palette))]
    )
    away = np.where(away < 0, np.inf, away)
    close = away <= 3 * away.min(axis=0) + 4
    return np.where(close, distances.T[:, inverse], np.inf).argmin(axis=0).astype(np.uint8), palette


def _palette(
    colours: NDArray[np.int64], weights: NDArray[np.intp], crisp: bool, name: str
) -> NDArray[np.int32]:
    """The colours of the flat areas, each the commonest of those near it."""
    total = weights.sum()
    palette: list[NDArray[np.int64]] = []
    weights = weights.copy()
    while weights.any():
        colour = colours[weights.argmax()]
        distance = np.linalg.norm(colours - colour, axis=1)
        alike = distance < (0.5 if crisp else SAME_COLOUR)
        share = weights[alike].sum() / total
        weights[alike] = 0
        soft_edge = share < 0.02 and is_blend(colour, np.array(palette).reshape(-1, 3))
        if crisp or not palette or (share > _SMALLEST_SHARE and not soft_edge):
            palette.append(colour)
        if len(palette) > MOST_LABELS:
            raise InputError(f"{name}: has more than {MOST_LABELS} colours; is it a label map?")
    return np.array(palette, np.int32)


def is_blend(colour: NDArray[Any], palette: NDArray[Any]) -> bool:
    """Whether `colour` lies between two of `palette`."""
    start, along = palette[:, None], (palette - palette[:, None]).astype(float)
    share = ((colour - start) * along).sum(axis=2) / np.maximum((along**2).sum(axis=2), 1)
    nearest = start + share.clip(0, 1)[..., None] * along
    return bool((np.linalg.norm(nearest - colour, axis=2) < SAME_COLOUR / 2).any())


def resize_labels(labels: NDArray[np.uint8], size: tuple[int, int]) -> NDArray[np.uint8]:
    """To `size` (width, height) by vote, which keeps outlines smooth when enlarging."""
    if labels.shape[::-1] == size:
        return labels
    result, most = np.zeros(size[::-1], np.uint8), np.full(size[::-1], -1, np.float32)
    for label in np.flatnonzero(np.bincount(labels.ravel())):
        cover = Image.fromarray((labels == label).astype(np.float32))
        votes = np.asarray(cover.resize(size, Image.Resampling.BILINEAR))
        result[votes > most] = label
        most = np.maximum(most, votes)
    return result
