import numpy as np
import pytest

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


def test_pngsuite_reads_or_is_refused(samples):
    for path in list_images(samples / "formats" / "pngsuite"):
        try:
            image = read_image(path)
        except InputError:
            assert path.name.startswith("x")
        else:
            assert to_rgb8(image).shape[2] == 3
            assert (image.dtype == np.uint16) == path.stem.endswith("16")


def test_detail_ratio_of_ramps():
    ramp = np.tile(np.arange(100, dtype=np.uint8), (10, 1))
    assert detail_ratio(2 * ramp, ramp) == pytest.approx(2)
    assert detail_ratio(ramp.T, ramp) == pytest.approx(1)
