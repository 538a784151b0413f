"""A proxy and a style made into a place: all that is drawn, as arrays. No OpenGL is needed."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Pose
from scenes.landscape.place import hubs, keyframes, woods
from scenes.landscape.place.atlas import Atlas, make_atlas
from scenes.landscape.place.keyframes import Painted
from scenes.landscape.place.panorama import Hub, Sight, sight_from
from scenes.landscape.place.relief import (
    Relief,
    clear,
    form_map,
    grid_for,
    make_relief,
    water_level_of,
)
from scenes.landscape.place.solids import Solids, make_solids
from scenes.landscape.proxy.proxy import LABELS, Proxy
from scenes.landscape.style.look import Look, draft_look, make_look, style_contents
from scenes.landscape.style.photo_survey import PhotoSurvey
from scenes.landscape.style.styles import LandscapeStyle
from scenes.terrain.clearing import Clearing
from scenes.terrain.grid import WarpedGrid
from scenes.vegetation.culling import NUMBER
from scenes.vegetation.library import FIRST, tree_library
from scenes.vegetation.planting import NO_TREES
from synthesis import cached_arrays, make_key
from synthesis.guided.keyframes import Keyframe

Progress = Callable[[str], object]
_USUAL_ROCK_METRES = 2000.0
_EYE_METRES = 1.8


@dataclass(frozen=True, eq=False)
class Place:
    """`owners` is each hub's share of the land's samples, from 0 to 255.

    `rock_view` is what the first hub sees of the rock: its median offset, level and up, and then
    some of its normals.
    """

    proxy: Proxy
    look: Look
    relief: Relief
    carving: NDArray[np.float16]
    form: NDArray[np.uint8]
    solids: Solids
    land_trees: NDArray[np.float32]
    solid_trees: NDArray[np.float32]
    painted: tuple[Painted, ...]
    owners: NDArray[np.uint8]
    atlas: Atlas
    rock_view: NDArray[np.float64]

    @cached_property
    def water_level(self) -> float:
        return water_level_of(self.proxy)

    @cached_property
    def tree_count(self) -> int:
        return int((self.land_trees[:, NUMBER] < FIRST["tussock"]).sum()) + len(self.solid_trees)

    def ground(self, x: float, y: float) -> float:
        """The height of the land, or of the water over it."""
        height = self.relief.grid.sample(self.relief.heights, np.array([x]), np.array([y]))[0]
        return max(float(height), self.water_level)


def opening_view(proxy: Proxy) -> Pose:
    """That of its `still`, or else from over its middle."""
    if path := proxy.paths.get("still") or next(iter(proxy.paths.values()), None):
        return path.poses[0]
    middle = float(proxy.axis[0] + proxy.axis[-1]) / 2
    return Pose((middle, middle, proxy.ground(middle, middle, np.inf) + 0.01 * np.ptp(proxy.axis)))


def wooded_middle(proxy: Proxy, grid: WarpedGrid) -> complex:
    """Of the trees. Land too wide to be planted whole has them round its opening view."""
    x, y, _ = opening_view(proxy).position
    return complex(x, y) if grid.reach > woods.REACH_METRES else complex(grid.centre, grid.centre)


def proxy_contents(proxy: Proxy) -> list[Any]:
    """All of it that decides how its place looks."""
    skipped = ("paths", "unedited", "photo")
    own = [value for name, value in vars(proxy).items() if name not in skipped]
    return [*own, opening_view(proxy), *(proxy_contents(proxy.unedited) if proxy.unedited else ())]


def draft_place(proxy: Proxy, style: LandscapeStyle, seed: int, look: Look | None) -> Place:
    """A coarse one, to be shown while the real one is made."""
    relief = make_relief(proxy, grid_for(proxy, draft=True), seed)
    return Place(
        proxy,
        look or draft_look(style),
        relief,
        np.zeros(relief.heights.shape, np.float16),
        form_map(relief, water_level_of(proxy), relief.grid.whole),
        make_solids(proxy, seed),
        NO_TREES,
        NO_TREES,
        (),
        np.zeros((1, 1, hubs.MOST_HUBS), np.uint8),
        make_atlas(None, ()),
        _rock_view(None, relief, relief.lean),
    )


def make_place_of(
    proxy: Proxy,
    style: LandscapeStyle,
    seed: int,
    progress: Progress,
    clearing: Clearing | None = None,
) -> Place:
    """Read from the cache where it can be."""
    progress("Reading the photo's ground and sky")
    look = make_look(style, seed)
    graded = [raster.values for raster in vars(clearing).values()] if clearing else []
    key = make_key("scenes.place", *proxy_contents(proxy), *style_contents(style), seed, *graded)
    arrays = cached_arrays(
        key, lambda: _packed(_build(proxy, style, look, seed, progress, clearing))
    )
    return _unpacked(arrays, proxy, look, grid_for(proxy, town=bool(clearing)))


def _build(
    proxy: Proxy,
    style: LandscapeStyle,
    look: Look,
    seed: int,
    progress: Progress,
    clearing: Clearing | None,
) -> Place:
    progress("Eroding the land")
    survey, level = PhotoSurvey(style), water_level_of(proxy)
    relief, solids = (
        make_relief(proxy, grid_for(proxy, town=bool(clearing)), seed),
        make_solids(proxy, seed),
    )
    graded = clear(relief, clearing) if clearing else 0.0
    opening = opening_view(proxy)
    x, y, z = opening.position
    floor = relief.grid.sample(relief.heights, np.array([x]), np.array([y]))[0]
    first = hubs.first_hub(replace(opening, position=(x, y, max(z, float(floor) + _EYE_METRES))))

    progress("Painting the skyline")
    sight = sight_from(first, relief, solids, level)
    known = keyframes.paint_outlines(survey, sight, seed)
    carving = np.zeros(relief.heights.shape, np.float16)
    if not (proxy.dem or proxy.traced):  # whose ridges are true
        carving[:] = keyframes.carving(survey, first, sight, known, relief) * (1 - graded)
    relief.heights[:] += carving

    rock, painted = hubs.find_rock(relief, solids, level), list[Painted]()
    unowned, hub = np.ones(len(rock.points)), first
    while True:
        progress(f"Painting keyframe {len(painted) + 1}")
        sight = sight_from(hub, relief, solids, level)
        known = keyframes.reprojected(hub, sight, painted) if painted else known
        keyframe, fresh = keyframes.paint_rock(survey, hub, sight, known, seed)
        painted.append(Painted(hub, sight, keyframe, fresh & bool(painted)))
        unowned *= 1 - hubs.fitness(hub, sight, rock.points, rock.normals)
        if len(painted) == hubs.MOST_HUBS or not (
            further := hubs.next_hub(first, rock, unowned, relief, seed + len(painted))
        ):
            break
        hub = further

    progress("Planting the woods")
    tree_library()
    owners, solids = hubs.share_land(painted, rock, relief), hubs.share_solids(painted, solids)
    on_land = woods.on_land(relief, level, style, look, seed, wooded_middle(proxy, relief.grid))
    if clearing:
        on_land = on_land[clearing.built(on_land[:, 0], on_land[:, 1]) < 0.5]
    trees = on_land, woods.on_solids(solids, style, look, seed)
    form, atlas = form_map(relief, level, relief.grid.whole), make_atlas(survey, painted)
    rock_view = _rock_view(painted[0], relief, form)
    return Place(
        proxy, look, relief, carving, form, solids, *trees, tuple(painted), owners, atlas, rock_view
    )


def _rock_view(first: Painted | None, relief: Relief, form: NDArray[Any]) -> NDArray[np.float64]:
    if first is None or not (first.sight.labels == LABELS.index("rock")).any():
        return np.array([(_USUAL_ROCK_METRES, 200, 0), (0, -0.6, 0.8)])
    rock = np.nonzero(first.sight.labels == LABELS.index("rock"))
    rows, columns = (axis[:: len(axis) // 500 + 1] for axis in rock)
    points = first.hub.points(rows, columns, first.sight.distances[rows, columns])
    rays = points - first.hub.position
    level = np.hypot(rays[:, 0], rays[:, 1])
    lean = form[relief.grid.nearest(*points.T[:2])]
    tilt = np.where(first.sight.solid[rows, columns], 0.9, np.hypot(*(lean[:, :2].T / 127.5 - 1)))
    # As if each were straight ahead, which is where the photo's light is true.
    turn = first.hub.yaw + np.pi + np.linspace(-1, 1, len(tilt))
    normals = np.column_stack(
        [tilt * np.sin(turn), tilt * np.cos(turn), np.sqrt(1 - tilt.clip(0, 1) ** 2)]
    )
    return np.vstack([(np.median(level), np.median(rays[:, 2]), 0), normals])


def _packed(place: Place) -> dict[str, NDArray[Any]]:
    arrays = {name: value for name, value in vars(place).items() if isinstance(value, np.ndarray)}
    arrays |= {"vertices": place.solids[0], "faces": place.solids[1]}
    parts: list[tuple[str, Any]] = [("relief", place.relief), ("atlas", place.atlas)]
    for number, one in enumerate(place.painted):
        arrays[f"hub{number}"] = np.array([*one.hub.position, one.hub.yaw, one.hub.top])
        arrays[f"fresh{number}"] = one.fresh
        parts += [(f"sight{number}", one.sight), (f"keyframe{number}", one.keyframe)]
    for prefix, part in parts:
        arrays |= {
            f"{prefix}_{name}": value for name, value in vars(part).items() if name != "grid"
        }
    return arrays


def _unpacked(arrays: dict[str, NDArray[Any]], proxy: Proxy, look: Look, grid: WarpedGrid) -> Place:
    def part(kind: Any, prefix: str, *first: Any) -> Any:
        return kind(*first, *(arrays[f"{prefix}_{one.name}"] for one in fields(kind)[len(first) :]))

    painted = list[Painted]()
    while (number := len(painted)) < hubs.MOST_HUBS and f"hub{number}" in arrays:
        x, y, z, yaw, top = arrays[f"hub{number}"].tolist()
        sight = part(Sight, f"sight{number}")
        hub = Hub((x, y, z), yaw, top, sight.labels.shape)
        painted.append(
            Painted(hub, sight, part(Keyframe, f"keyframe{number}"), arrays[f"fresh{number}"])
        )
    return Place(
        proxy,
        look,
        part(Relief, "relief", grid),
        arrays["carving"],
        arrays["form"],
        (arrays["vertices"], arrays["faces"]),
        arrays["land_trees"],
        arrays["solid_trees"],
        tuple(painted),
        arrays["owners"],
        part(Atlas, "atlas"),
        arrays["rock_view"],
    )
