"""A tree's picture from a few elevations, for a card that stands in for it beyond close range.

A texel holds the leaves as lit from the left and from the right, the wood, and alpha, all
premultiplied. Light is linear in them, so any sun is a blend, and mipmaps keep its mean.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from engine.kernels import kernel

# `shaders/vegetation/tree.glsl` has these too.
ELEVATIONS = (0.0, 35.0, 70.0)
SIDE = 384
_LOW_ELEVATION = 11.0
_SIDE_LIGHT = np.array([0.8, 0.25, 0.55])  # to the right, towards the viewer, and up
_LEAST_LIGHT = 0.03
_MARGIN = 1.06
_OVERSAMPLING = 2
_SHADOW_SIDE, _SHADOW_BIAS, _IN_SHADOW = 384, 0.02, 0.3  # texels; of the height; of the light

_Floats = NDArray[np.float32]


def crown_radius(tree: NDArray[Any]) -> float:
    return float(_MARGIN * np.hypot(*tree["position"].reshape(-1, 3).T[:2]).max())


def card_half_height(radius: float, elevation: float) -> float:
    """Of the picture from that many radians up, in the tree's heights."""
    cosine, sine = math.cos(elevation), math.sin(elevation)
    return math.hypot(0.5 * _MARGIN * cosine, radius * sine) + 0.25 * radius * sine


def bake_impostors(tree: NDArray[Any], sprays: NDArray[np.uint8], low: bool) -> NDArray[np.uint8]:
    """`(elevations, SIDE, SIDE, 4)`, with row 0 at the bottom. No `low` thing is seen level."""
    radius, side, pictures = crown_radius(tree), SIDE * _OVERSAMPLING, []
    lights = _SIDE_LIGHT * [(-1, -1, 1), (1, -1, 1)]
    light = tree["openness"][..., :3] @ lights.T + tree["openness"][..., 3:]
    inks, points = np.asarray(Image.fromarray(sprays).reduce(4)), tree["position"] - (0, 0, 0.5)

    def draw(axes: NDArray[Any], side: int) -> tuple[_Floats, _Floats]:
        """The picture and its depths. `axes` has columns for x and y, within 1, and depth."""
        screen = (points @ axes + (1, 1, 0)) * (side / 2, side / 2, 1)
        picture = np.zeros((side, side, 4), np.float32)
        depths = np.full((side, side), np.inf, np.float32)
        _rasterize(np.dstack([screen, tree["uv"], light]).astype(np.float32), inks, picture, depths)
        return picture, depths

    suns = [_sun_axes(towards, math.hypot(0.5, radius)) for towards in lights if not low]
    shadow_maps = [draw(axes, _SHADOW_SIDE)[1] for axes in suns]
    for elevation in np.radians(np.maximum(ELEVATIONS, _LOW_ELEVATION * low)):
        cosine, sine = math.cos(elevation), math.sin(elevation)
        up = np.array([0, sine, cosine]) / card_half_height(radius, elevation)
        axes = np.column_stack([(1 / radius, 0, 0), up, (0, cosine, -sine)])
        picture, depths = draw(axes, side)
        y, x = np.nonzero(np.isfinite(depths))
        seen = np.column_stack([(2 * x + 1) / side - 1, (2 * y + 1) / side - 1, depths[y, x]])
        for channel, (sun, shadow_map) in enumerate(zip(suns, shadow_maps, strict=True)):
            own = picture[y, x, channel]
            shaded = own * _sunlight(seen @ np.linalg.inv(axes) @ sun, shadow_map)
            picture[y, x, channel] = shaded * (own.sum() / shaded.sum())
        picture = picture.reshape(SIDE, _OVERSAMPLING, SIDE, _OVERSAMPLING, 4).mean(axis=(1, 3))
        pictures.append(np.rint(255 * picture.clip(0, 1)).astype(np.uint8))
    return np.array(pictures)


def _sun_axes(towards: NDArray[Any], reach: float) -> NDArray[np.float64]:
    towards = towards / np.linalg.norm(towards)
    right = np.cross((0, 0, 1), towards) / math.hypot(*towards[:2])
    return np.column_stack([right / reach, np.cross(towards, right) / reach, -towards])


def _sunlight(points: NDArray[Any], shadow_map: _Floats) -> NDArray[Any]:
    """One bough shades the next, which sets each off from the others."""
    x, y = ((points[:, :2].T + 1) * _SHADOW_SIDE / 2).astype(int).clip(1, _SHADOW_SIDE - 2)
    taps = ((-1, 0), (1, 0), (0, -1), (0, 1))
    lit = sum(points[:, 2] < shadow_map[y + j, x + i] + _SHADOW_BIAS for i, j in taps) / len(taps)
    return np.asarray(_IN_SHADOW + (1 - _IN_SHADOW) * lit)


@kernel(fastmath=True)
def _rasterize(quads: _Floats, inks: NDArray[np.uint8], picture: _Floats, depths: _Floats) -> None:
    """A corner is x, y, depth, u, v and two lights. Alpha is dithered."""
    side = len(picture)
    at = np.empty(7, np.float32)
    np.random.seed(0)
    for triangle in range(2 * len(quads)):
        quad = quads[triangle // 2]
        a, b, c = quad[0], quad[1 + triangle % 2], quad[2 + triangle % 2]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        if abs(area) < 1e-3:
            continue
        rows = max(int(min(a[1], b[1], c[1])), 0), min(int(max(a[1], b[1], c[1])) + 1, side)
        columns = max(int(min(a[0], b[0], c[0])), 0), min(int(max(a[0], b[0], c[0])) + 1, side)
        for y in range(rows[0], rows[1]):
            for x in range(columns[0], columns[1]):
                dx, dy = x + 0.5 - a[0], y + 0.5 - a[1]
                s = (dx * (c[1] - a[1]) - dy * (c[0] - a[0])) / area
                t = (dy * (b[0] - a[0]) - dx * (b[1] - a[1])) / area
                if s < 0 or t < 0 or s + t > 1:
                    continue
                for n in range(2, 7):
                    at[n] = a[n] + s * (b[n] - a[n]) + t * (c[n] - a[n])
                ink = inks[int((at[4] + 64) * len(inks)) % len(inks), int(at[3] * inks.shape[1])]
                if at[2] >= depths[y, x] or ink[2] <= 40 + 150 * np.random.random():
                    continue
                left, right = max(at[5], 0) ** 2 + _LEAST_LIGHT, max(at[6], 0) ** 2 + _LEAST_LIGHT
                leaf = ink[0] / ink[2]
                depths[y, x], picture[y, x, 3] = at[2], 1
                picture[y, x, 0], picture[y, x, 1] = left * leaf, right * leaf
                picture[y, x, 2] = 0.55 * (left + right) ** 0.7 * ink[1] / ink[2]
