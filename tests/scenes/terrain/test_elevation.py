"""Every format and projection gives one analytic hill."""

import sys
import zipfile

import numpy as np
import OpenImageIO as oiio
import pytest
import rasterio
from PIL import Image
from pyproj import Geod, Transformer
from rasterio.transform import Affine

from scenes import landscape as land
from scenes.landscape.place.relief import grid_for, make_relief
from scenes.landscape.proxy.sculpting import canopy
from scenes.terrain.elevation import read_elevation
from scenes.terrain.voids import fill_voids
from synthesis import InputError

LATITUDE, LONGITUDE, HALF = 60.3, 8.7, 1600
EARTH = Geod(ellps="WGS84")
PROBES = np.array([(150, 500), (-400, 300), (700, 900), (0, -900), (500, 0)], float)


def hill(x, y):
    return 800 + 400 * np.exp(-(((x - 150) / 600) ** 2) - ((y - 500) / 400) ** 2)


def hill_at(longitude, latitude):
    bearing, _, metres = EARTH.inv(
        0 * longitude + LONGITUDE, 0 * latitude + LATITUDE, longitude, latitude
    )
    return hill(metres * np.sin(np.radians(bearing)), metres * np.cos(np.radians(bearing)))


def raster(path, crs, steps, shape=(129, 129), change=lambda z: z, driver="GTiff", **profile):
    middle = Transformer.from_crs(4326, crs, always_xy=True).transform(LONGITUDE, LATITUDE)
    transform = (
        Affine.translation(*middle)
        @ Affine.scale(*steps)
        @ Affine.translation(-shape[1] / 2, -shape[0] / 2)
    )
    rows, columns = np.indices(shape) + 0.5
    heights = change(
        hill_at(
            *Transformer.from_crs(crs, 4326, always_xy=True).transform(
                *(transform @ (columns, rows))
            )
        )
    )
    profile = {"dtype": "float32", "crs": f"EPSG:{crs}", "transform": transform} | profile
    with rasterio.open(path, "w", driver, shape[1], shape[0], 1, **profile) as file:
        file.write(heights.astype(profile["dtype"]), 1)
    return path


def bordered(value):
    return lambda z: np.pad(z[3:-3, 3:-3], 3, constant_values=value)


def assert_is_the_hill(proxy, metres=2.5):
    bare = land.Proxy(proxy.axis, proxy.heights - canopy(proxy.labels), proxy.labels)
    found = [bare.ground(*point) for point in PROBES]
    assert found == pytest.approx(hill(*PROBES.T) - 800, abs=metres)


LARGEST = float(np.finfo("f4").max)
RASTERS = {
    "utm": (32632, (25, -25), {}),
    "utm of the next zone, which is turned": (32634, (25, -25), {}),
    "south up": (32632, (25, 25), {}),
    "oblong pixels": (32632, (40, -20), {"shape": (161, 81)}),
    "degrees": (4326, (1 / 2400, -1 / 4800), {}),
    "web mercator": (3857, (50, -50), {}),
    "lerc": (32632, (25, -25), {"compress": "lerc"}),
    "zstd": (32632, (25, -25), {"compress": "zstd", "tiled": True}),
    "no data -9999": (32632, (25, -25), {"nodata": -9999, "change": bordered(-9999)}),
    "no data, the largest": (32632, (25, -25), {"nodata": LARGEST, "change": bordered(LARGEST)}),
    "no data 0": (32632, (25, -25), {"nodata": 0, "dtype": "uint16", "change": bordered(0)}),
    "no data, undeclared": (32632, (25, -25), {"change": bordered(-32768)}),
    "a void at the summit": (32632, (25, -25), {"change": lambda z: np.where(z > 1188, np.nan, z)}),
}


@pytest.mark.parametrize("name", RASTERS)
def test_a_geotiff_has_its_true_size_and_place(tmp_path, name):
    crs, steps, more = RASTERS[name]
    proxy = land.import_heightmap(raster(tmp_path / "a.tif", crs, steps, **more))
    assert_is_the_hill(proxy, 5 if "void" in name else 2.5)
    assert proxy.dem.origin == pytest.approx((LATITUDE, LONGITUDE), abs=1e-5)
    assert proxy.dem.altitude == pytest.approx(800, abs=1)
    assert "water" not in proxy.label_names()


def test_an_ascii_grid_with_and_without_its_projection(tmp_path):
    path = raster(tmp_path / "a.asc", 32632, (25, -25), driver="AAIGrid")
    assert land.import_heightmap(path).dem.origin == pytest.approx((LATITUDE, LONGITUDE), abs=1e-5)
    path.with_suffix(".prj").unlink()
    assert_is_the_hill(proxy := land.import_heightmap(path), 4)
    assert proxy.dem.origin is None


