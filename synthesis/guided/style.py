"""A labelled photo, analysed and ready to paint with."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from synthesis.core.cache import Arrays, cached_arrays, make_key
from synthesis.core.errors import InputError
from synthesis.guided.exemplar import Sheet, analyse
from synthesis.guided.guides import LABEL, UNUSABLE
from synthesis.guided.labels import (
    SAME_COLOUR,
    STANDARD_LABELS,
    Colour,
    check_shape,
    resize_labels,
    split_labels,
)
from synthesis.guided.matte import (
    fade_cut_clouds,
    guess_sky,
    level_sky,
    pack_texture,
    sky_gradient,
)
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import bleed

_SHEET_PIXELS = 125_000  # at most, in the photo's half of the sheet
_MOST_DETAIL = 4  # photo pixels a side, for each sheet pixel, that the analysis looks at
_SMALLEST_SIDE = 16
_LONGEST_SHEET = 16_000  # pixels; its coordinates, mirror image included, are 16-bit


class Style:
    """`photo` with its label map, which has the photo's shape at any size.

    `colours` are the labels found. Pixels labelled in the colour `unusable`, and those that are
    transparent in the photo or in the map, are never copied. `sky` is the sky's colour; without it
    the standard colour or a smooth label at the top is taken. `name` and `photo_name` stand for the
    label map and the photo in errors.
    """

    _opaque: NDArray[np.bool_] | None = None  # of a photo that has transparent pixels

    def __init__(
        self,
        photo: NDArray[Any],
        labels: NDArray[Any],
        *,
        sky: Colour | None = None,
        unusable: Colour | None = None,
        name: str = "labels",
        photo_name: str = "photo",
    ) -> None:
        photo = np.atleast_3d(photo)
        height, width = photo.shape[:2]
        if min(height, width) < _SMALLEST_SIDE:
            raise InputError(
                f"{photo_name}: {width}x{height} is under {_SMALLEST_SIDE} pixels a side"
            )
        check_shape(labels, photo, name)
        self._factor = factor = min(
            int(np.ceil(np.sqrt(height * width / _SHEET_PIXELS))), min(height, width) // 8
        )
        if max(height, width) // factor > _LONGEST_SHEET:
            raise InputError(f"{photo_name}: {width}x{height} is too thin to paint with")
        self._photo, self._opaque = _opaque_colours(photo, photo_name)
        detail = min(factor, _MOST_DETAIL)
        size = width // factor * detail, height // factor * detail

        def reduced(image: NDArray[np.uint8], how: Image.Resampling) -> NDArray[np.uint8]:
            box = (0, 0, width // factor * factor, height // factor * factor)
            return np.asarray(Image.fromarray(image).resize(size, how, box, reducing_gap=2))

        rgb = reduced(to_rgb8(self._photo), Image.Resampling.LANCZOS)
        opaque = None
        if self._opaque is not None:
            opaque = reduced(self._opaque * np.uint8(255), Image.Resampling.BOX) > 127

        def compute() -> dict[str, NDArray[Any]]:
            indices, palette = split_labels(labels, name, UNUSABLE)
            whole = round(width * detail / factor), round(height * detail / factor)
            indices = resize_labels(indices, whole)[: size[1], : size[0]].copy()
            if opaque is not None:
                indices[~opaque] = UNUSABLE
            if unusable is not None:
                indices[indices == find_colour(palette, unusable)] = UNUSABLE
            used = np.flatnonzero(np.bincount(indices.ravel(), minlength=UNUSABLE)[:UNUSABLE])
            if not len(used):
                raise InputError(f"{name}: leaves no pixel of {photo_name} to paint with")
            renumbered = np.full(UNUSABLE + 1, UNUSABLE, np.uint8)
            renumbered[used] = np.arange(len(used))
            indices, palette = renumbered[indices], palette[used]
            above = find_colour(palette, sky or STANDARD_LABELS["sky"])
            above = guess_sky(rgb, indices) if above < 0 and sky is None else above
            arrays = analyse(rgb, indices, len(used), above, detail)
            return arrays | {"palette": palette, "sky": np.array(above)}

        key = make_key("synthesis.guided", rgb, np.asarray(labels), opaque, sky, unusable, factor)
        self._adopt(cached_arrays(key, compute))

    def _adopt(self, arrays: Arrays) -> None:
        self._sheet = Sheet(*(arrays[field] for field in Sheet._fields))
        self._texture, self._gradient = arrays["texture"], arrays["gradient"]
        self._cover, self._sky = self._texture[..., 3], int(arrays["sky"])
        self._band = arrays.get("band")
        self.colours: tuple[Colour, ...] = tuple(map(tuple, arrays["palette"].tolist()))

    def relit(self, photo: NDArray[Any], name: str = "photo") -> "Style":
        """The same analysis, and so the same synthesis, shown with an aligned photo.

        `photo` has the same view in another light, at any size. `name` stands for it in errors.
        """
        check_shape(photo, self._photo, name)
        height, width = self._photo.shape[:2]
        whole = Image.fromarray(to_rgb8(_opaque_colours(np.atleast_3d(photo), name)[0]))
        whole = whole.resize((width, height), Image.Resampling.LANCZOS)
        box = 0, 0, width - width % self._factor, height - height % self._factor
        rgb = np.asarray(whole.resize(self._cover.shape[::-1], Image.Resampling.LANCZOS, box, 2))
        cover = np.divide(self._cover, 255, dtype=np.float32)
        other = copy.copy(self)
        other._photo = np.asarray(whole)
        other._gradient = sky_gradient(rgb, cover) if self._sky >= 0 else self._gradient
        rgb = fade_cut_clouds(rgb, cover, other._gradient)
        other._texture = pack_texture(level_sky(rgb, cover, other._gradient), cover)
        return other

    def photo(self) -> tuple[NDArray[np.uint8], int]:
        """The photo in full, cropped to whole sheet pixels; and its pixels to a sheet pixel."""
        rows, columns = (side * self._factor for side in self.labels().shape)
        return to_rgb8(self._photo[:rows, :columns]), self._factor

    def labels(self) -> NDArray[np.uint8]:
        """`(h, w)` indices into `colours` over `texture`, coarser by its scale; 255 is unusable."""
        return self._sheet.guide[:, : self._sheet.similar.shape[1], LABEL].copy()

    def shares(self) -> list[float]:
        """How much of the photo each label covers."""
        labels = self._sheet.guide[..., LABEL]
        return [float((labels == label).mean()) for label in range(len(self.colours))]

    def index_of(self, colour: Sequence[int]) -> int:
        """The label that has `colour`, allowing for noise; or -1."""
        return find_colour(np.array(self.colours), colour)

    def texture(self) -> tuple[NDArray[np.uint8], NDArray[np.float32], NDArray[np.float32], int]:
        """For a renderer: the photo, its mean sky, its sky's gradient, and its scale on the sheet.

        The photo is `(H, W, 4)`: alpha is how much of a pixel is clear sky, and that share has the
        mean sky in place of the gradient. The gradient is `(h, w, 3)` sRGB levels, from the top of
        the photo to the lowest of its sky. The scale is in photo pixels a sheet pixel.
        """
        scale = len(self._texture) // len(self._sheet.colour)
        return self._texture, self._gradient.mean(axis=(0, 1)), self._sky_band(), scale

    def _sky_band(self) -> NDArray[np.float32]:
        if self._band is not None:
            return self._band
        rows = np.flatnonzero((self._cover > 127).any(axis=1))
        share = (rows.max(initial=0) + 1) / len(self._cover)
        return np.asarray(self._gradient[: max(round(share * len(self._gradient)), 1)])


def _opaque_colours(
    photo: NDArray[Any], name: str
) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """Its colour channels with nothing hidden left in them, and its opaque pixels if not all."""
    colours, opaque = photo[..., :-1] if photo.shape[2] in (2, 4) else photo, opaque_pixels(photo)
    if not opaque.any():
        raise InputError(f"{name}: every pixel is transparent")
    if (count := np.count_nonzero(opaque)) < min(_SMALLEST_SIDE**2, opaque.size) / 4:
        raise InputError(f"{name}: is too transparent to paint with; opaque pixels: {count}")
    return bleed(colours, opaque), None if opaque.all() else opaque


def find_colour(palette: NDArray[Any], colour: Sequence[int]) -> int:
    distances = np.linalg.norm(palette - np.asarray(colour), axis=1)
    # Labels as close as the greys of a class-index map leave no room for noise.
    apart = np.linalg.norm(palette[:, None] - palette, axis=2)
    tolerance = min(SAME_COLOUR, apart[apart > 0].min(initial=np.inf))
    return int(distances.argmin()) if distances.min() < tolerance else -1
