"""The models of a landscape, which stand in its depth (Bonneel et al., section 4.3)."""

import itertools
import zlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Camera, Gpu
from engine.gl.uniforms import Uniforms
from engine.scene.instanced_models import InstancedModels
from engine.scene.model import Instances, Model, upright_transform
from engine.scene.world import Draw, ShadowCasters
from scenes.io.models import load_model
from scenes.labels import LABEL_VALUES
from scenes.landscape.placed_object import PlacedObject

MOST_CONTACTS = 16
_SIGNS = np.array(list(itertools.product((-1, 1), repeat=3)))  # of a box's corners
_FEET = 0.4 * np.array([(-1, -1, 0), (-1, 1, 0), (1, -1, 0), (1, 1, 0)])  # of the model's size


@dataclass(frozen=True, eq=False)
class Contacts(Uniforms):
    """For `shaders/landscape/contact.glsl`."""

    contact_bases: NDArray[np.float64]
    contact_axes: NDArray[np.float64]
    contact_count: int


class Objects:
    """The placed models of one scene. A model is read once, and kept for as long as this is."""

    def __init__(self, gpu: Gpu, anisotropy: int) -> None:
        self._drawn = InstancedModels(gpu, "objects", LABEL_VALUES["object"], anisotropy)
        self._models: dict[tuple[Path, str | None], Model] = {}
        self._placings = 0

    def release(self) -> None:
        self._drawn.release()

    def __len__(self) -> int:
        return sum(len(group.transforms) for group in self._drawn.instances)

    @property
    def instances(self) -> Sequence[Instances]:
        return self._drawn.instances

    def contents(self) -> list[Any]:
        """All that decides how they look."""
        groups = self._drawn.instances
        return [value for one in groups for value in (_digest(one.model), one.transforms)]

    def size_of(self, path: Path, up: str | None = None) -> NDArray[np.float64]:
        """The model's own width, depth and height."""
        return np.asarray(np.ptp(self._model(path, up).bounds, axis=0))

    def place(
        self, objects: Sequence[PlacedObject], ground: Callable[[float, float], float]
    ) -> None:
        moves = defaultdict[Model, list[NDArray[np.float64]]](list)
        for one in objects:
            (x, y, *z), path = one.position, Path(one.model)
            move = upright_transform((x, y, 0), one.yaw, one.scale)
            feet = (_FEET * self.size_of(path, one.up)) @ move[:3] + move[3]
            # On a slope it sinks in rather than floats.
            move[3, 2] = z[0] if z else min(ground(east, north) for east, north, _ in feet)
            moves[self._model(path, one.up)].append(move)
        self._drawn.instances = [Instances(model, np.array(own)) for model, own in moves.items()]
        self._placings += 1

    def draws(self, camera: Camera) -> list[Draw]:
        return list(self._drawn.draws(camera))

    def casters(self, eye_height: float) -> ShadowCasters | None:
        if not len(corners := self._drawn.corners().reshape(-1, 3)):
            return None
        bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
        return ShadowCasters(
            bounds, lambda sun, _: self.draws(sun), lambda *_: self._placings, eye_height
        )

    def screen_box(self, camera: Camera, to_sun: NDArray[np.float64]) -> NDArray[np.float64]:
        """As `Draw.scissor`: round those in view, and the ground that they darken."""
        corners = self._drawn.corners()
        bases = corners[:, ::2].mean(axis=1, keepdims=True)
        heights = corners[..., 2:] - bases[..., 2:]
        around = (
            bases + (corners - bases) * (1.5, 1.5, 1) + 0.1 * heights.max(axis=1)[:, None] * _SIGNS
        )
        # Twice as far as on level ground, for where it falls away.
        points = np.concatenate([around, around - 2 * heights * to_sun / to_sun[2]], axis=1)
        clip = np.insert(points, 3, 1, axis=2) @ camera.view_projection
        inside = points @ camera.planes[:, :3].T + camera.planes[:, 3] > 0
        clip = clip[inside.any(axis=1).all(axis=1)].reshape(-1, 4)
        if not len(clip) or clip[:, 3].min() <= 0:
            return np.array([-1.0, -1.0, 1.0, 1.0]) * bool(len(clip))
        screen = clip[:, :2] / clip[:, 3:]
        return np.concatenate([screen.min(axis=0) - 0.01, screen.max(axis=0) + 0.01]).clip(-1, 1)

    def contacts(self, camera: Camera) -> Contacts:
        """Of those that look the largest."""
        corners = self._drawn.corners()
        middles, sides = corners[:, ::2].mean(axis=1), corners[:, (4, 2, 1)] - corners[:, :1]
        moves = np.concatenate([group.transforms for group in self._drawn.instances])
        axes = moves[:, :2, :2] / np.linalg.norm(moves[:, :2, :2], axis=2, keepdims=True)
        radii = np.linalg.norm(sides.sum(axis=1), axis=1).clip(1e-3)
        lengths = np.maximum(np.linalg.norm(sides, axis=2), 0.1 * radii[:, None])
        looks = radii / np.linalg.norm(middles - camera.position, axis=1).clip(1e-3)
        seen = np.flatnonzero(camera.sees(np.column_stack([middles, radii])))
        seen = seen[np.argsort(-looks[seen], kind="stable")][:MOST_CONTACTS]
        rows = np.zeros((2, MOST_CONTACTS, 4))
        rows[0, : len(seen)] = np.column_stack([middles, lengths[:, 2]])[seen]
        rows[1, : len(seen)] = (2 * axes / lengths[:, :2, None]).reshape(-1, 4)[seen]
        return Contacts(rows[0], rows[1], len(seen))

    def _model(self, path: Path, up: str | None) -> Model:
        if (path, up) not in self._models:
            self._models[path, up] = load_model(path, up)[0]
        return self._models[path, up]


def _digest(model: Model) -> int:
    digest = 0
    for part in model.primitives:
        maps = part.material.maps.values()
        settings = replace(part.material, maps={}), [(one.wrap, one.smooth) for one in maps]
        for array in (part.vertices, *part.uv.values(), *(one.pixels for one in maps)):
            digest = zlib.crc32(array.tobytes() + repr(settings).encode(), digest)
    return digest
