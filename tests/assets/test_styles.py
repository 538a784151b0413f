from functools import cache

import numpy as np
import pytest
from PIL import Image

from assets.styles import PAINTED_STYLES, PHOTO_STYLES, find_photo, paint_style, photo_labels

COLOURS = {
    "unused": (0, 0, 0),
    "sky": (0, 160, 255),
    "rock": (140, 90, 60),
    "trees": (0, 100, 0),
    "grass": (120, 220, 60),
    "water": (0, 0, 200),
    "ground": (240, 210, 130),
    "snow": (255, 255, 255),
}
SHARES = {
    "alpine": {"sky": 25, "rock": 20, "trees": 15, "grass": 23, "water": 12, "ground": 5},
    "desert": {"sky": 26, "rock": 27, "trees": 5, "grass": 15, "water": 10, "ground": 17},
}
PHOTO_CLASSES = {
    "picos": {"unused", "sky", "rock", "snow", "grass", "ground"},
    "aitzgorri": {"unused", "sky", "rock", "trees", "grass"},
}
BORDERS = (
    "sky-rock sky-trees sky-water rock-trees trees-grass grass-water ground-water rock-water "
    "grass-ground"
)

painted = cache(paint_style)


def masks(labels):
    found = {name: (labels == colour).all(axis=2) for name, colour in COLOURS.items()}
    assert (sum(found.values()) == 1).all(), "a pixel has no standard colour"
    return {name: mask for name, mask in found.items() if mask.any()}


def read_labels(name):
    with Image.open(photo_labels(name)) as image:
        return np.asarray(image.convert("RGB"))


@pytest.mark.parametrize("name", PAINTED_STYLES)
def test_painted_labels_have_the_planned_shares(name):
    picture, labels = painted(name)
    assert picture.shape == labels.shape == (720, 1152, 3)
    assert picture.dtype == labels.dtype == np.uint8
    shares = {label: 100 * mask.mean() for label, mask in masks(labels).items()}
    assert shares == pytest.approx(SHARES[name], rel=0.25)


@pytest.mark.parametrize("name", PAINTED_STYLES)
def test_painted_styles_show_each_border(name):
    found = masks(painted(name)[1])
    for border in BORDERS.split():
        first, second = (found[label] for label in border.split("-"))
        assert (first[:-1] & second[1:] | second[:-1] & first[1:]).sum() >= 30, border


@pytest.mark.parametrize("name", PAINTED_STYLES)
def test_painted_labels_match_the_picture(name):
    picture, labels = painted(name)
    found = masks(labels)
    red, green, blue = np.moveaxis(picture, 2, 0)
    assert (blue > red)[found["water"]].mean() > 0.97
    assert (green > blue)[found["grass"]].mean() > 0.97
    assert (blue > 130)[found["sky"]].mean() > 0.995


def test_painting_is_deterministic():
    assert np.array_equal(paint_style("desert"), painted("desert"))


@pytest.mark.parametrize("name", PHOTO_STYLES)
def test_photo_labels_use_the_standard_colours(name):
    found = masks(read_labels(name))
    assert set(found) == PHOTO_CLASSES[name]
    assert found["unused"].mean() < 0.1


@pytest.mark.parametrize("name", PHOTO_STYLES)
def test_photo_labels_are_half_the_photo(name):
    path = find_photo(name)
    if path is None:
        pytest.skip("the photo comes with the Debian package lomiri-wallpapers-16.04")
    with Image.open(path) as photo:
        assert read_labels(name).shape[:2] == (photo.height // 2, photo.width // 2)


def test_photos_are_found_in_xdg_order(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_DATA_DIRS", str(tmp_path / "shared"))
    assert find_photo("aitzgorri") is None
    for folder in ("shared", "home"):
        photo = tmp_path / folder / "backgrounds" / "aitzgorri_by_Aitzol_Berasategi.jpg"
        photo.parent.mkdir(parents=True)
        photo.touch()
        assert find_photo("aitzgorri") == photo


@pytest.mark.parametrize("function", [paint_style, find_photo, photo_labels])
def test_an_unknown_name_lists_the_choices(function):
    with pytest.raises(ValueError, match="'lunar': choose from"):
        function("lunar")
