import json

import numpy as np
import pytest

from assets.materials import paint_material
from cutscape._main import run
from cutscape.commands.texture import Method
from synthesis import read_image, write_image


@pytest.fixture(scope="module")
def paving():
    return paint_material("pavement")[::4, ::4]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, paving):
    monkeypatch.chdir(tmp_path)
    write_image("in.png", paving)
    write_image("small.png", paving[:50, :60])
    return tmp_path


def texture(line):
    return run(["texture", *line.split()])


@pytest.mark.parametrize("method", [method.value for method in Method])
def test_every_method_carries_deep_maps_and_reports(method, folder, capsys):
    normals = np.random.default_rng(0).integers(0, 65536, (128, 128, 3), np.uint16)
    write_image("normals.png", normals)
    line = f"in.png --size 70x45 -o out.png --method {method} --tileable --seed 2 --coords c.npy"
    assert texture(f"{line} --apply normals.png:n.png --report r.json") == 0
    x, y = np.load("c.npy").transpose(2, 0, 1)
    assert (x.dtype, x.shape) == (np.int32, (45, 70))
    np.testing.assert_array_equal(read_image("n.png"), normals[y, x], strict=True)
    assert np.abs(read_image("out.png") - read_image("in.png")[y, x].astype(int)).mean() < 8
    report = json.loads((folder / "r.json").read_text())
    assert {"analysis", "synthesis"} <= set(report["seconds"])
    assert method in ("auto", report["method"])
    assert (f"auto chose {report['method']}" in capsys.readouterr().out) == (method == "auto")


def test_windows_of_the_infinite_texture_agree_across_devices():
    line = "in.png --method parallel --jitter 1,0.4 --jump-penalty 0.5"
    assert texture(f"{line} --size 120x90 -o all.png --origin -20,-10 --device cpu") == 0
    assert texture(f"{line} --size 50x40 -o part.png --origin 30,5 --device gpu") == 0
    np.testing.assert_array_equal(read_image("part.png"), read_image("all.png")[15:55, 50:100])


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ("--size 60x50 --weights in.png", "graphcut"),
        ("--size 60x50 --features in.png --jitter-mask in.png --no-lattice", "parallel"),
        ("--size 60x50 --arrangement herringbone", "textons"),
        ("--target small.png", "quilting"),
        ("--target small.png --window 5", "ashikhmin"),
    ],
)
def test_an_option_leads_auto_to_its_method(options, method, capsys):
    assert texture(f"in.png -o out.png {options}") == 0
    assert f"auto chose {method}" in capsys.readouterr().out
    assert read_image("out.png").shape == (50, 60, 3)


def test_uneven_light_brings_advice_that_works(paving, capsys):
    write_image("lit.png", paving / 255 * np.linspace(0.4, 1, 128)[:, None])
    assert texture("lit.png --size 200x200 -o a.png") == 0
    assert "--even-light" in capsys.readouterr().err
    assert texture("lit.png --size 200x200 -o b.png --even-light") == 0
    before, after = (
        read_image(name).reshape(10, 20, 10, 60).mean(axis=(1, 3)).std()
        for name in ("a.png", "b.png")
    )
    assert after < before / 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("in.png -o out.png", "--size is needed"),
        ("in.png --size 9x9", "-o is needed"),
        ("in.png --size 9x9 -o in.png", "in.png: is also an input"),
        ("in.png --size 9x9 -o out.png --method best", "--method"),
        ("in.png --size 9x9 -o out.png --method liang --weights in.png", "--weights: is not for"),
        ("in.png --size 9x9 -o out.png --jitter 1 --tile 20", "no one method"),
        ("in.png --size 9x9 -o out.png --weights small.png", "small.png: is 60x50"),
        ("in.png --size 9x9 -o out.png --target small.png", "small.png: is 60x50"),
        ("in.png --size 9x9 -o out.png --jitter 1,x", "--jitter"),
        ("in.png --size 9x9 -o out.png --jump-penalty -1", "--jump-penalty: -1"),
        ("in.png --size 9x9 -o out.png --window 4", "--window: 4 is even"),
        ("in.png --size 9x9 -o out.png --method hybrid --patch 500", "--patch: 500 is over"),
        ("in.png -o out.png --target small.png --tileable", "--tileable"),
        ("clear.png --size 9x9 -o out.png", "clear.png: every pixel is transparent"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(line, words, folder, capsys):
    write_image("clear.png", np.zeros((9, 9, 4), np.uint8))
    assert texture(line) == 2
    assert words in capsys.readouterr().err
    assert not (folder / "out.png").exists()


def test_the_tile_set_holds_the_tiles_that_the_result_is_laid_from():
    line = "in.png --method wang --colours 2 --size 400x400 -o out.png --tile-set set.png"
    assert texture(line) == 0
    sheet, out = read_image("set.png"), read_image("out.png")
    tiles = [tile for row in np.split(sheet, 4) for tile in np.split(row, 4, axis=1)]
    assert len({tile.tobytes() for tile in tiles}) == 16
    height, width = tiles[0].shape[:2]
    for y, x in np.ndindex(3, 3):
        cell = out[y * height : (y + 1) * height, x * width : (x + 1) * width]
        assert any(np.array_equal(cell, tile) for tile in tiles)
