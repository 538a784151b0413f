"""Where the hubs stand, and which of them paints each piece of rock.

The first is the place's opening view. Each further one goes where it sees the most of what those
before it cannot see, or see only at a glancing angle.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine import Pose
from scenes.landscape.place.keyframes import Painted
from scenes.landscape.place.panorama import CELLS_A_RADIAN, FULL_COLUMNS, Hub, Sight
from scenes.landscape.place.relief import Relief
from scenes.landscape.place.solids import Solids
from scenes.terrain.noise import smoothstep

MOST_HUBS = 4
OWNER_STRIDE = 2  # the relief's samples, for one of the map of owners
_FIRST_ROWS, _FIRST_TOP = 448, math.radians(40)
_FURTHER_ROWS = 288
_FACING = (0.2, 0.32)  # cosines to the hub, over which a surface becomes its to paint
_FIRST_FACING = (0.02, 0.14)
_NEAR_METRES = (25.0, 45.0)
_RIM_CELLS = 12.0
_SAMPLES, _CANDIDATES, _MARCH_STEPS = 1200, 48, 20
_WORTHWHILE = 0.02  # of the rock


@dataclass(frozen=True, eq=False)
class Rock:
    """Points that keyframes paint: first those of the land, at `samples`, and then the solids'."""

    points: NDArray[np.float32]
    normals: NDArray[np.float32]
    areas: NDArray[np.float32]
    samples: tuple[NDArray[np.intp], ...]


def find_rock(relief: Relief, solids: Solids, water_level: float) -> Rock:
    every = np.s_[::OWNER_STRIDE, ::OWNER_STRIDE]
    hard = relief.cover[every][..., 0].astype(int) + relief.cover[every][..., 1] > 8
    samples = np.nonzero(ndimage.maximum_filter(hard, 3))
    x, y = (axis[samples] for axis in relief.grid.points(every))
    lean = relief.lean[every][samples] / np.float32(127)
    up = np.sqrt(np.maximum(1 - (lean**2).sum(axis=1), 0.01))
    z = np.maximum(relief.heights[every][samples], water_level)
    vertices, faces = solids
    a, b, c = np.moveaxis(vertices["position"][faces], 1, 0)
    halves = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    return Rock(
        np.vstack([np.column_stack([x, y, z]), vertices["position"]]),
        np.vstack([np.column_stack([lean, up]), vertices["lean"][:, :3] / np.float32(127.5) - 1]),
        np.append(
            0.5 * (OWNER_STRIDE * relief.grid.spacing(x, y)) ** 2 / up,
            np.bincount(faces[:, 0], halves, len(vertices)),
        ).astype(np.float32),
        samples,
    )


def first_hub(opening: Pose) -> Hub:
    return Hub(opening.position, math.radians(opening.yaw), _FIRST_TOP, (_FIRST_ROWS, FULL_COLUMNS))


