"""Segmentation from strokes, in place of the half hour by hand of Bonneel et al. (section 3).

A forest learns from the strokes what each label looks like, and a random walk over superpixels
spreads its opinion and the strokes along the photo's edges. Outlines are then settled by pixel.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

from synthesis.core.errors import InputError
from synthesis.image.colour import opaque_pixels, to_lab
from synthesis.image.conversion import to_rgb8
from synthesis.labelling.outlines import settle_outlines
from synthesis.labelling.superpixels import Superpixels, find_superpixels

UNMARKED = 255

_Labels = NDArray[np.uint8]
_WORKING_PIXELS = 400_000
_FINEST_PIXELS = 6_000_000  # outlines are settled again at up to this size
_SMALLEST_SIDE = 16
_STROKE_WEIGHT, _FOREST_WEIGHT = 5.0, 0.04  # against 1 for a border between like superpixels
_GUESS_WEIGHT, _DOUBT_WEIGHT = 0.35, 0.003  # the second is what a guess has against a stroke
_ACROSS_WEIGHT = 0.15  # of a tie between two guessed labels
_TREES = 32
_CLEAR_GREY = 128  # shown in place of what is transparent
_SURE = 0.7
_ISLET_SHARE = 0.002
_BAND_SHARE = 1 / 64  # of the picture's mean side: how far a superpixel's outline may be off


class Labeller:
    """Analyses `photo` once, so that each new stroke is answered in a fraction of a second.

    `picture` is the photo as `(h, w, 3)` uint8 at the size that it is worked on, and grey where it
    is transparent. `name` stands for the photo in errors. `guess` takes `picture`, and gives
    `(rows, columns, labels)` chances at any size. Labels then start from those and need no stroke.
    """

    def __init__(
        self,
        photo: NDArray[Any],
        name: str = "photo",
        guess: Callable[[NDArray[np.uint8]], NDArray[np.float32]] | None = None,
    ) -> None:
        self._rgb, opaque = to_rgb8(photo), opaque_pixels(photo)
        height, width = self._rgb.shape[:2]
        if min(height, width) < _SMALLEST_SIDE:
            raise InputError(f"{name}: {width}x{height} is under {_SMALLEST_SIDE} pixels a side")
        if not opaque.any():
            raise InputError(f"{name}: every pixel is transparent")
        if not opaque.all():
            self._rgb = np.where(opaque[..., None], self._rgb, np.uint8(_CLEAR_GREY))
        self.picture = _at_most(self._rgb, _WORKING_PIXELS)
        self._lab = to_lab(self.picture)
        self._parts = find_superpixels(self._lab)
        self._guessed = None if guess is None else _along_edges(self._parts, guess(self.picture))

    def preview(self, strokes: _Labels, sky: int | None = None) -> _Labels:
        """`segment`, at the size of `picture`."""
        y, x, marks = _marks_at(strokes, self._lab.shape[:2])
        if self._guessed is not None:
            labels = np.arange(max(self._guessed.max(), marks.max(initial=0)) + 1, dtype=np.uint8)
            votes = _votes(self._parts, y, x, marks, len(labels))
            rough = _corrected(self._parts, self._guessed, votes)[self._parts.index]
        elif len(marks):
            labels, marks = np.unique(marks, return_inverse=True)
            rough = _spread(self._parts, _votes(self._parts, y, x, marks, len(labels)))
            rough = rough[self._parts.index]
        else:
            raise InputError("strokes: there are none")
        reach = max(_BAND_SHARE * np.sqrt(rough.size), 2)
        rough[y, x] = marks
        rough = _tidied(rough, reach, y, x)
        for above in np.flatnonzero(labels == sky).tolist():
            rough = _ground_clouds(rough, above, y, x)
        return np.asarray(labels[settle_outlines(self._lab, rough, reach, (y, x, marks))])

    def segment(self, strokes: _Labels, sky: int | None = None) -> _Labels:
        """`(H, W)`: for each pixel of the photo, one of the labels in `strokes`.

        `strokes` is uint8 at any size, and `UNMARKED` where there is none. What floats unmarked
        in the label `sky` is taken for cloud.
        """
        labels = self.preview(strokes, sky)
        if labels.shape != self._rgb.shape[:2]:
            fine = _at_most(self._rgb, _FINEST_PIXELS)
            reach = 1.2 * len(fine) / len(labels) + 1
            marks = _marks_at(strokes, fine.shape[:2])
            labels = settle_outlines(to_lab(fine), _enlarged(labels, fine), reach, marks)
        return _enlarged(labels, self._rgb)


def _at_most(rgb: NDArray[np.uint8], pixels: int) -> NDArray[np.uint8]:
    scale = min(np.sqrt(3 * pixels / rgb.size), 1)
    size = max(round(rgb.shape[1] * scale), 2), max(round(rgb.shape[0] * scale), 2)
    return np.asarray(Image.fromarray(rgb).resize(size, Image.Resampling.LANCZOS, reducing_gap=3))


def _enlarged(labels: _Labels, like: NDArray[Any]) -> _Labels:
    return np.array(Image.fromarray(labels).resize(like.shape[1::-1], Image.Resampling.NEAREST))


def _marks_at(strokes: _Labels, shape: tuple[int, ...]) -> tuple[NDArray[Any], ...]:
    """The y, x and label of every marked pixel, moved to a picture of `shape`."""
    if strokes.ndim != 2 or strokes.dtype != np.uint8:
        raise InputError(f"strokes: {strokes.dtype} {strokes.shape} is not uint8 (H, W)")
    y, x = np.nonzero(strokes != UNMARKED)
    rows, columns = (
        (2 * at + 1) * new // (2 * old)
        for at, new, old in zip((y, x), shape, strokes.shape, strict=True)
    )
    return rows, columns, strokes[y, x]


def _votes(
    parts: Superpixels, y: NDArray[Any], x: NDArray[Any], marks: NDArray[Any], count: int
) -> NDArray[np.float64]:
    """Each superpixel's shares of the `count` labels of its strokes; zeros if it has none."""
    votes = np.zeros((len(parts.features), count))
    np.add.at(votes, (parts.index[y, x], marks), 1)
    # A stroke that only grazes a superpixel says little about it.
    votes *= votes >= [0.15 * np.median(own[own > 0]) if own.any() else 0 for own in votes.T]
    return np.asarray(votes / np.maximum(votes.sum(axis=1, keepdims=True), 1))


