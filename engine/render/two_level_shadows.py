"""`ShadowMap` and `RollingShadowMap`: sun shadows for programs that bring their own shaders.

They are public, so they stay as released; the renderer has `cascaded_shadows`. Each holds a far map
of all that is seen, and a sharper one near the camera.

Both lie in one texture, so that the cheapest shader still needs one lookup. A map is drawn again
only when the sun moves or the camera enters another cell of a fixed grid.
"""

import itertools
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.resources import Resources
from engine.scene.camera import Camera, Pose

_STEPS_ACROSS_NEAR_MAP = 8
_LOOK_AHEAD = 0.25  # of the near map's width
_NOWHERE = (1e6, 1e6)
_SLOPE_BIAS = 1.5  # texels
_TILES = 8  # along a rolling map; those within 3.5 of the eye are always there
_NEAR_DEPTH_METRES = (-1000.0, 1000.0)  # of a rolling map's near map, along the sun's rays

_Viewport = tuple[int, int, int, int]


class _Maps:
    """The texture, and where the near map lies."""

    def __init__(
        self, resources: Resources, far_texels: int, near_texels: int, near_metres: float
    ) -> None:
        self._context = resources.gpu.context
        self._far_texels, self._near_texels = far_texels, near_texels
        self._near_metres = near_metres
        self._near_viewport = far_texels, 0, near_texels, near_texels
        self._texture = resources.depth_texture("shadows", (far_texels + near_texels, far_texels))
        self._texture.compare_func = "<="
        self._texture.filter = (moderngl.LINEAR, moderngl.LINEAR)
        self._texture.repeat_x = self._texture.repeat_y = False
        self._framebuffer = resources.framebuffer(depth=self._texture)
        self._drawn: dict[_Viewport, Any] = {}

    def _near_middle(self, axes: NDArray[np.float64], camera: Camera) -> NDArray[np.float64] | None:
        """Along the sun's `axes`. From high up it would cover little, and move all the time."""
        if camera.position[2] >= self._near_metres / 2:
            return None
        step = self._near_metres / _STEPS_ACROSS_NEAR_MAP
        ahead = camera.position + camera.forward * self._near_metres * _LOOK_AHEAD
        return np.rint(axes @ ahead / step) * step

    def _near_camera(self, pose: Pose, middle: NDArray[np.float64], depths: Any) -> Camera:
        half = self._near_metres / 2
        low, high = np.append(middle[:2] - half, depths[0]), np.append(middle[:2] + half, depths[1])
        return Camera.orthographic(pose, low, high)

    @contextmanager
    def _drawing(self, viewport: _Viewport, state: object) -> Iterator[None]:
        self._drawn[viewport] = state
        self._framebuffer.viewport = viewport
        self._framebuffer.use()
        self._framebuffer.clear(viewport=viewport)
        self._context.enable_only(moderngl.DEPTH_TEST)
        self._context.polygon_offset = (_SLOPE_BIAS, 2.0)
        yield
        self._context.polygon_offset = (0.0, 0.0)

    def _uniforms(self, far_metres: float) -> dict[str, Any]:
        far, near, width = self._far_texels, self._near_texels, self._texture.width
        return {
            "u_shadow_map": self._texture,
            "u_shadow_layout": (far / width, near / width, near / far),
            "u_shadow_texel": (1 / width, 1 / far),
            "u_shadow_lift": (far_metres / far, self._near_metres / near),
        }


class ShadowMap(_Maps):
    """Shadows within the box `bounds`, `(2, 3)`. The near map is `near_metres` wide."""

    def __init__(
        self,
        resources: Resources,
        bounds: NDArray[np.float64],
        far_texels: int,
        near_texels: int,
        near_metres: float,
    ) -> None:
        super().__init__(resources, far_texels, near_texels, near_metres)
        self._corners = np.array(list(itertools.product(*bounds.T)))

    def update(
        self,
        to_sun: NDArray[np.float64],
        camera: Camera,
        draw_casters: Callable[[Camera, bool], None],
    ) -> dict[str, Any]:
        """Draw what is out of date, and return the uniforms that find a point in the maps.

        `u_shadow_matrix` leads to the far map's clip space, and `u_far_to_near` is the scale and
        shift from there to the near map's. In `u_shadow_map` the far map is `u_shadow_layout.x`
        wide, and the near one lies to its right with the size `u_shadow_layout.yz`.

        `draw_casters` gets the sun's camera, and whether this is the near map.
        """
        pose = Pose.looking_at((0, 0, 0), -to_sun)
        axes = np.array(pose.axes())
        corners = self._corners @ axes.T
        low, high = corners.min(axis=0), corners.max(axis=0)
        far = Camera.orthographic(pose, low, high)
        viewport = 0, 0, self._far_texels, self._far_texels
        if self._drawn.get(viewport) != pose:
            with self._drawing(viewport, pose):
                draw_casters(far, False)
        shift: Any = _NOWHERE
        if (middle := self._near_middle(axes, camera)) is not None:
            shift = ((low + high) / 2 - middle)[:2] / (self._near_metres / 2)
            if self._drawn.get(self._near_viewport) != (state := (pose, *middle[:2])):
                with self._drawing(self._near_viewport, state):
                    draw_casters(self._near_camera(pose, middle, (low[2], high[2])), True)
        extent = (high - low)[:2]
        return self._uniforms(extent.max()) | {
            "u_shadow_matrix": far.view_projection,
            "u_far_to_near": np.append(extent / self._near_metres, shift),
        }


