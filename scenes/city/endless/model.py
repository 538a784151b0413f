"""An endless city without a GPU: its sources, its materials and its map."""

import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine import CameraPath
from scenes.city.endless.builders import Builders
from scenes.city.endless.district import DistrictMaker, Piece
from scenes.city.endless.district_map import Map
from scenes.city.endless.tours import make_paths
from scenes.city.model import Progress, load_sources, make_pictures
from scenes.city.settings import CitySettings
from scenes.city.sources.enrichment import enrich_sources, read_close_ups
from scenes.city.surfaces.materials import read_exemplars
from synthesis import InputError, make_key

_CACHED_METRES = 2600.0  # from the origin; a long flight must not fill the disk


class EndlessCity:
    """A city with no edge. An `EndlessScene` makes its districts as the camera comes near.

    `settings` must name no real place, props or edits, and its `buildings` is not used.
    `progress` is as for `City`.
    """

    def __init__(
        self, settings: CitySettings | None = None, progress: Progress | None = None
    ) -> None:
        self.settings = settings = settings or CitySettings()
        for name in ("footprints", "mesh", "props", "edits"):
            if getattr(settings, name):
                raise InputError(f"{name}: an endless city cannot have any")
        report, start = progress or (lambda *_: None), time.perf_counter()
        exemplars = read_exemplars(settings.materials, settings.tiled_materials)
        close_ups = read_close_ups(Path(settings.enrich)) if settings.enrich else []
        self._sources = sources = load_sources(settings, report)
        loaded = time.perf_counter()
        self._map = Map(settings.seed)
        self._pictures, self._paths = make_pictures(
            exemplars, report, lambda: make_paths(self._map)
        )
        self._seconds = {"sources": loaded - start, "layout": time.perf_counter() - loaded}
        self._enriched: list[NDArray[np.uint8]] = []
        if close_ups:
            start, used = time.perf_counter(), set(range(len(sources)))
            self._enriched = enrich_sources(sources, used, close_ups, settings.enrich_zoom, report)
            self._seconds["enrichment"] = time.perf_counter() - start
        inputs = [value for source in sources for value in source.contents().values()]
        self._key = make_key("synthesis"), make_key("scenes.city", settings.seed, *inputs)

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        """`tour`, `still`, `loop` and `street`."""
        return dict(self._paths)

    def _builders(self) -> Builders:
        def cache_key(piece: Piece) -> str | None:
            central = abs(self._map.origin(piece.cell)) < _CACHED_METRES
            return make_key("scenes.city.endless", self._key, piece) if central else None

        return Builders(DistrictMaker(self._sources, self.settings.seed), cache_key)