def _walk(affinity: Any, pull: NDArray[np.float64] | float) -> Any:
    """The factors of a random walk that ends at each superpixel with that weight."""
    return splu((sparse.diags_array(affinity.sum(axis=1) + pull) - affinity).tocsc())


def _along_edges(parts: Superpixels, chances: NDArray[np.float32]) -> _Labels:
    """The label of each superpixel, from coarse chances that the photo's edges sharpen."""
    size, index = parts.index.shape[::-1], parts.index.ravel()
    planes = (
        Image.fromarray(plane).resize(size, Image.Resampling.BILINEAR)
        for plane in chances.transpose(2, 0, 1)
    )
    sums = np.column_stack([np.bincount(index, np.asarray(plane).ravel()) for plane in planes])
    means = sums / sums.sum(axis=1, keepdims=True)
    return np.asarray(_walk(parts.affinity, _GUESS_WEIGHT).solve(means).argmax(axis=1), np.uint8)


def _corrected(parts: Superpixels, guessed: _Labels, votes: NDArray[np.float64]) -> _Labels:
    """A stroke spreads over what looks like it, and most readily within one guessed label."""
    ties = parts.affinity.tocoo()
    weights = ties.data * np.where(guessed[ties.row] == guessed[ties.col], 1, _ACROSS_WEIGHT)
    pull = _DOUBT_WEIGHT + _STROKE_WEIGHT * votes.any(axis=1)
    walk = _walk(sparse.csr_array((weights, ties.coords), ties.shape), pull)
    reached = walk.solve(_STROKE_WEIGHT * votes)
    reached[np.arange(len(guessed)), guessed] += 1 - reached.sum(axis=1)
    return np.asarray(reached.argmax(axis=1), np.uint8)


def _spread(parts: Superpixels, votes: NDArray[np.float64]) -> _Labels:
    """A label for each superpixel."""
    from sklearn.ensemble import ExtraTreesClassifier  # slow to import

    marked = votes.any(axis=1)
    walk = _walk(parts.affinity, _FOREST_WEIGHT + _STROKE_WEIGHT * marked)

    chances, taught = votes, marked
    for _ in range(2):  # the second forest also learns from where the first walk is sure
        forest = ExtraTreesClassifier(_TREES, class_weight="balanced", random_state=0)
        forest.fit(parts.features[taught], chances[taught].argmax(axis=1))
        looks = np.zeros_like(votes)
        looks[:, forest.classes_] = forest.predict_proba(parts.features)
        chances = walk.solve(_FOREST_WEIGHT * looks + _STROKE_WEIGHT * votes)
        taught = marked | ((chances.max(axis=1) > _SURE) & (np.arange(len(votes)) % 3 == 0))
    return np.asarray(chances.argmax(axis=1), np.uint8)


def _tidied(labels: _Labels, reach: float, y: NDArray[Any], x: NDArray[Any]) -> _Labels:
    """Without the superpixels' corners, unmarked islets, and the rims of a third label that
    superpixels across an edge take. Pixel votes give back the thin things that are real.
    """
    side = 2 * round(0.6 * reach) + 1
    marked = np.zeros(labels.shape, bool)
    marked[y, x] = True
    beside_stroke = ndimage.maximum_filter(marked, side)
    best, most = labels.copy(), np.full(labels.shape, 1e-3, np.float32)
    for label in range(int(labels.max()) + 1):
        own = labels == label
        thick = ndimage.maximum_filter(ndimage.minimum_filter(own, side), side)
        pieces, count = ndimage.label(thick | (own & beside_stroke))
        kept = np.bincount(pieces.ravel(), minlength=count + 1) > _ISLET_SHARE * labels.size
        kept[pieces[y, x]], kept[0] = True, False
        solid = kept[pieces].astype(np.float32)
        cover = ndimage.uniform_filter(solid, side) + 0.1 * ndimage.uniform_filter(solid, 5 * side)
        best[cover > most] = label
        most = np.maximum(most, cover)
    return best


def _ground_clouds(labels: _Labels, sky: int, y: NDArray[Any], x: NDArray[Any]) -> _Labels:
    """Land reaches the bottom of the picture, or has a stroke; the rest is sky."""
    pieces, count = ndimage.label(labels != sky)
    land = np.zeros(count + 1, bool)
    land[pieces[y, x]] = land[pieces[-1]] = True
    return np.where(land[pieces], labels, sky).astype(np.uint8)