@pytest.fixture(scope="module")
def tile(tmp_path_factory):
    path = tmp_path_factory.mktemp("tile") / "N60E008.hgt"
    heights = hill_at(*np.meshgrid(np.linspace(8, 9, 1201), np.linspace(61, 60, 1201)))
    np.rint(heights).astype(">i2").tofile(path)
    with zipfile.ZipFile(f"{path}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, path.name)
    return path


@pytest.mark.parametrize("suffix", ["", ".zip"])
def test_a_part_of_an_srtm_tile(tile, suffix):
    proxy = land.import_heightmap(f"{tile}{suffix}", 3000, around=(LATITUDE, LONGITUDE))
    assert_is_the_hill(proxy, 4)
    assert proxy.dem.half_width == pytest.approx(1500, abs=30)


def test_faults_get_one_line(tile, tmp_path):
    with pytest.raises(InputError, match=r"does not cover 10\.0000,8\.5000; it runs from 61"):
        land.import_heightmap(tile, around=(10, 8.5))
    whole = raster(tmp_path / "whole.tif", 32632, (25, -25))
    for name, data in (
        ("N60E008.hgt", tile),
        ("a.hgt.zip", tile.with_suffix(".hgt.zip")),
        ("a.tif", whole),
        ("a.r16", tile),
        ("a.exr", tile),
    ):
        (tmp_path / name).write_bytes(data.read_bytes()[:3001])
        with pytest.raises(InputError, match=f"{name}: .*cut short"):
            land.import_heightmap(tmp_path / name)
    Image.new("L", (9, 9)).save(tmp_path / "a.png")
    with pytest.raises(InputError, match="does not say where it lies"):
        land.import_heightmap(tmp_path / "a.png", around=(1, 2))


@pytest.mark.parametrize("kind", ["terrarium.png", "mapbox.png", "a.exr", "little.r16", "big.raw"])
def test_files_with_no_place(tmp_path, kind):
    path, z = (
        tmp_path / kind,
        hill(*np.meshgrid(np.linspace(-HALF, HALF, 129), np.linspace(HALF, -HALF, 129))),
    )
    if kind.endswith("png"):
        number = np.rint(
            (z + 32768) * 256 if kind == "terrarium.png" else (z + 10_000) * 10
        ).astype(int)
        Image.fromarray((number[..., None] >> (16, 8, 0)).astype(np.uint8)).save(path)
    elif kind == "a.exr":
        assert oiio.ImageBuf(z[..., None].astype(np.float32)).write(str(path))
    else:
        ((z - 800) * 160).astype("<u2" if kind == "little.r16" else ">u2").tofile(path)
    assert_is_the_hill(land.import_heightmap(path, 2 * HALF))


def test_a_coloured_ramp_is_no_packing(tmp_path):
    ramp = np.linspace(0, 1, 64)[None, :, None] * (200, 120, 40) + np.full((64, 1, 3), (30, 90, 20))
    Image.fromarray(ramp.astype(np.uint8)).save(tmp_path / "a.png")
    assert not read_elevation(tmp_path / "a.png").in_metres


def test_width_and_relief_override(tmp_path):
    proxy = land.import_heightmap(raster(tmp_path / "a.tif", 32632, (25, -25)), 6400, 100)
    assert (proxy.heights - canopy(proxy.labels)).max() == pytest.approx(100, abs=0.1)
    assert (proxy.dem.half_width, proxy.dem.origin) == (pytest.approx(3200, abs=30), None)


def test_the_sea_is_water(tmp_path):
    proxy = land.import_heightmap(
        raster(tmp_path / "a.tif", 32632, (25, -25), change=lambda z: (z - 900).clip(0))
    )
    assert "water" in proxy.label_names()
    assert (proxy.ground(0, -900), proxy.dem.altitude) == (0, 0)


def test_fine_ridges_survive_and_stay_where_they_are(tmp_path):
    ridges = np.tile(np.sin(np.arange(600) * np.pi / 3), (600, 1))
    Image.fromarray((30_000 * (1 + ridges)).astype(np.uint16)).save(tmp_path / "a.png")
    proxy = land.import_heightmap(tmp_path / "a.png", 5990, 30)
    relief, x = make_relief(proxy, grid_for(proxy), 0), np.arange(-2995.0, 2995, 10)
    found = relief.grid.sample(relief.heights, x, 0 * x + 40)
    assert np.corrcoef(found, ridges[0, : len(x)])[0, 1] > 0.97
    assert found.std() == pytest.approx(30 / np.ptp(ridges) * ridges.std(), rel=0.2)


def test_voids_in_a_plane_are_filled_with_it():
    plane = np.add.outer(np.arange(40), 2 * np.arange(50)).astype(np.float32)
    holed = plane.copy()
    holed[10:20, 15:30] = np.nan
    np.testing.assert_allclose(fill_voids(holed), plane, atol=0.05)


def test_a_sculpted_terrain_keeps_its_place_in_a_scene_file(tmp_path):
    sculpted = land.push(
        land.import_heightmap(raster(tmp_path / "a.tif", 32632, (25, -25))), (0, 0), 99, 5
    )
    land.write_landscape_scene(tmp_path / "s.toml", land.LandscapeSetup(sculpted=sculpted))
    back = land.read_landscape_scene(tmp_path / "s.toml").sculpted
    assert back.dem == back.unedited.dem == sculpted.dem


def test_without_the_extra_a_tiff_is_an_image_and_a_tile_names_the_cure(
    tmp_path, tile, monkeypatch, caplog
):
    path = raster(tmp_path / "a.tif", 32632, (25, -25))
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert_is_the_hill(land.import_heightmap(path, 2 * HALF), 4)
    assert "[maps]" in caplog.text
    with pytest.raises(InputError, match=r"needs rasterio.*\[maps\]"):
        land.import_heightmap(tile)


def test_the_sample_cases_are_one_hill(samples):
    for path in sorted((samples / "cases" / "terrain").iterdir()):
        proxy = land.import_heightmap(path)
        bare = proxy.heights - canopy(proxy.labels)
        high = bare > bare.max() / 2
        assert 370 < bare.max() < 410, path
        assert 450 < proxy.axis[bare.max(axis=1).argmax()] < 620, path
        assert high.any(axis=0).sum() == pytest.approx(high.any(axis=1).sum(), rel=0.08), path
