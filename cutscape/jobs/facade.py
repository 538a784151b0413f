"""One photo with its options, as `cutscape facade` works on it: in one go, or in the editor."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutscape.editors.facade_session import Design, FacadeSession
from cutscape.output.results import Results
from cutscape.terminal import say
from synthesis import InputError, apply_coordinates, opaque_pixels, to_rgb8
from synthesis.facade import Facade, FacadeControl, FacadeSettings, FacadeSynthesizer, rectify

_WINDOW = (1280, 760)


class FacadeJob:
    """With `corners`, `image` is the rectified photo, and pins are in its pixels."""

    def __init__(
        self,
        image: NDArray[Any],
        name: str,
        corners: Sequence[float] | None,
        control: FacadeControl,
        settings: FacadeSettings,
        seed: int,
        on_gpu: bool,
        kind: str = "auto",
    ) -> None:
        self._in_photo: NDArray[np.int32] | None = None
        if corners:
            image, self._in_photo = rectify(
                image, list(zip(corners[::2], corners[1::2], strict=True))
            )
            uncut, once = (
                None if mask is None else apply_coordinates(self._in_photo, mask)
                for mask in (control.uncut, control.once)
            )
            control = replace(control, uncut=uncut, once=once)
        self.image, self.control, self._kind = image, control, kind
        self._settings, self._seed, self._on_gpu = settings, seed, on_gpu
        self._name = f"{name}, between its --corners" if corners else name

    @cached_property
    def synthesizer(self) -> FacadeSynthesizer:
        return FacadeSynthesizer(self.image, name=self._name, kind=self._kind)

    def decode(self, facade: Facade) -> NDArray[Any]:
        if not self._on_gpu:
            return facade.render(self.image)
        from engine import Gpu
        from scenes import decode_on_gpu

        with Gpu() as gpu:
            return decode_on_gpu(gpu, facade, self.image)

    def coordinates_of(self, facade: Facade) -> Callable[[], NDArray[np.int32]]:
        """In the file's own pixels, made only if asked for."""
        in_photo = self._in_photo
        return (
            facade.coordinates
            if in_photo is None
            else lambda: apply_coordinates(facade.coordinates(), in_photo)
        )

    def session(self, size: tuple[int, int] | None) -> FacadeSession:
        synthesizer = self.synthesizer

        def make(design: Design) -> Facade:
            return synthesizer.synthesize_variants(
                design.size,
                design.variant + 1,
                seed=self._seed,
                settings=replace(self._settings, repetition_limit=design.repetition_limit),
                control=replace(self.control, pins=design.pins),
            )[-1]

        size = size or (self.image.shape[1], self.image.shape[0])
        return FacadeSession(
            np.where(opaque_pixels(self.image)[..., None], to_rgb8(self.image), np.uint8(0)),
            make,
            Design(size, tuple(self.control.pins), 0, self._settings.repetition_limit),
        )

    def edit(self, size: tuple[int, int] | None, results: Results) -> None:
        from cutscape.editors.facade_view import FacadePanels, FacadeView
        from cutscape.output.showing import save_screenshot
        from engine import Viewer

        with Viewer("Cutscape facade", _WINDOW, save_screenshot) as viewer:
            session = viewer.wait_for(lambda: self.session(size), lambda: "Finding cuts")
            saved = session.design

            def save() -> str:
                nonlocal saved
                try:
                    results.write(
                        session.facade.render(self.image),
                        self.coordinates_of(session.facade),
                        turning=self._in_photo is not None,
                    )
                except (InputError, OSError) as error:
                    return str(error)
                saved = session.design
                say(f"Saved {results.output}: {_options(saved)}")
                return f"Saved {results.output.name}"

            viewer.run_panels(FacadePanels(FacadeView(session, save)))
        if session.design != saved:
            say(f"Not saved. These options make it again: {_options(session.design)}")


def _options(design: Design) -> str:
    words = ["--size {}x{}".format(*design.size), *(f"--{pin}" for pin in design.pins)]
    words += [f"--repetition-limit {design.repetition_limit}"] * (design.repetition_limit != 2)
    return " ".join(words + [f"--variants {design.variant + 1}"] * bool(design.variant))
