"""The city at street level: what each effect costs, and how much twinkles at night."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from cutscape.bench.figure import Chart, Figure, Finding, Options
from cutscape.bench.frames import medians, pass_charts, take_own_turns
from engine import Gpu, Pose, Scene, Target, render_frames
from engine.scene.lights import LUMA
from scenes.city import City, CityScene, CityView
from scenes.city.view import EFFECTS

_WALL_EFFECTS = ("relief", "rooms", "fittings", "neighbours")
_NIGHT_HOUR = 22.0
_CREEP_METRES, _CREEP_FRAMES, _SETTLING_FRAMES = 0.02, 6, 20
_TWINKLE_LEVELS = 20


@dataclass(frozen=True)
class _Variant:
    """One scene in a view of its own, so that several take turns without copies of it."""

    scene: CityScene
    view: CityView

    def __getattr__(self, name: str) -> Any:
        return getattr(self.scene, name)

    def draw(self, target: Target, pose: Pose) -> None:
        self.scene.view = self.view
        self.scene.draw(target, pose)


def effect_costs(
    gpu: Gpu, town: City, size: tuple[int, int], options: Options
) -> Iterator[Finding]:
    """Of frames at `high` along the street, drawn as a window draws them."""
    options.progress("Effects")
    views = {"all": CityView(), "plain": CityView("tiled", without=_WALL_EFFECTS)}
    if not options.quick:
        views["tiled"] = CityView("tiled")
        views |= {name: CityView(without=(name,)) for name in EFFECTS}
    scene = CityScene(gpu, town, "high")
    moments = town.paths["street"].spread_moments(2 if options.quick else 6)
    # Far shadows and materials are kept, so each view is timed straight after a frame of its own.
    variants = [cast(Scene, _Variant(scene, view)) for view in views.values() for _ in range(2)]
    # Each is a little later than the last, so that none finds its moving shadows drawn already.
    routes = [[replace(m, time=m.time + 1e-3 * n) for m in moments] for n in range(len(variants))]
    frames = take_own_turns(gpu, variants, routes, size, options, options.repeats, live=True)[1::2]
    times = {
        name: np.array([t.milliseconds for t in own])
        for name, own in zip(views, frames, strict=True)
    }
    whole, title = times["all"], "High, along the street"
    yield Figure.of(f"{title}: median frame", medians(frames[0]), "ms")
    for name, beside in (("plain", "plain tiling"), ("tiled", "tiling with the same relief")):
        if name in times:
            ratios = np.median(whole / times[name], axis=1)
            yield Figure.of(
                f"{title}: over {beside}", ratios, "x", f"{np.median(times[name]):.0f} ms"
            )
    costs = {name: np.median(whole - times[name], axis=1) for name in EFFECTS if name in times}
    for name, cost in costs.items():
        yield Figure.of(f"{title}: cost of {name}", cost, "ms")
    if costs:
        yield Chart("Each effect at high", "ms", {n: float(np.median(c)) for n, c in costs.items()})
        scene.view = CityView()
        for chart in pass_charts(gpu, scene, moments[::3], size, live=True):
            yield replace(chart, title=f"{chart.title}, at high")
    scene.release()


def twinkle(gpu: Gpu, scene: CityScene, start: Pose, size: tuple[int, int], live: bool) -> float:
    """The share of pixels whose luminance has a second difference in time of over 20 levels.

    The camera creeps ahead and to the right, and the scene's time stands still.
    """
    right, _, forward = start.axes()
    step, skipped = _CREEP_METRES * (right + forward) / 2**0.5, _SETTLING_FRAMES * live
    places = (start.position + n * step for n in range(-skipped, _CREEP_FRAMES))
    poses = [replace(start, position=tuple(place.tolist())) for place in places]
    frames = [target.read() @ LUMA for target in render_frames(gpu, scene, poses, size, live=live)]
    return float((np.abs(np.diff(frames[skipped:], 2, axis=0)) > _TWINKLE_LEVELS).mean())


def night_twinkle(
    gpu: Gpu, town: City, size: tuple[int, int], options: Options
) -> Iterator[Figure]:
    options.progress("Twinkling")
    for quality in ("low",) if options.quick else ("low", "medium", "high"):
        scene = CityScene(gpu, town, quality, CityView(hour=_NIGHT_HOUR))
        for live in (False,) if quality == "low" else (False, True):
            share = twinkle(gpu, scene, town.paths["still"].at(0), size, live)
            name = f"Night pixels that twinkle, {quality}" + " in a window" * live
            yield Figure(name, 100 * share, "%", at_most=0.05)
        scene.release()
