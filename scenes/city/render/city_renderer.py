"""What the town and the endless city share: from their parts to the renderer's world."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Camera, FramePasses, Gpu, Horizon, Moment, Pose, Resources, Target
from engine.render.presets import PRESETS
from engine.render.renderer import Renderer
from engine.scene.lights import Clouds, Haze, Sky
from engine.scene.materials import OPAQUE_CASTER
from engine.scene.sky import clear_sky
from engine.scene.world import Draw, Film, ShadowCasters, World
from scenes.city.render.materials import CityMaterials
from scenes.city.render.part import Part
from scenes.city.render.trees import CityTrees
from scenes.city.sources.source import Source
from scenes.city.view import CityView, at_hour
from scenes.facade_decoding.buffers import SOURCE_LABEL, TABLE_LABELS
from scenes.lighting import chosen_haze, to_sun
from synthesis import InputError

LOWEST_EYE_METRES = 1.0
# A shadow map holds what would be drawn from this far: a near cascade's, and the last one's.
_CASTER_METRES = (140.0, 600.0)
# On a terrain the last cascade holds the mountains, and the one before it the town.
_HILLY_CASCADES = {
    "low": ((1024, 140.0), (3072, 4200.0)),
    "medium": ((1024, 80.0), (2048, 600.0), (3072, 4200.0)),
    "high": ((2048, 110.0), (2048, 700.0), (4096, 4200.0)),
}
_DRAW_ORDER = ("solids", "walls", "foliage", "ground", "roads", "lanes", "water", "hills", "land")
_BLOOM = (0.025, 0.09)  # by day and at night


class CityRenderer(ABC):
    """`enriched` stands in for the pixels of the `sources`, unless it is empty."""

    def __init__(
        self,
        gpu: Gpu,
        quality: str | None,
        view: CityView | None,
        sources: Sequence[Source],
        enriched: Sequence[NDArray[np.uint8]],
        pictures: Mapping[str, NDArray[Any]],
        hilly: bool = False,
    ) -> None:
        self.quality = quality or ("low" if gpu.is_software else "high")
        if self.quality not in PRESETS:
            raise InputError(f"quality: {quality!r} is not one of {', '.join(PRESETS)}")
        self.view = view or CityView()
        self._gpu, self._resources, preset = gpu, Resources(gpu), PRESETS[self.quality]
        preset = (
            replace(preset, cascades=_HILLY_CASCADES[self.quality], reflection_steps=0)
            if hilly
            else preset
        )
        self._anisotropy = preset.anisotropy_on(gpu)
        self._materials = CityMaterials(self._resources, preset, sources, enriched, pictures, hilly)
        # In software a tree's branches cost more than all the rest of a frame.
        self._trees = CityTrees(self._resources) if preset.hdr else None
        self._renderer = self._resources.own(Renderer(gpu, preset))

    @property
    def samples(self) -> int:
        return 0 if self._renderer.preset.hdr else 1

    def draw(self, target: Target, pose: Pose) -> None:
        self._renderer.render(self._world(pose, target.size), target)
        target.resolve()

    def frame_passes(self, moment: Moment, size: tuple[int, int]) -> FramePasses:
        """The depth, labels, normals and motion of that frame."""
        return self._renderer.frame_passes(self._world(moment.pose, size), size, moment)

    def confine(self, pose: Pose) -> Pose:
        x, y, z = pose.position
        return replace(pose, position=(x, y, max(z, LOWEST_EYE_METRES)))

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        def become(view: CityView) -> Callable[[], None]:
            return lambda: setattr(self, "view", view)

        view = self.view
        return {
            "1": ("facades decoded from cuts", become(replace(view, textures="cuts"))),
            "2": ("sources tiled", become(replace(view, textures="tiled"))),
            "3": ("sources stretched", become(replace(view, textures="stretched"))),
            "C": ("show the cuts", become(replace(view, show_cuts=not view.show_cuts))),
            "[": ("half an hour earlier", become(at_hour(view, (view.hour - 0.5) % 24))),
            "]": ("half an hour later", become(at_hour(view, (view.hour + 0.5) % 24))),
        }

    @abstractmethod
    def _world(self, pose: Pose, size: tuple[int, int]) -> World: ...

    def _view_status(self) -> str:
        hours, minutes = divmod(round(self.view.hour * 60), 60)
        sun = self.view.lighting.sun
        when = "sun {:g}, {:g}".format(*sun) if sun else f"{hours:02}:{minutes:02}"
        return f"{self.view.textures}   {self.quality} quality   {when}"

    def _bytes_held(self) -> dict[str, int]:
        ledger = self._gpu.bytes_by_resource()
        return {
            "facade_bytes": sum(ledger.get(label, 0) for label in TABLE_LABELS),
            "source_bytes": ledger[SOURCE_LABEL],
        }

    @staticmethod
    def _camera(pose: Pose, size: tuple[int, int], clearance: float, far: float) -> Camera:
        # Depth is finest when the near plane is as far out as the roofs below allow.
        near = float(np.clip((pose.position[2] - clearance) / 2, 0.6, 50))
        return Camera.perspective(pose, size, near, far)

    def _lit(
        self,
        camera: Camera,
        draws: Iterable[Draw],
        casters: ShadowCasters,
        haze: Haze,
        clouds: Clouds,
    ) -> World:
        lighting = self.view.lighting
        sky = clear_sky(to_sun(lighting, self.view.hour))
        haze = chosen_haze(lighting, haze)
        return World(camera, sky, list(draws), haze, clouds, casters, self._film(sky))

    def _film(self, sky: Sky) -> Film:
        return Film(self.view.lighting.exposure, float(np.interp(sky.night, (0, 1), _BLOOM)))

    def _visible(
        self, camera: Camera, parts: Sequence[Part], textures: str, detail: float
    ) -> list[Draw]:
        """Frustum and occlusion culling of `parts`, nearest first. `detail` scales their ranges."""
        with self._gpu.timed("occlusion"):
            cameras = [camera.relative_to(part.origin) for part in parts]
            walls = [part.facing_walls(own) for part, own in zip(parts, cameras, strict=True)]
            outlines = np.concatenate([np.empty((0, 5), np.float32), *(ends for _, ends in walls)])
            horizon = Horizon(camera.position * (0, 0, 1), outlines)
            draws: dict[str, list[Draw]] = {name: [] for name in _DRAW_ORDER}
            for part, eye, (facing, _) in zip(parts, cameras, walls, strict=True):
                skyline = horizon.around(eye.position)
                for name, mesh in part.meshes.items():
                    if name == "foliage" and self._trees:
                        draws[name] += self._trees.draws(eye, part)
                        continue
                    if name == "walls":
                        items = mesh.unhidden(facing, skyline)
                        material = self._materials.walls(
                            textures, self.view.show_cuts, part.distant
                        )
                    else:
                        items, material = (
                            mesh.select(eye, detail, skyline),
                            self._materials.tiled[name],
                        )
                    if len(items):
                        draws[name].append(part.draw(name, material, items))
        return [draw for run in draws.values() for draw in run]

    def _casters(self, parts: Sequence[Part], sun: Camera, metres: float) -> Iterator[Draw]:
        """For a shadow map that is `metres` wide."""
        distance = _CASTER_METRES[1] if metres > 1000 else min(1.35 * metres, _CASTER_METRES[0])
        cameras = [sun.relative_to(part.origin) for part in parts]
        for name in ("walls", "solids", "foliage"):
            material = self._materials.tiled[name] if name == "foliage" else OPAQUE_CASTER
            for part, camera in zip(parts, cameras, strict=True):
                if len(items := part.meshes[name].select_as_from(camera, distance)):
                    yield part.draw(name, material, items)
