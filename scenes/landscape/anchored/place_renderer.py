"""A place on the GPU, as worlds for the renderer."""

import math
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from engine import Camera, Gpu, Pose, Resources
from engine.gl.stream import Stream, StreamedShape
from engine.gl.uniforms import Uniforms
from engine.render.frame import Viewport
from engine.render.presets import PRESETS, Preset
from engine.scene.materials import OPAQUE_CASTER, Material
from engine.scene.world import Draw, Film, Mirror, ShadowCasters, World
from scenes.landscape.anchored import materials
from scenes.landscape.anchored.land_mesh import FLOOR, ROCK, SOFT, WATER, LandMesh
from scenes.landscape.anchored.outdoors import Outdoors, outdoors
from scenes.landscape.anchored.projection import Projector
from scenes.landscape.method import Staging
from scenes.landscape.place.atlas import Atlas, make_atlas
from scenes.landscape.place.clutter import REACH_METRES, Clutter
from scenes.landscape.place.place import Place, opening_view
from scenes.landscape.place.solids import SOLID_VERTEX
from scenes.landscape.style.photo_survey import PhotoSurvey
from scenes.landscape.style.styles import LandscapeStyle
from scenes.terrain.grid import Window
from scenes.terrain.horizon import NO_HORIZON, Horizon, find_horizon
from scenes.vegetation.culling import Wood
from scenes.vegetation.forest import Forest
from scenes.vegetation.library import tree_library

_POSITION = np.dtype([("position", "f4", 3)])
_SHADERS = "landscape/anchored/terrain.vert", "landscape/anchored/land.frag"
_UNDERSIDE = "landscape/anchored/underside.frag"
_NEAR_METRES, _FAR_METRES = 0.3, 2e6

_MIRROR_SHARE = 0.42  # of the frame's width
_LEAST_ROWS = 540  # that the land's mesh is made for, so that a thumbnail has the same hills
_TREE_ROWS, _MIRROR_TREE_ROWS = 720, 180  # of the frame that woods are thinned for, at any size
_CASCADES = {
    "low": ((2048, 420.0),),
    "medium": ((2048, 120.0), (2048, 640.0)),
    "high": ((2048, 80.0), (2048, 280.0), (2048, 1000.0)),
}
_CASTER_ERROR = 1 / 2500  # of a cascade's width
_TALLEST_TREE_METRES = 40.0


class Objects(Protocol):
    """What stands in a place: models, or a city."""

    def draws(self, camera: Camera) -> list[Draw]: ...

    def casters(self, eye_height: float) -> ShadowCasters | None: ...


def landscape_preset(quality: str) -> Preset:
    """Cascades reach farther than in a street, and water has a mirror of its own."""
    return replace(PRESETS[quality], cascades=_CASCADES[quality], reflection_steps=0)


def _wood(place: Place) -> Wood:
    both = place.land_trees, place.solid_trees
    return Wood(np.vstack(both) if len(both[1]) else both[0])


