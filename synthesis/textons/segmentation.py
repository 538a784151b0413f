"""The texton mask and its cells (Dischler and Zara 2006, section 3).

The paper quantizes Gabor responses into two classes, and calls this its main difficulty. In a
photograph no one class is the mortar. So we try each class, and light lines, dark lines and edges,
as the joints. The guesses that close the best cells each teach a classifier on all the responses,
whose cells teach it again. Rubble is sought by its crevices, in stones of all sizes. Where all of
that fails, as it does in grey if the mortar has the tone of the bricks, the joints are sought as
long lines along which nothing changes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from scipy.special import expit

from synthesis.core.progress import Progress
from synthesis.core.threads import map_threads
from synthesis.image.colour import opaque_pixels, to_lab
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import bleed
from synthesis.textons import gabor
from synthesis.textons.cells import (
    SMALLEST_SIDE,
    Cells,
    Labels,
    borders_of,
    convexity_of,
    find_cells,
    moments_of,
    on_edge,
)
from synthesis.textons.classifier import learn
from synthesis.textons.gabor import Floats

Box = tuple[int, int, int, int]  # left, top, right, bottom

_WORKING_SIDE = 512  # pixels, of a square with the working picture's area
_ZOOM = 2.5  # of the other views, for very large and very small textons
_EASY_SIDES = (16, 80)  # working pixels; textons of such a size need no other view
_CREVICES = (9, 21)  # working pixels, the widest
_CLASSES = 6
_PUPILS = 3  # guesses that are taught
_LESSONS = 3
_PROMISING, _FOUND, _CERTAIN = 0.07, 0.19, 0.33  # scores; grass and asphalt reach about 0.12
_LUCK = 0.35  # added to the score asked for, over the root of the number of cells
_CRUMB_SHARE = 0.15  # of the square on the usual short side
_FEWEST_CELLS = 4
_LEAST_CONTRAST = 0.3  # standard deviation in CIELAB
_SPOT_DISTANCE = 5.0  # from the commonest colour, in median distances
_FEWEST_SPOTS = 12
_GROUND_FITS = 6
_RUBBLE_HANDICAP = 1.2  # any picture scores more where sizes do not count
LOOSE_SHARE = 0.45  # textons that cover less of their cells than this lie apart
_SMALLEST_BLOB = 6  # working pixels


@dataclass(frozen=True)
class Segmentation:
    """Maps of `box` in the exemplar, at a working size."""

    box: Box
    labels: Labels  # (h, w) the cells, which fill the picture
    usable: NDArray[np.bool_]  # (N,) the cells that hold one whole texton
    mask: NDArray[np.bool_]  # (h, w) true on textons, false on the joints or the background
    joints: Floats  # (h, w) 0 to 1, with a crest along each border


def reduced(image: NDArray[Any], box: Box, size: tuple[int, ...]) -> NDArray[np.uint8]:
    """`box` of an image as RGB of `size` (width, height)."""
    part = Image.fromarray(to_rgb8(image[box[1] : box[3], box[0] : box[2]]))
    return np.asarray(part.resize((size[0], size[1]), Image.Resampling.LANCZOS, reducing_gap=3))


def _views(image: NDArray[Any]) -> Iterator[tuple[Box, tuple[int, int]]]:
    """All that is opaque, then the same from farther away, then its middle from nearer."""
    opaque = opaque_pixels(image)
    if not opaque.any():
        return
    spans = [np.flatnonzero(opaque.any(axis=axis))[[0, -1]] + (0, 1) for axis in (0, 1)]
    low, high = np.transpose(spans)
    usual = max(np.sqrt(np.prod(high - low)) / _WORKING_SIDE, 1)
    for step in (usual, usual * _ZOOM, max(usual / _ZOOM, 0.5)):
        share = min(_WORKING_SIDE * step / np.sqrt(np.prod(high - low)), 1)
        trim = ((high - low) * (1 - share) / 2).astype(int)
        width, height = np.rint((high - low - 2 * trim) / step).astype(int).tolist()
        if min(width, height) >= 4 * SMALLEST_SIDE:
            yield (*(low + trim).tolist(), *(high - trim).tolist()), (width, height)


def _stretched(line: Floats) -> Floats:
    low, high = np.percentile(line[::3, ::3], (30, 93)).tolist()
    return ((line - low) / (high - low + 1e-3)).clip(0, 1)


def _guesses(responses: gabor.Responses) -> Iterator[Floats]:
    """Maps from 0 to 1 that might be the joints."""
    lines = [kind[n] + kind[n + 1] for kind in (responses.dark, responses.light) for n in (0, 1)]
    yield from map(_stretched, (*lines, responses.edges[0] + responses.edges[1]))
    looks = responses.appearance.reshape(len(responses.appearance), -1)
    looks = looks / (looks.std(axis=1, keepdims=True) + 1)
    distances = gabor.distances_to(gabor.quantize(looks[:, ::37], _CLASSES), looks)
    spread = 2 * distances.min(axis=0).mean() + 1e-6
    yield from np.exp(-(distances / spread).clip(0, 20)).reshape(-1, *lines[0].shape)


def _examples(cells: Cells) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Pixels that are surely joint, and surely not, going by the sound cells."""
    border, sound = borders_of(cells.labels), cells.sound[cells.labels]
    inside = ndimage.distance_transform_edt(~border) > max(2, 0.12 * cells.side)
    return border & sound, inside & sound


