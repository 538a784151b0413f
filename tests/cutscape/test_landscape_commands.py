import json

import numpy as np
import pytest

from cutscape._main import run
from synthesis import read_image, write_image

OWN = "--photo photo.png --labels labels.png --size 480x320 --method frames"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, valley):
    monkeypatch.chdir(tmp_path)
    write_image("photo.png", valley[0])
    write_image("labels.png", valley[1])
    write_image("layout.png", valley[1][20:, ::-1])
    return tmp_path


def change(a, b):
    return np.abs(a - b).mean()


def test_paint_writes_picture_coordinates_and_maps(folder):
    line = "paint photo.png --labels labels.png --target layout.png -o out.png --coords c.npy"
    assert run(f"{line} --apply labels.png:shown.png --report r.json".split()) == 0
    assert read_image("out.png").shape == (220, 320, 3)
    assert np.load("c.npy").shape == (220, 320, 2)
    assert (read_image("shown.png") == read_image("layout.png")).all(axis=2).mean() > 0.9
    assert {"analysis", "synthesis"} <= set(json.loads((folder / "r.json").read_text())["seconds"])


def test_landscape_is_reproducible_and_reports(folder):
    for name in "ab":
        assert (
            run(f"landscape arch {OWN} --path walk --frames 12 -o {name}/ --report r.json".split())
            == 0
        )
    np.testing.assert_array_equal(read_image("a/00011.png"), read_image("b/00011.png"))
    report = json.loads((folder / "r.json").read_text())
    assert 0 < report["resynthesized"] < 0.6
    assert report["first_frame_ms"] > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("landscape moon -o o.png", "scene: 'moon' is not one of lake"),
        ("landscape --style oil -o o.png", "style: 'oil' is not a file"),
        ("landscape --labels labels.png -o o.png", "--photo and --labels"),
        ("landscape --photo photo.png --labels layout.png -o o.png", "layout.png: is 320x220"),
        ("paint photo.png --labels labels.png --target layout.png -o layout.png", "also an input"),
    ],
)
def test_bad_input(capsys, arguments, cause):
    assert run(arguments.split()) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line


def test_window_paints_moves_and_switches_views_and_styles(launch):
    assert run(f"landscape {OWN} --quality low -o offscreen.png".split()) == 0
    offscreen = read_image("offscreen.png")
    app = launch("landscape", *OWN.split(), "--path", "still")
    app.until(lambda: change(app.screenshot(), offscreen) == 0)

    views = [offscreen]
    for key in "2345":
        app.send(f"key {key}")
        views.append(app.screenshot())
        assert all(change(views[-1], other) > 1 for other in views[:-1]), key
    app.send(
        "key 1 key f keydown w sleep 0.5 keyup w mousedown 1 mousemove_relative 60 0 mouseup 1"
    )
    assert change(app.screenshot(), offscreen) > 3
    app.until(lambda: change(app.screenshot(), app.screenshot()) == 0)
    before = app.screenshot()
    app.send("key 6")
    app.until(lambda: (app.screenshot()[..., 0] > before[..., 0] + 60).any())
    app.send("key 1 key n")
    app.until(lambda: change(app.screenshot(), before) > 10)
    assert app.quit() == 0
