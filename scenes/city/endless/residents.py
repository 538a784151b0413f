"""The districts on the GPU: which are wanted, which fit the budget, and which must go."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine import DataTable, Gpu, Pose, Resources
from scenes.city.endless.budget import AHEAD_METRES, BAKED_BYTES, BAKED_SIDE, Sight
from scenes.city.endless.builders import Builders
from scenes.city.endless.district import MESHES, Piece
from scenes.city.endless.district_map import SIDE_METRES, Map, distances_to
from scenes.city.endless.tours import TOP_METRES
from scenes.city.facades.baking import bake_atlas
from scenes.city.layout import Arrays, geometry_from
from scenes.city.render.neighbours import neighbour_bytes
from scenes.city.render.part import Part
from scenes.facade_decoding.buffers import TABLE_NAMES, FacadeSources, FacadeTables
from scenes.terrain.clearing import LEVEL
from synthesis.facade import CutTables

_KEPT_METRES = AHEAD_METRES + 100  # beyond need, so that turning back makes nothing twice
_BYTES_A_FRAME = 3e6  # after which a frame that does not wait takes in no more
_ASIDE_PER_RADIAN = 5.0
_PROP_METRES = 20.0  # that a district's things may stand outside it


class Rank(NamedTuple):
    """In metres, but for `aside`."""

    spare: float  # that the camera has yet to come before the piece is needed
    urgency: float  # the less, the more
    distance: float
    aside: float  # 1 in view, and more the further the camera has to turn


@dataclass(frozen=True, eq=False)
class Resident:
    part: Part
    resources: Resources
    arrays: Arrays
    sphere: tuple[float, float, float, float]


class Residents:
    """Holds `pieces` for the last pose. Those that it needs are listed in `needed`, by distance.

    What is needed depends on the pose and the room alone, not on the way there.
    `sources` and `anisotropy` are for baking, and `deep` is as for a `Part`.
    """

    def __init__(
        self,
        gpu: Gpu,
        world: Map,
        builders: Builders,
        sources: FacadeSources,
        anisotropy: int,
        deep: bool,
    ) -> None:
        self.pieces: dict[Piece, Resident] = {}
        self.needed: dict[Piece, Rank] = {}
        self.limit = 0.0  # metres, within which every district has room
        self.uploads = self.evictions = self.bytes = 0
        self._gpu, self._world, self._builders = gpu, world, builders
        self._sources, self._anisotropy = sources, anisotropy
        self._deep = deep
        self._sizes: dict[Piece, int] = {}
        self._baked = False
        self._nearby_to: object = None

    def follow(
        self,
        pose: Pose,
        sight: Sight,
        room: float,
        baked: bool,
        wait: bool,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        """With `wait`, get all that `pose` needs. Without, take in a little, and ask ahead."""
        if baked != self._baked:
            self._baked, self._sizes = baked, {p: n for p, n in self._sizes.items() if p.distant}
            for piece in [piece for piece in self.pieces if not piece.distant]:
                self._evict(piece)
        ranked = self._rank(pose, sight)
        self._sizes = {piece: size for piece, size in self._sizes.items() if piece in ranked}
        missing, taken = self._fit(ranked, sight, room, wait), 0
        self._builders.wish(missing, not wait)
        while (missing if wait else taken < _BYTES_A_FRAME) and (made := self._builders.take(wait)):
            piece, arrays = made
            self._sizes[piece] = self._size_of(piece, arrays)
            taken += self._sizes[piece]
            missing = self._fit(ranked, sight, room, wait)
            if piece in missing:
                missing.remove(piece)
                self._upload(piece, arrays)
            self._builders.wish(missing, not wait)
            if progress:
                progress(len(self.needed) - len(missing), len(self.needed))

    def make_view(self, pose: Pose, sight: Sight, progress: Callable[[int, int], None]) -> None:
        """Have the distant pieces in view made, but take none in. This needs no OpenGL."""
        ranked = self._rank(pose, sight).items()
        seen = [p for p, rank in ranked if p.distant and rank.distance * rank.aside < sight.reach]
        self._builders.wish([piece for piece in seen if piece not in self.pieces], False)
        self._builders.finish(progress)

    def release(self) -> None:
        self._builders.close()
        for piece in list(self.pieces):
            self._evict(piece)

    def _rank(self, pose: Pose, sight: Sight) -> dict[Piece, Rank]:
        """Each piece worth holding, in the order in which they get room."""
        x, y, z = pose.position
        around = SIDE_METRES * complex(round(x / SIDE_METRES), round(y / SIDE_METRES))
        if self._nearby_to != (around, sight):
            self._nearby_to = around, sight
            self._nearby = self._world.cells_near(around, sight.reach + _KEPT_METRES + SIDE_METRES)
        cells, outlines = self._nearby
        distances = distances_to(outlines, complex(x, y))
        spare_full = np.hypot(distances, max(z - TOP_METRES, 0)) - sight.near
        asides = _asides(outlines, pose)
        ranks = {}
        # A full piece takes many times as long to make, and a distant one can stand in for it.
        for beyond, spare, urgency in (
            (sight.beyond, distances - sight.reach, distances),
            (0.0, spare_full, (distances / sight.near + 0.4) * sight.reach / 1.4),
        ):
            table = np.column_stack([spare.clip(0), urgency, distances, asides]).tolist()
            for index in np.flatnonzero(spare < _KEPT_METRES).tolist():
                ranks[Piece(cells[index], beyond)] = Rank(*table[index])
        return dict(sorted(ranks.items(), key=lambda entry: entry[1]))

    def _fit(self, ranked: dict[Piece, Rank], sight: Sight, room: float, wait: bool) -> list[Piece]:
        """Evict what is not wanted or has no room. Returns what is missing, most urgent first."""
        fitting, self.limit = {}, sight.reach
        for piece, rank in ranked.items():
            if rank.spare > (0 if wait else AHEAD_METRES) and piece not in self.pieces:
                continue
            room -= self._sizes.get(piece, 0)
            if room >= 0:
                fitting[piece] = rank
            elif piece.distant and not rank.spare:
                self.limit = min(self.limit, rank.distance)
        for piece in [piece for piece in self.pieces if piece not in fitting]:
            self._evict(piece)
        needed = ((piece, rank) for piece, rank in fitting.items() if not rank.spare)
        self.needed = dict(sorted(needed, key=lambda entry: entry[1].distance))
        missing = (piece for piece in fitting if piece not in self.pieces)
        return sorted(missing, key=lambda piece: ranked[piece].urgency * ranked[piece].aside)

    def _size_of(self, piece: Piece, arrays: Arrays) -> int:
        parts = (arrays[f"{name}_{part}"] for name in MESHES for part in ("vertices", "triangles"))
        size = sum(part.nbytes for part in parts) + arrays["ground_map"].nbytes
        size += LEVEL.values.nbytes + sum(DataTable.bytes_for(arrays[name]) for name in TABLE_NAMES)
        if self._deep and not piece.distant:
            size += neighbour_bytes(len(arrays["panels"]), arrays["measures"][2])
        if self._baked and not piece.distant:
            size += BAKED_BYTES + DataTable.bytes_for(arrays["records"][::3])
        return size

    def _upload(self, piece: Piece, arrays: Arrays) -> None:
        resources, origin = Resources(self._gpu), self._world.origin(piece.cell)
        *_, reach, top = arrays["measures"].tolist()
        meshes = {name: geometry_from(arrays, name) for name in MESHES}
        place = reach, (origin.real, origin.imag, 0), piece.distant
        seed = self._world.random("traffic", *piece.cell).getrandbits(31)
        part = Part(
            resources, meshes, arrays, CutTables.from_arrays(arrays), seed, self._deep, *place
        )
        part.facades = (FacadeTables.upload(resources, arrays),)
        if self._baked and not piece.distant:
            sizes, uniforms = arrays["walls"]["size"], (self._sources, *part.facades)
            part.facades += (bake_atlas(resources, sizes, uniforms, self._anisotropy, BAKED_SIDE),)
        corner = max(abs(corner - origin) for corner in self._world.outline(piece.cell))
        sphere = origin.real, origin.imag, top / 2, abs(complex(corner + _PROP_METRES, top / 2))
        self.pieces[piece] = Resident(part, resources, arrays, sphere)
        self.bytes += resources.bytes
        self.uploads += 1

    def _evict(self, piece: Piece) -> None:
        resources = self.pieces.pop(piece).resources
        self.bytes -= resources.bytes
        self.evictions += 1
        resources.release()


def _asides(outlines: NDArray[np.complex128], pose: Pose) -> NDArray[np.float64]:
    """`Rank.aside` of each district, taken as a ball, for a view about twice as wide as high."""
    middles = outlines.mean(axis=1)
    rays = np.column_stack([middles.real, middles.imag, np.zeros(len(middles))]) - pose.position
    lengths = np.linalg.norm(rays, axis=1) + 1e-6
    radii = np.abs(outlines - middles[:, None]).max(axis=1)
    spans = np.where(radii < lengths, np.arcsin((radii / lengths).clip(0, 1)), np.pi)
    view = np.arctan(2.2 * np.tan(np.radians(pose.field_of_view) / 2))
    turns = np.arccos(rays @ pose.axes()[2] / lengths) - spans - view
    return np.asarray(1 + _ASIDE_PER_RADIAN * turns.clip(0))
