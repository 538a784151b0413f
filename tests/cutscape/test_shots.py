"""Exports of a landscape: passes, resuming, interruption, and the final still."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from cutscape._main import run
from cutscape.bench.stability import psnr
from cutscape.output import frames, shot_export
from synthesis import detail_map, read_image, write_image

SHOT = "landscape scene.toml --size 320x180"
SCENE = """version = 1
[landscape]
place = "plain"
method = "frames"
style = "photo.png"
labels = "labels.png"
[[shot.keys]]
position = [0, 0, 30]
[[shot.keys]]
time = 60
position = [9, 0, 30]
yaw = 8
focal_length = 35
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, valley):
    monkeypatch.chdir(tmp_path)
    write_image("photo.png", valley[0])
    write_image("labels.png", valley[1])
    Path("scene.toml").write_text(SCENE)
    return tmp_path


def export(more):
    assert run(f"{SHOT} --frames 5 --report r.json {more}".split()) == 0
    return json.loads(Path("r.json").read_text())


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def test_a_folder_resumes_to_the_same_bytes(monkeypatch):
    export("-o whole/ --passes depth,labels")
    depth, labels = (
        np.asarray(Image.open("whole/depth/00000.tif")),
        read_image("whole/labels/00000.png"),
    )
    assert depth[5, 5] == 1e6
    assert depth[-1, 160] == pytest.approx(26 / np.tan(np.radians(25)), rel=0.1)
    assert labels[[5, -1], 160].tolist() == [[0, 160, 255], [120, 220, 60]]

    def fail_on_the_fourth(path, *rest):
        if path.stem == "00003":
            raise OSError("the disk is full")
        write_image(path, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(shot_export, "_CHECKPOINT_SECONDS", 0)
        patch.setattr(frames, "write_image", fail_on_the_fourth)
        assert run(f"{SHOT} --frames 5 -o cut/ --passes depth,labels".split()) == 1
    assert Path("cut/.resume.npz").exists()
    kept = Path("cut/00002.png").stat().st_ino
    assert export("-o cut/ --passes depth,labels")["kept"] == 3
    assert Path("cut/00002.png").stat().st_ino == kept
    assert contents("cut") == contents("whole")

    # With no checkpoint it replays, and a damaged frame is made again.
    Path("cut/00002.png").write_bytes(Path("cut/00002.png").read_bytes()[:900])
    assert export("-o cut/ --passes depth,labels")["kept"] == 2
    assert contents("cut") == contents("whole")
    assert export("-o cut/ --seed 5")["kept"] == 0, "frames of another job are not kept"


def test_a_terminated_video_leaves_no_file(folder):
    Path("out.mp4").write_text("the earlier one")
    before = set(folder.iterdir())
    with subprocess.Popen(
        [sys.executable, "-m", "cutscape", *SHOT.split(), "-o", "out.mp4"]
    ) as app:
        while set(folder.iterdir()) == before and app.poll() is None:
            time.sleep(0.05)
        app.send_signal(signal.SIGTERM)
    assert app.returncode == 1
    assert set(folder.iterdir()) == before
    assert Path("out.mp4").read_text() == "the earlier one"


def test_a_final_still_keeps_the_composition(monkeypatch):
    monkeypatch.setattr("cutscape.jobs.landscape._PREVIEW_PIXELS", 320 * 180)
    assert run(f"{SHOT} --quality low -o preview.png".split()) == 0
    line = "landscape scene.toml --size 640x360 --quality low --final -o still.png"
    assert run(line.split()) == 0
    still, preview = Image.open("still.png"), Image.open("preview.png")
    assert psnr(np.asarray(still.reduce(2)), np.asarray(preview)) > 32
    soft = np.asarray(preview.resize(still.size, Image.Resampling.BICUBIC))
    assert detail_map(np.asarray(still)).mean() > detail_map(soft).mean()
    # No filter makes that detail out of the preview.
    taps = sliding_window_view(np.asarray(preview, float)[..., 1], (5, 5)).reshape(-1, 25)
    wanted = np.asarray(still, float)[4:-4:2, 4:-4:2, 1].ravel()
    assert (taps @ np.linalg.lstsq(taps, wanted)[0] - wanted).std() > 1


def test_scribbles_make_a_style_that_renders(valley):
    scribbles = np.dstack([valley[1], np.zeros((240, 320), np.uint8)])
    for row in (20, 110, 160, 220):
        scribbles[row : row + 5, 30:290, 3] = 255
    write_image("s.png", scribbles)
    assert run(["label", "photo.png", "--scribbles", "s.png", "-o", "own.png"]) == 0
    assert (read_image("own.png") == valley[1]).all(axis=2).mean() > 0.98
    assert run(f"{SHOT} --style own.style.toml -o o.png".split()) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-o o.png --passes albedo", "--passes: 'albedo' is not one of depth, labels"),
        ("-o o.png --passes depth --compare desert", "--passes: needs -o, and no --compare"),
        ("-o o.mp4 --final", "--final: makes one picture"),
        ("-o o.png --final --size 8000x4000", "more pixels than a final still's"),
        ("-o o.png --relief 9", "relief: goes with a heightmap"),
        ("-o o.png --heightmap gone.png", "gone.png: no such file"),
        ("-o o.png --heightmap photo.png --width 0", "width: 0.0 is outside"),
        ("-o o.png --mesh photo.png", "photo.png: unknown model type"),
        ("-o o.png --style absent.png", "is not a file, nor one of"),
        ("-o o.png --hour 25", "--hour: 25.0 is outside"),
        ("-o labels.png", "labels.png: is also an input"),
    ],
)
def test_bad_input(capsys, arguments, cause):
    assert run(f"{SHOT} {arguments}".split()) == 2
    assert cause in capsys.readouterr().err
