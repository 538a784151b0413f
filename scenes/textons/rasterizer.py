"""Texture image rasterization on the GPU (Dischler and Zara 2006, section 5).

As in the paper, the ground's field fills the frame, and one pass draws all polygons over it. The
frame holds places in the exemplar, not colours.
"""

from typing import Any, Self

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Resources
from synthesis import InputError, Synthesized
from synthesis.textons import Layout, Textons, colour, fit_triangles, tiles_of

_LABEL = "textons"
_TABLE_WIDTH = 1024  # texels; `shaders/lib/table.glsl` has the same
_ATTRIBUTES = ("in_corners", "in_last", "in_start", "in_change", "in_stretch")


class GpuRasterizer:
    """Holds the index mask and the subtexture fields of `textons` on `gpu` until released."""

    def __init__(self, gpu: Gpu, textons: Textons) -> None:
        self._resources, self._textons = Resources(gpu), textons
        maps: dict[str, NDArray[Any]] = {
            "u_index": textons.index[..., None],
            "u_fields": textons.fields.reshape(-1, _TABLE_WIDTH, 2),
            "u_patches": textons.patches,
        }
        self._uniforms = {
            name: self._resources.texture(_LABEL, values.astype(np.float32), smooth=False)
            for name, values in maps.items()
        } | {"u_box": tuple(textons.box.tolist())}

    def release(self) -> None:
        self._resources.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def rasterize(
        self, layout: Layout, window: tuple[int, int, int, int] | None = None
    ) -> Synthesized:
        """What `synthesis.textons.rasterize` gives, but for rounding in a few pixels."""
        if layout.textons is not self._textons:
            raise InputError("layout: was not arranged from this rasterizer's textons")
        window = window or (0, 0, *layout.size)
        tiles = tiles_of(window)
        coordinates = np.empty((window[3], window[2], 2), np.int32)
        for tile, part in tiles:
            coordinates[part] = self._draw(layout, tile)
        return colour(layout, coordinates)

    def _draw(self, layout: Layout, tile: tuple[int, int, int, int]) -> NDArray[np.float32]:
        resources, shape = self._resources, (tile[3], tile[2], 2)
        context, passing = resources.gpu.context, Resources(resources.gpu)
        uniforms = self._uniforms | {"u_corner": tile[:2], "u_viewport": tile[2:]}
        try:
            places = passing.texture(_LABEL, np.zeros(shape, np.float32), smooth=False)
            passing.framebuffer(places).use()
            context.enable_only(moderngl.NOTHING)
            resources.draw_screen(
                resources.program("post/screen.vert", "synthesis/texton_ground.frag"), uniforms
            )
            if len(triangles := fit_triangles(layout, tile)):
                program = resources.program("synthesis/texton.vert", "synthesis/texton.frag")
                content = passing.buffer(_LABEL, triangles), "4f 4f 4f 4f 4f/i", *_ATTRIBUTES
                resources.bind(program, uniforms)
                array = passing.own(context.vertex_array(program, [content]))
                array.render(vertices=3, instances=len(triangles))
            return np.frombuffer(places.read(), np.float32).reshape(shape)
        finally:
            passing.release()
