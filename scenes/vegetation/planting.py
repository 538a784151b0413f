"""Rows of a `Wood`, from what is to stand where."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.vegetation.culling import COLUMNS
from scenes.vegetation.library import tree_library

NO_TREES = np.zeros((0, COLUMNS), np.float32)


def tree_rows(
    feet: NDArray[Any],
    height: NDArray[Any],
    radii: NDArray[Any],
    number: NDArray[Any],
    dice: NDArray[Any],
    colours: NDArray[Any],
) -> NDArray[np.float32]:
    """`dice` is two numbers from 0 to 1 for each. `colours` are the means of their cards."""
    leaves = colours / tree_library().mean_light[number, None]
    turn, rank = 2 * np.pi * dice[:, 0], dice[:, 1]
    columns = feet, height, radii, number, turn, rank, leaves, np.ones(len(feet))
    return np.column_stack(columns).astype(np.float32)
