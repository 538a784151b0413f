"""Polygon fitting (Dischler and Zara 2006, section 4, figure 4), which ends in triangles to draw.

The paper matches outlines by shares of the perimeter, and relaxes the whole polygon, which opens
gaps. We match them by direction, which keeps corners on corners, and use two rings. The outer one
stays on the cell. The inner one relaxes towards the texton's own shape, a rim's width inside, so
that a long brick has the same joint and worn edge as a short one.
"""

import mapbox_earcut
import numpy as np
from numpy.typing import NDArray

from synthesis.image.checks import check_size
from synthesis.textons.fields import PATCHES_ACROSS
from synthesis.textons.layout import Layout
from synthesis.textons.mesh import Mesh, Points, Window, spans
from synthesis.textons.outlines import DIRECTIONS, stretch

_TRIANGLE_FLOATS = 20
_EDGE_SHARE = 0.18  # of a texton's short side, between the vertices of a ring
_SHORTEST_STEP = 7.0  # pixels
_GIVE = 0.4  # of the rim's width, by which relaxation may move the inner ring
_NO_STRAIN = 0.08  # less than this is left as it is
_CALM_STRAIN, _SHUFFLE = 0.25, 0.6  # beyond that strain, patches are shuffled by patch widths
_SUBPIXELS = 16
_OFF_CENTRE = (3 + 1j) / 256  # no pixel centre lies on an edge, so no tie rule matters
_TILE = 1024  # pixels a side


def tiles_of(window: Window) -> list[tuple[Window, tuple[slice, slice]]]:
    """Parts of a window that are small enough for any GPU, with their rows and columns in it."""
    left, top, width, height = window
    check_size((width, height))
    return [
        (
            (left + x, top + y, min(_TILE, width - x), min(_TILE, height - y)),
            (slice(y, y + _TILE), slice(x, x + _TILE)),
        )
        for y in range(0, height, _TILE)
        for x in range(0, width, _TILE)
    ]


def _rings(layout: Layout, cells: NDArray[np.intp]) -> Mesh:
    """These cells with their long edges divided, the same way from either side."""
    mesh = layout.mesh
    owners, places = spans(np.diff(mesh.starts)[cells])
    corners = mesh.starts[cells][owners] + places
    step = max(_EDGE_SHARE * layout.textons.side, _SHORTEST_STEP)
    parts = (np.abs(mesh.edges[corners]) / step + 1).astype(int)
    edges, places = spans(parts)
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
        give = _GIVE * textons.rim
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


def _winding(rings: Mesh, centres: Points) -> NDArray[np.bool_]:
    """The cells, such as an L, whose outline cannot all be seen from their centre."""
    spokes = rings.corners - centres[rings.cells]
    backwards = (spokes.conj() * rings.edges).imag < -0.2 * np.abs(spokes * rings.edges)
    return np.bincount(rings.cells, backwards * np.abs(rings.edges)) > _SHORTEST_STEP


def _inset(rings: Mesh, depths: NDArray[np.float64]) -> Points:
    """Each corner moved inwards along its mitre."""
    normals = 1j * rings.edges / (np.abs(rings.edges) + 1e-9)
    mitres = normals / 2
    mitres[rings.following] += normals / 2
    return rings.corners + depths * mitres / np.maximum(np.abs(mitres) ** 2, 0.4)


def _triangulate(
    rings: Mesh, winding: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.bool_]]:
    """Triangles as numbers in [outer ring, inner ring, centres], their cells, and which are rim."""
    count, this, following = len(rings.corners), np.arange(len(rings.corners)), rings.following
    plain = ~winding[rings.cells]
    corners = [
        np.stack((this, following, count + following), axis=1),
        np.stack((this, count + following, count + this), axis=1),
        np.stack((count + this, count + following, 2 * count + rings.cells), axis=1)[plain],
    ]
    owners = [rings.cells, rings.cells, rings.cells[plain]]
    for cell in np.flatnonzero(winding).tolist():
        # The inner ring may cross itself at a corner, so it is cut up as the outer one would be.
        outline = rings.polygon(cell).view(float).reshape(-1, 2)
        ears = mapbox_earcut.triangulate_float64(outline, np.array([len(outline)], np.uint32))
        corners.append(ears.reshape(-1, 3).astype(np.intp) + count + rings.starts[cell])
        owners.append(np.full(len(corners[-1]), cell))
    order = np.argsort(np.concatenate(owners), kind="stable")
    return np.concatenate(corners)[order], np.concatenate(owners)[order], order < 2 * count


def fit_triangles(layout: Layout, window: Window) -> NDArray[np.float32]:
    """`(N, 20)` triangles for the left, top, width and height of `window`, in its pixels.

    A row holds the three corners; the cell's origin; the exemplar's x, y at that origin; the change
    of those with x, and with y; the part of each change that is stretch, which patches undo; how
    far patches are shuffled, in pixels; and a shift of the patch map.
    """
    cells, shifts = layout.mesh.copies_in(window)
    if not len(cells):
        return np.zeros((0, _TRIANGLE_FLOATS), np.float32)
    rings, centres = _rings(layout, cells), layout.mesh.inertia[0][cells]
    inner, outline, core = _fit(layout, cells[rings.cells], rings.corners)
    if (winding := _winding(rings, centres) & ~layout.textons.loose).any():
        depths = np.minimum(np.abs(outline - core), layout.textons.rim)
        inner = np.where(winding[rings.cells], _inset(rings, depths), inner)
    corners, owners, in_rim = _triangulate(rings, winding)
    target = np.rint(np.concatenate([rings.corners, inner, centres]) * _SUBPIXELS) / _SUBPIXELS
    target = target[corners] + shifts[owners, None] + _OFF_CENTRE
    source = np.concatenate([outline, core, layout.textons.centres[layout.choices[cells]]])[corners]

    (a, b), (p, q) = ((each[:, 1:] - each[:, :1]).T for each in (target, source))
    areas = (a.conj() * b).imag
    seen = np.abs(areas) > 0.05
    areas[~seen] = 1
    by_x, by_y = (p * b.imag - q * a.imag) / areas, (q * a.real - p * b.real) / areas
    origins = (np.rint(centres + _OFF_CENTRE) + shifts)[owners]
    away = origins - target[:, 0]
    start = source[:, 0] + by_x * away.real + by_y * away.imag
    back = layout.turns[cells][owners].conj()
    slips = np.stack([by_x - back, by_y - 1j * back])
    if not layout.textons.loose:
        # Patches in the rim slide only along it, which leaves the texton's edge clean.
        along = np.where(corners[:, 1] < len(inner), a, a - b)
        along /= np.abs(along) + 1e-9
        image = by_x * along.real + by_y * along.imag
        slip = image * (1 - 1 / (np.abs(image) + 1e-9))
        slips = np.where(in_rim, slip * np.stack([along.real, along.imag]), slips)
    strain, side = np.abs(slips).max(axis=0), len(layout.textons.patches)
    slips *= strain > _NO_STRAIN
    shuffle = (
        _SHUFFLE * side / PATCHES_ACROSS * np.clip(3 * (strain - _CALM_STRAIN), 0, 1) * ~in_rim
    )
    scramble = (cells * 37 % side)[owners]
    columns = [*target.T, origins, start, by_x, by_y, *slips, shuffle + 1j * scramble]
    return np.stack(columns, axis=1)[seen].astype(np.complex64).view(np.float32)
