"""Where rendered frames go: one picture, a folder of them, or a video."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synthesis import InputError, atomic_path, check_image_path, check_writable, write_image

FRAMES_PER_SECOND = 24

Frame = NDArray[np.uint8]


def unused_path(stem: str, suffix: str) -> Path:
    """A name in the current folder that no file has yet."""
    return next(p for n in count(1) if not (p := Path(f"{stem}-{n}{suffix}")).exists())


class FrameOutput:
    """The meaning of `-o`, checked before any work."""

    def __init__(self, text: str) -> None:
        self.path = path = Path(text)
        self.is_folder = text.endswith(("/", os.sep)) or path.is_dir() or not path.suffix
        self.is_video = not self.is_folder and path.suffix.lower() == ".mp4"
        self.is_picture = not self.is_folder and not self.is_video
        if self.is_picture:
            try:
                check_image_path(path)
            except InputError as error:
                raise InputError(f"{error}, .mp4, or a FOLDER/") from None
        check_writable(self.first_file)

    @property
    def first_file(self) -> Path:
        return self.file(0)

    def file(self, number: int) -> Path:
        return self.path / f"{number:05}.png" if self.is_folder else self.path

    def pass_file(self, name: str, number: int, suffix: str) -> Path:
        """Where a further image of a frame goes, such as its depth."""
        if self.is_picture:
            return self.path.with_suffix(f".{name}{suffix}")
        folder = self.path / name if self.is_folder else self.path.with_suffix(f".{name}")
        return folder / f"{number:05}{suffix}"

    @contextmanager
    def open(self, size: tuple[int, int], note: str = "") -> Iterator[Callable[[int, Frame], None]]:
        """Yields the function that takes a number and its frame. A folder's frames get `note`."""
        if self.is_video:
            with _encoder(self.path, size) as write:
                yield lambda _, frame: write(frame)
        else:
            yield lambda n, frame: write_image(self.file(n), frame, note * self.is_folder)


@contextmanager
def _encoder(path: Path, size: tuple[int, int]) -> Iterator[Callable[[Frame], None]]:
    import imageio_ffmpeg

    try:
        ffmpeg = imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError:
        raise OSError(f"{path}: no ffmpeg found; install it, or write a FOLDER/") from None
    # Players want 4:2:0, which needs even sides.
    settings = (
        f"-v error -f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {FRAMES_PER_SECOND} -i - "
        "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709 -colorspace bt709 "
        "-c:v libx264 -preset fast -crf 18 -pix_fmt yuv420p -movflags +faststart -y"
    )
    with atomic_path(path) as scratch, tempfile.TemporaryFile() as log:
        command = [ffmpeg, *settings.split(), str(scratch.absolute())]
        # Unbuffered, so that a failed encoder shows at once and its own message can be given.
        with subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stderr=log) as process:
            pipe = process.stdin
            assert pipe

            def write(frame: Frame) -> None:
                data = memoryview(frame.tobytes())
                while data:
                    data = data[pipe.write(data) :]

            try:
                yield write
            except BrokenPipeError:
                pass
            except BaseException:
                process.kill()  # rather than wait for it to finish a file that is thrown away
                raise
        if process.returncode:
            log.seek(0)
            raise OSError(f"ffmpeg: {log.readline().decode(errors='replace').strip()}")
