"""Polygon fitting (Dischler and Zara 2006, section 4, figure 4), which ends in triangles to draw.

The paper matches outlines by shares of the perimeter, and relaxes the whole polygon, which opens
gaps. We match them by direction, which keeps corners on corners, and use two rings. The outer one
stays on the cell. The inner one relaxes towards the texton's own shape, a rim's width inside, so
that a long brick has the same joint and worn edge as a short one.
"""

from collections.abc import Iterator

import mapbox_earcut
import numpy as np
from numpy.typing import NDArray

from synthesis.textons._layout import Layout
from synthesis.textons._mesh import Mesh, Points
from synthesis.textons._outlines import DIRECTIONS, stretch

TRIANGLE_FLOATS = 20
"""Three corners; then, as the shader's `vec4`s have them, see `fit_triangles`."""

_EDGE_SHARE = 0.3  # of a texton's short side, between the vertices of a ring
_SHORTEST_STEP = 7.0  # pixels
_GIVE = 0.4  # of the rim's width, by which relaxation may move the inner ring
_RIM_FINENESS = 2  # patches in the rim are this many times smaller
_CALM_STRAIN, _SHUFFLE = 0.25, 0.6  # beyond that strain, patches are shuffled by patch widths
_SUBPIXELS = 16
_OFF_CENTRE = (3 + 1j) / 256  # no pixel centre lies on an edge, so no tie rule matters
_TILE = 1024  # pixels a side


def tiles_of(size: tuple[int, int]) -> Iterator[tuple[int, int, int, int]]:
    """Left, top, width and height of parts that are small enough for any GPU."""
    for top in range(0, size[1], _TILE):
        for left in range(0, size[0], _TILE):
            yield left, top, min(_TILE, size[0] - left), min(_TILE, size[1] - top)


