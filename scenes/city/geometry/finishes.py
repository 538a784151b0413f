"""What a face is beside its colour: its label, its roughness and its glow at night.

A face has those of its material's layer, unless its vertices name a finish in `normal[3]`.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from assets.materials import MATERIAL_METRES
from engine import Geometry
from scenes.labels import LABEL_VALUES

BARK, PROP, CAR_PAINT, GLASS, WATER = range(1, 6)
LAMP_LIGHT = 255  # the shader takes any number past the others as the last

_FINISHES = (
    ("trees", 1.0, 0.0),
    ("object", 1.0, 0.0),
    ("object", 0.22, 0.0),
    ("object", 0.05, 0.0),
    ("water", 0.08, 0.0),
    ("object", 1.0, 6.0),
)
FINISH_COUNT = len(_FINISHES)
_GROUND_LABELS = {"asphalt": "road", "grass": "grass", "gravel": "ground", "water": "water"}
_ROUGHNESS = {"asphalt": 0.74, "water": 0.08, "zinc": 0.5, "slate": 0.62}
# Cities of the first release have no finishes, but each kind of thing has its own range of sight.
_BY_RANGE = {(0, 150): BARK, (0, 90): PROP, (90, 380): PROP, (0, 260): PROP, (0, 900): PROP}


def finish_table(on_ground: bool) -> NDArray[np.float32]:
    """`u_finishes` of `shaders/city/solid.vert`, for the ground or for what stands on it."""
    layers = [
        (
            _GROUND_LABELS.get(name, "pavement") if on_ground else "building",
            _ROUGHNESS.get(name, 1.0),
            0.0,
        )
        for name in MATERIAL_METRES
    ]
    rows = [*layers, ("grass", 1.0, 0.0), *_FINISHES]
    return np.array([(LABEL_VALUES[label], *rest) for label, *rest in rows], np.float32)


def without_bark(solids: Geometry) -> NDArray[np.bool_]:
    """Which items are not the plain trunks, for which trees with branches have no use."""
    if not len(solids.triangles):
        return np.zeros(len(solids.tops), bool)
    corners = solids.triangles[solids.starts[:-1].clip(max=len(solids.triangles) - 1), 0]
    return np.asarray(solids.vertices["normal"][corners, 3] != BARK)


def with_finishes(solids: Geometry) -> Geometry:
    """As it is, unless it is of the first release."""
    given = solids.vertices["normal"][:, 3]
    if not np.isin(given, (0, LAMP_LIGHT)).all():
        return solids
    vertices = solids.vertices.copy()
    for distances, finish in _BY_RANGE.items():
        items = (solids.ranges == distances).all(axis=1)
        corners = solids.triangles[np.repeat(items, np.diff(solids.starts))]
        vertices["normal"][corners, 3] = np.maximum(given[corners], finish)
    return replace(solids, vertices=vertices)
