"""Reading photos with no hand work, with the pretrained model and with the classical methods."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.facades import EXEMPLAR_NAMES
from cutscape.bench.figure import Figure, Finding, Options, Pictures, empty_cache
from cutscape.bench.processes import CUTSCAPE, run_process
from cutscape.bench.snapshots import take_snapshot
from cutscape.bench.suites.previs import labelled_photos
from cutscape.training.facade_photos import read_labelled, split
from scenes.city.sources.photo_files import photos_in
from scenes.city.sources.source import load_source
from synthesis import read_image, to_rgb8, write_image
from synthesis.labelling import LABEL_COLOURS
from synthesis.vision import PARTS, NoFacadeError, label_landscape, prepare_facade
from synthesis.vision.backbone import load_backbone

_Picture = NDArray[np.uint8]
_SNAPSHOTS = 20
_LEAST_WALL, _LEAST_FOUND = 0.9, 0.6  # of a crop that is the wall, and of the wall that is in it


def measure(options: Options) -> Iterator[Finding]:
    # A quick run downloads nothing.
    models = ["none"] if options.quick or not load_backbone() else [None, "none"]
    if options.facades:
        walls = [to_rgb8(read_image(path)) for path in photos_in(options.facades)]
    else:
        walls = [load_source(name).pixels[..., :3].copy() for name in EXEMPLAR_NAMES]
    for model in models:
        how, aimed = (", classical", False) if model else ("", True)
        for name, value, unit, beside, least in (
            *_windows(options, model),
            *_snapshots(walls, options, model),
            *_landscapes(options, model),
        ):
            yield Figure(name + how, value, unit, beside, at_least=least if aimed else None)
    snapshot = take_snapshot(walls[0], walls[1:3], 0)
    facade = prepare_facade(snapshot.pixels, model=models[0])
    yield Pictures("Prepared", {"Snapshot": snapshot.pixels, "Wall": facade.pixels})
    if not options.quick:
        yield from _large_photos(walls, options)


_Row = tuple[str, float, str, str, float | None]


def _windows(options: Options, model: str | None) -> Iterator[_Row]:
    if not options.facade_labels:
        return
    photos, counts = split(options.facade_labels)[1][: 2 if options.quick else None], []
    for done, photo in enumerate(photos):
        options.progress("Windows", done, len(photos))
        rgb, labels = read_labelled(photo)
        found = prepare_facade(rgb, whole=True, clean=False, model=model).windows > 0
        true = labels == PARTS.index("window")
        counts.append(((found & true).sum(), (found | true).sum()))
    both, either = np.transpose(counts)
    beside = f"{len(photos)} held-out photos; their mean {np.mean(both / either):.3f}"
    yield "Window IoU", both.sum() / either.sum(), "", beside, 0.7


def _snapshots(walls: list[_Picture], options: Options, model: str | None) -> Iterator[_Row]:
    count, scores = 2 if options.quick else _SNAPSHOTS, []
    for seed in range(count):
        options.progress("Snapshots", seed, count)
        wall, *neighbours = (walls[(seed + step) % len(walls)] for step in (0, 3, 7))
        snapshot = take_snapshot(wall, neighbours, seed)
        try:
            facade = prepare_facade(snapshot.pixels, model=model)
        except NoFacadeError:
            scores.append((90.0, 1.0, 0.0, 0.0))
            continue
        scores.append(snapshot.judge(facade.corners, facade.pixels.shape[1] / len(facade.pixels)))
    skew, stretch, own, found = np.transpose(scores)
    level, cropped = skew <= 1, (own >= _LEAST_WALL) & (found >= _LEAST_FOUND)
    beside = f"within 1 degree {level.sum()}, cropped {cropped.sum()}, of {count}"
    yield "Snapshots rectified and cropped", 100 * np.mean(level & cropped), "%", beside, 90
    beside = f"aspect off by {np.median(stretch):.1%}"
    yield "Their worst side, median", float(np.median(skew)), "degrees", beside, None


def _landscapes(options: Options, model: str | None) -> Iterator[_Row]:
    options.progress("Landscapes")
    palette, right = np.array(list(LABEL_COLOURS.values())), {}
    for name, photo, truth in labelled_photos(options.landscapes):
        right[name] = 100 * (label_landscape(photo, model=model) == palette[truth]).all(2).mean()
        if options.quick:
            break
    if right:
        each = ", ".join(f"{name} {share:.0f}" for name, share in right.items())
        yield "Landscape pixels labelled rightly", np.mean([*right.values()]), "%", each, 85


def _large_photos(walls: list[_Picture], options: Options) -> Iterator[Figure]:
    options.progress("12 megapixels")
    with tempfile.TemporaryDirectory() as name:
        folder, size = Path(name), (4000, 3000)
        write_image(folder / "wall.jpg", take_snapshot(walls[0], walls[1:3], 1, size).pixels)
        land = to_rgb8(next(labelled_photos(options.landscapes))[1])
        write_image(folder / "land.jpg", np.asarray(Image.fromarray(land).resize(size)))
        for words in (
            ["prepare", f"{name}/wall.jpg", "-o", f"{name}/walls"],
            ["label", f"{name}/land.jpg", "--auto", "-o", f"{name}/labels.png"],
        ):
            times = []
            for _ in range(options.repeats + 1):
                with empty_cache():
                    times.append(run_process([*CUTSCAPE, *words]))
            yield Figure.of(f"{words[0]}, 12 megapixels, whole process", times[1:], "s", at_most=10)
