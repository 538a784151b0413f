import numpy as np
import pytest
import shapely
from scipy import ndimage

from synthesis import InputError, detail_ratio, read_image
from synthesis.textons import (
    NoTextonsError,
    TextonSettings,
    analyse,
    arrange,
    rasterize,
    synthesize,
)


def whole_centres(wall):
    rim = np.concatenate([wall.bricks[[0, -1]].ravel(), wall.bricks[:, [0, -1]].ravel()])
    whole = np.setdiff1d(wall.bricks, [0, *rim])
    y, x = np.transpose(ndimage.center_of_mass(wall.mask, wall.bricks, whole)) + 0.5
    return x + 1j * y


@pytest.mark.parametrize("marked", ["unaided", "white", "black"])
def test_every_whole_brick_is_found_in_its_place(wall, marked):
    masks = {"unaided": None, "white": wall.mask, "black": np.uint8(255) * ~wall.mask[..., None]}
    found, truth = analyse(wall.image, masks[marked]), whole_centres(wall)
    assert len(found) == len(truth)
    assert np.abs(found.centres[:, None] - truth).min(axis=0).max() < 1
    np.testing.assert_allclose(found.sizes, [(56, 24)] * len(truth), atol=1.5)


def test_the_texture_mesh_bounds_each_texton_with_few_vertices(textons):
    for texton, centre in enumerate(textons.centres):
        polygon = shapely.Polygon(textons.mesh.polygon(texton).view(float).reshape(-1, 2))
        box = shapely.box(centre.real - 28, centre.imag - 12, centre.real + 28, centre.imag + 12)
        assert polygon.symmetric_difference(box).area < 0.1 * box.area
        assert len(polygon.exterior.coords) <= 11
    assert textons.at(textons.centres).tolist() == list(range(len(textons)))
    assert textons.at([1 + 1j, -5, 900j]).tolist() == [-1, -1, -1]


def test_flowers_on_a_lawn_keep_their_size():
    rng = np.random.default_rng(0)
    seeds = np.zeros((160, 160), bool)
    seeds[tuple(np.mgrid[16:150:26, 16:150:26].reshape(2, -1) + rng.integers(-6, 7, (2, 36)))] = 1
    flowers = ndimage.distance_transform_edt(~seeds) < 4
    lawn = np.where(flowers[..., None], (230, 220, 60), (50, 110, 40))
    lawn = (lawn + rng.normal(0, 6, lawn.shape)).clip(0, 255).astype(np.uint8)
    made = synthesize(lawn, (300, 300), TextonSettings("voronoi", mask=flowers))
    areas = np.bincount(ndimage.label(made.image[..., 0] > 140)[0].ravel())[1:]
    assert len(areas) > 80
    assert np.median(areas) == pytest.approx(flowers.sum() / 36, rel=0.1)


@pytest.mark.parametrize(
    "image",
    [
        np.full((80, 80, 3), 90, np.uint8),
        np.zeros((1, 1, 3), np.uint8),
        np.zeros((80, 80, 4), np.uint8),
        np.random.default_rng(0).integers(0, 256, (2, 900, 3), np.uint8),
        np.random.default_rng(0).integers(0, 256, (48, 48, 1), np.uint8),
    ],
    ids=["flat", "one pixel", "clear", "thin", "noise"],
)
def test_a_picture_without_textons_says_so(image):
    with pytest.raises(NoTextonsError, match=r"in\.png: has no textons"):
        analyse(image, name="in.png")


def test_masks_that_mark_nothing_whole_or_do_not_fit_are_named(wall):
    for mask in (wall.mask | True, wall.mask & False, np.indices(wall.mask.shape)[1] < 40):
        with pytest.raises(NoTextonsError, match=r"m\.png: marks no whole texton"):
            analyse(wall.image, mask, mask_name="m.png")
    with pytest.raises(InputError, match="mask: is 9x8 but the source is 256x216"):
        analyse(wall.image, np.ones((8, 9), bool))


