"""What a stroke in the landscape's view does. Points are from 0 to 1 from the top left."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cutscape.editors.landscape.workspace import LandscapeWork
from scenes import landscape as land
from synthesis import InputError

BRUSH_SIZES = (0.02, 0.6)
TOOLS = {
    "Look": "Drag to look around.",
    "Pull": "Take hold of the ground, and drag it up or down.",
    "Raise": "Draw a ridge; with Shift, a valley.",
    "Smooth": "Draw over what should be rounder.",
    "Flatten": "Draw on from the height that you want.",
    "Spheres": "Draw an arch or a tower, starting on the ground.",
    "Label": "Paint the land with the label.",
    "Place": "Click to place the model. Drag an object's base to move it.",
}
_Point = tuple[float, float]
_Vector = NDArray[np.float64]
_SPACING = 0.3  # of the brush's radius, between dabs
_SKY_METRES = 150.0  # how far off a chain starts that is begun in the sky
_SIZE_FACTORS = {"Spheres": 0.25, "Pull": 2.0}
_GRIP = 0.05  # of the view's height
_SEEN_SHARES = (0.03, 1.0)  # of the view's height: a model outside these is scaled...
_USUAL_SHARE = 0.15  # ...to this


@dataclass
class _Stroke:
    proxy: land.Proxy  # before it
    start: _Vector
    last: _Point
    points: list[_Vector] = field(default_factory=list)


class Tools:
    """`size` is the brush's radius as a share of the view's height, so it suits any distance."""

    def __init__(self, work: LandscapeWork) -> None:
        self.tool, self.label, self.size, self.strength = "Look", "rock", 0.15, 0.5
        self.model: Path | None = None
        self.selected: int | None = None
        self.aspect = 1.0
        self._work = work
        self._stroke: _Stroke | None = None

    @property
    def active(self) -> bool:
        return self._stroke is not None

    @property
    def share(self) -> float:
        """The present tool's radius, as a share of the view's height."""
        return self.size * _SIZE_FACTORS.get(self.tool, 1)

    def feed(self, points: list[_Point | None]) -> None:
        for point in points:
            if point is None:
                self._stroke = None
                self._work.history.settle()
            elif self._stroke is None:
                self._begin(point)
            else:
                self._go_on(self._stroke, point)

    def radius(self, at: _Vector) -> float:
        """The brush's, in metres."""
        return self.share * self._view_metres(at)

    def ground_at(self, point: _Point) -> _Vector | None:
        """None in the sky, and past the heightfield's rim."""
        at = self._work.scene.pick(*point)
        return at if at is not None and np.abs(at[:2]).max() < self._work.proxy.axis[-1] else None

    def project(self, at: _Vector) -> _Point | None:
        """Where a point of the world is in the view, the left one of two."""
        pose = self._work.viewer.pose
        right, up, _ = pose.axes()
        if self._depth(at) < 0.1:
            return None
        offset = (at - pose.position) / self._view_metres(at)
        x, y = 0.5 + float(offset @ right) / self.aspect, 0.5 - float(offset @ up)
        return (x / 2, 0.25 + y / 2) if self._work.setup.compare else (x, y)

    def base_of(self, placed: land.PlacedObject) -> _Vector:
        x, y, *z = placed.position
        return np.array([x, y, *(z or [self._work.proxy.ground(x, y)])])

    def change_object(self, **values: object) -> None:
        """The selected one. With no values, it is removed."""
        objects, index = list(self._work.setup.objects), self.selected
        if index is not None and index < len(objects):
            objects[index : index + 1] = [replace(objects[index], **values)] if values else []  # type: ignore[arg-type]
            self._work.change(objects=tuple(objects))
        self.selected = index if values else None

    def _depth(self, at: _Vector) -> float:
        pose = self._work.viewer.pose
        return float((at - pose.position) @ pose.axes()[2])

    def _view_metres(self, at: _Vector) -> float:
        """The view's height at that distance."""
        return (
            2 * self._depth(at) * math.tan(math.radians(self._work.viewer.pose.field_of_view) / 2)
        )

    def _in_the_air(self, point: _Point, depth: float) -> _Vector:
        pose, (x, y) = self._work.viewer.pose, point
        if self._work.setup.compare:
            x, y = 2 * x % 1, 2 * y - 0.5
        right, up, forward = pose.axes()
        spread = 2 * math.tan(math.radians(pose.field_of_view) / 2)
        return pose.position + depth * (
            forward + spread * ((x - 0.5) * self.aspect * right + (0.5 - y) * up)
        )

    def _begin(self, point: _Point) -> None:
        work = self._work
        work.viewer.pose = work.viewer.pose  # ends a tour
        at = self.ground_at(point)
        if at is None and self.tool == "Spheres":
            at = self._in_the_air(point, _SKY_METRES)
        if at is None:
            return
        self._stroke = stroke = _Stroke(work.proxy, at, point)
        if self.tool == "Place":
            self._take_or_place(point, at)
        elif self.tool == "Spheres":
            self._go_on(stroke, point)
        elif self.tool != "Pull":
            self._dab(stroke, at)

    def _go_on(self, stroke: _Stroke, point: _Point) -> None:
        start = stroke.start
        in_the_air = self._in_the_air(point, self._depth(start))
        if self.tool == "Pull":
            lift = float((in_the_air - start) @ self._work.viewer.pose.axes()[1])
            self._work.change(
                sculpted=land.push(stroke.proxy, start.tolist(), self.radius(start), lift)
            )
        elif self.tool == "Spheres":
            stroke.points.append(in_the_air)
            self._work.change(
                sculpted=land.add_spheres(
                    stroke.proxy, stroke.points, self.radius(start), self.label
                )
            )
        elif self.tool == "Place":
            self._move(stroke, point)
        else:
            way = np.subtract(point, stroke.last)
            steps = np.hypot(way[0] * self.aspect, way[1]) / (_SPACING * self.size)
            for _ in range(int(steps)):
                stroke.last = stroke.last[0] + way[0] / steps, stroke.last[1] + way[1] / steps
                if (at := self.ground_at(stroke.last)) is not None:
                    self._dab(stroke, at)

    def _dab(self, stroke: _Stroke, at: _Vector) -> None:
        proxy, radius, where = self._work.proxy, self.radius(at), at.tolist()
        if self.tool == "Raise":
            sign = -1 if self._work.viewer.held & {"LSHIFT", "RSHIFT"} else 1
            proxy = land.push(proxy, where, radius, sign * 0.25 * self.strength * radius)
        elif self.tool == "Smooth":
            proxy = land.smooth(proxy, where, radius, self.strength)
        elif self.tool == "Flatten":
            proxy = land.flatten(proxy, (*where[:2], stroke.start[2]), radius, self.strength)
        elif self.tool == "Label":
            proxy = land.paint_label(proxy, where, radius, self.label)
        self._work.change(sculpted=proxy)

    def _take_or_place(self, point: _Point, at: _Vector) -> None:
        work, self.selected = self._work, None
        for index, placed in enumerate(work.setup.objects):
            base = self.project(self.base_of(placed))
            if base and math.hypot((base[0] - point[0]) * self.aspect, base[1] - point[1]) < _GRIP:
                self.selected = index
        if self.selected is not None:
            return
        if self.model is None:
            raise InputError("Choose a model first")
        share = max(work.scene.model_size(self.model)) / self._view_metres(at)
        fits = _SEEN_SHARES[0] <= share <= _SEEN_SHARES[1]
        scale = 1.0 if fits or not share else float(f"{_USUAL_SHARE / share:.2g}")
        if not fits:
            work.viewer.notify(f"Scaled by {scale:g}, to be seen from here")
        placed = land.PlacedObject(
            self.model, self._on_ground(at), round(work.viewer.pose.yaw + 30), scale
        )
        self.selected = len(work.setup.objects)
        work.change(objects=(*work.setup.objects, placed))

    def _move(self, stroke: _Stroke, point: _Point) -> None:
        at = self.ground_at(point)
        if at is not None and math.dist(point, stroke.last) > 0.005:
            stroke.last = point
            self.change_object(position=self._on_ground(at))

    def _on_ground(self, at: _Vector) -> tuple[float, float] | tuple[float, float, float]:
        """With a height only on a sphere or a mesh; elsewhere it follows the land."""
        x, y, z = at.round(2).tolist()
        return (
            (x, y, z) if z > self._work.proxy.ground(x, y) + 1 + 0.02 * self._depth(at) else (x, y)
        )
