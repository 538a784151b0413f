"""What every synthesis command writes beside its picture: coordinates and aligned maps."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from cutscape.inputs import read_aligned
from cutscape.options import check_outputs
from synthesis import (
    InputError,
    apply_coordinates,
    atomic_path,
    check_image_path,
    write_image,
    write_map,
)
from synthesis.image.deep_images import refuse_nan
from synthesis.image.normal_maps import apply_to_normals

_MOST_VARIANTS = 100
_FLOAT_SUFFIXES = (".tif", ".tiff", ".exr")


def _split_pair(option: str, text: str) -> tuple[Path, Path]:
    # The colon after a Windows drive letter is not the divider.
    match = re.fullmatch(r"((?:[A-Za-z]:[\\/])?[^:]+):(.+)", text)
    if not match:
        raise InputError(f"{option}: {text!r} is not MAP_IN:MAP_OUT")
    return Path(match[1]), Path(match[2])


@dataclass(frozen=True)
class _Map:
    values: NDArray[Any]
    given: Path
    output: Path
    normals: bool


@dataclass(frozen=True)
class Results:
    """`-o`, `--coords`, `--apply` and `--apply-normal`, checked and with their maps read.

    `gamut` is the file whose colour profile the picture has.
    """

    output: Path
    coordinates: Path | None
    maps: list[_Map]
    variants: int
    gamut: Path | None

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
        *,
        normals: list[str] | None = None,
        gamut: Path | None = None,
        extra: Path | None = None,
    ) -> "Results":
        """`extra` is a further picture, which the command writes itself."""
        if not 1 <= variants <= _MOST_VARIANTS:
            raise InputError(f"--variants: {variants} is outside 1 to {_MOST_VARIANTS}")
        pairs = [_split_pair("--apply", text) for text in apply or ()]
        pairs += [_split_pair("--apply-normal", text) for text in normals or ()]
        pictures = [output, *(made for _, made in pairs)]
        for picture in pictures:
            if picture is output or picture.suffix.lower() != ".exr":
                check_image_path(picture)
        if extra:
            check_image_path(extra)
        written = [
            _numbered(path, n, variants)
            for path in (*pictures, coordinates)
            if path
            for n in range(variants)
        ]
        check_outputs([*written, report, extra], [*inputs, *(given for given, _ in pairs)])
        maps = []
        for number, (given, made) in enumerate(pairs):
            values = read_aligned(given, source, made.suffix.lower() in _FLOAT_SUFFIXES)
            if (vectors := number >= len(apply or ())) and values.shape[2] < 3:
                raise InputError(f"{given}: is grey, so it is no normal map; use --apply")
            if vectors:
                refuse_nan(values, given)
            maps.append(_Map(values, given, made, vectors))
        return cls(output, coordinates, maps, variants, gamut)

    def write(
        self,
        picture: NDArray[Any],
        coordinates: Callable[[], NDArray[np.int32]],
        variant: int = 0,
        *,
        turning: bool = False,
    ) -> None:
        """`turning` says whether the method may have turned or mirrored its patches."""
        write_image(_numbered(self.output, variant, self.variants), picture, profile_of=self.gamut)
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
        for one in self.maps:
            carry = apply_to_normals if one.normals and turning else apply_coordinates
            path = _numbered(one.output, variant, self.variants)
            write_map(path, carry(sources, one.values), profile_of=one.given)


def _numbered(path: Path, variant: int, count: int) -> Path:
    return path.with_stem(f"{path.stem}-{variant + 1}") if count > 1 else path
