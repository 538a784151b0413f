import json

import numpy as np
import pytest

from cutscape._main import run
from synthesis import read_image, write_image


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, grid_facade):
    monkeypatch.chdir(tmp_path)
    write_image("in.png", grid_facade[20:180])
    write_image(
        "mask.png", np.pad(np.full((30, 30, 1), 255, np.uint8), ((60, 70), (85, 125), (0, 0)))
    )
    write_image("white.png", np.full((160, 240, 1), 255, np.uint8))
    write_image("left.png", grid_facade[:, :150])
    write_image("right.png", grid_facade[:, 100:])
    return tmp_path


def test_fill_restores_a_window_and_carries_a_map_through(folder):
    heights = np.random.default_rng(0).integers(0, 65536, (160, 240, 1), np.uint16)
    write_image("height.png", heights)
    line = "fill in.png --mask mask.png -o out.png --coords c.npy --apply height.png:h.png"
    assert run(f"{line} --report r.json".split()) == 0
    x, y = np.load("c.npy").transpose(2, 0, 1)
    assert not read_image("mask.png")[y, x].any()
    assert np.array_equal(read_image("h.png"), heights[y, x])
    errors = np.abs(read_image("out.png").astype(int) - read_image("in.png")).max(axis=2)
    assert (errors[60:90, 85:115] > 40).mean() < 0.05
    assert json.loads((folder / "r.json").read_text())["seconds"]["synthesis"] > 0


def test_fill_extends_and_join_joins(grid_facade):
    assert run(["fill", "in.png", "--size", "280x160", "--at", "0,0", "-o", "wide.png"]) == 0
    assert np.array_equal(read_image("wide.png")[:, :240], read_image("in.png"))
    assert run(["join", "left.png", "right.png", "--at", "100,0", "-o", "both.png"]) == 0
    assert np.array_equal(read_image("both.png"), grid_facade)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fill in.png -o o.png", "give --mask, --size or --tileable"),
        ("fill in.png --mask white.png -o o.png", "white.png: covers all"),
        ("fill in.png --mask left.png -o o.png", "left.png: is 150x230"),
        ("fill in.png --size 100x100 -o o.png", "--size: 100x100"),
        ("fill in.png --mask mask.png -o mask.png", "mask.png"),
        ("join left.png right.png --at 900,0 -o o.png", "--at: 900,0"),
        ("city --material sky=in.png -o o.png", "--material: surface: 'sky'"),
        ("city --material roads -o o.png", "SURFACE=FILE"),
        ("city --material roads=in.png@0 -o o.png", "metres: 0"),
        ("city --material roads=none.png -o o.png", "none.png"),
        ("city --material roads=in.png --material roads=left.png -o o.png", "roads is given twice"),
        ("city --material roads=in.png -o in.png", "in.png"),
    ],
)
def test_bad_input_is_named(line, message, capsys, folder):
    assert run(line.split()) == 2
    assert message in capsys.readouterr().err
    assert not (folder / "o.png").exists()


def test_an_empty_mask_gives_a_copy_and_says_so(capsys):
    write_image("black.png", np.zeros((160, 240, 1), np.uint8))
    assert run(["fill", "in.png", "--mask", "black.png", "-o", "out.png"]) == 0
    assert "black.png marks nothing" in capsys.readouterr().err
    assert np.array_equal(read_image("out.png"), read_image("in.png"))