class PlaceRenderer:
    def __init__(self, gpu: Gpu, place: Place, clear_day: bool = False) -> None:
        self.place, self._resources, self._clear_day = place, Resources(gpu), clear_day
        self._materials = materials.LandMaterials(self._resources, place)
        self._mesh, self._wood = LandMesh(place), _wood(place)
        self._clutter = Clutter(place)
        self._land = Stream(self._resources, "land", _POSITION)
        self._solids = Stream(self._resources, "land", SOLID_VERTEX)
        self._forest: Forest | None = None
        self._projector: Projector | None = None
        self._marked: tuple[Atlas, str, Atlas] | None = None
        self._shadows: Hashable = object()
        self._measure()

    def release(self) -> None:
        self._resources.release()

    def follow(self, place: Place, window: Window, shadows: bool) -> None:
        """Show an edit that lies within `window`; and with `shadows`, cast them anew."""
        before, self.place = self.place, place
        self._materials.follow(place, window)
        if place.relief is not before.relief:
            self._mesh.follow(place, window)
            self._clutter = Clutter(place)
        if place.land_trees is not before.land_trees or place.solid_trees is not before.solid_trees:
            self._wood = _wood(place)
        if shadows:
            self._shadows = object()
            self._measure()

    def _measure(self) -> None:
        proxy, heights, solids = self.place.proxy, self.place.relief.heights, self.place.solids[0]
        low = proxy.axis[0], proxy.axis[0], max(heights.min(), self.place.water_level)
        high = proxy.axis[-1], proxy.axis[-1], heights.max() + _TALLEST_TREE_METRES
        points = np.vstack([low, high, solids["position"]])
        self._bounds = np.array([points.min(axis=0), points.max(axis=0)])

    def world(
        self,
        pose: Pose,
        viewport: Viewport,
        staging: Staging,
        side: int,
        objects: Objects | None,
        view: str,
        near: float = _NEAR_METRES,
        detail: float = 1.0,
    ) -> World:
        """In the style of that `side` of the staging. `detail` thins its mesh and its woods."""
        place, size, style = self.place, viewport[2:], staging.styles[side]
        air, atlas = (
            outdoors(place, style, staging.lighting, staging.hour, self._clear_day),
            self._atlas(style, view),
        )
        corner = materials.Viewport(np.divide(viewport[:2], size))
        blocks = *self._materials.blocks(place, atlas, air), corner
        camera = Camera.perspective(pose, size, near, _FAR_METRES)
        horizon = find_horizon(place.relief.grid, place.relief.heights, camera)
        planted = view not in ("proxy", "guide")
        trees = (
            self._tree_draws(camera, air, detail * _TREE_ROWS, horizon, True) if planted else list
        )
        with ThreadPoolExecutor(1) as pool:
            culled = pool.submit(trees)
            pixel = 2 * camera.spread[1] / max(size[1], detail * _LEAST_ROWS)
            draws = self._land_draws(camera, pixel, horizon, blocks, True)
            wet = any(draw.material.defines["WATER"] for draw in draws)
            mirror = self._mirror(pose, size, air, objects, blocks, detail) if wet else None
            if planted and place.painted and (clutter := self._clutter.near(camera.position)):
                colours = materials.clutter_colours(place, air)
                sparse = place.look.tussocks[:, 0].max() < 1
                draws += self._library().clutter(clutter, colours, camera, REACH_METRES, sparse)
        draws = [*culled.result(), *draws]
        dome = Material("post/screen.vert", "landscape/anchored/sky.frag", {}, blocks)
        if view == "picture" and (projector := self._projector_for(style, staging)):
            draws, dome = projector.over(draws, camera), projector.over_sky(dome, camera)
            mirror = mirror and replace(mirror, draws=projector.over(mirror.draws, mirror.camera))
        draws = [*(objects.draws(camera) if objects else ()), *draws]
        x, y, z = pose.position
        return World(
            camera,
            air.sky,
            draws,
            air.haze,
            casters=self._casters(objects, z - place.ground(x, y)),
            film=Film(staging.lighting.exposure),
            dome=dome,
            mirror=mirror,
        )

    def _projector_for(self, style: LandscapeStyle, staging: Staging) -> Projector | None:
        """Only in the photo's own style, light and air."""
        photo, light = self.place.proxy.photo, staging.lighting
        relit = light.sun or light.date or light.haze is not None or staging.hour is not None
        if photo is None or relit or not np.array_equal(photo.labels, style.style.labels()):
            return None
        self._projector = self._projector or Projector(self._resources, photo)
        return self._projector

    def _atlas(self, style: LandscapeStyle, view: str) -> Atlas:
        if view not in ("resynthesized", "distortion"):
            return self.place.atlas
        if self._marked is None or self._marked[:2] != (self.place.atlas, view):
            self._marked = (
                self.place.atlas,
                view,
                make_atlas(PhotoSurvey(style), self.place.painted, view),
            )
        return self._marked[2]

    def _mirror(
        self,
        pose: Pose,
        size: tuple[int, int],
        air: Outdoors,
        objects: Objects | None,
        blocks: tuple[Uniforms, ...],
        detail: float,
    ) -> Mirror:
        """The view from under the water, whose own faces are left out."""
        x, y, z = pose.position
        below = x, y, 2 * self.place.water_level - z
        under = replace(pose, position=below, pitch=-pose.pitch, roll=-pose.roll)
        camera = Camera.perspective(under, size, _NEAR_METRES, _FAR_METRES)
        small = math.ceil(_MIRROR_SHARE * size[0]), math.ceil(_MIRROR_SHARE * size[1])
        draws = self._land_draws(
            camera, 4.5 * camera.spread[1] / small[1], NO_HORIZON, blocks, False
        )
        draws += self._tree_draws(camera, air, detail * _MIRROR_TREE_ROWS, NO_HORIZON, False)()
        draws += objects.draws(camera) if objects else ()
        return Mirror(camera, draws, small)

    def _land_draws(
        self,
        camera: Camera,
        pixel: float,
        horizon: Horizon,
        blocks: tuple[Uniforms, ...],
        detail: bool,
    ) -> list[Draw]:
        def material(kind: int, solid: bool) -> Material:
            holds = {
                "SOFT": kind & SOFT > 0 or kind == FLOOR,
                "ROCK": kind & ROCK > 0,
                "WATER": kind & WATER > 0,
            }
            holds |= {"MIRRORED": not detail, "BAKE": False}
            sided = solid and len(self.place.proxy.triangles) > 0
            return Material(
                *_SHADERS,
                holds | {"SOLID": solid, "DETAIL": detail and kind != FLOOR},
                blocks,
                sided,
            )

        vertices, groups = self._mesh.in_view(camera, pixel, horizon, detail)
        draws = []
        if not detail:
            dry = [group for kind, group in groups.items() if kind != WATER]
            groups = {SOFT | ROCK: np.vstack(dry)} if dry else {}
            underside = Material(_SHADERS[0], _UNDERSIDE, {}, blocks)
            draws = [
                Draw("land", underside, StreamedShape(self._land, vertices, triangles[:, ::-1]))
                for triangles in groups.values()
            ]
        draws += [
            Draw("land", material(kind, False), StreamedShape(self._land, vertices, triangles))
            for kind, triangles in groups.items()
        ]
        if len(self.place.solids[1]):
            bare = detail and self.place.solids[0]["cover"][:, 0].min() == 255
            kind = ROCK if bare else SOFT | ROCK
            draws.insert(
                0,
                Draw(
                    "solids", material(kind, True), StreamedShape(self._solids, *self.place.solids)
                ),
            )
        return draws

    def _library(self) -> Forest:
        self._forest = self._forest or Forest(self._resources, tree_library())
        return self._forest

    def _planted(self) -> Forest | None:
        return self._library() if len(self._wood.trees) else None

    def _tree_draws(
        self, camera: Camera, air: Outdoors, rows: float, horizon: Horizon, close_ups: bool
    ) -> Callable[[], list[Draw]]:
        """The culling that makes them, which needs no OpenGL and so may run on another thread."""
        if (forest := self._planted()) is None:
            return list
        colours = materials.tree_colours(self.place, air)
        return partial(forest.draws, self._wood, colours, camera, rows, horizon, close_ups)

    def _casters(self, objects: Objects | None, eye_height: float) -> ShadowCasters:
        models, bounds = objects.casters(eye_height) if objects else None, self._bounds
        if models:
            bounds = np.array(
                [np.minimum(bounds[0], models.bounds[0]), np.maximum(bounds[1], models.bounds[1])]
            )

        middle = np.array(opening_view(self.place.proxy).position)

        def draws(sun: Camera, metres: float) -> Iterable[Draw]:
            width = float(np.ptp(bounds[:, 0])) if metres == math.inf else 2 * metres
            land: tuple[NDArray[Any], NDArray[Any]] = self._mesh.casters(sun, _CASTER_ERROR * width)
            yield Draw("land", OPAQUE_CASTER, StreamedShape(self._land, *land))
            yield Draw("solids", OPAQUE_CASTER, StreamedShape(self._solids, *self.place.solids))
            if forest := self._planted():
                yield forest.casters(self._wood, sun, middle if metres == math.inf else None)
            yield from models.draws(sun, metres) if models else ()

        def key(sun: Camera, metres: float) -> Hashable:
            return self._shadows, models and models.key(sun, metres)

        return ShadowCasters(bounds, draws, key, eye_height)
