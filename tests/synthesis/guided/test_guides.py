import io

import numpy as np
import pytest
from PIL import Image, ImageFilter

from synthesis import InputError
from synthesis.guided import guides as g
from synthesis.guided.chamfer import chamfer, neighbourhood
from synthesis.guided.labels import resize_labels, split_labels


def test_chamfer_equals_its_definition():
    rng = np.random.default_rng(0)
    for density in np.repeat([0, 0.05, 0.2, 0.6], 40):
        a, b = rng.random((5, 5)) < density, rng.random((5, 5)) < 0.15
        expected = sum(
            min((np.abs(p - q).max() for q in np.argwhere(two)), default=10)
            for one, two in ((a, b), (b, a))
            for p in np.argwhere(one)
        )
        assert chamfer(*(int((m.ravel() << np.arange(25)).sum()) for m in (a, b))) == expected


def test_votes_drop_thin_detail_and_never_invent_a_label():
    labels = np.zeros((60, 60), np.uint8)
    labels[30:], labels[10:30, 28] = 2, 2
    assert g.vote(labels, 9)[:26].max() == 0
    assert set(np.unique(g.vote(labels, 9))) == {0, 2}
    masks = np.empty((2, 3), np.int32)
    neighbourhood(g.make_guide(labels, 3, labels * 0.0), 28, 28, masks)
    assert masks[0].tolist() == [2**15 - 1, 0, 2**25 - 2**15]


def test_distances_equal_brute_force():
    labels = (np.random.default_rng(1).random((30, 40)) < 0.01).astype(np.uint8)
    guide = g.make_guide(labels, 3, labels * 0.0)
    offsets = np.abs(np.indices(labels.shape).transpose(1, 2, 0)[:, :, None] - np.argwhere(labels))
    expected = (2 * offsets.max(axis=3) + offsets.min(axis=3)).min(axis=2)
    np.testing.assert_array_equal(guide[..., g.DISTANCES + 1], expected)
    assert (guide[..., g.DISTANCES + 2] == g.FARTHEST).all()


def as_jpeg(image):
    image.save(file := io.BytesIO(), "JPEG", quality=60)
    return Image.open(file)


@pytest.mark.parametrize(
    "spoil",
    [
        as_jpeg,
        lambda image: image.filter(ImageFilter.GaussianBlur(2.5)),
        lambda image: image.quantize().convert("RGB"),
        lambda image: image.resize((803, 602), Image.Resampling.BICUBIC),
        lambda image: as_jpeg(image.resize((160, 120), Image.Resampling.LANCZOS)),
    ],
)
def test_label_maps_as_people_make_them_come_out_clean(valley, spoil):
    clean = valley[1]
    indices, palette = split_labels(np.asarray(spoil(Image.fromarray(clean))), "map")
    assert len(palette) == 4
    error = np.abs(palette[resize_labels(indices, (320, 240))] - clean).max(axis=2)
    assert (error > 20).mean() < 0.02


def test_class_numbers_stay_apart():
    numbers = np.arange(5, dtype=np.uint8).repeat(10)[:, None].repeat(20, axis=1)
    indices, palette = split_labels(numbers, "map")
    np.testing.assert_array_equal(palette[indices, 0], numbers)


def test_a_map_in_single_pixels_keeps_all_its_labels():
    numbers = 60 * np.random.default_rng(0).integers(4, size=(60, 60), dtype=np.uint8)
    numbers[:5, :5] = 0
    indices, palette = split_labels(numbers, "map")
    np.testing.assert_array_equal(palette[indices, 0], numbers)


def test_a_photo_is_not_a_label_map():
    y, x = np.indices((200, 200))
    with pytest.raises(InputError, match="map: has more than 16 colours"):
        split_labels(np.stack([x, y, (x + y) // 2], axis=-1).astype(np.uint8), "map")
