"""What covers the ground and the roofs: a sheet for each surface, from its exemplar."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from assets import materials as painters
from scenes.city.geometry.ground import COUNTRYSIDE_METRES
from scenes.city.layout import Arrays
from scenes.city.settings import SURFACES, Material
from scenes.city.sources.material_photos import read_sample, resized_sample
from scenes.city.surfaces.flatten_illumination import (
    even_sheet,
    without_blotches,
    without_landmarks,
)
from scenes.city.surfaces.sheets import TILES, resized_sheet, texton_sheet, wang_sheet
from synthesis import (
    InputError,
    cached_arrays,
    make_key,
    mask_levels,
    read_image,
    to_rgb8,
)
from synthesis.facade import OpaquePart

if TYPE_CHECKING:
    from synthesis.textons import Textons

_Bytes = NDArray[np.uint8]

_METRES = painters.MATERIAL_METRES | {"countryside": COUNTRYSIDE_METRES}
_PAVED = ("pavement", "cobbles", "clay_tiles", "slate")  # where textons are looked for
_GRAINY = ("asphalt", "grass", "gravel")  # when built in, these hide even a coarse cut
_LEFT_TILED = ("zinc", "water", "plaster")  # when built in, these have nothing that could repeat
_PHOTO_METRES = {"asphalt": 4.0, "grass": 3.0, "flat_roof": 6.0, "water": 8.0, "countryside": 800.0}
_USUAL_PHOTO_METRES = 2.5
_SMALLEST_SIDE = 32
_WORKING_SIDE, _LAND_WORKING_SIDE = 1024, 1536  # a photo of more pixels than its square is reduced
_CUTTING_SIDE = 512
_SHEET_SIDE, _LAND_SHEET_SIDE = 1024, 3072
_PAINTED_TEXTONS = 90  # analysis takes time for each, and so many are variety enough
_TEXTON_TILE_METRES = 2.0
_PHOTO_TEXTONS = 12  # across a tile; with fewer, their uneven joints are seen to repeat
_MAKERS = ("assets", "synthesis")


@dataclass(frozen=True, eq=False)
class Exemplar:
    """A material with its files read. `pixels` is RGBA, or None for the built-in picture."""

    name: str  # of the built-in material that it stands for
    material: Material
    pixels: _Bytes | None = None
    mask: _Bytes | None = None


def read_exemplars(materials: Sequence[Material], tiled: bool) -> list[Exemplar]:
    """One for each layer of the city's materials, and last the countryside's."""
    given = {SURFACES[material.surface]: material for material in materials}
    exemplars = []
    for name in _METRES:
        material = given.get(name, Material("land"))
        if tiled or (material.method == "auto" and name in _LEFT_TILED and not material.image):
            material = Material(material.surface, material.image, material.metres, "tiled")
        exemplars.append(Exemplar(name, material, *_read(material, name == "countryside")))
    return exemplars


def _read(material: Material, land: bool) -> tuple[_Bytes | None, _Bytes | None]:
    if material.image is None:
        return None, None
    photo = read_sample(material.image, "material", _SMALLEST_SIDE)
    height, width = photo.shape[:2]
    zoom = min((_LAND_WORKING_SIDE if land else _WORKING_SIDE) / math.sqrt(width * height), 1)
    size = max(round(width * zoom), 1), max(round(height * zoom), 1)
    pixels = resized_sample(photo, size)
    if not pixels[..., 3].any():
        raise InputError(f"{material.image}: is transparent, which leaves nothing to cover with")
    if material.mask is None:
        return pixels, None
    mask = read_image(material.mask, as_stored=True)
    if mask.shape[:2] != (height, width):
        raise InputError(
            f"{material.mask}: is {mask.shape[1]}x{len(mask)} but its photo is {width}x{height}"
        )
    levels = Image.fromarray(mask_levels(mask))
    return pixels, np.asarray(levels.resize(size, Image.Resampling.NEAREST))


def sheet_jobs(exemplars: Sequence[Exemplar]) -> list[Callable[[], Arrays]]:
    """For each exemplar, what makes its sheet or reads it from the cache, on any thread."""
    code = [make_key(package) for package in _MAKERS]

    def job(exemplar: Exemplar) -> Arrays:
        material = exemplar.material
        choices = exemplar.name, material.method, material.arrangement, material.metres
        key = make_key("scenes.city", *code, *choices, exemplar.pixels, exemplar.mask)
        return cached_arrays(key, lambda: _make_sheet(exemplar))

    return [partial(job, exemplar) for exemplar in exemplars]


def gather_sheets(sheets: Sequence[Arrays]) -> Arrays:
    """The `materials` and `countryside` texture arrays, and their `mappings` and `methods`.

    A mapping is the sheets in one unit of the geometry's u and v, and 1 if it has corner tiles.
    """
    side = max(len(sheet["pixels"]) for sheet in sheets[:-1])
    layers = np.empty((len(sheets) - 1, side, side, 4), np.uint8)
    mappings = np.array([sheet["mapping"] for sheet in sheets], np.float32)
    for layer, mapping, sheet in zip(layers, mappings, sheets, strict=False):
        repeats = side // len(sheet["pixels"])
        layer.reshape(repeats, side // repeats, repeats, -1, 4)[:] = sheet["pixels"][:, None]
        mapping[:2] /= repeats
    return {
        "materials": layers,
        "countryside": sheets[-1]["pixels"][None],
        "mappings": mappings,
        "methods": np.array([sheet["method"] for sheet in sheets]),
    }


def methods_used(pictures: Arrays) -> dict[str, str]:
    """For each surface: textons, wang or tiled."""
    methods = dict(zip(_METRES, pictures["methods"].tolist(), strict=False))
    return {surface: methods.get(name, "tiled") for surface, name in SURFACES.items()}


def _make_sheet(exemplar: Exemplar) -> Arrays:
    name, material, land = exemplar.name, exemplar.material, exemplar.name == "countryside"
    tiled = material.method == "tiled"
    if (pixels := exemplar.pixels) is None:
        pixels = painters.paint_countryside() if land else painters.paint_material(name)
        pixels = _opaque(resized_sheet(pixels, min(len(pixels), _LAND_WORKING_SIDE)))
        metres = material.metres or _METRES[name]
    else:
        metres = material.metres or _PHOTO_METRES.get(name, _USUAL_PHOTO_METRES)
    if tiled:
        sheet, piece = to_rgb8(OpaquePart.of(pixels).take(pixels)), 0.0
    else:
        sheet, piece = _make_tiles(exemplar, pixels, metres)
    scale = _METRES[name] / metres * pixels.shape[1] / np.array(sheet.shape[1::-1])
    if land:  # its tiles halve exactly for several mipmaps
        step = 64 * TILES
        sheet = resized_sheet(sheet, min(-(-max(sheet.shape) // step) * step, _LAND_SHEET_SIDE))
    elif tiled:
        sheet = resized_sheet(sheet, _SHEET_SIDE // 2)
    else:
        sheet = even_sheet(resized_sheet(sheet, _SHEET_SIDE), piece)
    return {
        "pixels": _opaque(sheet),
        "mapping": np.append(scale, not tiled),
        "method": np.array("tiled" if tiled else "textons" if piece else "wang"),
    }


def _make_tiles(exemplar: Exemplar, pixels: _Bytes, metres: float) -> tuple[_Bytes, float]:
    """The sheet, and a texton's side as a share of a tile's, or 0 for tiles cut from patches."""
    material, is_photo = exemplar.material, exemplar.pixels is not None
    extent = math.sqrt(pixels.shape[0] * pixels.shape[1])
    if is_photo and exemplar.name != "countryside":
        pixels = without_blotches(pixels)
    likely = material.wants_textons or (material.method == "auto" and exemplar.name in _PAVED)
    if likely and (found := _find_textons(exemplar, pixels)):
        side = _TEXTON_TILE_METRES / metres * pixels.shape[1]
        side = max(side, _PHOTO_TEXTONS * np.median(found.sizes.min(axis=1)) * is_photo)
        sheet = texton_sheet(found, material.arrangement, np.clip(side, extent / 2, 1.25 * extent))
        piece = np.median(found.sizes, axis=0) * TILES / sheet.shape[1::-1]
        return sheet, math.sqrt(piece.prod())
    pixels = without_landmarks(pixels) if is_photo else pixels
    cutting = _CUTTING_SIDE / (2 if exemplar.name in _GRAINY and not is_photo else 1)
    reduction = min(round(extent / cutting), min(pixels.shape[:2]) // _SMALLEST_SIDE)
    return wang_sheet(pixels, max(reduction, 1)), 0.0


def _find_textons(exemplar: Exemplar, pixels: _Bytes) -> "Textons | None":
    """None if there are none and the user did not ask for them."""
    from synthesis import textons

    material = exemplar.material
    mask: NDArray[Any] | None = exemplar.mask
    if exemplar.pixels is None and (mask := painters.paint_pieces(exemplar.name)) is not None:
        kept = round(len(mask) * math.sqrt(_PAINTED_TEXTONS / ndimage.label(mask)[1]))
        pixels, mask = pixels[:kept, :kept], mask[:kept, :kept]
    name, mask_name = str(material.image or material.surface), str(material.mask or "mask")
    try:
        return textons.analyse(pixels, mask, name=name, mask_name=mask_name)
    except textons.NoTextonsError:
        if material.wants_textons:
            raise
        return None


def _opaque(rgb: _Bytes) -> _Bytes:
    return np.asarray(Image.fromarray(rgb).convert("RGBA"))