class RollingShadowMap(_Maps):
    """Shadows round the camera in a world with no edge, up to `top` metres high.

    The far map is projected along the sun's rays onto the ground, so it keeps to a grid of tiles
    there, and its depth is height. It wraps round: as the camera moves, new tiles replace old ones.
    """

    def __init__(
        self,
        resources: Resources,
        top: float,
        far_texels: int,
        near_texels: int,
        near_metres: float,
    ) -> None:
        super().__init__(resources, far_texels, near_texels, near_metres)
        self._top = top
        self._light: object = None
        self._tiles: dict[tuple[int, int], Camera] = {}

    def update(
        self,
        to_sun: NDArray[np.float64],
        camera: Camera,
        far_metres: float,
        casters: Callable[[Camera, bool], Hashable],
        draw_casters: Callable[[Camera, bool], None],
        most_tiles: int | None = None,
    ) -> dict[str, Any]:
        """As `ShadowMap.update`, for a far map `far_metres` wide.

        `casters` names what `draw_casters` would draw. Unless the sun has moved, only the nearest
        `most_tiles` of those that are out of date are drawn, which spreads the work over frames.
        """
        pose, side = Pose.looking_at((0, 0, 0), -to_sun), far_metres / _TILES
        if self._light != (pose, side):
            self._light, self._tiles, most_tiles = (pose, side), {}, None
            self._drawn.clear()
        eye = camera.position[:2] / side
        middle = np.rint(eye).astype(int)
        columns, rows = (range(at - _TILES // 2, at + _TILES // 2) for at in middle.tolist())
        self._tiles = {
            tile: self._tiles.get(tile)
            or self._onto_ground(pose, to_sun, np.add(tile, 0.5) * side, side)
            for tile in itertools.product(columns, rows)
        }
        texels, drawn = self._far_texels // _TILES, 0
        corner = complex(*eye - 0.5)
        for tile in sorted(self._tiles, key=lambda tile: abs(complex(*tile) - corner)):
            viewport = tile[0] % _TILES * texels, tile[1] % _TILES * texels, texels, texels
            held = self._drawn.get(viewport, (None, None))
            if drawn == most_tiles:
                if held[0] != tile:
                    with self._drawing(viewport, (tile, None)):
                        pass  # no shadows are better than another place's
            elif held != (state := (tile, casters(self._tiles[tile], False))):
                drawn += 1
                with self._drawing(viewport, state):
                    draw_casters(self._tiles[tile], False)

        near = far = self._onto_ground(pose, to_sun, middle * side, far_metres)
        centre = self._near_middle(np.array(pose.axes()), camera)
        if centre is not None:
            near = self._near_camera(pose, centre, centre[2] + np.array(_NEAR_DEPTH_METRES))
            if self._drawn.get(self._near_viewport) != (now := (*centre, casters(near, True))):
                with self._drawing(self._near_viewport, now):
                    draw_casters(near, True)
        return self._uniforms(far_metres) | {
            "u_shadow_matrix": far.view_projection,
            "u_near_shadow_matrix": near.view_projection,
            "u_far_to_near": (1, 1, *(_NOWHERE if centre is None else (0, 0))),
            "u_shadow_roll": np.append(middle % _TILES, 2 * (eye - middle)) / _TILES,
        }

    def _onto_ground(
        self, pose: Pose, to_sun: NDArray[np.float64], middle: NDArray[Any], metres: float
    ) -> Camera:
        matrix = np.eye(4)
        matrix[2, :2], matrix[3, :2] = -to_sun[:2] / to_sun[2], -middle
        matrix[:, :2] *= 2 / metres
        matrix[2:, 2] = -1.9 / self._top, 0.9  # the ground is just short of the far plane
        return Camera.oblique(pose, matrix)
