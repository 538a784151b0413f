"""A landscape photo's labels, with no strokes."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.cache import cached_arrays, make_key
from synthesis.image.colour import opaque_pixels
from synthesis.labelling import LABEL_COLOURS, UNMARKED, Labeller
from synthesis.vision.backbone import load_backbone
from synthesis.vision.dinov2 import fitted
from synthesis.vision.heads import LANDSCAPE, STREET, classify, resized, weights_digest

_TOKENS = (640, 1500)  # the first sees things whole, and the second sees small ones
_THINGS = [STREET.index(name) for name in ("building", "vehicle", "person")]
_NAMES = list(LABEL_COLOURS)


def guess_labels(
    picture: NDArray[np.uint8], model: str | Path | None = None
) -> NDArray[np.float32]:
    """`(rows, columns, N)`: the chance of each of `LABEL_COLOURS`, on a coarse grid.

    With the model, people, cars and buildings are `unused`.
    """
    backbone, found = load_backbone(model), []
    for tokens in _TOKENS if backbone else _TOKENS[:1]:
        small = fitted(picture, tokens)
        features = backbone.features(small) if backbone else None
        land = classify("landscape", small, features)[
            ..., [LANDSCAPE.index(n) for n in _NAMES[:-1]]
        ]
        things = classify("street", small, features)[..., _THINGS].sum(axis=2, keepdims=True)
        unused = np.clip(4 * things - 2.8, 0, 1) * bool(backbone)
        found.append(np.dstack([land * (1 - unused), unused]))
    return np.mean([resized(one, found[-1].shape[:2]) for one in found], axis=0, dtype=np.float32)


def label_landscape(
    photo: NDArray[Any], name: str = "photo", model: str | Path | None = None
) -> NDArray[np.uint8]:
    """`(H, W, 3)` in the standard colours, and black where it is of no use. It is cached."""

    def compute() -> dict[str, NDArray[Any]]:
        labeller = Labeller(photo, name, lambda picture: guess_labels(picture, model))
        labels = labeller.segment(np.full((1, 1), UNMARKED, np.uint8), _NAMES.index("sky"))
        labels[~opaque_pixels(photo)] = _NAMES.index("unused")
        return {"labels": labels}

    key = make_key("synthesis.vision", photo, bool(load_backbone(model)), weights_digest())
    palette = np.array(list(LABEL_COLOURS.values()), np.uint8)
    return palette.take(cached_arrays(key, compute)["labels"], axis=0)
