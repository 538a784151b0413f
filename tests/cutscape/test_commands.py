import json
import os
import subprocess
import sys

import imageio_ffmpeg
import numpy as np
import pytest

from cutscape._main import run
from cutscape.commands.bench import Suite
from synthesis import read_image, write_image


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, grid_facade, facade_folder):
    monkeypatch.chdir(tmp_path)
    write_image("in.png", grid_facade)
    (tmp_path / "photos").symlink_to(facade_folder)
    return tmp_path


CITY = "city --facades photos --buildings 20 --size 161x91 "


def in_new_process(arguments, **environment):
    variables = {key: value for key, value in os.environ.items() if key != "DISPLAY"} | environment
    command = [sys.executable, *arguments.split()]
    return subprocess.run(command, capture_output=True, text=True, env=variables, check=False)


def test_facade_with_coordinates_maps_and_report(folder):
    heights = np.random.default_rng(0).integers(0, 65536, (230, 240, 1), np.uint16)
    write_image("height.png", heights)
    line = "facade in.png --size 400x300 -o cpu.png --coords c.npy --apply height.png:h.png"
    assert run(f"{line} --report r.json".split()) == 0
    assert run(["facade", "in.png", "--size", "400x300", "-o", "gpu.png", "--decoder", "gpu"]) == 0
    x, y = np.load("c.npy").transpose(2, 0, 1)
    np.testing.assert_array_equal(read_image("h.png"), heights[y, x])
    assert np.abs(read_image("cpu.png").astype(int) - read_image("gpu.png")).max() <= 1
    report = json.loads((folder / "r.json").read_text())
    assert {"analysis", "synthesis"} <= set(report["seconds"])
    assert report["peak_rss_bytes"] > 1e7


def test_facade_variants_pins_and_corners(grid_facade):
    line = "facade in.png --size 400x230 -o v.png --variants 2 --coords c.npy"
    assert run(f"{line} --pin 48,195,24,30:300,195".split()) == 0
    first, second = read_image("v-1.png"), read_image("v-2.png")
    for picture in (first, second):
        np.testing.assert_array_equal(picture[195:225, 300:324], grid_facade[195:225, 48:72])
    assert (np.load("c-1.npy") != np.load("c-2.npy")).any(axis=2).mean() > 0.2

    line = (
        "facade in.png --size 300x200 -o r.png --coords r.npy --corners 40,20,200,20,200,180,40,180"
    )
    assert run(line.split()) == 0
    coordinates = np.load("r.npy")
    assert (coordinates.min(axis=(0, 1)).tolist(), coordinates.max(axis=(0, 1)).tolist()) == (
        [40, 20],
        [199, 179],
    )


def test_a_saved_city_loads_alone_and_draws_the_same(folder, monkeypatch):
    assert (
        run(
            f"{CITY} --hour 21 --save town.city --export town.glb --quality low -o made.png".split()
        )
        == 0
    )
    (folder / "photos").unlink()
    monkeypatch.setenv("CUTSCAPE_CACHE", str(folder / "no cache"))
    monkeypatch.setattr("scenes.city.facades.bulk_synthesis.FacadeSynthesizer", None)
    assert run(["city", "--load", "town.city", "--size", "161x91", "-o", "loaded.png"]) == 0
    np.testing.assert_array_equal(read_image("loaded.png"), read_image("made.png"))
    assert (folder / "town.glb").read_bytes()[:4] == b"glTF"


def test_a_single_picture_is_drawn_at_high(folder):
    assert run(f"{CITY} -o still.png --report r.json".split()) == 0
    assert json.loads((folder / "r.json").read_text())["quality"] == "high"


