"""A view's synthesis as four RGBA planes, for `shaders/landscape/plate.glsl`, and its flags.

Plane 0: where the cell's sample truly lies from its centre (x, y), inverse depth, label or -1.
Plane 1: sheet x, y; the accumulated distortion; a random number that its patch shares.
Plane 2: the Jacobian of sheet coordinates by cell coordinates, row by row.
Plane 3: the colour correction, and the proxy's shading.

The proxy is one plane: inverse depth, label, place and shading.
"""

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.guided.exemplar import Sheet
from synthesis.guided.fit import EMPTY, FRESH, KEPT, STALE, STRAY, USAGE_CELL, Canvas, usage_cell
from synthesis.guided.guides import (
    DETAIL,
    DISTANCES,
    EDGE,
    LABEL,
    SLACK,
    UNITS_PER_PIXEL,
    UNUSABLE,
)

Plate = NDArray[np.float32]  # (4, H, W, 4)

_TOLERANCE, _TOLERANCE_NOISE = 0.26, 0.24  # in the log of area, before a patch is made anew
_SHRINKING = 0.55  # counts for less than growing, which blurs
_MOST_STRETCH = 1.75  # along any one direction
_MOST_SHEAR = 0.55
_EAGER_FROM = 0.5  # of the tolerance: a new patch nearby takes these pixels too
_EAGERNESS = 8.0
_RELUCTANCE = -0.15


@kernel(fastmath=True)
def unpack(sheet: Sheet, canvas: Canvas, plate: Plate) -> None:
    """Fill the canvas from a reprojected plate, marking what is lost or too distorted."""
    source, colour, layout = sheet.guide, sheet.colour, canvas.guide
    labels, state, coordinates = canvas.labels, canvas.state, canvas.coordinates
    painted, gain, usage = canvas.colour, canvas.cost, canvas.usage
    detail_deficit = canvas.detail_deficit
    rows, columns = source.shape[:2]
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            label = int(plate[0, y, x, 3])
            sx, sy = int(plate[1, y, x, 0] + 1.5) - 1, int(plate[1, y, x, 1] + 1.5) - 1
            if label < 0 or not (0 <= sy < rows and 0 <= sx < columns):
                continue
            # The photo must still show that label there, and the proxy must have it close by.
            if (
                source[sy, sx, DISTANCES + label] > UNITS_PER_PIXEL
                or source[sy, sx, LABEL] == UNUSABLE
            ):
                continue
            if (
                layout[y, x, DISTANCES + label]
                > layout[y, x, SLACK] / 255 * STRAY + 3 * UNITS_PER_PIXEL
            ):
                continue
            a, b, c, d = plate[2, y, x, 0], plate[2, y, x, 1], plate[2, y, x, 2], plate[2, y, x, 3]
            turn, skew = np.hypot(a + d, b - c) / 2, np.hypot(a - d, b + c) / 2
            stretch = max(turn + skew, 1 / max(turn - skew, 1e-3))
            tolerance = _TOLERANCE + _TOLERANCE_NOISE * plate[1, y, x, 3]
            worn = max(
                max(
                    plate[1, y, x, 2] * (1 + detail_deficit[label]), -_SHRINKING * plate[1, y, x, 2]
                )
                / tolerance,
                (stretch - 1) / (_MOST_STRETCH - 1),
                max(abs(b), abs(c)) / _MOST_SHEAR,
            )
            state[y, x], labels[y, x] = STALE if worn > 1 else KEPT, label
            gain[y, x] = _RELUCTANCE + _EAGERNESS * max(worn - _EAGER_FROM, 0)
            coordinates[y, x, 0], coordinates[y, x, 1] = plate[1, y, x, 0], plate[1, y, x, 1]
            usage[usage_cell(columns, sy, sx)] += 1 / USAGE_CELL**2
            for channel in range(3):
                painted[y, x, channel] = colour[sy, sx, channel]


