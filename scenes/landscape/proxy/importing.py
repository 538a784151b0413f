"""A user's mesh as a labelled proxy."""

import logging
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import distance

from scenes.io.models import ModelPart, read_model
from scenes.landscape.proxy.places import make_place
from scenes.landscape.proxy.proxy import LABELS, Proxy
from scenes.landscape.proxy.sculpting import LabelRules, label_by_rules
from scenes.landscape.proxy.shots import with_paths
from synthesis import InputError, linear_to_srgb
from synthesis.guided import STANDARD_LABELS

_TRIANGLES = (6000, 40_000)  # a mesh is divided or reduced to within these
_SMALLEST_METRES, _USUAL_METRES = 40.0, 200.0
_LARGEST_METRES = 50_000.0
_NAMED_COLOUR = 30  # sRGB levels from a standard label's
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")  # as in snow_cap, SnowCap or SNOW.001

_log = logging.getLogger(__name__)


def check_metres(**lengths: float | None) -> None:
    for name, metres in lengths.items():
        if metres is not None and not 0.1 <= metres <= _LARGEST_METRES:
            raise InputError(f"{name}: {metres} is outside 0.1 to {_LARGEST_METRES:,.0f} metres")


def _rules_for(relief: float, wet: bool) -> LabelRules:
    return LabelRules(
        0.01 * relief if wet else -1, 0.16 * relief, 0.42 * relief, max(0.8 * relief, 400), 35
    )


def import_mesh(
    path: str | Path, width: float | None = None, up: str | None = None, water: float | None = None
) -> Proxy:
    """A model, centred on a plain, and scaled to `width` metres if given.

    A part takes the label that is a word of its name or its material's, or whose standard colour it
    has. The rest is labelled by slope and height. `up` is the file's own: y or z.
    """
    check_metres(width=width, water=water or None)
    parts = read_model(Path(path), up)
    triangles = np.concatenate([part.triangles for part in parts])
    named = np.concatenate([_named_labels(part) for part in parts])
    low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    size = float((high - low).max())
    if size < 1e-12:
        raise InputError(f"{path}: all its points are one")
    if width is None and not _SMALLEST_METRES <= size <= _LARGEST_METRES:
        _log.warning("%s: is %.3g across, so it is scaled to %.0f m", path, size, _USUAL_METRES)
        width = _USUAL_METRES
    scale = (width or size) / size
    triangles = (triangles - (*(low + high)[:2] / 2, low[2])) * scale
    triangles, named = _at_working_detail(triangles, named, size * scale)

    size, relief, level = size * scale, (high - low)[2] * scale, water or 0.0
    plain = make_place("plain")
    proxy = Proxy(
        plain.axis,
        np.zeros_like(plain.heights),
        plain.labels,
        water_level=level,
        triangles=triangles.astype(np.float32),
    )
    rules = _rules_for(relief - level, level > 0)
    rules = rules if size > 1000 else replace(rules, woods=np.inf)  # too small to hold woods
    proxy = label_by_rules(proxy, rules)
    proxy = replace(proxy, triangle_labels=np.where(named, named, proxy.triangle_labels))
    back, above = (high - low)[1] * scale / 2 + max(0.6 * size, 2.2 * relief), 4 + 0.02 * size
    stations = [
        (back * np.sin(a), -back * np.cos(a), above, -np.degrees(a)) for a in (-0.3, -0.2, -0.1, 0)
    ]
    return with_paths(proxy, stations, float(np.degrees(0.35 * relief / back)))


def _named_labels(part: ModelPart) -> NDArray[np.uint8]:
    """For each face, the label that the file gives it, or 0."""
    count, colours = len(part.triangles), part.painted_colours()
    words = {word.lower().removesuffix("s") for word in _WORD.findall(part.names)}
    for index, name in enumerate(LABELS):
        if index and name.removesuffix("s") in words:
            return np.full(count, index, np.uint8)
    if colours is None:
        return np.zeros(count, np.uint8)
    # glTF's colours are linear, but some writers store sRGB there: both are taken.
    standard = np.array(list(STANDARD_LABELS.values())) / 255
    apart = np.minimum(
        *(distance.cdist(colours, known) for known in (standard, linear_to_srgb(standard)))
    )
    labels = np.where(255 * apart.min(axis=1) < _NAMED_COLOUR, apart.argmin(axis=1), 0)
    all_white = (labels == LABELS.index("snow")).all()  # which says nothing
    return np.asarray(labels * (not all_white), np.uint8)


def _at_working_detail(
    triangles: NDArray[np.float64], labels: NDArray[np.uint8], size: float
) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
    """Fine enough for the label brush, and no finer than a proxy needs."""
    while len(triangles) < _TRIANGLES[0]:
        points = np.hstack([triangles, (triangles + np.roll(triangles, -1, axis=1)) / 2])
        triangles = points[:, [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)]].reshape(-1, 3, 3)
        labels = labels.repeat(4)
    cells = 256.0
    while len(triangles) > _TRIANGLES[1]:  # corners in one cell of a grid become their mean
        corners = triangles.reshape(-1, 3)
        keys = np.floor((corners + size) * cells / size).astype(np.int64) @ (1, 1 << 20, 1 << 40)
        _, cell, counts = np.unique(keys, return_inverse=True, return_counts=True)
        means = np.stack([np.bincount(cell, values) / counts for values in corners.T], axis=1)
        faces = cell.reshape(-1, 3)
        whole = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
        triangles, labels, cells = means[faces[whole]], labels[whole], cells * 0.75
    return triangles, labels
