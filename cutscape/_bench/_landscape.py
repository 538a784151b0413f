"""The landscape: first and moving frames, how well it holds still, and its memory over time."""

import statistics
from collections.abc import Iterator

from cutscape._bench._figure import Figure, Options
from cutscape._bench._stability import follow, psnr
from cutscape._report import rss_bytes
from engine import FrameTimes, Gpu, Pose, render_frames
from scenes.landscape import LandscapeScene, load_style, make_place, style_names

_SIZE = (1280, 720)
_WALK_FRAMES = 300


def _first_frame_seconds(
    gpu: Gpu, scene: LandscapeScene, pose: Pose, size: tuple[int, int], repeats: int
) -> float:
    times = FrameTimes()
    for _ in range(repeats):
        scene.forget()
        list(render_frames(gpu, scene, [pose], size, times))
    return times.summary()["median"] / 1000


def measure(options: Options) -> Iterator[Figure]:
    progress, share = options.progress, 40 if options.quick else 1
    progress("Analysing the photo")
    style = load_style(style_names()[0])
    with Gpu() as gpu:
        scene = LandscapeScene(gpu, make_place("lake"), style)
        tour = scene.paths["tour"].spread(_WALK_FRAMES)[: _WALK_FRAMES // share]
        progress("First frames")
        list(render_frames(gpu, scene, tour[:2], _SIZE))  # compiles
        square, first = (
            _first_frame_seconds(gpu, scene, tour[0], size, 1 if options.quick else 3)
            for size in ((1024, 1024), _SIZE)
        )

        progress("A walk")
        walk = scene.paths["walk"].spread(_WALK_FRAMES)[: len(tour)]
        softest = {"walk": follow(gpu, scene, walk, _SIZE)[0]}
        softest["tour"], pops = follow(gpu, scene, tour, _SIZE)
        afresh = [
            follow(gpu, scene, tour[i : i + 2], _SIZE, True)[1][0] for i in range(0, len(tour), 100)
        ]

        # One loop, with its full turn, and then on along the tour.
        loop = scene.paths["loop"].spread(600 // share)
        poses = loop + scene.paths["tour"].spread(1400 // share)
        times, memory, ends = FrameTimes(), [], []
        scene.forget()
        for done, target in enumerate(render_frames(gpu, scene, poses, _SIZE)):
            progress("A long run", done, len(poses))
            memory.append(rss_bytes() / 1e6)
            if done in (0, len(loop) - 1):
                ends.append(target.read())
        scene.forget()
        list(render_frames(gpu, scene, tour, _SIZE, times))
        scene.release()

    moving = times.summary()
    yield Figure(f"First frame, 1024x1024, {style.name}", square, "s", "paper: 7 s", at_most=1.5)
    yield Figure(
        "Moving frame, 1280x720",
        moving["median"],
        "ms",
        f"paper: 1,200 ms; p95 {moving['p95']:.0f} ms",
        at_most=150,
    )
    yield Figure(
        "Faster than a first frame",
        1000 * first / moving["median"],
        "x",
        f"first: {first:.2f} s",
        at_least=8,
    )
    for path, labels in softest.items():
        each = ", ".join(f"{label} {lowest:.2f}" for label, lowest in labels.items())
        yield Figure(f"Least detail kept, {path}", min(labels.values()), "", each, at_least=0.85)
    popping, fresh = statistics.mean(pops), statistics.mean(afresh)
    yield Figure(
        "Less popping than afresh",
        fresh / popping,
        "x",
        f"{popping:.2f} against {fresh:.2f} levels",
        at_least=5,
    )
    yield Figure("Ends of the loop, PSNR", psnr(*ends), "dB", "99 means identical", at_least=30)
    tenth = len(memory) // 10
    early, late = statistics.median(memory[:tenth]), statistics.median(memory[-tenth:])
    yield Figure(
        f"RAM over {len(poses):,} frames, most",
        max(memory),
        "MB",
        f"first tenth {early:.0f}, last {late:.0f}",
        at_most=1500,
    )
