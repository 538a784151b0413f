"""A head-on view of a wall in a photo: a homography and a size."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from synthesis.vision.vanishing_points import WallPlane

_Values = NDArray[np.floating]
_MOST_RECESSION = 2.6  # a wall's distance over that of its usual part, beyond which it is a blur
_MARGIN = 0.22  # round its edges, where a roof or a base may be


def _mapped(matrix: _Values, points: _Values) -> _Values:
    x, y, w = matrix @ np.vstack([points.T, np.ones(len(points))])
    return np.column_stack([x, y]) / np.maximum(w, 1e-9)[:, None]


def _scaling(x: float, y: float, left: float = 0.0, top: float = 0.0) -> _Values:
    return np.array([(x, 0, left), (0, y, top), (0, 0, 1)], float)


@dataclass(frozen=True, eq=False)
class WallView:
    """`matrix` takes its x, y, 1 to the photo's, with pixel centres at halves."""

    matrix: _Values
    size: tuple[int, int]

    @property
    def is_crop(self) -> bool:
        """Whether its pixels are the photo's own."""
        return np.array_equal(self.matrix, _scaling(1, 1, *np.rint(self.matrix[:2, 2])))

    def corners(self) -> _Values:
        return _mapped(
            self.matrix, np.multiply([(0, 0), (1, 0), (1, 1), (0, 1)], self.size, dtype=float)
        )

    def locate(self, points: _Values) -> _Values:
        """Where `(N, 2)` points of the photo are in it."""
        return _mapped(np.linalg.inv(self.matrix), points)

    def cropped(self, box: tuple[float, float, float, float]) -> Self:
        """To left, top, right and bottom, as shares of it."""
        left, top, right, bottom = np.rint(box * np.tile(self.size, 2)).astype(int).tolist()
        return type(self)(self.matrix @ _scaling(1, 1, left, top), (right - left, bottom - top))

    def zoomed(self, zoom: float) -> Self:
        width, height = (max(round(side * zoom), 1) for side in self.size)
        matrix = self.matrix @ _scaling(self.size[0] / width, self.size[1] / height)
        return type(self)(matrix, (width, height))

    def within(self, side: int) -> Self:
        return self if max(self.size) <= side else self.zoomed(side / max(self.size))

    def _photo_pixels(self) -> float:
        """For one of its own, along its longer upright edge."""
        corners = self.corners()
        return float(np.linalg.norm(corners[:2] - corners[:1:-1], axis=1).max() / self.size[1])

    def at_photo_scale(self) -> Self:
        return self.zoomed(self._photo_pixels())

    def take(self, image: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Of an RGB or a grey image. Beyond the photo it has the photo's mean."""
        if self.is_crop:
            left, top = self.matrix[:2, 2].astype(int)
            return np.ascontiguousarray(image[top : top + self.size[1], left : left + self.size[0]])
        factor = max(int(self._photo_pixels() / 1.2), 1)  # a transform does not filter
        picture = Image.fromarray(image).reduce(factor)
        mean = picture.resize((1, 1), Image.Resampling.BOX).getpixel((0, 0))
        return self._warped(picture, factor, Image.Resampling.BICUBIC, mean)

    def covered(self, opaque: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return (
            self._warped(Image.fromarray(opaque * np.uint8(1)), 1, Image.Resampling.NEAREST, 0) > 0
        )

    def _warped(
        self, picture: Image.Image, factor: int, how: Image.Resampling, beyond: object
    ) -> NDArray[np.uint8]:
        matrix = _scaling(1 / factor, 1 / factor) @ self.matrix
        terms = (matrix / matrix[2, 2]).ravel()[:8].tolist()
        kind = Image.Transform.PERSPECTIVE
        return np.asarray(picture.transform(self.size, kind, terms, how, fillcolor=beyond))  # type: ignore[arg-type]


def view_of_plane(plane: WallPlane, size: tuple[int, int]) -> WallView:
    """All of a photo of `size` that is head-on; or else all of the plane that has edges on it."""
    if plane.head_on:
        return WallView(np.eye(3), size)
    diagonal = float(np.hypot(*size))
    points = np.vstack([plane.level.middles, plane.upright.middles])
    nearness = plane.homography[2] @ np.vstack([points.T, np.ones(len(points))])
    sharp = nearness > np.median(nearness[: len(plane.level)]) / _MOST_RECESSION
    on_wall = _mapped(plane.homography, points[sharp])
    level = on_wall[: sharp[: len(plane.level)].sum()]
    low, high = np.percentile(level, (0.5, 99.5), axis=0)
    low, high = low - _MARGIN * (high - low), high + _MARGIN * (high - low)
    # No farther than the photo reaches, or than the wall is sharp.
    steps = np.linspace(-0.5, 0.5, 41)
    grid = np.stack(np.meshgrid(steps, steps), axis=2).reshape(-1, 2) * size / diagonal
    usable = plane.homography[2] @ np.vstack([grid.T, np.ones(len(grid))])
    reach = _mapped(plane.homography, grid[usable > np.median(nearness[sharp]) / _MOST_RECESSION])
    low, high = np.maximum(low, reach.min(axis=0)), np.minimum(high, reach.max(axis=0))
    pixels = np.maximum(np.rint((high - low) * diagonal), 1).astype(int)
    to_wall = _scaling(*(high - low) / pixels, *low)
    to_photo = _scaling(diagonal, diagonal, size[0] / 2, size[1] / 2)
    return WallView(to_photo @ np.linalg.inv(plane.homography) @ to_wall, tuple(pixels.tolist()))
