"""A city without a GPU: its sources, its layout and its facades."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from assets import materials
from engine import CameraPath
from scenes.city.facades.batches import Workers
from scenes.city.facades.bulk_synthesis import FacadeWork
from scenes.city.facades.editing import Wall
from scenes.city.geometry.props import place_props
from scenes.city.geometry.walls import pick_wall
from scenes.city.io.baked_file import Baked, read_baked, write_baked
from scenes.city.layout import Layout, make_layout, read_real_place
from scenes.city.mapped.facade_choice import FacadeChoice, further_sources
from scenes.city.maps.survey import Survey
from scenes.city.settings import CitySettings, WallEdit
from scenes.city.sources.enrichment import enrich_sources, read_close_ups
from scenes.city.sources.source import Source, load_source, source_names, usable_sources
from scenes.city.surfaces.materials import (
    Exemplar,
    gather_sheets,
    methods_used,
    read_exemplars,
    sheet_jobs,
)
from scenes.city.terrain import Surroundings, read_style, read_terrain
from scenes.city.view import CityView
from scenes.lighting import Lighting
from synthesis import InputError, cached_arrays, make_key, map_threads

Progress = Callable[[str, int, int], None]

_SAME_WALL_METRES = 0.5

_log = logging.getLogger(__name__)


class City:
    """A laid-out town. Its facades are made by `synthesize`, or while a `CityScene` shows it.

    `progress` is called with a stage's name, the steps done and their number. `settings` follows
    the edits made. `view`, `quality` and `path` are what a loaded city was saved with. On a
    terrain, a new city's `view` has the sun of the terrain's photo.
    """

    view = CityView()
    _surroundings: Surroundings | None
    _origin: tuple[float, float] | None
    quality: str | None = None
    path: str | CameraPath = "tour"

    def __init__(
        self, settings: CitySettings | None = None, progress: Progress | None = None
    ) -> None:
        self.settings = settings = settings or CitySettings()
        report = progress or (lambda *_: None)
        start = time.perf_counter()
        # The user's files come first, so that a fault in one shows before any long work.
        place, self._props = read_real_place(settings), place_props(settings.props)
        exemplars = read_exemplars(settings.materials, settings.tiled_materials)
        close_ups = read_close_ups(Path(settings.enrich)) if settings.enrich else []
        survey = place if isinstance(place, Survey) else None
        land = read_terrain(settings, survey)
        style = read_style(settings) if land else {}
        further = (
            list(map_threads(load_source, further_sources(survey, settings.photos)))
            if survey
            else []
        )
        self._sources = load_sources(settings, report) + further
        choice = FacadeChoice(self._sources, len(further), settings.photos)
        self._origin = survey.origin if survey else land.dem.origin if land and land.dem else None
        self._credit = survey.credit if survey else None
        loaded = time.perf_counter()
        # The layout is mostly Python and the pictures mostly numpy, so they overlap well.
        self._pictures, (layout, self._counts) = make_pictures(
            exemplars, report, lambda: make_layout(settings, place, land, choice)
        )
        self._layout: Layout = layout
        self._work = FacadeWork(layout, self._sources, settings.seed)
        self._seconds = {"sources": loaded - start, "layout": time.perf_counter() - loaded}
        self._pictures |= style
        self._build_surroundings(report)
        if self._surroundings:
            self.view = CityView(lighting=Lighting(self._surroundings.sun))
            self._pictures = _greened(self._pictures, *self._surroundings.greens())
        self._waiting_edits = settings.edits
        self._enriched: list[NDArray[np.uint8]] = []
        if close_ups:
            start, used = time.perf_counter(), set(layout.walls["source"].tolist())
            self._enriched = enrich_sources(
                self._sources, used, close_ups, settings.enrich_zoom, report
            )
            self._seconds["enrichment"] = time.perf_counter() - start

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """A city that `save` wrote. It needs no other file and no synthesis."""
        start = time.perf_counter()
        baked, city = read_baked(Path(path)), cls.__new__(cls)
        city.settings = CitySettings(baked.layout.buildings, baked.seed, edits=baked.edits)
        city._sources, city._layout, city._pictures = baked.sources, baked.layout, baked.pictures
        city._props, city._counts, city._waiting_edits = baked.props, {}, ()
        city._work = FacadeWork(baked.layout, baked.sources, baked.seed, baked.tables)
        city.view, city.quality, city._enriched = baked.view, baked.quality, baked.enriched
        city.path = baked.path
        city._origin, city._credit = baked.origin, baked.credit
        city._seconds = {"loading": time.perf_counter() - start}
        city._build_surroundings(lambda *_: None)
        return city

    def save(
        self, path: str | Path, view: CityView | None = None, quality: str | None = None
    ) -> None:
        """Make every facade, and write the whole city as one file, atomically."""
        self.synthesize()
        parts = self._sources, self._layout, self._pictures, self._props, self._work.tables
        write_baked(
            Path(path),
            Baked(
                self.settings.seed,
                self.settings.edits,
                *parts,
                view or self.view,
                quality or self.quality,
                self._enriched,
                self.path,
                self._origin,
                self._credit,
            ),
        )

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        """`tour`, `still`, `loop` and `street`."""
        return self._layout.paths

    @property
    def complete(self) -> bool:
        """Whether every facade is made."""
        return self._work.done and not self._waiting_edits

    def synthesize(self, progress: Progress | None = None, workers: Workers | None = None) -> None:
        """Make every facade that is not made yet: on local cores, or else on `workers`."""
        if workers:
            self._work.finish_on(workers, lambda: progress(*self._stage()) if progress else None)
        try:
            while not self.complete:
                if progress:
                    progress(*self._stage())
                self._collect(0.1)
        except BaseException:
            self._work.stop()
            raise

    def pick(
        self, origin: tuple[float, float, float], direction: tuple[float, float, float]
    ) -> int | None:
        """The number of the first wall that a ray meets."""
        return pick_wall(self._layout.panels, origin, direction)

    def wall(self, number: int) -> Wall:
        """One wall as it is now. Every facade is made first."""
        walls, work = self._layout.walls, self._work
        if not 0 <= number < len(walls):
            raise InputError(f"wall: {number} is outside 0 to {len(walls) - 1}")
        self.synthesize()
        panels = self._layout.panels[self._layout.panels["wall"] == number]
        plan = np.vstack([panels["outline"][:, :2], panels["outline"][-1, 2:4]])
        edges = (plan, panels["base"][0]), (plan[::-1], panels["outline"][0, 4])
        outline = np.vstack([np.insert(edge, 2, height, axis=1) for edge, height in edges])
        x, y, z = walls["middle"][number].astype(float).round(2).tolist()
        edit = next((e for e in self.settings.edits if self._wall_at(e.at) == number), None)
        source = self._sources[walls["source"][number]]
        parts = work.tables.bytes_of(number), edit, work.synthesizer(number), work.original(number)
        return Wall(number, (x, y, z), source.name, source.pixels, outline, *parts)

    def edit(self, edit: WallEdit) -> None:
        """Change one wall, and note that in `settings`. A `CityScene` uploads just that wall."""
        number = self._wall_at(edit.at)
        if number is None:
            raise InputError(f"edit: no wall has its middle at {list(edit.at)}")
        self._work.replace(number, self.wall(number).preview(edit.seed, edit.pins))
        others = (e for e in self.settings.edits if self._wall_at(e.at) != number)
        self.settings = replace(self.settings, edits=(*others, edit))

    def revert(self, at: tuple[float, float, float]) -> None:
        """Undo any `edit` of the wall whose middle is there."""
        if (number := self._wall_at(at)) is not None:
            self.synthesize()
            self._work.replace(number, self._work.original(number))
        others = (e for e in self.settings.edits if self._wall_at(e.at) != number)
        self.settings = replace(self.settings, edits=tuple(others))

    def statistics(self) -> dict[str, Any]:
        """Counts, and seconds by stage, as in the report of `cutscape city`."""
        known = {"origin": self._origin, "credit": self._credit}
        return (
            self._counts
            | {key: value for key, value in known.items() if value}
            | {
                "buildings": self._layout.buildings,
                "unique_facades": self._work.tables.distinct(),
                **wall_statistics(self._layout.walls, self._sources),
                "materials": methods_used(self._pictures),
                "seconds": self._seconds | self._work.seconds,
            }
        )

    def _build_surroundings(self, report: Progress) -> None:
        layout, start, self._surroundings = self._layout, time.perf_counter(), None
        if layout.on_terrain:
            inputs = layout.arrays, self._pictures, layout.paths["still"], self.settings.seed
            self._surroundings = Surroundings.build(*inputs, lambda step: report(step, 0, 0))
            self._seconds["terrain"] = time.perf_counter() - start

    def _collect(self, seconds: float) -> None:
        """Take in finished facades. The scene's edits go on top of the last, outside the cache."""
        self._work.collect(seconds)
        if self._work.done and self._waiting_edits:
            edits, self._waiting_edits = self._waiting_edits, ()
            for edit in edits:
                try:
                    self.edit(edit)
                except InputError as error:  # it stays in the settings, so that saving keeps it
                    _log.warning("%s; left out", error)

    def _wall_at(self, point: tuple[float, float, float]) -> int | None:
        distances = np.linalg.norm(self._layout.walls["middle"] - point, axis=1)
        return int(distances.argmin()) if distances.min() < _SAME_WALL_METRES else None

    def _stage(self) -> tuple[str, int, int]:
        ready, count = self._work.ready, len(self._layout.walls)
        return "Synthesizing facades" if ready else "Compiling kernels, finding cuts", ready, count


