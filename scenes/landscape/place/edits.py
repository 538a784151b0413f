"""A sculpted proxy's place: that of the proxy that it was sculpted from, changed where they differ.

So the result depends on those two alone, and not on the strokes between them.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from scenes.landscape.place import hubs, woods
from scenes.landscape.place.atlas import make_atlas
from scenes.landscape.place.keyframes import Painted, repaint_edit
from scenes.landscape.place.panorama import sight_from
from scenes.landscape.place.place import Place, opening_view, wooded_middle
from scenes.landscape.place.relief import form_map, shape_relief, water_level_of
from scenes.landscape.place.solids import make_solids
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.style.photo_survey import PhotoSurvey
from scenes.landscape.style.styles import LandscapeStyle
from scenes.terrain.grid import WarpedGrid, Window

_SPLINE_CELLS = 6  # of the proxy, beyond which a change is a ten-thousandth of itself
_REACH_SAMPLES = 8  # of ambient occlusion, and of a wood's fringe
_NOTHING = slice(0, 0), slice(0, 0)
_SOLID_FIELDS = ("spheres", "sphere_labels", "triangles", "triangle_labels")


def base_of(proxy: Proxy) -> Proxy:
    base = proxy.unedited
    alike = (
        base and np.array_equal(base.axis, proxy.axis) and opening_view(base) == opening_view(proxy)
    )
    return base if base and alike else proxy


def changed_window(grid: WarpedGrid, before: Proxy, after: Proxy) -> Window:
    """The samples that differ between the places of two proxies with one base."""
    if water_level_of(before) != water_level_of(after):
        return grid.whole
    changed = np.argwhere((before.heights != after.heights) | (before.labels != after.labels))
    if not len(changed):
        return _NOTHING
    ends = np.array([changed.min(axis=0) - _SPLINE_CELLS, changed.max(axis=0) + _SPLINE_CELLS])[
        :, ::-1
    ]
    # The proxy's rim is drawn out beyond it.
    axis = np.concatenate(
        [[grid.centre - grid.reach], after.axis[1:-1], [grid.centre + grid.reach]]
    )
    return grid.grown(grid.window_round(axis[ends.clip(0, len(axis) - 1)]), _REACH_SAMPLES)


def window_samples(window: Window) -> int:
    return int((window[0].stop - window[0].start) * (window[1].stop - window[1].start))


def reshape(place: Place, proxy: Proxy, style: LandscapeStyle, seed: int) -> Place:
    """With the land, solids and trees of `proxy`, and the keyframes as they are."""
    relief, form, solids, level = place.relief, place.form, place.solids, water_level_of(proxy)
    grid, on_land, on_solids = relief.grid, place.land_trees, place.solid_trees
    if window_samples(window := changed_window(grid, place.proxy, proxy)):
        relief, form = relief.copy(), form.copy()
        shape_relief(relief, proxy, window, float(relief.heights[0, 0]), seed)
        relief.heights[window] += place.carving[window]
        form[window] = form_map(relief, level, window)
        box = _box_round(grid, window)
        x, y = on_land[:, 0].copy(), on_land[:, 1].copy()
        outside = (x < box[0, 0]) | (x >= box[1, 0]) | (y < box[0, 1]) | (y >= box[1, 1])
        on_land = np.vstack(
            [
                on_land.compress(outside, axis=0),
                woods.on_land(
                    relief, level, style, place.look, seed, wooded_middle(proxy, grid), box
                ),
            ]
        )
    if not all(
        np.array_equal(getattr(place.proxy, name), getattr(proxy, name)) for name in _SOLID_FIELDS
    ):
        solids = hubs.share_solids(place.painted, make_solids(proxy, seed))
        on_solids = woods.on_solids(solids, style, place.look, seed)
    changes = {
        "relief": relief,
        "form": form,
        "solids": solids,
        "land_trees": on_land,
        "solid_trees": on_solids,
    }
    return replace(place, proxy=proxy, **changes)  # type: ignore[arg-type]


def _box_round(grid: WarpedGrid, window: Window) -> NDArray[np.float64]:
    """In whole metres, which a tree's row holds exactly."""
    x, y = grid.points(window)
    return np.array([np.floor([x.min(), y.min()]), np.ceil([x.max(), y.max()])], float)


def repaint(base: Place, place: Place, style: LandscapeStyle, seed: int) -> Place:
    """`place`, with the keyframes of `base` resynthesized where the two look different."""
    survey, level, painted = PhotoSurvey(style), place.water_level, []
    for before in base.painted:
        sight = sight_from(before.hub, place.relief, place.solids, level)
        painted.append(Painted(before.hub, sight, *repaint_edit(survey, before, sight, seed)))
    return replace(
        place,
        painted=tuple(painted),
        owners=hubs.share_land(
            painted, hubs.find_rock(place.relief, place.solids, level), place.relief
        ),
        solids=hubs.share_solids(painted, place.solids),
        atlas=make_atlas(survey, painted),
    )
