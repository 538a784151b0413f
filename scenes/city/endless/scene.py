"""An endless city on the GPU."""

import math
import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from engine import Camera, CameraPath, Gpu, Pose
from engine.scene.lights import Clouds, Haze
from engine.scene.world import Draw, ShadowCasters, World
from scenes.city.endless.budget import Sight, sights
from scenes.city.endless.district import Piece
from scenes.city.endless.district_map import SIDE_METRES, Cell
from scenes.city.endless.model import EndlessCity
from scenes.city.endless.residents import Residents
from scenes.city.endless.tours import TOP_METRES
from scenes.city.geometry.walls import WALL
from scenes.city.model import Progress, wall_statistics
from scenes.city.render.city_renderer import CityRenderer
from scenes.city.surfaces.materials import methods_used
from scenes.city.view import CityView
from synthesis import InputError

_STAGE = "Making districts"
_WINDOW_BYTES = 4e6  # kept free for the overlay and the panels
_SHADOW_WIDTH = 1.9  # of the far map, in reaches
_SHADOW_TILES_A_FRAME = 2
_CLOSEST_EDGE_METRES = 120.0
_CLEARING_SECONDS = 0.7  # in which the haze draws back by two thirds of what it may
# Towers lost in the haze have the colour of clear sky, and would show against low cloud.
_CLOUD_FADE = (0.07, 0.24)
_FURTHEST_METRES = 1e8  # from the origin


