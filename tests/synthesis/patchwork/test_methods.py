from functools import partial

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from synthesis import InputError, apply_coordinates, detail_ratio, graphcut, quilting, wang
from synthesis.graphcut import GraphcutSettings

METHODS = {
    "graphcut": graphcut.synthesize,
    "entire": partial(graphcut.synthesize, settings=GraphcutSettings("entire")),
    "quilting": quilting.synthesize,
    "wang": wang.synthesize,
}
RANDOM = partial(graphcut.synthesize, settings=GraphcutSettings("random"))
matching = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
every = pytest.mark.parametrize("method", [*METHODS.values(), RANDOM], ids=[*METHODS, "random"])


def seams(coordinates):
    return (np.diff(coordinates, axis=1) != (1, 0)).any(axis=2)


def steps(image):
    return np.abs(np.diff(image.astype(float), axis=1)).mean(axis=2)


@matching
@pytest.mark.parametrize("tileable", [False, True])
def test_courses_stay_straight(method, tileable, bricks):
    made = method(bricks, (240, 192), tileable=tileable)
    assert np.array_equal(made.image, apply_coordinates(made.coordinates, bricks))
    phases = (made.coordinates[..., 1] - np.arange(192)[:, None]) % 12
    assert np.bincount(phases.ravel()).max() > 0.97 * phases.size
    assert 0.85 < detail_ratio(made.image, bricks) < 1.15
    assert seams(made.coordinates).any()


@every
def test_a_tileable_result_has_no_edge_where_a_plain_one_has(method, clouds):
    def wrap_step(image):
        return max(steps(turned[:, [-1, 0]]).mean() for turned in (image, image.swapaxes(0, 1)))

    tiling, plain = (method(clouds, (170, 150), tileable=on).image for on in (True, False))
    assert wrap_step(tiling) < 1.1 * steps(tiling).mean() < wrap_step(plain) / 2
    # It is opened along its calmest line, so the edge alone could hide a seam inside.
    worst = max(steps(turned).mean(axis=0).max() for turned in (tiling, tiling.swapaxes(0, 1)))
    assert worst < 0.7 * wrap_step(plain)


def test_one_seed_gives_one_result_at_any_thread_count(clouds, monkeypatch):
    def make(seed, threads):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        settings = GraphcutSettings(blend="feather", refinement=0)
        return graphcut.synthesize(clouds, (560, 70), settings, seed=seed).image

    assert np.array_equal(make(1, "1"), make(1, "2"))
    assert not np.array_equal(make(1, "1"), make(-1, "1"))


def test_refinement_and_blending_each_soften_the_seams(clouds):
    def seam_steps(refinement, blend):
        settings = GraphcutSettings(refinement=refinement, blend=blend)
        made = graphcut.synthesize(clouds, (220, 220), settings)
        spots = ndimage.gaussian_filter(steps(made.image) * seams(made.coordinates), 4)
        return (spots**3).sum()

    rough = seam_steps(0, "none")
    assert seam_steps(6, "none") < 0.95 * rough
    assert max(seam_steps(0, "feather"), seam_steps(0, "multiresolution")) < 0.6 * rough


@pytest.mark.parametrize("method", [graphcut.synthesize, quilting.synthesize, wang.synthesize])
def test_seams_avoid_what_is_weighted(method, clouds):
    y, x = np.indices(clouds.shape[:2])
    marked = np.hypot(x % 22 - 11, y % 22 - 11) < 7

    def share_through_marks(weights):
        coordinates = method(clouds, (200, 200), weights=weights).coordinates
        return apply_coordinates(coordinates[:, :-1][seams(coordinates)], marked).mean()

    assert share_through_marks(255 * marked.astype(np.uint8)) < 0.7 * share_through_marks(None)


@every
def test_transparent_pixels_are_never_source_and_16_bits_stay(method, clouds):
    image = np.dstack([clouds, np.full((128, 128), 255, np.uint8)]).astype(np.uint16) * 257
    image[90:110, 20:60, 3] = 0
    made = method(image, (150, 120))
    assert made.image.dtype == np.uint16
    assert made.image[..., 3].min() == 65535