def _faces(hub: Hub, points: NDArray[Any], normals: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """How well it could paint them if nothing hid them; and their rows, columns and distances."""
    row, column, away = hub.project(points)
    facing = np.einsum("nc,nc->n", np.array(hub.position, np.float32) - points, normals) / (
        away + 1e-6
    )
    rim = np.minimum(row, hub.shape[0] - row)
    if hub.shape[1] < FULL_COLUMNS:
        rim = np.minimum(rim, np.minimum(column, hub.shape[1] - column))
    fit = smoothstep(
        facing, *(_FIRST_FACING if hub.shape[1] == FULL_COLUMNS else _FACING)
    ) * smoothstep(away, *_NEAR_METRES)
    return fit * smoothstep(rim, 2, _RIM_CELLS), row, column, away


def fitness(hub: Hub, sight: Sight, points: NDArray[Any], normals: NDArray[Any]) -> NDArray[Any]:
    """From 0 to 1. What lies just behind a crag is painted with it."""
    fit, row, column, away = _faces(hub, points, normals)
    cells = row.astype(int).clip(0, hub.shape[0] - 1), column.astype(int).clip(0, hub.shape[1] - 1)
    beyond = away / (ndimage.maximum_filter(sight.distances, 5)[cells] + 3)
    if hub.shape[1] == FULL_COLUMNS:  # in the opening view, even a sliver of another's would show
        inside = (row > _RIM_CELLS) & (row < hub.shape[0] - _RIM_CELLS) & (away > _NEAR_METRES[1])
        nearby = ndimage.maximum_filter(sight.distances, (3, 1))[cells]
        fit = np.maximum(fit, inside & (away < 1.01 * nearby))
    return np.asarray(fit * smoothstep(beyond, 1.11, 1.06))


def _shares(
    painted: Sequence[Painted], points: NDArray[Any], normals: NDArray[Any]
) -> NDArray[np.uint8]:
    """Each point goes to the first hub that can paint it."""
    shares, left = np.zeros((len(points), MOST_HUBS)), np.ones(len(points))
    for number, one in enumerate(painted):
        shares[:, number] = left * fitness(one.hub, one.sight, points, normals)
        left = left - shares[:, number]
    return np.rint(255 * shares).astype(np.uint8)


def share_land(painted: Sequence[Painted], rock: Rock, relief: Relief) -> NDArray[np.uint8]:
    """`(side, side, MOST_HUBS)`, at every `OWNER_STRIDE` samples."""
    side, land = relief.grid.side // OWNER_STRIDE + 1, len(rock.samples[0])
    owners = np.zeros((side, side, MOST_HUBS), np.uint8)
    owners[rock.samples] = _shares(painted, rock.points[:land], rock.normals[:land])
    return owners


def share_solids(painted: Sequence[Painted], solids: Solids) -> Solids:
    vertices = solids[0].copy()
    vertices["owners"] = _shares(painted, vertices["position"], vertices["lean"][:, :3] / 127.5 - 1)
    return vertices, solids[1]


def next_hub(
    first: Hub, rock: Rock, unowned: NDArray[Any], relief: Relief, seed: int
) -> Hub | None:
    """None if too little is left. Rock counts by how large it looks from the first hub."""
    usual = np.linalg.norm(rock.points - first.position, axis=1).clip(100)
    weights = rock.areas / usual**3
    wanting = weights * unowned
    if not wanting.sum() > _WORTHWHILE * weights.sum():
        return None
    chosen = np.random.default_rng([seed % 2**63, 3]).choice(
        len(usual), _SAMPLES, p=wanting / wanting.sum()
    )
    points, normals, usual = rock.points[chosen], rock.normals[chosen], usual[chosen]

    def candidate(number: int) -> tuple[float, Hub]:
        turn, pitch = math.atan2(*normals[number, :2]), (0.12, 0.4)[number % 2]
        back = np.array([math.sin(turn), math.cos(turn), pitch]) * 0.85 * usual[number]
        x, y, z = (points[number] + back).tolist()
        z = max(z, float(relief.grid.sample(relief.heights, np.array([x]), np.array([y]))[0]) + 20)
        top = (
            math.atan2(points[number, 2] - z, math.hypot(*back[:2]))
            + _FURTHER_ROWS / 2 / CELLS_A_RADIAN
        )
        hub = Hub((x, y, z), turn + math.pi, top, (_FURTHER_ROWS, FULL_COLUMNS // 2))
        fit, _, _, away = _faces(hub, points, normals)
        along = points + np.linspace(0.08, 0.95, _MARCH_STEPS)[:, None, None] * (
            hub.position - points
        )
        clear = (
            relief.grid.sample(relief.heights, along[..., 0], along[..., 1]) < along[..., 2]
        ).all(axis=0)
        return float((fit * clear * np.exp(-2 * np.log(away / usual) ** 2)).mean()), hub

    score, hub = max(map(candidate, range(_CANDIDATES)), key=lambda pair: pair[0])
    return hub if score * wanting.sum() > 0.5 * _WORTHWHILE * weights.sum() else None
