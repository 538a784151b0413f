"""The synthesis mesh: an arrangement map with a texton for each cell (section 4 of the paper).

The paper picks textons at random. We favour those that need least stretching, and keep two copies
of one apart.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from synthesis.core.errors import InputError
from synthesis.textons.analysis import SQUARE, Textons
from synthesis.textons.mesh import Mesh, Points, Window, squareness, sum_by

_COMPASS = np.exp(2j * np.pi * np.arange(16) / 16)
_LEAST_TURN = np.radians(12)
_TURN_COST = 0.06  # costs are mean misfits of the outline, in short sides
_CHANCE = 0.05
_NEAR_COST, _USE_COST = 0.25, 0.025
_NEIGHBOURS = (24, 48)  # cells round a texton that should not show it again
_CHUNK = 512  # cells


@dataclass(frozen=True, eq=False)
class Layout:
    """What a rasterizer draws. Points are x + iy in the result's pixels. Edits give a new one."""

    textons: Textons
    size: tuple[int, int]
    mesh: Mesh
    choices: NDArray[np.intp]  # (P,) the texton in each cell
    turns: Points  # (P,) its rotation, of length 1

    def _nearest_copy(self, offsets: Points) -> Points:
        width, height = self.mesh.period
        return (
            offsets
            - width * np.rint(offsets.real / width)
            - 1j * height * np.rint(offsets.imag / height)
        )

    def vertex_near(self, point: complex) -> tuple[int, complex]:
        """The nearest vertex, and where it is."""
        offsets = self._nearest_copy(self.mesh.corners - point)
        corner = np.abs(offsets).argmin()
        return int(self.mesh.vertices[corner]), complex(point + offsets[corner])

    def cell_at(self, point: complex) -> tuple[int, Points] | None:
        """The cell that holds `point`, and its outline there."""
        centres = self.mesh.inertia[0]
        offsets = self._nearest_copy(centres - point)
        for cell in sorted(np.argsort(np.abs(offsets))[: _NEIGHBOURS[1]].tolist(), reverse=True):
            outline = self.mesh.polygon(cell) - centres[cell] + offsets[cell]
            if shapely.intersects_xy(shapely.polygons(outline.view(float).reshape(-1, 2)), 0, 0):
                return cell, outline + point
        return None

    def change_from(self, before: "Layout") -> Window | None:
        """The part of the result that may differ from that of a layout of the same size."""
        whole = (0, 0, *self.size)
        if self.textons is not before.textons or self.mesh.vertices is not before.mesh.vertices:
            return whole
        changed = (self.choices != before.choices) | (self.turns != before.turns)
        changed[self.mesh.cells[self.mesh.corners != before.mesh.corners]] = True
        reached = []
        for mesh in (self.mesh, before.mesh):
            cells, shifts = mesh.copies_in(whole)
            bounds = mesh.bounds[:, cells] + shifts.view(float).reshape(-1, 2)
            reached.append(bounds[:, changed[cells]].reshape(-1, 2))
        if not len(points := np.concatenate(reached)):
            return None
        margin = 0.5 * self.textons.side + 1  # the rim of a thin cell can overshoot its outline
        low = (points.min(axis=0) - margin).astype(int).clip(0)
        high = np.minimum(points.max(axis=0) + margin, self.size).astype(int)
        return (*low.tolist(), *(high - low).tolist())

    def with_vertex_moved(self, vertex: int, step: complex) -> "Layout":
        """Raises `InputError` if a cell would fold over itself."""
        steps = np.zeros(self.mesh.vertices.max() + 1, complex)
        if not 0 <= vertex < len(steps):
            raise InputError(f"vertex: {vertex} is outside 0 to {len(steps) - 1}")
        steps[vertex] = step
        mesh = self.mesh.moved(steps)
        for cell in np.unique(mesh.cells[mesh.vertices == vertex]):
            before, after = (
                shapely.linearrings(each.polygon(cell).view(float).reshape(-1, 2))
                for each in (self.mesh, mesh)
            )
            if before.is_simple and not (after.is_simple and after.is_ccw):
                raise InputError(f"vertex {vertex}: would fold a cell over itself")
        return replace(self, mesh=mesh)

    def with_texton(self, cell: int, texton: int) -> "Layout":
        """With `texton` in `cell`, turned the way that fits best."""
        for name, value, count in (
            ("cell", cell, len(self.mesh)),
            ("texton", texton, len(self.textons)),
        ):
            if not 0 <= value < count:
                raise InputError(f"{name}: {value} is outside 0 to {count - 1}")
        options, reaches = _turn_options(self.textons, self.mesh)
        own = _own_reaches(self.textons)
        misfits = _misfits(own, reaches[[cell]], options[[cell]], self.textons.side)
        choices, turns = self.choices.copy(), self.turns.copy()
        choices[cell], turns[cell] = texton, options[cell, misfits[0, :, texton].argmin()]
        return replace(self, choices=choices, turns=turns)


