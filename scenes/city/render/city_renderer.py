"""What the town and the endless city share: from their parts to the renderer's world."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from engine import Camera, FramePasses, Gpu, Horizon, Moment, Pose, Resources, Target
from engine.gl.uniforms import Uniforms
from engine.render.presets import PRESETS
from engine.render.renderer import Renderer
from engine.scene.lights import Clouds, Haze, Sky
from engine.scene.materials import OPAQUE_CASTER
from engine.scene.sky import clear_sky
from engine.scene.world import Draw, Film, ShadowCasters, World
from scenes.city.render.effects import BUDGETS
from scenes.city.render.fittings import Fittings
from scenes.city.render.materials import CityMaterials
from scenes.city.render.part import Part
from scenes.city.render.population import Instant
from scenes.city.render.street_models import StreetModels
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
_MOVING_SHADOW_METRES = 150.0  # the widest cascade that has cars, fittings and the wind
_DRAW_ORDER = (  # cheap pixels first, which spare dearer ones behind them
    *("street", "foliage", "fittings", "solids", "walls"),
    *("ground", "roads", "lanes", "water", "hills", "land"),
)
_FADE_SHARE, _FADE_STEPS = 0.2, 4  # of an item's range, and the opacities that it goes through
_SUN_STEP_HOURS = 0.375  # in a time-lapse at `low`, where each step draws every shadow again
_UNCUT = ("tiled", "stretched")
_STREET_STOPS, _TWILIGHT_STOPS = 0.3, 0.6
_VISIBILITY_METRES = 24_000.0
_SATURATION = 0.92
_BLOOM, _CONTRAST = (0.025, 0.09), (1.2, 1.04)  # by day and at night


@dataclass(frozen=True, eq=False)
class _Fade(Uniforms):
    opacity: float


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
        self._spending = budget = BUDGETS[self.quality]
        resources, self._deep = self._resources, preset.hdr
        self._materials = CityMaterials(
            resources, preset, budget, sources, enriched, pictures, hilly
        )
        # In software a tree's branches cost more than all the rest of a frame.
        self._trees = CityTrees(resources, budget.near_trees) if budget.near_trees else None
        self._street = StreetModels(resources, self._materials, preset.hdr)
        self._fittings = Fittings(
            resources, self._materials.sources.fittings, budget.fitting_metres
        )
        self._now, self._path_hour = Instant(0.0, 0.0, 0.0), cast(float | None, None)
        self._renderer = self._resources.own(Renderer(gpu, preset))

    @property
    def samples(self) -> int:
        return 0 if self._deep else 1

    def draw(self, target: Target, pose: Pose) -> None:
        self._begin(target.time, self._now.time if target.follows_on else target.time, target.hour)
        self._renderer.render(self._world(pose, target.size), target)
        target.resolve()

    def frame_passes(self, moment: Moment, size: tuple[int, int]) -> FramePasses:
        """The depth, labels, normals and motion of that frame."""
        before = moment.time if moment.previous_time is None else moment.previous_time
        self._begin(moment.time, before, moment.hour)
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
            "[": ("half an hour earlier", become(at_hour(view, (self._hour - 0.5) % 24))),
            "]": ("half an hour later", become(at_hour(view, (self._hour + 0.5) % 24))),
        }

    @abstractmethod
    def _world(self, pose: Pose, size: tuple[int, int]) -> World: ...

    def _begin(self, time: float, before: float, path_hour: float | None) -> None:
        """Set the frame's time, and the effects that it has."""
        view, self._path_hour = self.view, path_hour
        effects = self._spending.effects - set(view.without)
        # Fittings stand where the cuts put them, so walls that show no cuts have none.
        self._materials.effects = effects - {"fittings"} if view.textures in _UNCUT else effects
        self._sky = clear_sky(to_sun(view.lighting, self._hour))
        self._now = Instant(
            time, before, self._sky.night, "traffic" in effects, "people" in effects
        )

    @property
    def _hour(self) -> float:
        """The camera path's, until the view has another than the usual."""
        own = self.view.hour != CityView.hour or self._path_hour is None
        return self.view.hour if own else self._path_hour or 0.0

    def _view_status(self) -> str:
        hours, minutes = divmod(round(self._hour * 60), 60)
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
        sky = self._sky
        haze = chosen_haze(self.view.lighting, replace(haze, visibility=_VISIBILITY_METRES))
        if not self._deep and self._hour != self.view.hour:
            hour = self._hour // _SUN_STEP_HOURS * _SUN_STEP_HOURS
            stepped = clear_sky(to_sun(self.view.lighting, hour)).sun.direction
            casters = replace(casters, to_sun=stepped)
        return World(
            camera, sky, list(draws), haze, clouds, casters, self._film(sky, casters.eye_height)
        )

    def _film(self, sky: Sky, eye_height: float) -> Film:
        """A camera opens up in a street, and in the twilight."""
        street = _STREET_STOPS * (1 + sky.night) * np.interp(eye_height, (4, 18), (1, 0))
        twilight = np.interp(sky.night, (0, 0.45, 1), (0, _TWILIGHT_STOPS, 0))
        stops = self.view.lighting.exposure + float(street * self._deep + twilight)
        bloom, contrast = (float(np.interp(sky.night, (0, 1), own)) for own in (_BLOOM, _CONTRAST))
        return Film(stops, bloom, contrast, _SATURATION)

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
                for draw in self._of_part(
                    part, eye, horizon.around(eye.position), facing, textures, detail
                ):
                    draws.get(draw.name, draws["foliage"]).append(draw)
        return [draw for run in draws.values() for draw in run]

    def _of_part(
        self,
        part: Part,
        eye: Camera,
        horizon: Horizon,
        facing: NDArray[np.intp],
        textures: str,
        detail: float,
    ) -> Iterator[Draw]:
        materials = self._materials
        if not part.distant:
            yield from self._street.draws(part, eye, horizon, detail, self._now)
            if "fittings" in materials.effects:
                yield from self._fittings.draws(part, eye, horizon, materials.fitting)
        for name, mesh in part.meshes.items():
            if name == "walls":
                if len(items := mesh.unhidden(facing, horizon)):
                    material = materials.walls(textures, self.view.show_cuts, part.distant)
                    yield part.draw(name, material, items)
            elif name == "foliage" and self._trees:
                weather = {key: materials.defines[key] for key in ("WIND", "CLOUD_SHADOWS")}
                yield from self._trees.draws(eye, part, weather)
            elif len(items := mesh.select(eye, detail, horizon)):
                if name == "foliage":
                    yield part.draw(name, materials.foliage(), items)
                elif self._deep:
                    yield from self._fading(part, name, items, eye, detail)
                else:
                    yield part.draw(name, materials.solid(name, part.distant, False), items)

    def _fading(
        self, part: Part, name: str, items: NDArray[np.intp], eye: Camera, detail: float
    ) -> Iterator[Draw]:
        """Items near the end of their range go in draws of their own, which are dithered."""
        items, geometry = (
            items[part.barkless[items]] if name == "solids" else items,
            part.geometries[name],
        )
        away = np.linalg.norm(geometry.spheres[items, :3] - eye.position, axis=1)
        left = (1 - away / (detail * geometry.ranges[items, 1])) / _FADE_SHARE
        steps = np.minimum(left * _FADE_STEPS, _FADE_STEPS).astype(int)
        for step in np.unique(steps)[::-1].tolist():
            material = self._materials.solid(name, part.distant, step < _FADE_STEPS)
            yield part.draw(name, material, items[steps == step], _Fade((step + 0.5) / _FADE_STEPS))

    def _shadow_key(self, metres: float) -> Hashable:
        """What the casters of a shadow map that is `metres` wide depend on, beside their parts."""
        moving = self._deep and metres <= _MOVING_SHADOW_METRES
        return (self._now.time, self._materials.effects) if moving else None

    def _casters(self, parts: Sequence[Part], sun: Camera, metres: float) -> Iterator[Draw]:
        """For a shadow map that is `metres` wide."""
        distance = _CASTER_METRES[1] if metres > 1000 else min(1.35 * metres, _CASTER_METRES[0])
        cameras, moving = (
            [sun.relative_to(part.origin) for part in parts],
            bool(self._shadow_key(metres)),
        )
        for name in ("walls", "solids", "foliage"):
            material = self._materials.foliage(moving) if name == "foliage" else OPAQUE_CASTER
            for part, camera in zip(parts, cameras, strict=True):
                if len(items := part.meshes[name].select_as_from(camera, distance)):
                    yield part.draw(name, material, items)
        now = self._now if moving else replace(self._now, driving=False, walking=False)
        for part, camera in zip(parts, cameras, strict=True):
            if metres < 1000 and not part.distant:
                yield from self._street.casters(part, camera, 0.7 * metres, now)
                if moving and "fittings" in self._materials.effects:
                    yield from self._fittings.draws(part, camera, None, self._materials.fitting)
