"""What decides a city."""

from dataclasses import dataclass
from pathlib import Path

from scenes.io.projection import check_around
from scenes.io.spelling import check_choice
from synthesis import InputError
from synthesis.facade import Pin

MOST_BUILDINGS = 30_000  # their cuts nearly fill what float32 can address
MOST_PROPS = 10_000
WIDEST_METRES = 30_000  # of a real place
WINDOW_METRES = 2000.0  # of a part of a map that is picked with no width
PATHS = ("tour", "still", "loop", "street")
# What a user may cover, and the built-in material of each.
SURFACES = {
    "roads": "asphalt",
    "pavements": "pavement",
    "squares": "cobbles",
    "lawns": "grass",
    "paths": "gravel",
    "ponds": "water",
    "roofs": "clay_tiles",
    "slate_roofs": "slate",
    "metal_roofs": "zinc",
    "flat_roofs": "flat_roof",
    "land": "countryside",
}
_METHODS = ("auto", "textons", "wang", "tiled")
_METRES_RANGE = (0.05, 100_000)


@dataclass(frozen=True)
class Material:
    """What covers a `surface`: an `image` that is `metres` wide, or else the built-in exemplar.

    `method` is auto, textons, wang or tiled. `arrangement` and `mask` are for textons.
    """

    surface: str
    image: Path | None = None
    metres: float | None = None
    method: str = "auto"
    arrangement: str = "example"
    mask: Path | None = None

    def __post_init__(self) -> None:
        check_choice("surface", self.surface, SURFACES)
        low, high = _METRES_RANGE
        if self.metres is not None and not low <= self.metres <= high:
            raise InputError(f"metres: {self.metres:g} is outside {low:g} to {high:,}")
        check_choice("method", self.method, _METHODS)
        if self.arrangement != "example":
            from synthesis.textons import ARRANGEMENTS  # slow to import

            check_choice("arrangement", self.arrangement, ARRANGEMENTS)
        if self.wants_textons and self.method in ("wang", "tiled"):
            raise InputError(f"method: {self.method} takes no arrangement and no mask")
        if self.mask and not self.image:
            raise InputError("mask: goes with an image")

    @property
    def wants_textons(self) -> bool:
        return self.method == "textons" or self.arrangement != "example" or bool(self.mask)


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
class TaggedPhoto:
    """A facade `image` for the buildings of a map that have a `tag`.

    That is `key=value`, or a key alone. `id=way/123` names one building.
    """

    image: Path
    tag: str

    def __post_init__(self) -> None:
        if not self.tag.partition("=")[0].strip():
            raise InputError(f"tag: {self.tag!r} is not key=value, or a key")


@dataclass(frozen=True)
class CitySettings:
    """`facades` is a folder of photos, or None for the built-in exemplars.

    A GeoJSON file of `footprints`, or a massing model as `mesh`, replaces the seeded town.
    `mesh_scale` is metres for each of its units, and `mesh_up` as for a `Prop`.
    `tiled_materials` repeats every material's exemplar as it is, for comparison.
    `enrich` is a close-up of a wall's material, or a folder of them, whose detail the facades
    gain at `enrich_zoom` times their size; None is what fits in about 400 MB.

    An `osm` extract replaces the town too. `around`, a latitude and a longitude, picks a part of a
    map that is `width` metres across. `terrain` is an elevation file or the name of a built-in
    landscape, and is painted in `style`. With `river`, a seeded town on level ground has a river
    and hills.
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
    materials: tuple[Material, ...] = ()
    tiled_materials: bool = False
    enrich: Path | None = None
    enrich_zoom: int | None = None
    osm: Path | None = None
    around: tuple[float, float] | None = None
    width: float | None = None
    terrain: str | Path | None = None
    style: str | Path | None = None
    photos: tuple[TaggedPhoto, ...] = ()
    river: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.buildings <= MOST_BUILDINGS:
            raise InputError(f"buildings: {self.buildings} is outside 1 to {MOST_BUILDINGS}")
        surfaces = [material.surface for material in self.materials]
        if twice := [surface for surface in SURFACES if surfaces.count(surface) > 1]:
            raise InputError(f"materials: {twice[0]} is given twice")
        if self.enrich_zoom not in (None, 2, 3, 4):
            raise InputError(f"enrich_zoom: {self.enrich_zoom} is not 2, 3 or 4")
        if self.footprints and self.mesh:
            raise InputError("footprints and mesh: give one or the other")
        self._check_place()
        if self.mesh_scale is not None and not 0 < self.mesh_scale < 1e6:
            raise InputError(f"mesh_scale: {self.mesh_scale} is outside 0 to 1,000,000 metres")
        if self.mesh_up not in (None, "y", "z"):
            raise InputError(f"mesh_up: {self.mesh_up!r} is not y or z")

    def _check_place(self) -> None:
        mapped = self.osm or self.footprints
        check_around(self.around)
        if self.osm and (self.footprints or self.mesh):
            raise InputError("osm: replaces footprints and mesh; give one of them")
        if self.width is not None and not 50 <= self.width <= WIDEST_METRES:
            raise InputError(f"width: {self.width:g} is outside 50 to {WIDEST_METRES:,} metres")
        needs = {
            "around": (mapped or self.terrain, "osm, footprints or terrain"),
            "width": (self.around, "around"),
            "style": (self.terrain, "terrain"),
            "photos": (mapped, "osm or footprints"),
            "terrain": (not self.mesh, "a map or the seeded town, and not a mesh"),
        }
        for name, (given, what) in needs.items():
            if getattr(self, name) and not given:
                raise InputError(f"{name}: goes with {what}")