def _turn_options(textons: Textons, mesh: Mesh) -> tuple[Points, NDArray[np.float32]]:
    """`(P, 3)` rotations to try in each cell, and its `(P, 3, 16)` reach round the compass."""
    usual = textons.squareness
    own = sum_by(mesh.cells, squareness(mesh.edges), len(mesh))
    own /= np.bincount(mesh.cells, np.abs(mesh.edges)) + 1e-9
    angles = np.angle(own * np.conj(usual)) / 4
    angles *= (np.abs(angles) > _LEAST_TURN) & (np.abs(own) > 0.6) & (abs(usual) > SQUARE)
    lean = np.exp(1j * angles)
    options = np.stack([np.ones(len(mesh)), lean, lean * np.where(angles > 0, -1j, 1j)], axis=1)
    corners = (mesh.corners - mesh.inertia[0][mesh.cells])[:, None] / options[mesh.cells]
    reaches = [
        np.maximum.reduceat((corners / heading).real, mesh.starts[:-1]).astype(np.float32)
        for heading in _COMPASS
    ]
    return options, np.stack(reaches, axis=2)


def _own_reaches(textons: Textons) -> NDArray[np.float32]:
    """`(T, 16)` the reach of each texton round the compass."""
    outlines = textons.outlines[:, ::3].astype(np.complex64)
    return np.stack([(outlines * h).real.max(axis=1) for h in _COMPASS.conj().tolist()], axis=1)


def _misfits(own: Any, reaches: Any, options: Points, side: float) -> NDArray[np.float32]:
    """`(P, 3, T)` how badly each texton fits each cell, turned each way."""
    # Not BLAS, whose idle threads would spin through the rasterizing that follows.
    misfits = np.einsum("pod,dt->pot", reaches, np.ascontiguousarray(-2 * own.T))
    misfits += (own**2).sum(axis=1)
    misfits += (reaches**2).sum(axis=2, keepdims=True)
    np.sqrt(np.abs(misfits, out=misfits), out=misfits)
    misfits /= side * len(_COMPASS) ** 0.5
    misfits += np.float32(_TURN_COST) * (options != 1)[..., None]
    return misfits


def choose(textons: Textons, mesh: Mesh, rng: Generator) -> tuple[NDArray[np.intp], Points]:
    """A texton for each cell, and its rotation."""
    options, reaches = _turn_options(textons, mesh)
    own, centres = _own_reaches(textons), mesh.inertia[0]
    # The eye finds a twin along a course from farther away than one across the courses.
    scale = np.median(np.ptp(mesh.bounds, axis=0), axis=0).clip(1) ** -0.6
    period = mesh.period * scale
    places = np.stack([centres.real, centres.imag], 1) * scale % period % period
    count = min(int(np.clip(0.7 * len(textons), *_NEIGHBOURS)), len(mesh))
    near = cKDTree(places, boxsize=period).query(places, range(1, count + 1))[1]
    closeness = _NEAR_COST * np.linspace(0.3, 1, count, dtype=np.float32)
    choices, turns = np.full(len(mesh), len(textons)), np.ones(len(mesh), complex)
    wear = np.zeros(len(textons) + 1, np.float32)  # the last is for cells still empty
    fading = 1 - 0.5 / len(textons)
    for cells in np.array_split(rng.permutation(len(mesh)), -(-len(mesh) // _CHUNK)):
        misfits = _misfits(own, reaches[cells], options[cells], textons.side)
        costs = misfits.min(axis=1) + _CHANCE * rng.random((len(cells), len(textons)), np.float32)
        for cell, cost in zip(cells.tolist(), costs, strict=True):
            repeats = wear.copy()
            repeats[choices[near[cell, ::-1]]] += closeness
            choices[cell] = choice = (cost + repeats[:-1]).argmin()
            wear *= fading
            wear[choice] += _USE_COST
        turns[cells] = options[cells, misfits[np.arange(len(cells)), :, choices[cells]].argmin(1)]
    return choices, turns
