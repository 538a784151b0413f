"""The GPU's side of the landscape, for one style and one frame size."""

import math
from collections.abc import Sequence
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from engine import Gpu, Mesh, Pose, Resources, Target
from scenes.landscape._lens import Lens
from scenes.landscape._styles import LandscapeStyle
from synthesis import map_threads
from synthesis.guided import STANDARD_LABELS

VIEWS = ("picture", "proxy", "guide", "depth", "distortion", "resynthesized")
_PLATE = ("u_samples", "u_sources", "u_jacobians", "u_tones")
_SPARE_DETAIL = 1.4  # photo texels a pixel, so that a patch stays sharp as it slides and grows


class Planes:
    """RGBA textures of one size, which are drawn to together and read by these uniform names."""

    def __init__(
        self,
        resources: Resources,
        names: Sequence[str],
        size: tuple[int, int],
        dtype: Any,
        depth: bool = False,
    ) -> None:
        blank = np.zeros((size[1], size[0], 4), dtype)
        smooth = dtype == np.uint8
        self.uniforms = {name: resources.texture("plates", blank, smooth=smooth) for name in names}
        self._shape = (len(names), *blank.shape)
        buffer = resources.renderbuffer("plates", size, depth=True) if depth else None
        self.framebuffer = resources.framebuffer(list(self.uniforms.values()), buffer)

    def read(self, count: int | None = None) -> NDArray[np.float32]:
        """The first `count` planes, or all."""
        planes = np.empty(self._shape, np.float32)[:count]
        for texture, plane in zip(self.uniforms.values(), planes, strict=False):
            texture.read_into(plane)
        return planes

    def write(self, planes: NDArray[np.float32]) -> None:
        for texture, plane in zip(self.uniforms.values(), planes, strict=True):
            texture.write(plane)


class Passes:
    """`kept` holds the last finished plate, `moved` a reprojected one, `earlier` a recalled one."""

    def __init__(
        self,
        gpu: Gpu,
        lens: Lens,
        style: LandscapeStyle,
        stand_ins: dict[str, str],
        has_water: bool,
    ) -> None:
        self.lens, self._has_water = lens, has_water
        self._context = gpu.context
        self._resources = resources = Resources(gpu)
        self.kept, self.moved, self.earlier = (
            Planes(resources, _PLATE, lens.cells, np.float32) for _ in range(3)
        )
        self.proxy = Planes(resources, ("u_proxy", "u_slope"), lens.cells, np.float32, depth=True)
        self._tones = Planes(resources, ("u_grade", "u_backdrop"), lens.cells, np.uint8)
        self._fresh = resources.texture(
            "plates", np.zeros((*lens.cells[::-1], 1), np.uint8), smooth=False
        )

        photo, mean_sky, gradient, scale = style.style.texture()
        cells = photo.shape[1] // scale, photo.shape[0] // scale
        texels = min(2.5 * scale, _SPARE_DETAIL * lens.pixels_per_cell)
        indices = np.array([*(style.labels[name] for name in stand_ins.values()), 0], np.float32)

        def palette(colours: Any) -> Any:
            return resources.texture("style", np.array([list(colours)], np.uint8), smooth=False)

        self._uniforms: dict[str, Any] = (
            self.proxy.uniforms
            | self._tones.uniforms
            | {
                "u_photo": resources.texture(
                    "style", _resampled(photo, cells, texels, lens.pixels_per_cell), mipmaps=True
                ),
                "u_mean_sky": mean_sky / 255,
                "u_photo_cells": cells,
                "u_photo_level": math.log2(texels / lens.pixels_per_cell) - 0.6,
                "u_sky_gradient": resources.texture("style", (gradient / 255).astype(np.float32)),
                "u_first_indices": indices[:4],
                "u_last_indices": indices[4:],
                "u_water": (style.labels[stand_ins["water"]], float(stand_ins["water"] == "sky")),
                "u_fresh": self._fresh,
                "u_standard_colours": palette(STANDARD_LABELS.values()),
                "u_style_colours": palette(style.style.colours),
            }
        )

    def release(self) -> None:
        self._resources.release()

    def draw_proxy(self, mesh: Mesh, owner: Resources, pose: Pose) -> None:
        """`owner` holds the mesh, and so its program."""
        uniforms = self._uniforms | self.lens.uniforms(pose)
        self.proxy.framebuffer.use()
        self.proxy.framebuffer.clear()
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        self._context.depth_func, self._context.front_face = "<=", "cw"  # row 0 is the top
        mesh.draw(
            owner.program("proxy.vert", "proxy.frag"), uniforms, mesh.select(self.lens.camera(pose))
        )
        self._context.front_face = "ccw"
        self._screen("proxy_sky.frag", uniforms)

    def reproject(self, plate: Planes, old: Pose, new: Pose) -> None:
        """From `plate` into `moved`. The proxy must be drawn for `new`."""
        self.moved.framebuffer.use()
        self._context.enable_only(moderngl.NOTHING)
        uniforms = (
            self._uniforms | plate.uniforms | self.lens.uniforms(new) | self.lens.between(old, new)
        )
        self._screen("reproject.frag", uniforms | {"u_kept_distortion": float(plate is self.kept)})

    def mark_fresh(self, cells: NDArray[np.bool_]) -> None:
        self._fresh.write(cells.view(np.uint8) * np.uint8(255))

    def show(self, plate: Planes, pose: Pose, view: str, target: Target) -> None:
        uniforms = self._uniforms | plate.uniforms | self.lens.uniforms(pose)
        self._context.enable_only(moderngl.NOTHING)
        if view in ("picture", "resynthesized"):
            self._tones.framebuffer.use()
            self._screen("tone.frag", uniforms, WATER=self._has_water)
            target.framebuffer.use()
            self._screen("magnify.frag", uniforms)
        if view != "picture":
            target.framebuffer.use()
            self._context.enable_only(moderngl.BLEND)
            self._screen("plate_view.frag", uniforms, SHOW=VIEWS.index(view))
        target.resolve()

    def _screen(self, shader: str, uniforms: dict[str, Any], **defines: int) -> None:
        self._resources.draw_screen(
            self._resources.program("screen.vert", shader, **defines), uniforms
        )


def _resampled(
    photo: NDArray[np.uint8], cells: tuple[int, int], texels: float, pixels: float
) -> NDArray[np.uint8]:
    """At `texels` a cell, with no detail finer than `pixels` a cell, which would shimmer."""

    def resample(band: Image.Image) -> Image.Image:
        for scale in (min(pixels, band.width / cells[0]), texels):
            size = max(round(cells[0] * scale), 1), max(round(cells[1] * scale), 1)
            band = band.resize(size, Image.Resampling.LANCZOS)
        return band

    # Each channel goes alone, since this alpha is not an opacity.
    return np.asarray(
        Image.merge("RGBA", list(map_threads(resample, Image.fromarray(photo).split())))
    )
