"""What decides a city."""

from dataclasses import dataclass
from pathlib import Path

from synthesis import InputError
from synthesis.facade import Pin

MOST_BUILDINGS = 50_000


@dataclass(frozen=True)
class Prop:
    """A textured model with its origin at `position`, turned `yaw` degrees clockwise."""

    model: Path
    position: tuple[float, float, float] = (0.0, 0.0, 0.0)
    yaw: float = 0.0
    scale: float = 1.0
    up: str | None = None  # the model's own upward axis: y, z, or None to tell from its shape


@dataclass(frozen=True)
class WallEdit:
    """Another facade for the wall whose middle is `at`. It keeps its floors; pins act sideways."""

    at: tuple[float, float, float]
    seed: int = 0
    pins: tuple[Pin, ...] = ()


@dataclass(frozen=True)
class CitySettings:
    """`facades` is a folder of photos, or None for the built-in exemplars.

    A GeoJSON file of `footprints`, or a massing model as `mesh`, replaces the seeded town.
    `mesh_scale` is metres for each of its units, and `mesh_up` as for a `Prop`.
    """

    buildings: int = 1672
    seed: int = 0
    facades: Path | None = None
    footprints: Path | None = None
    mesh: Path | None = None
    mesh_scale: float | None = None
    mesh_up: str | None = None
    props: tuple[Prop, ...] = ()
    edits: tuple[WallEdit, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= self.buildings <= MOST_BUILDINGS:
            raise InputError(f"buildings: {self.buildings} is outside 1 to {MOST_BUILDINGS}")
        if self.footprints and self.mesh:
            raise InputError("footprints and mesh: give one or the other")
        if self.mesh_scale is not None and not 0 < self.mesh_scale < 1e6:
            raise InputError(f"mesh_scale: {self.mesh_scale} is not a positive number of metres")
        if self.mesh_up not in (None, "y", "z"):
            raise InputError(f"mesh_up: {self.mesh_up!r} is not y or z")
