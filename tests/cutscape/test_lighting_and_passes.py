"""The options that both scenes share, through the command line."""

import datetime
from pathlib import Path

import numpy as np
import pytest
import tifffile

from cutscape._main import run
from scenes import Lighting
from scenes.city import City, CitySetup, CityView, read_city_scene, write_city_scene
from scenes.landscape import LandscapeSetup, read_landscape_scene, write_landscape_scene
from synthesis import InputError, read_image, write_image

TRUCK = """version = 1
[[keys]]
position = [0, -60, 30]
pitch = -20
[[keys]]
time = 1
position = [1, -60, 30]
pitch = -20
"""


@pytest.fixture(params=["city", "landscape"])
def command(request, tmp_path, monkeypatch, valley, facade_folder):
    monkeypatch.chdir(tmp_path)
    write_image("photo.png", valley[0])
    write_image("labels.png", valley[1])
    Path("truck.toml").write_text(TRUCK)
    own = {
        "city": f"city --buildings 40 --facades {facade_folder} --without traffic,people,wind",
        "landscape": "landscape plain --photo photo.png --labels labels.png",
    }[request.param]
    return lambda more: run(f"{own} --size 320x180 --path truck.toml {more}".split())


def test_the_passes_agree_with_each_other_and_with_the_move(command):
    assert command("--frames 2 -o shot/ --passes depth,labels,normals,motion") == 0
    depth, normals, motion = (
        tifffile.imread(f"shot/{name}/00001.tif") for name in ("depth", "normals", "motion")
    )
    sky = (read_image("shot/labels/00001.png") == (0, 160, 255)).all(axis=2)
    assert 0.01 < sky.mean() < 0.3
    np.testing.assert_array_equal(sky, depth == 1e6)
    np.testing.assert_allclose(np.linalg.norm(normals, axis=2), ~sky, atol=0.01)
    focal = 90 / np.tan(np.radians(25))
    np.testing.assert_allclose(motion[..., 0], -focal / depth, atol=0.05)
    assert np.abs(motion[..., 1:]).max() < 0.05


def test_sun_haze_and_exposure_show(command):
    def still(options):
        assert command(f"-o still.png --quality low {options}") == 0
        return read_image("still.png").astype(float)

    noon = still("--sun 180,60")
    assert still("--sun 180,-20").mean() < 0.4 * noon.mean()
    assert still("--date 2025-12-21 --hour 17.5").mean() < 0.4 * noon.mean()
    assert still("--sun 180,60 --exposure 1").mean() > 1.15 * noon.mean()
    assert (
        still("--sun 180,60 --haze 0.06").std(axis=(0, 1)).mean()
        < 0.5 * noon.std(axis=(0, 1)).mean()
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--sun 10", "--sun: '10' is not AZIMUTH,ELEVATION"),
        ("--sun 10,nan", "--sun: '10,nan' is not"),
        ("--sun 10,95", "--sun: the elevation 95 is outside"),
        ("--sun 10,20 --hour 9", "--sun and --hour"),
        ("--date 21.12.2025", "--date: '21.12.2025' is not a day"),
        ("--haze 0", "--haze: 0 is outside"),
        ("--exposure inf", "--exposure: inf is outside"),
    ],
)
def test_bad_lighting(command, capsys, options, cause):
    assert command(f"-o still.png {options}") == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    "lighting",
    [Lighting((250, 20), haze=12), Lighting(date=datetime.date(2025, 1, 2), exposure=-1)],
)
def test_scene_files_keep_the_lighting(tmp_path, lighting):
    write_city_scene(tmp_path / "c.toml", CitySetup(view=CityView(lighting=lighting)))
    write_landscape_scene(tmp_path / "l.toml", LandscapeSetup(lighting=lighting))
    assert read_city_scene(tmp_path / "c.toml").view.lighting == lighting
    assert read_landscape_scene(tmp_path / "l.toml").lighting == lighting
    (tmp_path / "l.toml").write_text("version = 1\n[lighting]\ndate = 20250102")
    with pytest.raises(InputError, match=r"l\.toml: lighting\.date: .*YYYY-MM-DD"):
        read_landscape_scene(tmp_path / "l.toml")


def test_a_baked_city_keeps_the_lighting(tmp_path, facade_folder):
    line = f"city --buildings 2 --facades {facade_folder} --sun 250,20 --save {tmp_path}/t.city"
    assert run(line.split()) == 0
    assert City.load(tmp_path / "t.city").view.lighting == Lighting((250, 20))