def test_city_to_picture_folder_video_and_report(folder):
    assert run(f"{CITY} --quality low -o first.png".split()) == 0
    assert run(f"{CITY} -o frames/ --frames 3 --report r.json".split()) == 0
    assert run(f"{CITY} -o film.mp4 --frames 5".split()) == 0
    assert sorted(p.name for p in (folder / "frames").iterdir()) == [
        f"0000{n}.png" for n in range(3)
    ]
    np.testing.assert_array_equal(read_image("frames/00000.png"), read_image("first.png"))
    assert imageio_ffmpeg.count_frames_and_secs("film.mp4")[0] == 5

    report = json.loads((folder / "r.json").read_text())
    assert report["buildings"] == 20
    assert 0.9 * report["facades"] <= report["unique_facades"] <= report["facades"]
    tables = ("facade_records", "facade_strips", "facade_cuts")
    assert report["facade_bytes"] == sum(report["gpu_bytes"][name] for name in tables)
    assert report["source_bytes"] == report["gpu_bytes"]["facade_sources"]
    assert report["baked_bytes"] > report["facade_bytes"]
    assert (
        0 < report["frame_ms"]["median"] <= report["frame_ms"]["p95"] <= report["frame_ms"]["max"]
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("facade gone.png --size 9x9 -o o.png", "gone.png: no such file"),
        ("facade bad/broken.jpg --size 9x9 -o o.png", "broken.jpg: not an image"),
        ("facade in.png --size big -o o.png", "--size: 'big' is not WxH"),
        ("facade in.png --size 0x9 -o o.png", "--size: 0x9 has a side outside"),
        ("facade in.png --size 60000x60000 -o o.png", "over the limit"),
        ("facade in.png --size 9x9 -o in.png", "in.png: is also an input"),
        ("facade in.png --size 9x9 -o o.xyz", "o.xyz: unknown image type"),
        ("facade in.png --size 9x9 -o in.png/o.png", "is not a folder"),
        ("facade in.png --size 9x9 -o o.png --apply in.png", "--apply"),
        ("facade in.png --size 9x9 -o o.png --apply photos/warm.png:m.png", "is 480x460 but"),
        ("facade in.png -o o.png", "--size"),
        ("facade in.png --size 99x99 -o o.png --pin 1,2,3", "--pin: '1,2,3' is not X,Y,W,H:X2,Y2"),
        ("facade in.png --size 99x99 -o o.png --pin 0,0,9,9:95,0", "would not be within"),
        ("facade in.png --size 99x99 -o o.png --pin 0,0,9,9:5,0 --pin 50,0,9,9:9,0", "conflict"),
        ("facade in.png --size 99x99 -o o.png --corners 0,0,9,0,9,9,0,999", "corners: need four"),
        ("city --load in.png -o o.png", "in.png: not a baked city"),
        ("city --load in.png --seed 2 -o o.png", "--seed cannot change it"),
        ("city --footprints in.png -o o.png", "in.png: is not a text file"),
        ("city --mesh gone.obj -o o.png", "gone.obj: no such file"),
        ("city --export city.obj", "should end in .glb"),
        ("city --facades empty -o o.png", "empty: no images"),
        ("city --facades gone -o o.png", "gone: no such folder"),
        ("city --facades bad -o o.png", "broken.jpg: not an image"),
        ("city --facades . -o in.png", "in.png: is also an input"),
        ("city --buildings 0 -o o.png", "buildings: 0 is outside"),
        ("city --hour 25 -o o.png", "hour: 25"),
        ("city --quality best -o o.png", "--quality"),
        ("city --path scenic -o o.png", "--path: 'scenic'"),
        ("city --frames 0 -o frames/", "--frames: 0"),
        ("city --frames 4 -o o.png", "--frames: 4"),
        ("bench nothing", "nothing"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(folder, capsys, arguments, cause):
    (folder / "empty").mkdir()
    (folder / "bad").mkdir()
    (folder / "bad" / "broken.jpg").write_text("not a picture")
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    assert run(arguments.split()) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line
    assert {path: path.stat().st_mtime_ns for path in folder.iterdir()} == before


@pytest.mark.skipif(sys.platform != "linux", reason="hides the EGL drivers as libglvnd allows")
def test_missing_opengl_gets_its_cure():
    hidden = {"__EGL_VENDOR_LIBRARY_FILENAMES": "none.json"}
    done = in_new_process(f"-m cutscape {CITY} -o o.png", **hidden)
    [line] = done.stderr.splitlines()
    assert done.returncode == 1
    assert "OpenGL 3.3 is not available" in line
    doctor = in_new_process("-m cutscape doctor", **hidden)
    assert doctor.returncode == 1
    assert "apt-get install libegl1" in doctor.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="other platforms always have a display")
def test_no_display_writes_a_fly_through_even_on_opengl_3_3(folder):
    capped = {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_GLSL_VERSION_OVERRIDE": "330"}
    done = in_new_process(f"-m cutscape {CITY} --frames 3", **capped)
    assert done.returncode == 0, done.stderr
    [film] = folder.glob("*.mp4")
    assert film.name in done.stdout


def test_doctor_reports_opengl(capsys):
    assert run(["doctor"]) == 0
    assert "ok      OpenGL" in capsys.readouterr().out


def test_help_imports_nothing_heavy():
    imported = in_new_process("-X importtime -m cutscape city --help").stderr
    assert "typer" in imported
    assert not any(name in imported for name in ("numba", "numpy", "moderngl"))


def test_every_other_suite_runs_quickly_and_compares_with_itself(folder, capsys, small_benchmarks):
    """The guide to benchmarks runs the city's."""
    others = [suite for suite in Suite if suite != "city"]
    line = "bench --quick --repeats 1 --facades photos -o results"
    assert run([*line.split(), *others]) == 0
    suites = json.loads((folder / "results" / "bench.json").read_text())["suites"]
    assert list(suites) == others
    assert all(figure["value"] >= 0 for suite in suites.values() for figure in suite)
    assert (folder / "results" / "bench.html").read_text("utf-8").count("<img") > 15
    assert run(["bench", "compare", "results", "results"]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == f"{sum(map(len, suites.values()))} same"
