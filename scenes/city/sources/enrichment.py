"""Facade sources enlarged once, with the detail of close-up samples.

Cuts stay in the source's own texels, so every facade of a source gains its detail at no cost.
"""

import logging
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from PIL import Image
from pydantic import Field
from scipy import ndimage

from scenes.city.sources.material_photos import read_sample, resized_sample
from scenes.city.sources.source import Source
from scenes.io.file_model import FileModel
from scenes.io.named_files import find_beside
from scenes.io.toml_file import read_toml
from synthesis import (
    InputError,
    cached_arrays,
    list_images,
    make_key,
    map_threads,
)

_MOST_SAMPLES = 32
_TEXELS = 80e6, 300e6  # in all layers together, by default and at most; each takes 5.3 bytes
_LARGEST_LAYER = 8192  # texels a side
_LARGEST_SAMPLE = 2048  # pixels a side, as it is kept
_SMALLEST_SAMPLE = 16
_SAMPLE_METRES = 2.0  # assumed of a sample's longer side
_COURSE_METRES = 0.075  # assumed of a sample's bricks, where the wall shows none of its own
_WALL_COURSES = 0.05, 0.13  # metres: periods in a wall that are taken for bricks
_COLUMN_TEXELS = 32  # of the stretches of wall in which courses are sought
_CLEAR_PEAK = 2.5  # times the power of the frequencies around it
_GLASS_ALPHA = 60
_AT_ONCE = 4  # sources; each takes some hundred megabytes while it is worked on

_log = logging.getLogger(__name__)


class _Sidecar(FileModel):
    """`NAME.toml` beside a close-up."""

    version: Literal[1] = 1
    pixels_per_metre: float | None = Field(default=None, ge=1, le=100_000)


@dataclass(frozen=True, eq=False)
class CloseUp:
    """A sharp sample of a wall's material. Its scale is given, or follows from its courses."""

    pixels: NDArray[np.uint8]  # (h, w, 4)
    pixels_per_metre: float | None
    course: float | None  # pixels

    def at_scale(self, texels_per_metre: float, wall_course: float | None) -> NDArray[np.uint8]:
        """For a wall of that scale, whose courses are `wall_course` metres high if it has any."""
        height, width = self.pixels.shape[:2]
        coursed = self.course and self.course / (wall_course or _COURSE_METRES)
        own = self.pixels_per_metre or coursed or max(height, width) / _SAMPLE_METRES
        factor = min(texels_per_metre / own, _LARGEST_SAMPLE / max(height, width))
        size = max(round(width * factor), 1), max(round(height * factor), 1)
        return resized_sample(self.pixels, size)