def _jointed(
    box: Box, lab: Floats, responses: gabor.Responses, calm: bool = False, rubble: bool = False
) -> tuple[float, float, Segmentation] | None:
    """Bricks, setts or tiles, after their score and their short side."""
    trace = gabor.LineTracer(lab.shape[:2])
    features, guesses = responses.features, _guesses(responses)
    if rubble:  # it is parted by shadows, which are wider than a wire or a crack
        light = ndimage.gaussian_filter(lab[..., 0], 1.2)
        guesses = (_stretched(ndimage.grey_closing(light, (n, n)) - light) for n in _CREVICES)
    if calm:
        lines = gabor.calm_lines(lab[..., 0])
        features = np.concatenate([features, *lines])
        guesses = (np.maximum(*map(_stretched, pair)) for pair in lines)

    def close(joints: Floats) -> tuple[Cells, Floats]:
        strength = (ndimage.gaussian_filter(joints, 1) + trace(joints)) / 2
        height = ndimage.gaussian_filter(strength, 1) + 0.3 * ndimage.gaussian_filter(joints, 3)
        return find_cells(height, strength, rubble), joints

    def teach(state: tuple[Cells, Floats]) -> tuple[Cells, Floats]:
        yes, no = _examples(state[0])
        return close(expit(learn(features, yes, no))) if no.any() else state

    states = sorted(map_threads(close, guesses), key=lambda s: -s[0].score)[:_PUPILS]
    if states[0][0].score < _PROMISING:
        return None
    for _ in range(_LESSONS):
        states = sorted(map_threads(teach, states), key=lambda s: -s[0].score)
        states = states[:1] if states[0][0].score > _CERTAIN else states
    cells, joints = states[0]
    usable = cells.usable
    if usable.sum() < _FEWEST_CELLS or cells.score < _FOUND + _LUCK / np.sqrt(usable.sum()):
        return None
    # The filters see a joint from afar; its own width shows only in colour and grain.
    yes, no = _examples(cells)
    like_joint = learn(responses.features[gabor.LOCAL_FEATURES], yes, no) > 0
    mask = ndimage.binary_opening(~(like_joint & (joints > 0.5) | borders_of(cells.labels)))
    # Pebbles in a wide joint close cells of their own, which belong to the stones around.
    crumbs = (np.bincount(cells.labels.ravel()) < _CRUMB_SHARE * cells.side**2) & ~cells.sound
    loose = crumbs[cells.labels]
    labels = np.where(loose, bleed(cells.labels, mask & ~loose), cells.labels)
    return cells.score, cells.side, Segmentation(box, labels, usable, mask & ~loose, joints)


def _around(box: Box, blobs: Labels) -> Segmentation:
    """Each numbered blob grows until it meets the others, which is the paper's thinning."""
    count = int(blobs.max()) + 1
    areas = np.bincount(blobs.ravel(), minlength=count)
    areas[0] = 0
    usual = np.sqrt(areas.astype(float) @ areas / max(areas.sum(), 1))  # the side of a typical one
    kept = areas >= max(_SMALLEST_BLOB, min(0.02 * usual**2, 200))
    mask = kept[blobs]
    usable = kept & ~on_edge(blobs, count)
    labels = bleed(blobs, mask)
    clear = usable & ~on_edge(labels, count)
    usable = clear if clear.sum() >= _FEWEST_CELLS else usable
    return Segmentation(box, labels, usable, mask, np.zeros(mask.shape, np.float32))


