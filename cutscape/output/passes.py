"""The passes for compositing that go beside a frame, from any scene."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np

from cutscape.output.frames import PASSES, FrameOutput
from engine import FramePasses, Moment, Scene
from scenes.labels import LABEL_COLOURS
from synthesis import InputError, write_depths, write_image

SKY_METRES = 1e6  # compositors cannot filter infinity


class SceneWithPasses(Scene, Protocol):
    def frame_passes(self, moment: Moment, size: tuple[int, int]) -> FramePasses: ...


def parse_passes(text: str | None) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(text.replace(",", " ").split())) if text else ()
    for name in names:
        if name not in PASSES:
            raise InputError(f"--passes: {name!r} is not one of {', '.join(PASSES)}")
    return names


def write_passes(
    output: FrameOutput, names: Iterable[str], number: int, passes: FramePasses, note: str = ""
) -> None:
    for name in names:
        path = output.pass_file(name, number)
        if name == "labels":
            write_image(path, LABEL_COLOURS[passes.labels], note)
        elif name == "depth":
            write_depths(path, np.minimum(passes.depth, SKY_METRES), note)
        elif name == "normals":
            write_depths(path, passes.normals, note)
        else:
            write_depths(path, np.pad(passes.motion, ((0, 0), (0, 0), (0, 1))), note)
