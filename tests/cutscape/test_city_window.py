import numpy as np
from PIL import Image

from cutscape._main import run
from synthesis import read_image


def change(a, b):
    return np.abs(a - b).mean()


def test_keys_mouse_resize_and_overlay(launch, facade_folder, tmp_path, monkeypatch):
    city = ["city", "--facades", str(facade_folder), "--buildings", "60", "--size", "480x320"]
    (tmp_path / "pose.toml").write_text(
        "version = 1\nkeys = [{position = [0, -10, 12], yaw = 110}]"
    )
    city += ["--path", str(tmp_path / "pose.toml")]
    assert run([*city, "--quality", "low", "-o", str(tmp_path / "offscreen.png")]) == 0
    offscreen = read_image(tmp_path / "offscreen.png")

    monkeypatch.setenv("CUTSCAPE_CACHE", str(tmp_path / "empty cache"))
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


def test_an_unreachable_frame_rate_lowers_the_resolution_to_its_floor(launch, facade_folder):
    city = "city", "--facades", facade_folder, "--buildings", "60", "--size", "480x320"
    app = launch(*city, "--path", "still", "--fps", "1000")
    app.until(lambda: app.screenshot().shape == (96, 144, 3))
    app.send("key o")

    def fills_the_window():
        enlarged = Image.fromarray(app.screenshot().astype(np.uint8)).resize(
            (480, 320), Image.BILINEAR
        )
        return change(app.screen()[60:320, :480], np.asarray(enlarged)[60:]) < 1  # below notices

    app.until(fills_the_window)
    assert app.quit() == 0