def read_close_ups(path: Path) -> list[CloseUp]:
    """One image, or those in a folder."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    files = [path] if path.is_file() else list_images(path)
    if not files:
        raise InputError(f"{path}: no images in this folder (PNG, JPEG, WebP, TIFF or BMP)")
    if len(files) > _MOST_SAMPLES:
        _log.warning("%s: using the first %d of %d close-ups", path, _MOST_SAMPLES, len(files))
    return [_read_close_up(file) for file in files[:_MOST_SAMPLES]]


def _read_close_up(path: Path) -> CloseUp:
    sidecar_path = find_beside(path, f"{path.stem}.toml")
    sidecar = read_toml(sidecar_path, _Sidecar) if sidecar_path else _Sidecar()
    pixels = read_sample(path, "close-up", _SMALLEST_SAMPLE)
    height, width = pixels.shape[:2]
    zoom = min(_LARGEST_SAMPLE / max(height, width), 1)
    pixels = resized_sample(pixels, (max(round(width * zoom), 1), max(round(height * zoom), 1)))
    image = Image.fromarray(pixels)
    scale = sidecar.pixels_per_metre and sidecar.pixels_per_metre * image.width / width
    # Joints are darker than some bricks and lighter than others, but they are always edges.
    strips = np.asarray(image.convert("L").resize((16, image.height), Image.Resampling.BOX))
    edges = np.abs(ndimage.gaussian_filter1d(strips.T.astype(np.float32), 1.5, order=1))
    edges = edges.reshape(2, 8, -1).mean(axis=1)
    return CloseUp(pixels, scale, _period(edges, max(image.height / 50, 6), image.height / 4))


def _period(columns: NDArray[Any], shortest: float, longest: float) -> float | None:
    """The period, within those limits, that clearly stands out in `(N, length)` columns."""
    length, padding = columns.shape[1], 4
    if not len(columns):
        return None
    from scipy import signal  # slow to import, and most cities are not enriched

    rates, power = signal.periodogram(
        columns.astype(np.float32), window="hann", nfft=padding * length, detrend="linear"
    )
    # Each column has one vote, so that a few cornices cannot outweigh the wall.
    power = power * rates
    power = (power / (power.mean(axis=1, keepdims=True) + 1e-3)).mean(axis=0)
    chance = 1 + 3 / np.sqrt(len(columns))  # few columns leave the spectrum rough
    clear = power > _CLEAR_PEAK * chance * ndimage.median_filter(power, 10 * padding + 1)
    clear &= (rates * longest >= 1) & (rates * shortest <= 1)
    clear &= power == ndimage.maximum_filter1d(power, 2 * padding + 1)
    if not clear.any():
        return None
    # Thin joints are rich in overtones, so the lowest of the strong peaks counts.
    return float(1 / rates[(clear & (power >= 0.3 * power[clear].max())).argmax()])


def _wall_course(source: Source) -> float | None:
    """The height in metres of the source's courses of brick, if they show."""
    if len(source.pixels) < _COLUMN_TEXELS:
        return None
    narrow = np.asarray(Image.fromarray(source.pixels[..., 1]).reduce((6, 1)))
    glass = source.pixels[:, ::6, 3] > _GLASS_ALPHA
    columns, glazed = (
        sliding_window_view(image, _COLUMN_TEXELS, axis=0)[:: _COLUMN_TEXELS // 2]
        for image in (narrow, glass)
    )
    shortest, longest = (metres * source.texels_per_metre for metres in _WALL_COURSES)
    period = _period(columns[~glazed.any(axis=2)], max(shortest, 2.2), longest)
    return period and period / source.texels_per_metre


def enrich_sources(
    sources: Sequence[Source],
    used: Collection[int],
    close_ups: Sequence[CloseUp],
    zoom: int | None,
    progress: Callable[[str, int, int], None],
) -> list[NDArray[np.uint8]]:
    """Each source's pixels, up to `zoom` times larger. Those not `used` are merely enlarged."""
    zoom = _fitting_zoom(sources, zoom)

    def enlarge(number: int) -> NDArray[np.uint8]:
        if number in used:
            return _enriched(sources[number], close_ups, zoom)
        return sources[number].pixels.repeat(zoom, axis=0).repeat(zoom, axis=1)

    layers: list[NDArray[np.uint8]] = []
    for _ in range(0, len(sources), _AT_ONCE):
        progress("Enriching facades", len(layers), len(sources))
        layers += map_threads(enlarge, range(len(sources))[len(layers) :][:_AT_ONCE])
    return layers


def _fitting_zoom(sources: Sequence[Source], asked: int | None) -> int:
    height, width = (max(source.pixels.shape[axis] for source in sources) for axis in range(2))
    usual, most = (int((texels / (len(sources) * height * width)) ** 0.5) for texels in _TEXELS)
    most = min(most, _LARGEST_LAYER // max(height, width))
    if most < 2:
        raise InputError(
            f"enrich: {len(sources)} facades of up to {width}x{height} would take too much "
            "graphics memory at twice their size; use fewer or smaller ones"
        )
    if asked and asked > most:
        _log.warning("enrich_zoom: using %d, as %d takes too much graphics memory", most, asked)
    return min(asked or int(np.clip(usual, 2, 4)), most)


def _enriched(source: Source, close_ups: Sequence[CloseUp], zoom: int) -> NDArray[np.uint8]:
    def compute() -> dict[str, NDArray[Any]]:
        from synthesis.constrained import enrich

        course, glass = _wall_course(source), source.pixels[..., 3]
        samples = [sample.at_scale(zoom * source.texels_per_metre, course) for sample in close_ups]
        samples = [sample for sample in samples if sample[..., 3].max() >= 128]
        colour = enrich(source.pixels[..., :3], samples, zoom, allowed=glass < _GLASS_ALPHA)
        mask = Image.fromarray(glass).resize(colour.shape[1::-1], Image.Resampling.BICUBIC)
        return {"pixels": np.dstack([colour, np.asarray(mask)])}

    inputs = [value for sample in close_ups for value in vars(sample).values()]
    key = make_key("scenes.city", source.pixels, source.texels_per_metre, zoom, *inputs)
    return cached_arrays(make_key("synthesis.constrained", key), compute)["pixels"]
