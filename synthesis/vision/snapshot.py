"""A snapshot of a building made into a facade: rectified, cropped, cleared and labelled."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.facade.rectification import wall_matrix
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import bleed
from synthesis.vision import facade_structure as structure
from synthesis.vision.backbone import load_backbone
from synthesis.vision.dinov2 import Dinov2, fitted
from synthesis.vision.facade_map import FacadeMap, map_facade
from synthesis.vision.heads import STREET, classify
from synthesis.vision.line_segments import Segments, find_segments
from synthesis.vision.occluders import Inpainting, find_holes
from synthesis.vision.vanishing_points import WallPlane, find_wall_plane
from synthesis.vision.wall_outline import outline_wall
from synthesis.vision.wall_view import WallView, view_of_plane

_SMALLEST_SIDE = 32
_STREET_TOKENS, _OUTLINE_TOKENS, _PART_TOKENS = 480, 1000, 2000
_OUTLINE_SIDE, _LONGEST_SIDE = 900, 2400  # pixels; the second is of a wall that is resampled
_LEAST_BUILDING = 0.04  # of the picture
_LEAST_EDGES = 0.5  # diagonals of level edges, and as many of upright ones
_LEAST_OPENINGS = 0.025  # of the building
_LEAST_WALL = 0.012  # of the picture
_MOST_HIDDEN = 0.38
_SLIVER = 0.22  # width over height
_SQUARE_SHARE = 0.55  # of all edges, which makes a picture architectural whatever else it is


class NoFacadeError(InputError):
    """The picture itself is of no use as a wall."""


@dataclass(frozen=True, eq=False)
class PreparedFacade:
    """`pixels` is `(H, W, 3)`, and `parts` is `(H, W)` indices into `PARTS`.

    `corners` are the wall's in the photo: x, y clockwise from the top left. `filled` marks what was
    replaced, on a coarser grid. `mask` is the one that was given, brought into line.
    """

    pixels: NDArray[np.uint8]
    parts: NDArray[np.uint8]
    storeys: structure.Storeys
    corners: NDArray[np.floating]
    filled: NDArray[np.bool_]
    resampled: bool
    by_model: bool
    mask: NDArray[np.uint8] | None

    @property
    def windows(self) -> NDArray[np.uint8]:
        """`(H, W)`, 255 on them."""
        return (self.parts == structure.WINDOW) * np.uint8(255) if self.mask is None else self.mask

    def count(self, *parts: int) -> int:
        """The pieces of those `PARTS` that are larger than a letter box."""
        sides = np.diff(structure.boxes_of(self.parts[::2, ::2], *parts))[:, ::2]
        return int((4 * sides.prod(axis=1) > (0.17 * self.storeys.floor) ** 2).sum())


def prepare_facade(
    photo: NDArray[Any],
    name: str = "photo",
    *,
    corners: Sequence[tuple[float, float]] | None = None,
    whole: bool = False,
    clean: bool = True,
    mask: NDArray[np.uint8] | None = None,
    focal_length: float | None = None,
    model: str | Path | None = None,
) -> PreparedFacade:
    """The wall in `photo`, for which `name` stands in a `NoFacadeError`.

    It is found, unless its `corners` are given or it is the `whole` picture. Without `clean`, what
    stands in front of it stays. `mask` is of its windows. `focal_length` is in millimetres of a
    36x24 frame. `model` is a folder with the pretrained model, or `none` for classical methods.
    """
    opaque, backbone = opaque_pixels(photo), load_backbone(model)
    if min(photo.shape[:2]) < _SMALLEST_SIDE or opaque.sum() < _SMALLEST_SIDE**2:
        raise NoFacadeError(
            f"{name}: {photo.shape[1]}x{len(photo)} is too small for a facade; "
            f"each side needs {_SMALLEST_SIDE} opaque pixels"
        )
    rgb = to_rgb8(photo)
    if corners is None and not whole:
        opaque = opaque & ~_padding(rgb)
    rgb = bleed(rgb, opaque)
    photographed = False
    if corners is not None:
        view = WallView(*wall_matrix(rgb.shape[1::-1], corners, 1.0)).within(_LONGEST_SIDE)
    elif whole:
        view = WallView(np.eye(3), (rgb.shape[1], len(rgb)))
    else:
        view, photographed = _find_wall(rgb, opaque, backbone, focal_length, name)
    pixels, inside = view.take(rgb), view.covered(opaque)
    found = map_facade(pixels, inside, backbone, _PART_TOKENS)
    if photographed:
        _check_openings(found, name)
    holes = find_holes(found, clean)
    if photographed and holes.mean() > _MOST_HIDDEN:
        raise NoFacadeError(
            f"{name}: {holes.mean():.0%} of its wall is hidden, or out of the picture"
        )
    inpainting = Inpainting(pixels, holes)
    pixels = inpainting.fill(pixels)
    coarse = inpainting.fill_map(structure.clean_parts(found.parts))
    if photographed and found.by_model and mask is None:
        _check_scale(coarse, name)
    parts = np.asarray(Image.fromarray(coarse).resize(view.size, Image.Resampling.NEAREST))
    mask = None if mask is None else inpainting.fill_map(view.take(mask))
    glazed = parts if mask is None else np.where(mask > 100, structure.WINDOW, structure.WALL)
    storeys = structure.find_storeys(pixels, glazed.astype(np.uint8))
    return PreparedFacade(
        pixels, parts, storeys, view.corners(), holes, not view.is_crop, found.by_model, mask
    )


def _padding(rgb: NDArray[np.uint8]) -> NDArray[np.bool_] | np.bool_:
    """The flat black or grey that another program's rectification has left at the edges."""
    picture = Image.fromarray(rgb)
    small = np.asarray(picture.reduce(-(-max(picture.size) // _OUTLINE_SIDE)))
    high, low = small.max(axis=2), small.min(axis=2)
    even = ndimage.maximum_filter(high, 5) - ndimage.minimum_filter(high, 5) <= 2
    neutral = (high < 20) | ((low > 120) & (high < 136) & (high - low < 7))
    # A wedge tapers to a tip, where the picture beside it has left its ripples.
    seeds = ndimage.binary_opening(even & neutral, np.ones((3, 3)))
    flat = ndimage.binary_dilation(seeds, iterations=40, mask=ndimage.binary_opening(neutral))
    pieces, _ = ndimage.label(flat)
    areas = np.bincount(pieces.ravel())
    rim = np.concatenate([pieces[[0, -1]].ravel(), pieces[:, [0, -1]].ravel()])
    wide = np.bincount(rim, minlength=len(areas)) > 0.02 * len(rim)
    padding = (wide & (areas > 0.001 * flat.size))[pieces] & flat
    if not 0 < padding.mean() < 0.7:
        return np.False_
    padding = ndimage.maximum_filter(padding, 9)
    return np.asarray(Image.fromarray(padding).resize(picture.size, Image.Resampling.NEAREST))


def _find_wall(
    rgb: NDArray[np.uint8],
    opaque: NDArray[np.bool_],
    backbone: Dinov2 | None,
    focal_length: float | None,
    name: str,
) -> tuple[WallView, bool]:
    """Also whether it looks like a real building, and not a drawing."""
    small = fitted(rgb, _STREET_TOKENS)
    street = classify("street", small, backbone.features(small) if backbone else None)
    building, segments = street[..., STREET.index("building")], find_segments(rgb)
    lens = focal_length and focal_length / float(np.hypot(36, 24))
    built = building.mean() > _LEAST_BUILDING
    plane = find_wall_plane(_on(building, segments, rgb) if backbone and built else segments, lens)
    edges = [one.lengths.sum() for one in (plane.level, plane.upright)] if plane else [0]
    square = sum(edges) > _SQUARE_SHARE * segments.lengths.sum()
    if not (built or square):
        raise NoFacadeError(f"{name}: is no facade: no building shows in it")
    if plane is None or min(edges) < _LEAST_EDGES:
        raise NoFacadeError(f"{name}: is no facade: it has too few level and upright edges")

    view = view_of_plane(plane, (rgb.shape[1], len(rgb)))
    rough = view.within(_OUTLINE_SIDE)
    pixels, inside = rough.take(rgb), rough.covered(opaque)
    found = map_facade(pixels, inside, backbone, _OUTLINE_TOKENS)
    if not built:  # a drawing, of which the heads know nothing
        found = _all_wall(found)
    _check_openings(found, name)
    view = view.cropped(
        outline_wall(pixels, found, _in_plane(plane, rough, rgb), _interest(rough, rgb))
    )
    x, y = view.corners().T
    shown = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 / opaque.size
    sliver = not view.is_crop and view.size[0] < _SLIVER * view.size[1]
    if min(view.size) < _SMALLEST_SIDE or sliver or shown < _LEAST_WALL:
        raise NoFacadeError(f"{name}: too little of any one wall shows")
    return view if view.is_crop else view.at_photo_scale().within(_LONGEST_SIDE), bool(built)


def _on(building: NDArray[np.float32], segments: Segments, rgb: NDArray[np.uint8]) -> Segments:
    places = 0.5 + segments.middles[:, ::-1] * np.hypot(*rgb.shape[:2]) / rgb.shape[:2]
    chances = ndimage.map_coordinates(
        building, (places * building.shape - 0.5).T, order=1, mode="nearest"
    )
    return segments[chances > 0.3]


def _check_openings(found: FacadeMap, name: str) -> None:
    building = (found.street("building") > 0.5) & found.inside
    openings = building & (found.part("window", "blind", "door", "shop") > 0.6)
    if found.by_model and openings.sum() <= _LEAST_OPENINGS * building.sum():
        raise NoFacadeError(f"{name}: is no facade: few or no windows were found in it")


def _check_scale(parts: NDArray[np.uint8], name: str) -> None:
    """Whole windows give a wall its scale, and ragged ones would give it a wrong one."""
    sides = np.diff(structure.plain_windows(parts))[:, ::2]
    glazed = np.isin(parts, (structure.WINDOW, structure.BLIND)).sum()
    if len(sides) < 2 or sides.prod(axis=1).sum() < 0.45 * glazed:
        raise NoFacadeError(f"{name}: too few of its windows show clearly to tell its scale")


def _all_wall(found: FacadeMap) -> FacadeMap:
    streets, parts = np.zeros_like(found.streets), found.parts.copy()
    streets[..., STREET.index("building")], parts[..., 0] = 1, 0
    return FacadeMap(streets, parts, found.inside, None)


def _interest(view: WallView, rgb: NDArray[np.uint8]) -> NDArray[np.float64]:
    """For each of the view's columns: how large it is in the photo, and how near the middle."""
    points = np.array(
        [np.linspace(0, view.size[0], 96), np.full(96, view.size[1] / 2), np.ones(96)]
    )
    x, _, depth = view.matrix @ points
    return np.asarray(np.exp(-((3 * (x / depth / rgb.shape[1] - 0.5)) ** 2)) / depth**2)


def _in_plane(plane: WallPlane, view: WallView, rgb: NDArray[np.uint8]) -> NDArray[np.float64]:
    """For each of the view's columns, how far the level edges there are this wall's."""
    size, totals = np.array(rgb.shape[1::-1]), []
    for segments in (plane.level, plane.others):
        along = np.linspace(-0.5, 0.5, 7)[:, None, None] * segments.lengths[:, None]
        points = (segments.middles + along * segments.directions).reshape(-1, 2)
        x = view.locate(size / 2 + points * np.hypot(*size))[:, 0] / view.size[0]
        counts = np.histogram(x, 96, (0, 1), weights=np.tile(segments.lengths, 7))[0]
        totals.append(ndimage.gaussian_filter1d(counts.astype(float), 1.5))
    own, other = totals
    doubt = 0.03 * own.mean() + 1e-9
    return np.asarray(np.clip(3.3 * (own + doubt) / (own + other + doubt) - 1.2, 0, 1))
