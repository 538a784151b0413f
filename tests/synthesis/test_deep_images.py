"""Deep and unusual pixel types, written by other libraries or byte by byte."""

import struct

import numpy as np
import OpenImageIO as oiio
import pytest
import tifffile
from PIL import Image

from synthesis import InputError, list_images, read_heights, read_image, read_map, write_map

RGB = np.random.default_rng(0).integers(0, 65536, (6, 8, 3), np.uint16)
RGB[0, :2] = [[65535] * 3, [0] * 3]
MEASURES = {
    "int8": [-40, 0, 100],
    "int16": [-420, 0, 8848],
    "int32": [-420, 70_000, 9],
    "uint32": [4_000_000_000, 70_000, 9],
    "float16": [-2.5, 0.25, 900],
    "float32": [-420.5, 1e-4, 8848.25],
    "float64": [-420.5, 1e-4, 8848.25],
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_white_is_zero(dtype):
    stored = RGB[..., 0] if dtype == np.uint16 else (RGB[..., 0] / 65535).astype(dtype)
    tifffile.imwrite("scan.tif", stored, photometric="miniswhite")
    np.testing.assert_array_equal(read_image("scan.tif")[..., 0], 65535 - RGB[..., 0])


@pytest.mark.parametrize("channels", [1, 3])
def test_premultiplied_alpha_is_divided_out(channels):
    alpha = np.linspace(20_000, 65535, 48).reshape(6, 8, 1).astype(np.uint16)
    straight = np.dstack([RGB[..., :channels], alpha])
    stored = np.dstack([np.rint(RGB[..., :channels] * (alpha / 65535)), alpha]).astype(np.uint16)
    kind = "rgb" if channels == 3 else "minisblack"
    tifffile.imwrite("a.tif", stored, photometric=kind, extrasamples=["assocalpha"])
    tifffile.imwrite("b.tif", straight, photometric=kind, extrasamples=["unassalpha"])
    assert np.abs(read_image("a.tif").astype(int) - straight).max() <= 2
    np.testing.assert_array_equal(read_image("b.tif"), straight)


def test_ppm_sgi_and_jpeg_2000_keep_16_bits(tmp_path):
    big = RGB.astype(">u2")
    (tmp_path / "a.ppm").write_bytes(b"P6 8 6 65535\n" + big.tobytes())
    header = struct.pack(">hBBHHHHii", 474, 0, 2, 3, 8, 6, 3, 0, 65535).ljust(512, b"\0")
    (tmp_path / "a.sgi").write_bytes(header + big[::-1].transpose(2, 0, 1).tobytes())
    for name in ("a.ppm", "a.sgi"):
        np.testing.assert_array_equal(read_image(name), RGB, name)
    large = np.tile(RGB, (11, 8, 1))
    assert oiio.ImageBuf(large).write("a.jp2")
    np.testing.assert_array_equal(read_image("a.jp2"), large)


@pytest.mark.parametrize("name", ["a.ppm", "a.sgi", "a.jp2"])
def test_their_8_bits_stay_8(name):
    pixels = (RGB >> 8).astype(np.uint8)
    Image.fromarray(pixels).save(name)
    np.testing.assert_array_equal(read_image(name), pixels, strict=True)


def test_lab_is_converted_at_8_bits_and_refused_at_16(caplog):
    tifffile.imwrite("8.tif", np.full((4, 4, 3), (128, 0, 0), np.uint8), photometric="cielab")
    assert np.abs(read_image("8.tif").astype(int) - 119).max() <= 1, "L of 50 is 18% grey"
    assert not caplog.text
    tifffile.imwrite("16.tif", np.zeros((4, 4, 3), np.uint16), photometric="cielab")
    with pytest.raises(InputError, match=r"16\.tif: Lab colour"):
        read_image("16.tif")


@pytest.mark.parametrize("dtype", MEASURES)
def test_measures_keep_their_values(dtype):
    values = np.array([MEASURES[dtype]] * 2, dtype)
    tifffile.imwrite("in.tif", values, photometric="minisblack")
    np.testing.assert_array_equal(read_heights("in.tif"), values.astype(np.float32), strict=True)
    write_map("out.tif", read_map("in.tif"))
    np.testing.assert_array_equal(tifffile.imread("out.tif"), values, strict=True)
    with pytest.raises(InputError, match=rf"out\.png: only \.tif and \.exr hold {dtype}"):
        write_map("out.png", values)


@pytest.mark.parametrize("compression", ["zstd", "lzma", "tiff_lzw", "tiff_adobe_deflate"])
@pytest.mark.parametrize("dtype", ["uint16", "int32", "float32"])
def test_heights_in_any_compression(compression, dtype):
    Image.fromarray(RGB[..., 0].astype(dtype)).save("land.tif", compression=compression)
    np.testing.assert_array_equal(read_heights("land.tif"), RGB[..., 0])


def test_whole_numbers_as_a_picture(caplog):
    Image.fromarray(RGB[..., 0].astype(np.int32)).save("wide.tif")
    np.testing.assert_array_equal(read_image("wide.tif"), RGB[..., :1])
    assert not caplog.text
    tifffile.imwrite("signed.tif", np.array([[-5, 0, 32767]], np.int16))
    assert read_image("signed.tif").ravel().tolist() == [0, 0, 65535]
    assert "signed.tif: has values under 0" in caplog.text


def test_camera_files_are_told_of_once(tmp_path, caplog):
    for name in ("b.DNG", "a.dng", "c.dng", "c.heic", "c.jpg", "d.HEIC"):
        (tmp_path / name).touch()
    assert (
        list_images(tmp_path) == list_images(tmp_path) == [tmp_path / "c.jpg", tmp_path / "d.HEIC"]
    )
    assert caplog.text.count("passing over a.dng and 1 more. Camera raw") == 1
