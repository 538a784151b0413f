import numpy as np
import pytest

from scenes.city.sources.photo_analysis import level_floors
from scenes.city.sources.source import load_source, source_names
from synthesis import InputError, write_image
from synthesis.vision.classical import sky_rows


@pytest.fixture
def photo(tmp_path, grid_facade):
    write_image(tmp_path / "wall.png", grid_facade.repeat(3, axis=0).repeat(3, axis=1))
    return tmp_path / "wall.png"


def test_scale_comes_from_the_floors(photo):
    source = load_source(photo)
    assert source.texels_per_metre == pytest.approx(120 / 3.4, rel=0.02)
    assert source.own_storeys == 5
    assert source.height(7) - source.height(5) == pytest.approx(6.8, rel=0.001)
    assert source.pixels[240, 60, 3] > 100, "a window is found"
    assert source.pixels[240, 120, 3] == 0, "a pier is not one"


def test_a_coarse_photo_is_brought_to_24_texels_a_metre(tmp_path, grid_facade):
    write_image(tmp_path / "small.png", grid_facade)
    assert load_source(tmp_path / "small.png").texels_per_metre == pytest.approx(24)


def test_sidecar_and_mask_override_the_estimates(photo):
    photo.with_suffix(".toml").write_text(
        "pixels_per_metre = 30\ncrop = [0, 0, 600, 690]\nstoreys = [3, 4]"
    )
    write_image(photo.with_suffix(".mask.png"), np.full((690, 720), 255, np.uint8))
    source = load_source(photo)
    assert (source.texels_per_metre, source.storeys) == (30, (3, 4))
    assert source.pixels.shape == (690, 600, 4)
    assert source.pixels[..., 3].min() == 255
    assert source_names(photo.parent) == [photo]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pixels_per_meter = 30", "did you mean pixels_per_metre"),
        ("crop = [0, 0, 900, 100]", "crop: reaches outside the 720x690 photo"),
        ("storeys = [9, 2]", "fewest to most"),
        ("pixels_per_metre = 1", "not plausible"),
    ],
)
def test_bad_sidecars(photo, text, message):
    photo.with_suffix(".toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_source(photo)


def test_sky_and_lean_are_measured(grid_facade):
    sky = np.full((15, 240, 3), (170, 200, 240), np.uint8)
    assert 15 <= sky_rows(np.concatenate([sky, grid_facade[20:]])) <= 17
    leaning = np.stack([np.roll(grid_facade[:, x], x // 60, axis=0) for x in range(240)], axis=1)
    corners = level_floors(leaning)
    assert corners[7] - corners[1] == pytest.approx(4, abs=1.5)
