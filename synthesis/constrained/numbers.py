"""Texture by numbers (section V-F), with flat labels, soft ones or gradients.

Beyond the paper, the maps also guide by a blurred copy, so that a patch lies as deep in its
region as it did in the photo; by height, as far as the photo changes with it; and by the broad
shading of smooth regions such as skies, which the result is then held to.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from synthesis.constrained import pictures as p
from synthesis.constrained.compose import compose, seam_correction
from synthesis.constrained.labels import Floats
from synthesis.constrained.settings import Minimized, Progress, Settings
from synthesis.constrained.sheet import Sheet
from synthesis.constrained.solve import Tuning, solve
from synthesis.core.errors import InputError
from synthesis.image.checks import checked_image
from synthesis.image.colour import opaque_pixels, to_unit

_TUNING = Tuning(strictness=1.5, patch=40, searches=4.0, orientations="mirrored")
_LEAST_ZOOM = 0.7  # a layout this much smaller than the photo has the photo reduced to suit
_MAP_PIXELS = 1_500_000  # larger maps are analysed at this size
_FLAT_COLOURS = 16  # maps with no more are sets of labels, however alike their colours
_FOREIGN_DISTANCE = 0.2  # from every colour of the labels
_FOREIGN_SHARE = 0.002
_DEPTH_SIGMA = 10.0  # working pixels
_DEPTH_WEIGHT, _HEIGHT_WEIGHT, _SHADING_WEIGHT = 0.5, 0.4, 1.0
_FIELD_SIDE = 96  # pixels across the copies on which broad shading is measured
_ROUGH_MISFIT = 0.06  # from its broad colours: a region with this much is only half held to them
_CLOUD_MISFIT = 4.0  # times the usual
_SHADING_PULL = 1 / 8**2  # over the square of the cells within which a smooth region follows it


def paint_by_numbers(
    photo: NDArray[Any],
    labels: NDArray[Any],
    layout: NDArray[Any],
    *,
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> Minimized:
    """The picture that is to `layout` as `photo` is to `labels`, which may be any size."""
    photo, labels = checked_image(photo, "photo"), checked_image(labels, "labels")
    size, whole = p.size_of(layout := checked_image(layout, "target")), p.size_of(photo)
    p.check_output(size, "target")
    p.check_aligned(labels, whole, "labels", "photo")
    zoom = np.sqrt(size[0] * size[1] / (whole[0] * whole[1]))
    used = p.scaled(whole, max(zoom, min(64 / min(whole), 1))) if zoom < _LEAST_ZOOM else whole
    sheet = Sheet.of([p.shrunk(photo, used)], "photo")
    colours, usable, reduction = sheet.reduced()

    mapped, wanted = _codes(_thinned(labels, "labels"), _thinned(layout, "target"))
    mapped = p.resample(mapped, p.size_of(colours), p.BILINEAR)
    shading = _Shading(colours, usable, mapped, wanted)
    sigma = _DEPTH_SIGMA * wanted.shape[1] * reduction / size[0]
    guides = shading.guides(mapped, _DEPTH_SIGMA, shading.of_photo)
    target = shading.guides(wanted, sigma, shading.of_layout)
    solution = solve(
        colours, usable, guides, target, size, _TUNING, settings, progress, reduction=reduction
    )
    grid = p.size_of(solution.labels)
    tones = p.resample(shading.of_layout, grid, p.BILINEAR)
    pull = ndimage.minimum_filter(tones[..., 3], 9) ** 2 * np.float32(_SHADING_PULL)
    correction = seam_correction(solution, sheet.pixels, tones[..., :3], pull)
    image, coordinates = compose(solution, sheet.pixels, correction)
    return solution.result(image, p.rescale_coordinates(sheet.in_sources(coordinates), used, whole))


def _thinned(labels: NDArray[Any], name: str) -> Floats:
    stride = int(np.ceil(np.sqrt(labels.shape[0] * labels.shape[1] / _MAP_PIXELS)))
    stride = min(stride, *labels.shape[:2])
    labels = labels[stride // 2 :: stride, stride // 2 :: stride]
    if (~opaque_pixels(labels)).mean() > _FOREIGN_SHARE:
        raise InputError(f"{name}: has transparent areas; give every pixel a label")
    return p.unit_rgb(labels)


def label_codes(count: int) -> Floats:
    """`(count, D)`: corners of a cube, so that any two labels are far apart."""
    bits = max((count - 1).bit_length(), 1)
    return (np.arange(count)[:, None] >> np.arange(bits) & 1).astype(np.float32)


def _codes(labels: Floats, layout: Floats) -> tuple[Floats, Floats]:
    """Both maps in channels that vary by about 1. The layout may use no colour of its own."""
    (known, first), (asked, second) = _palette(labels), _palette(layout)
    distances, nearest = KDTree(known).query(asked)
    flat = max(len(known), len(asked)) <= _FLAT_COLOURS
    foreign = distances > _FOREIGN_DISTANCE
    if not flat:  # a soft edge between two labels passes through colours of neither
        foreign &= _off_the_blends(
            asked, known[np.argsort(-np.bincount(first.ravel()))[:_FLAT_COLOURS]]
        )
    shares = np.bincount(second.ravel()) * foreign / second.size
    if shares.sum() > _FOREIGN_SHARE * (1 if flat else 10):
        colour = "".join(f"{round(255 * level):02x}" for level in asked[shares.argmax()])
        raise InputError(f"target: the colour #{colour} is not in the photo's labels")
    if flat and not _off_the_blends(asked, known, 0.02)[distances > 0.02].size:
        codes = label_codes(len(known))
        return codes[first], codes[nearest][second]
    scale = np.float32(1 / max(np.ptp(known, axis=0).max(), 1 / 255))
    return labels * scale, layout * scale


def _palette(image: Floats) -> tuple[Floats, NDArray[np.intp]]:
    levels = np.rint(image * 255).astype(np.int32)
    packed = levels[..., 0] << 16 | levels[..., 1] << 8 | levels[..., 2]
    codes, indices = np.unique(packed, return_inverse=True)
    return to_unit((codes[:, None] >> (16, 8, 0) & 255).astype(np.uint8)), indices


def _off_the_blends(
    colours: Floats, palette: Floats, distance: float = _FOREIGN_DISTANCE
) -> NDArray[np.bool_]:
    shares = np.linspace(0, 1, 9)[:, None, None, None]
    blends = (palette[:, None] * shares + palette * (1 - shares)).reshape(-1, 3)
    return np.asarray(KDTree(blends).query(colours)[0] > distance)


class _Shading:
    """Each region's broad colours, where they explain it. The fourth channel is how well."""

    def __init__(
        self, colours: Floats, usable: NDArray[np.bool_], mapped: Floats, wanted: Floats
    ) -> None:
        size = p.scaled(p.size_of(colours), min(_FIELD_SIDE / max(usable.shape), 1))
        centres = _regions(mapped)
        own, asked = (_nearest(image, centres) for image in (mapped, wanted))
        self.of_photo = np.zeros((*own.shape, 4), np.float32)
        self.of_layout = np.zeros((*asked.shape, 4), np.float32)
        height = np.broadcast_to(np.linspace(0, 1, len(own))[:, None], own.shape)
        explained = 0.0
        for region in range(len(centres)):
            inside = ndimage.minimum_filter((own == region) & usable, 7)
            if inside.sum() < 64:
                continue
            field, misfit = _broad_colours(colours, inside, size)
            rest, seen = float(np.median(misfit[inside])), colours[inside]
            smooth = float(np.clip(1.5 - rest / _ROUGH_MISFIT, 0, 1))
            if smooth:
                # Clouds are left out, or each would leave a glow where the photo had it.
                clear = inside & (misfit <= _CLOUD_MISFIT * rest + 1 / 255)
                field, _ = _broad_colours(colours, clear, size)
                for shaded, members in ((self.of_photo, own), (self.of_layout, asked)):
                    full = p.resample(field, p.size_of(members), p.BILINEAR)
                    shaded[members == region, :3] = full[members == region]
                    shaded[members == region, 3] = smooth
            rows = height[inside] - height[inside].mean()
            along = np.square((rows[:, None] * seen).mean(axis=0)).sum() / (rows.var() + 1e-6)
            explained += inside.mean() * along / (seen.var(axis=0).sum() + 1e-6)
        self._height_weight = _HEIGHT_WEIGHT * min(np.sqrt(explained / 0.1), 1.0)

    def guides(self, codes: Floats, sigma: float, shaded: Floats) -> Floats:
        height = np.linspace(0, self._height_weight, len(codes), dtype=np.float32)
        channels = [
            codes,
            _DEPTH_WEIGHT * p.blurred(codes, sigma),
            np.broadcast_to(height[:, None], codes.shape[:2]),
        ]
        if self.of_photo.any():
            channels.append(_SHADING_WEIGHT * p.luma(shaded[..., :3]) * shaded[..., 3:])
        return np.dstack(channels)


