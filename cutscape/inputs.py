"""Reading the pictures, masks and maps that a synthesis command is given."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis import InputError, opaque_pixels, read_image, read_map
from synthesis.image.masks import same_shape
from synthesis.image.profiles import is_other_rgb
from synthesis.image.reading import read_profile
from synthesis.image.resizing import nearest

_log = logging.getLogger(__name__)


def shared_gamut(output: Path | None, *sources: Path) -> Path | None:
    """The source whose colour profile `output` gets, so that no colour is clipped to sRGB.

    None if they are sRGB, differ among themselves, or `output` can hold no profile.
    """
    if output and output.suffix.lower() == ".bmp":
        return None
    profile, *others = map(read_profile, sources)
    shared = profile and is_other_rgb(profile) and all(other == profile for other in others)
    return sources[0] if shared else None


def read_source(path: Path, gamut: Path | None) -> NDArray[Any]:
    """In the colour space of `shared_gamut`."""
    return read_image(path, as_stored=gamut is not None)


def read_target(path: Path, gamut: Path | None = None) -> NDArray[Any]:
    """The picture that a result is to show."""
    if not opaque_pixels(image := read_source(path, gamut)).any():
        _log.warning("%s: every pixel is transparent, so there is nothing to follow", path)
    return image


def read_mask(path: Path, source: NDArray[Any]) -> NDArray[Any]:
    """Its values as stored, at the size of `source`, whose shape it must have."""
    mask = read_image(path, as_stored=True)
    if not same_shape(mask, source):
        raise _misfit(path, mask, source, ", which is another shape")
    return mask if mask.shape[:2] == source.shape[:2] else nearest(mask, source.shape[1::-1])


def read_aligned(path: Path, source: NDArray[Any], own_type: bool) -> NDArray[Any]:
    """A map that must have the size of `source`, with its values as stored.

    In one that keeps its `own_type`, NaN means no data, as in a depth or a height map.
    """
    image = read_map(path) if own_type else read_image(path, as_stored=True)
    if image.shape[:2] != source.shape[:2]:
        raise _misfit(path, image, source)
    if image.dtype.kind == "f" and (unknown := np.count_nonzero(np.isnan(image))):
        _log.warning("%s: %d of its values are NaN, and are carried over as no data", path, unknown)
    return image


def _misfit(path: Path, image: NDArray[Any], source: NDArray[Any], more: str = "") -> InputError:
    sizes = (*image.shape[1::-1], *source.shape[1::-1])
    return InputError("{}: is {}x{} but the source is {}x{}{}".format(path, *sizes, more))
