"""The work of `cutscape texture`: from its options to a method's settings and result."""

import dataclasses
import importlib
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutscape.inputs import read_mask, read_target
from cutscape.naming import flag, flags, naming
from cutscape.options import parse_numbers
from cutscape.output.report import Stopwatch
from cutscape.output.results import Results
from cutscape.progress import ProgressLine
from synthesis import InputError, Synthesized, apply_coordinates, write_image

_ALIGNED = ("weights", "jitter_mask", "features")
_FILES = (*_ALIGNED, "target", "mask", "arrangement")
_TRANSFER_ONLY, _NOT_IN_TRANSFER = ("passes", "fidelity"), ("weights", "overlap", "blend")
_USUAL = (("edit", "textons"), ("overlap", "quilting"))  # where several methods have an option
_SAVED_WINDOW = (1024, 1024)
_UNEVEN_LIGHT = 0.15  # less does not show
_SETTINGS = {"graphcut": "GraphcutSettings", "wang": "WangSettings", "quilting": "QuiltingSettings"}


def method_for(method: str, given: dict[str, Any], options: dict[str, tuple[str, ...]]) -> str:
    """`method` if it has every option `given`. Auto with options becomes the first that has."""
    if method == "auto" and given:
        able = [other for other, names in options.items() if set(given) <= set(names)]
        if able:
            return next(
                (usual for name, usual in _USUAL if name in given and usual in able), able[0]
            )
        raise InputError(f"{', '.join(map(flag, given))}: no one method has all of these")
    for name in given:
        if name not in options[method]:
            others = ", ".join(other for other, names in options.items() if name in names)
            raise InputError(f"{flag(name)}: is not for {method}, only for {others}")
    return method


