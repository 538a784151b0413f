"""Cascaded shadow maps of the sun, in one atlas, so that the cheapest shader needs one lookup.

Cascades keep their size and move in whole steps of a grid, so shadows do not swim, and a map is
drawn again only when it moves or its casters change. The last one holds every caster; in a world
with no edge it is a ring of tiles that rolls along with the camera. Depth is height, which is the
same for every cascade wherever it lies.
"""

import itertools
import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.resources import Resources
from engine.gl.uniforms import Sampler, Uniforms
from engine.render.frame import Frame, Viewport
from engine.render.frame_blocks import CameraBlock, ShadowBlock
from engine.render.presets import Preset
from engine.scene.camera import Camera, Pose
from engine.scene.world import ShadowCasters

_LAST_TEXELS = 4096
_STEPS = 8  # across a near cascade
_TILES = 8  # along a rolling cascade; `shaders/lib/shadow.glsl` fades out within 3.5 of the eye
_LOOK_AHEAD = 0.25  # of a near cascade's width
_MARGIN = 0.01  # of the casters' box, on each side
_LOWEST_SUN = 0.01  # sine of the elevation; along level rays, height cannot serve as depth
_POLYGON_OFFSET = (1.5, 2.0)
_UNUSED = (0.0, 0.0, 9.0, 9.0)  # bounds that hold no point

_Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class _Atlas(Uniforms):
    shadow_map: Sampler


class _LightSpace:
    """x and y in metres across the sun's rays, and z from -1 above the casters to 1 below them."""

    def __init__(self, to_sun: _Floats, heights: _Floats) -> None:
        self.pose, self.sine = Pose.looking_at((0, 0, 0), -to_sun), float(to_sun[2])
        right, up, _ = self.pose.axes()
        middle, half = heights.mean(), (0.5 + _MARGIN) * np.ptp(heights) + 0.5
        self.matrix = np.eye(4)
        self.matrix[:3, :3] = np.column_stack([right, up, (0, 0, -1 / half)])
        self.matrix[3, 2] = middle / half
        self.key = self.pose, *heights.tolist()
        self._cameras: dict[tuple[float, ...], Camera] = {}

    def across(self, points: _Floats) -> _Floats:
        return np.asarray(points @ self.matrix[:3, :2])

    def camera(self, middle: _Floats, extent: _Floats) -> Camera:
        if (key := (*middle.tolist(), *extent.tolist())) not in self._cameras:
            if len(self._cameras) > 4 * _TILES**2:
                self._cameras.clear()
            matrix = self.matrix.copy()
            matrix[3, :2] = -middle
            matrix[:, :2] *= 2 / extent
            self._cameras[key] = Camera.oblique(self.pose, matrix)
        return self._cameras[key]


