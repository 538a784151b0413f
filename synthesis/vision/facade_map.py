"""What each part of a picture of a building is: of the street, and of the facade."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from synthesis.facade.rhythm import estimate_periods
from synthesis.image.colour import to_unit
from synthesis.vision import heads
from synthesis.vision.classical import guess_windows
from synthesis.vision.dinov2 import Dinov2, fitted
from synthesis.vision.heads import PARTS, STREET, resized

_Floats = NDArray[np.float32]
_OCCLUDERS = ("plant", "vehicle", "person", "pole")
_PLAIN_TOKENS = 640  # which the perceptron learnt at
_PLAIN_TRUST = 5.0  # its odds of a building are raised by this, since a wrong crop costs more


@dataclass(frozen=True, eq=False)
class FacadeMap:
    """Chances on one grid over the picture. `inside` is where that has any pixels."""

    streets: _Floats  # of `STREET`
    parts: _Floats  # of `PARTS`
    inside: NDArray[np.bool_]
    features: _Floats | None  # the backbone's, on its own coarser grid

    @property
    def by_model(self) -> bool:
        return self.features is not None

    def street(self, *names: str) -> _Floats:
        return np.asarray(self.streets[..., [STREET.index(name) for name in names]].sum(axis=2))

    def part(self, *names: str) -> _Floats:
        return np.asarray(self.parts[..., [PARTS.index(name) for name in names]].sum(axis=2))

    def occluders(self) -> _Floats:
        return self.street(*_OCCLUDERS)


def map_facade(
    rgb: NDArray[np.uint8], inside: NDArray[np.bool_], backbone: Dinov2 | None, tokens: int
) -> FacadeMap:
    picture = fitted(rgb, tokens if backbone else _PLAIN_TOKENS)
    features = backbone.features(picture) if backbone else None
    streets = heads.classify("street", picture, features)
    if features is None:
        streets[..., STREET.index("building")] *= _PLAIN_TRUST
        streets /= streets.sum(axis=2, keepdims=True)
        guessed = to_unit(guess_windows(rgb, estimate_periods(rgb)[1]))[..., None]
        windows = resized(guessed, fitted(rgb, tokens // heads.STEP**2).shape)[..., 0]
        parts = np.zeros((*windows.shape, len(PARTS)), np.float32)
        parts[..., PARTS.index("window")], parts[..., PARTS.index("wall")] = windows, 1 - windows
    else:
        parts = heads.facade_parts(features, picture)
    known = resized(inside[..., None].astype(np.float32), parts.shape)[..., 0] > 0.9
    return FacadeMap(resized(streets, parts.shape), parts, known, features)
