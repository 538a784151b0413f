"""Timing frames: warmed up, interleaved with their baselines, and repeated."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing

from cutscape.bench.figure import Chart, Figure, Options
from engine import FrameTimes, Gpu, Moment, Pose, Scene, render_frames

_Size = tuple[int, int]
_WARM_UP_FRAMES = 3


def take_turns(
    gpu: Gpu,
    scenes: Sequence[Scene],
    poses: Sequence[Pose | Moment],
    size: _Size,
    options: Options,
    repeats: int = 1,
    live: bool = False,
) -> list[list[FrameTimes]]:
    """For each scene, the times of each repeat. They take turns frame by frame."""
    return take_own_turns(gpu, scenes, [poses] * len(scenes), size, options, repeats, live)


def take_own_turns(
    gpu: Gpu,
    scenes: Sequence[Scene],
    routes: Sequence[Sequence[Pose | Moment]],
    size: _Size,
    options: Options,
    repeats: int,
    live: bool = False,
) -> list[list[FrameTimes]]:
    """The same, with as many poses of its own for each scene."""
    for scene, poses in zip(scenes, routes, strict=True):  # compiles shaders
        list(
            render_frames(gpu, scene, poses[:: -(-len(poses) // _WARM_UP_FRAMES)], size, live=live)
        )
    times = [[FrameTimes() for _ in range(repeats)] for _ in scenes]
    for repeat in range(repeats):
        with ExitStack() as stack:
            runs = [
                stack.enter_context(
                    closing(render_frames(gpu, scene, poses, size, kept[repeat], live=live))
                )
                for scene, poses, kept in zip(scenes, routes, times, strict=True)
            ]
            for done, _ in enumerate(zip(*runs, strict=True), repeat * len(poses)):
                options.progress("Frames", done, repeats * len(poses))
    return times


def medians(repeats: Sequence[FrameTimes]) -> list[float]:
    return [times.summary()["median"] for times in repeats]


def frame_figures(
    title: str, repeats: Sequence[FrameTimes], baseline: str = "", at_most: float | None = None
) -> Iterator[Figure]:
    """The median, p95, p99 and 1% low: each the median over the repeats."""
    summaries = [times.summary() for times in repeats]
    yield Figure.of(f"{title}: median frame", medians(repeats), "ms", baseline, at_most=at_most)
    for name in ("p95", "p99"):
        yield Figure.of(f"{title}: {name}", (summary[name] for summary in summaries), "ms")
    lows = (1000 / summary["slowest_1_percent"] for summary in summaries)
    yield Figure.of(f"{title}: 1% low", lows, "FPS")


def pass_charts(
    gpu: Gpu, scene: Scene, poses: Sequence[Pose | Moment], size: _Size, live: bool = False
) -> Iterator[Chart]:
    """Mean time a frame in each pass. The clock also counts the CPU's and the driver's part."""
    with gpu.profile() as passes:
        list(render_frames(gpu, scene, poses, size, live=live))
    ordered = sorted(passes, key=lambda name: -passes[name][1])
    for column, clock in enumerate(("GPU timer queries", "the clock")):
        means = {name: round(passes[name][column] / len(poses), 3) for name in ordered}
        yield Chart(f"Passes by {clock}", "ms", means)


def ledger_chart(held: Mapping[str, int]) -> Chart:
    largest_first = sorted(held.items(), key=lambda item: -item[1])
    return Chart("GPU memory by resource", "MB", {name: size / 1e6 for name, size in largest_first})
