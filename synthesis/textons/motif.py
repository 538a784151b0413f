"""The periodic arrangement map of an example that has one (Dischler and Zara 2006, section 4).

English bond, herringbone and hexagons repeat a few cells on a lattice. We find the two shortest
steps that take most cells onto cells like them, and trace the one repeat that fits itself best.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from synthesis.core.cache import Arrays
from synthesis.image.masks import bleed
from synthesis.textons.bonds import Room
from synthesis.textons.cells import inertia_of, label_at, moments_of
from synthesis.textons.mesh import Mesh, Points, relax, trace
from synthesis.textons.segmentation import Segmentation

_MISS = 0.2  # of a cell's size, by which it may lie off its place on the lattice
_UNLIKE = 0.3  # of its moments, by which it may differ from the cell that it repeats
_AGREEMENT, _SUPPORT = 0.85, 0.25  # shares of the cells that can repeat, and of all, that do
_ANCHORS, _NEIGHBOURS = 6, 60  # cells whose steps to their neighbours are tried
_MOST_CELLS = 32  # in one repeat
_SKETCH_SIDE = 24  # pixels across a cell, while a repeat is traced
_MOST_SAMPLES = 1_500_000  # over the repeat and those around; needles would take far more
_TRIES = 16
_MISFIT = 0.12  # of a repeat, that may be bare or covered twice
_SNAP_ANGLE = np.radians(7)
_STRAIGHTENING_STEPS = 200


def _xy(points: Points) -> NDArray[np.float64]:
    return np.stack([points.real, points.imag], axis=-1)


def _in_steps(points: Any, lattice: Points) -> Any:
    """How many of the first step, plus i times how many of the second, reach `points`."""
    first, second = lattice
    turn = (first.conjugate() * second).imag
    return ((np.conj(points) * second).imag + 1j * (first.conjugate() * points).imag) / turn


def _in_pixels(steps: Any, lattice: Points) -> Any:
    return steps.real * lattice[0] + steps.imag * lattice[1]


def _find_lattice(found: Segmentation, centres: Points, spreads: Any, squares: Any) -> Any:
    """Two steps, clockwise as seen and as short as may be; or None."""
    cells = np.flatnonzero(found.usable)
    usable = np.append(found.usable, False)
    middle = cells[np.argsort(np.abs(centres[cells] - centres[cells].mean()))[:_ANCHORS]]
    ranks = range(2, min(_NEIGHBOURS, len(cells)) + 1)
    near = cells[cKDTree(_xy(centres[cells])).query(_xy(centres[middle]), ranks)[1]]
    tries = (centres[near] - centres[middle, None]).ravel()
    sample = cells[:: 1 + len(cells) // 200]
    goals = centres[sample] + tries[:, None]
    met = label_at(found.labels, goals)
    misses = centres[met] - goals
    spread, square = spreads[sample], squares[sample]
    # In a long cell's own measure, a miss along it counts for less than one across it.
    strays = (spread * np.abs(misses) ** 2 - (square.conj() * misses**2).real) / (
        6 * (spread**2 - np.abs(square) ** 2)
    )
    unlike = (np.abs(spreads[met] - spread) + np.abs(squares[met] - square) / 2) / spread
    hits = usable[met] & (strays < _MISS**2) & (unlike < _UNLIKE) & (met != sample)
    counts = hits.sum(axis=1)
    good = counts >= np.maximum(_AGREEMENT * usable[met].sum(axis=1), _SUPPORT * len(sample))
    good &= counts >= 3
    steps = (tries + (misses * hits).sum(axis=1) / np.maximum(counts, 1))[good]
    steps = steps[np.argsort(np.abs(steps), kind="stable")]
    for second in steps[1:]:
        if abs(sine := np.sin(np.angle(second / steps[0]))) > 0.5:
            return np.array([steps[0], second * np.sign(sine)])
    return None


def _repeat_at(
    labels: NDArray[Any], cells: NDArray[np.intp], grid: Points, lattice: Points, reach: int
) -> NDArray[np.int64]:
    """`(h, w, 3)` for each point of `grid`: which of `cells` covers it, from how many steps away.

    The first is -1 unless just one does.
    """
    numbers = np.full(labels.max() + 2, -1)
    numbers[cells] = np.arange(len(cells))
    laps = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
    owners = numbers[label_at(labels, grid[..., None] + laps @ lattice)]
    owner = np.where((owners >= 0).sum(axis=2) == 1, owners.max(axis=2), -1)
    return np.dstack([owner, laps[owners.argmax(axis=2)]])


def _trace_repeat(repeat: NDArray[np.int64], count: int, reach: int) -> Mesh | None:
    """The polygons of `count` cells, in steps."""
    height, width = repeat.shape[:2]
    around = np.arange(-reach - 1, reach + 2)
    cell, across, down = repeat.transpose(2, 0, 1)[:, None, :, None, :]
    copies = (around[:, None, None, None] - down) * 8 * len(around) + around[:, None] - across
    first = int(np.abs(copies).max())
    names = np.where(cell < 0, -1, (copies + first) * count + cell).reshape(
        len(around) * height, -1
    )
    polygons, traced = trace(bleed(names, names >= 0), 0.1 * _SKETCH_SIDE)
    own = [p for p, name in zip(polygons, traced // count, strict=True) if name == first]
    if len(own) != count:
        return None
    mesh = Mesh.of(own, (width, height))
    steps = mesh.corners.real / width + 1j * mesh.corners.imag / height
    return replace(mesh, corners=steps - (reach + 1) * (1 + 1j))


def _snapped(vectors: Points, within: float) -> Points:
    """Those that nearly run across, down or at 45 degrees now do."""
    angles = np.angle(vectors)
    errors = angles - np.rint(angles / (np.pi / 4)) * np.pi / 4
    return vectors * np.exp(-1j * errors * (np.abs(errors) < within))


def find_motif(found: Segmentation) -> Arrays:
    """The `lattice`, `motif` and `motif_starts` of `Textons`; all empty if nothing repeats."""
    nothing = {name: np.zeros(0) for name in ("lattice", "motif", "motif_starts")}
    centres, spreads, squares = inertia_of(moments_of(found.labels, len(found.usable)))
    usable = np.flatnonzero(found.usable)
    if len(usable) < 4 or (lattice := _find_lattice(found, centres, spreads, squares)) is None:
        return nothing
    sides = np.sqrt(6 * (spreads + np.abs(squares) * [[-1], [1]]))[:, usable]
    width, height = np.ceil(np.abs(lattice) * _SKETCH_SIDE / np.median(sides[0])).astype(int)
    reach = int(np.ceil(0.6 * np.percentile(sides[1], 90) / np.abs(lattice[0])))
    if width * height * (2 * reach + 1) ** 2 > _MOST_SAMPLES:
        return nothing
    y, x = np.indices((height, width)) + 0.5
    grid = _in_pixels(x / width + 1j * y / height, lattice)
    rng, options = np.random.default_rng(0), []
    for anchor in rng.choice(usable, _TRIES):
        corner = centres[anchor] - _in_pixels(complex(*rng.uniform(0.1, 0.9, 2)), lattice)
        cells = usable[(_xy(_in_steps(centres[usable] - corner, lattice)) // 1 == 0).all(axis=1)]
        if len(cells) <= _MOST_CELLS:
            repeat = _repeat_at(found.labels, cells, corner + grid, lattice, reach)
            options.append((float((repeat[..., 0] < 0).mean()), len(cells), repeat))
    for misfit, count, repeat in sorted(options, key=lambda option: option[0])[:3]:
        if misfit < _MISFIT and (mesh := _trace_repeat(repeat, count, reach)):
            left, _, right, _ = found.box
            lattice = lattice * (right - left) / found.labels.shape[1]
            return {"lattice": lattice, "motif": mesh.corners, "motif_starts": mesh.starts}
    return nothing


def repeated(lattice: Points, motif: Points, starts: NDArray[np.intp], room: Room) -> Mesh | None:
    """A motif, in steps of its lattice, laid over `room`; None if it would be much distorted."""
    margin = 0 if room.tileable else int(np.abs(_in_pixels(motif, lattice)).max() * 3)
    shapes = [
        (room.size[0] + margin * n // 8, room.size[1] + margin * n // 8) for n in range(8, 32)
    ]
    # The lattice is strained until whole steps span the period both ways.
    spans = np.array(shapes) * (1, 1j)
    wanted = _in_steps(spans, lattice)
    errors = np.abs(_in_pixels(np.round(wanted) - wanted, lattice) / spans)
    period = int(spans[errors[:, 0].argmin(), 0].real), int(spans[errors[:, 1].argmin(), 1].imag)
    whole = np.round(_in_steps(np.array(period) * (1, 1j), lattice))
    if errors.min(axis=0).max() > 0.25 or (whole[0].conjugate() * whole[1]).imag < 1:
        return None
    ends = _xy(np.array([0, *whole, whole.sum()])).astype(int)
    v, u = np.mgrid[
        ends[:, 1].min() : ends[:, 1].max() + 1, ends[:, 0].min() : ends[:, 0].max() + 1
    ]
    laps = (u + 1j * v).ravel()
    laps = laps[((_xy(_in_steps(laps, whole)) + 1e-9) // 1 == 0).all(axis=1)]
    fitted = _in_pixels(_in_steps(np.array([1, 1j]), whole), np.array(period) * (1, 1j))

    # Tracing leaves edges a little off. One repeat is straightened, and all its copies follow.
    unit = Mesh.of(np.split(motif * 1024, starts[1:-1]), (1024, 1024))
    unit = replace(unit, corners=_in_pixels(motif, fitted))
    unit = relax(unit, _snapped(unit.edges, _SNAP_ANGLE), _STRAIGHTENING_STEPS)
    corners = (unit.corners + _in_pixels(laps, fitted)[:, None]).ravel()
    ends = (starts[1:] + len(motif) * np.arange(len(laps))[:, None]).ravel()
    return Mesh.of(np.split(corners, ends[:-1]), period)
