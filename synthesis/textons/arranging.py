"""From textons and a size to a layout (Dischler and Zara 2006, section 4)."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.image.checks import check_size, checked_image
from synthesis.image.conversion import luminance
from synthesis.textons.analysis import Textons, analyse
from synthesis.textons.bonds import BONDS, Room
from synthesis.textons.drawing import drawn, is_photo
from synthesis.textons.example import example
from synthesis.textons.layout import Layout, choose
from synthesis.textons.mesh import Mesh, perturb
from synthesis.textons.raster import rasterize
from synthesis.textons.settings import NoTextonsError, TextonSettings

_STRAY_SHARE = 0.15  # of a cell's short side, at a randomness of 1
_MOST_CELLS = 1_000_000
_SLIDE_COST = 0.15  # of the mean step between lines, for the longest slide


def _quiet_edges(layout: Layout) -> Layout:
    """A tile slid by under half a texton, so that its edges fall between lines that are alike."""
    reach, (width, height) = int(layout.textons.side / 2) + 2, layout.size
    slides = np.arange(1 - reach, reach)
    best = []
    for axis, strip in ((1, (-reach, 0, 2 * reach, height)), (0, (0, -reach, width, 2 * reach))):
        grey = luminance(rasterize(layout, strip).image)
        steps = np.abs(np.diff(grey, axis=axis)).mean(axis=1 - axis)
        best.append(slides[(steps + _SLIDE_COST * steps.mean() * np.abs(slides) / reach).argmin()])
    return replace(layout, mesh=replace(layout.mesh, corners=layout.mesh.corners - complex(*best)))


def _donor(picture: NDArray[Any], name: str) -> Textons | None:
    """The textons of a photo that lends its arrangement; None for a drawing."""
    if picture.dtype == bool or not is_photo(checked_image(picture, name)):
        return None
    try:
        return analyse(picture, name=name)
    except NoTextonsError:
        raise InputError(
            f"{name}: is a photo in which no bricks or stones can be found; "
            "draw its cells as outlines on a plain ground"
        ) from None


def _borrowed(donor: Textons, side: float, room: Room, rng: np.random.Generator) -> Mesh:
    """A map that is laid as `donor` is, in cells of about `side` squared (figures 1 and 11)."""
    scale = side / np.sqrt(donor.piece.prod())
    own = np.maximum(np.rint(np.divide(room.size, scale)), 1).astype(int)
    mesh = example(donor, Room((int(own[0]), int(own[1])), room.tileable), rng)
    width, height = np.rint(np.multiply(mesh.period, room.size) / own).astype(int).tolist()
    x, y = mesh.corners.real * width / mesh.period[0], mesh.corners.imag * height / mesh.period[1]
    return replace(mesh, corners=x + 1j * y, period=(width, height))


def arrange(
    textons: Textons,
    size: tuple[int, int],
    settings: TextonSettings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    name: str = "arrangement",
) -> Layout:
    """Lay textons over `size` (width, height). `name` is a drawing's or a photo's, for messages."""
    settings = settings or TextonSettings()
    piece = textons.piece
    if size[0] * size[1] > _MOST_CELLS * piece.prod():
        raise InputError(f"size: {size[0]}x{size[1]} would hold over {_MOST_CELLS:,} textons")
    check_size(size)
    rng = np.random.default_rng([abs(seed), seed < 0])
    room = Room((int(size[0]), int(size[1])), tileable)
    wanted = settings.arrangement
    if isinstance(wanted, str):
        mesh = (
            example(textons, room, rng) if wanted == "example" else BONDS[wanted](piece, room, rng)
        )
        patterned = True
    elif (donor := _donor(wanted, name)) is not None:
        mesh, patterned = _borrowed(donor, float(np.sqrt(piece.prod())), room, rng), True
    else:
        mesh, patterned = drawn(wanted, room, textons.side, name), False
    if patterned:  # or a joint would run along the top and left edges, as a frame does
        mesh = replace(mesh, corners=mesh.corners - complex(*np.rint(piece * (0.27, 0.5))))
    spread = settings.randomness * _STRAY_SHARE * textons.side
    mesh = perturb(mesh, spread, settings.relaxation, rng)
    layout = Layout(textons, room.size, mesh, *choose(textons, mesh, rng))
    return _quiet_edges(layout) if tileable and patterned else layout
