"""The images that walls are made from, with their scale: built in, or from a folder of photos."""

import hashlib
import logging
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from pydantic import Field, NonNegativeInt, PositiveInt, model_validator
from scipy import ndimage

from assets.facades import EXEMPLAR_NAMES, paint_exemplar
from scenes.city.sources import photo_analysis
from scenes.io.file_model import FileModel
from scenes.io.named_files import find_beside
from scenes.io.toml_file import read_toml
from synthesis import (
    IMAGE_SUFFIXES,
    InputError,
    bleed,
    cached_arrays,
    list_images,
    make_key,
    map_threads,
    mask_levels,
    read_image,
    to_rgb8,
)
from synthesis.facade import FacadeHints, OpaquePart, estimate_periods

ROOM_TEXELS = 4  # source texels a side in one texel of the room map
_FLOOR_METRES = 3.4  # assumed of a photo's floors
_FEWEST_TEXELS_PER_METRE = 24.0
_MOST_TEXELS_PER_METRE = 80.0
_USUAL_SIDE = 1024  # texels; larger photos are reduced, but not below the fewest a metre
_LARGEST_SIDE = 4096
_SMALLEST_SIDE = 32
_MOST_PHOTOS = 64
_MASK_SUFFIX = ".mask"

_log = logging.getLogger(__name__)
_decoding = threading.Semaphore(4)  # a phone photo takes some hundred megabytes until it is reduced


class _NoFacadeError(InputError):
    """The picture itself is of no use, rather than its sidecar or its mask."""


@dataclass(frozen=True, eq=False)
class Source:
    """A facade image. `pixels` is `(H, W, 4)`, and its alpha marks the windows."""

    name: str
    pixels: NDArray[np.uint8]
    texels_per_metre: float
    hints: FacadeHints
    storeys: tuple[int, int]  # the buildings it suits
    own_storeys: int
    pitched: bool
    mask_is_exact: bool

    def height(self, storeys: int) -> float:
        """The height in metres of a wall with whole floors."""
        floor = self.hints.floor_height or 0.0
        return (len(self.pixels) + (storeys - self.own_storeys) * floor) / self.texels_per_metre

    def rooms(self) -> NDArray[np.uint8]:
        """`(H / 4, W / 4, 1)`: the number of the nearest window, so each can be lit alone."""
        glass = ndimage.maximum_filter(self.pixels[::2, ::2, 3] > 100, 2)
        labels = ndimage.label(glass)[0][1 :: ROOM_TEXELS // 2, 1 :: ROOM_TEXELS // 2]
        return (bleed(labels, labels > 0) % 256).astype(np.uint8)[..., None]


class _Sidecar(FileModel):
    """`NAME.toml` beside a photo. Pixels are those of the upright file."""

    version: Literal[1] = 1
    pixels_per_metre: float | None = Field(default=None, ge=1, le=10_000)
    floor_pixels: float | None = Field(default=None, ge=4, le=100_000)
    street_pixels: float | None = Field(default=None, ge=0)
    cornice_pixels: float | None = Field(default=None, ge=0)
    crop: tuple[NonNegativeInt, NonNegativeInt, PositiveInt, PositiveInt] | None = None
    storeys: tuple[PositiveInt, PositiveInt] | None = None
    pitched: bool | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.storeys and self.storeys[0] > self.storeys[1]:
            raise ValueError(f"storeys: {list(self.storeys)} must go from fewest to most")
        return self


def source_names(folder: Path | None) -> Sequence[str | Path]:
    """What `load_source` takes, for each built-in exemplar or each photo in `folder`."""
    if folder is None:
        return list(EXEMPLAR_NAMES)
    photos = [path for path in list_images(folder) if not path.stem.lower().endswith(_MASK_SUFFIX)]
    if not photos:
        raise InputError(f"{folder}: no images in this folder (PNG, JPEG, WebP, TIFF or BMP)")
    if len(photos) > _MOST_PHOTOS:
        _log.warning("%s: using the first %d of %d photos", folder, _MOST_PHOTOS, len(photos))
    return photos[:_MOST_PHOTOS]


def usable_sources(names: Sequence[str | Path]) -> Iterator[Source]:
    """In order. Damaged and unfit pictures are passed over with a notice, unless all are."""

    def attempt(name: str | Path) -> Source | InputError:
        try:
            return load_source(name)
        except _NoFacadeError as fault:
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


def _load_exemplar(name: str) -> Source:
    def paint() -> dict[str, NDArray[Any]]:
        exemplar = paint_exemplar(name)
        return {key: np.asarray(value) for key, value in vars(exemplar).items()}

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
    )


