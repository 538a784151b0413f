"""`facade`, `paint`, `label` and the scenes' photos, on files as people have them."""

import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from cutscape._main import run
from scenes.city.settings import Material
from scenes.city.sources.enrichment import read_close_ups
from scenes.city.sources.source import load_source, source_names, usable_sources
from scenes.city.surfaces.materials import read_exemplars, sheet_jobs
from synthesis import InputError, apply_coordinates, read_heights, read_image, write_image
from synthesis.guided import STANDARD_LABELS

FACADE = "facade in.png --size 420x300 -o out.png --coords c.npy"
PAINT = "paint in.png --labels labels.png --target target.png -o out.png --coords c.npy"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch, valley):
    monkeypatch.chdir(tmp_path)
    write_image("labels.png", valley[1])
    write_image("target.png", valley[1][::2, ::-2])


def cut_out(rgb, hidden=(255, 0, 255)):
    """With a transparent border, corner and hole."""
    y, x = np.indices(rgb.shape[:2]) / np.array(rgb.shape[:2])[:, None, None]
    clear = (np.minimum(x, 1 - x) < 0.04) | (y > 0.97) | (x + y < 0.25)
    clear |= np.hypot(x - 0.55, y - 0.45) < 0.09
    rgba = np.dstack([rgb, np.full(rgb.shape[:2], 255, np.uint8)])
    rgba[clear] = *hidden, 0
    return rgba


def cutscape(line):
    assert run(line.split()) == 0
    return read_image("out.png")


@pytest.mark.parametrize(
    "line",
    [FACADE, f"{FACADE} --decoder gpu", f"{FACADE} --corners 3,8,236,2,239,226,1,221", PAINT],
)
def test_what_is_hidden_has_no_part_in_the_result(grid_facade, valley, line):
    results = []
    for hidden in ((255, 0, 255), (0, 255, 0)):
        photo = cut_out(valley[0] if line == PAINT else grid_facade, hidden)
        write_image("in.png", photo)
        results.append(cutscape(line))
        assert apply_coordinates(np.load("c.npy"), photo[..., 3]).all()
    np.testing.assert_array_equal(*results)


def test_a_hole_shows_another_bay_and_pins_count_in_the_file(grid_facade):
    write_image("in.png", cut_out(grid_facade))
    cutscape("facade in.png --size 221x224 -o out.png --coords c.npy")
    assert np.load("c.npy")[100, 0].tolist() == [10, 100]
    around_hole = read_image("out.png")[70:140, 90:160, :3].astype(int)
    assert np.abs(around_hole - grid_facade[70:140, 100:170]).max() < 25, "noise of 3 levels"
    pinned = cutscape(f"{FACADE} --pin 48,190,24,25:300,266")
    np.testing.assert_array_equal(pinned[266:291, 300:324, :3], grid_facade[190:215, 48:72])


