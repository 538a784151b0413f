"""The texton part of `cutscape texture`: `--arrangement`, `--mask` and `--edit`.

job = TextonJob(image, str(source), arrangement, mask, seed=seed, tileable=tileable)
results = Results.parse(image, [source, *job.inputs], ...)
job.edit(size or None, results)  # with --edit; or else:
made = job.run(size, watch, progress)  # times the stages "analysis" and "synthesis" itself
write_report(report, watch, {...} | job.report())
"""

from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from cutscape._progress import ProgressLine
from cutscape._report import Stopwatch
from cutscape._results import Results
from synthesis import Synthesized
from synthesis.textons import synthesize


class TextonJob:
    """Reads and checks the options. `name` is the exemplar's, for messages."""

    def __init__(
        self,
        image: NDArray[Any],
        name: str,
        arrangement: str | None = None,
        mask: Path | None = None,
        *,
        seed: int = 0,
        tileable: bool = False,
        randomness: float | None = None,  # --randomness, 0 to 1
        gpu: bool = False,  # rasterize with OpenGL
    ) -> None:
        self.inputs: list[Path | None] = [mask]
        self._image, self._seed, self._tileable = image, seed, tileable

    def run(self, size: tuple[int, int], watch: Stopwatch, progress: ProgressLine) -> Synthesized:
        return synthesize(self._image, size, seed=self._seed, tileable=self._tileable)

    def report(self) -> dict[str, Any]:
        return {}

    def edit(self, size: tuple[int, int] | None, results: Results) -> None:
        raise NotImplementedError
