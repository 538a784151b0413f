"""`cutscape texture --method parallel --edit`."""

from collections.abc import Callable
from contextlib import ExitStack

from cutscape.editors.texture_tiles import Design, TextureTiles
from cutscape.editors.texture_view import TexturePanels
from cutscape.editors.widgets import Point
from cutscape.output.results import Results
from cutscape.output.showing import save_screenshot
from cutscape.progress import ProgressLine
from cutscape.terminal import say
from engine import Viewer
from scenes.materials import GpuSynthesizer
from synthesis import InputError
from synthesis.parallel import Analysis, Synthesizer

_WINDOW = (1280, 760)


def explore(
    analyse: Callable[[ProgressLine], Analysis],
    design: Design,
    origin: tuple[int, int],
    size: tuple[int, int],
    device: str | None,
    results: Results,
) -> None:
    status = ProgressLine()
    with Viewer("Cutscape texture", _WINDOW, save_screenshot) as viewer, ExitStack() as stack:
        analysis = viewer.wait_for(lambda: analyse(status), lambda: status.text)
        synthesizer = Synthesizer(analysis)
        if device == "gpu" or (device is None and not viewer.gpu.is_software):
            synthesizer = stack.enter_context(GpuSynthesizer(viewer.gpu, analysis))
        synthesizer.synthesize((1, 1), design.settings, origin=origin)  # refuses what is amiss

        def save(design: Design, corner: Point) -> str:
            at = round(corner[0]), round(corner[1])
            try:
                made = synthesizer.synthesize(size, design.settings, seed=design.seed, origin=at)
                results.write(made.image, lambda: made.coordinates)
            except (InputError, OSError) as error:
                return str(error)
            say(f"Saved {results.output}: {_options(design, at)}")
            return f"Saved {results.output.name}"

        viewer.run_panels(TexturePanels(TextureTiles(synthesizer, design), origin, save))


def _options(design: Design, origin: tuple[int, int]) -> str:
    settings = design.settings
    return (
        f"--origin={origin[0]},{origin[1]} --jitter {','.join(f'{n:g}' for n in settings.jitter)} "
        f"--jump-penalty {settings.jump_penalty:g} --passes {settings.passes} --seed {design.seed}"
    )
