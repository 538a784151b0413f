"""`cutscape texture --method textons`, and its editor in a real window at the origin."""

import json

import numpy as np
import pytest

from cutscape._main import run
from synthesis import read_image, write_image

COMMAND = "texture in.png --method textons --mask mask.png -o out.png "
CANVAS_X, CANVAS_Y, SOURCE_X, SOURCE_Y = 320, 10, 12, 40


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """300x300 of red 60x30 bricks in stacks. The one round x 150, y 135 is blue."""
    monkeypatch.chdir(tmp_path)
    y, x = np.indices((300, 300))
    mask = ((y + 2) % 30 > 3) & ((x + 2) % 60 > 3)
    image = np.where(mask[..., None], (170, 70, 50), (200, 200, 190))
    image[122:148, 122:178] = 30, 60, 220
    image += np.random.default_rng(0).integers(-15, 15, image.shape)
    write_image("in.png", image.astype(np.uint8))
    write_image("mask.png", np.uint8(255) * mask[..., None])
    write_image("height.png", (300 * y + x).astype(np.uint16)[..., None])
    return tmp_path


@pytest.mark.parametrize("device", ["cpu", "gpu"])
def test_coordinates_maps_and_report(folder, device):
    options = "--size 333x222 --arrangement herringbone --tileable --coords c.npy --report r.json"
    assert run(f"{COMMAND}{options} --apply height.png:h.png --device {device}".split()) == 0
    x, y = np.load("c.npy").transpose(2, 0, 1)
    np.testing.assert_array_equal(read_image("h.png"), read_image("height.png")[y, x])
    assert np.abs(read_image("out.png").astype(int) - read_image("in.png")[y, x]).mean() < 1
    report = json.loads((folder / "r.json").read_text())
    assert (report["textons"], report["device"], report["size"]) == (24, device, [333, 222])
    assert {"analysis", "synthesis"} < set(report["seconds"])


def test_a_drawing_is_followed():
    write_image("d.png", np.uint8(255) * (np.arange(100) % 50 == 25)[None, :, None].repeat(40, 0))
    assert run(f"{COMMAND}--size 200x80 --arrangement d.png".split()) == 0
    joints = (read_image("out.png")[20:60, :, 1] > 150).mean(axis=0) > 0.9
    assert set(np.flatnonzero(joints) // 20) == {2, 7}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (COMMAND + "--arrangement flemish", "--arrangement: 'flemish' is neither a file nor one"),
        (COMMAND + "--arrangement gone.png", "gone.png"),
        (COMMAND + "--arrangement flat.png", "flat.png: shows no cells"),
        (COMMAND + "--arrangement in.png -o mask.png", "mask.png"),
        (COMMAND + "--randomness 2", "--randomness: 2.0 is outside 0 to 1"),
        (COMMAND + "--mask wide.png", "wide.png: is 90x50 but the source is 300x300"),
        ("texture flat.png --method textons -o out.png", "flat.png: has no textons"),
    ],
)
def test_bad_input_is_named(folder, capsys, options, message):
    write_image("flat.png", np.full((50, 50, 3), 99, np.uint8))
    write_image("wide.png", np.full((50, 90, 3), 99, np.uint8))
    assert run([*options.split(), "--size", "64x64"]) == 2
    assert message in " ".join(capsys.readouterr().err.split())
    assert not (folder / "out.png").exists()


def test_editor_drops_a_texton_drags_a_vertex_undoes_and_saves(launch, folder):
    options = f"{COMMAND}--size 480x360 --arrangement stack --randomness 0 --coords c.npy".split()
    assert run(options) == 0
    plain = read_image("out.png")
    app = launch(*options, "--edit")

    def shows(picture):
        return np.abs(app.screen()[CANVAS_Y:, CANVAS_X:][:360, :480] - picture).mean() < 0.3

    def save():
        app.saved("c.npy", lambda: app.send("key ctrl+s"))
        return read_image("out.png")

    def is_blue(picture, x, y):
        return picture[y - 8 : y + 8, x - 20 : x + 20, 2].min() > 190

    # Cells have their corners at x = 44 + 60 i and y = 15 + 30 j.
    first, second, *_ = [(x, 240) for x in range(74, 420, 60) if not is_blue(plain, x, 240)]
    app.until(lambda: shows(plain))
    app.drag(SOURCE_X + 150, SOURCE_Y + 135, CANVAS_X + first[0], CANVAS_Y + first[1])
    app.click(CANVAS_X + second[0], CANVAS_Y + second[1])
    dropped = save()
    assert is_blue(dropped, *first)
    assert is_blue(dropped, *second)
    assert (dropped != plain).any(axis=2).sum() <= 2 * 60 * 30

    app.drag(CANVAS_X + 224, CANVAS_Y + 105, CANVAS_X + 244, CANVAS_Y + 115)
    dragged = save()
    assert dropped[115, 244, 1] < 100 < dragged[115, 244, 1]  # the joints now cross there
    assert not (dragged != dropped)[140:].any()

    app.send("mousemove 150 700 key ctrl+z")
    np.testing.assert_array_equal(save(), dropped)
    app.send("key ctrl+z key ctrl+z")
    app.until(lambda: shows(plain))
    app.send("key n")
    app.until(lambda: not shows(plain))
    app.send("key ctrl+z")
    app.until(lambda: shows(plain))
    assert app.quit() == 0
    np.testing.assert_array_equal(read_image(folder / "cutscape-unsaved-1.png"), plain)
