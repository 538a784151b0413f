"""A city without a GPU: its sources, its layout and its facades."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets import materials
from engine import CameraPath
from scenes.city._facade_work import FacadeWork
from scenes.city._layout import make_layout
from scenes.city._sources import load_source, source_names
from scenes.city._tours import make_paths
from synthesis import InputError, cached_arrays, make_key, map_threads

_MOST_BUILDINGS = 50_000

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class CitySettings:
    """What decides a city. `facades` is a folder of photos, or None for the built-in exemplars."""

    buildings: int = 1672
    seed: int = 0
    facades: Path | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.buildings <= _MOST_BUILDINGS:
            raise InputError(f"buildings: {self.buildings} is outside 1 to {_MOST_BUILDINGS}")


class City:
    """A laid-out town. Its facades are made by `synthesize`, or while a `CityScene` shows it.

    `progress` is called with a stage's name, the steps done and their number.
    """

    def __init__(
        self, settings: CitySettings | None = None, progress: Progress | None = None
    ) -> None:
        self.settings = settings = settings or CitySettings()
        report = progress or (lambda *_: None)
        start = time.perf_counter()
        names = source_names(None if settings.facades is None else Path(settings.facades))
        stage = "Reading photos" if settings.facades else "Painting exemplars"
        report(stage, 0, len(names))
        self._sources = []
        for source in map_threads(load_source, names):
            self._sources.append(source)
            report(stage, len(self._sources), len(names))
        loaded = time.perf_counter()

        report("Laying out the town", 0, 1)
        self._layout, self._pictures = self._lay_out()
        self._work = FacadeWork(self._layout, self._sources, settings.seed)
        self._seconds = {"sources": loaded - start, "layout": time.perf_counter() - loaded}
        layout = self._layout
        self.paths: Mapping[str, CameraPath] = make_paths(
            layout.east, layout.radius, layout.clearance
        )

    def _lay_out(self) -> list[Any]:
        """The layout is mostly Python and the pictures mostly numpy, so they overlap well."""
        jobs: list[Callable[[], Any]] = [
            lambda: make_layout(self.settings.buildings, self.settings.seed, self._sources),
            lambda: cached_arrays(make_key("assets.materials"), _paint_pictures),
        ]
        return list(map_threads(lambda job: job(), jobs))

    def synthesize(self, progress: Progress | None = None) -> None:
        """Make every facade that is not made yet."""
        work = self._work
        try:
            while not work.done:
                if progress:
                    progress(*self._stage())
                work.collect(wait=0.1)
        except BaseException:
            work.stop()
            raise

    def _stage(self) -> tuple[str, int, int]:
        ready, count = self._work.ready, len(self._layout.walls)
        return "Synthesizing facades" if ready else "Compiling kernels, finding cuts", ready, count

    def statistics(self) -> dict[str, Any]:
        """Counts, and seconds by stage, as in the report of `cutscape city`."""
        walls = self._layout.walls
        texels = walls["size"][:, 0].astype(np.int64) * walls["shown_rows"]
        scales = [self._sources[index].texels_per_metre for index in np.unique(walls["source"])]
        return {
            "buildings": self.settings.buildings,
            "facades": len(walls),
            "unique_facades": self._work.tables.distinct(),
            "baked_bytes": 3 * int(texels.sum()),
            "texels_per_metre": {"min": round(min(scales), 1), "max": round(max(scales), 1)},
            "seconds": self._seconds | self._work.seconds,
        }


def _paint_pictures() -> dict[str, NDArray[Any]]:
    def opaque(rgb: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return np.insert(rgb, 3, 255, axis=-1)

    return {
        "materials": opaque(
            np.stack([materials.paint_material(n) for n in materials.MATERIAL_METRES])
        ),
        "countryside": opaque(materials.paint_countryside())[None],
        "foliage": materials.paint_foliage(),
        "clouds": materials.paint_clouds(),
    }