def _broad_colours(
    colours: Floats, inside: NDArray[np.bool_], size: p.Size
) -> tuple[Floats, NDArray[Any]]:
    """A region's colours, smoothed and spread over `size`, and each pixel's distance from them."""
    sums = p.resample(np.dstack([colours, inside]) * inside[..., None], size, p.BOX)
    sums = np.sum([p.blurred(sums, 3.0**n) * 30.0**-n for n in (1, 2, 3, 4)], axis=0)
    field = (sums[..., :3] / np.maximum(sums[..., 3:], 1e-20)).astype(np.float32)
    apart = colours - p.resample(field, p.size_of(colours), p.BILINEAR)
    return field, np.sqrt(np.einsum("yxc,yxc->yx", apart, apart))


def _regions(mapped: Floats) -> Floats:
    """The map's commonest colours that are well apart."""
    points = mapped[::4, ::4].reshape(-1, mapped.shape[2])
    values, counts = np.unique(np.rint(points * 8) / 8, axis=0, return_counts=True)
    centres: list[Floats] = []
    for value in values[np.argsort(-counts, kind="stable")][: 4 * _FLAT_COLOURS]:
        if all(np.linalg.norm(value - centre) > 0.3 for centre in centres):
            centres.append(value)
    return np.array(centres[:_FLAT_COLOURS], np.float32)


def _nearest(image: Floats, centres: Floats) -> NDArray[np.intp]:
    closeness = np.einsum("yxc,nc->yxn", image, centres) - np.square(centres).sum(axis=1) / 2
    return np.asarray(closeness.argmax(axis=2))
