import io
import struct
import time
import zlib

import numpy as np
import png
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, ImageOps

from synthesis import InputError, detail_ratio, list_images, read_image, to_rgb8, write_image


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_lossless_round_trip(tmp_path, suffix, dtype, channels):
    image = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, (5, 7, channels), dtype)
    path = tmp_path / f"façade 墙{suffix}"
    write_image(path, image)
    read = read_image(path)
    assert read.dtype == dtype
    np.testing.assert_array_equal(read, image)


def test_unreadable_files_name_the_cause(tmp_path, grid_facade):
    write_image(tmp_path / "whole.png", grid_facade)
    write_image(tmp_path / "deep.png", grid_facade.astype(np.uint16) * 257)
    for name in ("whole", "deep"):
        (tmp_path / f"cut-{name}.png").write_bytes((tmp_path / f"{name}.png").read_bytes()[:3000])
    (tmp_path / "text.jpg").write_text("hello")
    causes = {"none.png": "no such file", "text.jpg": "not an image", "": "is a folder"}
    causes |= {"cut-whole.png": "cannot be read", "cut-deep.png": "cannot be read"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}: {cause}"):
            read_image(tmp_path / name)


def test_listing_passes_over_stray_files(tmp_path):
    for name in ("b.JPG", "a.png", ".DS_Store", "._a.png", "notes.txt"):
        (tmp_path / name).touch()
    assert [path.name for path in list_images(tmp_path)] == ["a.png", "b.JPG"]


def test_exif_orientations_come_out_upright(samples):
    upright, *others = map(read_image, list_images(samples / "formats" / "exif"))
    for image in others:
        assert np.abs(image.astype(int) - upright).mean() < 8


def test_pngsuite_equals_an_independent_decoder(samples):
    for path in list_images(samples / "formats" / "pngsuite"):
        width, height, rows, info = png.Reader(bytes=path.read_bytes()).read()
        truth = np.array(list(rows)).reshape(height, width, -1)
        top = 65535 if info["bitdepth"] == 16 else 255
        if info.get("palette") and info["planes"] == 1:
            truth = np.array(info["palette"])[truth[..., 0]]
        else:
            shown = (truth != info.get("transparent")).any(axis=2)
            truth = truth * (top // (2 ** info["bitdepth"] - 1))
            truth = np.dstack([truth, top * shown]) if "transparent" in info else truth
        image = read_image(path)
        assert np.iinfo(image.dtype).max == top
        np.testing.assert_array_equal(image, truth, path.name)


@pytest.mark.parametrize("name", ["cmyk.jpg", "grey16.tif", "lossy.webp", "rgb16.tiff"])
def test_other_public_files_are_as_pillow_shows_them(samples, name):
    image = read_image(samples / "formats" / name)
    assert (image.dtype == np.uint16) == ("16" in name)
    with Image.open(samples / "formats" / name) as file:
        if name == "grey16.tif":
            np.testing.assert_array_equal(image[..., 0], file)
        else:
            assert np.abs(to_rgb8(image) - np.array(file.convert("RGB"), int)).max() <= 1


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["8.png", "8.tif", "8.webp", "16.png", "16.tif"])
def test_every_format_is_turned_upright(tmp_path, orientation, kind):
    stored = np.arange(15, dtype=np.uint8).reshape(3, 5) * 17
    image, deep = Image.fromarray(stored), Image.fromarray(stored.astype(np.uint16) * 257)
    image.getexif()[ExifTags.Base.Orientation] = orientation
    (deep if "16" in kind else image).save(tmp_path / kind, exif=image.getexif(), lossless=True)
    upright = ImageOps.exif_transpose(image)
    np.testing.assert_array_equal(to_rgb8(read_image(tmp_path / kind))[..., 0], upright)


def png_header(width, height, depth=8):
    file = io.BytesIO()
    header = struct.pack(">IIBBBBB", width, height, depth, 2, 0, 0, 0)
    png.write_chunks(file, [(b"IHDR", header), (b"IDAT", zlib.compress(bytes(99))), (b"IEND", b"")])
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.png", png_header(16_000, 16_000), "16000x16000 is over the limit of 250,000,000"),
        ("a.png", png_header(90_000, 90_000, 16), "is over the limit"),
        ("a.jpg", b"", "is empty"),
        ("a.jpg", b"\0\0\0\x18ftypheic" + bytes(99), "not an image, or a damaged one"),
        ("a.DNG", b"II*\0" + bytes(99), "Camera raw"),
        ("a.png", b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n", "not an image"),
    ],
)
def test_what_is_refused(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"{name}: {cause}"):
        read_image(tmp_path / name)


@pytest.mark.parametrize("kind", ["8.png", "16.png", "8.jpg", "8.webp", "8.tif", "16.tif", "8.bmp"])
@given(st.lists(st.tuples(st.floats(0, 0.999), st.integers(0, 255)), min_size=1, max_size=4))
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, kind, damage):
    path = tmp_path_factory.getbasetemp() / kind
    pixels = np.arange(48).reshape(4, 4, 3)
    write_image(path, pixels.astype(np.uint16 if "16" in kind else np.uint8))
    data = bytearray(path.read_bytes())
    for place, value in damage:
        data[int(place * len(data))] = value
    path.write_bytes(data)
    try:
        assert read_image(path).ndim == 3
    except InputError as error:
        assert str(error).startswith(f"{path}: ")


def test_losing_bits_is_said(tmp_path, caplog):
    write_image(tmp_path / "a.jpg", np.zeros((2, 2), np.uint16))
    Image.fromarray(np.float32([[0.5, 200]])).save(tmp_path / "b.tif")
    assert read_image(tmp_path / "b.tif").ravel().tolist() == [32768, 65535]
    assert "a.jpg: holds 8 bits" in caplog.text
    assert "b.tif: has values outside 0 to 1" in caplog.text


@pytest.mark.parametrize(
    ("name", "alpha", "lost"),
    [("a.jpg", 0, True), ("a.bmp", 0, True), ("a.jpg", 255, False), ("a.webp", 0, False)],
)
def test_lost_transparency_is_told(name, alpha, lost, tmp_path, caplog):
    image = np.full((8, 8, 4), 255, np.uint8)
    image[:4, :, 3] = alpha
    write_image(tmp_path / name, image)
    assert (f"{name}: holds no transparency" in caplog.text) == lost


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_a_deep_file_holds_no_date(tmp_path, name):
    write_image(tmp_path / name, np.zeros((2, 2, 3), np.uint16))
    assert time.strftime("%Y").encode() not in (tmp_path / name).read_bytes()


def test_detail_ratio_of_ramps():
    ramp = np.tile(np.arange(100, dtype=np.uint8), (10, 1))
    assert detail_ratio(2 * ramp, ramp) == pytest.approx(2)
    assert detail_ratio(ramp.T, ramp) == pytest.approx(1)
