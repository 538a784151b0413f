"""Street furniture, modelled with trimesh: parked cars, lamps, fountains and tree trunks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from scenes.city.geometry import finishes
from scenes.city.geometry.faces import Faces
from scenes.city.geometry.ground import ROAD_LEVEL
from scenes.city.plan.streets import Road

_Part = tuple[Any, tuple[float, float, float, float]]  # a trimesh mesh; its tint and finish

_Place = tuple[complex, complex, float]  # a position, a direction and a height

_PAINT = (-1.0, -1.0, -1.0, finishes.CAR_PAINT)  # stands for each car's own colour
_GLASS = (0.17, 0.2, 0.24, finishes.GLASS)
_RUBBER = (0.12, 0.12, 0.12, finishes.PROP)
_IRON = (0.22, 0.24, 0.24, finishes.PROP)
_STONE = (0.82, 0.8, 0.75, finishes.PROP)
_BARK = (0.33, 0.28, 0.23, finishes.BARK)
_LIGHT = (1.0, 1.0, 0.9, finishes.LAMP_LIGHT)
_WATER = (0.3, 0.48, 0.52, finishes.WATER)
_CAR_COLOURS = np.array(
    [(0.98, 0.98, 0.98), (0.72, 0.74, 0.77), (0.45, 0.47, 0.5), (0.2, 0.2, 0.22)] * 2
    + [(0.62, 0.15, 0.14), (0.18, 0.28, 0.5), (0.25, 0.36, 0.3), (0.75, 0.68, 0.55)]
)
_PARKING_METRES = 5.9
_PARKED_SHARE = 0.55
_LAMP_SPACING_METRES = 30.0


def _hull(sections: Sequence[tuple[float, float, float]]) -> Any:
    """The convex solid through (x, half width, z) points, mirrored across its middle."""
    return trimesh.convex.convex_hull(
        np.array([(x, side * y, z) for x, y, z in sections for side in (1, -1)])
    )


def _turned(profile: Sequence[tuple[float, float]], sections: int) -> Any:
    return trimesh.creation.revolve(np.array(profile), sections=sections)


def _stamp(
    faces: Faces,
    parts: Sequence[_Part],
    places: NDArray[np.complex128],
    distances: tuple[float, float],
    paint: NDArray[np.float64] | None = None,
) -> None:
    triangles = np.concatenate([mesh.triangles for mesh, _ in parts])
    looks = np.concatenate([np.tile(look, (len(mesh.faces), 1)) for mesh, look in parts])
    underneath = np.concatenate([mesh.face_normals[:, 2] < -0.99 for mesh, _ in parts])
    shown = ~underneath | (looks[:, 3] == finishes.LAMP_LIGHT)
    triangles, looks = triangles[shown], np.tile(looks[shown], (len(places), 1, 1))
    if paint is not None:
        looks[..., :3] = np.where(looks[..., :3] < 0, paint[:, None], looks[..., :3])
    faces.copies(triangles, looks, places.reshape(-1, 3), distances)


def add_cars(
    faces: Faces, roads: Sequence[Road], rng: np.random.Generator, more: Sequence[_Place] = ()
) -> None:
    places = list(more)
    for road in roads:
        direction = road.street.direction
        for along in np.arange(10, abs(road.end - road.start) - 10, _PARKING_METRES):
            for side in (1, -1):
                if rng.random() < _PARKED_SHARE:
                    spot = complex(
                        along + rng.uniform(-0.4, 0.4), -side * (road.street.road - 1.15)
                    )
                    places.append((road.start + direction * spot, direction * side, ROAD_LEVEL))
    paint = _CAR_COLOURS[rng.integers(len(_CAR_COLOURS), size=len(places))]

    body = _hull(
        [
            (-2.1, 0.8, 0.24),
            (2.1, 0.8, 0.24),
            (2.15, 0.76, 0.66),
            (1.05, 0.88, 0.93),
            (-2.0, 0.84, 0.96),
        ]
    )
    cabin = _hull([(-1.85, 0.8, 0.92), (1.05, 0.84, 0.9), (0.3, 0.64, 1.42), (-1.3, 0.64, 1.42)])
    top = _hull([(-1.36, 0.66, 1.39), (0.36, 0.66, 1.39), (0.2, 0.58, 1.47), (-1.2, 0.58, 1.47)])
    rim = np.arange(8) * np.pi / 4
    wheels = [
        (_hull([(x + 0.34 * np.cos(a), 0.89, 0.33 + 0.34 * np.sin(a)) for a in rim]), _RUBBER)
        for x in (-1.3, 1.32)
    ]
    near = [(body, _PAINT), (cabin, _GLASS), (top, _PAINT), *wheels]
    box = _hull([(-2.1, 0.82, 0.1), (2.1, 0.82, 0.1), (2.1, 0.8, 0.8), (-2.0, 0.82, 0.96)])
    _stamp(faces, near, np.array(places), (0, 90), paint)
    _stamp(faces, [(box, _PAINT), (cabin, _GLASS)], np.array(places), (90, 380), paint)


def _lamp_places(roads: Sequence[Road]) -> list[_Place]:
    places: list[_Place] = []
    for road in roads:
        length, street = abs(road.end - road.start), road.street
        count = max(round(length / _LAMP_SPACING_METRES), 1)
        for index, along in enumerate(np.linspace(5.5, length - 5.5, count + 1)):
            for side in (1, -1) if street.road > 6 else (1 - 2 * (index % 2),):
                foot = road.start + street.direction * complex(along, side * (street.road + 0.6))
                places.append((foot, -1j * side * street.direction, 0))
    return places


def lamp_lights(roads: Sequence[Road], more: Sequence[_Place] = ()) -> list[complex]:
    """Where the light of the lamps along `roads` falls."""
    return [foot + 1.4 * direction for foot, direction, _ in (*_lamp_places(roads), *more)]


def add_lamps(faces: Faces, roads: Sequence[Road], more: Sequence[_Place] = ()) -> None:
    places = [*_lamp_places(roads), *more]
    post = _turned([(0.11, 0), (0.05, 6.4)], 4)
    arm = _hull([(0, 0.04, 6.3), (0, 0.04, 6.42), (1.7, 0.16, 6.72), (1.7, 0.16, 6.62)])
    light = _hull([(1.05, 0.13, 6.5), (1.68, 0.15, 6.62), (1.6, 0.1, 6.46), (1.1, 0.1, 6.4)])
    _stamp(faces, [(post, _IRON), (arm, _IRON), (light, _LIGHT)], np.array(places), (0, 260))


def add_fountains(faces: Faces, middles: Sequence[complex]) -> None:
    basin = _turned([(5.6, 0), (5.6, 0.65), (5.0, 0.65), (5.0, 0.3)], 20)
    water = _turned([(5.0, 0.42), (0, 0.42)], 20)
    bowls = [
        (1.1, 0.3),
        (0.5, 1.7),
        (2.3, 2.3),
        (2.3, 2.45),
        (0.35, 2.4),
        (0.25, 3.7),
        (1.1, 4.1),
        (0.2, 4.2),
        (0, 5.6),
    ]
    parts = [(basin, _STONE), (water, _WATER), (_turned(bowls, 12), _STONE)]
    _stamp(faces, parts, np.array([(middle, 1, 0) for middle in middles]), (0, 900))


def add_trunks(faces: Faces, feet: NDArray[np.complex128], rng: np.random.Generator) -> None:
    limbs = [
        (_hull([(0, 0.1, 2.6), (0.12 * side, 0.0, 2.4), (1.1 * side, 0.0, 5.4)]), _BARK)
        for side in (1, -1)
    ]
    trunk = _turned([(0.24, 0), (0.13, 3.2), (0, 6.0)], 5)
    turns = np.exp(2j * np.pi * rng.random(len(feet))) * rng.uniform(0.8, 1.25, len(feet))
    places = np.stack([feet, turns, np.zeros_like(feet)], axis=1)
    _stamp(faces, [(trunk, _BARK), *limbs], places, (0, 150))
