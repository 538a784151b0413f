import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from synthesis import InputError, apply_coordinates, detail_ratio, list_images, read_image
from synthesis.facade import FacadeHints, FacadeSettings, FacadeSynthesizer, estimate_periods
from synthesis.facade.assembly import Assembly


@pytest.fixture(scope="module")
def synthesizer(grid_facade):
    return FacadeSynthesizer(grid_facade)


def test_periods_of_a_known_grid(grid_facade):
    assert estimate_periods(grid_facade) == pytest.approx((40, 40), abs=1)


def test_own_size_without_variety_is_the_source(synthesizer, grid_facade):
    facade = synthesizer.synthesize((240, 230), settings=FacadeSettings(variety=0))
    np.testing.assert_array_equal(facade.render(grid_facade), grid_facade)


@pytest.mark.parametrize("size", [(420, 322), (333, 401), (150, 190), (1920, 700)])
def test_windows_stay_whole_with_cornice_on_top_and_street_below(synthesizer, grid_facade, size):
    picture = synthesizer.synthesize(size).render(grid_facade).astype(int)
    windows = ndimage.find_objects(ndimage.label(picture.max(axis=2) < 50)[0])
    assert {(y.stop - y.start, x.stop - x.start) for y, x in windows} == {(24, 16)}
    assert len(windows) >= 0.75 * (size[0] // 40) * ((size[1] - 70) // 40)
    red, green, blue = np.median(picture, axis=1).T
    assert np.flatnonzero(blue > red + 60).tolist() == list(range(20))
    assert np.flatnonzero(red > 3 * green).tolist() == list(range(size[1] - 50, size[1]))


@given(width=st.integers(1, 1920), height=st.integers(1, 700), seed=st.integers(-(2**70), 2**70))
def test_any_size_is_exact_and_inside_the_source(synthesizer, width, height, seed):
    coordinates = synthesizer.synthesize((width, height), seed=seed).coordinates()
    assert coordinates.shape == (height, width, 2)
    assert coordinates.dtype == np.int32
    assert coordinates.min() >= 0
    assert (coordinates.max(axis=(0, 1)) < (240, 230)).all()


@given(
    shape=st.tuples(st.integers(1, 70), st.integers(1, 70)),
    flat=st.booleans(),
    size=st.tuples(st.integers(1, 200), st.integers(1, 200)),
)
def test_tiny_thin_and_flat_sources_leave_no_hole(shape, flat, size):
    image = np.random.default_rng(0).integers(100, 101 if flat else 200, (*shape, 3), np.uint8)
    picture = FacadeSynthesizer(image).synthesize(size).render(image)
    assert picture.shape == (size[1], size[0], 3)
    assert picture.min() >= image.min()
    assert picture.max() <= image.max()


def test_picture_is_the_coordinate_map_away_from_cuts(synthesizer, grid_facade):
    facade = synthesizer.synthesize((500, 380))
    coordinates = facade.coordinates()
    offsets = coordinates - np.stack(np.meshgrid(np.arange(500), np.arange(380)), axis=-1)
    near_cut = ndimage.morphological_gradient(offsets, (9, 9, 1)).any(axis=2)
    assert 0 < near_cut.mean() < 0.4
    plain = apply_coordinates(coordinates, grid_facade)
    np.testing.assert_array_equal(facade.render(grid_facade)[~near_cut], plain[~near_cut])


@pytest.mark.parametrize("bend", [-9, 9])
def test_a_cut_that_stays_to_one_side_of_its_position(bend):
    cut = Assembly(50, np.array([20]), np.array([0, 10]), np.full((1, 1), bend, np.int8), 4)
    columns = cut.shuffle(np.arange(40).reshape(1, 40, 1), 0)[0, :, 0]
    assert columns.tolist() == [*range(20 + bend), *range(10 + bend, 40)]


def test_a_large_enlargement_is_not_one_repeated_strip(synthesizer):
    steps = np.diff(synthesizer.synthesize((1920, 230)).coordinates()[100, :, 0])
    bays_back = np.rint(-steps[steps < -20] / 40).astype(int)
    assert len(set(bays_back)) >= 3
    assert np.bincount(bays_back).max() <= 0.6 * len(bays_back)


def test_walls_share_floors_and_differ(synthesizer):
    maps = [facade.coordinates() for facade in synthesizer.synthesize_walls([400] * 5, 350)]
    assert len({coordinates.tobytes() for coordinates in maps}) == 5
    for coordinates in maps:
        np.testing.assert_array_equal(coordinates[:, 0, 1], maps[0][:, 0, 1])


def test_cuts_keep_off_a_masked_feature():
    image = np.random.default_rng(0).integers(120, 130, (120, 300, 3), np.uint8)
    mask = np.zeros((120, 300), np.uint8)
    mask[:, 30:270] = 255 * (np.arange(240) % 60 < 40)
    facade = FacadeSynthesizer(image, window_mask=mask).synthesize((700, 120))
    x = facade.coordinates()[..., 0]
    at_cut = np.diff(x, axis=1) != 1
    assert at_cut.any()
    assert (mask[0][x[:, 1:][at_cut]] > 0).mean() < 0.1


def test_result_is_the_same_cached_or_not_on_any_thread_count(grid_facade, tmp_path, monkeypatch):
    results = []
    for threads, cache in (("1", "a"), ("3", "b"), ("2", "b")):
        monkeypatch.setenv("CUTSCAPE_CACHE", str(tmp_path / cache))
        monkeypatch.setattr("synthesis.core.threads.thread_count", lambda n=int(threads): n)
        if len(results) == 2:
            monkeypatch.setattr("synthesis.facade.analysis.find_jumps", None)
        results.append(FacadeSynthesizer(grid_facade).synthesize((500, 333), seed=4).coordinates())
    np.testing.assert_array_equal(results[0], results[1])
    np.testing.assert_array_equal(results[0], results[2])


def test_bad_values_are_named(synthesizer, grid_facade):
    with pytest.raises(InputError, match="size: 0 "):
        synthesizer.synthesize((0, 10))
    with pytest.raises(InputError, match="repetition_limit: 0 is outside 1"):
        FacadeSettings(repetition_limit=0)
    with pytest.raises(InputError, match="floor_height: -3"):
        FacadeHints(floor_height=-3)
    with pytest.raises(InputError, match="is 10x230 but the facade's source is 240x230"):
        synthesizer.synthesize((50, 50)).render(grid_facade[:, :10])


@pytest.mark.parametrize("number", range(13))
def test_photos_keep_detail_street_and_cornice(samples, number):
    photo = read_image(list_images(samples / "facades")[number])
    height, width = photo.shape[:2]
    facade = FacadeSynthesizer(photo).synthesize((round(1.75 * width), round(1.4 * height)))
    assert detail_ratio(facade.render(photo), photo) >= 0.9
    rows = facade.coordinates()[:, facade.size[0] // 2, 1]
    street, cornice = height // 6, height // 20
    assert rows[rows >= height - street].tolist() == list(range(height - street, height))
    assert rows[-1] == height - 1
    assert np.flatnonzero(rows < cornice).tolist() == list(range(cornice))
