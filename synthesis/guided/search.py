"""Where in the source the next patch comes from."""

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.guided.chamfer import SPACINGS, chamfer, neighbourhood
from synthesis.guided.exemplar import SIMILAR, Sheet
from synthesis.guided.fit import (
    EMPTY,
    NO_FIT,
    STALE,
    Canvas,
    colour_distance,
    guide_cost,
    outline_fits,
    usage_cell,
)
from synthesis.guided.guides import DETAIL, EDGE, LABEL, ODDITY, PLACE

_WINDOW = 16  # pixels each way that a candidate is judged on
_STRIDE = 4
_MISFIT = 34.0  # the cost of a pixel that the patch could not cover
_MIRROR_COST = 1.5  # the light falls from the wrong side
_BRINK_COST = 0.15
_REPEAT_COST = 1.6  # for each time that a spot is already shown
_ODD_REPEAT_COST = 14 / 255
_LANDMARK = 90  # ODDITY
_STAMP_COST = 0.06
_PATCH = 28  # pixels each way that a patch usually spreads
_ODD_COST = 7 / 255
_DETAIL_COST = 5 / 64  # smooth patches match anything, and would win too often
_FOLD_COST = 20.0
_LABEL_CHANGE = 25.0
_OUTLINE_FINALISTS = 48
_WORST_CHAMFER = 75  # above this the photo has no such outline


