"""How a plate's cells lie in the view of a pose."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Camera, Pose

MARGIN = (26, 14)  # cells round the view, in x and y, where new outlines are made unseen
_VIEW_CELLS = 147_456  # 512 by 288, about the size of a photo's sheet, so things keep their scale
_FARTHEST_METRES = 2e5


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

    def uniforms(self, pose: Pose) -> dict[str, Any]:
        from_cells = self.from_cells(pose)
        return {
            "u_from_cells": from_cells.T,
            "u_to_cells": np.linalg.inv(from_cells).T,
            "u_eye": pose.position,
            "u_plate_size": self.cells,
            "u_view_cells": np.concatenate([self.cells, self.view]) / 2,
        }

    def between(self, old: Pose, new: Pose) -> dict[str, Any]:
        """What `shaders/landscape/reproject.frag` needs."""
        uniforms = {}
        for name, start, end in (("back", new, old), ("forth", old, new)):
            to_cells = np.linalg.inv(self.from_cells(end))
            uniforms[f"u_{name}"] = (to_cells @ self.from_cells(start)).T
            uniforms[f"u_{name}_shift"] = to_cells @ np.subtract(start.position, end.position)
        return uniforms
