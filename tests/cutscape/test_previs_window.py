"""A new user's way from a photo to a shot, in a real window."""

import numpy as np
import trimesh

from cutscape._main import run
from scenes.landscape import make_place, read_landscape_scene
from synthesis import read_image, write_image

# In a window of 800x450: the panel's widgets, in points.
TABS = {"Tools": (530, 70), "Land": (574, 70), "Looks": (618, 70), "Export": (670, 70)}
TOOLS = {"Pull": (606, 93), "Spheres": (694, 116), "Label": (518, 139), "Place": (606, 139)}


def enter(app, x, y, text):
    app.click(x, y)
    app.send(f"key ctrl+a sleep 0.3 type {text}")
    app.send("sleep 0.5 key Return sleep 0.3")


def test_from_a_photo_to_an_exported_shot(launch, valley, tmp_path, monkeypatch):
    write_image(tmp_path / "photo.png", valley[0])
    trimesh.creation.box().export(tmp_path / "hut.glb")

    app = launch("label", "photo.png")
    app.until(lambda: app.screen()[100, 600, 2] > 150)
    for key, y in (("1", 60), ("2", 335), ("4", 480), ("5", 660)):
        app.send(f"key {key}")
        app.drag(300, y, 1100, y)
    app.saved("photo.style.toml", lambda: app.send("key ctrl+s"))
    assert app.quit() == 0
    assert (read_image(tmp_path / "photo.labels.png") == valley[1]).all(axis=2).mean() > 0.97

    start = "landscape", "plain", "--style", "photo.style.toml", "--size", "800x450", "--edit"
    start += "--method", "frames"  # whose frames are all short enough for these timed gestures
    app = launch(*start)
    app.until(lambda: app.screen()[190, 300, 2] > 200 and app.screen()[300, 450, :].std() > 10)
    unsaved = tmp_path / "cutscape-landscape.unsaved-1.toml"

    def kept(condition):
        return app.until(lambda: unsaved.exists() and condition(read_landscape_scene(unsaved)))

    plain = make_place("plain")
    app.click(*TOOLS["Pull"])
    app.drag(440, 260, 440, 150)
    kept(lambda setup: (setup.sculpted.heights - plain.heights).max() > 20)
    app.click(*TOOLS["Label"])
    app.click(440, 200)
    kept(lambda setup: "rock" in setup.sculpted.label_names())
    app.click(*TOOLS["Spheres"])
    app.drag(450, 330, 450, 280)
    kept(lambda setup: len(setup.sculpted.spheres) > 3)
    app.send("key ctrl+z")
    kept(lambda setup: not len(setup.sculpted.spheres))
    app.send("key ctrl+y")
    app.click(*TOOLS["Place"])
    enter(app, 580, 166, "hut.glb")
    app.click(440, 400)
    app.send("key k sleep 0.3 keydown d sleep 0.4 keyup d sleep 0.3 key k")
    kept(lambda setup: setup.objects and setup.shot and len(setup.shot.poses) == 2)

    app.process.kill()
    app.process.wait()
    app = launch(*start)
    app.until(lambda: app.screen()[190, 100, 2] > 200)
    app.click(285, 186)  # restore
    app.until(lambda: not unsaved.exists())
    app.send("mousemove 58 372 sleep 0.5 click --repeat 2 --delay 150 1")  # the second key's time
    app.send("sleep 0.5 type 0.2")
    app.send("sleep 0.5 key Return sleep 0.5")
    scene = read_landscape_scene(app.saved("landscape-1.toml", lambda: app.send("key ctrl+s")))
    assert len(scene.objects) == 1
    assert len(scene.sculpted.spheres) > 3
    assert app.quit() == 0
    assert not list(tmp_path.glob("*unsaved*"))

    app = launch("landscape", "landscape-1.toml", "--size", "800x450", "--edit")
    app.until(lambda: app.screen()[190, 100, 2] > 200)
    app.click(*TABS["Export"])
    enter(app, 580, 116, "frames/")
    app.saved("frames/00005.png", lambda: app.click(532, 93))
    assert app.quit() == 0

    monkeypatch.chdir(tmp_path)
    assert run(["landscape", "landscape-1.toml", "--size", "800x450", "-o", "again/"]) == 0
    first, last = (read_image(f"frames/0000{n}.png") for n in (0, 5))
    np.testing.assert_array_equal(read_image("again/00005.png"), last)
    assert np.abs(first.astype(int) - last).mean() > 1


def test_an_anchored_window_shows_an_edit_as_its_saved_scene_does(
    launch, valley, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name, image in zip(("photo.png", "labels.png"), valley, strict=True):
        write_image(name, image)
    line = "landscape plain --photo photo.png --labels labels.png --size 800x450 --path still"
    assert run(f"{line} -o before.png".split()) == 0
    app = launch(*line.split(), "--edit")

    def shows(name):
        return app.until(
            lambda: np.abs(app.screenshot() - read_image(name).astype(int)).mean() < 0.05
        )

    shows("before.png")
    app.click(*TOOLS["Pull"])
    app.drag(440, 260, 440, 150)
    app.until(lambda: (tmp_path / "cutscape-landscape.unsaved-1.toml").exists())
    app.screenshot()
    app.saved("landscape-1.toml", lambda: app.send("key ctrl+s"))
    assert run(["landscape", "landscape-1.toml", "--size", "800x450", "-o", "after.png"]) == 0
    assert np.abs(read_image("after.png").astype(int) - read_image("before.png")).mean() > 0.5
    shows("after.png")
    assert app.quit() == 0
