"""Every facade decoded into one ordinary texture: the baseline that cut tables replace."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import DataTable, Resources
from engine.gl.uniforms import Sampler, Shader, Uniforms, Vec2
from scenes.facade_decoding.flat import draw_flat
from synthesis import InputError

_GUTTER = 2


@dataclass(frozen=True, eq=False)
class BakedAtlas(Uniforms):
    """For `shaders/city/wall_texture.glsl`."""

    baked: Sampler
    baked_texel: Vec2
    baked_places: DataTable


def _shelve(sizes: NDArray[np.int64], side: int) -> NDArray[np.int64] | None:
    """Corners for rectangles on shelves, tallest first; None if they do not fit the square."""
    corners = np.empty_like(sizes)
    x = y = shelf = 0
    for index in np.argsort(-sizes[:, 1], kind="stable"):
        width, height = sizes[index].tolist()
        if x + width > side:
            x, y, shelf = 0, y + shelf, 0
        shelf = max(shelf, height)
        if width > side or y + shelf > side:
            return None
        corners[index] = x, y
        x += width
    return corners


def pack_page(resources: Resources, sizes: NDArray[Any], side: int) -> tuple[NDArray[Any], int]:
    """Facades of `(N, 2)` texel sizes, as large as fits a square of at most `side`.

    Returns each one's corner and size in it, and its side.
    """
    area = float(np.prod(sizes + 2 * _GUTTER, axis=1, dtype=np.float64).sum())
    limit = resources.gpu.context.info["GL_MAX_TEXTURE_SIZE"]
    side = int(min(side, limit, 1.5 * area**0.5 + sizes.max()))
    scale = min(side / area**0.5, 1.0)
    while True:
        baked = np.ceil(sizes * scale).astype(np.int64)
        corners = _shelve(baked + 2 * _GUTTER, side)
        if corners is not None:
            break
        if baked.max() == 1:
            raise InputError(
                f"texture budget: {len(sizes):,} facades do not fit {side}x{side} texels"
            )
        scale *= 0.97
    return np.column_stack([corners + _GUTTER, baked]).astype(np.float32), side


def bake_page(
    resources: Resources,
    shader: Shader,
    uniforms: Sequence[Uniforms],
    places: NDArray[Any],
    side: int,
    numbers: NDArray[Any] | None = None,
    shrink: int = 1,
) -> NDArray[np.uint8]:
    """The RGBA pixels of what `pack_page` gave, with `shrink` times fewer each way."""
    margins, places, side = _GUTTER / places[:, 2:], places / side, max(side // shrink, 1)
    canvas = resources.renderbuffer("facade_baked", (side, side))
    framebuffer = resources.framebuffer(canvas)
    framebuffer.use()
    framebuffer.clear(0.4, 0.4, 0.4, 0.0)
    draw_flat(resources, shader, uniforms, places, margins, numbers)
    pixels = np.empty((side, side, 4), np.uint8)
    framebuffer.read_into(pixels, components=4)
    resources.drop(framebuffer)
    resources.drop(canvas)
    return pixels


def bake_atlas(
    resources: Resources,
    sizes: NDArray[Any],
    uniforms: Sequence[Uniforms],
    anisotropy: int,
    side: int,
) -> BakedAtlas:
    shader = resources.shader(
        "synthesis/facade_flat.vert", "synthesis/facade_flat.frag", PIXEL_EXACT=0, FILTER_TAPS=1
    )
    places, side = pack_page(resources, sizes, side)
    pixels = bake_page(resources, shader, uniforms, places, side)
    return BakedAtlas(
        resources.texture("facade_baked", pixels[None], mipmaps=True, anisotropy=anisotropy),
        (1 / len(pixels),) * 2,
        DataTable(resources, "facade_baked", places),
    )
