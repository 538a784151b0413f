"""Bulk synthesis of a city's facades, in the background and nearest the camera first."""

import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenes.city.facades.batches import BatchMaker, Workers, analyse_source, synthesize_batch
from scenes.city.layout import Layout
from scenes.city.sources.source import Source
from synthesis import load_arrays, make_key, map_threads, store_arrays
from synthesis.facade import CutTables, Facade, FacadeSynthesizer

_RANK_AGAIN_METRES = 10.0  # that the focus moves before the batches are sorted anew

_Batch = tuple[NDArray[np.intp], list[Facade]]


class FacadeWork:
    """Fills `tables`. A facade depends on the seed and its wall, not on the order of the work."""

    def __init__(
        self, layout: Layout, sources: Sequence[Source], seed: int, baked: CutTables | None = None
    ) -> None:
        self._walls, self._sources, self._seed = layout.walls, sources, seed
        self._key = make_key("synthesis.facade", layout.key)
        self._results: queue.Queue[_Batch | BaseException] = queue.Queue()
        self._thread: threading.Thread | None = None
        self._stopping = False
        self._begun = np.zeros(len(layout.walls), bool)
        self._synthesizers: dict[int, FacadeSynthesizer] = {}
        self.focus: ArrayLike = (0, 0, 0)  # walls near this come first
        self.seconds = {"analysis": 0.0, "synthesis": 0.0}

        self.edited: list[int] = []  # the facades replaced since they were made, in order
        walls, cached = self._walls, None if baked else load_arrays(self._key)
        made = baked or (CutTables.from_arrays(cached) if cached else None)
        self.ready = len(walls) if made else 0
        self.tables = made or CutTables(len(walls))
        if not made:
            sizes = np.array([source.pixels.shape[1::-1] for source in sources])
            self.tables.reserve(walls["source"], sizes[walls["source"]], walls["size"])

    @property
    def done(self) -> bool:
        return self.ready == len(self._walls)

    def collect(self, wait: float) -> bool:
        """Start the work if need be, and take in what is ready within `wait` seconds.

        Returns whether `tables` changed.
        """
        if self.done:
            return False
        if self._thread is None or (self._stopping and not self._thread.is_alive()):
            self._stopping = False
            self._thread = threading.Thread(target=self._run, name="facades", daemon=True)
            self._thread.start()
        before, deadline = self.ready, time.perf_counter() + wait
        while not self.done:
            try:
                result = self._results.get(timeout=max(deadline - time.perf_counter(), 0))
            except queue.Empty:
                break
            if isinstance(result, BaseException):
                self._thread = None
                raise result
            for index, facade in zip(*result, strict=True):
                self.tables.put(index, facade, self._walls["source"][index])
                self.ready += 1
        if self.done:
            self.stop()
            store_arrays(self._key, self.tables.to_arrays())
        return self.ready > before

    def finish_on(self, workers: Workers, progress: Callable[[], None]) -> None:
        """Have `workers` make every facade that is not begun yet."""
        self.stop()
        start, walls = time.perf_counter(), self._walls
        waiting = np.flatnonzero(~self._begun)
        if self.done or not len(waiting):
            return
        waiting = waiting[np.argsort(walls["batch"][waiting], kind="stable")]
        batches = np.split(waiting, np.flatnonzero(np.diff(walls["batch"][waiting])) + 1)
        maker = BatchMaker(self._sources, self._seed)
        progress()
        with closing(workers.map(maker, (walls[members] for members in batches))) as results:
            for members, facades in zip(batches, results, strict=True):
                for index, facade in zip(members, facades, strict=True):
                    self.tables.put(index, facade, walls["source"][index])
                self._begun[members] = True
                self.ready += len(members)
                progress()
        self.seconds["synthesis"] = time.perf_counter() - start
        if self.done:  # or else `collect` has still to take in what was begun here
            store_arrays(self._key, self.tables.to_arrays())

    def replace(self, index: int, facade: Facade) -> None:
        """Give one wall another facade, once all are made."""
        self.tables.put(index, facade, self._walls["source"][index])
        self.edited.append(index)

    def synthesizer(self, wall: int) -> FacadeSynthesizer:
        source = int(self._walls["source"][wall])
        if source not in self._synthesizers:
            self._synthesizers[source] = self._analyse(source)
        return self._synthesizers[source]

    def original(self, wall: int) -> Facade:
        """A wall's facade as bulk synthesis makes it."""
        self.synthesizer(wall)
        members, facades = self._synthesize(
            np.flatnonzero(self._walls["batch"] == self._walls["batch"][wall])
        )
        return facades[members.tolist().index(wall)]

    def stop(self) -> None:
        """Wait for the batches in hand, and take no more."""
        self._stopping = True
        if self._thread:
            self._thread.join()

    def _run(self) -> None:
        try:
            start = time.perf_counter()
            used = np.unique(self._walls["source"]).tolist()
            wanted = (index for index in used if not self._stopping)
            self._synthesizers = dict(zip(used, map_threads(self._analyse, wanted), strict=False))
            analysed = time.perf_counter()
            self.seconds["analysis"] = analysed - start
            for batch in map_threads(self._synthesize, self._nearest_batches()):
                self.seconds["synthesis"] = time.perf_counter() - analysed
                self._results.put(batch)
        except BaseException as error:
            self._results.put(error)
        finally:
            self._synthesizers = {}

    def _analyse(self, index: int) -> FacadeSynthesizer:
        return analyse_source(self._sources[index])

    def _nearest_batches(self) -> Iterator[NDArray[np.intp]]:
        waiting = np.flatnonzero(~self._begun)
        waiting = waiting[np.argsort(self._walls["batch"][waiting], kind="stable")]
        starts = np.unique(self._walls["batch"][waiting], return_index=True)[1]
        batches, middle = dict(enumerate(np.split(waiting, starts)[1:])), self._walls["middle"]
        order: list[int] = []
        ranked_at = np.full(3, np.inf)
        while batches and not self._stopping:
            focus = np.asarray(self.focus, np.float32)
            if np.abs(focus - ranked_at).max() > _RANK_AGAIN_METRES:
                distances = np.linalg.norm(middle[waiting] - focus, axis=1)
                order = np.argsort(-np.minimum.reduceat(distances, starts)).tolist()
                order, ranked_at = [batch for batch in order if batch in batches], focus
            members = batches.pop(order.pop())
            self._begun[members] = True
            yield members

    def _synthesize(self, members: NDArray[np.intp]) -> _Batch:
        walls = self._walls[members]
        return members, synthesize_batch(self._synthesizers[walls["source"][0]], walls, self._seed)
