"""Making one batch of a city's facades, in this process or in another."""

import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, Protocol, TypeVar

from numpy.typing import NDArray

from scenes.city.sources.source import Source
from synthesis.facade import Facade, FacadeSettings, FacadeSynthesizer

# Three in a hundred is too little to see in a window's size, and spares most odd piers.
WALL_SETTINGS = FacadeSettings(variety=1.2, stretch=0.03)

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Workers(Protocol):
    """Other processes or machines."""

    def map(
        self, work: Callable[[_Item], _Result], items: Iterable[_Item]
    ) -> Generator[_Result, None, None]:
        """Like `map`, in order. `work` can be pickled, is large, and may run on many threads."""


def analyse_source(source: Source) -> FacadeSynthesizer:
    mask = source.pixels[..., 3] if source.mask_is_exact else None
    return FacadeSynthesizer(source.pixels[..., :3], hints=source.hints, window_mask=mask)


def synthesize_batch(
    synthesizer: FacadeSynthesizer, walls: NDArray[Any], seed: int
) -> list[Facade]:
    """The facades of `walls`, the `WALL` records of one whole batch."""
    return synthesizer.synthesize_walls(
        walls["size"][:, 0].tolist(),
        int(walls["size"][0, 1]),
        seed=1_000_003 * seed + 15_485_863 * int(walls["batch"][0]),
        settings=WALL_SETTINGS,
    )


class BatchMaker:
    """All that a worker needs to make any batch. A source is analysed when first used."""

    def __init__(self, sources: Sequence[Source], seed: int) -> None:
        self._sources, self._seed = sources, seed
        self._locks = [threading.Lock() for _ in sources]
        self._synthesizers: dict[int, FacadeSynthesizer] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return BatchMaker, (self._sources, self._seed)

    def __call__(self, walls: NDArray[Any]) -> list[Facade]:
        index = int(walls["source"][0])
        with self._locks[index]:
            if index not in self._synthesizers:
                self._synthesizers[index] = analyse_source(self._sources[index])
        return synthesize_batch(self._synthesizers[index], walls, self._seed)
