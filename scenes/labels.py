"""The values of the labels pass, and the colours that they are written in."""

import numpy as np

from synthesis.guided import STANDARD_LABELS

_COLOURS = {
    **STANDARD_LABELS,
    "object": (255, 0, 255),
    "building": (200, 0, 0),
    "road": (64, 64, 64),
    "pavement": (160, 160, 160),
}
LABEL_VALUES = {name: value for value, name in enumerate(_COLOURS)}
LABEL_COLOURS = np.array(list(_COLOURS.values()), np.uint8)
