"""Normal maps, EXR, wide gamuts, part transparency, scaled masks, NaN and interruptions."""

import errno
import struct
import subprocess
import sys
from pathlib import Path
from typing import get_type_hints

import numpy as np
import pytest
import typer
from PIL import Image, ImageCms
from scipy import ndimage

from cutscape._main import app, run
from cutscape.output import results
from synthesis import apply_coordinates, read_image, read_map, write_image, write_map

COMMANDS = typer.main.get_command(app).commands


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    noise = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(96, 96, 3)), (2, 2, 0))
    write_image("in.png", (128 + 45 * noise / noise.std()).clip(0, 255).astype(np.uint8))
    hole = np.hypot(*(np.indices((96, 96)) - 47.5)) < 14
    write_image("hole.png", hole * np.uint8(255))


def succeeds(line):
    assert run(line.split()) == 0


def slopes(heights):
    """As a normal's x + iy, with y up."""
    down, across = np.gradient(heights.astype(float))
    return -across + 1j * down


def share_astray(normals, heights):
    tilts = (read_map(normals)[..., :2] / 127.5 - 1) @ (1, 1j)
    errors = np.angle(tilts * slopes(read_map(heights)[..., 0]).conj())
    return (np.abs(errors)[np.abs(tilts) > 0.3] > np.pi / 3).mean()


