"""Previsualization: how soon an edit shows, and how well a few strokes label a photo."""

import math
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.styles import PAINTED_STYLES
from cutscape.bench.figure import Figure, Finding, Options, Pictures, seconds_for
from cutscape.bench.strokes import draw_strokes
from engine import Gpu, Pose, Target
from scenes import landscape as land
from scenes.landscape.style.styles import painted_style
from synthesis import list_images, read_image, to_rgb8
from synthesis.labelling import LABEL_COLOURS, UNMARKED, Labeller

_SIZE = (1280, 720)
_STROKES = 10
_SPOTS = ((0.3, 0.6), (0.7, 0.53), (0.5, 0.42), (0.15, 0.8))  # in the view
_BRUSH = 0.12  # radius over distance, about the window's default
_Edit = Callable[[land.Proxy, list[float], float], land.Proxy]
_EDITS: tuple[_Edit, ...] = (
    lambda proxy, at, radius: land.push(proxy, at, 2 * radius, radius),
    lambda proxy, at, radius: land.paint_label(proxy, at, radius, "rock"),
    lambda proxy, at, radius: land.add_spheres(
        proxy, np.add(at, [(0, 0, 0), (0, 0, radius)]), radius / 4
    ),
    lambda proxy, _at, _radius: replace(proxy, water_level=proxy.water_level + 0.5),
)


def measure(options: Options) -> Iterator[Finding]:
    options.progress("Edits")
    yield from _edits(_SPOTS[:1] if options.quick else _SPOTS)
    options.progress("Labelling")
    yield from _labelling(options.landscapes, options.quick)


def _settle(scene: land.LandscapeScene, target: Target, pose: Pose) -> None:
    """Frames as the window draws them, until one is complete."""
    while True:
        scene.update()
        scene.draw(target, pose)
        target.framebuffer.ctx.finish()
        if scene.settled:
            return


def _edits(spots: tuple[tuple[float, float], ...]) -> Iterator[Figure]:
    place, times, painted, changed = land.make_place("lake"), [], [], []
    pose = place.paths["still"].at(0)
    with Gpu() as gpu:
        style, target = land.load_style(land.style_names()[0]), Target(gpu, _SIZE, 1, live=True)
        scene = land.LandscapeScene(gpu, place, style, background=True)
        _settle(scene, target, pose)  # compiles

        for spot in spots:
            for edit in _EDITS:
                at, before = scene.pick(*spot), target.read()
                assert at is not None
                start = time.perf_counter()
                scene.proxy = edit(place, at.tolist(), _BRUSH * math.dist(at, pose.position))
                scene.draw(target, pose)
                gpu.context.finish()
                times.append(time.perf_counter() - start)
                _settle(scene, target, pose)
                painted.append(time.perf_counter() - start)
                changed.append(float((target.read() != before).any(axis=2).mean()))
                scene.proxy = place
                _settle(scene, target, pose)
        scene.release()
        target.release()

    yield Figure.of("An edit shown, 1280x720", times, "s", at_most=0.5)
    yield Figure.of("Its rock resynthesized and its shadows cast", painted, "s")
    yield Figure("Pixels that an edit changes", 100 * statistics.median(changed), "%")


def labelled_photos(folder: Path | None) -> Iterator[tuple[str, NDArray[Any], NDArray[np.uint8]]]:
    """Those whose map is in the standard colours."""
    if folder:
        pairs = {path: path.with_suffix(".labels.png") for path in list_images(folder)}
        cases = ((a.stem, read_image(a), read_image(b)) for a, b in pairs.items() if b.is_file())
    else:
        cases = ((name, *painted_style(name)) for name in PAINTED_STYLES)
    for name, photo, labels in cases:
        truth = np.full(labels.shape[:2], UNMARKED, np.uint8)
        for index, colour in enumerate(LABEL_COLOURS.values()):
            truth[(to_rgb8(labels) == colour).all(axis=2)] = index
        if truth.shape == photo.shape[:2] and (truth != UNMARKED).all():
            yield name, photo, truth


def _labelling(folder: Path | None, quick: bool) -> Iterator[Finding]:
    answers, seeds = [], 1 if quick else 3
    for name, photo, truth in labelled_photos(folder):
        labeller = Labeller(photo)
        segment = partial(labeller.segment, sky=0)
        for how, answer in (("drawn blind", None), ("as corrections", segment))[: 2 - quick]:
            sets = [draw_strokes(truth, _STROKES, seed, answer) for seed in range(seeds)]
            right = [100 * float((segment(strokes) == truth).mean()) for strokes in sets]
            spread = f"{min(right):.1f} to {max(right):.1f} over {seeds} sets"
            title = f"Labels right, {name}, strokes {how}"
            yield Figure(title, statistics.mean(right), "%", spread, at_least=93)
        answers.append(seconds_for(partial(labeller.preview, sets[0], 0)))
        if len(answers) == 1:
            palette = np.array(list(LABEL_COLOURS.values()), np.uint8)
            marks = np.where(
                sets[0][..., None] == UNMARKED, to_rgb8(photo), palette[sets[0] % len(palette)]
            )
            yield Pictures(
                name,
                {
                    "Strokes": marks,
                    "Labels": palette[segment(sets[0])],
                    "Reference": palette[truth],
                },
            )
        if quick:
            break
    if answers:
        yield Figure.of("A stroke answered", answers, "s", "paper: 30 min a photo")
