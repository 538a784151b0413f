"""Sun shadows for a static scene: one map of all of it, and a sharper one around the camera.

Both lie in one texture, so that the cheapest shader still needs one lookup. A map is drawn again
only when the sun moves or the camera enters another cell of a fixed grid.
"""

import itertools
from collections.abc import Callable
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine._camera import Camera, Pose
from engine._gpu import Resources

_STEPS_ACROSS_NEAR_MAP = 8
_LOOK_AHEAD = 0.25  # of the near map's width
_NOWHERE = (1e6, 1e6)
_SLOPE_BIAS = 1.5  # texels


class ShadowMap:
    """Shadows within the box `bounds`, `(2, 3)`. The near map is `near_metres` wide."""

    def __init__(
        self,
        resources: Resources,
        bounds: NDArray[np.float64],
        far_texels: int,
        near_texels: int,
        near_metres: float,
    ) -> None:
        self._context = resources.gpu.context
        self._corners = np.array(list(itertools.product(*bounds.T)))
        self._near_metres = near_metres
        self._viewports = (0, 0, far_texels, far_texels), (far_texels, 0, near_texels, near_texels)
        self._texture = resources.depth_texture("shadows", (far_texels + near_texels, far_texels))
        self._texture.compare_func = "<="
        self._texture.filter = (moderngl.LINEAR, moderngl.LINEAR)
        self._texture.repeat_x = self._texture.repeat_y = False
        self._framebuffer = resources.framebuffer(depth=self._texture)
        self._drawn: list[object] = [None, None]

    def update(
        self,
        to_sun: NDArray[np.float64],
        camera: Camera,
        draw_casters: Callable[[Camera, bool], None],
    ) -> dict[str, Any]:
        """Draw what is out of date, and return the uniforms of `shaders/shadow.glsl`.

        `draw_casters` gets the sun's camera, and whether this is the near map.
        """
        pose = Pose.looking_at((0, 0, 0), -to_sun)
        axes = np.array(pose.axes())
        corners = self._corners @ axes.T
        low, high = corners.min(axis=0), corners.max(axis=0)

        step = self._near_metres / _STEPS_ACROSS_NEAR_MAP
        ahead = camera.position + camera.forward * self._near_metres * _LOOK_AHEAD
        cell = np.rint(axes @ ahead / step)
        half = self._near_metres / 2
        near_low = np.append(cell[:2] * step - half, low[2])
        near_high = np.append(cell[:2] * step + half, high[2])

        maps = (
            (pose, Camera.orthographic(pose, low, high)),
            ((pose, *cell), Camera.orthographic(pose, near_low, near_high)),
        )
        # From high up the near map would cover little that is seen, and move all the time.
        use_near = camera.position[2] < half
        for index, (state, sun_camera) in enumerate(maps[: 1 + use_near]):
            if state != self._drawn[index]:
                self._drawn[index] = state
                self._framebuffer.viewport = self._viewports[index]
                self._framebuffer.use()
                self._framebuffer.clear(viewport=self._viewports[index])
                self._context.enable_only(moderngl.DEPTH_TEST)
                self._context.polygon_offset = (_SLOPE_BIAS, 2.0)
                draw_casters(sun_camera, bool(index))
                self._context.polygon_offset = (0.0, 0.0)

        width, height = self._texture.size
        far_texels, near_texels = height, width - height
        extent = (high - low)[:2]
        shift = ((low + high)[:2] / 2 - cell[:2] * step) / half
        return {
            "u_shadow_map": self._texture,
            "u_shadow_matrix": maps[0][1].view_projection,
            "u_far_to_near": np.append(extent / self._near_metres, shift if use_near else _NOWHERE),
            "u_shadow_layout": (far_texels / width, near_texels / width, near_texels / height),
            "u_shadow_texel": (1 / width, 1 / height),
            "u_shadow_lift": (extent.max() / far_texels, self._near_metres / near_texels),
        }
