"""What stands in front of a facade is replaced by the like place of another bay or floor."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.facade.opaque import stand_ins
from synthesis.image.masks import bleed
from synthesis.vision.facade_map import FacadeMap
from synthesis.vision.heads import resized

_Mask = NDArray[np.bool_]
_SURE, _LIKELY = 0.6, 0.3  # chances: an occluder has some of the first, and reaches to the second
_MARGIN = 0.007  # of the picture's longer side
_FEATHER = 2.0  # cells
_MOST_HIDDEN = 0.6


def find_holes(found: FacadeMap, occluders: bool) -> _Mask:
    """What the photo lacks; and with `occluders`, those and any sky, with a margin."""
    sky, rim = found.street("sky"), np.ones(found.inside.shape, bool)
    rim[1:, 1:-1] = False
    sky = sky * ndimage.binary_propagation(rim & (sky > _SURE), mask=sky > _LIKELY)  # no white wall
    chances = (found.occluders() + sky) * occluders
    if not found.by_model:  # colour alone takes a green shutter for a tree
        chances = chances**4
    holes = ndimage.binary_propagation(chances > _SURE, mask=chances > _LIKELY)
    holes = ndimage.maximum_filter(holes, 2 * round(_MARGIN * max(holes.shape)) + 1)
    return np.asarray(ndimage.maximum_filter(~found.inside, 3) | holes)


class Inpainting:
    """Of `rgb`, whose `holes` are on a coarser grid. Any aligned map is filled the same way."""

    def __init__(self, rgb: NDArray[np.uint8], holes: _Mask) -> None:
        self._needed = holes.any() and holes.mean() < _MOST_HIDDEN
        self._shifts = np.zeros((*holes.shape, 2), np.int32)  # y and x, in cells
        self._holes = holes
        self._small = np.asarray(
            Image.fromarray(rgb).resize(holes.shape[::-1], Image.Resampling.BOX)
        )
        if self._needed:
            lacking, found = stand_ins(self._small, ~holes)
            self._shifts[*lacking] = (found - lacking).T
            self._shifts = bleed(self._shifts, holes)

    def _taken(self, image: NDArray[Any], where: _Mask) -> tuple[Any, NDArray[Any]]:
        """The pixels `where`, as an index, and what their shifts lead to."""
        zoom, at = np.divide(image.shape[:2], self._holes.shape), np.argwhere(where)
        shifts = self._shifts[*((at + 0.5) / zoom).astype(int).T] * zoom
        source = (at + np.rint(shifts).astype(int)).clip(0, np.subtract(image.shape[:2], 1))
        return tuple(at.T), image[*source.T]

    def fill_map(self, image: NDArray[Any]) -> NDArray[Any]:
        if not self._needed:
            return image
        holes = Image.fromarray(self._holes).resize(image.shape[1::-1], Image.Resampling.NEAREST)
        result, (at, taken) = image.copy(), self._taken(image, np.asarray(holes))
        result[at] = taken
        return result

    def fill(self, rgb: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """With each stand-in toned to its rim, and feathered into it."""
        if not self._needed:
            return rgb
        outside = ndimage.distance_transform_edt(~self._holes)
        shares = np.clip(1 - outside / _FEATHER, 0, 1)[..., None].astype(np.float32)
        planes = resized(np.dstack([shares, self._gains(outside)]), rgb.shape)
        at, taken = self._taken(rgb, planes[..., 0] > 0)
        result, share, gains = rgb.copy(), planes[at][:, :1], planes[at][:, 1:]
        result[at] = (rgb[at] + share * (taken * gains - rgb[at]) + 0.5).clip(0, 255)
        return result

    def _gains(self, outside: NDArray[np.float64]) -> NDArray[np.float32]:
        rim = (outside > 0) & (outside <= 3)
        at, taken = self._taken(self._small, rim)
        ratios = np.log((self._small[at] + 12.0) / (taken + 12.0))
        # A window that meets a wall says nothing of the light.
        trust = np.exp(-(ratios**2).sum(axis=1) / 0.25) * ~self._taken(self._holes, rim)[1]
        sums = np.zeros((*rim.shape, 4), np.float32)
        sums[at] = np.column_stack([ratios, np.ones(len(trust))]) * trust[:, None]
        sums = ndimage.gaussian_filter(sums, (5, 5, 0)) + ndimage.gaussian_filter(sums, (25, 25, 0))
        return np.asarray(np.exp(sums[..., :3] / (sums[..., 3:] + 2e-3)), np.float32)
