"""The analysis of a labelled photo, which is cached: everything the kernels read of it.

Synthesis runs on a reduced sheet that holds the photo and, beside it, its mirror image, which
doubles the outlines to choose from. Sheet coordinates have pixel centres at whole numbers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage, spatial

from synthesis.core.cache import Arrays
from synthesis.guided import guides as g
from synthesis.guided.chamfer import SPACINGS, neighbourhood
from synthesis.guided.labels import resize_labels
from synthesis.guided.matte import (
    cloud_cover,
    fade_cut_clouds,
    fit_sky,
    level_sky,
    pack_texture,
    resized,
    sky_gradient,
)

SIMILAR = 4  # the k of k-coherence
_SMOOTHING_VOTE = 9  # pixels; what a vote this wide removes is an outline's detail
_MOST_OUTLINE_POINTS = 2400
_FEATURES = 6
_FOREIGN_ODDS = 10.0
_RECLAIM_PIXELS = 14
_RARE_SHARE = 6e-4


class Sheet(NamedTuple):
    """Named arrays, as numba kernels take them."""

    colour: NDArray[np.float32]  # (H, 2W, 3), with the sky's gradient replaced by its mean
    guide: g.Bytes
    similar: NDArray[np.int16]  # (H, W, SIMILAR, 2) y, x of like neighbourhoods elsewhere
    members: NDArray[np.int16]  # (N, 2) y, x of usable pixels, by label and then by place
    member_starts: NDArray[np.int64]  # (labels + 1,)
    clearance: NDArray[np.int64]  # (labels,) the EDGE that a label's members keep
    outline_points: NDArray[np.int16]  # (M, 2) y, x
    outline_masks: NDArray[np.int32]  # (M, levels, labels)


def analyse(rgb: g.Bytes, labels: g.Bytes, count: int, sky: int, factor: int) -> Arrays:
    """`rgb` and `labels` are `factor` times the sheet's half in size. `sky` may be -1."""
    cover = np.zeros(labels.shape, np.float32)
    gradient = np.zeros((1, 1, 3), np.float32)
    drawn = labels
    if sky >= 0:
        labels, cover = fit_sky(rgb, labels, sky)
        labels[drawn == g.UNUSABLE] = g.UNUSABLE
        gradient = sky_gradient(rgb, cover)
        rgb = fade_cut_clouds(rgb, cover, gradient)
        cover *= 1 - cloud_cover(rgb, gradient)
    size = labels.shape[1] // factor, labels.shape[0] // factor
    levelled = level_sky(rgb, cover, gradient)
    colour = resized(levelled, size, Image.Resampling.BOX)
    small = _keep_every_label(
        _reclaim(colour, resize_labels(labels, size), count, sky), drawn, count
    )
    sheet = make_sheet(colour, describe_source(colour, small, count), count)
    return sheet._asdict() | {"texture": pack_texture(levelled, cover), "gradient": gradient}


def make_sheet(
    colour: NDArray[np.float32], guide: g.Bytes, count: int, own: NDArray[np.bool_] | None = None
) -> Sheet:
    """From the photo's half. With `own`, only those pixels start the inside of a label."""
    width = guide.shape[1]
    similar = _similar(colour, guide)
    colour, guide = np.hstack([colour, colour[:, ::-1]]), np.hstack([guide, guide[:, ::-1]])
    # Patches that ran from the photo into its mirror image would look like a kaleidoscope.
    if width > 8:
        guide[:, width - 1 : width + 1, g.LABEL] = g.UNUSABLE
    starters = guide.copy()
    if own is not None:
        starters[~np.hstack([own, own[:, ::-1]]), g.LABEL] = g.UNUSABLE
    return Sheet(colour, guide, similar, *_members(starters, count), *_outlines(guide, count))


