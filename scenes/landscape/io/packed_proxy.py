"""A sculpted proxy inside a scene file. `docs/reference/formats.md` gives the layout."""

import base64
import zlib
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from engine import CameraPath
from scenes.io.cameras.arrays import PLAIN_COLUMNS, path_from_rows, path_rows
from scenes.io.file_model import FileModel, Metres, Place, Scale
from scenes.io.toml_file import MOST_TABLES
from scenes.landscape.proxy.proxy import LABELS, Dem, Proxy

_MOST_BYTES = 40_000_000  # of one array
_MOST_SPHERES = 100_000
_MOST_PATHS = 64
_FARTHEST_METRES = 1e7
_FINEST_METRES = 1e-6
_ARRAYS = {
    "axis": "<f8",
    "heights": "<f8",
    "labels": "u1",
    "spheres": "<f8",
    "sphere_labels": "u1",
    "triangles": "<f4",
    "triangle_labels": "u1",
}


class _Dem(FileModel):
    spacing: Scale
    half_width: Scale
    origin: Place | None = None
    altitude: Metres = 0.0


class _PackedLand(FileModel):
    water_level: Metres
    dem: _Dem | None = None
    traced: bool | None = None
    axis: str
    heights: str
    labels: str
    spheres: str
    sphere_labels: str
    triangles: str
    triangle_labels: str
    paths: dict[str, str] = Field(max_length=_MOST_PATHS)

    @classmethod
    def of(cls, proxy: Proxy) -> Self:
        arrays = {name: _pack(getattr(proxy, name), kind) for name, kind in _ARRAYS.items()}
        paths = {
            name: _pack(path_rows(path)[:, :PLAIN_COLUMNS], "<f8")
            for name, path in proxy.paths.items()
        }
        dem = _Dem(**vars(proxy.dem)) if proxy.dem else None
        return cls(
            water_level=proxy.water_level,
            dem=dem,
            traced=proxy.traced or None,
            paths=paths,
            **arrays,
        )

    def proxy(self) -> Proxy:
        """Raises `ValueError` with the key at fault."""

        def array(name: str, *shape: int) -> NDArray[Any]:
            return _unpack(name, getattr(self, name), _ARRAYS[name], shape)

        axis, spheres = array("axis", -1), array("spheres", -1, 4)
        triangles, side = array("triangles", -1, 3, 3), len(axis)
        if side < 2 or (np.diff(axis) < _FINEST_METRES).any():
            raise ValueError("axis: does not rise")
        if len(spheres) > _MOST_SPHERES:
            raise ValueError(f"spheres: has {len(spheres):,}; the limit is {_MOST_SPHERES:,}")
        paths = {name: _path(f"paths.{name}", text) for name, text in self.paths.items()}
        return Proxy(
            axis,
            array("heights", side, side),
            array("labels", side, side),
            spheres,
            paths,
            self.water_level,
            array("sphere_labels", len(spheres)),
            triangles,
            array("triangle_labels", len(triangles)),
            dem=Dem(**dict(self.dem)) if self.dem else None,
            traced=bool(self.traced),
        )


class PackedProxy(_PackedLand):
    unedited: _PackedLand | None = None

    @classmethod
    def of(cls, proxy: Proxy) -> Self:
        unedited = _PackedLand.of(proxy.unedited) if proxy.unedited else None
        return super().of(proxy).model_copy(update={"unedited": unedited})

    def proxy(self) -> Proxy:
        try:
            unedited = self.unedited.proxy() if self.unedited else None
        except ValueError as error:
            raise ValueError(f"unedited.{error}") from None
        return replace(super().proxy(), unedited=unedited)


def _path(name: str, text: str) -> CameraPath:
    rows = _unpack(name, text, "<f8", (-1, PLAIN_COLUMNS))
    if len(rows) > MOST_TABLES:
        raise ValueError(f"{name}: has {len(rows):,} keys; the limit is {MOST_TABLES:,}")
    try:
        return path_from_rows(rows)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _pack(array: NDArray[Any], kind: str) -> str:
    return base64.b64encode(zlib.compress(np.asarray(array, kind).tobytes(), 1)).decode()


def _unpack(name: str, text: str, kind: str, shape: tuple[int, ...]) -> NDArray[Any]:
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(base64.b64decode(text), _MOST_BYTES)
        array = np.frombuffer(data, kind).reshape(shape).copy()
    except (ValueError, zlib.error):
        raise ValueError(f"{name}: is damaged") from None
    if not stream.eof:
        raise ValueError(f"{name}: is cut short, or over {_MOST_BYTES:,} bytes")
    if not (np.abs(array) < (len(LABELS) if kind == "u1" else _FARTHEST_METRES)).all():
        raise ValueError(f"{name}: has values out of range")
    return array
