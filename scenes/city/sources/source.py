"""The images that walls are made from, with their scale: built in, or from a folder of photos."""

import logging
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from assets.facades import EXEMPLAR_NAMES, paint_exemplar
from assets.facades.maps import FacadeMaps
from scenes.city.sources import photo_analysis
from scenes.city.sources.photo_files import (
    FLOOR_METRES,
    SMALLEST_SIDE,
    PhotoFiles,
    Sidecar,
    digest,
    photos_in,
)
from scenes.city.sources.photo_maps import maps_of_photo
from synthesis import InputError, bleed, cached_arrays, make_key, map_threads, store_arrays
from synthesis.facade import FacadeHints, estimate_periods
from synthesis.vision import NoFacadeError
from synthesis.vision.backbone import load_backbone
from synthesis.vision.facade_structure import SHOP, parts_in
from synthesis.vision.heads import weights_digest

ROOM_TEXELS = 4  # source texels a side in one texel of the room map
_FEWEST_TEXELS_PER_METRE = 24.0
_MOST_TEXELS_PER_METRE = 80.0
_USUAL_SIDE = 1024  # texels; larger photos are reduced, but not below the fewest a metre
_LARGEST_SIDE = 4096
_MOST_PHOTOS = 64
_GUESSED_ALPHA = 170  # less than clear glass: such patches take in frames and blinds

_log = logging.getLogger(__name__)
_decoding = threading.Semaphore(4)  # a phone photo takes some hundred megabytes until it is reduced


