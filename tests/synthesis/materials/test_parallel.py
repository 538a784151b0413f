import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenes.materials import GpuSynthesizer
from synthesis import InputError
from synthesis.parallel import Settings, Synthesizer, analyse
from synthesis.parallel import analysis as _analysis
from synthesis.parallel import passes as _passes
from synthesis.parallel import synthesizer as _synthesizer

EVERY_LEVEL = Settings((1, 0.5, 0.3, 0.3, 0.2, 0.5))


@pytest.fixture(scope="module")
def bricks(wall):
    return Synthesizer(analyse(wall))


@pytest.fixture(scope="module")
def whole(bricks):
    return bricks.synthesize((260, 260), EVERY_LEVEL, seed=3, origin=(-130, -130)).coordinates


def shifts(coordinates):
    return coordinates - np.stack(np.indices(coordinates.shape[:2])[::-1], axis=-1)


def seams(coordinates):
    return np.diff(shifts(coordinates), axis=1).any(axis=2)


@given(*[st.integers(0, 199)] * 2, *[st.integers(1, 60)] * 2)
def test_a_window_is_the_same_however_it_is_asked_for(bricks, whole, x, y, width, height):
    made = bricks.synthesize((width, height), EVERY_LEVEL, seed=3, origin=(x - 130, y - 130))
    np.testing.assert_array_equal(made.coordinates, whole[y : y + height, x : x + width])


@pytest.mark.parametrize("threads", ["1", "3"])
def test_parts_bands_and_threads_change_nothing(wall, whole, threads, monkeypatch, tmp_path):
    monkeypatch.setenv("CUTSCAPE_CACHE", str(tmp_path))
    monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
    monkeypatch.setattr(_synthesizer, "_PART", 150)
    monkeypatch.setattr(_passes, "_BAND_CELLS", 900)
    made = Synthesizer(analyse(wall)).synthesize(
        (260, 260), EVERY_LEVEL, seed=3, origin=(-130, -130)
    )
    np.testing.assert_array_equal(made.coordinates, whole)


def test_a_reduced_exemplar_keeps_its_pixels_and_its_windows(make_wall, monkeypatch):
    monkeypatch.setattr(_analysis, "_MOST_PIXELS", 20_000)
    synthesizer = Synthesizer(analyse(make_wall(301, 223, 26)))
    assert synthesizer.analysis.scale == 2
    large = synthesizer.synthesize((151, 101), origin=(-33, -7)).coordinates
    part = synthesizer.synthesize((40, 31), origin=(-2, 3)).coordinates
    np.testing.assert_array_equal(part, large[10:41, 31:71])
    assert seams(large).mean() < 0.2
    assert synthesizer.synthesize((151, 101), tileable=True).image.shape == (101, 151, 3)


def test_the_shaders_agree_with_numba_on_every_pixel(gpu, wall):
    y, x = np.indices(wall.shape[:2])
    holed = np.dstack([wall, 255 * (np.hypot(x - 20, y - 90) > 12).astype(np.uint8)])
    analysis = analyse(holed, features=wall[..., 2] > 130, jitter_mask=(x / 100 - 0.2).clip(0, 1))
    cases = [
        {"origin": (-999_999_000, 123_456), "seed": -5},
        {"settings": EVERY_LEVEL},
        {"settings": Settings(jump_penalty=0, passes=1), "tileable": True},
    ]
    with GpuSynthesizer(gpu, analysis) as shaders:
        for case in cases:
            expected = Synthesizer(analysis).synthesize((131, 77), **case).coordinates
            np.testing.assert_array_equal(
                shaders.synthesize((131, 77), **case).coordinates, expected
            )


def test_similarity_sets_are_nearly_those_of_an_exhaustive_search(blobs):
    level = analyse(blobs).levels[0]
    descriptors = level.descriptors.astype(int)
    y, x = np.indices(blobs.shape[:2])
    inside = (y >= 2) & (y < 68) & (x >= 2) & (x < 88)
    ranks = []
    for v, u in np.random.default_rng(0).integers(0, (70, 90), (150, 2)):
        costs = np.square(descriptors - descriptors[v, u]).sum(axis=2)
        apart = np.maximum(abs(y - v), abs(x - u)) >= 4
        dx, dy = level.jumps[v, u, 0]
        assert apart[v + dy, u + dx]
        ranks.append((costs[inside & apart] < costs[v + dy, u + dx]).sum())
    assert np.median(ranks) <= 1
    assert np.quantile(ranks, 0.9) < 20  # of 5,600