@kernel
def inspect(
    sheet: Sheet, canvas: Canvas, plate: Plate, raw: NDArray[np.bool_], detail: NDArray[np.float64]
) -> None:
    """Find what parallax has done to outlines, and add up each label's detail and cells.

    A cell that shows one of the photo's outlines, but has been left behind by it, is lost. A cell
    on a border that shows none is marked `raw`.
    """
    source, labels, state, coordinates = (
        sheet.guide,
        canvas.labels,
        canvas.state,
        canvas.coordinates,
    )
    height, width = labels.shape
    for y in range(2, height - 2):
        for x in range(2, width - 2):
            if state[y, x] == EMPTY:
                continue
            sx, sy, own = (
                int(coordinates[y, x, 0] + 0.5),
                int(coordinates[y, x, 1] + 0.5),
                labels[y, x],
            )
            detail[own, 0] += source[sy, sx, DETAIL] * (1 - 0.4 * max(plate[1, y, x, 2], 0))
            detail[own, 1] += 1
            if source[sy, sx, EDGE] > 1.5 * UNITS_PER_PIXEL:
                for ty, tx in ((y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)):
                    raw[y, x] |= labels[ty, tx] != own and state[ty, tx] != EMPTY
            elif sheet.clearance[own] > 1.5 * UNITS_PER_PIXEL:
                alone, reach = True, 2 if source[sy, sx, LABEL] == own else 1
                for ty in range(y - reach, y + reach + 1):
                    for tx in range(x - reach, x + reach + 1):
                        alone &= labels[ty, tx] == own
                if alone:
                    state[y, x] = EMPTY


@kernel
def label_slivers(canvas: Canvas, plate: Plate, slivers: NDArray[np.bool_]) -> None:
    """A thin gap opens behind a moving outline, so it takes its farthest neighbour's label."""
    labels, state, layout = canvas.labels, canvas.state, canvas.guide
    height, width = labels.shape
    for y in range(height):
        for x in range(width):
            if not slivers[y, x] or state[y, x] != EMPTY:
                continue
            farthest = np.inf
            for ty in range(max(y - 2, 0), min(y + 3, height)):
                for tx in range(max(x - 2, 0), min(x + 3, width)):
                    close = (
                        layout[y, x, DISTANCES + labels[ty, tx]]
                        <= layout[y, x, SLACK] / 255 * STRAY
                    )
                    if state[ty, tx] != EMPTY and close and plate[0, ty, tx, 2] < farthest:
                        farthest, labels[y, x] = plate[0, ty, tx, 2], labels[ty, tx]


@kernel
def pack(canvas: Canvas, correction: Plate, proxy: Plate, plate: Plate, salt: int) -> None:
    """Write the fresh pixels into the plate, with depth extended to them (section 4.3)."""
    labels, state, layout, coordinates = (
        canvas.labels,
        canvas.state,
        canvas.guide,
        canvas.coordinates,
    )
    height, width = labels.shape
    for y in range(height):
        for x in range(width):
            if state[y, x] == EMPTY:
                plate[0, y, x, 3] = -1
            if state[y, x] != FRESH:
                continue
            # Down the label's distance map, to the nearest pixel where the proxy has that label.
            channel, py, px = DISTANCES + labels[y, x], y, x
            for _ in range(layout[y, x, channel]):
                cy, cx = py, px
                for ty in range(max(cy - 1, 0), min(cy + 2, height)):
                    for tx in range(max(cx - 1, 0), min(cx + 2, width)):
                        if layout[ty, tx, channel] < layout[py, px, channel]:
                            py, px = ty, tx
                if layout[py, px, channel] == 0:
                    break
            patch = (
                salt + 7919 * int(coordinates[y, x, 0] - x) + 104729 * int(coordinates[y, x, 1] - y)
            )
            plate[0, y, x, 0] = plate[0, y, x, 1] = plate[1, y, x, 2] = 0
            plate[0, y, x, 2], plate[0, y, x, 3] = proxy[py, px, 0], labels[y, x]
            plate[1, y, x, 0], plate[1, y, x, 1] = coordinates[y, x, 0], coordinates[y, x, 1]
            plate[1, y, x, 3] = (patch * 0x9E3779B1 >> 7 & 0xFFFFF) / 0x100000
            for entry in range(4):
                plate[2, y, x, entry] = entry % 3 == 0
                plate[3, y, x, entry] = correction[y, x, entry] if entry < 3 else proxy[py, px, 3]