def _load_photo(path: Path) -> Source:
    sidecar_path = find_beside(path, f"{path.stem}.toml")
    sidecar = read_toml(sidecar_path, _Sidecar) if sidecar_path else _Sidecar()
    masks = (find_beside(path, path.stem + _MASK_SUFFIX + suffix) for suffix in IMAGE_SUFFIXES)
    mask_path = next(filter(None, masks), None)

    def prepare() -> dict[str, NDArray[Any]]:
        with _decoding:
            return _prepare(path, *_read_wall(path, mask_path, sidecar, sidecar_path), sidecar)

    # By the files' bytes, since decoding a large photo takes longer than all else.
    files = [file and _digest(file) for file in (path, mask_path)]
    prepared = cached_arrays(
        make_key("scenes.city", make_key("synthesis"), *files, sidecar), prepare
    )
    zoom, scale, floor = prepared["measures"].tolist()
    pixels = prepared["pixels"]
    own = max(round(len(pixels) / floor - 0.4), 1)
    suits = (max(own - 2, 2), own + 3) if own < 7 else (own - 2, 3 * own + 6)
    street, cornice = (
        None if value is None else value * zoom
        for value in (sidecar.street_pixels, sidecar.cornice_pixels)
    )
    return Source(
        path.name,
        pixels,
        scale,
        FacadeHints(floor, street, cornice),
        sidecar.storeys or suits,
        own,
        own < 7 if sidecar.pitched is None else sidecar.pitched,
        mask_is_exact=mask_path is not None,
    )


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise _NoFacadeError(f"{path}: cannot be read: {error.strerror}") from None


def _read_wall(
    path: Path, mask_path: Path | None, sidecar: _Sidecar, sidecar_path: Path | None
) -> tuple[NDArray[np.uint8], NDArray[np.uint8] | None]:
    """The photo and its mask, cropped, and with nothing transparent left."""
    try:
        image = read_image(path)
    except InputError as error:
        raise _NoFacadeError(error) from None
    height, width = image.shape[:2]
    mask = mask_levels(read_image(mask_path, as_stored=True)) if mask_path else None
    if mask is not None and mask.shape != (height, width):
        raise InputError(
            f"{mask_path}: is {mask.shape[1]}x{mask.shape[0]} but its photo is {width}x{height}"
        )
    left, top, crop_width, crop_height = sidecar.crop or (0, 0, width, height)
    if left + crop_width > width or top + crop_height > height:
        raise InputError(f"{sidecar_path}: crop: reaches outside the {width}x{height} photo")
    area = np.s_[top : top + crop_height, left : left + crop_width]
    try:
        part = OpaquePart.of(image[area], str(path))
    except InputError as error:
        raise _NoFacadeError(error) from None
    if min(part.box[2:]) < _SMALLEST_SIDE:
        raise (InputError if sidecar.crop else _NoFacadeError)(
            f"{path}: {part.box[2]}x{part.box[3]} is too small for a facade; "
            f"each side needs {_SMALLEST_SIDE} opaque pixels"
        )
    return to_rgb8(part.take(image[area])), None if mask is None else part.take(mask[area])


def _prepare(
    path: Path, rgb: NDArray[np.uint8], mask: NDArray[np.uint8] | None, sidecar: _Sidecar
) -> dict[str, NDArray[Any]]:
    """Scale a photo by its floors, drop its sky, level it, even its light, find its windows."""
    floor = sidecar.floor_pixels or estimate_periods(rgb)[1]
    scale = sidecar.pixels_per_metre or floor / _FLOOR_METRES
    top = 0 if sidecar.crop else photo_analysis.sky_rows(rgb)
    height, width = rgb[top:].shape[:2]
    zoom = min(1.0, _USUAL_SIDE / max(height, width), _MOST_TEXELS_PER_METRE / scale)
    zoom = max(zoom, _FEWEST_TEXELS_PER_METRE / scale)
    size = round(width * zoom), round(height * zoom)
    if max(size) > _LARGEST_SIDE or min(size) < _SMALLEST_SIDE // 2 or not 2 <= floor / scale <= 10:
        raise (InputError if sidecar.model_fields_set else _NoFacadeError)(
            f"{path}: a wall of {width / scale:.1f} by {height / scale:.1f} m with floors of "
            f"{floor / scale:.1f} m is not plausible; set pixels_per_metre and floor_pixels in "
            f"{path.with_suffix('.toml').name}"
        )

    def resized(image: NDArray[np.uint8]) -> Image.Image:
        return Image.fromarray(image[top:]).resize(size, Image.Resampling.LANCZOS, reducing_gap=2)

    def levelled(image: Image.Image) -> NDArray[np.uint8]:
        return np.asarray(
            image.transform(size, Image.Transform.QUAD, lean, Image.Resampling.BICUBIC)
        )

    photo = resized(rgb)
    lean = photo_analysis.level_floors(np.asarray(photo))
    colour = photo_analysis.even_light(levelled(photo))
    windows = (
        photo_analysis.guess_windows(colour, floor * zoom)
        if mask is None
        else levelled(resized(mask))
    )
    measures = zoom, max(scale * zoom, _FEWEST_TEXELS_PER_METRE), floor * zoom
    return {"pixels": np.dstack([colour, windows]), "measures": np.array(measures)}
