"""Elevation files that know their place or their scale, read by rasterio."""

import logging
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.io.extras import MissingExtraError, maps_library
from scenes.terrain.height_images import PLAUSIBLE_METRES
from synthesis import InputError

# Each is named, since other drivers of GDAL's follow links to files and servers.
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid", ".hgt": "SRTMHGT"}
_TILE_NAME = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
_FOOT_METRES = 0.3048

_log = logging.getLogger(__name__)


@contextmanager
def opened_raster(path: Path) -> Iterator[Any]:
    """The dataset; or None for a file that is a plain image, or that has to be read as one."""
    suffix = path.suffix.lower()
    if not (suffix == ".zip" or suffix in _DRIVERS) or not path.is_file():
        yield None
        return
    if suffix == ".hgt" and not _TILE_NAME.match(path.name):
        _log.warning("%s: has no place, since its name is not like N43E007.hgt", path)
        yield None
        return
    is_tiff = _DRIVERS.get(suffix) == "GTiff"
    try:
        rasterio = maps_library("rasterio", path)
    except MissingExtraError as error:
        if not is_tiff:
            raise
        _log.warning("%s; until then any place and scale that it has are passed over", error)
        yield None
        return
    name = _member(path) if suffix == ".zip" else str(path.resolve())
    logging.getLogger("rasterio").setLevel(logging.CRITICAL)  # its errors are raised as well
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(name, driver=_DRIVERS[Path(name).suffix.lower()])
        with dataset:
            is_picture = dataset.count > 2 or (dataset.transform.is_identity and not dataset.nodata)
            yield None if is_tiff and is_picture and not _is_lerc(dataset) else dataset
    except rasterio.errors.RasterioError:
        raise InputError(f"{path}: is not elevation data, or is damaged or cut short") from None


def _is_lerc(dataset: Any) -> bool:
    return "LERC" in dataset.tags(ns="IMAGE_STRUCTURE").get("COMPRESSION", "")


def _member(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    except (zipfile.BadZipFile, OSError):
        raise InputError(f"{path}: is not a zip file, or is cut short") from None
    names = [name for name in names if Path(name).suffix.lower() in _DRIVERS]
    if len(names) != 1:
        raise InputError(
            f"{path}: holds {len(names)} .hgt, .tif or .asc files, and should hold one"
        )
    return f"/vsizip/{{{path.resolve()}}}/{names[0]}"


def crs_of(dataset: Any) -> Any:
    """As pyproj takes it, or None. A grid with no .prj whose cells are tiny is in degrees."""
    if dataset.crs and (dataset.crs.is_geographic or dataset.crs.is_projected):
        return dataset.crs.to_wkt()
    left, bottom, right, top = np.abs(dataset.bounds)
    in_degrees = max(dataset.res) < 0.02 and max(left, right) <= 360 and max(bottom, top) <= 90
    return "EPSG:4326" if in_degrees else None


def read_window(dataset: Any, box: NDArray[Any], most: int) -> NDArray[np.float32]:
    """Metres, and NaN for no data, of `box`: the first column and row, and those past the last.

    It is averaged down to `most` samples a side.
    """
    from rasterio.enums import Resampling

    size = box[1] - box[0]
    columns, rows = np.minimum(size, most).tolist()
    window = tuple(zip(*box[:, ::-1].tolist(), strict=True))
    band = dataset.read(
        1, window=window, out_shape=(rows, columns), masked=True, resampling=Resampling.average
    )
    with np.errstate(over="ignore", invalid="ignore"):
        values = band.astype(np.float32).filled(np.nan) * dataset.scales[0] + dataset.offsets[0]
        if re.search(r"ft|foot|feet", dataset.units[0] or "", re.IGNORECASE):
            values *= _FOOT_METRES
    low, high = PLAUSIBLE_METRES
    known = (values > low) & (values < high) & (values != -9999)
    return np.where(known, values, np.nan).astype(np.float32)
