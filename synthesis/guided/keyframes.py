"""Pictures that a renderer keeps: keyframes completed round what is known, and tiling textures."""

import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads
from synthesis.guided import guides as g
from synthesis.guided.fill import FIRST_PLATE, blank_canvas, fill
from synthesis.guided.fit import FRESH, KEPT, LOCKED
from synthesis.guided.style import Style

_Floats = NDArray[np.float32]
_Mask = NDArray[np.bool_]
UNPAINTED = 255
_OVERLAP = 5  # cells of what is known, in which a new patch may look for its seam
_CONTEXT = 20  # cells round a gap that the synthesis looks at
_JOIN = 12  # cells each side of where a picture wraps round
_BAND_ROWS = 16


@dataclass(frozen=True, eq=False)
class Keyframe:
    """For each cell: its place on the style's sheet, a colour to add, and the label shown."""

    coordinates: NDArray[np.int16]  # (H, W, 2) x, y
    correction: NDArray[np.int8]  # (H, W, 3) sRGB levels
    labels: g.Bytes  # (H, W), or UNPAINTED

    @classmethod
    def blank(cls, shape: tuple[int, ...]) -> Self:
        labels = np.full(shape, UNPAINTED, np.uint8)
        return cls(np.zeros((*shape, 2), np.int16), np.zeros((*shape, 3), np.int8), labels)

    def __getitem__(self, cells: Any) -> "Keyframe":
        return Keyframe(self.coordinates[cells], self.correction[cells], self.labels[cells])

    def __setitem__(self, cells: Any, other: "Keyframe") -> None:
        for name, array in vars(self).items():
            array[cells] = getattr(other, name)

    def only(self, kept: _Mask) -> "Keyframe":
        """A copy, unpainted but for `kept`."""
        labels = np.where(kept, self.labels, UNPAINTED).astype(np.uint8)
        return Keyframe(self.coordinates.copy(), self.correction.copy(), labels)

    def inner(self, style: Style) -> _Mask:
        """The cells whose source is clear of the photo's outlines."""
        x, y = np.moveaxis(self.coordinates, 2, 0)
        return np.asarray(style._sheet.guide[y, x, g.EDGE] > 1.5 * g.UNITS_PER_PIXEL)


def complete(
    style: Style,
    keyframe: Keyframe,
    layout: g.Bytes,
    place: NDArray[Any],
    wanted: _Mask,
    seed: int,
    *,
    outlines: bool = False,
    wrap: bool = False,
) -> None:
    """Paint the `wanted` cells that are unpainted, in place. `place` is as `make_guide` takes it.

    With `outlines`, the photo's own replace the layout's. With `wrap`, left joins right.
    """
    rng, width = np.random.default_rng([seed % 2**63, 1]), layout.shape[1]
    _complete(style, keyframe, layout, place, wanted, rng, outlines)
    if wrap and wanted[:, [0, -1]].any():
        across = np.s_[:, np.arange(-_JOIN - _CONTEXT, _JOIN + _CONTEXT) % width]
        join = keyframe[across]
        join.labels[:, _CONTEXT:-_CONTEXT] = UNPAINTED
        _complete(style, join, layout[across], place[across], wanted[across], rng, outlines)
        keyframe[across] = join


def _complete(
    style: Style,
    keyframe: Keyframe,
    layout: g.Bytes,
    place: NDArray[Any],
    wanted: _Mask,
    rng: np.random.Generator,
    outlines: bool,
) -> None:
    wanted = wanted & (keyframe.labels == UNPAINTED)
    if not wanted.any():
        return
    box = tuple(
        slice(max(side.start - _CONTEXT, 0), side.stop + _CONTEXT)
        for side in ndimage.find_objects(wanted.view(np.uint8))[0]
    )
    part, wanted, sheet = keyframe[box], np.ascontiguousarray(wanted[box]), style._sheet
    guide = g.make_guide(layout[box], len(style.colours), place[box])
    guide[..., g.SLACK] = 255
    canvas, known = blank_canvas(sheet, guide), part.labels != UNPAINTED
    x, y = part.coordinates[known].T
    near = ndimage.maximum_filter(wanted, 2 * _OVERLAP + 1)
    canvas.state[known] = np.where(near[known], KEPT, LOCKED)
    canvas.labels[known], canvas.colour[known] = part.labels[known], sheet.colour[y, x]
    canvas.coordinates[known] = part.coordinates[known]
    correction = part.correction.astype(np.float32, order="C")
    fill(sheet, canvas, correction, wanted, wanted & outlines, FIRST_PLATE, rng)
    fresh = canvas.state == FRESH
    part.coordinates[fresh], part.labels[fresh] = canvas.coordinates[fresh], canvas.labels[fresh]
    part.correction[fresh] = np.rint(correction[fresh].clip(-127, 127))


