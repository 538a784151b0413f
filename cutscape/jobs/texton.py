"""The texton part of `cutscape texture`: `--arrangement`, `--mask` and `--edit`."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from cutscape.inputs import read_mask
from cutscape.options import unused_path
from cutscape.output.report import Stopwatch
from cutscape.output.results import Results
from cutscape.progress import ProgressLine
from cutscape.terminal import say
from synthesis import InputError, Synthesized, read_image, write_image
from synthesis.textons import ARRANGEMENTS, Textons, TextonSettings, analyse, arrange, rasterize

if TYPE_CHECKING:
    from engine import Gpu

_WINDOW = (1280, 760)
_LONGEST_DEFAULT_SIDE = 1024  # pixels, of the editor's result where no size is given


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
        randomness: float | None = None,
        gpu: bool = False,
    ) -> None:
        self._image, self._name, self._mask = image, name, mask
        self._seed, self._tileable, self._on_gpu = seed, tileable, gpu
        self._arrangement = "example" if arrangement is None else arrangement
        self._settings = TextonSettings(
            _read_arrangement(self._arrangement),
            read_mask(mask, image) if mask else None,
            TextonSettings.randomness if randomness is None else randomness,
        )
        self._facts: dict[str, Any] = {"arrangement": self._arrangement, "device": "cpu"}

    def _analyse(self, progress: Callable[[str, int, int], None]) -> Textons:
        names = {"name": self._name, "mask_name": str(self._mask)}
        return analyse(self._image, self._settings.mask, progress=progress, **names)

    @contextmanager
    def _rasterizer(
        self, textons: Textons, gpu: "Gpu | None"
    ) -> Iterator[Callable[..., Synthesized]]:
        if not self._on_gpu:
            yield rasterize
            return
        from engine import Gpu
        from scenes.textons import GpuRasterizer

        with ExitStack() as stack:
            gpu = gpu or stack.enter_context(Gpu())
            self._facts |= {"device": "gpu", "renderer": gpu.renderer}
            yield stack.enter_context(GpuRasterizer(gpu, textons)).rasterize

    def run(self, size: tuple[int, int], watch: Stopwatch, progress: ProgressLine) -> Synthesized:
        """Times the stages `analysis` and `synthesis`."""
        with watch.stage("analysis"):
            textons = self._analyse(progress)
        progress("Laying textons")
        with self._rasterizer(textons, None) as draw, watch.stage("synthesis"):
            layout = arrange(
                textons,
                size,
                self._settings,
                seed=self._seed,
                tileable=self._tileable,
                name=self._arrangement,
            )
            self._facts |= {"textons": len(textons), "cells": len(layout.mesh)}
            return draw(layout)

    def report(self) -> dict[str, Any]:
        """What `run` found and did."""
        return self._facts

    def edit(self, size: tuple[int, int] | None, results: Results) -> None:
        from cutscape.editors.texton_session import Design, TextonSession
        from cutscape.editors.texton_view import TextonPanels
        from cutscape.output.showing import save_screenshot
        from engine import Viewer

        height, width = (min(side, _LONGEST_DEFAULT_SIDE) for side in self._image.shape[:2])
        design = Design(
            size or (width, height),
            self._arrangement,
            self._settings.randomness,
            self._seed,
            self._tileable,
        )
        arrangements = {name: name for name in ARRANGEMENTS} | {
            self._arrangement: self._settings.arrangement
        }
        status = ProgressLine()
        with Viewer("Cutscape textons", _WINDOW, save_screenshot) as viewer:
            textons = viewer.wait_for(lambda: self._analyse(status), lambda: status.text)
            with self._rasterizer(textons, viewer.gpu) as draw:
                session = TextonSession(textons, arrangements, design, draw, results)
                viewer.run_panels(TextonPanels(session))
        if session.unsaved:
            rescue = unused_path("cutscape-unsaved", results.output.suffix)
            write_image(rescue, session.made.image, profile_of=results.gamut)
            say(f"Not saved. The edited picture is in {rescue}")


def _read_arrangement(text: str) -> str | NDArray[Any]:
    if text in ARRANGEMENTS:
        return text
    if not (Path(text).suffix or Path(text).is_file()):
        raise InputError(
            f"--arrangement: {text!r} is neither a file nor one of {', '.join(ARRANGEMENTS)}"
        )
    return read_image(Path(text), as_stored=True)
