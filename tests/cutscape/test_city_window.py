import os
import shutil
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from PIL import Image, ImageFilter

from cutscape._main import run
from cutscape.bench.window import watch_window
from synthesis import read_image


def change(a, b):
    return np.abs(a - b).mean()


def test_keys_mouse_resize_and_overlay(launch, facade_folder, tmp_path, monkeypatch):
    city = ["city", "--facades", str(facade_folder), "--buildings", "60", "--size", "480x320"]
    (tmp_path / "pose.toml").write_text(
        "version = 1\nkeys = [{position = [0, -10, 12], yaw = 110}]"
    )
    city += ["--path", str(tmp_path / "pose.toml")]
    city += ["--seed", "71"]  # no other test's, so that the window has to make its facades
    with suppress(OSError):  # the other worker's scratch files come and go
        shutil.copytree(os.environ["CUTSCAPE_CACHE"], tmp_path / "cache", copy_function=os.link)
    assert run([*city, "--quality", "low", "-o", str(tmp_path / "offscreen.png")]) == 0
    offscreen = read_image(tmp_path / "offscreen.png")

    monkeypatch.setenv("CUTSCAPE_CACHE", str(tmp_path / "cache"))
    app = launch(*city)
    app.until(lambda: change(app.screenshot(), offscreen) == 0)  # the facades have streamed in
    assert change(app.screen()[200:320, :480], offscreen[200:]) < 1, "the window shows the frame"
    assert change(app.screen()[12:80, 12:200], offscreen[12:80, 12:200]) > 10, "under an overlay"

    app.send("key h")
    app.until(lambda: change(app.screen()[200:300, 12:200], offscreen[200:300, 12:200]) > 10)
    app.send("key h o")
    app.until(lambda: change(app.screen()[12:80, 12:200], offscreen[12:80, 12:200]) < 1)

    for key, undo in (("2", "1"), ("3", "1"), ("c", "c"), ("bracketright", "bracketleft")):
        app.send(f"key {key}")
        assert change(app.screenshot(), offscreen) > 0.2, key
        app.send(f"key {undo}")
        assert change(app.screenshot(), offscreen) == 0, undo

    last = offscreen
    for events in (
        "keydown w sleep 0.4 keyup w",
        "keydown a sleep 0.4 keyup a",
        "mousedown 1 mousemove_relative 80 0 mouseup 1",
        "key Tab" + " sleep 0.5 mousemove_relative 30 30" * 2 + " sleep 0.5 key Tab",
    ):
        app.send(events)
        last, before = app.screenshot(), last
        assert change(last, before) > 2, events

    app.send(f"windowsize {app.window} 700 400")
    app.until(lambda: app.screenshot().shape == (400, 700, 3))
    frame = app.screenshot()
    app.until(lambda: change(app.screen()[100:400, :700], frame[100:]) < 1)
    assert app.quit() == 0


def test_the_tour_runs_until_stopped(launch, facade_folder):
    app = launch("city", "--facades", facade_folder, "--buildings", "60", "--size", "480x320")
    first = app.screenshot()
    app.until(lambda: change(app.screenshot(), first) > 5)
    app.send("key t")
    app.until(lambda: change(app.screenshot(), app.screenshot()) == 0)
    assert app.quit() == 0


def test_a_moving_view_gives_up_resolution_and_a_resting_one_has_it_all(launch, facade_folder):
    city = "city", "--facades", facade_folder, "--buildings", "60", "--size", "480x320"
    app = launch(*city, "--path", "street", "--fps", "1000")
    assert app.screenshot().shape == (320, 480, 3)
    app.send("key o")

    def fine_detail():  # what a third of the resolution cannot hold, below any notice
        grey = Image.fromarray(app.screen()[80:320, :480, 1].astype(np.uint8))
        return change(np.asarray(grey, int), np.asarray(grey.filter(ImageFilter.BoxBlur(1))))

    moving = app.until(lambda: (found := fine_detail()) < 1.5 and found)
    app.send("key t")
    app.until(lambda: fine_detail() > 2 * moving)
    frame = app.screenshot()
    app.until(lambda: change(app.screen()[80:320, :480], frame[80:]) < 1)
    assert app.quit() == 0


WAITING_FOR_THE_SCREEN = """
import time
from engine import CameraPath, Pose, Viewer

class Empty:
    samples, sizes = 0, []
    update, actions, status = (lambda _: None), (lambda _: {}), (lambda _: [])

    def draw(self, target, pose):
        self.sizes.append(target.size)
        if len(self.sizes) == 150:
            viewer.close()

with Viewer("Cutscape", (64, 48), print, 30) as viewer:
    viewer._window.flip = lambda: time.sleep(0.036 * (len(Empty.sizes) < 50))
    viewer.run(Empty(), CameraPath([0, 99], [Pose((0, 0, 0)), Pose((99, 0, 0))]))
print(min(Empty.sizes)[0])
"""


def test_the_wait_for_a_gpus_screen_is_not_work(display):
    widths = {}
    for kind in ("hardware", "software"):
        variables = os.environ | {"DISPLAY": display, "CUTSCAPE_GPU": kind}
        command = [sys.executable, "-c", WAITING_FOR_THE_SCREEN]
        widths[kind] = int(subprocess.check_output(command, env=variables))
    assert widths["hardware"] == 64 > widths["software"]


def test_the_benchmark_sees_a_windows_frames_and_its_faults(display, facade_folder):
    words = ["city", "--facades", str(facade_folder), "--buildings", "60", "--size", "480x320"]
    frames = watch_window([*words, "--fps", "0"], {"DISPLAY": display}, 0.5)
    assert {frame.rows for frame in frames} == {320}
    assert frames[-1].seconds >= frames[0].seconds + 0.5 > 0.5
    with pytest.raises(OSError, match="--buildings"):
        watch_window(["city", "--buildings", "x"], {"DISPLAY": display}, 0)
