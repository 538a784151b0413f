"""How a plate's cells lie in the view of a pose."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine import Camera, Pose
from engine.gl.uniforms import Mat3, Uniforms, Vec2, Vec3, Vec4

MARGIN = (26, 14)  # cells round the view, in x and y, where new outlines are made unseen
_VIEW_CELLS = 147_456  # 512 by 288, about the size of a photo's sheet, so things keep their scale
_FARTHEST_METRES = 2e5


@dataclass(frozen=True, eq=False)
class Grid(Uniforms):
    from_cells: Mat3
    to_cells: Mat3
    eye: Vec3
    plate_size: Vec2
    view_cells: Vec4


@dataclass(frozen=True, eq=False)
class Reprojection(Uniforms):
    """For `shaders/landscape/reproject.frag`."""

    back: Mat3
    back_shift: Vec3
    forth: Mat3
    forth_shift: Vec3
    kept_distortion: float


@dataclass(frozen=True)
class GridProjection:
    """For frames of `size` pixels."""

    size: tuple[int, int]

    @property
    def pixels_per_cell(self) -> float:
        return math.sqrt(self.size[0] * self.size[1] / _VIEW_CELLS)

    @property
    def view(self) -> NDArray[np.float64]:
        """The view's width and height in cells."""
        return np.array(self.size) / self.pixels_per_cell

    @property
    def cells(self) -> tuple[int, int]:
        """The plate's width and height."""
        width, height = (np.ceil(self.view - 1e-6).astype(int) + 2 * np.array(MARGIN)).tolist()
        return width, height

    def _focal_length(self, pose: Pose) -> float:
        return float(self.view[1] / 2 / math.tan(math.radians(pose.field_of_view) / 2))

    def from_cells(self, pose: Pose) -> NDArray[np.float64]:
        """Takes the column (x, y, 1) to the direction of that point, with a depth of 1."""
        right, up, forward = pose.axes()
        across, down = right / self._focal_length(pose), -up / self._focal_length(pose)
        corner = forward - (across * self.cells[0] + down * self.cells[1]) / 2
        return np.stack([across, down, corner], axis=1)

    def camera(self, pose: Pose) -> Camera:
        """One that sees the whole plate."""
        wide = 2 * math.degrees(math.atan(self.cells[1] / 2 / self._focal_length(pose)))
        return Camera.perspective(
            replace(pose, field_of_view=wide), self.cells, 0.1, _FARTHEST_METRES
        )

    def uniforms(self, pose: Pose) -> Grid:
        from_cells = self.from_cells(pose)
        view = np.concatenate([self.cells, self.view]) / 2
        return Grid(from_cells.T, np.linalg.inv(from_cells).T, pose.position, self.cells, view)

    def between(self, old: Pose, new: Pose, kept_distortion: bool) -> Reprojection:
        moves = []
        for start, end in ((new, old), (old, new)):
            to_cells = np.linalg.inv(self.from_cells(end))
            shift = to_cells @ np.subtract(start.position, end.position)
            moves.append(((to_cells @ self.from_cells(start)).T, shift))
        return Reprojection(*moves[0], *moves[1], float(kept_distortion))