def _colour_bins(colour: NDArray[np.float32]) -> tuple[NDArray[np.intp], ...]:
    return tuple(np.moveaxis((colour.clip(0, 255) // 16).astype(np.intp), 2, 0))


def _reclaim(colour: NDArray[np.float32], labels: g.Bytes, count: int, sky: int) -> g.Bytes:
    """Give a neighbour back what a rough outline left outside it, such as the tip of a tree."""
    guide = g.make_guide(labels, count, np.zeros(labels.shape))
    bins, usable = _colour_bins(colour), labels != g.UNUSABLE
    own, other = (np.where(usable, which, 0) for which in (labels, guide[..., g.OTHER]))
    counts = np.zeros((count, 16, 16, 16))
    np.add.at(counts, (own, *bins), usable)
    counts = ndimage.gaussian_filter(counts, (0, 0.6, 0.6, 0.6))
    likelihood = counts / np.maximum(counts.sum(axis=(1, 2, 3), keepdims=True), 1)
    foreign = likelihood[other, *bins] > _FOREIGN_ODDS * likelihood[own, *bins]
    foreign &= usable & (guide[..., g.EDGE] <= _RECLAIM_PIXELS * g.UNITS_PER_PIXEL) & (other != sky)
    # Only what hangs together with that neighbour: a like colour elsewhere is a coincidence.
    joined = ndimage.binary_propagation(foreign & (guide[..., g.EDGE] <= 3), mask=foreign)
    return np.where(joined, other, labels).astype(np.uint8)


def _keep_every_label(small: g.Bytes, drawn: g.Bytes, count: int) -> g.Bytes:
    size = small.shape[::-1]
    for label in range(count):  # a label too thin to win a vote still gets some pixels
        if not (small[:, :-1] == label).any():
            y, x = np.nonzero(drawn == label)
            column = np.minimum(x * size[0] // drawn.shape[1], max(size[0] - 2, 0))
            small[y * size[1] // drawn.shape[0], column] = label
    return small


def describe_source(colour: NDArray[np.float32], labels: g.Bytes, count: int) -> g.Bytes:
    smooth = g.vote(labels, _SMOOTHING_VOTE)
    place = g.place_by_row(labels)
    guide = g.make_guide(labels, count, place)
    guide[..., g.SMOOTH_LABEL] = smooth
    guide[..., g.EDGE] = np.minimum(guide[..., g.EDGE], distance_to_unusable(labels))

    grey = colour.mean(axis=2)
    inner = guide[..., g.EDGE] > 2 * g.UNITS_PER_PIXEL
    fine = np.abs(grey - ndimage.uniform_filter(grey, 3)) * inner
    detail = ndimage.uniform_filter(fine, 7) / np.maximum(
        ndimage.uniform_filter(1.0 * inner, 7), 0.1
    )
    blobs = np.linalg.norm(
        ndimage.gaussian_filter(colour, (1, 1, 0)) - ndimage.gaussian_filter(colour, (5, 5, 0)),
        axis=2,
    ) * (guide[..., g.EDGE] > 4 * g.UNITS_PER_PIXEL)
    blobs = ndimage.maximum_filter(blobs, 5)
    for label in range(count):
        mask = labels == label
        if mask.any():
            usual = np.median(blobs[mask]) + 4
            guide[mask, g.DETAIL] = np.clip(64 * detail[mask] / (detail[mask].mean() + 0.5), 0, 255)
            guide[mask, g.ODDITY] = np.clip(32 * (blobs[mask] / usual - 1), 0, 255)
    guide[..., g.ODDITY] = np.maximum(guide[..., g.ODDITY], _rare_colours(colour, inner))
    return guide


def _rare_colours(colour: NDArray[np.float32], inner: NDArray[np.bool_]) -> g.Bytes:
    """High round spots whose colour hardly occurs in the photo, as a house's or a coat's."""
    bins = _colour_bins(colour)
    counts = np.zeros((16, 16, 16))
    np.add.at(counts, bins, 1)
    share = 27 * ndimage.uniform_filter(counts, 3)[bins] / inner.size
    return np.asarray(ndimage.maximum_filter((share < _RARE_SHARE) & inner, 5) * np.uint8(200))


def distance_to_unusable(labels: g.Bytes) -> NDArray[np.float64]:
    if not (labels == g.UNUSABLE).any():
        return np.full(labels.shape, g.FARTHEST, float)
    return np.asarray(g.UNITS_PER_PIXEL * ndimage.distance_transform_edt(labels != g.UNUSABLE))


def _similar(colour: NDArray[np.float32], guide: g.Bytes) -> NDArray[np.int16]:
    """For each pixel, like 5x5 neighbourhoods of the same label, chosen to lie far apart."""
    height, width = colour.shape[:2]
    padded = np.pad(colour, ((2, 2), (2, 2), (0, 0)), mode="edge")
    patches = np.lib.stride_tricks.sliding_window_view(padded, (5, 5), (0, 1)).reshape(-1, 75)
    sample = patches[:: max(len(patches) // 4000, 1)].astype(np.float64)
    sample -= sample.mean(axis=0)
    basis = np.linalg.eigh(np.einsum("na,nb->ab", sample, sample))[1][:, -_FEATURES:]
    flat = guide.reshape(height * width, -1).astype(np.float32)
    guides = flat[:, g.LABEL] * 1e4, 0.3 * flat[:, g.PLACE], 8 * np.sqrt(flat[:, g.EDGE])
    features = np.column_stack([np.einsum("na,af->nf", patches, basis.astype(np.float32)), *guides])

    grid = np.indices((height, width)).reshape(2, -1).T
    pool = np.flatnonzero((grid % 2 == 0).all(axis=1))
    tree = spatial.cKDTree(features[pool])
    found = tree.query(
        features, [min(n + 1, len(pool)) for n in range(3 * SIMILAR)], eps=2, workers=-1
    )[1]
    options = grid[pool[found]].astype(np.int16)
    # Farthest-first choice (Hochbaum and Shmoys), starting from the pixel itself.
    apart = np.abs(options - grid[:, None]).max(axis=2)
    chosen = []
    for _ in range(SIMILAR):
        chosen.append(options[np.arange(len(grid)), np.minimum(apart, 24).argmax(axis=1)])
        apart = np.minimum(apart, np.abs(options - chosen[-1][:, None]).max(axis=2))
    return np.stack(chosen, axis=1).reshape(height, width, SIMILAR, 2)


def _members(
    guide: g.Bytes, count: int
) -> tuple[NDArray[np.int16], NDArray[np.int64], NDArray[np.int64]]:
    lists, clearances = [], []
    for label in range(count):
        mask = guide[..., g.LABEL] == label
        # Pixels next to an outline hold some of the other side's colour.
        edges = guide[mask, g.EDGE]
        clearances.append(int(min(3 * g.UNITS_PER_PIXEL, np.median(edges))) if len(edges) else 0)
        points = np.argwhere(mask & (guide[..., g.EDGE] >= clearances[-1]))
        lists.append(points[np.argsort(guide[*points.T, g.PLACE], kind="stable")])
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return np.concatenate(lists).astype(np.int16), starts, np.array(clearances, np.int64)


def _outlines(guide: g.Bytes, count: int) -> tuple[NDArray[np.int16], NDArray[np.int32]]:
    smooth = guide[..., g.SMOOTH_LABEL]
    border = (np.roll(smooth, 1, 0) != smooth) | (np.roll(smooth, 1, 1) != smooth)
    border[0] = border[:, 0] = False
    points = np.argwhere(border & ~ndimage.maximum_filter(guide[..., g.LABEL] == g.UNUSABLE, 5))
    points = points[np.random.default_rng(0).permutation(len(points))[:_MOST_OUTLINE_POINTS]]
    masks = np.empty((len(points), len(SPACINGS), count), np.int32)
    for (y, x), mask in zip(points.tolist(), masks, strict=True):
        neighbourhood(guide, y, x, mask)
    return points.astype(np.int16), masks
