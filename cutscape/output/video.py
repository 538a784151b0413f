"""MP4 files, encoded by the ffmpeg program."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synthesis import atomic_path


def find_ffmpeg() -> str | None:
    """The one that `IMAGEIO_FFMPEG_EXE` names, or the system's, or imageio-ffmpeg's own build."""
    system = shutil.which("ffmpeg")
    if system and not os.environ.get("IMAGEIO_FFMPEG_EXE") and _has_x264(system):
        return system
    import imageio_ffmpeg

    with suppress(RuntimeError):
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    return None


def _has_x264(ffmpeg: str) -> bool:
    """Some systems' builds leave it out."""
    with suppress(OSError, subprocess.TimeoutExpired):
        command = [ffmpeg, "-encoders"]
        listed = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=20)
        return b"libx264" in listed.stdout
    return False


@contextmanager
def encoder(
    path: Path, size: tuple[int, int], rate: float
) -> Iterator[Callable[[NDArray[np.uint8]], None]]:
    """Yields the function that takes the next RGB frame."""
    if (ffmpeg := find_ffmpeg()) is None:
        raise OSError(f"{path}: no ffmpeg found; install it, or write a FOLDER/")
    # Players want 4:2:0, which needs even sides. Old builds take the tags from the options, and new
    # ones from the frames.
    settings = (
        f"-v error -f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} "
        f"-r {Fraction(rate).limit_denominator(1001)} -i - "
        "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:out_range=tv,"
        "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1 "
        "-color_range tv -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 "
        "-c:v libx264 -preset fast -crf 18 -pix_fmt yuv420p -movflags +faststart+write_colr -y"
    )
    with atomic_path(path) as scratch, tempfile.TemporaryFile() as log:
        command = [ffmpeg, *settings.split(), str(scratch.absolute())]
        # Unbuffered, so that a failed encoder shows at once and its own message can be given.
        with subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stderr=log) as process:
            pipe = process.stdin
            assert pipe

            def write(frame: NDArray[np.uint8]) -> None:
                data = memoryview(frame.tobytes())
                try:
                    while data:
                        data = data[pipe.write(data) :]
                except OSError:  # on Windows a closed pipe is EINVAL
                    raise BrokenPipeError from None

            whole = False
            try:
                yield write
                whole = True
            except BrokenPipeError:
                pass
            except BaseException:
                process.kill()  # rather than wait for it to finish a file that is thrown away
                raise
        log.seek(0)
        # Older versions of ffmpeg report a full disk, and yet end with status 0.
        fault = log.readline().decode(errors="replace").strip()
        if process.returncode or not whole or "error" in fault.lower():
            raise OSError(f"ffmpeg: {fault or _ending(process.returncode)}")


def _ending(status: int) -> str:
    return f"stopped: {signal.strsignal(-status)}" if status < 0 else f"ended with status {status}"
