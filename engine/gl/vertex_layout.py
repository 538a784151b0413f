"""From a structured array's fields to a program's vertex attributes."""

import math
from typing import Any

import moderngl
import numpy as np

_FORMATS = {"float32": "f4", "uint8": "f1", "int32": "i4"}


def attributes(
    program: moderngl.Program, buffer: moderngl.Buffer, dtype: np.dtype[Any], step: str = ""
) -> list[tuple[Any, ...]]:
    """A vertex array's content: the field `name` feeds `in_name`. `step` is "/i" for instances."""
    layout, names = [], []
    for field in dtype.names or ():
        if program.get(f"in_{field}", None) is None:
            layout.append(f"{dtype[field].itemsize}x")
        else:
            layout.append(f"{math.prod(dtype[field].shape)}{_FORMATS[dtype[field].base.name]}")
            names.append(f"in_{field}")
    return [(buffer, " ".join(layout) + step, *names)] if names else []
