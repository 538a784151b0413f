"""One wall of a city, to look at and to change."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.city.facades.batches import WALL_SETTINGS
from scenes.city.settings import WallEdit
from synthesis.facade import Facade, FacadeControl, FacadeSettings, FacadeSynthesizer, Pin

_EXACT = FacadeSettings(variety=WALL_SETTINGS.variety, distinctness=0)  # as saved edits had it


@dataclass(frozen=True, eq=False)
class Wall:
    """From `City.wall`. `pixels` is its `(H, W, 4)` source, and `outline` its `(N, 3)` corners."""

    number: int
    at: tuple[float, float, float]
    source: str
    pixels: NDArray[np.uint8]
    outline: NDArray[Any]
    gpu_bytes: int  # of the tables; other walls may share some
    edit: WallEdit | None
    _synthesizer: FacadeSynthesizer
    _original: Facade

    @property
    def facade(self) -> Facade:
        """What it shows now."""
        return self.preview(self.edit.seed, self.edit.pins) if self.edit else self._original

    def preview(self, seed: int, pins: tuple[Pin, ...] = ()) -> Facade:
        """What an edit would give. Each seed above 0 shows other bays than the one before it."""
        original = self._original
        variants = self._synthesizer.synthesize_variants(
            original.size,
            1 + seed % 4,
            seed=seed // 4,
            settings=_EXACT,
            control=FacadeControl(pins),
            floors=original,
        )
        return variants[-1]
