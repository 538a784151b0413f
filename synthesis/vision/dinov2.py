"""DINOv2 ViT-S/14 (Oquab et al. 2023) on the CPU in NumPy: a photo in, a grid of features out."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from threadpoolctl import threadpool_limits

from synthesis.core.threads import map_threads

_Floats = NDArray[np.float32]
PATCH = 14  # pixels a side of a token
_WIDTH, _HEADS, _BLOCKS = 384, 6, 12
_KEPT_BLOCKS = (5, 8, 11)  # the early one places edges, and the last knows what things are
FEATURES = _WIDTH * len(_KEPT_BLOCKS)
_MEAN, _DEVIATION = np.array([(123.675, 116.28, 103.53), (58.395, 57.12, 57.375)], np.float32)
_ROWS = 256  # tokens in one task: its attention stays in the cache, and threads do not matter


def fitted(rgb: NDArray[np.uint8], tokens: int) -> NDArray[np.uint8]:
    """Resized to about that many whole patches."""
    zoom = math.sqrt(tokens / (rgb.shape[0] * rgb.shape[1]))
    rows, columns = (min(max(round(side * zoom), 2), tokens // 2) for side in rgb.shape[:2])
    size = PATCH * columns, PATCH * rows
    return np.asarray(Image.fromarray(rgb).resize(size, Image.Resampling.BICUBIC, reducing_gap=3))


def standardized(rgb: NDArray[np.uint8]) -> _Floats:
    return np.asarray((rgb - _MEAN) / _DEVIATION)


def _normalized(x: _Floats) -> _Floats:
    x = x - x.mean(axis=-1, keepdims=True)
    x /= np.sqrt(np.einsum("nc,nc->n", x, x) / x.shape[1] + 1e-6)[:, None]
    return x


def _gelu(x: _Floats) -> _Floats:
    """By the tanh form, which is within 0.0005 of the model's."""
    inner = x * x
    inner *= 0.0356774
    inner += 0.7978846
    inner *= x
    np.tanh(inner, out=inner)
    inner += 1
    inner *= x
    inner *= 0.5
    return inner


class Dinov2:
    """`weights` have the names of `facebook/dinov2-small`. A missing one is a `KeyError`."""

    def __init__(self, weights: Mapping[str, _Floats]) -> None:
        def linear(name: str, norm: str = "", gain: _Floats | float = 1.0) -> tuple[_Floats, ...]:
            """With the norm before it and the gain after it folded in."""
            matrix, bias = weights[f"{name}.weight"], weights[f"{name}.bias"]
            matrix = matrix.reshape(len(bias), -1)
            if norm:
                bias = bias + matrix @ weights[f"{norm}.bias"]
                matrix = matrix * weights[f"{norm}.weight"]
            return matrix.T * gain, bias * gain

        def block(name: str) -> list[tuple[_Floats, ...]]:
            gains = {"query": (_WIDTH // _HEADS) ** -0.5, "key": 1.0, "value": 1.0}
            parts = [
                linear(f"{name}.attention.attention.{part}", f"{name}.norm1", gain)
                for part, gain in gains.items()
            ]
            first, second = (weights[f"{name}.layer_scale{n}.lambda1"] for n in (1, 2))
            return [
                tuple(np.hstack(same) for same in zip(*parts, strict=True)),
                linear(f"{name}.attention.output.dense", gain=first),
                linear(f"{name}.mlp.fc1", f"{name}.norm2"),
                linear(f"{name}.mlp.fc2", gain=second),
            ]

        self._patches = linear("embeddings.patch_embeddings.projection")
        places = weights["embeddings.position_embeddings"].reshape(-1, _WIDTH)
        self._first = weights["embeddings.cls_token"].ravel() + places[0]
        side = math.isqrt(len(places))
        self._places = places[1:].reshape(side, side, _WIDTH)
        self._blocks = [block(f"encoder.layer.{number}") for number in range(_BLOCKS)]

    def features(self, picture: NDArray[np.uint8]) -> _Floats:
        """`(rows, columns, FEATURES)` of a picture that is `fitted`."""
        rows, columns = picture.shape[0] // PATCH, picture.shape[1] // PATCH
        patches = standardized(picture).reshape(rows, PATCH, columns, PATCH, 3)
        patches = patches.transpose(0, 2, 4, 1, 3).reshape(rows * columns, -1)
        kept = []
        with threadpool_limits(1, "blas"):
            x = patches @ self._patches[0] + self._patches[1] + self._places_for(rows, columns)
            x = np.vstack([self._first, x])
            for number, block in enumerate(self._blocks):
                _transform(x, block)
                kept += [_normalized(x[1:])] if number in _KEPT_BLOCKS else []
        return np.hstack(kept).reshape(rows, columns, FEATURES)

    def _places_for(self, rows: int, columns: int) -> _Floats:
        down, across = (_bicubic(len(self._places), count) for count in (rows, columns))
        tall = np.tensordot(down, self._places, 1)
        return np.asarray(across @ tall).reshape(-1, _WIDTH)


def _bicubic(before: int, after: int) -> _Floats:
    """`(after, before)` weights, with the kernel that the model was trained with."""
    at = (np.arange(after) + 0.5) * before / after - 0.5
    taps = np.floor(at).astype(int)[:, None] + np.arange(-1, 3)
    t = np.abs(taps - at[:, None])
    shares = np.where(t <= 1, (1.25 * t - 2.25) * t * t + 1, -0.75 * (t - 1) * (t - 2) ** 2)
    matrix = np.zeros((after, before), np.float32)
    np.add.at(matrix, (np.arange(after)[:, None], taps.clip(0, before - 1)), shares)
    return matrix


def _transform(x: _Floats, block: list[tuple[_Floats, ...]]) -> None:
    """One block of the transformer, in place."""
    (project, project_bias), (mix, mix_bias), (widen, widen_bias), (narrow, narrow_bias) = block
    heads = np.empty((3, _HEADS, len(x), _WIDTH // _HEADS), np.float32)
    parts = [slice(start, start + _ROWS) for start in range(0, len(x), _ROWS)]

    def split(part: slice) -> None:
        every = _normalized(x[part]) @ project + project_bias
        heads[:, :, part] = every.reshape(len(every), 3, _HEADS, -1).transpose(1, 2, 0, 3)

    def attend(part: slice) -> None:
        gathered = []
        for queries, keys, values in zip(*heads, strict=True):
            scores = queries[part] @ keys.T
            scores -= scores.max(axis=1, keepdims=True)
            np.exp(np.maximum(scores, -30, out=scores), out=scores)  # denormals are slow
            gathered.append(scores @ values / scores.sum(axis=1, keepdims=True))
        x[part] += np.hstack(gathered) @ mix + mix_bias
        x[part] += _gelu(_normalized(x[part]) @ widen + widen_bias) @ narrow + narrow_bias

    for step in (split, attend):
        list(map_threads(step, parts))