def wall_statistics(walls: NDArray[Any], sources: Sequence[Source]) -> dict[str, Any]:
    texels = walls["size"][:, 0].astype(np.int64) * walls["shown_rows"]
    scales = [round(sources[index].texels_per_metre, 1) for index in np.unique(walls["source"])]
    return {
        "facades": len(walls),
        "baked_bytes": 3 * int(texels.sum()),
        "texels_per_metre": {"min": min(scales, default=0), "max": max(scales, default=0)},
    }


def load_sources(settings: CitySettings, report: Progress) -> list[Source]:
    names = source_names(None if settings.facades is None else Path(settings.facades))
    stage = "Reading photos" if settings.facades else "Painting exemplars"
    report(stage, 0, len(names))
    sources: list[Source] = []
    for source in usable_sources(names):
        sources.append(source)
        report(stage, len(sources), len(names))
    return sources


def make_pictures(
    exemplars: Sequence[Exemplar], report: Progress, meanwhile: Callable[[], Any]
) -> tuple[dict[str, NDArray[Any]], Any]:
    """The materials, leaves and clouds, and the result of `meanwhile`, which runs beside them."""
    jobs: list[Callable[[], Any]] = [
        meanwhile,
        lambda: cached_arrays(make_key("assets.materials"), _paint_pictures),
        *sheet_jobs(exemplars)[::-1],  # the countryside takes longest
    ]
    stage, made = "Laying out the town and its materials", []
    report(stage, 0, len(jobs))
    for result in map_threads(lambda job: job(), jobs):
        made.append(result)
        report(stage, len(made), len(jobs))
    other, pictures, *sheets = made
    return pictures | gather_sheets(sheets[::-1]), other


def _greened(
    pictures: dict[str, NDArray[Any]], lawns: NDArray[Any], leaves: NDArray[Any]
) -> dict[str, NDArray[Any]]:
    """With its grass and its foliage times those linear factors."""
    sheets, foliage = pictures["materials"].copy(), pictures["foliage"].copy()
    for pixels, gain in (
        (sheets[list(materials.MATERIAL_METRES).index("grass")], lawns),
        (foliage, leaves),
    ):
        pixels[..., :3] = (pixels[..., :3] * gain ** (1 / 2.2)).clip(0, 255)
    return pictures | {"materials": sheets, "foliage": foliage}


def _paint_pictures() -> dict[str, NDArray[Any]]:
    return {"foliage": materials.paint_foliage(), "clouds": materials.paint_clouds()}
