"""Both landscape methods on real camera moves: likeness, popping and frame time."""

import statistics
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from cutscape.bench.figure import Figure, Options
from cutscape.bench.stability import Shot, drift, likeness, popping, through_wider_lens
from engine import CameraPath, FrameTimes, Gpu, Pose, render_frames
from scenes import read_camera_path
from scenes.landscape import LandscapeScene, LandscapeStyle, make_place
from scenes.landscape.method import METHODS

Scenes = Mapping[str, LandscapeScene]  # by method
_SIZE, _SMALL = (1280, 720), (640, 360)
_FRAME_RATE = 24
_BUILT_IN = ("crane", "truck", "skim")
_PAIRS, _TIMED_FRAMES = 12, 40  # spread along each move
_SUPERSAMPLING = 3
_LEAST_PIXELS = 2000  # in all, for a share to be given
_LENSES = (24, 96), (35, 280)  # millimetres


def moves_in(folder: Path | None) -> dict[str, dict[str, CameraPath]]:
    """By place, and then by name."""
    if folder is None:
        paths = make_place("lake").paths
        return {"lake": {name: paths[name] for name in _BUILT_IN}}
    found: dict[str, dict[str, CameraPath]] = {}
    for file in sorted(folder.glob("*.*.toml")):
        place, _, name = file.stem.partition(".")
        found.setdefault(place, {})[name] = read_camera_path(file)
    return found


def measure_moves(gpu: Gpu, style: LandscapeStyle, options: Options) -> Iterator[Figure]:
    for place, moves in moves_in(options.moves).items():
        with ExitStack() as stack:
            proxy, scenes = make_place(place), {}
            for method in METHODS:
                scenes[method] = LandscapeScene(gpu, proxy, style, method=method)
                stack.callback(scenes[method].release)
            yield from _continuity(gpu, scenes, place)
            for name, path in list(moves.items())[: 1 if options.quick else None]:
                options.progress(f"Along {place}.{name}")
                poses = path.spread(max(round(path.duration * _FRAME_RATE), 1) + 1)
                poses = poses[:3] if options.quick else poses
                yield from _popping(gpu, scenes, poses, f"{place}.{name}")
                yield from _drift(gpu, scenes, poses, f"{place}.{name}")
                yield _frame_time(gpu, scenes, poses, f"{place}.{name}")


def _last(
    gpu: Gpu, scene: LandscapeScene, poses: list[Pose], size: tuple[int, int]
) -> NDArray[np.uint8]:
    return [target.read() for target in render_frames(gpu, scene, poses, size)][-1]


def _continuity(gpu: Gpu, scenes: Scenes, place: str) -> Iterator[Figure]:
    ways, lenses = {}, {}
    for method, scene in scenes.items():
        end = scene.paths["still"].at(0)
        (x, y, z), arrivals = end.position, []
        for side in (-1, 1):
            start = replace(end, position=(x + 50 * side, y - 30, z + 2), yaw=end.yaw + 35 * side)
            scene.forget()
            arrivals.append(_last(gpu, scene, CameraPath([0, 1], [start, end]).spread(12), _SMALL))
        ways[method], end = likeness(*arrivals), replace(end, pitch=end.pitch + 4)
        lenses[method] = min(
            through_wider_lens(
                _last(gpu, scene, [end.with_focal_length(wide)], _SIZE),
                _last(gpu, scene, [end.with_focal_length(long)], _SIZE),
                long // wide,
            )
            for wide, long in _LENSES
        )
    for name, found, least in (("by two ways", ways, 0.9), ("across lenses", lenses, 0.8)):
        beside = f"frames: {found['frames']:.2f}"
        yield Figure(f"{place}: likeness {name}", found["anchored"], "", beside, at_least=least)


def _popping(gpu: Gpu, scenes: Scenes, poses: list[Pose], title: str) -> Iterator[Figure]:
    """The control is the anchored scene, supersampled."""
    firsts = np.unique(np.linspace(0, len(poses) - 2, _PAIRS).astype(int)).tolist()
    counts = {name: np.zeros((2, 2)) for name in (*scenes, "control")}
    large = _SMALL[0] * _SUPERSAMPLING, _SMALL[1] * _SUPERSAMPLING
    for method, scene in scenes.items():
        for first in firsts:
            # The frames method needs a few frames to settle into a move.
            run = poses[max(first - 3 * (method == "frames"), 0) : first + 2]
            frames = zip(run, render_frames(gpu, scene, run, _SMALL), strict=True)
            pair = [Shot(pose, target.read(), *scene.layers()) for pose, target in frames][-2:]
            counts[method] += popping(*pair)
            if method == "anchored":
                smooth = (Image.fromarray(_last(gpu, scene, [one.pose], large)) for one in pair)
                pictures = (np.asarray(picture.reduce(_SUPERSAMPLING)) for picture in smooth)
                counts["control"] += popping(
                    *(replace(a, picture=b) for a, b in zip(pair, pictures, strict=True))
                )
    for zone, name in enumerate(("clear of foliage", "among trees")):
        share = {
            key: 100 * found[zone, 0] / max(found[zone, 1], 1) for key, found in counts.items()
        }
        if counts["anchored"][zone, 1] >= _LEAST_PIXELS:
            beside = f"frames: {share['frames']:.2f}; supersampled: {share['control']:.2f}"
            most = 1 + zone * round(share["control"], 2)
            yield Figure(f"{title}: popping {name}", share["anchored"], "%", beside, at_most=most)


def _drift(gpu: Gpu, scenes: Scenes, poses: list[Pose], title: str) -> Iterator[Figure]:
    """Over half a second from the middle of the move."""
    run, found = poses[len(poses) // 2 :][: _FRAME_RATE // 2 + 1], {}
    for method, scene in scenes.items():
        frames = zip(run, render_frames(gpu, scene, run, _SMALL), strict=True)
        ends = [Shot(p, t.read(), *scene.layers()) for p, t in frames if p in (run[0], run[-1])]
        found[method] = drift(ends[0], ends[-1])
    if np.isfinite(found["anchored"]):
        beside = f"frames: {found['frames']:.1f} dB"
        yield Figure(f"{title}: PSNR across half a second", found["anchored"], "dB", beside)


def _frame_time(gpu: Gpu, scenes: Scenes, poses: list[Pose], title: str) -> Figure:
    """In turns, over runs of consecutive frames whose first is left out."""
    times: dict[str, list[float]] = {method: [] for method in scenes}
    for part in np.array_split(
        np.arange(len(poses)), max(min(len(poses) // 6, _TIMED_FRAMES // 5), 1)
    ):
        for method, scene in scenes.items():
            run = FrameTimes()
            with closing(
                render_frames(gpu, scene, [poses[n] for n in part[:6]], _SIZE, run)
            ) as frames:
                list(frames)
            times[method] += run.milliseconds[1:]
    anchored, frames_ms = (statistics.median(times[method]) for method in METHODS)
    beside = f"{anchored:.0f} ms against {frames_ms:.0f} ms"
    return Figure(
        f"{title}: frame time over frames'",
        anchored / frames_ms,
        "x",
        beside,
        at_most=1.5,
        timed=True,
    )
