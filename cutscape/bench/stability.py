"""Measures of how a landscape holds up as the camera moves."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine import Gpu, Pose, render_frames
from scenes.landscape import LandscapeScene
from synthesis import detail_map
from synthesis.guided import STANDARD_LABELS

_SMALLEST_AREA = 0.02  # of the frame; a label's detail is not judged on less
_RIM_PIXELS = 8  # left out along borders, where the outline is the photo's and not the proxy's
_WARP_STRIDE = 3


def psnr(a: NDArray[Any], b: NDArray[Any]) -> float:
    """In decibels; 99 for identical pictures."""
    return 10 * math.log10(
        255**2 / max(float(np.square(a.astype(float) - b).mean()), 255**2 / 10**9.9)
    )


def detail_by_label(frame: NDArray[np.uint8], labels: NDArray[np.uint8]) -> dict[str, float]:
    side = 2 * _RIM_PIXELS + 1
    inner = ndimage.minimum_filter(labels, side) == ndimage.maximum_filter(labels, side)
    areas = np.bincount(labels[inner], minlength=len(STANDARD_LABELS))
    totals = np.bincount(labels[inner], detail_map(frame)[inner], len(STANDARD_LABELS))
    return {
        name: float(total / area)
        for name, total, area in zip(STANDARD_LABELS, totals, areas, strict=True)
        if area > _SMALLEST_AREA * labels.size
    }


def warped_difference(
    before: NDArray[np.uint8], old: Pose, after: NDArray[np.uint8], new: Pose, depth: NDArray[Any]
) -> float:
    """Mean absolute difference between a frame and the one before, warped by the true `depth`."""
    height, width = depth.shape
    y, x = np.mgrid[0:height:_WARP_STRIDE, 0:width:_WARP_STRIDE]
    focal = [height / 2 / math.tan(math.radians(pose.field_of_view) / 2) for pose in (old, new)]
    seen = np.stack(
        [(x + 0.5 - width / 2) / focal[1], (height / 2 - y - 0.5) / focal[1], 1 + 0 * x], axis=-1
    )
    shift = np.subtract(new.position, old.position) / depth[y, x, None]
    right, up, forward = np.moveaxis(
        (seen @ np.array(new.axes()) + shift) @ np.array(old.axes()).T, -1, 0
    )
    u, v = focal[0] * right / forward + width / 2 - 0.5, height / 2 - focal[0] * up / forward - 0.5
    inside = (forward > 0) & (u >= 0) & (u <= width - 1) & (v >= 0) & (v <= height - 1)
    warped = [
        ndimage.map_coordinates(before[..., c], [v[inside], u[inside]], float, order=1)
        for c in range(3)
    ]
    return float(np.abs(np.stack(warped, axis=-1) - after[y, x][inside]).mean())


def follow(
    gpu: Gpu,
    scene: LandscapeScene,
    poses: Sequence[Pose],
    size: tuple[int, int],
    afresh: bool = False,
) -> tuple[dict[str, float], list[float]]:
    """Each label's lowest detail over its first, and each frame's difference from the last."""
    scene.forget()
    first: dict[str, float] = {}
    lowest: dict[str, float] = {}
    pops, last = [], None
    for pose, target in zip(poses, render_frames(gpu, scene, poses, size), strict=True):
        frame = target.read()
        labels, depth = scene.proxy_layers(pose)
        for name, detail in detail_by_label(frame, labels).items():
            lowest[name] = min(lowest.get(name, 1), detail / first.setdefault(name, detail))
        if last:
            pops.append(warped_difference(*last, frame, pose, depth))
        last = frame, pose
        if afresh:
            scene.forget()
    return lowest, pops
