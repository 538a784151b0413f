"""Facades decoded flat and unlit by the same shader code that the city uses."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Resources
from engine.gl.uniforms import Shader, Uniforms
from engine.gl.vertex_layout import attributes
from scenes.facade_decoding.buffers import FacadeSources, FacadeTables
from synthesis import InputError
from synthesis.facade import CutTables, Facade

_TILE = 2048  # pixels a side, so that any size fits any GPU
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)], np.float32)
_VERTEX = np.dtype([("position", "f4", 2), ("uv", "f4", 2), ("facade", "i4")])


@dataclass(frozen=True, eq=False)
class _Tile(Uniforms):
    tile_origin: tuple[int, int]


def draw_flat(
    resources: Resources,
    shader: Shader,
    uniforms: Iterable[Uniforms],
    places: NDArray[Any],
    margins: NDArray[Any],
    numbers: NDArray[Any] | None = None,
) -> None:
    """Draw facade i at `places[i]` (corner and size, 0 to 1), and `margins[i]` of itself beyond.

    With `numbers`, it is facade `numbers[i]` instead.
    """
    vertices = np.empty((len(places), len(_CORNERS)), _VERTEX)
    vertices["uv"] = _CORNERS + (2 * _CORNERS - 1) * margins[:, None]
    vertices["position"] = 2 * (places[:, None, :2] + vertices["uv"] * places[:, None, 2:]) - 1
    vertices["facade"] = (np.arange(len(places)) if numbers is None else numbers)[:, None]
    buffer = resources.buffer("flat_facades", vertices)
    content = attributes(shader.program, buffer, _VERTEX)
    array = resources.gpu.context.vertex_array(shader.program, content)
    resources.gpu.context.enable_only(moderngl.NOTHING)
    shader.bind(uniforms)
    array.render()
    array.release()
    resources.drop(buffer)


def decode_on_gpu(gpu: Gpu, facade: Facade, image: NDArray[Any]) -> NDArray[Any]:
    """What `facade.render(image)` gives, to within a level, for `(H, W, C)` uint8 or uint16."""
    if image.ndim != 3 or image.shape[1::-1] != facade.source_size:
        raise InputError(f"image: shape {image.shape} does not fit a {facade.source_size} source")
    return facade.composite(lambda plain: _decode_strips(gpu, plain, image))


def _decode_strips(gpu: Gpu, facade: Facade, image: NDArray[Any]) -> NDArray[Any]:
    tables = CutTables(1)
    tables.put(0, facade, 0)
    width, height = facade.size
    channels = image.shape[2]
    result = np.empty((height, width, channels), image.dtype)
    resources = Resources(gpu)
    try:
        layers = np.pad(facade.source(image), ((0, 0), (0, 0), (0, 4 - channels)))[None]
        sources = FacadeSources.upload(resources, layers)
        cuts = FacadeTables.upload(resources, tables.to_arrays())
        # Mipmaps and filtering have no part at 1:1, and would only add rounding.
        sources.sources.filter = (moderngl.NEAREST, moderngl.NEAREST)
        blank = np.zeros((min(height, _TILE), min(width, _TILE), 4), image.dtype)
        tile = resources.texture("flat_facades", blank)
        resources.framebuffer(tile).use()
        shader = resources.shader(
            "synthesis/facade_flat.vert", "synthesis/facade_flat.frag", PIXEL_EXACT=1, FILTER_TAPS=1
        )
        for top in range(0, height, _TILE):
            for left in range(0, width, _TILE):
                values = sources, cuts, _Tile((left, top))
                draw_flat(resources, shader, values, np.array([[0, 0, 1, 1]]), np.zeros((1, 2)))
                pixels = np.frombuffer(tile.read(), image.dtype).reshape(blank.shape)
                part = result[top : top + _TILE, left : left + _TILE]
                part[:] = pixels[: part.shape[0], : part.shape[1], :channels]
    finally:
        resources.release()
    return result
