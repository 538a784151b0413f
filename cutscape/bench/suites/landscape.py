"""The landscape by both methods: frames, how well it holds still, and its memory over time."""

import statistics
from collections.abc import Iterator

import numpy as np

from cutscape.bench.figure import Chart, Figure, Finding, Options, Pictures
from cutscape.bench.frames import frame_figures, ledger_chart, medians, pass_charts
from cutscape.bench.moves import measure_moves
from cutscape.bench.stability import follow, psnr
from cutscape.output.report import rss_bytes
from engine import FrameTimes, Gpu, Pose, render_frames
from scenes.landscape import LandscapeScene, load_style, make_place, style_names

_SIZE = (1280, 720)
_WALK_FRAMES = 300


def _afresh(
    gpu: Gpu, scene: LandscapeScene, poses: list[Pose], size: tuple[int, int]
) -> FrameTimes:
    times = FrameTimes()
    scene.forget()
    list(render_frames(gpu, scene, poses, size, times))
    return times


def measure(options: Options) -> Iterator[Finding]:
    options.progress("Analysing the photo")
    style = load_style(style_names()[0])
    with Gpu() as gpu:
        scene = LandscapeScene(gpu, make_place("lake"), style)
        yield from _anchored(gpu, scene, options)
        if not options.quick:
            yield from _long_run(gpu, scene, options)
        scene.release()
        yield from measure_moves(gpu, style, options)
        scene = LandscapeScene(gpu, make_place("lake"), style, method="frames")
        yield from _speed(gpu, scene, options)
        if not options.quick:
            yield from _stability(gpu, scene, options)
        scene.release()


def _anchored(gpu: Gpu, scene: LandscapeScene, options: Options) -> Iterator[Finding]:
    tour, times = scene.paths["tour"].spread(4 if options.quick else 60), FrameTimes()
    list(render_frames(gpu, scene, tour, _SIZE))  # compiles
    list(render_frames(gpu, scene, tour, _SIZE, times))
    yield from frame_figures("Anchored, along the tour, 1280x720", [times], scene.quality)
    yield from pass_charts(gpu, scene, tour[::3], _SIZE)
    yield ledger_chart(gpu.bytes_by_resource())
    views = {}
    for scene.view in ("proxy", "resynthesized", "picture"):
        [views[scene.view]] = (
            frame.read() for frame in render_frames(gpu, scene, tour[-1:], _SIZE)
        )
    yield Pictures("The end of the tour", views)


def _speed(gpu: Gpu, scene: LandscapeScene, options: Options) -> Iterator[Finding]:
    tour = scene.paths["walk"].spread(_WALK_FRAMES // 4)[: 8 if options.quick else 100]
    _afresh(gpu, scene, tour[:2], _SIZE)  # compiles
    squares, runs = [], []
    for done in range(1 if options.quick else options.repeats):
        options.progress("Frames", done, options.repeats)
        squares += _afresh(gpu, scene, tour[:1], (1024, 1024)).milliseconds
        runs.append(_afresh(gpu, scene, tour, _SIZE).milliseconds)
    moving = [FrameTimes() for _ in runs]
    for times, run in zip(moving, runs, strict=True):
        for milliseconds in run[1:]:
            times.add(milliseconds)
    name, firsts = (
        f"Frames method: first frame, 1024x1024, {scene.style.name}",
        [run[0] for run in runs],
    )
    yield Figure.of(name, np.divide(squares, 1000), "s", "paper: 7 s", at_most=1.5)
    yield from frame_figures(
        "Frames method: walking, 1280x720", moving, "paper: 1,200 ms", at_most=150
    )
    beside = f"first: {statistics.median(firsts) / 1000:.2f} s"
    yield Figure.of(
        "Frames method: faster than a first frame",
        np.divide(firsts, medians(moving)),
        "x",
        beside,
        at_least=8,
    )


def _stability(gpu: Gpu, scene: LandscapeScene, options: Options) -> Iterator[Figure]:
    options.progress("A walk")
    tour, walk = (scene.paths[name].spread(_WALK_FRAMES) for name in ("tour", "walk"))
    softest = {"walk": follow(gpu, scene, walk, _SIZE)[0]}
    softest["tour"], pops = follow(gpu, scene, tour, _SIZE)
    afresh = [
        follow(gpu, scene, tour[i : i + 2], _SIZE, True)[1][0] for i in range(0, len(tour), 100)
    ]
    for path, labels in softest.items():
        each = ", ".join(f"{label} {lowest:.2f}" for label, lowest in labels.items())
        yield Figure(
            f"Frames method: least detail kept, {path}",
            min(labels.values()),
            "",
            each,
            at_least=0.85,
        )
    popping, fresh = statistics.mean(pops), statistics.mean(afresh)
    beside = f"{popping:.2f} against {fresh:.2f} levels"
    yield Figure(
        "Frames method: less popping than afresh", fresh / popping, "x", beside, at_least=5
    )


def _long_run(gpu: Gpu, scene: LandscapeScene, options: Options) -> Iterator[Finding]:
    """One loop, with its full turn, and then on along the tour."""
    loop = scene.paths["loop"].spread(600)
    poses, memory, ends = loop + scene.paths["tour"].spread(1400), [], []
    scene.forget()
    for done, target in enumerate(render_frames(gpu, scene, poses, _SIZE)):
        options.progress("A long run", done, len(poses))
        memory.append(round(rss_bytes() / 1e6, 1))
        if done in (0, len(loop) - 1):
            ends.append(target.read())
    yield Figure(
        "Ends of the loop, PSNR",
        psnr(*ends),
        "dB",
        "99 is identical: frames keep no state",
        at_least=30,
    )
    tenth = len(memory) // 10
    early, late = statistics.median(memory[:tenth]), statistics.median(memory[-tenth:])
    beside = f"first tenth {early:.0f}, last {late:.0f}"
    yield Figure(f"RAM over {len(poses):,} frames, most", max(memory), "MB", beside, at_most=1500)
    yield Chart("RAM over the long run", "MB", {"in use": memory[::10]})