def test_transparent_pixels_are_never_source_and_16_bits_stay(wall):
    image = np.dstack([wall.image[..., :1], np.full(wall.mask.shape, 255)]).astype(np.uint16) * 257
    image[..., 0] -= image[..., 0] > 0
    image[90:120, 100:150, 1] = 0
    made = synthesize(image, (300, 200), TextonSettings("voronoi", mask=wall.mask))
    assert (made.image.dtype, made.image.shape) == (np.uint16, (200, 300, 2))
    assert (made.image[..., 1] == 65535).all()
    assert (made.image[..., 0] % 257 == 256).mean() > 0.5


def bed_joints(image):
    """`(rows, 2)`: how strong the level edges are, in the left and the right half."""
    steps = np.abs(np.diff(ndimage.uniform_filter(image.mean(axis=2), (3, 31)), axis=0))
    return steps.reshape(len(steps), 2, -1).mean(axis=2)


@pytest.mark.parametrize(("name", "fewest"), [("brick_red_dark", 46), ("cobbles_granite", 32)])
def test_photos_work_unaided(samples, name, fewest):
    photo = read_image(samples / "textures" / f"{name}.jpg")
    found = analyse(photo)
    assert len(found) >= fewest
    made = rasterize(arrange(found, (1024, 1024), tileable=True)).image
    assert 0.85 < detail_ratio(made, photo) < 1.15
    if "brick" in name:  # as many courses as the photo has, level from one half to the other
        waves = [np.abs(np.fft.rfft(bed_joints(i).sum(axis=1)))[8:22] for i in (made, photo)]
        assert waves[0].argmax() == waves[1].argmax()
        ours, own = (np.corrcoef(bed_joints(i).T)[0, 1] for i in (made, photo))
        assert ours > 0.9 * own


def test_grey_bricks_are_found_in_mortar_of_their_own_tone(samples):
    photo = read_image(samples / "textures" / "brick_red_dark.jpg")
    found = analyse(np.rint(photo @ (0.299, 0.587, 0.114)).astype(np.uint8))
    assert len(found) > 40
    assert found.piece == pytest.approx((1024 / 5, 1024 / 14), rel=0.15)  # as counted in the photo


def test_an_arrangement_is_borrowed_from_a_photo_at_the_textons_own_scale(textons, build_wall):
    y, x = np.indices((300, 300))
    column = (x + 9) // 30
    donor = build_wall(100 * column + (y + 45 * (column % 2)) // 90).image  # standing bricks
    mesh = arrange(textons, (400, 400), TextonSettings(donor, randomness=0), tileable=True).mesh
    width, height = np.median(np.ptp(mesh.bounds, axis=0), axis=0)
    assert mesh.period == (400, 400) and height / width == pytest.approx(3, rel=0.2)
    assert width * height == pytest.approx(56 * 24, rel=0.25)
    grain = np.random.default_rng(0).integers(0, 256, (48, 48, 3), np.uint8)
    with pytest.raises(InputError, match=r"lawn\.jpg: is a photo in which no bricks"):
        arrange(textons, (99, 99), TextonSettings(grain), name="lawn.jpg")


def test_coins_on_unevenly_lit_cloth_keep_their_size_and_shape():
    from skimage import data, measure

    coins = data.coins()
    found = analyse(coins)
    assert found.loose
    image = rasterize(arrange(found, (400, 300), TextonSettings("running-bond"))).image[..., 0]
    blobs = ndimage.label(ndimage.binary_fill_holes(ndimage.gaussian_filter(image, 1) > 105))[0]
    inner = [one for one in measure.regionprops(blobs[20:-20, 20:-20]) if one.area > 1000]
    assert len(inner) > 8 and np.median([one.solidity for one in inner]) > 0.96


def test_rubble_keeps_its_large_stones_and_its_small_ones(samples):
    found = analyse(read_image(samples / "textures" / "stone_gabion.jpg"))
    small, large = np.percentile(found.sizes.prod(axis=1), (5, 95))
    assert large > 8 * small
