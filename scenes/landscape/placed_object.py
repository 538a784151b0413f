"""A user's model, and where it stands in a landscape."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class PlacedObject:
    """`position` is the middle of the model's base; with only x and y it stands on the ground.

    `yaw` is in degrees clockwise. `up` is the file's own: y, z, or None to tell from its shape.
    """

    model: Path
    position: tuple[float, float] | tuple[float, float, float]
    yaw: float = 0.0
    scale: float = 1.0
    up: str | None = None
