"""What every synthesis command writes beside its picture: coordinates and aligned maps."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from cutscape.options import check_outputs
from synthesis import (
    InputError,
    apply_coordinates,
    atomic_path,
    check_image_path,
    opaque_pixels,
    read_image,
    read_map,
    write_image,
    write_map,
)

_MOST_VARIANTS = 100

_log = logging.getLogger(__name__)


def _split_pair(text: str) -> tuple[Path, Path]:
    # The colon after a Windows drive letter is not the divider.
    match = re.fullmatch(r"((?:[A-Za-z]:[\\/])?[^:]+):(.+)", text)
    if not match:
        raise InputError(f"--apply: {text!r} is not MAP_IN:MAP_OUT")
    return Path(match[1]), Path(match[2])


def read_aligned(path: Path, source: NDArray[Any], own_type: bool = False) -> NDArray[Any]:
    """An image that must have the size of `source`, with its values as stored."""
    image = read_map(path) if own_type else read_image(path, as_stored=True)
    if image.shape[:2] != source.shape[:2]:
        sizes = (*image.shape[1::-1], *source.shape[1::-1])
        raise InputError("{}: is {}x{} but the source is {}x{}".format(path, *sizes))
    return image


def read_target(path: Path) -> NDArray[Any]:
    """The picture that a result is to show."""
    if not opaque_pixels(image := read_image(path)).any():
        _log.warning("%s: every pixel is transparent, so there is nothing to follow", path)
    return image


@dataclass(frozen=True)
class Results:
    """`-o`, `--coords` and `--apply`, checked and with their maps read."""

    output: Path
    coordinates: Path | None
    maps: list[tuple[NDArray[Any], Path, Path]]  # each with its file and its output
    variants: int

    @classmethod
    def parse(
        cls,
        source: NDArray[Any],
        inputs: list[Path | None],
        output: Path,
        coordinates: Path | None,
        apply: list[str] | None,
        report: Path | None,
        variants: int = 1,
    ) -> "Results":
        if not 1 <= variants <= _MOST_VARIANTS:
            raise InputError(f"--variants: {variants} is outside 1 to {_MOST_VARIANTS}")
        pairs = [_split_pair(text) for text in apply or ()]
        pictures = [output, *(made for _, made in pairs)]
        for picture in pictures:
            check_image_path(picture)
        written = [
            _numbered(path, n, variants)
            for path in (*pictures, coordinates)
            if path
            for n in range(variants)
        ]
        check_outputs([*written, report], [*inputs, *(given for given, _ in pairs)])
        maps = [
            (read_aligned(given, source, made.suffix.lower() in (".tif", ".tiff")), given, made)
            for given, made in pairs
        ]
        return cls(output, coordinates, maps, variants)

    def write(
        self, picture: NDArray[Any], coordinates: Callable[[], NDArray[np.int32]], variant: int = 0
    ) -> None:
        write_image(_numbered(self.output, variant, self.variants), picture)
        if not self.coordinates and not self.maps:
            return
        sources = coordinates()
        if self.coordinates:
            # Not by np.save, whose own buffer hides a full disk.
            with (
                atomic_path(_numbered(self.coordinates, variant, self.variants)) as scratch,
                scratch.open("wb") as file,
            ):
                sources = np.ascontiguousarray(sources)
                npy.write_array_header_1_0(file, npy.header_data_from_array_1_0(sources))
                file.write(sources.data)
        for image, given, made in self.maps:
            path = _numbered(made, variant, self.variants)
            write_map(path, apply_coordinates(sources, image), profile_of=given)


def _numbered(path: Path, variant: int, count: int) -> Path:
    return path.with_stem(f"{path.stem}-{variant + 1}") if count > 1 else path
