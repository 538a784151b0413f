"""The city's ground and roofs beside plain tiling: frame time, repetition, and time to make."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from cutscape.bench.figure import QUICK_BUILDINGS, Figure, Options, empty_cache, seconds_for
from cutscape.bench.suites.city import frames_in_turn
from engine import Gpu, Pose, render_frames
from scenes.city import City, CityScene, CitySettings, Material
from synthesis import list_images

# The surface that a photo is given to, by a word in its name.
_WORDS = {
    "roads": "asphalt",
    "pavements": "brick",
    "squares": "cobble",
    "lawns": "grass",
    "roofs": "roof",
    "land": "aerial",
}
_OVERHEAD_SIDE = 768
_NEAREST_LAG = 24  # pixels; within this a picture is like itself by being smooth


def _settings(options: Options) -> CitySettings:
    paths = list_images(options.textures) if options.textures else []
    materials = [
        Material(surface, found[0])
        for surface, word in _WORDS.items()
        if (found := [path for path in paths if word in path.stem.lower()])
    ]
    settings = CitySettings(facades=options.facades, materials=tuple(materials))
    return replace(settings, buildings=QUICK_BUILDINGS) if options.quick else settings


def _repetition(picture: NDArray[np.uint8]) -> float:
    """The highest correlation of a picture's detail with a shifted copy: 1 if it repeats."""
    grey = picture.mean(axis=2)
    detail = ndimage.gaussian_filter(grey, 1) - ndimage.gaussian_filter(grey, 8)
    detail /= np.sqrt(ndimage.gaussian_filter(detail**2, 40)) + 1e-6  # haze fades the far parts
    shape, half = 2 * np.array(detail.shape), len(detail) // 2
    sums, areas = (
        np.roll(fft.irfft2(np.abs(fft.rfft2(values, shape)) ** 2), half, 1)[:half, : 2 * half]
        for values in (detail, np.ones_like(detail))
    )
    likeness = sums / areas
    likeness /= likeness[0, half]
    likeness[:_NEAREST_LAG, half - _NEAREST_LAG : half + _NEAREST_LAG] = 0
    return float(likeness.max())


def _land_from_above(gpu: Gpu, scene: CityScene) -> float:
    pose = Pose((4500, 4500, 2600), 0, -90, 90)  # 5 km across, clear of the town and its lanes
    size = _OVERHEAD_SIDE, _OVERHEAD_SIDE
    [likeness] = [_repetition(target.read()) for target in render_frames(gpu, scene, [pose], size)]
    return likeness


def measure(options: Options) -> Iterator[Figure]:
    settings = _settings(options)
    plainly = replace(settings, tiled_materials=True)
    with nullcontext() if options.quick else empty_cache():
        plain = City(plainly, options.progress)
        plain.synthesize(options.progress)
        cold = seconds_for(lambda: City(settings, options.progress))
        warm, warm_plain = seconds_for(lambda: City(settings)), seconds_for(lambda: City(plainly))
        town = City(settings)
        town.synthesize(options.progress)
    source = f"{len(settings.materials)} photos" if settings.materials else "built in"
    if not options.quick:
        yield Figure(f"Making the materials ({source})", cold - warm, "s")
    yield Figure("City from the cache, to upload", warm, "s", f"plain tiling: {warm_plain:.2f} s")

    count = 4 if options.quick else 40
    routes = {
        "tour": town.paths["tour"].spread(count),
        "street": town.paths["street"].spread(count // 2),
        "looking down": [
            Pose((pose.position[0], pose.position[1], 160), pose.yaw, -70)
            for pose in town.paths["tour"].spread(count // 2)
        ],
    }
    with Gpu() as gpu:
        scenes = [CityScene(gpu, town, "low")]
        held = gpu.bytes_by_resource()["materials"]
        scenes.append(CityScene(gpu, plain, "low"))
        baseline = f"plain tiling: {(gpu.bytes_by_resource()['materials'] - held) / 1e6:.0f} MB"
        yield Figure("Materials on the GPU", held / 1e6, "MB", baseline)
        for name, poses in routes.items():
            ours, theirs = frames_in_turn(gpu, scenes, poses, options)
            yield Figure(
                f"Frame time over plain tiling, {name}",
                ours["median"] / theirs["median"],
                "x",
                f"{ours['median']:.1f} ms against {theirs['median']:.1f} ms",
                at_most=1.15,
                timed=True,
            )
        likeness, repeated = (_land_from_above(gpu, scene) for scene in scenes)
        yield Figure(
            "The land's likeness to itself, shifted", likeness, "", f"plain tiling: {repeated:.2f}"
        )
        for scene in scenes:
            scene.release()