class ShadowPass:
    """The atlas is made when something first casts a shadow."""

    def __init__(self, resources: Resources, preset: Preset) -> None:
        self._resources, self._preset = resources, preset
        self._coarse = not preset.hdr  # 16 bits of height are far finer than its texels
        self._viewports: list[Viewport] = []
        x, y, right = _LAST_TEXELS, 0, _LAST_TEXELS
        for texels, _ in preset.cascades:
            x, y = (x, y) if y + texels <= _LAST_TEXELS else (right, 0)
            self._viewports.append((x, y, texels, texels))
            y, right = y + texels, max(right, x + texels)
        self._viewports.append((0, 0, _LAST_TEXELS, _LAST_TEXELS))
        self._size = right, _LAST_TEXELS
        self._places = np.zeros((4, 4))
        self._places[: len(self._viewports)] = self._viewports / np.tile(self._size, 2)
        self._atlas: tuple[_Atlas, moderngl.Framebuffer] | None = None
        self._light: _LightSpace | None = None
        self._drawn: dict[Viewport, tuple[Hashable, Hashable]] = {}  # where, and what

    @property
    def bytes(self) -> int:
        return (2 if self._coarse else 4) * math.prod(self._size)

    def run(self, frame: Frame) -> None:
        casters, sun = frame.world.casters, frame.world.sky.sun
        if casters is None or not sun.colour.any() or sun.direction[2] < _LOWEST_SUN:
            return
        with frame.gpu.timed("shadows"):
            to_sun = sun.direction if casters.to_sun is None else casters.to_sun
            light = _LightSpace(to_sun, casters.bounds[:, 2])
            if relit := self._light is None or light.key != self._light.key:
                self._light, self._drawn = light, {}
            assert self._light
            frame.share(self._update(frame, casters, self._light, relit))
        frame.uniforms += (self._target()[0],)
        frame.defines |= {
            "CASCADES": len(self._viewports),
            "SHADOW_TAPS": self._preset.shadow_taps,
            "ROLLING_SHADOWS": casters.rolling_metres > 0,
        }

    def _update(
        self, frame: Frame, casters: ShadowCasters, light: _LightSpace, relit: bool
    ) -> ShadowBlock:
        bounds, texel_metres = np.array([_UNUSED] * 4), np.zeros(4)
        origin, camera, last = (
            light.across(frame.origin),
            frame.world.camera,
            len(self._viewports) - 1,
        )

        def place(index: int, middle: _Floats, extent: _Floats) -> None:
            bounds[index] = *(2 / extent), *(2 * (origin - middle) / extent)
            texel_metres[index] = extent.max() / self._viewports[index][2]

        if casters.rolling_metres:
            most_tiles = math.inf if relit else casters.most_tiles
            middle, extent, roll = self._roll(frame, casters, light, most_tiles)
        else:
            corners = light.across(np.array(list(itertools.product(*casters.bounds.T))))
            middle, roll = corners.mean(axis=0), np.zeros(4)
            extent = (1 + 2 * _MARGIN) * np.ptp(corners, axis=0) + 0.1
            self._renew(frame, self._viewports[last], light, middle, extent, math.inf)
        place(last, middle, extent)
        coarsest = texel_metres.max()
        for index, (texels, metres) in enumerate(self._preset.cascades):
            # From high up a cascade would cover little of the view, and move all the time.
            if casters.eye_height < metres / 2 and metres / texels < coarsest:
                ahead = light.across(camera.position + camera.forward * metres * _LOOK_AHEAD)
                middle, extent = (
                    np.rint(ahead * _STEPS / metres) * metres / _STEPS,
                    np.full(2, metres),
                )
                self._renew(frame, self._viewports[index], light, middle, extent, metres)
                place(index, middle, extent)

        to_light = light.matrix.copy()  # from the frame's origin, with depth from 0 to 1
        to_light[:, 2] = 0.5 * (to_light[:, 2] + to_light[:, 3])
        texel = 1 / self._size[0], 1 / self._size[1]
        return ShadowBlock(to_light, bounds, self._places, texel_metres, roll, texel)

    def _roll(
        self, frame: Frame, casters: ShadowCasters, light: _LightSpace, most_tiles: float
    ) -> tuple[_Floats, _Floats, _Floats]:
        """Renew the nearest tiles. Returns the middle, the extent and `ShadowBlock.shadow_roll`."""
        sine, width = light.sine, casters.rolling_metres
        extent = np.array([width, min(width * sine + 3 * casters.bounds[1, 2], width)])
        side, texels = extent / _TILES, _LAST_TEXELS // _TILES
        eye = light.across(frame.world.camera.position * (1, 1, 0)) / side
        middle, corner = np.rint(eye).astype(int), complex(*eye - 0.5)
        columns, rows = (range(at - _TILES // 2, at + _TILES // 2) for at in middle.tolist())
        tiles = sorted(itertools.product(columns, rows), key=lambda at: abs(complex(*at) - corner))
        for tile in tiles:
            viewport = tile[0] % _TILES * texels, tile[1] % _TILES * texels, texels, texels
            centre = np.add(tile, 0.5) * side
            if most_tiles > 0:
                most_tiles -= self._renew(frame, viewport, light, centre, side, math.inf)
            elif self._drawn.get(viewport, (None,))[0] != (where := (*centre, *side)):
                self._clear(viewport)  # no shadows are better than another place's
                self._drawn[viewport] = where, None
        return middle * side, extent, np.append(middle % _TILES, 2 * (eye - middle)) / _TILES

    def _renew(
        self,
        frame: Frame,
        viewport: Viewport,
        light: _LightSpace,
        middle: _Floats,
        extent: _Floats,
        metres: float,
    ) -> bool:
        """Draw one map, unless it holds this already. Returns whether it was drawn."""
        casters, camera = frame.world.casters, light.camera(middle, extent)
        assert casters
        state = (*middle, *extent), casters.key(camera, metres)
        if self._drawn.get(viewport) == state:
            return False
        self._drawn[viewport] = state
        self._clear(viewport)
        # Measured from the map's own middle, so that it does not matter when it was drawn.
        axes = light.matrix[:2, :2].T
        origin = np.append(np.rint(np.linalg.solve(axes, middle)), 0)
        near = camera.relative_to(origin)
        frame.share(CameraBlock.of(near, near, viewport[2:], frame.time))
        frame.context.polygon_offset = _POLYGON_OFFSET
        frame.draw(casters.draws(camera, metres), origin, DEPTH_ONLY=1, MULTISAMPLED=0)
        frame.context.polygon_offset = (0.0, 0.0)
        return True

    def _clear(self, viewport: Viewport) -> None:
        framebuffer = self._target()[1]
        framebuffer.viewport = viewport
        framebuffer.use()
        framebuffer.clear(viewport=viewport)

    def _target(self) -> tuple[_Atlas, moderngl.Framebuffer]:
        if self._atlas is None:
            texture: Any = self._resources.depth_texture("shadows", self._size, coarse=self._coarse)
            texture.compare_func, texture.filter = "<=", (moderngl.LINEAR, moderngl.LINEAR)
            texture.repeat_x = texture.repeat_y = False
            self._atlas = _Atlas(texture), self._resources.framebuffer(depth=texture)
        return self._atlas
