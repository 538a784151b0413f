"""Where rendered frames go: one picture, a folder of them, or a video."""

import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cutscape.options import check_outputs
from cutscape.output.video import encoder
from engine.scene.camera_path import USUAL_FRAME_RATE
from synthesis import InputError, check_image_path, check_writable, write_image

PASSES = {"depth": ".tif", "labels": ".png", "normals": ".tif", "motion": ".tif"}
_NUMBERED = re.compile(r"[0-9]{5}\.(png|tif)", re.IGNORECASE)
_FRAME_NUMBER = re.compile(r"(?<!#)#{1,9}(?!#)|%(?:0([1-9]))?d")

Frame = NDArray[np.uint8]

_log = logging.getLogger(__name__)


class FrameOutput:
    """The meaning of `-o`, checked before any work.

    An OpenEXR file holds its own passes. With `####` or `%04d` in its name it is a sequence.
    """

    def __init__(self, text: str) -> None:
        if not text.strip():
            raise InputError("-o: is empty; give FILE.png, FILE.exr, FOLDER/ or FILE.mp4")
        self.path = path = Path(text)
        self.is_folder = text.endswith(("/", os.sep)) or path.is_dir() or not path.suffix
        self.is_video = not self.is_folder and path.suffix.lower() == ".mp4"
        self.is_exr = not self.is_folder and path.suffix.lower() == ".exr"
        self._number = _FRAME_NUMBER.search(path.name) if self.is_exr else None
        self.is_picture = not (self.is_folder or self.is_video or self._number)
        check_writable(self.first_file)
        if self.is_picture and not self.is_exr:
            try:
                check_image_path(path)
            except InputError as error:
                raise InputError(f"{error}, .exr, .mp4, or a FOLDER/") from None

    @property
    def first_file(self) -> Path:
        return self.file(0)

    def file(self, number: int) -> Path:
        if found := self._number:
            digits = int(found[1] or found[0].count("#") or 1)
            name = found.string[: found.start()], f"{number:0{digits}}", found.string[found.end() :]
            return self.path.with_name("".join(name))
        return self.path / f"{number:05}.png" if self.is_folder else self.path

    def pass_file(self, name: str, number: int) -> Path:
        """Where one of a frame's `PASSES` goes."""
        if self.is_picture:
            return self.path.with_suffix(f".{name}{PASSES[name]}")
        folder = self.path / name if self.is_folder else self.path.with_suffix(f".{name}")
        return folder / f"{number:05}{PASSES[name]}"

    def check_apart(
        self,
        outputs: Iterable[Path | None],
        inputs: Iterable[Path | None],
        passes: Iterable[str] = (),
    ) -> None:
        """As `check_outputs`, with frames of any number and their `passes` as further outputs."""
        firsts = [self.first_file, *(self.pass_file(name, 0) for name in passes)]
        inputs, outputs = list(inputs), list(outputs)
        check_outputs([*firsts, *outputs], inputs)
        folders = [
            first.parent for first in firsts[self.is_video :] if self.is_folder or self.is_video
        ]
        for folder in folders:
            real = os.path.realpath(folder)
            there = {os.path.realpath(file) for file in _numbered(folder)}
            for role, paths in (("an input", inputs), ("another output", outputs)):
                for path in filter(None, paths):
                    own = os.path.realpath(path)
                    if own == real:
                        raise InputError(f"{folder}: is also {role}; choose another folder")
                    beside = str(Path(own).parent) == real
                    if own in there or (beside and _NUMBERED.fullmatch(path.name)):
                        raise InputError(
                            f"{path}: is {role}, and has the name of a frame; choose another folder"
                        )

    def tell_of_earlier(self, count: int, kept: int = 0, passes: Iterable[str] = ()) -> None:
        """Before writing frames `kept` to `count`, say which files of another run are among them.

        None is deleted: they may be all that is left of that run.
        """
        if self._number and (there := sum(self.file(n).exists() for n in range(count))):
            _log.warning("%s: replacing %d frames of an earlier run", self.path, there)
        if self.is_picture or self.is_exr:
            return
        folders = {self.path: True} if self.is_folder else {}
        folders |= {self.pass_file(name, 0).parent: name in passes for name in PASSES}
        for folder, written in folders.items():
            numbers = [n for file in _numbered(folder) if (n := int(file.stem)) >= kept]
            staying = [number for number in numbers if number >= count or not written]
            if replaced := len(numbers) - len(staying):
                _log.warning("%s: replacing %d frames of an earlier run", folder, replaced)
            if staying:
                _log.warning(
                    "%s: frames %05d to %05d are of an earlier run, and stay; delete them, or "
                    "they mix with these",
                    folder,
                    min(staying),
                    max(staying),
                )

    @contextmanager
    def open(
        self, size: tuple[int, int], note: str = "", frame_rate: float = USUAL_FRAME_RATE
    ) -> Iterator[Callable[[int, Frame], None]]:
        """Yields the function that takes a number and its frame. A folder's frames get `note`."""
        if self.is_video:
            with encoder(self.path, size, frame_rate) as write:
                yield lambda _, frame: write(frame)
        else:
            yield lambda n, frame: write_image(self.file(n), frame, note * self.is_folder)


def _numbered(folder: Path) -> list[Path]:
    with suppress(OSError):
        return [file for file in folder.iterdir() if _NUMBERED.fullmatch(file.name)]
    return []