@pytest.mark.parametrize("line", [FACADE, f"{FACADE} --decoder gpu", PAINT])
def test_sixteen_bit_grey_keeps_its_fine_levels(grid_facade, valley, line):
    shape = (valley[0] if line == PAINT else grid_facade).shape[:2]
    photo = np.random.default_rng(0).integers(30_000, 30_080, (*shape, 1), np.uint16)
    assert len(np.unique((photo.astype(int) + 128) // 257)) == 1
    write_image("in.png", photo)
    result = cutscape(line)
    assert (result.dtype, result.shape[2]) == (np.uint16, 1)
    assert result.min() >= 29_950
    assert result.max() <= 30_130
    assert result.std() > 5


def test_a_large_turned_photo_is_cut_between_its_windows(grid_facade):
    upright = grid_facade[:100].repeat(14, axis=0).repeat(14, axis=1)
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(np.rot90(upright)).save("in.jpg", exif=exif, quality=92)
    result = cutscape("facade in.jpg --size 4483x1400 -o out.png --coords c.npy")
    copied = apply_coordinates(np.load("c.npy"), read_image("in.jpg"))
    assert (copied == result).all(axis=2).mean() > 0.98
    edges = np.flatnonzero(np.diff(result[560, :, 0] < 100))
    assert len(edges) == 16
    assert np.abs(edges[1::2] - edges[::2] - 16 * 14).max() <= 2


def test_a_long_blank_wall_has_few_natural_landings():
    """Every column ties there, and all pairs of them once took minutes."""
    write_image("in.png", np.full((8, 3000), 90, np.uint8))
    tracemalloc.start()
    result = cutscape(FACADE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result == 90).all()
    assert peak < 8 * 3000**2


@pytest.mark.parametrize("line", [FACADE, PAINT, "label in.png --scribbles labels.png -o out.png"])
def test_a_transparent_photo_is_refused_by_name(capsys, line):
    write_image("in.png", np.zeros((240, 320, 4), np.uint8))
    assert run(line.split()) == 2
    assert "in.png: every pixel is transparent" in capsys.readouterr().err


def test_facade_masks_that_are_full_clear_or_of_ones(grid_facade, capsys, caplog):
    write_image("in.png", grid_facade)
    write_image("full.png", np.full((230, 240), 255, np.uint8))
    assert run(f"{FACADE} --uncut full.png".split()) == 2
    assert "full.png: is white in every column" in capsys.readouterr().err

    write_image("clear.png", np.full((230, 240, 2), (255, 0), np.uint8))
    np.testing.assert_array_equal(cutscape(f"{FACADE} --once clear.png"), cutscape(FACADE))
    assert "clear.png: has no opaque white" in caplog.text

    ones = np.zeros((230, 240), np.uint16)
    ones[70:90, 92:108] = 1
    write_image("ones.png", ones)
    cutscape(f"{FACADE} --once ones.png")
    assert apply_coordinates(np.load("c.npy"), ones).sum() == ones.sum()


def test_transparent_labels_are_unmarked_and_class_numbers_may_be_16_bit(valley):
    write_image("in.png", valley[0])
    numbers = np.unique(valley[1][..., 1], return_inverse=True)[1].astype(np.uint16)
    labels = np.dstack([numbers, np.full_like(numbers, 65535)])
    labels[:, 100:220] = 9, 0
    write_image("labels.png", labels)
    write_image("target.png", labels)
    cutscape(PAINT)
    sources = np.load("c.npy")
    assert not ((sources[..., 0] > 102) & (sources[..., 0] < 217)).any()
    assert (apply_coordinates(sources, numbers) == numbers).mean() > 0.9


def test_scribbles_over_a_cut_out_photo_and_a_map_that_is_mostly_one_label(valley):
    photo = cut_out(valley[0])
    scribbles = photo.copy()
    for row in (30, 105, 165, 215):
        scribbles[row : row + 4, 60:130, :3] = valley[1][row : row + 4, 60:130]
    write_image("in.png", photo)
    write_image("s.png", scribbles)
    labels, opaque = cutscape("label in.png --scribbles s.png -o out.png"), photo[..., 3] > 0
    assert (labels == valley[1]).all(axis=2)[opaque].mean() > 0.95
    assert not labels[~opaque].any()

    rough = np.where(np.arange(240)[:, None, None] < 125, STANDARD_LABELS["sky"], valley[1])
    write_image("s.png", rough.astype(np.uint8))
    assert (cutscape("label in.png --scribbles s.png -o out.png") == rough)[opaque].mean() > 0.99


def test_a_folder_with_strays_and_upper_case_companions(grid_facade, caplog):
    wall = grid_facade.repeat(2, axis=0).repeat(2, axis=1)
    write_image("walls/Дом 1.PNG", wall)
    write_image("walls/дом 1.MASK.PNG", np.full((460, 480, 2), (255, 0), np.uint8))
    Path("walls/Дом 1.TOML").write_text("storeys = [3, 4]")
    write_image("walls/icon.png", wall[:8, :8])
    for name in ("broken.jpg", ".DS_Store", "Thumbs.db"):
        Path("walls", name).write_bytes(b"\xff\xd8\xff\0")
    [source] = usable_sources(source_names(Path("walls")))
    assert (source.storeys, source.mask_is_exact) == ((3, 4), True)
    assert not source.pixels[..., 3].any()
    assert "broken.jpg" in caplog.text
    assert "icon.png" in caplog.text

    Path("walls/Дом 1.TOML").write_text("crop = [0, 0, 999, 99]")
    with pytest.raises(InputError, match="TOML: crop"):
        list(usable_sources(source_names(Path("walls"))))


def sheet_of(path, method):
    material = Material("roads", path, None, method)
    [exemplar] = [e for e in read_exemplars([material], False) if e.material is material]
    return sheet_jobs([exemplar])[0]()["pixels"]


@pytest.mark.parametrize(
    "read",
    [
        lambda path: load_source(path).pixels,
        lambda path: sheet_of(path, "tiled"),
        lambda path: sheet_of(path, "wang"),
        lambda path: read_close_ups(path)[0].at_scale(100, None),
        read_heights,
    ],
)
def test_scenes_take_nothing_from_hidden_colours(grid_facade, read):
    pale = np.maximum(grid_facade, 90)
    write_image("a.png", cut_out(pale))
    write_image("b.png", cut_out(pale, (0, 255, 0)))
    made = read(Path("a.png"))
    np.testing.assert_array_equal(made, read(Path("b.png")))
    assert np.atleast_3d(made)[..., :3].max(axis=2).min() > 0, "and no black stands in"


def test_the_bytes_do_not_depend_on_threads_or_the_cache(grid_facade, valley, tmp_path):
    write_image("wall.png", grid_facade)
    write_image("in.png", valley[0])
    lines = [
        "facade wall.png --size 420x300 -o {}/f.png",
        "paint in.png --labels labels.png --target target.png -o {}/p.png",
        "label in.png --scribbles s.png -o {}/l.png",
    ]
    strokes = np.arange(240)[:, None].repeat(320, axis=1) % 50 < 3
    write_image("s.png", np.dstack([valley[1], strokes * np.uint8(255)]))
    for line in lines * 2:  # the second time from the cache
        assert run(line.format("here").split()) == 0
    names = ("NUMBA", "OMP", "OPENBLAS")
    variables = {f"{name}_NUM_THREADS": "7" for name in names} | {"CUTSCAPE_CACHE": "cold"}
    script = "import sys, cutscape._main as m; [m.run(line.split()) for line in sys.argv[1:]]"
    command = [sys.executable, "-c", script, *(line.format("there") for line in lines)]
    subprocess.run(command, env=os.environ | variables, check=True, timeout=300)
    for name in ("f.png", "p.png", "l.png"):
        assert (tmp_path / "here" / name).read_bytes() == (tmp_path / "there" / name).read_bytes()


def test_a_float_map_is_applied_with_its_own_values(grid_facade, caplog):
    write_image("in.png", grid_facade)
    metres = np.random.default_rng(0).normal(0, 500, grid_facade.shape[:2]).astype(np.float32)
    metres[3::7, 2::5] = np.nan
    Image.fromarray(metres).save("depth.tif")
    cutscape(f"{FACADE} --apply depth.tif:made.tif")
    assert f"depth.tif: {np.isnan(metres).sum()} of its values are NaN" in caplog.text
    with Image.open("made.tif") as made:
        np.testing.assert_array_equal(made, apply_coordinates(np.load("c.npy"), metres))
