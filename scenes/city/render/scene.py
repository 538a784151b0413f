"""A city on the GPU."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine import Camera, CameraPath, Gpu, Pose, Resources
from engine.scene.instanced_models import InstancedModels
from engine.scene.lights import Clouds, Haze
from engine.scene.world import Draw, Film, ShadowCasters, World
from scenes.city.facades.baking import BakedAtlas, bake_atlas
from scenes.city.geometry.finishes import with_finishes
from scenes.city.geometry.ground import COUNTRY_METRES
from scenes.city.geometry.river import WATER_LEVEL
from scenes.city.model import City
from scenes.city.render.city_renderer import LOWEST_EYE_METRES, CityRenderer
from scenes.city.render.part import Part
from scenes.city.view import CityView
from scenes.facade_decoding.buffers import FacadeBuffers
from scenes.labels import LABEL_VALUES
from scenes.landscape.anchored.place_renderer import PlaceRenderer
from scenes.landscape.method import Staging

_MIRRORED, _MIRRORED_DETAIL = ("walls", "solids", "foliage", "trees", "ground"), 0.2
_TALLEST_METRES = 60.0  # that most buildings are under; the near plane keeps clear of them
_SOFTWARE_TURN_SECONDS = 0.1


@dataclass(frozen=True)
class _Town:
    """As a place takes what stands in it."""

    draws: Callable[[Camera], list[Draw]]
    casters: Callable[[float], ShadowCasters]


class CityScene(CityRenderer):
    """Draws a `City`. `quality` is low, medium or high; None is low in software, or else high.

    Walls show their plain source until `update` has taken in their facades. The texture mode
    "baked" fits them all into a square of `baked_side` texels.
    """

    def __init__(
        self,
        gpu: Gpu,
        city: City,
        quality: str | None = None,
        view: CityView | None = None,
        *,
        baked_side: int = 8192,
    ) -> None:
        super().__init__(
            gpu,
            quality,
            view or (city.view if city._surroundings else None),
            city._sources,
            city._enriched,
            city._pictures,
            city._layout.on_terrain,
        )
        self._city, layout, resources = city, city._layout, self._resources
        self._facades = FacadeBuffers(resources, city._work.tables)
        self._baked: BakedAtlas | None = None
        self._baked_side, self._updates = baked_side, 0
        self._baked_resources = resources.own(Resources(gpu))
        meshes = layout.meshes | {"solids": with_finishes(layout.meshes["solids"])}
        self._land: PlaceRenderer | None = None
        if city._surroundings:
            del meshes["land"]
            self._land = resources.own(PlaceRenderer(gpu, city._surroundings.place, True))
            if self._trees:
                self._trees.gain = city._surroundings.greens()[1]
        self._ground = layout.ground
        own = layout.arrays, city._work.tables, city.settings.seed, self._deep
        self._town = Part(resources, meshes, *own, layout.reach, ground=self._ground)
        self._props = resources.own(
            InstancedModels(
                gpu, "props", LABEL_VALUES["object"], self._anisotropy, self._town.light_map
            )
        )
        self._props.instances = city._props
        self._edits_sent, self._facades_sent = len(city._work.edited), city._work.ready
        corners = np.abs(self._props.corners())
        top = corners[..., 2].max(initial=layout.clearance)
        # A prop far out of town would coarsen every shadow, so only near cascades hold it.
        reach = min(corners[..., :2].max(initial=layout.reach), 2 * layout.reach)
        low = float(self._ground.values.min()) - 1 + WATER_LEVEL * ("water" in meshes)
        self._bounds = np.array([(-reach, -reach, low), (reach, reach, top)])

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self._city.paths

    def update(self) -> None:
        """Take in the facades that the background work has finished."""
        # Software drawing takes every core and holds the GIL, so the work needs turns of its own.
        if self._updates:  # or the work would hold up the first frame
            self._city._collect(_SOFTWARE_TURN_SECONDS if self._gpu.is_software else 0.0)
        self._updates += 1

    def status(self) -> list[str]:
        stage, ready, count = self._city._stage()
        held = self._bytes_held()["facade_bytes"] / 1e6
        return [
            self._view_status(),
            f"{count:,} facades in {held:.2f} MB"
            if ready == count
            else f"{stage}: {ready:,} of {count:,}",
            *filter(None, [self._city._credit]),
        ]

    def confine(self, pose: Pose) -> Pose:
        x, y, z = pose.position
        return replace(pose, position=(x, y, max(z, self._floor(x, y) + LOWEST_EYE_METRES)))

    def statistics(self) -> dict[str, Any]:
        """The city's statistics, and what its facades take on the GPU."""
        self._send_facades()
        return self._city.statistics() | self._bytes_held()

    def release(self) -> None:
        """Free the GPU's memory, and stop any background work."""
        self._city._work.stop()
        self._resources.release()

    def _world(self, pose: Pose, size: tuple[int, int]) -> World:
        self._city._work.focus = pose.position
        self._send_facades()
        layout, (x, y, z) = self._city._layout, pose.position
        if self._land and (around := self._city._surroundings):
            staging = Staging(
                around.place.proxy,
                (around.style,),
                (),
                self._hour,
                self.view.lighting,
                "picture",
            )
            near = float(np.clip((z - self._floor(x, y) - _TALLEST_METRES) / 4, 0.6, 50))
            world = self._land.world(
                pose,
                (0, 0, *size),
                staging,
                0,
                _Town(self._draws, self._shadow_casters),
                "picture",
                near,
            )
            film = self._film(world.sky, z - self._floor(x, y))
            # The terrain is a photograph already, and takes no grade.
            return replace(world, film=Film(film.exposure, film.bloom))
        camera = self._camera(pose, size, layout.clearance, 2 * (COUNTRY_METRES + layout.reach))
        haze, clouds = Haze(edge=COUNTRY_METRES), Clouds(self._materials.clouds)
        return self._lit(camera, self._draws(camera), self._shadow_casters(z), haze, clouds)

    def _floor(self, x: float, y: float) -> float:
        own = float(self._ground(x, y))
        if self._land is None:
            return own
        land = self._land.place.ground(x, y)
        return (
            max(own, land)
            if self._city._surroundings and self._city._surroundings.is_built(x, y)
            else land
        )

    def _draws(self, camera: Camera) -> list[Draw]:
        mirrored = self._land is not None and camera.position[2] < self._land.place.water_level
        detail = self._spending.detail * (_MIRRORED_DETAIL if mirrored else 1)
        town = self._visible(camera, [self._town], self._choose_textures(), detail)
        return [
            *self._props.draws(camera),
            *(one for one in town if not mirrored or one.name in _MIRRORED),
        ]

    def _shadow_casters(self, eye_height: float) -> ShadowCasters:
        def key(_: Camera, metres: float) -> Hashable:
            moving = self._shadow_key(metres)
            return moving and (moving, self._facades_sent, self._edits_sent)  # which move fittings

        return ShadowCasters(self._bounds, self._all_casters, key, eye_height)

    def _all_casters(self, sun: Camera, metres: float) -> Iterator[Draw]:
        yield from self._casters([self._town], sun, metres)
        yield from self._props.draws(sun)

    def _choose_textures(self) -> str:
        """The view's mode, but "cuts" until every facade is there to be baked."""
        textures, tables = self.view.textures, self._facades.uniforms
        if textures == "baked" and not self._baked and self._city._work.done:
            self._baked = bake_atlas(
                self._baked_resources,
                self._city._layout.walls["size"],
                (self._materials.sources.colours, tables),
                self._anisotropy,
                self._baked_side,
            )
        self._town.facades = (tables, self._baked) if self._baked else (tables,)
        return "cuts" if textures == "baked" and not self._baked else textures

    def _send_facades(self) -> None:
        work = self._city._work
        if work.ready != self._facades_sent:
            self._facades_sent = work.ready
            self._facades.send_changes()
            if work.done:
                self._facades.trim()
        for facade in work.edited[self._edits_sent :]:
            self._facades.send_changes(facade)
            self._edits_sent += 1
            self._drop_baked()

    def _drop_baked(self) -> None:
        self._baked_resources.release()
        self._baked = None
