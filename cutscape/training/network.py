"""The head that finds a facade's parts, and its training. Only this needs PyTorch."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn
from torch.nn import functional

from synthesis.vision.dinov2 import FEATURES, PATCH, standardized
from synthesis.vision.heads import PARTS, STEP

Example = tuple[NDArray[np.uint8], NDArray[np.float16], NDArray[np.uint8]]  # with features, labels
_WIDTH, _COARSE, _FINE = 128, 16, 32  # channels
_CROP, _BATCH = 14, 6  # patches a side; crops
_RATE, _DECAY, _DROPOUT = 3e-3, 0.08, 0.25
_WINDOW = PARTS.index("window")


class PartsHead(nn.Module):
    """Patches say what is there, and the picture's own pixels place its edges."""

    def __init__(self) -> None:
        super().__init__()
        self.reduce = nn.Conv2d(FEATURES, _WIDTH, 1)
        self.context0, self.context1 = (nn.Conv2d(_WIDTH, _WIDTH, 3, padding=1) for _ in range(2))
        self.mix0, self.mix1 = (nn.Conv2d(_WIDTH, _WIDTH, 1) for _ in range(2))
        self.spread = nn.Conv2d(_WIDTH, _COARSE * (PATCH // STEP) ** 2, 1)
        self.edges = nn.Conv2d(3 * STEP**2, _COARSE, 3, padding=1)
        self.join = nn.Conv2d(2 * _COARSE, _FINE, 3, padding=1)
        self.wide = nn.Conv2d(_FINE, _FINE, 3, padding=3, dilation=3)
        self.fine = nn.Conv2d(_FINE, _FINE, 3, padding=1)
        self.scores = nn.Conv2d(_FINE + _COARSE, len(PARTS), 1)

    def forward(self, features: Any, pixels: Any) -> Any:
        x = self.reduce(features)
        for context, mix in ((self.context0, self.mix0), (self.context1, self.mix1)):
            x = x + functional.dropout2d(mix(context(x.relu()).relu()), 0.15, self.training)
        coarse = functional.pixel_shuffle(self.spread(x.relu()), PATCH // STEP)
        edges = self.edges(functional.pixel_unshuffle(pixels, STEP)).relu()
        x = self.join(torch.cat([coarse, edges], 1)).relu()
        x = x + self.wide(x).relu()
        x = x + self.fine(x).relu()
        return self.scores(torch.cat([x, coarse], 1))


def _crop(example: Example, rng: np.random.Generator) -> tuple[NDArray[Any], ...]:
    picture, features, labels = example
    row, column = (int(rng.integers(-2, side - _CROP + 3)) for side in features.shape[:2])
    row, column = np.clip((row, column), 0, np.subtract(features.shape[:2], _CROP))
    area = np.s_[PATCH * row : PATCH * (row + _CROP), PATCH * column : PATCH * (column + _CROP)]
    kept = (rng.random(FEATURES) > _DROPOUT) / np.float32(1 - _DROPOUT)
    gain, shift = np.exp(rng.normal(0, 0.25) + rng.normal(0, 0.08, 3)), rng.normal(0, 0.3)
    return (
        features[row : row + _CROP, column : column + _CROP].astype(np.float32) * kept,
        (standardized(picture[area]) * gain + shift).astype(np.float32),
        labels[area][::STEP, ::STEP].astype(np.int64),
    )


def train_parts(
    examples: Sequence[Example], steps: int, progress: Callable[[str, int, int], object]
) -> dict[str, NDArray[Any]]:
    """By cross entropy, and the windows' soft intersection over union."""
    torch.manual_seed(0)
    rng, head = np.random.default_rng(0), PartsHead().to(memory_format=torch.channels_last)
    examples = [one for one in examples if min(one[1].shape[:2]) >= _CROP]
    optimizer = torch.optim.AdamW(head.parameters(), _RATE, weight_decay=_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, _RATE, steps, pct_start=0.08)
    for step in range(steps):
        progress("Training the head for facades", step, steps)
        crops = [_crop(examples[n], rng) for n in rng.integers(len(examples), size=_BATCH)]
        features, pixels, labels = (torch.from_numpy(np.stack(x)) for x in zip(*crops, strict=True))
        with torch.autocast("cpu", torch.bfloat16):
            scores = head(features.permute(0, 3, 1, 2), pixels.permute(0, 3, 1, 2))
        logs = scores.permute(0, 2, 3, 1).float().log_softmax(3).flatten(0, 2)
        found, true = logs[:, _WINDOW].exp(), labels.flatten() == _WINDOW
        both = (found * true).sum()
        overlap = both / (found.sum() + true.sum() - both + 1)
        optimizer.zero_grad()
        (functional.nll_loss(logs, labels.flatten()) + 1.2 * (1 - overlap)).backward()
        nn.utils.clip_grad_norm_(head.parameters(), 1.0)
        optimizer.step()
        schedule.step()
    return {name: value.contiguous().numpy() for name, value in head.state_dict().items()}
