"""A small network that learns, from one picture's own cells, what its joints look like."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from synthesis.textons.gabor import Floats

_HIDDEN = 24
_STEPS = 200
_BATCH = 128  # of each class
_RATE, _DECAY = 0.01, 1e-3


def learn(features: Floats, yes: NDArray[np.bool_], no: NDArray[np.bool_]) -> Floats:
    """`(H, W)` log odds that a pixel of `(F, H, W)` features is like `yes` rather than `no`."""
    rng = np.random.default_rng(0)
    flat = features.reshape(len(features), -1)
    picks = [rng.choice(np.flatnonzero(mask), (_STEPS, _BATCH)) for mask in (yes, no)]
    pixels, batches = np.unique(np.concatenate(picks, axis=1), return_inverse=True)
    samples = np.ascontiguousarray(flat[:, pixels].T)
    truth = np.repeat(np.array([1, 0], np.float32), _BATCH)
    weights = [
        rng.standard_normal((len(flat), _HIDDEN), np.float32) * len(flat) ** -0.5,
        np.zeros(_HIDDEN, np.float32),
        rng.standard_normal(_HIDDEN, np.float32) * 0.1,
        np.zeros(1, np.float32),
    ]
    first, first_bias, second, second_bias = weights
    means, squares = ([np.zeros_like(weight) for weight in weights] for _ in range(2))
    for step, batch in enumerate(batches.reshape(_STEPS, -1)):  # Adam
        seen = samples[batch]
        hidden = np.maximum(seen @ first + first_bias, 0)
        error = (expit((hidden * second).sum(axis=1) + second_bias) - truth) / len(truth)
        back = error[:, None] * second * (hidden > 0)
        slopes = seen.T @ back, back.sum(axis=0), (error[:, None] * hidden).sum(axis=0), error.sum()
        for weight, slope, mean, square in zip(weights, slopes, means, squares, strict=True):
            slope = slope + _DECAY * weight
            mean += 0.1 * (slope - mean)
            square += max(0.01, 1 / (step + 1)) * (slope**2 - square)
            weight -= _RATE * min(1, 2 - 2 * step / _STEPS) * mean / (np.sqrt(square) + 1e-8)
    hidden = np.maximum(first.T @ flat + first_bias[:, None], 0)
    return (np.einsum("h,hn->n", second, hidden) + second_bias).reshape(features.shape[1:])