class TextureJob:
    """Reads the files that the options name. `facts` are for the report, once it has run."""

    def __init__(
        self,
        image: NDArray[Any],
        source: Path,
        size: tuple[int, int] | None,
        given: dict[str, Any],
        seed: int,
        tileable: bool,
    ) -> None:
        self._image, self._source, self._given = image, source, given
        self._common: dict[str, Any] = {"seed": seed, "tileable": tileable}
        self.inputs: list[Path | None] = [Path(given[name]) for name in _FILES if name in given]
        self._names = flags(*given, "size", "patch", "tile") | {"exemplar": source}
        self._names |= {name: given[name] for name in (*_ALIGNED, "target") if name in given}
        if size is None and "target" in given:
            self._names["size"] = given["target"]
        self.facts: dict[str, Any] = {}
        self.advice: str | None = None
        self._images = {n: read_mask(Path(given[n]), image) for n in _ALIGNED if n in given}
        if "target" in given:
            target = self._images["target"] = read_target(Path(given["target"]))
            if size and size != target.shape[1::-1]:
                sizes = *target.shape[1::-1], *size
                raise InputError("{}: is {}x{} but --size is {}x{}".format(given["target"], *sizes))
            size = target.shape[1], target.shape[0]
        self._size: Any = size

    def run(self, method: str, watch: Stopwatch, progress: ProgressLine) -> Synthesized:
        self.facts = {"method": method, "seed": self._common["seed"]}
        progress(f"Starting {method} (the first run also compiles kernels)")
        with naming(self._names):
            if method == "auto":
                return self._auto(watch, progress)
            if method == "parallel":
                return self._parallel(watch, progress)
            if method == "textons":
                job = self.textons()
                made: Synthesized = job.run(self._size, watch, progress)
                self.facts |= job.report()
                return made
            watch.seconds.setdefault("analysis", 0.0)  # the others have no stage of their own
            with watch.stage("synthesis"):
                if method == "quilting":
                    return self._quilting(progress)
                return self._plain(method, progress)

    def even_light(self) -> None:
        from synthesis.auto import even_light

        with naming(self._names):
            self._image = even_light(self._image)

    def textons(self) -> Any:
        from cutscape.jobs.texton import TextonJob

        given, mask = self._given, self._given.get("mask")
        with naming(self._names):
            return TextonJob(
                self._image,
                str(self._source),
                given.get("arrangement"),
                Path(mask) if mask else None,
                randomness=given.get("randomness"),
                gpu=given.get("device") == "gpu",
                **self._common,
            )

    def _settings(self, kind: Any, **parsed: Any) -> Any:
        names = [field.name for field in dataclasses.fields(kind)]
        return kind(**{name: self._given[name] for name in names if name in self._given} | parsed)

    def _auto(self, watch: Stopwatch, progress: ProgressLine) -> Synthesized:
        from synthesis.auto import Synthesizer, analyse

        with watch.stage("analysis"):
            regularity = analyse(self._image)
        with watch.stage("synthesis"):
            made = Synthesizer(regularity).synthesize(self._size, progress=progress, **self._common)
        self.facts = {"method": made.method, "seed": made.seed, "reason": made.reason}
        if regularity.uneven_light > _UNEVEN_LIGHT:
            self.advice = (
                f"{self._source} is {regularity.uneven_light:.0%} brighter in one part than in "
                "another; --even-light takes out the blotches that this leaves"
            )
        return made

    def _plain(self, method: str, progress: ProgressLine) -> Synthesized:
        path = method if method in _SETTINGS else "baselines." + method.replace("-", "_")
        module = importlib.import_module(f"synthesis.{path}")
        settings = self._settings(getattr(module, _SETTINGS.get(method, "Settings")))
        made: Synthesized = module.synthesize(
            self._image, self._size, settings, progress=progress, **self._common, **self._images
        )
        return made

    def _quilting(self, progress: ProgressLine) -> Synthesized:
        from synthesis.quilting import TransferSettings, transfer

        target = self._images.get("target")
        given = [*self._given, *["tileable"] * self._common["tileable"]]
        for name in _TRANSFER_ONLY if target is None else (*_NOT_IN_TRANSFER, "tileable"):
            if name in given:
                word = "only" if target is None else "not"
                raise InputError(f"{flag(name)}: quilting has it {word} with --target")
        if target is None:
            return self._plain("quilting", progress)
        settings, seed = self._settings(TransferSettings), self._common["seed"]
        return transfer(self._image, target, settings, seed=seed, progress=progress)

    def edit(self, method: str, results: Results) -> None:
        if method == "textons":
            self.textons().edit(self._size, results)
            return
        from cutscape.editors.texture_tiles import Design
        from cutscape.jobs.texture_window import explore

        if self._common["tileable"]:
            raise InputError(
                "--tileable: the window shows the infinite texture; give --size and -o"
            )
        with naming(self._names):
            settings, origin = self._parallel_window()
            design, size = Design(settings, self._common["seed"]), self._size or _SAVED_WINDOW
            explore(self._analysis, design, origin, size, self._given.get("device"), results)

    def write_tile_set(self, path: Path, gamut: Path | None, progress: ProgressLine) -> None:
        """Tile n is in row n // C**2 and column n % C**2, for C colours."""
        from synthesis.wang import WangSettings, make_tiles

        settings, seed = self._settings(WangSettings), self._common["seed"]
        with naming(self._names):
            tiles = make_tiles(self._image, settings, seed=seed, progress=progress, **self._images)
        rows = np.split(tiles.coordinates, settings.colours**2)
        sheet = np.vstack([np.hstack(list(row)) for row in rows])
        write_image(path, apply_coordinates(sheet, self._image), profile_of=gamut)

    def _parallel_window(self) -> tuple[Any, tuple[int, int]]:
        """The settings and the origin."""
        from synthesis.parallel import Settings

        given, parsed = self._given, {}
        if "jitter" in given:
            form = ",".join("R" * (given["jitter"].count(",") + 1))
            parsed["jitter"] = tuple(parse_numbers("--jitter", given["jitter"], form, float))
        x, y = parse_numbers("--origin", given.get("origin", "0,0"), "X,Y", int)
        return self._settings(Settings, **parsed), (x, y)

    def _analysis(self, progress: ProgressLine) -> Any:
        from synthesis.parallel import analyse

        lattice = "no_lattice" not in self._given
        return analyse(self._image, lattice=lattice, progress=progress, **self._images)

    def _parallel(self, watch: Stopwatch, progress: ProgressLine) -> Synthesized:
        from synthesis.parallel import Synthesizer

        settings, (x, y) = self._parallel_window()
        with ExitStack() as stack:
            gpu = self._gpu(stack)
            with watch.stage("analysis"):
                analysis = self._analysis(progress)
            self.facts |= {"origin": (x, y), "device": "gpu" if gpu else "cpu"}
            synthesizer = Synthesizer(analysis)
            with watch.stage("synthesis"):
                if gpu:
                    from scenes.materials import GpuSynthesizer

                    self.facts["renderer"] = gpu.renderer
                    synthesizer = stack.enter_context(GpuSynthesizer(gpu, analysis))
                return synthesizer.synthesize(
                    self._size, settings, origin=(x, y), progress=progress, **self._common
                )

    def _gpu(self, stack: ExitStack) -> Any:
        """The GPU that was asked for; unasked, one that is there and is real hardware."""
        device = self._given.get("device")
        if device == "cpu":
            return None
        from engine import Gpu, GraphicsError

        with suppress(*[GraphicsError] * (device is None)):
            gpu = stack.enter_context(Gpu())
            return gpu if device or not gpu.is_software else None
        return None
