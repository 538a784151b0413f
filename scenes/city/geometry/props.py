"""A user's textured models, placed in the city."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from engine.scene.model import Instances, upright_transform
from scenes.city.settings import Prop
from scenes.io.models import MOST_TRIANGLES, load_model
from synthesis import InputError

MOST_TEXTURES = 320
_FARTHEST_METRES = 10_000_000


def place_props(props: Sequence[Prop]) -> tuple[Instances, ...]:
    numbers = defaultdict[tuple[Path, str | None], list[int]](list)
    for number, prop in enumerate(props):
        numbers[Path(prop.model), prop.up].append(number)
    placed, triangles = [], 0
    for (path, up), own in numbers.items():
        model, base = load_model(path, up)
        if (triangles := triangles + model.triangles * len(own)) > MOST_TRIANGLES:
            raise InputError(f"props: have over the limit of {MOST_TRIANGLES:,} triangles together")
        moves = np.array(
            [upright_transform(props[n].position, props[n].yaw, props[n].scale) for n in own]
        )
        moves[:, 3] += base @ moves[:, :3]
        placed.append(group := Instances(model, moves))
        if len(far := np.flatnonzero(~(np.abs(group.corners).max(axis=(1, 2)) < _FARTHEST_METRES))):
            raise InputError(
                f"{path}: as prop {own[far[0]] + 1} it reaches over {_FARTHEST_METRES:,} m from "
                "the town; check its scale and its origin"
            )
    materials = (part.material for group in placed for part in group.model.primitives)
    if (count := len({one for m in materials for one in m.maps.values()})) > MOST_TEXTURES:
        raise InputError(f"props: have {count} textures; the limit is {MOST_TEXTURES}")
    return tuple(placed)
