"""What parallel synthesis, the baselines and auto all promise, and each baseline's own part."""

from dataclasses import replace

import numpy as np
import pytest

from synthesis import InputError, apply_coordinates, auto, detail_ratio, parallel
from synthesis.baselines import ashikhmin, efros_leung, hybrid, liang, wei_levoy
from synthesis.baselines import job as _job
from synthesis.baselines.tsvq import build_tree

METHODS = [parallel, efros_leung, wei_levoy, ashikhmin, liang, hybrid, auto]
every_method = pytest.mark.parametrize("method", METHODS, ids=lambda m: m.__name__.split(".")[-1])


def steps(image, axis):
    """The mean step between each line and the one before, from the wrap edge on."""
    image = image.astype(int)
    return np.abs(image - np.roll(image, 1, axis)).mean(axis=(1 - axis, 2))


@every_method
def test_courses_stay_straight_and_sharp(method, wall, ruled_rows):
    made = method.synthesize(wall[:66, :104], (300, 52))
    assert ruled_rows(made.image) > 0.15
    assert 0.85 < detail_ratio(made.image, wall) < 1.15
    copied = (made.image == apply_coordinates(made.coordinates, wall)).all(axis=2)
    assert copied.all() or (method is liang and copied.mean() > 0.5)


@every_method
def test_a_tile_has_no_line_where_it_fails_to_meet(method, blobs):
    tile = method.synthesize(blobs, (83, 71), tileable=True).image
    for axis in (0, 1):
        lines = steps(tile, axis)
        assert lines[0] <= lines[1:].mean()
        assert lines.max() < 0.5 * steps(blobs, axis)[0]


@pytest.mark.parametrize("method", [parallel, ashikhmin, hybrid])
def test_a_tile_of_no_whole_number_of_courses_is_stretched_to_one(method, wall, ruled_rows):
    tile = method.synthesize(wall, (140, 98), tileable=True).image
    mortar = (tile[..., 2] > 130).mean(axis=1) > 0.85
    assert (mortar & ~np.roll(mortar, 1)).sum() == 8
    assert ruled_rows(tile) > 0.18


@every_method
def test_one_seed_gives_one_result(method, blobs, monkeypatch):
    def make(seed, threads):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        return method.synthesize(blobs[:40, :48], (60, 50), seed=seed).coordinates

    first = make(7, "1")
    np.testing.assert_array_equal(first, make(7, "3"))
    assert (first != make(-7, "3")).any(axis=2).mean() > 0.5


@every_method
@pytest.mark.parametrize("tileable", [False, True])
def test_odd_exemplars_keep_their_type_and_lend_no_transparent_pixel(method, blobs, tileable):
    grey = blobs[:36, :40, :1].astype(np.uint16) * 257
    holed, speckled = np.full((2, *grey.shape), 65535, np.uint16)
    holed[10:20, 8:22] = speckled[::2, ::3] = 0
    cases = [
        (blobs[:1, :1], (30, 20)),
        (blobs[:1], (20, 30)),
        (blobs[:, :3] / 255, (20, 30)),
        (np.full((20, 20, 3), 9, np.uint8), (33, 2)),
        (blobs[:36, :40], (1, 1)),
        (np.dstack([grey, holed]), (45, 31)),
        (np.dstack([grey, speckled]), (25, 31)),
    ]
    for exemplar, size in cases:
        made = method.synthesize(exemplar, size, tileable=tileable)
        assert made.image.shape == (*size[::-1], exemplar.shape[2])
        assert (made.image.dtype, made.coordinates.dtype) == (exemplar.dtype, np.int32)
        assert made.coordinates.min() >= 0
        sources = apply_coordinates(made.coordinates, exemplar)
        assert exemplar.shape[2] != 2 or sources[..., 1].all()


@every_method
def test_bad_input_is_named(method, blobs):
    for exemplar, size, words in [
        (np.zeros((9, 9, 4), np.uint8), (9, 9), "exemplar: every pixel is transparent"),
        (np.full((9, 9, 3), np.nan), (9, 9), "exemplar: has values that are not finite"),
        (blobs, (0, 9), "size"),
    ]:
        with pytest.raises(InputError, match=words):
            method.synthesize(exemplar, size)


