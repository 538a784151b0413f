"""Skewed snapshots with a known answer: a wall between neighbours, seen through a real camera."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from scipy.spatial.transform import Rotation

_Picture = NDArray[np.uint8]
_SKIES = (((95, 145, 215), (190, 210, 232)), ((205, 208, 214), (236, 238, 240)))


@dataclass(frozen=True, eq=False)
class Snapshot:
    """`to_wall` takes its x, y, 1 to the wall's, which is `size` from 0, 0."""

    pixels: _Picture
    to_wall: NDArray[np.float64]
    size: tuple[int, int]

    def judge(
        self, corners: NDArray[np.floating], aspect: float
    ) -> tuple[float, float, float, float]:
        """Of a wall found at these corners, with that width over height.

        The most degrees by which a side is off; the error of the aspect; the share of the find
        that is the wall; and the share of the wall that was found.
        """
        x, y, w = self.to_wall @ np.vstack([corners.T, np.ones(4)])
        points = (x + 1j * y) / w
        sides = (np.roll(points, -1) - points) / 1j ** np.arange(4)
        low, high = np.sort([points.real, points.imag]).reshape(2, 2, 2).mean(axis=2).T
        both = np.prod((np.minimum(high, self.size) - np.maximum(low, 0)).clip(0))
        stretch = aspect * (high - low)[1] / (high - low)[0]
        skew = float(np.degrees(np.abs(np.angle(sides))).max())
        return skew, abs(stretch - 1), both / np.prod(high - low), both / math.prod(self.size)


def _street(wall: _Picture, beside: list[_Picture], rng: np.random.Generator) -> Image.Image:
    """Seven walls wide and high, with the wall in the middle."""
    height, width = wall.shape[:2]
    side = 7 * max(height, width)
    left, base = (side - width) // 2, (side + height) // 2
    high, low = np.array(_SKIES[rng.integers(2)])
    rows = np.clip((np.arange(side) - base) / (3 * height) + 1, 0, 1)[:, None, None]
    street = Image.fromarray(np.uint8(high + rows * (low - high))).resize((side, side))
    grain = ndimage.gaussian_filter(
        rng.normal(92, 16, (side - base, side)).astype("f4"), (0.6, 1.5)
    )
    grain[: height // 14] += 45  # the pavement
    street.paste(Image.fromarray(grain).convert("RGB"), (0, base))
    street.paste(Image.fromarray(wall), (left, base - height))
    for way, other in enumerate(beside):
        tall = round(height * rng.uniform(0.65, 1.2))
        picture = Image.fromarray(other).resize((tall * other.shape[1] // len(other), tall))
        street.paste(picture, (left + width if way else left - picture.width, base - tall))
    return street


def take_snapshot(
    wall: _Picture, beside: list[_Picture], seed: int, size: tuple[int, int] = (1600, 1200)
) -> Snapshot:
    """From eye height, up to 35 degrees aside and a little askew, at 25 to 40 mm."""
    rng, (height, width) = np.random.default_rng(seed), wall.shape[:2]
    street, size = _street(wall, beside, rng), size if width > 0.8 * height else size[::-1]
    focal, aside = math.hypot(*size) * rng.uniform(0.58, 0.92), rng.uniform(0.15, 0.6)
    aside *= rng.choice((-1, 1))
    away = focal * max(width / size[0], height / size[1]) / rng.uniform(0.55, 0.85)
    eye = np.array([width / 2 - away * math.sin(aside), 0.9 * height, -away * math.cos(aside)])
    turns = aside + rng.normal(0, 0.03), math.atan(0.4 * height / away), rng.normal(0, 0.035)
    lens = np.array([(1, 0, -size[0] / 2), (0, 1, -size[1] / 2), (0, 0, focal)])
    meet = np.array([(-eye[2], 0, eye[0]), (0, -eye[2], eye[1]), (0, 0, 1)])
    to_wall = meet @ Rotation.from_euler("YXZ", turns).as_matrix() @ lens
    shift = np.array([(1, 0, (street.width - width) // 2), (0, 1, (street.height - height) // 2)])
    matrix = np.vstack([shift, (0, 0, 1)]) @ to_wall
    terms = (matrix / matrix[2, 2]).ravel()[:8].tolist()
    how = Image.Transform.PERSPECTIVE, terms, Image.Resampling.BICUBIC
    seen = np.asarray(street.transform(size, *how, fillcolor=(190, 205, 225)))
    noise = rng.integers(-2, 3, seen.shape, np.int16)
    return Snapshot((seen + noise).clip(0, 255).astype(np.uint8), to_wall, (width, height))