@pytest.mark.parametrize(
    "line",
    [
        "texture wall.png --mask bricks.png --arrangement herringbone --size 300x300",
        "transfer wall.png --target in.png --orientations all --effort 0",
    ],
)
def test_normals_turn_with_their_patches(line):
    y, x = np.indices((160, 240))
    bricks = (y % 20 > 2) & ((x + y // 20 % 2 * 20) % 40 > 2)
    heights = ndimage.gaussian_filter(200.0 * bricks, 1.5)
    tilts = slopes(heights) / 60
    vectors = np.dstack([tilts.real, tilts.imag, np.sqrt(1 - np.abs(tilts).clip(0, 1) ** 2)])
    write_image(
        "wall.png", (heights + np.random.default_rng(0).uniform(0, 50, y.shape)).astype("u1")
    )
    write_image("bricks.png", bricks * np.uint8(255))
    write_image("height.png", heights.astype("u1"))
    write_image("normal.png", np.rint(127.5 * (vectors.clip(-1, 1) + 1)).astype("u1"))
    maps = "--apply height.png:h.png --apply normal.png:plain.png --apply-normal normal.png:n.png"
    succeeds(f"{line} -o out.png {maps}")
    assert share_astray("plain.png", "h.png") > 0.3
    assert share_astray("n.png", "h.png") < 0.35 * share_astray("plain.png", "h.png")


def test_every_command_that_applies_maps_takes_normals():
    names = [{option.name for option in command.params} for command in COMMANDS.values()]
    assert [("apply" in own) for own in names] == [("apply_normal" in own) for own in names]


def test_an_exr_map_keeps_its_values_and_an_exr_picture_is_linear():
    values = np.random.default_rng(0).normal(0, 5, (96, 96, 1)).astype(np.float16)
    write_map("map.exr", values)
    maps = "--apply map.exr:out.tif --apply map.exr:out.exr --coords c.npy"
    succeeds(f"texture in.png --method quilting --size 120x100 -o out.png {maps}")
    for name in ("out.tif", "out.exr"):
        np.testing.assert_array_equal(read_map(name), apply_coordinates(np.load("c.npy"), values))
    write_map("grey.exr", np.full((4, 4, 3), 0.214, np.float32))
    assert read_image("grey.exr")[0, 0] / 65535 == pytest.approx(0.5, abs=0.002)


def test_a_wide_gamut_keeps_its_values_and_its_profile():
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    for tag, xyz in ((b"rXYZ", (0.515, 0.241, -0.001)), (b"gXYZ", (0.292, 0.692, 0.042))):
        (start,) = struct.unpack_from(">I", profile, profile.index(tag) + 4)
        struct.pack_into(">3i", profile, start + 8, *(round(65536 * value) for value in xyz))
    pixels, kept = read_image("in.png"), read_image("hole.png")[..., 0] == 0
    Image.fromarray(pixels).save("wide.png", icc_profile=bytes(profile))
    assert np.abs(read_image("wide.png").astype(int) - pixels).max() > 20
    succeeds("fill wide.png --mask hole.png -o out.png")
    with Image.open("out.png") as out:
        assert out.info["icc_profile"] == profile
        np.testing.assert_array_equal(np.asarray(out)[kept], pixels[kept])
    succeeds("fill wide.png --mask hole.png -o out.bmp")  # which can hold no profile
    np.testing.assert_array_equal(read_image("out.bmp")[kept], read_image("wide.png")[kept])


@pytest.mark.parametrize(("least", "spread"), [(150, 6), (0, 6), (100, 16)])
def test_a_softly_erased_spot_is_healed_and_opaque(least, spread):
    away = np.hypot(*(np.indices((96, 96)) - 47.5))
    alpha = np.floor(255 - (255 - least) * np.exp(-((away / spread) ** 2)) + 0.3)
    pixels = np.where((away < 3)[..., None], 0, read_image("in.png"))
    write_image("soft.png", np.dstack([pixels, alpha]).astype(np.uint8))
    succeeds("fill soft.png -o out.png")
    out = read_image("out.png")
    assert (out[..., 3] == 255).all() and out[away < 3, :3].mean() > 50


def test_a_mask_of_the_same_shape_is_scaled_and_another_shape_is_refused(capsys):
    half = read_image("hole.png")[::2, ::2]
    write_image("half.png", half)
    succeeds("fill in.png --mask half.png -o out.png")
    changed = (read_image("out.png") != read_image("in.png")).any(axis=2)
    assert (changed == (half[..., 0] > 0).repeat(2, 0).repeat(2, 1)).mean() > 0.995
    write_image("wide.png", half[:30])
    assert run(["fill", "in.png", "--mask", "wide.png", "-o", "out.png"]) == 2
    assert "wide.png: is 48x30 but the source is 96x96" in capsys.readouterr().err


@pytest.mark.parametrize("mask", ["", "--mask hole.png"])
def test_a_filled_tile_has_no_seam_round_it_or_across_it(mask):
    succeeds(f"fill in.png --tileable {mask} -o out.png --coords c.npy")
    source, tile, places = read_image("in.png"), read_image("out.png"), np.load("c.npy")
    np.testing.assert_array_equal(tile[12:30, 12:-12], source[12:30, 12:-12])
    for axis in (0, 1):
        steps = np.abs(tile - np.roll(tile, 1, axis).astype(float)).mean(axis=(1 - axis, 2))
        assert steps[0] < 1.5 * np.median(steps)
        broken = np.abs(places - np.roll(places, 1, axis)).sum(axis=2) != 1
        assert broken.take([0, 48], axis).mean() < 0.15


FLOATS = [
    (name, option.opts[0])
    for name, command in COMMANDS.items()
    for option in command.params
    if get_type_hints(command.callback)[option.name] in (float, float | None)
]
NEEDED = {
    "detail": "in.png --source in.png -o out.png",
    "facade": "in.png",
    "paint": "in.png --labels in.png --target in.png -o out.png",
    "texture": "in.png",
    "transfer": "in.png --target in.png -o out.png",
}


def test_nan_in_any_option_is_refused_by_name(capsys):
    assert len(FLOATS) > 30
    for name, option in FLOATS:
        assert run([name, *NEEDED.get(name, "").split(), option, "nan"]) == 2
        assert option in capsys.readouterr().err, name


@pytest.mark.parametrize("name", ["nan.tif", "nan.exr"])
@pytest.mark.parametrize(
    "line",
    [
        "fill {} --mask hole.png",
        "fill in.png --mask {}",
        "fill in.png --mask hole.png --apply-normal {}:m.tif",
    ],
)
def test_nan_in_a_picture_a_mask_or_a_map_is_refused_by_name(line, name, capsys):
    values = np.full((96, 96, 3), 0.5, np.float32)
    values[7, 3] = np.nan
    write_map(name, values)
    assert run([*line.format(name).split(), "-o", "out.png"]) == 2
    assert (
        f"{name}: has values that are not numbers (NaN), the first at 3,7"
        in capsys.readouterr().err
    )


def test_names_and_text_of_files_reach_the_terminal_with_no_control_codes():
    nasty = "a\x1b]0;x\x07\x9b2J\r\u202e"
    write_image(f"{nasty}.png", np.zeros((96, 96), np.uint8))
    Path("scene.toml").write_text('version = 1\n"\\u001b[2J" = 1\n')
    script = f"""
from cutscape._main import run
run(["fill", "in.png", "--mask", {nasty!r} + ".png", "-o", "out.png"])
run(["facade", "in.png", "--uncut", {nasty!r} + ".png", "--size", "99x99", "-o", "out.png"])
run(["fill", {nasty!r}, "-o", "out.png"])
run(["city", "scene.toml", "-o", "out.png"])
"""
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr
    assert said.decode().replace("\n", "").isprintable()
    assert said.count(rb"a\x1b]0;x\x07") == 3 and b"scene.toml" in said


@pytest.mark.parametrize(
    ("stopped", "words"),
    [("write_image", "nothing was written"), ("write_map", "kept out.png; no other file")],
)
def test_an_interrupted_run_says_what_was_kept(monkeypatch, capsys, stopped, words):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(results, stopped, interrupt)
    line = "fill in.png --mask hole.png -o out.png --apply hole.png:map.png"
    assert run(line.split()) == 1
    assert f"interrupted; {words}" in capsys.readouterr().err
    assert Path("out.png").exists() == ("out.png" in words)


def test_a_result_whose_file_is_open_on_windows_is_kept_beside_it(monkeypatch, capsys):
    def in_use(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    for name in ("out.png", "out-new.png"):
        Path(name).write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", in_use)
    assert run(["fill", "in.png", "--mask", "hole.png", "-o", "out.png"]) == 1
    assert "the result is in" in (said := capsys.readouterr().err) and "out-new1.png" in said
    assert Path("out.png").read_bytes() == Path("out-new.png").read_bytes() == b"old"
    assert read_image("out-new1.png").shape == (96, 96, 3)
