"""The models of a landscape, which stand in its depth (Bonneel et al., section 4.3)."""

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

    def contacts(self, camera: Camera) -> Contacts:
        """Of those that look the largest."""
        corners = self._drawn.corners()
        middles, sides = corners[:, ::2].mean(axis=1), corners[:, (4, 2, 1)] - corners[:, :1]
        lengths = np.linalg.norm(sides, axis=2).clip(1e-3)
        radii = np.linalg.norm(lengths, axis=1)
        looks = radii / np.linalg.norm(middles - camera.position, axis=1).clip(1e-3)
        seen = np.flatnonzero(camera.sees(np.column_stack([middles, radii])))
        seen = seen[np.argsort(-looks[seen], kind="stable")][:MOST_CONTACTS]
        rows = np.zeros((2, MOST_CONTACTS, 4))
        rows[0, : len(seen)] = np.column_stack([middles, np.maximum(lengths[:, 2], 0.1 * radii)])[
            seen
        ]
        rows[1, : len(seen)] = (2 * sides[:, :2, :2] / lengths[:, :2, None] ** 2).reshape(-1, 4)[
            seen
        ]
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