@pytest.mark.parametrize("method", [ashikhmin, liang])
@pytest.mark.parametrize("tileable", [False, True])
def test_a_large_exemplar_is_searched_small_and_copied_whole(method, tileable, blobs, monkeypatch):
    monkeypatch.setattr(_job, "_MOST_PIXELS", 2000)
    made = method.synthesize(blobs, (75, 51), tileable=tileable)
    assert made.image.shape == (51, 75, 3)
    assert (np.diff(made.coordinates[..., 0], axis=1) == 1).mean() > 0.75


def test_efros_leung_goes_on_with_an_exact_pattern():
    motif = np.random.default_rng(0).integers(0, 256, (11, 13, 3), np.uint8)
    exemplar = np.tile(motif, (3, 3, 1))
    made = efros_leung.synthesize(exemplar, (30, 28), efros_leung.Settings(window=5)).image
    assert (made[11:] == made[:-11]).mean() > 0.95
    assert (made[:, 13:] == made[:, :-13]).mean() > 0.95


def test_the_tree_splits_clusters_and_its_codes_are_their_means():
    rng = np.random.default_rng(0)
    clusters = rng.integers(0, 8, 400)
    vectors = (20 * rng.normal(size=(8, 6))[clusters] + rng.normal(size=(400, 6))).astype("f4")
    tree = build_tree(vectors, 16)
    assert sorted(tree.members) == list(range(400))
    for code, (child, start, stop) in zip(tree.codes[1:], tree.links[1:], strict=True):
        if stop:
            members = tree.members[start:stop]
            np.testing.assert_allclose(code, vectors[members].mean(axis=0), atol=1e-3)
            assert child or (len(members) <= 16 and len(set(clusters[members])) == 1)


@pytest.mark.parametrize("tileable", [False, True])
def test_ashikhmin_follows_its_target(blobs, tileable):
    exemplar = blobs // 2
    exemplar[:, 45:, 0] += 120
    y, x = np.indices((100, 120))
    disc = np.hypot(x - 60, y - 50) < 32
    target = np.where(disc[..., None], (184, 64, 64), 64).astype(np.uint8)
    made = ashikhmin.synthesize(exemplar, (120, 100), target=target, tileable=tileable)
    assert ((made.coordinates[..., 0] >= 45) == disc).mean() > 0.93
    with pytest.raises(InputError, match="target: is 120x100"):
        ashikhmin.synthesize(exemplar, (50, 50), target=target)


def test_hybrid_splits_patches_and_mends_pixels_when_told_to(blobs):
    def seams(patch_error, pixel_error):
        settings = hybrid.Settings(36, 0.25, patch_error, pixel_error)
        made = hybrid.synthesize(blobs, (130, 130), settings)
        broken = (np.diff(made.coordinates, axis=1) != (1, 0)).any(axis=2)
        return broken.sum(), np.abs(np.diff(made.image.astype(int), axis=1))[broken].mean()

    plain, split, mended = seams(10, 10), seams(0, 10), seams(10, 0.05)
    assert split[0] > 1.3 * plain[0]
    assert mended[1] < 0.8 * plain[1]


@pytest.mark.parametrize("method", [efros_leung, wei_levoy, ashikhmin, liang, hybrid])
def test_a_pure_baseline_knows_no_courses_and_no_edges(method, wall, monkeypatch):
    def made(pure):
        return method.synthesize(wall[:66, :104], (150, 52), method.Settings(pure=pure)).coordinates

    def without_courses(image):
        found = find_lattice(image)
        return replace(found, waves=found.waves[:0], phases=found.phases[..., :0])

    pure, usual, find_lattice = made(True), made(False), _job.find_lattice
    monkeypatch.setattr(_job, "find_lattice", without_courses)
    monkeypatch.setattr(_job, "_EDGE_WEIGHT", 0)
    assert (made(False) != usual).any()
    np.testing.assert_array_equal(made(True), pure)
