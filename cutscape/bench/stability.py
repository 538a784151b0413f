"""Measures of how a landscape holds up as the camera moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from engine import Gpu, Pose, render_frames
from engine.scene.lights import LUMA
from scenes.landscape import LandscapeScene
from synthesis import detail_map
from synthesis.guided import STANDARD_LABELS

_SMALLEST_AREA = 0.02  # of the frame; a label's detail is not judged on less
_RIM_PIXELS = 8  # left out along borders, where the outline is the photo's and not the proxy's
_WARP_STRIDE = 3
_POP_LEVELS = 8
_FOLIAGE_PIXELS = 2  # round a tree, which the blur spreads it over
_TREES, _WATER = (list(STANDARD_LABELS).index(name) for name in ("trees", "water"))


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


def _detail(frame: NDArray[Any]) -> NDArray[Any]:
    luma = frame @ LUMA
    return np.asarray(ndimage.gaussian_filter(luma, 1) - ndimage.gaussian_filter(luma, 6))


def likeness(a: NDArray[Any], b: NDArray[Any]) -> float:
    """The correlation of their detail: luminance blurred by 1 pixel, less that blurred by 6."""
    return float(np.corrcoef(_detail(a).ravel(), _detail(b).ravel())[0, 1])


def through_wider_lens(wide: NDArray[np.uint8], long: NDArray[np.uint8], times: int) -> float:
    """The likeness of a frame with `times` the focal length, shrunk, to the middle of the other."""
    small = np.asarray(Image.fromarray(long).reduce(times))
    top, left = ((a - b) // 2 for a, b in zip(wide.shape[:2], small.shape[:2], strict=True))
    return likeness(wide[top : top + small.shape[0], left : left + small.shape[1]], small)


def _seen_before(old: Pose, new: Pose, depth: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """For each pixel: its row and column in the old view, and its depth there over its own."""
    height, width = depth.shape
    y, x = np.indices(depth.shape)
    focal = [height / 2 / math.tan(math.radians(pose.field_of_view) / 2) for pose in (old, new)]
    seen = np.dstack(
        [(x + 0.5 - width / 2) / focal[1], (height / 2 - y - 0.5) / focal[1], 1 + 0 * x]
    )
    shift = np.subtract(new.position, old.position) / depth[..., None]
    right, up, forward = np.moveaxis(
        (seen @ np.array(new.axes()) + shift) @ np.array(old.axes()).T, -1, 0
    )
    forward = np.maximum(forward, 1e-9)
    return (
        height / 2 - focal[0] * up / forward - 0.5,
        focal[0] * right / forward + width / 2 - 0.5,
        forward,
    )


def _warped(image: NDArray[Any], at: tuple[NDArray[Any], ...], order: int = 1) -> NDArray[Any]:
    """NaN outside it."""
    channels = np.moveaxis(np.atleast_3d(image), 2, 0)
    return np.dstack(
        [ndimage.map_coordinates(c, at[:2], float, order, cval=np.nan) for c in channels]
    )


def warped_difference(
    before: NDArray[np.uint8], old: Pose, after: NDArray[np.uint8], new: Pose, depth: NDArray[Any]
) -> float:
    """Mean absolute difference between a frame and the one before, warped by the true `depth`."""
    every = np.s_[::_WARP_STRIDE, ::_WARP_STRIDE]
    at = tuple(axis[every] for axis in _seen_before(old, new, depth))
    return float(np.nanmean(np.abs(_warped(before, at) - after[every])))


@dataclass(frozen=True, eq=False)
class Shot:
    """A frame with its passes."""

    pose: Pose
    picture: NDArray[Any]
    labels: NDArray[np.uint8]
    depth: NDArray[np.float32]


def _compared(old: Shot, new: Shot) -> tuple[NDArray[Any], NDArray[np.bool_], NDArray[np.bool_]]:
    """The warped frame's error in luminance, the land that both see, and the trees in either."""
    land = np.isfinite(new.depth) & (new.labels != _WATER)
    at = _seen_before(old.pose, new.pose, np.where(np.isfinite(new.depth), new.depth, 1e9))
    error = _warped(old.picture @ LUMA, at)[..., 0] - new.picture @ LUMA
    with np.errstate(invalid="ignore"):
        hidden = _warped(np.minimum(old.depth, 1e9), at, 0)[..., 0] < 0.95 * at[2] * new.depth
    both = land & np.isfinite(ndimage.gaussian_filter(error, 1)) & ~hidden
    return error, both, (new.labels == _TREES) | (_warped(old.labels, at, 0)[..., 0] == _TREES)


def popping(old: Shot, new: Shot) -> NDArray[np.int64]:
    """`(2, 2)`: for land clear of foliage and for foliage, the pixels that pop and all of them.

    A pixel counts if both frames see it. It pops if its luminance differs by over 8 levels, once
    the old frame is warped by the depth pass and both are blurred by 1 pixel.
    """
    error, both, trees = _compared(old, new)
    pops = np.abs(ndimage.gaussian_filter(error, 1)) > _POP_LEVELS
    foliage = ndimage.maximum_filter(trees, 2 * _FOLIAGE_PIXELS + 1)
    return np.array(
        [((pops & zone).sum(), zone.sum()) for zone in (both & ~foliage, both & foliage)]
    )


def drift(old: Shot, new: Shot) -> float:
    """PSNR between two frames, over the land that both see, once the old is warped by depth."""
    error, both, _ = _compared(old, new)
    return psnr(error[both], 0 * error[both]) if both.any() else math.nan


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