def _spans(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For items in groups of `counts`: the group of each, and its place in that."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]


def copies_in(mesh: Mesh, window: tuple[int, int, int, int]) -> tuple[NDArray[np.intp], Points]:
    """The cells that reach into a window as the mesh repeats, and the shift of each from it."""
    firsts, counts = [], []
    for axis, along in enumerate((mesh.corners.real, mesh.corners.imag)):
        low, high = (
            f.reduceat(along, mesh.starts[:-1]) - window[axis] for f in (np.minimum, np.maximum)
        )
        firsts.append(np.ceil(-high / mesh.period[axis]))
        counts.append(
            ((window[2 + axis] - low) // mesh.period[axis] - firsts[-1] + 1).clip(0).astype(int)
        )
    cells, places = _spans(counts[0] * counts[1])
    rows, columns = np.divmod(places, counts[0][cells])
    shifts = (firsts[0][cells] + columns) * mesh.period[0] + 1j * (
        firsts[1][cells] + rows
    ) * mesh.period[1]
    return cells, shifts - complex(*window[:2])


def _rings(layout: Layout, cells: NDArray[np.intp]) -> Mesh:
    """These cells with their long edges divided, the same way from either side."""
    mesh = layout.mesh
    owners, places = _spans(np.diff(mesh.starts)[cells])
    corners = mesh.starts[cells][owners] + places
    step = max(_EDGE_SHARE * layout.textons.side, _SHORTEST_STEP)
    parts = (np.abs(mesh.edges[corners]) / step + 1).astype(int)
    edges, places = _spans(parts)
    points = mesh.corners[corners][edges] + mesh.edges[corners][edges] * places / parts[edges]
    starts = np.searchsorted(owners[edges], np.arange(len(cells) + 1))
    return Mesh(points, np.arange(len(points)), starts, mesh.period)


def _fit(layout: Layout, cells: NDArray[np.intp], outer: Points) -> tuple[Points, Points, Points]:
    """For points of `cells`' outlines: the inner ring, and both rings' places in the exemplar."""
    textons, chosen, turns = layout.textons, layout.choices[cells], layout.turns[cells]
    centres, spreads, squares = (values[cells] for values in layout.mesh.inertia)
    cell = spreads, squares / turns**2
    texton = textons.spreads[chosen], textons.squares[chosen]
    upright = (outer - centres) / turns
    where, share = np.divmod(np.angle(stretch(upright, *cell, True)) * DIRECTIONS / (2 * np.pi), 1)
    before, after = where.astype(int) % DIRECTIONS, (where.astype(int) + 1) % DIRECTIONS
    outline, core = (
        ring[chosen, before] * (1 - share) + ring[chosen, after] * share
        for ring in (textons.outlines, textons.cores)
    )
    if textons.loose:
        inner = core * np.minimum(0.95 * np.abs(upright) / (np.abs(core) + 1e-9), 1)
    else:
        narrowing = np.sqrt((cell[0] - np.abs(cell[1])) / (texton[0] - np.abs(texton[1])))
        rim = (outline - core) * np.minimum(1.25 * narrowing, 1)
        own_shape = stretch(stretch(outline, *texton, True), *cell) - upright
        give = _GIVE * np.median(np.abs(textons.outlines - textons.cores).min(axis=1))
        inner = (
            upright
            - rim
            + own_shape * give * np.minimum(narrowing, 1) / np.hypot(np.abs(own_shape), give)
        )
    return (
        centres + inner * turns,
        textons.centres[chosen] + outline,
        textons.centres[chosen] + core,
    )


def _triangulate(
    rings: Mesh, centres: Points
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.bool_]]:
    """Triangles as numbers in [outer ring, inner ring, centres], their cells, and which are rim."""
    count, this, following = len(rings.corners), np.arange(len(rings.corners)), rings.following
    spokes = rings.corners - centres[rings.cells]
    backwards = (spokes.conj() * rings.edges).imag < -0.2 * np.abs(spokes * rings.edges)
    winding = np.bincount(rings.cells, backwards * np.abs(rings.edges)) > _SHORTEST_STEP
    plain = ~winding[rings.cells]
    corners = [
        np.stack(three, axis=1)[plain]
        for three in (
            (this, following, count + following),
            (this, count + following, count + this),
            (count + this, count + following, 2 * count + rings.cells),
        )
    ]
    owners = [rings.cells[plain]] * 3
    for cell in np.flatnonzero(winding):  # not all of its outline can be seen from its centre
        outline = rings.polygon(cell).view(float).reshape(-1, 2)
        ears = mapbox_earcut.triangulate_float64(outline, np.array([len(outline)], np.uint32))
        corners.append(ears.reshape(-1, 3).astype(np.intp) + rings.starts[cell])
        owners.append(np.full(len(corners[-1]), cell))
    order = np.argsort(np.concatenate(owners), kind="stable")
    return np.concatenate(corners)[order], np.concatenate(owners)[order], order < 2 * plain.sum()


def fit_triangles(layout: Layout, window: tuple[int, int, int, int]) -> NDArray[np.float32]:
    """`(N, 20)` triangles for the left, top, width and height of `window`, in its pixels.

    A row holds the three corners; the cell's origin; the exemplar's x, y at that origin; the change
    of those with x, and with y; the cosine and sine of the turn back; the fineness of the patches
    and their shuffle in pixels; and a shift of the patch map.
    """
    cells, shifts = copies_in(layout.mesh, window)
    if not len(cells):
        return np.zeros((0, TRIANGLE_FLOATS), np.float32)
    rings, centres = _rings(layout, cells), layout.mesh.inertia[0][cells]
    inner, outline, core = _fit(layout, cells[rings.cells], rings.corners)
    corners, owners, in_rim = _triangulate(rings, centres)
    target = np.rint(np.concatenate([rings.corners, inner, centres]) * _SUBPIXELS) / _SUBPIXELS
    target = target[corners] + shifts[owners, None] + _OFF_CENTRE
    source = np.concatenate([outline, core, layout.textons.centres[layout.choices[cells]]])[corners]

    (a, b), (p, q) = ((each[:, 1:] - each[:, :1]).T for each in (target, source))
    areas = (a.conj() * b).imag
    seen = np.abs(areas) > 0.05
    areas[~seen] = 1
    by_x, by_y = (p * b.imag - q * a.imag) / areas, (q * a.real - p * b.real) / areas
    origins = (np.rint(centres) + shifts)[owners]
    away = origins - target[:, 0]
    start = source[:, 0] + by_x * away.real + by_y * away.imag
    back = layout.turns[cells][owners].conj()
    strain = np.maximum(np.abs(by_x - back), np.abs(by_y - 1j * back))
    fineness = np.where(in_rim, _RIM_FINENESS, 1)
    side = len(layout.textons.patches)
    shuffle = _SHUFFLE * side / 8 * np.clip(3 * (strain - _CALM_STRAIN), 0, 1) * ~in_rim
    scramble = (cells * 37 % side + 1j * (cells * 61 % side))[owners]
    columns = [*target.T, origins, start, by_x, by_y, back, fineness + 1j * shuffle, scramble]
    return np.stack(columns, axis=1)[seen].astype(np.complex64).view(np.float32)