def paint_tile(style: Style, label: int, place: float, side: int, seed: int) -> Keyframe:
    """`side` cells of one label, from that `place` in the photo, which join up both ways."""
    tile, rng = Keyframe.blank((side, side)), np.random.default_rng([seed % 2**63, label])
    layout, places = np.full((side, side), label, np.uint8), np.full((side, side), place)
    middle, rolled = np.s_[side // 2 - _JOIN // 2 : side // 2 + _JOIN // 2], np.arange(side)
    rolled = np.roll(rolled, side // 2)
    everywhere = np.ones((side, side), bool)
    _complete(style, tile, layout, places, everywhere, rng, False)
    # Each join is brought to the middle and painted over; then the spots where the two cross.
    for cells, gap in (
        (np.s_[:, rolled], np.s_[:, middle]),
        (np.s_[rolled, :], np.s_[middle, :]),
        (np.s_[:, rolled], np.s_[middle, middle]),
    ):
        tile = tile[cells]
        tile.labels[gap] = UNPAINTED
        _complete(style, tile, layout, places, everywhere, rng, False)
    return tile


def without(style: Style, avoided: _Mask) -> Style:
    """One that never copies those cells of its photo, if that leaves enough of every label."""
    sheet, both = style._sheet, np.hstack([avoided, avoided[:, ::-1]])
    guide, kept = sheet.guide.copy(), ~both[*sheet.members.T]
    guide[both, g.LABEL] = g.UNUSABLE
    starts = np.append(0, np.cumsum(kept))[sheet.member_starts]
    if (np.diff(starts) < 0.2 * np.diff(sheet.member_starts)).any():
        return style
    other = copy.copy(style)
    other._sheet = sheet._replace(guide=guide, members=sheet.members[kept], member_starts=starts)
    return other


def magnify(keyframe: Keyframe, photo: NDArray[np.uint8], scale: int) -> NDArray[np.uint8]:
    """`(scale * H, scale * W, 4)`, from a `photo` with `scale` pixels a cell, which wraps round.

    Colours are premultiplied by alpha, which is 0 where it is unpainted.
    """
    rows, columns = keyframe.labels.shape
    image = np.zeros((rows * scale, columns * scale, 4), np.uint8)
    cells = [np.ascontiguousarray(array) for array in vars(keyframe).values()]
    photo = np.require(photo, requirements=("C", "W"))

    def band(top: int) -> None:
        _magnify(*cells, photo, scale, top, min(top + _BAND_ROWS, rows), image)

    list(map_threads(band, range(0, rows, _BAND_ROWS)))
    return image


@kernel(fastmath=True)
def _magnify(
    coordinates: NDArray[np.int16],
    correction: NDArray[np.int8],
    labels: g.Bytes,
    photo: g.Bytes,
    scale: int,
    top: int,
    bottom: int,
    image: g.Bytes,
) -> None:
    """Each pixel blends what its four nearest cells' patches have there."""
    rows, columns = labels.shape
    for y in range(top * scale, bottom * scale):
        for x in range(columns * scale):
            if labels[y // scale, x // scale] == UNPAINTED:
                continue
            gy, gx = (y + 0.5) / scale - 0.5, (x + 0.5) / scale - 0.5
            red = green = blue = total = 0.0
            for corner in range(4):
                cy, cx = int(gy + 1) - 1 + corner // 2, int(gx + 1) - 1 + corner % 2
                weight = (1 - abs(gy - cy)) * (1 - abs(gx - cx))
                row, column = cy % rows, cx % columns
                if weight <= 0 or labels[row, column] == UNPAINTED:
                    continue
                u = (coordinates[row, column, 0] - cx) * scale + x
                v = min(max((coordinates[row, column, 1] - cy) * scale + y, 0), len(photo) - 1)
                u = max(min(u, 2 * photo.shape[1] - 1 - u), 0)  # the sheet's right half is mirrored
                red += weight * (int(photo[v, u, 0]) + correction[row, column, 0])
                green += weight * (int(photo[v, u, 1]) + correction[row, column, 1])
                blue += weight * (int(photo[v, u, 2]) + correction[row, column, 2])
                total += weight
            for channel, value in enumerate((red, green, blue)):
                image[y, x, channel] = min(max(value / total + 0.5, 0), 255)
            image[y, x, 3] = 255