def test_with_no_jitter_and_no_correction_it_tiles(blobs):
    made = Synthesizer(analyse(blobs[:64, :64])).synthesize((192, 128), Settings((0,), passes=0))
    np.testing.assert_array_equal(made.image, np.tile(blobs[:64, :64], (2, 3, 1)))


def test_correction_hides_seams_and_the_penalty_makes_them_fewer(blobs):
    synthesizer = Synthesizer(analyse(blobs))
    raw, free, held = (
        synthesizer.synthesize((160, 160), settings)
        for settings in (Settings(passes=0), Settings(jump_penalty=0), Settings(jump_penalty=8))
    )

    def step(made):
        return np.abs(np.diff(made.image.astype(int), axis=1))[seams(made.coordinates)].mean()

    print(
        "STEP", step(free), step(raw), step(held), np.abs(np.diff(blobs.astype(int), axis=1)).mean()
    )
    grain = np.abs(np.diff(blobs.astype(int), axis=1)).mean()  # between true neighbours
    assert step(free) < 2 * grain < step(raw) / 2
    assert step(free) < step(held) < step(raw)
    assert seams(held.coordinates).mean() < 0.7 * seams(free.coordinates).mean()


def test_what_is_black_in_the_jitter_mask_stays_whole(blobs):
    mask = np.full(blobs.shape[:2], 255, np.uint8)
    mask[18:30, 34:46] = 0
    made = Synthesizer(analyse(blobs, jitter_mask=mask)).synthesize((300, 300), Settings((1,) * 5))
    x, y = made.coordinates.transpose(2, 0, 1)
    corners = np.argwhere(((x == 34) & (y == 18))[:-12, :-12])
    assert len(corners) >= 9
    for top, left in corners:
        np.testing.assert_array_equal(made.image[top:, left:][:12, :12], blobs[18:30, 34:46])


def test_the_feature_distance_joins_lines_that_colour_does_not_show(blobs):
    y, x = np.indices(blobs.shape[:2])
    lines = (y + 3 * np.sin(x / 9)) % 12 < 4

    def broken(**mask):
        made = Synthesizer(analyse(blobs, **mask)).synthesize((200, 200))
        shown = lines[made.coordinates[..., 1], made.coordinates[..., 0]]
        return (shown[:, 1:] != shown[:, :-1]).mean()

    assert broken(features=lines) < 0.75 * broken()


def test_without_the_lattice_courses_wander(wall, bricks, ruled_rows):
    loose = Synthesizer(analyse(wall, lattice=False)).synthesize((600, 130)).image
    assert ruled_rows(loose) < 0.1 < 0.2 < ruled_rows(bricks.synthesize((600, 130)).image)


def test_bad_input_is_named(wall, bricks):
    for name, call in {
        "jitter: 1.5": lambda: Settings((1, 1.5)),
        "jitter: has more": lambda: bricks.synthesize((9, 9), Settings((1,) * 12)),
        "jump_penalty": lambda: Settings(jump_penalty=float("nan")),
        "origin": lambda: bricks.synthesize((9, 9), origin=(2**31, 0)),
        "features: is 20x10": lambda: analyse(wall, features=wall[:10, :20]),
        "long and thin": lambda: analyse(np.zeros((1, 40_000, 1), np.uint8)),
    }.items():
        with pytest.raises(InputError, match=name):
            call()


@pytest.mark.parametrize("level", [0, 2])
def test_a_zoomed_out_tile_shows_the_same_texture(blobs, level):
    from cutscape.editors.texture_tiles import SIDE, Design, TextureTiles, Tile

    synthesizer, design = Synthesizer(analyse(blobs)), Design(Settings(), 3)
    tiles, tile, step = TextureTiles(synthesizer, design), Tile(level, -1, 2), 2**level
    assert tiles.refresh([tile, Tile(level, 0, 0)], 0) == 1
    origin = -SIDE * step, 2 * SIDE * step
    full = synthesizer.synthesize((64 * step, 64 * step), seed=3, origin=origin).image
    reduced = full.reshape(64, step, 64, step, 3).mean(axis=(1, 3))
    assert np.corrcoef(tiles.picture(tile)[:64, :64].ravel(), reduced.ravel())[0, 1] > 0.8
