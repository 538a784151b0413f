import numpy as np
import pytest

from engine import FrameTimes, Target
from engine.window.dynamic_resolution import Pacer


def test_frame_time_summary():
    times = FrameTimes()
    for milliseconds in [10] * 198 + [50, 70]:
        times.add(milliseconds)
    summary = times.summary()
    assert [summary[key] for key in ("median", "p95", "max", "slowest_1_percent")] == [
        10,
        10,
        70,
        60,
    ]


def test_passes_are_timed_only_while_profiling(gpu):
    target = Target(gpu, (512, 512), 1)
    target.resolve()
    with gpu.profile() as passes:
        target.resolve()
        with gpu.timed("outer"):
            target.resolve()
    target.resolve()
    assert list(passes) == ["anti-aliasing", "outer"]
    assert all(0 < on_gpu <= by_clock for on_gpu, by_clock in passes.values())


@pytest.mark.parametrize(("fixed", "filling"), [(0.01, 0.1), (0.03, 0.05), (0.0, 0.3)])
def test_the_pacer_holds_its_rate_and_gives_the_pixels_back(fixed, filling):
    pacer, rng, scales = Pacer(20), np.random.default_rng(0), []
    for _ in range(400):
        pacer.add((fixed + filling * pacer.scale**2) * rng.uniform(0.95, 1.05))
        scales.append(pacer.scale)
    assert 0.78 / 20 < fixed + filling * pacer.scale**2 < 1.02 / 20
    assert len(set(scales[200:])) <= 2, "it comes to rest"
    for _ in range(400):
        pacer.add(0.02)
    assert pacer.size((1280, 720)) == (1280, 720)


def test_a_resting_view_is_whole_and_does_not_change_the_moving_scale():
    pacer, widths = Pacer(20), []
    for frame in range(300):
        pacer.follow(min(frame, 100) + max(frame, 200), 0.05 * frame)
        widths.append(pacer.size((1000, 500))[0])
        pacer.add(0.18 * (widths[-1] / 1000) ** 2)
    assert 470 < widths[100] < 530
    assert set(widths[110:201]) == {1000}
    assert widths[201] == widths[100]
