import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from synthesis import InputError, apply_coordinates, detail_map, detail_ratio, read_image
from synthesis.guided import STANDARD_LABELS, Style, paint
from synthesis.guided.correction import correct
from synthesis.guided.fill import blank_canvas
from synthesis.guided.fit import FRESH


@pytest.fixture(scope="module")
def style(valley):
    return Style(*valley)


def smooth_layout(width=400, height=260):
    y, x = np.indices((height, width))
    layout = np.full((height, width, 3), STANDARD_LABELS["sky"], np.uint8)
    layout[y > 0.35 * height + 12 * np.cos(x / 50)] = STANDARD_LABELS["rock"]
    layout[y > 0.55 * height + 5 * np.cos(x / 40)] = STANDARD_LABELS["grass"]
    layout[y > 0.85 * height] = STANDARD_LABELS["water"]
    return layout


@pytest.fixture(scope="module")
def painting(style):
    return paint(style, smooth_layout())


def test_smooth_outlines_gain_teeth_and_the_shore_stays_straight(valley, painting):
    shown = apply_coordinates(painting.coordinates, valley[1])
    assert (shown == smooth_layout()).all(axis=2).mean() > 0.95

    def roughness(labels):
        return np.abs(np.diff((labels == STANDARD_LABELS["sky"]).all(axis=2).sum(axis=0))).mean()

    assert roughness(shown) > 0.8 * roughness(valley[1]) > 3 * roughness(smooth_layout())
    assert np.ptp((shown == STANDARD_LABELS["water"]).all(axis=2).sum(axis=0)) <= 1


def test_sky_is_one_gradient_and_far_ground_is_finer(valley, painting):
    assert 0.85 < detail_ratio(painting.image, valley[0]) < 1.25
    sky = painting.image[:65].astype(float)
    assert (
        np.abs(
            sky - sky.mean(axis=1, keepdims=True) - sky.mean(axis=0) + sky.mean(axis=(0, 1))
        ).max()
        < 8
    )
    assert sky[60, :, 1].mean() > sky[0, :, 1].mean() + 30
    detail = detail_map(painting.image)
    assert detail[152:170].mean() > 1.3 * detail[198:215].mean()


def test_seeds_repeat_on_any_thread_count(style, painting, monkeypatch):
    monkeypatch.setattr("synthesis.core.threads.thread_count", lambda: 1)
    np.testing.assert_array_equal(paint(style, smooth_layout()).image, painting.image)
    assert (paint(style, smooth_layout(), seed=1).coordinates != painting.coordinates).mean() > 0.5


@settings(max_examples=12)
@given(width=st.integers(1, 90), height=st.integers(1, 90), blocks=st.integers(1, 30))
def test_any_layout_is_filled_from_inside_the_photo(style, width, height, blocks):
    choice = (
        np.random.default_rng(blocks).integers(4, size=(90, 90)).repeat(blocks, 0).repeat(blocks, 1)
    )
    result = paint(style, np.array(style.colours, np.uint8)[choice[:height, :width]])
    assert result.image.shape == (height, width, 3)
    assert result.coordinates.min() >= 0
    assert (result.coordinates.max(axis=(0, 1)) < (320, 240)).all()


def test_transparent_pixels_are_never_copied_and_16_bits_stay(valley):
    photo = np.dstack([valley[0], np.full((240, 320), 255, np.uint8)]).astype(np.uint16) * 257
    photo[:, 100:150, 3] = 0
    result = paint(Style(photo, valley[1]), smooth_layout())
    assert result.image.dtype == np.uint16
    assert apply_coordinates(result.coordinates, photo[..., 3]).all()


def test_a_label_that_is_nearly_all_cut_out_gets_a_notice(valley, style, caplog):
    paint(style, smooth_layout(100, 65))
    assert not caplog.text
    photo = np.dstack([valley[0], np.full((240, 320), 255, np.uint8)])
    photo[202:, :, 3] = 0
    paint(Style(photo, valley[1]), smooth_layout(100, 65), name="t.png")
    assert "t.png: only 0.4% of the photo is usable as #0000c8" in caplog.text


def test_errors_name_the_shape_and_the_colour(valley, style):
    with pytest.raises(InputError, match=r"l\.png: is 320x200, a different shape from its 320x240"):
        Style(valley[0], valley[1][:200], name="l.png")
    layout = smooth_layout()
    layout[:30, :30] = STANDARD_LABELS["snow"]
    with pytest.raises(InputError, match=r"t\.png: the colour #ffffff \(255, 255, 255, snow\)"):
        paint(style, layout, name="t.png")


@pytest.mark.parametrize(
    "name", ["alpine_meadow", "desert_arch", "desert_mesa", "mountain_lake_forest"]
)
def test_photos_stay_sharp_and_obey_the_layout(samples, name):
    photo, labels, layout = (
        read_image(samples / "landscapes" / f"{name}.{end}")
        for end in ("jpg", "labels.png", "target.png")
    )
    result = paint(Style(photo, labels), layout)
    assert 0.85 <= detail_ratio(result.image, photo) <= 1.25
    assert (apply_coordinates(result.coordinates, labels) == layout).all(axis=2).mean() >= 0.9


def test_all_seven_labels_work_in_one_picture(seven_labels):
    photo, labels = seven_labels
    layout = labels[:, ::-1].repeat(4, axis=1)[:, ::3]
    painting = paint(Style(photo, labels), layout)
    shown = apply_coordinates(painting.coordinates, labels)
    for colour in STANDARD_LABELS.values():
        wanted, own = ((one == colour).all(axis=2) for one in (layout, labels))
        assert (shown[wanted] == colour).all(axis=1).mean() > 0.8
        assert np.abs(painting.image[wanted].mean(axis=0) - photo[own].mean(axis=0)).max() < 15


def test_three_levels_mend_blocks_that_as_many_fine_passes_cannot():
    rng = np.random.default_rng(0)
    blobs = ndimage.gaussian_filter(rng.normal(size=(160, 200)), 4)
    grey = 128 + 40 * blobs / blobs.std() + rng.normal(0, 8, blobs.shape)
    photo = np.dstack([grey.clip(0, 255).astype(np.uint8)] * 3)
    sheet = Style(photo, np.full_like(photo, STANDARD_LABELS["rock"]))._sheet
    true = np.dstack(np.indices(sheet.colour.shape[:2], np.float32)[::-1])

    def astray(passes, levels):
        canvas = blank_canvas(sheet, sheet.guide)
        canvas.state[:], canvas.coordinates[:] = FRESH, true
        for y, x in 24 + 24 * np.indices((5, 8)).reshape(2, -1).T:
            canvas.coordinates[y : y + 8, x : x + 8, 0] += 130
        canvas.colour[:] = apply_coordinates(canvas.coordinates.astype(int), sheet.colour)
        correct(sheet, canvas, passes, levels)
        return (canvas.coordinates != true).any(axis=2).sum()

    assert astray(2, levels=3) < 64 < astray(6, levels=1) / 4
