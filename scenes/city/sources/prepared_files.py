"""A prepared facade as plain files, which `photo_files` reads. See `docs/reference/photos.md`."""

import hashlib
from pathlib import Path

import numpy as np

from scenes.city.sources.photo_files import MAPS, RELIEF_METRES, Origin, Sidecar, digest
from scenes.io.toml_file import read_toml, write_toml
from synthesis import InputError, map_threads, write_image
from synthesis.vision import PreparedFacade
from synthesis.vision.facade_structure import PART_COLOURS, relief_of


def files_of(folder: Path, name: str) -> list[Path]:
    """The picture, its `MAPS` and its sidecar."""
    endings = ".png", *(f".{kind}.png" for kind in MAPS), ".toml"
    return [folder / (name + ending) for ending in endings]


def _fingerprint(pictures: list[Path], sidecar: Sidecar) -> str:
    values = sidecar.model_dump_json(exclude={"origin"})
    return hashlib.sha256("".join([*map(digest, pictures), values]).encode()).hexdigest()[:16]


def replaceable(files: list[Path]) -> bool:
    """Whether none is there, or they are as `write_prepared` left them."""
    if not any(path.exists() for path in files):
        return True
    try:
        sidecar = read_toml(files[-1], Sidecar)
        return bool(sidecar.origin and sidecar.origin.written == _fingerprint(files[:-1], sidecar))
    except InputError:
        return False


def write_prepared(
    files: list[Path], facade: PreparedFacade, sidecar: Sidecar, photo: Path
) -> None:
    assert sidecar.pixels_per_metre
    relief = relief_of(facade.parts, sidecar.pixels_per_metre) / RELIEF_METRES
    levels = (32768 + 65535 * relief).astype(np.uint16)
    pictures = facade.pixels, facade.windows, PART_COLOURS.take(facade.parts, axis=0), levels
    list(map_threads(lambda n: write_image(files[n], pictures[n]), range(len(pictures))))
    name = photo.name.encode(errors="replace").decode()
    corners, written = facade.corners.round(1).tolist(), _fingerprint(files[:-1], sidecar)
    origin = Origin(photo=name, corners=corners, written=written)
    write_toml(files[-1], sidecar.model_copy(update={"origin": origin}))
