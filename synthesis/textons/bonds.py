"""The built-in arrangement maps, sized for the textons at hand.

Each makes a mesh that repeats. `Room` says whether it must repeat in exactly the result's size.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.random import Generator
from numpy.typing import NDArray

from synthesis.textons.mesh import Mesh, mesh_of_boxes, outlines_of

_VORONOI_JITTER = 0.26  # of the spacing


@dataclass(frozen=True)
class Room:
    """What an arrangement has to cover."""

    size: tuple[int, int]
    tileable: bool

    def fit(self, axis: int, repeat: float) -> tuple[int, int]:
        """How many times to lay something `repeat` pixels long, and their length together."""
        wanted = self.size[axis] / repeat
        if self.tileable:
            fewer = max(int(wanted), 1)
            return fewer + (wanted**2 > fewer * (fewer + 1)), self.size[axis]
        count = int(np.ceil(wanted)) + 1  # so that nothing shows at both edges
        return count, int(np.ceil(count * repeat))

    def turned(self) -> "Room":
        return Room((self.size[1], self.size[0]), self.tileable)


def _repeat(motif: list[tuple[float, ...]], span: tuple[float, float], room: Room) -> Mesh:
    """Lay boxes given in shares of a `span` of pixels."""
    (columns, width), (rows, height) = room.fit(0, span[0]), room.fit(1, span[1])
    places = np.tile(np.indices((columns, rows)).reshape(2, -1).T, 2)
    boxes = (places[:, None] + np.array(motif)).reshape(-1, 4)
    return mesh_of_boxes(boxes * np.tile((width / columns, height / rows), 2), (width, height))


def running_bond(piece: NDArray[np.float64], room: Room, _: Generator) -> Mesh:
    return _repeat([(0, 0, 1, 0.5), (0.5, 0.5, 1.5, 1)], (piece[0], 2 * piece[1]), room)


def stack(piece: NDArray[np.float64], room: Room, _: Generator) -> Mesh:
    return _repeat([(0, 0, 1, 1)], (piece[0], piece[1]), room)


def _proportion(piece: NDArray[np.float64], room: Room) -> tuple[int, float]:
    """The n by 1 piece that is least stretched in a pattern of 2n units, and the pattern's side."""
    short, long = sorted(piece)

    def option(n: int) -> tuple[float, int, float]:
        side = 2 * n * short**0.6 * (long / n) ** 0.4
        sides = np.array([length / count for count, length in (room.fit(a, side) for a in (0, 1))])
        strain = np.log(sides / (2 * n * short)) ** 2 + np.log(sides / (2 * long)) ** 2
        return float(strain.sum()), n, side

    return min(map(option, range(2, 9)))[1:]


def herringbone(piece: NDArray[np.float64], room: Room, _: Generator) -> Mesh:
    n, side = _proportion(piece, room)
    lying = [(k, k, k + n, k + 1) for k in range(2 * n)]
    standing = [(k, k + 1, k + 1, k + 1 + n) for k in range(2 * n)]
    return _repeat([tuple(v / (2 * n) for v in b) for b in lying + standing], (side, side), room)


def basket_weave(piece: NDArray[np.float64], room: Room, _: Generator) -> Mesh:
    n, side = _proportion(piece, room)
    lying = [(at, at + k, at + n, at + k + 1) for at in (0, n) for k in range(n)]
    standing = [(at + k, n - at, at + k + 1, 2 * n - at) for at in (0, n) for k in range(n)]
    return _repeat([tuple(v / (2 * n) for v in b) for b in lying + standing], (side, side), room)


def voronoi(piece: NDArray[np.float64], room: Room, rng: Generator) -> Mesh:
    """The cells of a shaken honeycomb, drawn out half as much as the textons are."""
    spacing = np.sqrt(piece * np.sqrt(piece.prod()))
    (columns, width), (pairs, height) = room.fit(0, spacing[0]), room.fit(1, 2 * spacing[1])
    y, x = np.indices((2 * pairs, columns))
    shake = rng.normal(0, _VORONOI_JITTER, (2, *x.shape)).clip(-0.45, 0.45)
    v, u = np.mgrid[-3 : 2 * pairs + 3, -3 : columns + 3]
    shake = shake[:, v % (2 * pairs), u % columns]
    sites = np.stack([u + v % 2 / 2 + shake[0], v + shake[1]], axis=2).reshape(-1, 2)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(sites), ordered=True))
    polygons = outlines_of(cells.reshape(v.shape)[y + 3, x + 3].ravel())
    scale = width / columns, height / (2 * pairs)
    return Mesh.of([p.real * scale[0] + 1j * p.imag * scale[1] for p in polygons], (width, height))


BONDS = {
    "running-bond": running_bond,
    "stack": stack,
    "herringbone": herringbone,
    "basket-weave": basket_weave,
    "voronoi": voronoi,
}
