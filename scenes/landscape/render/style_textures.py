"""A style's photo on the GPU, at an hour of the day."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from engine import Resources
from engine.gl.uniforms import Sampler, Uniforms, Vec2, Vec3
from engine.scene.lights import Sky
from scenes.landscape.style.light_estimation import Light, estimate_light
from scenes.landscape.style.styles import LandscapeStyle
from synthesis import map_threads
from synthesis.guided import Style

_SPARE_DETAIL = 1.4  # photo texels a pixel, so that a patch stays sharp as it slides and grows


@dataclass(frozen=True, eq=False)
class Photo(Uniforms):
    """For `shaders/landscape/photo.glsl`, and the sky's gradient."""

    photo: Sampler
    mean_sky: Vec3
    photo_cells: Vec2
    photo_level: float
    sky_gradient: Sampler
    gain: Vec3


class StyleTextures:
    def __init__(self, resources: Resources, style: LandscapeStyle, pixels_per_cell: float) -> None:
        self._resources, self._style, self._pixels = resources, style, pixels_per_cell
        photo, _, _, scale = style.style.texture()
        self._cells = photo.shape[1] // scale, photo.shape[0] // scale
        self._texels = min(2.5 * scale, _SPARE_DETAIL * pixels_per_cell)
        self._prepared: dict[Style, tuple[NDArray[np.uint8], Light]] = {}
        self._shown: tuple[Style, Style, float] | None = None
        self._made: tuple[Photo, Sky] | None = None

    def at_hour(self, hour: float | None) -> tuple[Photo, Sky]:
        """Between two of the style's hours their photos are blended. None is its main photo."""
        shown = before, after, share = self._style.at_hour(hour)
        if self._made and shown == self._shown:
            return self._made
        self._shown = shown
        (photo, light), (later, later_light) = self._prepare(before), self._prepare(after)
        if share:
            photo = np.asarray(Image.blend(Image.fromarray(photo), Image.fromarray(later), share))
        mean_sky, gradient = (
            (a + share * (b - a)) / 255
            for a, b in zip(before.texture()[1:3], after.texture()[1:3], strict=True)
        )
        if self._made:
            self._resources.drop(self._made[0].photo)
            self._resources.drop(self._made[0].sky_gradient)
        light = light.towards(later_light, share)
        uniforms = Photo(
            self._resources.texture("style", photo, mipmaps=True),
            mean_sky,
            self._cells,
            math.log2(self._texels / self._pixels) - 0.6,
            self._resources.texture("style", np.asarray(gradient, np.float32)),
            light.gain,
        )
        self._made = uniforms, light.as_sky()
        return self._made

    def _prepare(self, style: Style) -> tuple[NDArray[np.uint8], Light]:
        if style not in self._prepared:
            photo = _resampled(style.texture()[0], self._cells, self._texels, self._pixels)
            self._prepared[style] = photo, estimate_light(self._style, style)
        return self._prepared[style]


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