def _off_ground(lab: Floats) -> Floats:
    """Each pixel's distance from the ground's colour, which may change slowly with the light."""
    smooth = ndimage.gaussian_filter(lab, (1, 1, 0))
    y, x = (np.linspace(-1, 1, side, dtype=np.float32) for side in lab.shape[:2])
    terms = np.stack([np.outer(y**a, x**b) for a in range(3) for b in range(3 - a)], axis=2)
    some, colours = terms[::4, ::4].reshape(-1, 6), smooth[::4, ::4].reshape(-1, 3)
    misses = np.linalg.norm(colours - np.median(colours, axis=0), axis=1)
    for _ in range(_GROUND_FITS):
        near = misses <= np.median(misses)
        weights = np.linalg.lstsq(some[near], colours[near])[0]
        misses = np.linalg.norm(colours - some @ weights, axis=1)
    return np.asarray(np.linalg.norm(smooth - terms @ weights, axis=2))


def _spotted(box: Box, lab: Floats) -> Segmentation | None:
    """Flowers on a lawn: many compact spots of one size, far from the colour of all the rest."""
    distance = _off_ground(lab)
    distance /= _SPOT_DISTANCE * max(float(np.median(distance)), 1)
    spots = ndimage.binary_propagation(distance > 1, mask=distance > 0.5)
    blobs, count = ndimage.label(ndimage.binary_fill_holes(spots))
    moments = moments_of(blobs, count + 1)[1:]
    areas = moments[:, 0]
    if count < _FEWEST_SPOTS or (usual := np.median(areas)) < 4 * _SMALLEST_BLOB:
        return None
    alike = (convexity_of(moments) > 0.5) & (np.abs(np.log(areas / usual)) < 1)
    if alike.sum() < _FEWEST_SPOTS or areas[alike].sum() < 0.6 * areas.sum():
        return None
    return _around(box, blobs)


def _lie_apart(spots: Segmentation, cells: Segmentation) -> bool:
    """Whether the spots are about one to a cell, with much ground between them."""
    in_spots = cells.usable[np.unique(cells.labels[spots.mask])].sum()
    return bool(spots.mask.mean() < LOOSE_SHARE and in_spots > 0.85 * cells.usable.sum())


def segment(image: NDArray[Any], progress: Progress) -> Segmentation | None:
    """The textons of an `(H, W, C)` image, unaided; None if it has none."""
    found: list[tuple[float, float, Segmentation]] = []
    for index, (box, size) in enumerate(_views(image)):
        progress("Looking for textons" + " at another scale" * bool(index), 0, 1)
        lab = to_lab(reduced(image, box, size))
        if lab.std(axis=(0, 1)).max() < _LEAST_CONTRAST:
            continue
        responses = gabor.filter_picture(lab)
        jointed, spotted = _jointed(box, lab, responses), None if found else _spotted(box, lab)
        # Things that lie apart close cells too, but must not be stretched to fill them.
        if spotted and (not jointed or _lie_apart(spotted, jointed[2])):
            return spotted
        if not index and not (jointed and jointed[0] > _CERTAIN):
            rough = _jointed(box, lab, responses, rubble=True)
            if rough and rough[0] > _RUBBLE_HANDICAP * (jointed[0] if jointed else _FOUND):
                jointed = rough
        if jointed:
            found.append(jointed)
            if jointed[0] > _CERTAIN or _EASY_SIDES[0] < jointed[1] < _EASY_SIDES[1]:
                break
    for box, size in () if found else islice(_views(image), 1):
        progress("Looking for textons by their straight joints", 0, 1)
        lab = to_lab(reduced(image, box, size))
        if jointed := _jointed(box, lab, gabor.filter_picture(lab), calm=True):
            found.append(jointed)
    return max(found, key=lambda scored: scored[0])[2] if found else None


def segment_by_mask(mask: NDArray[np.bool_]) -> Segmentation | None:
    """The textons that are white in `mask`, or black if white joins up; None if none is whole."""
    height, width = mask.shape[:2]
    step = max(np.sqrt(height * width) / (2 * _WORKING_SIDE), 1)
    rows, columns = (
        ((np.arange(count) + 0.5) * side / count).astype(int)
        for side in (height, width)
        for count in [max(round(side / step), 1)]
    )
    found = [
        _around((0, 0, width, height), ndimage.label(marked)[0][np.ix_(rows, columns)])
        for marked in (mask, ~mask)
        if marked.any() and not marked.all()
    ]
    covered = [(each.usable[each.labels] & each.mask).sum() for each in found]
    if not any(covered):
        return None
    return found[1] if covered[1] > 10 * covered[0] else found[0]
