"""Photos in with no hand work, through the command line."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import ExifTags, Image

from cutscape._main import run
from cutscape.bench.snapshots import take_snapshot
from scenes.city.sources.source import load_source, source_names, usable_sources
from synthesis import InputError, read_image, write_image
from synthesis.image.reading import read_focal_length


@pytest.fixture(scope="module")
def snapshot():
    return take_snapshot(
        load_source(source_names(None)[0]).pixels[..., :3].copy(), [], 0, (900, 675)
    )


@pytest.fixture(autouse=True)
def _photos(tmp_path, monkeypatch, snapshot, valley):
    monkeypatch.chdir(tmp_path)
    write_image("raw/wall.jpg", snapshot.pixels)
    write_image("raw/valley.png", valley[0])
    Path("raw/broken.jpg").write_text("junk")


def test_a_folder_becomes_sources_and_bad_photos_are_passed_over(caplog):
    assert run(["prepare", "raw", "-o", "walls", "--report", "r.json"]) == 0
    endings = "mask.png", "parts.png", "png", "relief.png", "toml"
    names = sorted(path.name for path in Path("walls").iterdir())
    assert names == ["contact-sheet.jpg", *(f"wall.{ending}" for ending in endings)]
    assert "broken.jpg: not an image" in caplog.text and "valley.png: is no facade" in caplog.text
    report = json.loads(Path("r.json").read_text())
    assert ["passed_over" in entry for entry in report["photos"]] == [True, True, False]
    assert report["model"] is False and report["photos"][2]["rectified"]
    assert read_image("walls/wall.relief.png").dtype == np.uint16
    # The city makes the same of the snapshot by itself.
    [prepared], [raw] = (usable_sources(source_names(Path(name))) for name in ("walls", "raw"))
    np.testing.assert_array_equal(prepared.pixels[..., :3], raw.pixels[..., :3])
    assert prepared.hints == raw.hints


def test_corrections_are_kept_and_count(caplog):
    words = ["prepare", "raw/wall.jpg", "-o", "walls"]
    assert run(words) == run(words) == 0 and "keeping" not in caplog.text
    mask = 0 * read_image("walls/wall.mask.png")
    write_image("walls/wall.mask.png", mask)
    assert run(words) == 0 and "--force replaces them" in caplog.text
    assert not load_source(Path("walls/wall.png")).pixels[..., 3].any()
    assert run([*words, "--force"]) == 0
    assert read_image("walls/wall.mask.png").any()


def test_given_corners_and_a_mask_of_the_snapshot_win(snapshot):
    width, height = snapshot.size
    x, y, w = np.linalg.inv(snapshot.to_wall) @ [
        [0, width, width, 0],
        [0, 0, height, height],
        [1] * 4,
    ]
    corners = np.column_stack([x / w, y / w]).round(1).tolist()
    Path("raw/wall.toml").write_text(f"corners = {corners}\nclean = false\nstoreys = [2, 3]")
    mask = np.zeros(snapshot.pixels.shape[:2], np.uint8)
    mask[:, : round(np.mean(x / w))] = 255
    write_image("raw/wall.mask.png", mask)
    assert run(["prepare", "raw/wall.jpg", "-o", "walls"]) == 0
    values, windows = (
        tomllib.loads(Path("walls/wall.toml").read_text()),
        read_image("walls/wall.mask.png"),
    )
    np.testing.assert_allclose(values["origin"]["corners"], corners, atol=0.2)
    assert values["storeys"] == [2, 3]
    assert windows.shape[1] / len(windows) == pytest.approx(width / height, rel=0.02)
    middle = windows[len(windows) // 2]  # a corner of the wall is out of the picture
    assert middle[:20].min() == 255 and middle[-20:].max() == 0

    Path("raw/wall.toml").write_text(f"corners = {corners}\nfloor_pixels = 50")
    with pytest.raises(InputError, match="corners: is for a photo in perspective"):
        load_source(Path("raw/wall.jpg"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("prepare missing -o walls", "missing: no such file or folder"),
        ("prepare raw -o raw", "holds the photos themselves"),
        ("prepare raw -o raw/wall.jpg", "is not a folder"),
        ("prepare raw/valley.png -o walls", "valley.png: is no facade"),
        ("prepare raw -o walls --model raw", "raw: has no model.safetensors"),
        ("landscape --photo missing.jpg -o x.png", "missing.jpg: no such file"),
    ],
)
def test_bad_input(words, cause, capsys):
    assert run(words.split()) == 2
    assert cause in capsys.readouterr().err


def test_corners_need_no_size():
    corners = "100,50,500,50,500,350,100,350"
    assert run(["facade", "raw/wall.jpg", "--corners", corners, "-o", "flat.png"]) == 0
    wall = read_image("raw/wall.jpg")[50:350, 100:500]
    np.testing.assert_allclose(read_image("flat.png"), wall, atol=1)


def test_a_lens_counts_only_in_an_uncropped_photo():
    tags, names = Image.Exif(), ExifTags.Base
    tags.get_ifd(ExifTags.IFD.Exif).update(
        {names.FocalLengthIn35mmFilm: 26, names.ExifImageWidth: 4000, names.ExifImageHeight: 3000}
    )
    for size, expected in (((30, 40), 26), ((40, 20), None)):
        Image.new("RGB", size).save("lens.jpg", exif=tags)
        assert read_focal_length("lens.jpg") == expected


def test_labels_with_no_strokes():
    assert run(["label", "raw/valley.png", "--auto", "-o", "v.labels.png"]) == 0
    assert read_image("v.labels.png")[10, 10].tolist() == [0, 160, 255]
    assert Path("v.style.toml").exists()