@dataclass(frozen=True, eq=False)
class Source:
    """A facade image. `pixels` is `(H, W, 4)`, and its alpha marks the windows.

    `load_maps` is called only for the presets that draw relief.
    """

    name: str
    pixels: NDArray[np.uint8]
    texels_per_metre: float
    hints: FacadeHints
    storeys: tuple[int, int]  # the buildings it suits
    own_storeys: int
    pitched: bool
    mask_is_exact: bool
    load_maps: Callable[[], FacadeMaps] | None = field(default=None, repr=False)

    def contents(self) -> dict[str, Any]:
        """All but its maps."""
        return {name: value for name, value in vars(self).items() if name != "load_maps"}

    def maps(self) -> FacadeMaps:
        if self.load_maps:
            return self.load_maps()
        return maps_of_photo(self.pixels, self.texels_per_metre, self.hints)

    def height(self, storeys: int) -> float:
        """The height in metres of a wall with whole floors."""
        floor = self.hints.floor_height or 0.0
        return (len(self.pixels) + (storeys - self.own_storeys) * floor) / self.texels_per_metre

    def rooms(self) -> NDArray[np.uint8]:
        """`(H / 4, W / 4)`: the number of the nearest window, so each can be lit alone."""
        glass = ndimage.maximum_filter(self.pixels[::2, ::2, 3] > 100, 2)
        labels = ndimage.label(glass)[0][1 :: ROOM_TEXELS // 2, 1 :: ROOM_TEXELS // 2]
        return (bleed(labels, labels > 0) % 256).astype(np.uint8)


def source_names(folder: Path | None) -> Sequence[str | Path]:
    """What `load_source` takes, for each built-in exemplar or each photo in `folder`."""
    if folder is None:
        return list(EXEMPLAR_NAMES)
    photos = photos_in(folder)
    if len(photos) > _MOST_PHOTOS:
        _log.warning("%s: using the first %d of %d photos", folder, _MOST_PHOTOS, len(photos))
    return photos[:_MOST_PHOTOS]


def usable_sources(names: Sequence[str | Path]) -> Iterator[Source]:
    """In order. Damaged and unfit pictures are passed over with a notice, unless all are."""

    def attempt(name: str | Path) -> Source | InputError:
        try:
            return load_source(name)
        except NoFacadeError as fault:
            return fault

    faults = []
    for result in map_threads(attempt, names):
        if isinstance(result, Source):
            yield result
        else:
            faults.append(result)
    if len(faults) == len(names):
        raise faults[0]
    for fault in faults:
        _log.warning("passing over %s", fault)


def load_source(name: str | Path) -> Source:
    """A built-in exemplar by name, or a photo by path."""
    return _load_photo(name) if isinstance(name, Path) else _load_exemplar(name)


def _maps_key(name: str) -> str:
    return make_key("assets.facades", name, "maps")


def _exemplar_maps(name: str) -> FacadeMaps:
    return FacadeMaps(**cached_arrays(_maps_key(name), lambda: vars(paint_exemplar(name).maps)))


def _load_exemplar(name: str) -> Source:
    def paint() -> dict[str, NDArray[Any]]:
        values = dict(vars(paint_exemplar(name)))
        store_arrays(_maps_key(name), vars(values.pop("maps")))
        return {key: np.asarray(value) for key, value in values.items()}

    painted = cached_arrays(make_key("assets.facades", name), paint)
    scale = float(painted["texels_per_metre"])
    floor, street, cornice = (
        round(float(painted[f"{part}_height"]) * scale) for part in ("floor", "street", "cornice")
    )
    pixels = painted["pixels"]
    return Source(
        name,
        pixels,
        scale,
        FacadeHints(floor, street, cornice),
        tuple(painted["storeys"].tolist()),
        1 + round((len(pixels) - street - cornice) / floor),
        bool(painted["pitched"]),
        mask_is_exact=True,
        load_maps=partial(_exemplar_maps, name),
    )


def _load_photo(path: Path) -> Source:
    files = PhotoFiles.of(path)
    sidecar = files.sidecar
    by_model = not files.complete and load_backbone() is not None

    def prepare() -> dict[str, NDArray[Any]]:
        with _decoding:
            image, mask, colours = files.read()
            if files.complete:
                relief = files.read_relief(image)
                rgb, mask, colours, relief = files.head_on(image, mask, colours, relief)
                parts = None if colours is None else parts_in(colours)
                return _texture(files, rgb, mask, parts, relief, sidecar)
            facade = files.prepare(image, mask)
        windows = (
            facade.windows if by_model or files.mask else facade.windows // 255 * _GUESSED_ALPHA
        )
        parts = None if files.mask else facade.parts
        return _texture(files, facade.pixels, windows, parts, None, files.measures(facade))

    # By the files' bytes, since decoding a large photo takes longer than all else.
    contents = [file and digest(file) for file in (path, files.mask, files.parts, files.relief)]
    code = make_key("synthesis"), weights_digest(), by_model
    prepared = cached_arrays(make_key("scenes.city", code, *contents, sidecar), prepare)
    scale, floor, *ends = prepared["measures"].tolist()
    pixels = prepared["pixels"]
    own = max(round(len(pixels) / floor - 0.4), 1)
    suits = (max(own - 2, 2), own + 3) if own < 7 else (own - 2, 3 * own + 6)
    street, cornice = (None if math.isnan(value) else value for value in ends)
    hints, found = FacadeHints(floor, street, cornice), map(prepared.get, ("parts", "relief"))
    return Source(
        path.name,
        pixels,
        scale,
        hints,
        sidecar.storeys or suits,
        own,
        own < 7 if sidecar.pitched is None else sidecar.pitched,
        mask_is_exact=by_model or files.mask is not None,
        load_maps=partial(maps_of_photo, pixels, scale, hints, *found),
    )


def _texture(
    files: PhotoFiles,
    rgb: NDArray[np.uint8],
    windows: NDArray[np.uint8],
    parts: NDArray[np.uint8] | None,
    relief: NDArray[np.float32] | None,
    sidecar: Sidecar,
) -> dict[str, NDArray[Any]]:
    """Scale a wall by its floors, level it, and even its light. With no `parts`, the mask of
    `windows` is the user's own, and marks just the glass.
    """
    floor = sidecar.floor_pixels or estimate_periods(rgb)[1]
    scale = sidecar.pixels_per_metre or floor / FLOOR_METRES
    height, width = rgb.shape[:2]
    zoom = min(1.0, _USUAL_SIDE / max(height, width), _MOST_TEXELS_PER_METRE / scale)
    zoom = max(zoom, _FEWEST_TEXELS_PER_METRE / scale)
    size = round(width * zoom), round(height * zoom)
    if max(size) > _LARGEST_SIDE or min(size) < SMALLEST_SIDE // 2 or not 2 <= floor / scale <= 10:
        raise (InputError if files.sidecar.model_fields_set else NoFacadeError)(
            f"{files.photo}: a wall of {width / scale:.1f} by {height / scale:.1f} m with floors "
            f"of {floor / scale:.1f} m is not plausible; set pixels_per_metre and floor_pixels in "
            f"{files.photo.with_suffix('.toml').name}"
        )

    def resized(image: NDArray[np.uint8]) -> Image.Image:
        return Image.fromarray(image).resize(size, Image.Resampling.LANCZOS, reducing_gap=2)

    def levelled(image: Image.Image, way: Any = Image.Resampling.BICUBIC) -> NDArray[Any]:
        return np.asarray(image.resize(size, way).transform(size, Image.Transform.QUAD, lean, way))

    photo = resized(rgb)
    lean = photo_analysis.level_floors(np.asarray(photo))
    colour = photo_analysis.even_light(levelled(photo))
    glass = levelled(resized(windows))
    found = {}
    if parts is not None:
        found["parts"] = levelled(Image.fromarray(parts), Image.Resampling.NEAREST)
        glass = photo_analysis.glazing(colour, glass, found["parts"] == SHOP, floor * zoom)
    if relief is not None:
        metres = levelled(Image.fromarray(relief), Image.Resampling.BILINEAR)
        found["relief"] = metres.astype(np.float16)
    heights = np.array([floor, sidecar.street_pixels, sidecar.cornice_pixels], float) * zoom
    measures = np.append(max(scale * zoom, _FEWEST_TEXELS_PER_METRE), heights)
    return {"pixels": np.dstack([colour, glass]), "measures": measures} | found