@every
@pytest.mark.parametrize("tileable", [False, True])
@pytest.mark.parametrize(
    ("shape", "size"), [((1, 1, 3), (20, 9)), ((2, 90, 1), (25, 25)), ((60, 50, 3), (1, 3))]
)
def test_odd_shapes(method, tileable, shape, size):
    image = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    made = method(image, size, tileable=tileable)
    assert made.image.shape == (size[1], size[0], shape[2])
    assert made.coordinates.min() >= 0
    assert np.array_equal(made.image, apply_coordinates(made.coordinates, image))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda i: graphcut.synthesize(i, (0, 5)), "size: .0, 5. is not"),
        (lambda i: graphcut.synthesize(i, (9, 9), weights=i[1:]), "weights: is 128x127"),
        (lambda i: graphcut.synthesize(i, (9, 9), GraphcutSettings(patch=500)), "patch: 500"),
        (lambda i: quilting.synthesize(np.zeros((9, 9, 4), "u1"), (9, 9)), "transparent"),
        (lambda i: GraphcutSettings("best"), "placement: 'best'"),
        (lambda i: wang.WangSettings(colours=9), "colours: 9"),
    ],
)
def test_bad_input_is_named(call, message, clouds):
    with pytest.raises(InputError, match=message):
        call(clouds)


def test_any_two_tiles_that_may_meet_carry_on_and_so_do_corners(clouds):
    tiles = wang.make_tiles(clouds, wang.WangSettings(colours=2))
    assert len({tile.tobytes() for tile in tiles.coordinates}) == 16
    height, width = tiles.coordinates.shape[1:3]
    laid = tiles.lay(14, 14, seed=5)
    before, after = (laid[height - n :: height, width - n :: width][:13, :13] for n in (1, 0))
    assert (after - before == 1).all(), "the source runs unbroken through every corner"
    across = laid[:, width::width] - laid[:, width - 1 : -1 : width]
    down = laid[height::height] - laid[height - 1 : -1 : height]
    assert min((across == (1, 0)).all(axis=2).mean(), (down == (0, 1)).all(axis=2).mean()) > 0.9


def test_the_choice_of_tiles_is_even_and_has_no_period():
    numbers = wang.choose_tiles(np.arange(-100, 100), np.arange(-100, 100)[:, None], 2)
    assert np.bincount(numbers.ravel()) == pytest.approx([2500] * 16, rel=0.12)
    for shift in range(2, 65):
        assert (numbers[:, shift:] == numbers[:, :-shift]).mean() < 0.08
        assert (numbers[shift:] == numbers[:-shift]).mean() < 0.08


def test_a_transfer_follows_the_picture_with_varied_blocks(clouds):
    disc = np.hypot(*(np.indices((120, 140)) - 60)) < 40
    made = quilting.transfer(clouds, np.where(disc, 220, 30).astype(np.uint8))
    assert np.array_equal(made.image, apply_coordinates(made.coordinates, clouds))
    assert made.image[disc].mean() > made.image[~disc].mean() + 25
    outside = made.coordinates[~disc]
    assert len(np.unique(outside, axis=0)) > 0.2 * len(outside)


@pytest.mark.parametrize("name", ["brick_pale", "cobbles_granite", "aerial_suburb", "grass_lawn"])
def test_photos_keep_their_detail(samples, name):
    photo = np.asarray(Image.open(samples / "textures" / f"{name}.jpg").resize((192, 192)))
    assert 0.85 < detail_ratio(graphcut.synthesize(photo, (300, 300)).image, photo) < 1.15


def test_larger_patches_and_less_overlap_each_leave_fewer_seams(clouds):
    def seams(patch, overlap, side=300):
        settings = GraphcutSettings(patch=patch, overlap=overlap, refinement=0)
        places = graphcut.synthesize(clouds, (side, side), settings).coordinates
        return (np.diff(places, axis=1) != (1, 0)).any(axis=2).mean()

    assert seams(48, 0.1) < 0.8 * seams(48, 0.5)
    assert seams(48, 0.3) < 0.7 * seams(16, 0.3)
    assert seams(16, 0.3, side=420) == pytest.approx(seams(16, 0.3), rel=0.15)
