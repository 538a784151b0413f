"""The rectangle that one wall fills in a head-on picture: less sky, street and neighbours."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.image.colour import to_lab
from synthesis.vision.facade_map import FacadeMap

_Values = NDArray[np.floating]
Box = tuple[float, float, float, float]  # left, top, right and bottom, as shares of the picture
_CELLS = 160  # along the longer side
_SKY_COST, _GROUND_COST, _OUTSIDE_COST, _BESIDE_COST = 5.0, 2.0, 1.6, 0.5  # against 1 for wall
_NARROWEST = 0.08  # of the picture's width, for a neighbour
_UNLIKE = 1.0
_FEATURES_APART, _EDGES_APART = 0.165, 0.4  # cosine distances that two halves of one wall reach


def outline_wall(
    rgb: NDArray[np.uint8], found: FacadeMap, in_plane: _Values, interest: _Values
) -> Box:
    """Both run along the picture's width. `in_plane` is 1 at this wall, and less at one round a
    corner. `interest` is how much the photographer made of each part.
    """
    zoom = _CELLS / max(rgb.shape)
    size = max(round(rgb.shape[1] * zoom), 4), max(round(len(rgb) * zoom), 4)

    def cells(values: NDArray[np.floating | np.bool_]) -> _Values:
        return np.asarray(Image.fromarray(values.astype("f4")).resize(size, Image.Resampling.BOX))

    inside, beside = cells(found.inside), cells(found.part("background"))
    building, sky = cells(found.street("building")), cells(found.street("sky"))
    ground, hidden = cells(found.street("ground", "land")), cells(found.occluders())
    own = cells(in_plane[None]) * (1 - beside)
    scores = building * (own - _BESIDE_COST * (1 - own)) - _SKY_COST * sky - _GROUND_COST * ground
    scores = inside * (scores + hidden * (0.25 * own - 0.18)) - _OUTSIDE_COST * (1 - inside)
    rows, columns = _best_rectangle(scores)
    lab = to_lab(np.asarray(Image.fromarray(rgb).resize(size, Image.Resampling.BOX)))
    plain, windows = (cells(found.part(name)) * building * inside for name in ("wall", "window"))
    area = rows, columns
    if found.features is None:
        looks, usual = _column_edges(rgb, size)[rows].T[columns], _EDGES_APART
        looks = looks[:, : 3 * looks.shape[1] // 4 + 1] - looks.mean(axis=1, keepdims=True)
    else:
        looks = _column_looks(found.features, building * inside, rows)[columns]
        usual = _FEATURES_APART
    roofs = ((1 - sky) * inside + 1 - inside).sum(axis=0)[columns] / (rows.stop - rows.start)
    pieces = _buildings(lab[area], plain[area], windows[area], roofs, looks, usual)
    worth = (cells(interest[None]) * building * inside)[area].sum(axis=0)
    start, stop = max(pieces, key=lambda piece: worth[slice(*piece)].sum())
    if (start, stop) != (0, columns.stop - columns.start):
        scores[:, : columns.start + start] = scores[:, columns.start + stop :] = -_SKY_COST
        rows, columns = _best_rectangle(scores)
    return (
        columns.start / size[0],
        rows.start / size[1],
        columns.stop / size[0],
        rows.stop / size[1],
    )


def _best_rectangle(scores: _Values) -> tuple[slice, slice]:
    """That with the largest sum (Kadane's method, for every pair of rows at once)."""
    sums = np.pad(scores.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    top, bottom = np.triu_indices(len(sums), 1)
    bands = sums[bottom] - sums[top]
    gains = bands[:, 1:] - np.minimum.accumulate(bands, axis=1)[:, :-1]
    band, last = np.unravel_index(gains.argmax(), gains.shape)
    first = bands[band, : last + 1].argmin()
    return slice(int(top[band]), int(bottom[band])), slice(int(first), int(last) + 1)


def _column_edges(rgb: NDArray[np.uint8], size: tuple[int, int]) -> _Values:
    """Upright edges less level ones, which is how a column shows the heights of its floors."""
    down, across = np.sqrt(np.abs(np.gradient(np.asarray(Image.fromarray(rgb).convert("F")))))
    return np.asarray(Image.fromarray(across - down).resize(size, Image.Resampling.BOX))


def _column_looks(features: _Values, weights: _Values, rows: slice) -> _Values:
    """For each column of `weights`, the weighted sum of the features of its upper floors."""
    down, across = (
        ((np.arange(cells) + 0.5) * patches / cells).astype(int)
        for cells, patches in zip(weights.shape, features.shape, strict=False)
    )
    upper = slice(rows.start, (rows.start + 3 * rows.stop) // 4 + 1)
    shares = np.eye(len(features), dtype=np.float32)[down[upper]].T @ weights[upper]
    return np.asarray(np.einsum("yx,yxf->xf", shares, features[:, across]))


def _buildings(
    lab: _Values, plain: _Values, windows: _Values, roofs: _Values, looks: _Values, usual: float
) -> list[tuple[int, int]]:
    """The first and the end column of each in a row of them. `roofs` are their heights."""
    width, upper = lab.shape[1], slice(0, max(3 * len(lab) // 4, 2))  # shops are all unlike
    lab, plain, windows = (
        lab[upper],
        plain[upper] ** 2 + 0.03 * (1 - windows[upper]),
        windows[upper],
    )
    # Sun and shade change lightness on one wall, but not this.
    colours = np.dstack([0.3 * lab[..., 0], 66 * lab[..., 1:] / (lab[..., :1] + 16)])
    weights = plain.sum(axis=0) + 1e-4
    tones = (colours * plain[..., None]).sum(axis=0) / weights[:, None]
    floors = ndimage.gaussian_filter1d(windows, 1, axis=0)
    steps = np.abs(np.diff(np.pad(ndimage.median_filter(roofs, 9), 2, "edge"))).clip(0, 0.12)
    steps = np.convolve(steps, np.ones(4), "valid").clip(0, 0.2)
    least, pieces, waiting = max(round(_NARROWEST * width), 4), [], [(0, width)]
    while waiting:
        start, stop = waiting.pop()
        cuts = range(start + least, stop - least + 1)
        own = slice(start, stop)
        # A narrow end may be a pier or a turret, and has to differ more.
        scores = [
            (
                _unlikeness(tones[own], weights[own], floors[:, own], cut - start)
                + 2 * steps[cut]
                + _apart(looks[own], cut - start, len(lab), usual)
            )
            * min(min(cut - start, stop - cut) / (2.2 * least), 1) ** 0.6
            for cut in cuts
        ]
        if scores and max(scores) > _UNLIKE:
            cut = cuts[int(np.argmax(scores))]
            waiting += [(start, cut), (cut, stop)]
        else:
            pieces.append((start, stop))
    return pieces


def _apart(looks: _Values, cut: int, height: int, usual: float) -> float:
    """Of the features on the two sides, from below zero for one building."""
    reach = max(2 * height // 3, 8)
    left, right = looks[max(cut - reach, 0) : cut].sum(axis=0), looks[cut : cut + reach].sum(axis=0)
    cosine = left @ right / (np.linalg.norm(left) * np.linalg.norm(right) + 1e-9)
    return float(np.clip(1.15 * ((1 - cosine) / usual - 1), -0.3, 0.7))


def _unlikeness(tones: _Values, weights: _Values, floors: _Values, cut: int) -> float:
    """Of the two sides: in the colour of their plain wall, and in the heights of their windows."""
    reach = max(len(floors) // 2, 8)
    sides = slice(max(cut - reach, 0), cut), slice(cut, cut + reach)
    first, second = (np.average(tones[side], 0, weights[side]) for side in sides)
    scatter = sum(
        np.average(np.linalg.norm(tones[side] - mean, axis=1), weights=weights[side])
        for side, mean in zip(sides, (first, second), strict=True)
    )
    colour = np.linalg.norm(first - second) / (6 + scatter)
    left, right = (floors[:, side].mean(axis=1) for side in sides)
    if min(left.max(), right.max()) < 0.12:
        return float(colour)
    left, right = left - left.mean(), right - right.mean()
    agreement = left @ right / (np.linalg.norm(left) * np.linalg.norm(right) + 1e-9)
    crossed = floors[:, cut - 1 : cut + 1].mean() / (floors.mean() + 1e-9)  # no window spans two
    return float(
        colour * (1.25 - 0.6 * agreement) + 0.75 * max(0.75 - agreement, 0) - 0.25 * crossed
    )
