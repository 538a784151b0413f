"""Draws the street's models: culled, at their levels of detail, with what cars cast on the road."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.street.catalogue import CAR_KINDS, PEOPLE_KINDS, RANGES
from engine import Camera, Horizon, Resources
from engine.gl.instancing import InstancedMesh, MeshInstances
from engine.gl.uniforms import Sampler, Uniforms
from engine.scene.materials import Material
from engine.scene.world import Draw
from scenes.city.geometry.things import street_models
from scenes.city.render.materials import CityMaterials
from scenes.city.render.part import Part
from scenes.city.render.population import BEAM_METRES, INSTANCE, Instant
from scenes.city.render.sight import Sight

_LEVELS = max(map(len, RANGES.values()))
_RANGES = np.array([np.pad(own, (0, _LEVELS - len(own)), "edge") for own in RANGES.values()], "f4")
_FIRST_MESH = np.cumsum([0, *map(len, RANGES.values())])
_IS_PERSON = np.isin(range(len(RANGES)), PEOPLE_KINDS)
_CASTERS = [Material("city/street_model.vert", "lib/depth.frag", {"WALKING": on}) for on in (0, 1)]
_FADE_SHARE = 0.2  # of a level's range
_GROUND_METRES = 110.0  # at a detail of 1, within which cars shade and light the road
_CLIP_CORNERS = np.array([(*corner, 1) for corner in product((-1, 1), repeat=3)])
_CORNERS = np.array(
    [((x, y),) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], [("corner", "f4", 2)]
)


@dataclass(frozen=True, eq=False)
class _Atlas(Uniforms):
    street_atlas: Sampler


class StreetModels:
    """With `fading`, one level of detail is dithered into the next, and the atlas is sharper."""

    def __init__(self, resources: Resources, materials: CityMaterials, fading: bool) -> None:
        models, self._materials, self._fading = street_models(fine=fading), materials, fading
        texture = resources.texture("street", models["atlas"], mipmaps=True)
        self._atlas = _Atlas(texture)
        self._meshes, bounds = [], []
        for (a, c), (b, d) in pairwise(models["starts"].tolist()):
            vertices, triangles = models["vertices"][a:b], models["triangles"][c:d]
            self._meshes.append(InstancedMesh(resources, "street", vertices, INSTANCE, triangles))
            points = vertices["position"]
            top = points[:, 2].max()
            bounds.append((top, np.linalg.norm(points - (0, 0, top / 2), axis=1).max()))
        self._tops, self._radii = np.array(bounds, np.float32)[_FIRST_MESH[:-1]].T
        quad = np.array([(0, 1, 2), (0, 2, 3)], np.uint32)
        self._quad = InstancedMesh(resources, "street", _CORNERS, INSTANCE, quad)

    def draws(
        self, part: Part, camera: Camera, horizon: Horizon, detail: float, now: Instant
    ) -> Iterator[Draw]:
        """`camera` is relative to the part."""
        eye, reach = camera.position, detail * _RANGES.max()
        box = eye[:2] - reach, eye[:2] + reach
        rows = part.population.seen(self._sight(camera, detail * _RANGES[:, -1], *box), now)
        away = np.linalg.norm(rows["place"][:, :3] - eye.astype(np.float32), axis=1) / detail
        spheres, tops = self._bounds(rows)
        spheres[:, 3] += BEAM_METRES * (rows["lamps"][:, 0] > 1) * (rows["kind"] < CAR_KINDS)
        shown = np.flatnonzero(horizon.shows(spheres, tops))
        shown = shown[away[shown].argsort()]
        rows, away = rows.take(shown), away[shown]
        if len(close := np.flatnonzero((rows["kind"] < CAR_KINDS) & (away < _GROUND_METRES))):
            cars, left = rows.take(close), 1 - away[close] / _GROUND_METRES
            cars["pose"][:, 3] *= np.minimum(left / _FADE_SHARE, 1)
            material = self._materials.make("under_car", "under_car", (), alpha_mode="sorted")
            yield Draw(
                "street", material, MeshInstances(self._quad, cars), part.origin, part.uniforms
            )

        # How far each level has given way to the next.
        gone = away[:, None] / _RANGES[rows["kind"]] - 1
        gone = (gone / _FADE_SHARE + 1).clip(0, 1) if self._fading else (gone >= 0).astype("f4")
        share = np.column_stack([np.zeros(len(gone)), 1 - gone])
        share *= rows["pose"][:, 3:] if self._fading else rows["pose"][:, 3:].round()
        row, level = np.nonzero(share[:, 1:] > share[:, :-1])
        rows = rows.take(row)
        rows["pose"][:, 2], rows["pose"][:, 3] = share[row, level], share[row, level + 1]
        meshes, near_cars = (
            _FIRST_MESH[rows["kind"]] + level,
            (rows["kind"] < CAR_KINDS) & (level == 0),
        )
        people = _IS_PERSON[rows["kind"]]
        for near, walking in ((True, False), (False, True), (False, False)):
            if len(own := np.flatnonzero((near_cars == near) & (people == walking))):
                material = self._materials.street_model(self._atlas, near, walking)
                yield from self._by_mesh(part, rows.take(own), meshes[own], material)

    def casters(self, part: Part, sun: Camera, distance: float, now: Instant) -> Iterator[Draw]:
        """Those in the sun's view, as they would be drawn from `distance` at a detail of 1."""
        corners = (_CLIP_CORNERS @ np.linalg.inv(sun.view_projection))[:, :2]
        margin = self._radii.max()
        ranges = np.where(distance < _RANGES[:, -1], np.inf, 0)
        sight = self._sight(sun, ranges, corners.min(0) - margin, corners.max(0) + margin)
        rows = part.population.seen(sight, replace(now, night=0.0))
        rows = rows.take(np.flatnonzero(rows["pose"][:, 3] > 0.5))
        meshes = _FIRST_MESH[rows["kind"]] + (distance >= _RANGES[rows["kind"]]).sum(axis=1)
        for walking, material in enumerate(_CASTERS):
            own = np.flatnonzero(_IS_PERSON[rows["kind"]] == walking)
            yield from self._by_mesh(part, rows.take(own), meshes[own], material)

    def _sight(self, camera: Camera, ranges: NDArray[Any], *box: NDArray[np.float64]) -> Sight:
        sizes = np.column_stack([ranges, self._tops, self._radii]).astype(float)
        return Sight(sizes, camera.position, camera.planes, *box)

    def _bounds(self, rows: NDArray[Any]) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Spheres, and the highest z."""
        spheres, heights = rows["place"].copy(), self._tops[rows["kind"]]
        spheres[:, 2] += heights / 2
        spheres[:, 3] = self._radii[rows["kind"]]
        return spheres, spheres[:, 2] + heights / 2 + 0.5

    def _by_mesh(
        self, part: Part, rows: NDArray[Any], meshes: NDArray[Any], material: Material
    ) -> Iterator[Draw]:
        order, uniforms = meshes.argsort(kind="stable"), part.uniforms
        rows, ends = rows.take(order), np.bincount(meshes).cumsum().tolist()
        for mesh, (first, end) in zip(self._meshes, pairwise([0, *ends]), strict=False):
            if end > first:
                shape = MeshInstances(mesh, rows[first:end])
                yield Draw("street", material, shape, part.origin, uniforms)
