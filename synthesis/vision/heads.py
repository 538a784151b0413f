"""The small heads on the backbone's features, in NumPy. `cutscape/training/` trains them."""

import functools
import hashlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.special import softmax
from threadpoolctl import threadpool_limits

from synthesis.vision.classical import patch_statistics
from synthesis.vision.dinov2 import PATCH, standardized

_Floats = NDArray[np.float32]
WEIGHTS = Path(__file__).parent / "weights"
# In the order of the CMP Facade Database's labels.
PARTS = (
    *("background", "wall", "window", "door", "cornice", "sill"),
    *("balcony", "blind", "ornament", "moulding", "pillar", "shop"),
)
STREET = ("building", "sky", "ground", "plant", "vehicle", "person", "pole", "land")
LANDSCAPE = ("sky", "rock", "trees", "grass", "water", "ground", "snow")
STEP = 2  # pixels a side of a cell of `facade_parts`


@functools.cache
def _weights(head: str) -> dict[str, _Floats]:
    with np.load(WEIGHTS / f"{head}.npz") as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


@functools.cache
def weights_digest() -> str:
    """For cache keys, which cover only code."""
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(WEIGHTS.glob("*.npz"))))).hexdigest()


def resized(chances: _Floats, shape: tuple[int, ...]) -> _Floats:
    """`(*shape, N)` of `(rows, columns, N)`."""
    size, planes = (shape[1], shape[0]), map(Image.fromarray, np.moveaxis(chances, 2, 0))
    return np.dstack([np.asarray(one.resize(size, Image.Resampling.BILINEAR)) for one in planes])


def with_colours(features: NDArray[np.floating], picture: NDArray[np.uint8]) -> _Floats:
    """With each patch's mean colour and its darkest channel, of which the backbone keeps little."""
    colours = standardized(np.asarray(Image.fromarray(picture).reduce(PATCH)))
    more = np.dstack([colours, colours.min(axis=2)])
    return np.concatenate([features, 4 * more], axis=2, dtype=np.float32)


def classify(head: str, picture: NDArray[np.uint8], features: _Floats | None) -> _Floats:
    """`(rows, columns, classes)`: each patch's chances, for the head `street` or `landscape`.

    With no `features` of the backbone's, a perceptron judges by colour, texture and height.
    """
    weights = _weights(head)
    if features is None:
        hidden = np.einsum("yxf,fh->yxh", patch_statistics(picture), weights["plain_first"])
        hidden = np.maximum(hidden + weights["plain_first_bias"], 0)
        scores = np.einsum("yxh,hc->yxc", hidden, weights["plain_last"]) + weights["plain_bias"]
    else:
        scores = np.einsum("yxf,cf->yxc", with_colours(features, picture), weights["matrix"])
        scores += weights["bias"]
    return np.asarray(softmax(scores, axis=2))


def facade_parts(features: _Floats, picture: NDArray[np.uint8]) -> _Floats:
    """`(H / STEP, W / STEP, PARTS)` chances. It mirrors `cutscape.training.network.PartsHead`."""
    weights = _weights("parts")

    def layer(name: str, x: _Floats, spread: int = 1) -> _Floats:
        return _convolve(x, weights[f"{name}.weight"], spread) + weights[f"{name}.bias"]

    def relu(x: _Floats) -> _Floats:
        return np.maximum(x, 0)

    with threadpool_limits(1, "blas"):
        x = layer("reduce", features)
        for number in range(2):
            x = x + layer(f"mix{number}", relu(layer(f"context{number}", relu(x))))
        coarse = _unfolded(layer("spread", relu(x)), PATCH // STEP)
        rows, columns = coarse.shape[:2]
        pixels = standardized(picture).reshape(rows, STEP, columns, STEP, 3)
        edges = relu(layer("edges", pixels.transpose(0, 2, 4, 1, 3).reshape(rows, columns, -1)))
        x = relu(layer("join", np.dstack([coarse, edges])))
        x = x + relu(layer("wide", x, 3))
        x = x + relu(layer("fine", x))
        return np.asarray(softmax(layer("scores", np.dstack([x, coarse])), axis=2))


def _convolve(x: _Floats, kernel: _Floats, spread: int) -> _Floats:
    """`kernel` is `(out, in, side, side)`. The edges are padded with zeros."""
    side, (rows, columns) = kernel.shape[2], x.shape[:2]
    padded = np.pad(x, [(side // 2 * spread,) * 2] * 2 + [(0, 0)])
    flat, total = padded.reshape(-1, x.shape[2]), np.zeros((rows, columns, len(kernel)), np.float32)
    for down, across in np.ndindex(side, side):
        part = (flat @ kernel[:, :, down, across].T.copy()).reshape(*padded.shape[:2], -1)
        total += part[down * spread :, across * spread :][:rows, :columns]
    return total


def _unfolded(x: _Floats, side: int) -> _Floats:
    """A pixel shuffle: each cell's channels become `side` by `side` cells."""
    rows, columns = x.shape[:2]
    cells = x.reshape(rows, columns, -1, side, side).transpose(0, 3, 1, 4, 2)
    return cells.reshape(rows * side, columns * side, -1)