@kernel(fastmath=True)
def _judge(
    sheet: Sheet,
    canvas: Canvas,
    y: int,
    x: int,
    sy: int,
    sx: int,
    outline: bool,
    again: bool,
    bar: float,
) -> float:
    """The mean cost of laying source (sy, sx) on (y, x), or something above `bar`."""
    source, colour, layout = sheet.guide, sheet.colour, canvas.guide
    labels, state, painted, usage = canvas.labels, canvas.state, canvas.colour, canvas.usage
    coordinates, deficits = canvas.coordinates, canvas.detail_deficit
    height, width = labels.shape
    rows, columns = source.shape[:2]
    if not (0 <= sy < rows and 0 <= sx < columns):
        return NO_FIT
    own = labels[y, x]
    if outline:
        if not outline_fits(source, sy, sx, layout, y, x):
            return NO_FIT
    elif source[sy, sx, LABEL] != own or source[sy, sx, EDGE] < sheet.clearance[own]:
        return NO_FIT
    taps = (2 * _WINDOW // _STRIDE + 1) ** 2
    total = taps * _MIRROR_COST * (2 * sx >= columns)
    # A patch that runs off the photo ends in a straight line.
    left = sx if 2 * sx < columns else sx - columns // 2
    for room, needed in (
        (sy, y),
        (rows - sy, height - y),
        (left, x),
        (columns // 2 - left, width - x),
    ):
        total += taps * _BRINK_COST * max(min(needed, 2 * _WINDOW) - room, 0)
    # One house or one tree shown twice spoils a picture, however well the rest fits.
    stamp = 0.0
    for py in range(max(sy - _PATCH, 2), min(sy + _PATCH, rows), 5):
        for px in range(max(sx - _PATCH, 2), min(sx + _PATCH, columns), 5):
            if source[py, px, ODDITY] > _LANDMARK:
                shown = min(usage[usage_cell(columns, py, px)], 1.5)
                ty, tx = min(max(py - sy + y, 0), height - 1), min(max(px - sx + x, 0), width - 1)
                same = abs(coordinates[ty, tx, 0] - px) + abs(coordinates[ty, tx, 1] - py) < 3
                stamp = max(stamp, 0.0 if same else shown * (source[py, px, ODDITY] - _LANDMARK))
    total += taps * _STAMP_COST * stamp
    for dy in range(-_WINDOW, _WINDOW + 1, _STRIDE):
        for dx in range(-_WINDOW, _WINDOW + 1, _STRIDE):
            ty, tx, py, px = y + dy, x + dx, sy + dy, sx + dx
            if not (0 <= ty < height and 0 <= tx < width) or not (outline or labels[ty, tx] == own):
                continue
            weight = 1.5 - (abs(dy) + abs(dx)) / (2 * _WINDOW)
            if not (0 <= py < rows and 0 <= px < columns) or not (
                outline_fits(source, py, px, layout, ty, tx)
                if outline
                else source[py, px, LABEL] == own
            ):
                total += weight * _MISFIT
                continue
            odd, detail_deficit = source[py, px, ODDITY], deficits[source[py, px, LABEL]]
            cost = guide_cost(source, py, px, layout, ty, tx) + _ODD_COST * odd * (
                1 - detail_deficit
            )
            cost += min(usage[usage_cell(columns, py, px)], 4) * (
                _REPEAT_COST + _ODD_REPEAT_COST * odd
            )
            detail = np.int32(source[py, px, DETAIL])
            cost += _DETAIL_COST * (
                max(72 + 120 * detail_deficit - detail, 0)
                + 0.4 * max(detail - 110 - 150 * detail_deficit, 0)
            )
            if state[ty, tx] != EMPTY:
                difference = colour_distance(colour, py, px, painted, ty, tx)
                # A patch matches its own mirror image perfectly, and makes an ink blot with it.
                folded = (
                    abs(coordinates[ty, tx, 1] - py) < 3
                    and abs(columns - coordinates[ty, tx, 0] - px) < 24
                )
                difference += _FOLD_COST * folded + _LABEL_CHANGE * (
                    source[py, px, LABEL] != labels[ty, tx]
                )
                # Over a bad seam, a patch must match at its rim and may differ in its middle.
                difference *= 2 - weight if again and not outline else 1.0
                cost += difference * (0.45 if state[ty, tx] == STALE else 0.7)
            total += weight * min(cost, 1.5 * _MISFIT)
        if total > bar * taps:
            break
    return total / taps


@kernel
def _outline_options(
    sheet: Sheet, canvas: Canvas, y: int, x: int, options: NDArray[np.int64]
) -> int:
    """The source's outline points that are nearest by Chamfer distance on the voting stack."""
    all_masks = sheet.outline_masks
    masks = np.empty((len(SPACINGS), len(sheet.clearance)), np.int32)
    neighbourhood(canvas.guide, y, x, masks)
    scores, kept = np.empty(_OUTLINE_FINALISTS), 0
    for point in range(len(all_masks)):
        bar = scores[kept - 1] if kept == _OUTLINE_FINALISTS else _WORST_CHAMFER
        score = 12 * np.random.random()
        for level in range(masks.shape[0]):
            for label in range(masks.shape[1]):
                if score < bar:
                    score += chamfer(masks[level, label], all_masks[point, level, label]) / (
                        1 + 2 * level
                    )
        if score < bar:
            kept = min(kept + 1, _OUTLINE_FINALISTS)
            slot = kept - 1
            while slot and scores[slot - 1] > score:
                scores[slot] = scores[slot - 1]
                options[slot, 0], options[slot, 1] = options[slot - 1, 0], options[slot - 1, 1]
                slot -= 1
            scores[slot] = score
            options[slot, 0], options[slot, 1] = (
                sheet.outline_points[point, 0],
                sheet.outline_points[point, 1],
            )
    return kept


@kernel
def find_patch(
    sheet: Sheet, canvas: Canvas, y: int, x: int, outline: bool, again: bool, tries: int
) -> tuple[int, int]:
    """The best source pixel found for (y, x), or (-1, -1). It draws from numba's random state."""
    height, width = canvas.labels.shape
    rows, half = sheet.similar.shape[:2]
    options = np.empty((max(tries, _OUTLINE_FINALISTS) + 9 * (SIMILAR + 1), 2), np.int64)
    if outline:
        count = _outline_options(sheet, canvas, y, x, options)
    else:
        first, last = (
            sheet.member_starts[canvas.labels[y, x]],
            sheet.member_starts[canvas.labels[y, x] + 1],
        )
        for count in range(tries):
            share = abs(
                canvas.guide[y, x, PLACE] / 255 + 0.6 * (np.random.random() - np.random.random())
            )
            member = min(first + int((1 - abs(1 - share)) * (last - first)), last - 1)
            options[count, 0], options[count, 1] = (
                sheet.members[member, 0],
                sheet.members[member, 1],
            )
        count = tries
    # Carry on what is already there, and what looks like it.
    for neighbour in range(9):
        ty, tx = y + 3 * (neighbour // 3 - 1), x + 3 * (neighbour % 3 - 1)
        if 0 <= ty < height and 0 <= tx < width and canvas.state[ty, tx] != EMPTY:
            py = min(max(int(canvas.coordinates[ty, tx, 1] + 0.5), 0), rows - 1)
            px = min(max(int(canvas.coordinates[ty, tx, 0] + 0.5), 0), 2 * half - 1)
            for k in range(-1, SIMILAR if tries > 16 else 0):
                qy, qx = py, px
                if k >= 0:
                    like = sheet.similar[py, min(px, 2 * half - 1 - px), k]
                    qy, qx = like[0], like[1] if px < half else 2 * half - 1 - like[1]
                options[count, 0], options[count, 1] = qy + y - ty, qx + x - tx
                count += 1

    own_y, own_x = canvas.coordinates[y, x, 1], canvas.coordinates[y, x, 0]
    best, best_y, best_x = NO_FIT, -1, -1
    for option in range(count + tries // 4 + 8):
        if option < count:
            sy, sx = options[option, 0], options[option, 1]
        elif best_y >= 0:  # then settle it, a few pixels at a time
            sy, sx = best_y + np.random.randint(-3, 4), best_x + np.random.randint(-3, 4)
        else:
            break
        if again and abs(sy - own_y) + abs(sx - own_x) < 5:
            continue
        cost = _judge(sheet, canvas, y, x, sy, sx, outline, again, best)
        if cost < best:
            best, best_y, best_x = cost, sy, sx
    return best_y, best_x
