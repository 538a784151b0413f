"""Every model of the street, at each of its levels of detail."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.street.atlas import Atlas
from assets.street.car_paint import paint_plates
from assets.street.car_shapes import CAR_SHAPES
from assets.street.cars import build_car
from assets.street.furniture import street_furniture
from assets.street.modelling import Model
from assets.street.people import BUILDS, build_people
from assets.street.roof_plant import roof_plant

# For each, the metres at which its levels end, at a detail of 1. Baked cities store their places
# in this order, so a new one goes last.
RANGES: dict[str, tuple[float, ...]] = {
    **dict.fromkeys(CAR_SHAPES, (20, 70, 340)),
    "lamp": (25, 260),
    **dict.fromkeys(("signal", "mast_signal"), (25, 170)),
    **dict.fromkeys(("give_way", "speed", "parking"), (15, 70)),
    **dict.fromkeys(("bin", "bollard", "hydrant"), (14, 45)),
    "bench": (45,),
    "tree_grate": (40,),
    "air_handler": (30, 150),
    "water_tank": (50, 330),
    "chimney_pots": (20, 70),
    "aerial": (50,),
    **dict.fromkeys(BUILDS, (16, 75)),
}
KINDS = {name: number for number, name in enumerate(RANGES)}
CAR_KINDS = len(CAR_SHAPES)
PEOPLE_KINDS = [KINDS[name] for name in BUILDS]
_SIDES = (12, 4)


def build_street_models(fine: bool) -> dict[str, NDArray[Any]]:
    """The `atlas`; and `vertices` and `triangles`, with where each mesh `starts` in both.

    Meshes go kind by kind, finest first. An atlas that is not `fine` has half the texels each way.
    """
    atlas = Atlas(1.0 if fine else 0.5)
    plates = paint_plates(atlas)
    models = {name: build_car(atlas, shape, plates) for name, shape in CAR_SHAPES.items()}
    models |= build_people(atlas)
    for name, build in (street_furniture(atlas) | roof_plant(atlas)).items():
        models[name] = [Model(atlas) for _ in RANGES[name]]
        for model, sides in zip(models[name], _SIDES, strict=False):
            build(model, sides)
    meshes = [model.indexed() for name in KINDS for model in models[name]]
    return {
        "atlas": atlas.pixels(),
        "vertices": np.concatenate([vertices for vertices, _ in meshes]),
        "triangles": np.concatenate([triangles for _, triangles in meshes]),
        "starts": np.cumsum([(0, 0), *(tuple(map(len, mesh)) for mesh in meshes)], axis=0),
    }
