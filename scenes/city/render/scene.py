"""A city on the GPU."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from engine import CameraPath, Gpu, Mesh, Pose, Resources, ShadowMap, Target
from scenes.city.facades.baking import bake_atlas
from scenes.city.geometry.ground import COUNTRY_METRES
from scenes.city.model import City
from scenes.city.render.city_renderer import FAR_SHADOW_TEXELS, Stage
from scenes.city.render.daylight import daylight
from scenes.city.render.part import Part
from scenes.city.view import CityView

_SOFTWARE_TURN_SECONDS = 0.1


class CityScene(Stage):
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
            gpu, quality, view, city._sources, city._enriched, city._pictures, city._work.tables
        )
        self._city, layout, resources = city, city._layout, self._resources
        self._baked: dict[str, Any] = {}
        self._baked_side = baked_side
        self._baked_resources = resources.own(Resources(gpu))
        self._town = Part(resources, layout.meshes, layout.panels, layout.ground_map, layout.reach)
        self._town.meshes["props"] = Mesh(resources, "props", city._props.geometry)
        self._prop_uniforms = self._material("props", "materials", city._props.textures)
        self._edits_sent, self._facades_sent = len(city._work.edited), city._work.ready
        top = max(layout.clearance, *city._props.geometry.tops, 0)
        bounds = np.array([(-layout.reach, -layout.reach, -1), (layout.reach, layout.reach, top)])
        self._shadows = ShadowMap(resources, bounds, FAR_SHADOW_TEXELS, *self._preset.near_shadow)

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self._city.paths

    def update(self) -> None:
        """Take in the facades that the background work has finished."""
        # Software drawing takes every core and holds the GIL, so the work needs turns of its own.
        self._city._collect(_SOFTWARE_TURN_SECONDS if self._gpu.is_software else 0.0)

    def status(self) -> list[str]:
        stage, ready, count = self._city._stage()
        held = self._bytes_held()["facade_bytes"] / 1e6
        return [
            self._view_status(),
            f"{count:,} facades in {held:.2f} MB"
            if ready == count
            else f"{stage}: {ready:,} of {count:,}",
        ]

    def statistics(self) -> dict[str, Any]:
        """The city's statistics, and what its facades take on the GPU."""
        self._send_facades()
        return self._city.statistics() | self._bytes_held()

    def release(self) -> None:
        """Free the GPU's memory, and stop any background work."""
        self._city._work.stop()
        self._resources.release()

    def draw(self, target: Target, pose: Pose) -> None:
        self._city._work.focus = pose.position
        self._send_facades()
        layout, parts = self._city._layout, [self._town]
        far = 2 * (COUNTRY_METRES + layout.reach)
        camera = self._camera(pose, target.size, layout.clearance, far)
        light = daylight(self.view.hour)
        with self._gpu.timed("shadows"):
            shadows = self._shadows.update(light["u_to_sun"], camera, partial(self._cast, parts))
        uniforms = self._uniforms | light | shadows | camera.uniforms()
        textures = self.view.textures
        if textures == "baked":
            if not self._baked and self._city._work.done:
                self._baked = bake_atlas(
                    self._baked_resources,
                    layout.walls["size"],
                    uniforms,
                    self._anisotropy,
                    self._baked_side,
                )
            uniforms |= self._baked
            textures = "baked" if self._baked else "cuts"
        self._paint(target, camera, parts, uniforms, textures, self._preset.detail)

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
        self._baked = {}
