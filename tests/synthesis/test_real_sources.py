"""What every material, fill and constrained method does with depth, transparency and size."""

import numpy as np
import pytest
from scipy import ndimage

from synthesis import (
    InputError,
    apply_coordinates,
    auto,
    constrained,
    graphcut,
    parallel,
    quilting,
    textons,
    wang,
)
from synthesis.baselines import ashikhmin, efros_leung, hybrid, liang, wei_levoy
from synthesis.constrained import detail as _detail
from synthesis.constrained import texture_transfer as _transfer
from synthesis.patchwork import stock as _stock

Y, X = np.indices((96, 96))
SIZE = (70, 60)
BRICKS = (Y % 12 > 1) & ((X + 12 * (Y // 12 % 2)) % 24 > 1)
HOLE = (abs(X - 25) < 9) & (abs(Y - 70) < 9)
LABELS = (255 * (Y > 40)).astype(np.uint8)
DRAFT = constrained.Settings(effort=0.2)


@pytest.fixture(scope="module")
def wall():
    """16-bit bricks with a grain."""
    grain = ndimage.gaussian_filter(np.random.default_rng(0).normal(0, 9000, (96, 96, 3)), 1)
    return (np.where(BRICKS[..., None], (40000, 22000, 15000), 52000) + grain).astype(np.uint16)


def picture():
    return (X[:40, :48] * 3 + Y[:40, :48] * 2).astype(np.uint8)[..., None]


def filled(image):
    made = graphcut.fill(image, HOLE)
    return type(made)(made.image[HOLE][None], made.coordinates[HOLE][None])


def plain(method, settings=None):
    return lambda image: method.synthesize(image, SIZE, settings)


METHODS = {
    **{m.__name__.split(".")[-1]: plain(m) for m in (auto, parallel, quilting, wang)},
    **{m.__name__.split(".")[-1]: plain(m) for m in (ashikhmin, hybrid, liang, wei_levoy)},
    "efros_leung": plain(efros_leung, efros_leung.Settings(working_side=32)),
    "graphcut": plain(graphcut, graphcut.GraphcutSettings(blend="multiresolution")),
    "textons": plain(textons, textons.TextonSettings("herringbone", BRICKS)),
    "quilted": lambda image: quilting.transfer(image, picture()),
    "fill": filled,
    "detail": lambda image: constrained.add_detail(picture(), [image], 2, settings=DRAFT),
    "transfer": lambda image: constrained.transfer(image, picture(), settings=DRAFT),
    "scaled": lambda image: constrained.transfer(image, picture(), scale=0.6, settings=DRAFT),
    "paint": lambda image: constrained.paint_by_numbers(image, LABELS, LABELS[9:], settings=DRAFT),
    "smaller": lambda image: constrained.paint_by_numbers(
        image, LABELS, LABELS[::2, ::2], settings=DRAFT
    ),
}
every_method = pytest.mark.parametrize("make", METHODS.values(), ids=METHODS)


def hiding(image, hidden, colour):
    top = np.iinfo(image.dtype).max
    shown = np.dstack([image, np.full(hidden.shape, top, image.dtype)])
    shown[hidden] = np.multiply((*colour, 0), top)
    return shown


def hidden_parts():
    specks = np.random.default_rng(1).random(X.shape) < 0.04
    return specks | (np.minimum(X, Y) < 3) | (np.hypot(X - 70, Y - 28) < 9)


@every_method
def test_grey_16_bits_keep_their_low_bits(make, wall):
    faint = (wall[..., :1] // 300 + 30000).astype(np.uint16)  # under one level of 8 bits
    image = make(faint).image
    assert (image.dtype, image.shape[2]) == (np.uint16, 1)
    assert len(np.unique(image % 257)) > 30


@every_method
def test_hidden_colours_have_no_effect(make, wall):
    hidden = hidden_parts()
    magenta, green = (make(hiding(wall, hidden, colour)) for colour in ((1, 0, 1), (0, 1, 0)))
    np.testing.assert_array_equal(magenta.image, green.image)
    assert not apply_coordinates(magenta.coordinates, hidden).any()
    assert magenta.image.shape[2] < 4 or magenta.image[..., 3].min() > 65000


@every_method
def test_a_wholly_transparent_source_is_refused(make, wall):
    with pytest.raises(InputError, match="every pixel is transparent"):
        make(hiding(wall, X >= 0, (1, 0, 1)))


@pytest.mark.parametrize("name", ["graphcut", "parallel", "liang", "transfer", "fill"])
def test_specks_leave_patches_whole(name, wall):
    def unbroken(image):
        shifts = METHODS[name](image).coordinates[..., 1]
        return np.mean(np.abs(np.diff(shifts)) <= 2)

    specks = np.random.default_rng(1).random(X.shape) < 0.1
    assert unbroken(hiding(wall, specks, (1, 0, 1))) > unbroken(wall) - 0.04


def test_what_targets_and_joined_images_hide_has_no_effect(wall):
    hidden, results = hidden_parts(), []
    for colour in ((1, 0, 1), (0, 1, 0)):
        image = hiding(wall, hidden, colour)
        made = [
            graphcut.join(image, image[:, 30:]),
            quilting.transfer(wall, image, quilting.TransferSettings(passes=1)),
            constrained.transfer(wall, image, colours="picture", settings=DRAFT),
            constrained.transfer(wall, picture(), unfiltered=image, settings=DRAFT),
        ]
        results.append([np.where(each.image[..., -1:] > 0, each.image, 0) for each in made])
    for magenta, green in zip(*results, strict=True):
        np.testing.assert_array_equal(magenta, green)


@pytest.mark.parametrize("tileable", [False, True])
@pytest.mark.parametrize("method", [graphcut, quilting, wang])
def test_a_huge_sample_is_searched_small_and_all_of_it_copied(method, tileable, wall, monkeypatch):
    monkeypatch.setattr(_stock, "_MOST_SOURCE_PIXELS", 60**2)
    made = method.synthesize(wall, (201, 143), tileable=tileable, weights=BRICKS)
    np.testing.assert_array_equal(made.image, apply_coordinates(made.coordinates, wall))
    assert made.image.shape == (143, 201, 3)
    assert np.ptp(made.coordinates, axis=(0, 1)).min() > 70
    assert (np.diff(made.coordinates[..., 0]) == 1).mean() > 0.8


def test_a_huge_texture_is_transferred_from_all_of_it(wall, monkeypatch):
    for name, value in (("_PHOTO_PIXELS", 0), ("_TEXTURE_PIXELS", 48**2), ("_FEWEST_CELLS", 40)):
        monkeypatch.setattr(_transfer, name, value)
    monkeypatch.setattr("synthesis.constrained.sheet._WORKING_PIXELS", 48**2)
    shaded = (wall * (0.1 + X[..., None] / 110)).astype(np.uint16)
    made = constrained.transfer(shaded, (2 * Y).astype(np.uint8), settings=DRAFT)
    assert np.ptp(made.coordinates, axis=(0, 1)).min() > 60
    assert np.corrcoef(made.coordinates[..., 0].ravel(), Y.ravel())[0, 1] > 0.7


def test_a_huge_zoom_takes_wide_cells_and_still_reduces_to_its_input(wall, monkeypatch):
    monkeypatch.setattr(_detail, "_MOST_CELLS", 100)
    monkeypatch.setattr(_detail, "_HUGE_CELLS", 300)
    large = constrained.add_detail(picture(), [wall], 2).image[..., 0] / 257
    assert np.abs(large.reshape(40, 2, 48, 2).mean(axis=(1, 3)) - picture()[..., 0]).mean() < 3


@pytest.mark.parametrize(
    "call",
    [
        *(
            lambda image, m=m: m.synthesize(image, (20_000, 20_000))
            for m in (auto, graphcut, parallel, quilting, wang)
        ),
        *(
            lambda image, m=m: m.synthesize(image, (6000, 6000))
            for m in (ashikhmin, efros_leung, hybrid, liang, wei_levoy)
        ),
        lambda image: efros_leung.synthesize(image, (4000, 4000), efros_leung.Settings(11, 0, 99)),
        lambda image: ashikhmin.synthesize(image, (4000, 4000), ashikhmin.Settings(31)),
        lambda image: wei_levoy.synthesize(image, (4000, 4000), wei_levoy.Settings(31)),
        lambda image: liang.synthesize(image, (4000, 4000), liang.Settings(8)),
        lambda image: graphcut.fill(image, size=(9000, 9000)),
        lambda image: graphcut.fill(image, size=(16_000, 16_000)),
        lambda image: quilting.transfer(
            image, np.zeros((2000, 2000), np.uint8), quilting.TransferSettings(6)
        ),
    ],
)
def test_work_that_would_not_end_is_refused(call, wall):
    with pytest.raises(InputError, match=r"limit of \d"):
        call(wall)
