import numpy as np
import pytest
from PIL import Image

from cutscape.bench.strokes import draw_strokes
from cutscape.bench.suites.previs import labelled_photos
from synthesis import InputError, read_image
from synthesis.labelling import LABEL_COLOURS, UNMARKED, Labeller, read_scribbles

PALETTE = np.array(list(LABEL_COLOURS.values()), np.uint8)


@pytest.fixture(scope="module")
def truth(valley):
    return (valley[1][:, :, None] == PALETTE).all(axis=3).argmax(axis=2).astype(np.uint8)


@pytest.fixture(scope="module")
def strokes(truth):
    return draw_strokes(truth, 6, seed=0)


def test_a_few_strokes_find_the_fine_outlines(valley, truth, strokes):
    labels = Labeller(valley[0]).segment(strokes, sky=0)
    assert (labels == truth).mean() > 0.985
    teeth = np.abs((labels == 0).sum(axis=0) - (truth == 0).sum(axis=0))
    assert teeth.mean() < 0.5, "the ridge's teeth are 10 pixels tall"
    marked = strokes != UNMARKED
    np.testing.assert_array_equal(labels[marked], strokes[marked])


@pytest.mark.parametrize("form", ["layer", "over the photo", "on grey", "jpeg", "twice the size"])
def test_scribbles_are_read_however_they_are_drawn(valley, strokes, tmp_path, form):
    marked = (strokes != UNMARKED)[..., None]
    colours = PALETTE[np.minimum(strokes, len(PALETTE) - 1)]
    image = np.where(marked, colours, 128 if form == "on grey" else valley[0]).astype(np.uint8)
    if form == "layer":
        image = np.dstack([colours, 255 * marked.astype(np.uint8)])
    elif form == "jpeg":
        Image.fromarray(image).save(tmp_path / "s.jpg", quality=92, subsampling=0)
        image = read_image(tmp_path / "s.jpg")
    step = 2 if form == "twice the size" else 1
    read = read_scribbles(image.repeat(step, 0).repeat(step, 1), valley[0])[::step, ::step]
    assert set(np.unique(read)) == set(np.unique(strokes))
    assert (read == strokes)[marked[..., 0]].mean() > 0.8
    assert (read == strokes)[read != UNMARKED].mean() > 0.99


def test_bad_scribbles_say_what_is_wrong(valley):
    blank = np.zeros((240, 320, 4), np.uint8)
    with pytest.raises(InputError, match=r"s\.png: has no strokes"):
        read_scribbles(blank, valley[0], "s.png")
    blank[50:60, 20:200] = (255, 0, 255, 255)
    with pytest.raises(InputError, match=r"#ff00ff .* is not a label"):
        read_scribbles(blank, valley[0])
    with pytest.raises(InputError, match="is 320x100"):
        read_scribbles(blank[:100], valley[0])


def test_ten_blind_strokes_agree_with_the_sample_maps(samples):
    right = [
        (Labeller(photo).segment(draw_strokes(truth, 10, seed=0), sky=0) == truth).mean()
        for _, photo, truth in labelled_photos(samples / "landscapes")
    ]
    assert len(right) == 6
    assert np.mean(right) > 0.93
    assert min(right) > 0.88
