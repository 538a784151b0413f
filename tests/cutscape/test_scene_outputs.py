"""The scene commands never write over what they read, nor mix or lose what was there."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cutscape._main import run
from cutscape.output.frames import FrameOutput
from scenes import read_camera_path
from scenes.city import City
from synthesis import InputError


@pytest.fixture(autouse=True)
def _in_v1(v1, monkeypatch):
    monkeypatch.chdir(v1)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("city city.toml --save path.toml", "path.toml: is also an input"),
        ("city city.toml --export box.glb", "box.glb: is also an input"),
        ("city city.toml --report facades/grid.toml", "grid.toml: is also an input"),
        ("city city.toml -o facades/", "facades: is also an input"),
        ("city --mesh m.obj -o green.png", "green.png: is also an input"),
        ("city --material roads=shot/00001.png -o shot", "has the name of a frame"),
        ("city -o out/ --save out", "out: is also another output"),
        ("landscape landscape.toml -o valley.dusk.png", "valley.dusk.png: is also an input"),
        ("landscape --style valley.style.toml -o valley.png", "valley.png: is also an input"),
        ("landscape --heightmap shot/depth/00001.tif -o shot --passes depth", "name of a frame"),
        ("landscape --style valley.style.toml -o valley.jpg --passes labels", "labels.png: is"),
        ("city --export a.glb --texture-budget inf", "texture budget: inf"),
        ("city --export a.glb --region 9,0,-9,9", "west, south, east, north"),
    ],
)
def test_refused_before_anything_is_written(capsys, command, cause):
    Path("m.obj").write_text("mtllib m.mtl\n")
    Path("m.mtl").write_text("newmtl a\nmap_Kd green.png\n")
    before = contents()
    assert run(command.split()) == 2
    assert cause in capsys.readouterr().err
    assert contents() == before


def test_an_earlier_runs_frames_get_a_notice_and_stay(caplog):
    before = contents()
    assert (
        run(["city", "--load", "town.city", "--size", "32x18", "--frames", "1", "-o", "shot"]) == 0
    )
    assert "shot: replacing 1 frames" in caplog.text
    assert "shot: frames 00001 to 00001 are of an earlier run" in caplog.text
    assert "depth: frames 00000 to 00001 are of an earlier run" in caplog.text
    assert [path for path, data in contents().items() if data != before[path]] == [
        Path("shot/00000.png")
    ]


@pytest.mark.parametrize(
    ("name", "ending"),
    [("a.gif", ".bmp, .exr, .mp4, or a FOLDER/"), ("city.toml/a.png", "city.toml is not a folder")],
)
def test_only_an_unknown_type_of_output_lists_the_types(name, ending):
    with pytest.raises(InputError) as refusal:
        FrameOutput(name)
    assert str(refusal.value).endswith(ending)


def test_a_baked_city_keeps_its_path():
    assert run(["city", "--load", "town.city", "--path", "path.toml", "--save", "a.city"]) == 0
    assert City.load("a.city").path.poses == read_camera_path("path.toml").poses
    shutil.move("path.toml", "moved.toml")
    for options in ("a.city -o a.png", "town.city --path moved.toml -o b.png"):
        assert run(f"city --size 32x18 --load {options}".split()) == 0
    assert Path("a.png").read_bytes() == Path("b.png").read_bytes()


@pytest.mark.skipif(sys.platform == "win32", reason="needs RLIMIT_FSIZE")
def test_a_full_disk_leaves_the_older_files_whole():
    with FrameOutput("old.mp4").open((64, 64)) as write:
        write(0, np.zeros((64, 64, 3), np.uint8))
    before = contents()
    script = """
import resource, sys
import cutscape.jobs.city
from cutscape._main import run
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
print([run(f"city --load {more} --size 160x90".split()) for more in sys.argv[1:]])
"""
    shutil.copy("town.city", "../in.city")
    outputs = [
        "--save town.city",
        "--export town.glb",
        "-o shot/ --frames 2",
        "-o old.mp4 --frames 2",
    ]
    done = subprocess.run(
        [sys.executable, "-B", "-c", script, *(f"../in.city {output}" for output in outputs)],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout == "[1, 1, 1, 1]\n"
    assert done.stderr.count("cannot be written") == 4
    assert contents() == before