class EndlessScene(CityRenderer):
    """Draws an `EndlessCity` within `budget` bytes of the GPU, a target of `size` included.

    `draw` waits for the districts that it needs, and its frame depends on the pose alone. After
    `update`, as in a window, it never waits: haze hides what is not made yet.
    """

    def __init__(
        self,
        gpu: Gpu,
        city: EndlessCity,
        quality: str | None = None,
        view: CityView | None = None,
        *,
        budget: float = 1e9,
        size: tuple[int, int] = (1280, 720),
    ) -> None:
        super().__init__(gpu, quality, view, city._sources, city._enriched, city._pictures)
        self._city, self._budget, self._size = city, budget, size
        self._sights = sights(self.quality)
        least = self._sights[-1].bytes_needed(self._baked) + self._fixed_bytes(size)
        if not least <= budget < math.inf:
            self._resources.release()
            raise InputError(
                f"GPU budget: {budget / 1e6:,g} MB will not do; these sources and materials, this "
                f"quality and this size need at least {math.ceil(least / 1e6):,} MB"
            )
        self._residents = Residents(
            gpu,
            city._map,
            city._builders(),
            self._materials.sources.colours,
            self._anisotropy,
            self._deep,
        )
        self._streaming = False
        self._edge, self._edge_time = 0.0, time.perf_counter()
        self._most_bytes = 0

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self._city.paths

    @property
    def visibility(self) -> float:
        """Metres over the ground, beyond which haze hid everything in the last frame."""
        return self._edge

    def update(self) -> None:
        """Have the next `draw` take in what is ready, and not wait for the rest."""
        self._streaming = True

    def prepare(self, pose: Pose, progress: Progress | None = None) -> None:
        """Wait for the districts that `pose` needs."""
        self._follow(pose, self._size, True, progress)

    def warm_up(self, pose: Pose, progress: Progress) -> None:
        """Have a first, coarse view from `pose` made. Any one thread may call this."""
        self._residents.make_view(pose, self._sight, partial(progress, _STAGE))

    def confine(self, pose: Pose) -> Pose:
        """From higher up, the city would be seen as a disc in the haze."""
        x, y, z = super().confine(pose).position
        return replace(pose, position=(x, y, min(z, self._sight.reach / 2)))

    def status(self) -> list[str]:
        residents = self._residents
        waiting = len(residents.needed.keys() - residents.pieces.keys())
        districts = len({piece.cell for piece in residents.pieces})
        line = f"{districts} districts, budget {self._budget / 1e6:,.0f} MB"
        return [self._view_status(), line + f", {waiting} to come" * bool(waiting)]

    def statistics(self) -> dict[str, Any]:
        """As for a `CityScene`. The counts are of the districts that are now drawn in full."""
        residents, city = self._residents, self._city
        full = [residents.pieces[p].arrays for p in self._shown().values() if not p.distant]
        buildings, distinct = sum((arrays["measures"][:2] for arrays in full), np.zeros(2))
        walls = np.concatenate([np.zeros(0, WALL), *(arrays["walls"] for arrays in full)])
        return {
            "buildings": int(buildings),
            "unique_facades": int(distinct),
            **wall_statistics(walls, city._sources),
            "materials": methods_used(city._pictures),
            "seconds": dict(city._seconds),
            **self._bytes_held(),
            "endless": {
                "budget_bytes": round(self._budget),
                "most_gpu_bytes": self._most_bytes,
                "reach_metres": round(self._sight.reach),
                "uploads": residents.uploads,
                "evictions": residents.evictions,
            },
        }

    def release(self) -> None:
        """Free the GPU's memory, and end the processes that make districts."""
        self._residents.release()
        self._resources.release()

    def _world(self, pose: Pose, size: tuple[int, int]) -> World:
        streaming, self._streaming = self._streaming, False
        with self._gpu.timed("districts"):
            self._follow(pose, size, not streaming)
        sight, residents, shown = self._sight, self._residents, self._shown()
        far = math.hypot(sight.reach + SIDE_METRES, pose.position[2])
        camera = self._camera(pose, size, TOP_METRES, far)
        edge = self._move_edge(shown, streaming)
        near_casters = self._finder(list(shown.values()))
        far_casters = self._finder([p for p in residents.needed if p.distant])

        def casting(sun: Camera, metres: float) -> frozenset[Piece]:
            return frozenset((far_casters if metres == math.inf else near_casters)(sun))

        def cast(sun: Camera, metres: float) -> Iterable[Draw]:
            parts = [residents.pieces[piece].part for piece in casting(sun, metres)]
            return self._casters(parts, sun, metres)

        def key(sun: Camera, metres: float) -> Hashable:
            return casting(sun, metres), self._shadow_key(metres)

        heights = np.array([(0, 0, -1), (0, 0, TOP_METRES)], float)
        width, tiles = _SHADOW_WIDTH * sight.reach, _SHADOW_TILES_A_FRAME if streaming else math.inf
        casters = ShadowCasters(heights, cast, key, pose.position[2], width, tiles)
        seen = (piece for piece in near_casters(camera) if residents.needed[piece].distance < edge)
        parts = [residents.pieces[piece].part for piece in seen]
        draws = self._visible(camera, parts, self.view.textures, sight.detail)
        clouds = Clouds(self._materials.clouds, _CLOUD_FADE)
        return self._lit(camera, draws, casters, Haze(edge=edge), clouds)

    @property
    def _baked(self) -> bool:
        return self.view.textures == "baked"

    @property
    def _sight(self) -> Sight:
        room = self._budget - self._fixed_bytes(self._size)
        fitting = (sight for sight in self._sights if sight.bytes_needed(self._baked) <= room)
        return next(fitting, self._sights[-1])

    def _fixed_bytes(self, size: tuple[int, int]) -> float:
        size = max(size, self._size, key=math.prod)
        target = 4 * math.prod(size) * (2 + self.samples)
        return self._resources.bytes + self._renderer.most_bytes(size) + target + _WINDOW_BYTES

    def _follow(
        self, pose: Pose, size: tuple[int, int], wait: bool, progress: Progress | None = None
    ) -> None:
        if not max(map(abs, pose.position)) < _FURTHEST_METRES:
            raise InputError(f"position: {list(pose.position)} is over 100,000 km from the origin")

        def report(done: int, count: int) -> None:
            self._most_bytes = max(self._most_bytes, sum(self._gpu.bytes_by_resource().values()))
            if progress:
                progress(_STAGE, done, count)

        room = self._budget - self._fixed_bytes(size)
        self._residents.follow(pose, self._sight, room, self._baked, wait, report)
        self._most_bytes = max(self._most_bytes, sum(self._gpu.bytes_by_resource().values()))

    def _shown(self) -> dict[Cell, Piece]:
        """The best piece at hand of each district in reach, nearest first."""
        shown: dict[Cell, Piece] = {}
        for piece in self._residents.needed:
            if piece in self._residents.pieces and not (piece.distant and piece.cell in shown):
                shown[piece.cell] = piece
        return shown

    def _finder(self, pieces: list[Piece]) -> Callable[[Camera], list[Piece]]:
        """What tells which of `pieces` are at hand and in a camera's view."""
        held = self._residents.pieces
        pieces = [piece for piece in pieces if piece in held]
        spheres = np.reshape([held[piece].sphere for piece in pieces], (-1, 4))
        return lambda camera: list(compress(pieces, camera.sees(spheres).tolist()))

    def _move_edge(self, shown: dict[Cell, Piece], streaming: bool) -> float:
        """The distance at which haze hides everything: that of the nearest gap in or near view."""
        residents, now = self._residents, time.perf_counter()
        gaps = (r.distance * r.aside for p, r in residents.needed.items() if p.cell not in shown)
        edge = max(min(residents.limit, *gaps, math.inf), _CLOSEST_EDGE_METRES)
        if streaming and edge > self._edge + 1:
            edge -= (edge - self._edge) * math.exp((self._edge_time - now) / _CLEARING_SECONDS)
        self._edge, self._edge_time = edge, now
        return max(edge, 1.0)
