"""Keeps one style's place on the GPU up to date with the proxy, at once or in the background."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait

from engine import Gpu
from scenes.landscape.anchored.place_renderer import PlaceRenderer
from scenes.landscape.place import edits
from scenes.landscape.place.place import Place, Progress, draft_place, make_place_of
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.style.styles import LandscapeStyle

_CACHE_SECONDS = 0.8  # in which a place is read from the cache, and needs no draft
_QUICK_SAMPLES = 400_000  # of an edit that is reshaped within the frame


class PlaceBuilder:
    """With `worker`, a new place starts as a draft, and an edit has its shape before its paint."""

    def __init__(
        self,
        gpu: Gpu,
        style: LandscapeStyle,
        seed: int,
        worker: ThreadPoolExecutor | None,
        progress: Progress | None,
    ) -> None:
        self._gpu, self._style, self._seed, self._worker = gpu, style, seed, worker
        self._progress, self.step = progress, ""
        self.shown: PlaceRenderer | None = None
        self._base: Place | None = None
        self._complete: Place | None = None
        self._job: tuple[Proxy, Future[tuple[Place, Place]]] | None = None
        self._wanted: Proxy | None = None

    @property
    def settled(self) -> bool:
        shown = self.shown and self.shown.place
        return shown is not None and shown is self._complete and shown.proxy is self._wanted

    def release(self) -> None:
        self._wanted = None
        if self.shown:
            self.shown.release()

    def advance(self, proxy: Proxy) -> PlaceRenderer:
        """Show `proxy`, as far as can be done now."""
        self._wanted = proxy
        if self._base and proxy is self._base.proxy and not self.settled:
            self._finish(self._base, self._base)
        if not self.settled and self._worker is None:
            self._finish(*self._work(proxy)())
        elif not self.settled and self._worker:
            if self.shown and self.shown.place.proxy is not proxy:
                self._sketch(proxy)  # and paints nothing while the stroke goes on
            elif self._job is None:
                self._job = proxy, self._worker.submit(self._work(proxy))
            if self.shown is None:
                self.collect(_CACHE_SECONDS)
            if self.shown is None:
                self._sketch(proxy)
        assert self.shown
        return self.shown

    def collect(self, seconds: float) -> None:
        """Take in the background's place, if it is finished within `seconds`."""
        if not self._job or not wait([self._job[1]], seconds).done:
            return
        (proxy, job), self._job = self._job, None
        if isinstance(job.exception(), CancelledError):
            return
        self._base, place = job.result()
        if proxy is self._wanted:
            self._finish(self._base, place)

    def _is_edit_of(self, place: Place | None, proxy: Proxy) -> bool:
        return (
            place is not None
            and bool(place.painted)
            and edits.base_of(place.proxy) is edits.base_of(proxy)
        )

    def _work(self, proxy: Proxy) -> Callable[[], tuple[Place, Place]]:
        """What makes the place of its base, and its own."""
        known = self._base if self._is_edit_of(self._base, proxy) else None
        shown = self.shown.place if self.shown else None
        start = shown if known and self._is_edit_of(shown, proxy) else None

        def step(name: str) -> None:
            if self._wanted is None or edits.base_of(self._wanted) is not edits.base_of(proxy):
                raise CancelledError
            self.step = name
            if self._progress:
                self._progress(name)

        def work() -> tuple[Place, Place]:
            base = known or make_place_of(edits.base_of(proxy), self._style, self._seed, step)
            if base.proxy is proxy:
                return base, base
            step("Painting the edit")
            shaped = edits.reshape(start or base, proxy, self._style, self._seed)
            return base, edits.repaint(base, shaped, self._style, self._seed)

        return work

    def _sketch(self, proxy: Proxy) -> None:
        shown = self.shown.place if self.shown else None
        if shown and self._is_edit_of(shown, proxy):
            window = edits.changed_window(shown.relief.grid, shown.proxy, proxy)
            if edits.window_samples(window) <= _QUICK_SAMPLES:
                self._show(edits.reshape(shown, proxy, self._style, self._seed), False)
                return
        self._show(
            draft_place(proxy, self._style, self._seed, shown.look if shown else None), False
        )

    def _finish(self, base: Place, place: Place) -> None:
        self._base, self._complete = base, place
        self._show(place, True)

    def _show(self, place: Place, complete: bool) -> None:
        shown = self.shown
        if shown and place.painted and self._is_edit_of(shown.place, place.proxy):
            shown.follow(
                place,
                edits.changed_window(place.relief.grid, shown.place.proxy, place.proxy),
                complete,
            )
            return
        self.shown = None
        if shown:
            shown.release()
        self.shown = PlaceRenderer(self._gpu, place)
