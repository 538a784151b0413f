"""What the material and constrained methods give back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Synthesized:
    """A picture, and where each of its pixels comes from."""

    image: NDArray[Any]  # (H, W, C), with the source's channels and dtype, after any blending
    coordinates: NDArray[np.int32]  # (H, W, 2) x, y in the source, before any blending
