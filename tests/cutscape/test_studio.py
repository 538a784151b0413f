"""The studio in a real window of 800x450, at the screen's origin."""

import json

import numpy as np
import pytest
import trimesh

from cutscape._main import run
from cutscape.editors.shell.layout import Layout
from cutscape.editors.studio.offers import offers_for
from scenes.city import read_city_scene
from scenes.landscape import make_place, read_landscape_scene
from synthesis import InputError, read_image, write_image

SIZE = "--size", "800x450"
VIEW = "472x266"  # what the panels leave
TOOLS = {"Pull": (644, 85), "Spheres": (743, 122), "Label": (545, 159), "Place": (644, 159)}


def change(a, b):
    return np.abs(a - b).mean()


def on_timeline(seconds):
    return round(22 + 44.4 * seconds), 403


def type_in(app, text):
    app.send(f"sleep 0.5 key ctrl+a sleep 0.3 type {text}")
    app.send("sleep 0.5 key Return sleep 0.5")


def has_panels(app):
    """The button that renders is amber."""
    return app.screen()[400, 520, 0] > 240


@pytest.mark.parametrize("points", [(1280, 720), (640, 360), (2560, 1400), (500, 900)])
@pytest.mark.parametrize("film", [(1280, 720), (2048, 858), (1080, 1920)])
def test_panels_neither_overlap_nor_leave_the_window(points, film):
    layout, covered = Layout.of(points, film), np.zeros(points, int)
    for left, top, width, height in vars(layout).values():
        assert min(left, top, points[0] - left - width, points[1] - top - height) >= 0
        covered[left : left + width, top : top + height] += 1
    assert covered.max() == 1
    assert layout.view[2] / layout.view[3] == pytest.approx(film[0] / film[1], rel=0.02)


def test_a_file_is_offered_as_what_it_can_be(v1):
    for name in ("a.osm.pbf", "a.geojson", "a.jpg", "a.hgt", "a.txt"):
        (v1 / name).touch()
    assert offers_for(v1 / "a.osm.pbf")["Build its town"].setup.settings.osm == v1 / "a.osm.pbf"
    assert offers_for(v1 / "a.geojson")["Build its town"].setup.settings.footprints
    assert offers_for(v1 / "a.jpg")["Walk into this photo"].setup.place == "photo"
    assert offers_for(v1 / "a.hgt")["Use it as the land's heights"].setup.heightmap
    assert offers_for(v1 / "city.toml")["Open"].setup == read_city_scene(v1 / "city.toml")
    assert offers_for(v1 / "landscape.toml")["Open"].setup.objects
    for name, cause in {
        "a.txt": "is not a photo",
        "b.jpg": "no such",
        "path.toml": "camera",
    }.items():
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            offers_for(v1 / name)


@pytest.fixture
def block(facade_folder, tmp_path):
    """`scene.toml`: one building, seen from the street."""
    ring = [[-20, 0], [20, 0], [20, 20], [-20, 20], [-20, 0]]
    (tmp_path / "f.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (tmp_path / "pose.toml").write_text("version = 1\nkeys = [{position = [20, -6, 5]}]")
    scene = f'[city]\nfootprints = "f.geojson"\nfacades = "{facade_folder.as_posix()}"\n'
    (tmp_path / "scene.toml").write_text(f'version = 1\n{scene}[view]\npath = "pose.toml"')

    def offscreen():
        line = f"city {tmp_path}/scene.toml --size {VIEW} --quality low -o {tmp_path}/o.png"
        assert run(line.split()) == 0
        return read_image(tmp_path / "o.png")

    return offscreen


def open_block(launch, original):
    app = launch("studio", *SIZE)
    app.until(lambda: app.screen()[50:400, 100:700].max() > 200)
    app.send("key ctrl+o")
    type_in(app, "scene.toml")
    app.until(lambda: has_panels(app))
    app.until(lambda: change(app.screenshot(), original) == 0)
    return app, lambda: read_city_scene(app.saved("scene.toml", lambda: app.send("key ctrl+s")))


def test_a_wall_is_picked_rerolled_undone_edited_and_kept(launch, block, tmp_path):
    app, save = open_block(launch, original := block())
    assert change(app.screen()[48:314, 8:480], original) < 0.1, "the window shows the frame"
    app.click(560, 200)  # time of day
    assert save().view.hour != 15
    app.send("key ctrl+z")
    app.click(200, 180)
    app.click(528, 82)  # reroll
    assert [edit.seed for edit in save().settings.edits] == [1]
    assert change(app.screenshot(), original) > 0.1
    app.send("key ctrl+z")
    app.until(lambda: change(app.screenshot(), original) == 0)

    app.send("key ctrl+shift+z")
    app.click(620, 82)  # open in editor
    app.send("sleep 1")
    app.drag(400, 70, 430, 110)
    app.drag(415, 90, 560, 90)
    app.click(38, 51)  # apply
    assert len(save().settings.edits[0].pins) == 1
    assert change(app.screenshot(), block()) == 0

    app.send("key n sleep 1")
    assert app.quit() == 0
    assert read_city_scene(tmp_path / "scene.unsaved-1.toml").settings.edits[0].seed == 2

    app = launch("studio", "scene.unsaved-1.toml", *SIZE)
    app.until(lambda: has_panels(app))
    saved = app.saved("scene.toml", lambda: app.send("key ctrl+s"))
    assert read_city_scene(saved).settings.edits[0].seed == 2
    app.until(lambda: not list(tmp_path.glob("*unsaved*")))


def test_a_shot_is_keyed_with_its_lens_dragged_and_rendered(launch, block, tmp_path):
    app, save = open_block(launch, block())
    app.click(635, 52)  # the camera's tab
    app.click(540, 311)  # look at
    app.click(200, 180)
    app.send("keydown d sleep 0.2 keyup d sleep 0.5 key k")
    app.click(640, 281)  # roll
    shot = save().shot
    assert shot.times == (0, 3)
    assert shot.poses[0].target == shot.poses[1].target is not None
    assert shot.poses[0].roll == 0 < shot.poses[1].roll

    app.drag(*on_timeline(3), *on_timeline(17))
    app.send("key ctrl+r sleep 1 key Return")
    app.until(lambda: list(tmp_path.glob(".partial-*.mp4")))
    app.send("key Escape sleep 0.5 key Escape sleep 1")
    assert app.process.poll() is None, "it asks before it stops a render"
    app.send("key Escape sleep 0.5 key ctrl+r sleep 1")
    app.until(lambda: app.click(350, 383) or not list(tmp_path.glob(".partial-*.mp4")))  # cancel
    app.send("sleep 1 key Escape sleep 0.5 key ctrl+z sleep 0.5")
    assert not list(tmp_path.glob("*.mp4"))

    app.drag(*on_timeline(3), *on_timeline(0.25))
    assert save().shot.times == (0, 0.25)
    app.saved("shot-1.mp4", lambda: app.send("key ctrl+r sleep 1 key Return"))
    app.send("sleep 1 key Escape sleep 0.5")
    assert app.quit() == 0
    assert run(f"city {tmp_path}/scene.toml --size 800x450 -o {tmp_path}/b.mp4".split()) == 0
    assert (tmp_path / "b.mp4").read_bytes() == (tmp_path / "shot-1.mp4").read_bytes()


def test_another_town_is_laid_out_and_undone(launch, facade_folder):
    app = launch("city", "--facades", facade_folder, "--buildings", "9", *SIZE, "--path", "still")
    app.screenshot()
    app.send("key m")
    app.until(lambda: has_panels(app))
    app.click(684, 82)  # seed +
    app.click(528, 142)  # rebuild

    def saved():
        return read_city_scene(app.saved("city-1.toml", lambda: app.send("key ctrl+s"))).settings

    assert saved().seed == 1
    app.send("key ctrl+z")
    assert saved().seed == 0
    assert app.quit() == 0


def test_escape_ends_a_window_that_is_still_loading(launch, tmp_path, monkeypatch):
    monkeypatch.setenv("CUTSCAPE_CACHE", str(tmp_path / "empty"))
    app = launch("city")
    app.until(lambda: app.screen()[:700, 400:900].max() > 200)
    assert app.quit() == 0
    assert not list((tmp_path / "empty").glob("scenes.city*")), "it did not wait for the town"


def test_from_a_photo_to_a_sculpted_shot_through_a_crash(launch, valley, tmp_path):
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

    start = "landscape", "plain", "--style", "photo.style.toml", *SIZE, "--edit"
    start += "--method", "frames"  # whose frames are all short enough for these timed gestures
    app = launch(*start)
    app.until(lambda: app.screen()[100, 200, 2] > 200 and app.screen()[280, 100:400].std() > 10)
    unsaved = tmp_path / "cutscape-landscape.unsaved-1.toml"

    def kept(condition):
        return app.until(lambda: unsaved.exists() and condition(read_landscape_scene(unsaved)))

    plain = make_place("plain")
    app.click(*TOOLS["Pull"])
    app.drag(268, 202, 268, 137)
    kept(lambda setup: (setup.sculpted.heights - plain.heights).max() > 20)
    app.click(*TOOLS["Label"])
    app.click(268, 166)
    kept(lambda setup: "rock" in setup.sculpted.label_names())
    app.click(*TOOLS["Spheres"])
    app.drag(274, 243, 274, 213)
    kept(lambda setup: len(setup.sculpted.spheres) > 3)
    app.send("key ctrl+z")
    kept(lambda setup: not len(setup.sculpted.spheres))
    app.send("key ctrl+y")
    app.click(*TOOLS["Place"])
    app.click(580, 200)
    type_in(app, "hut.glb")
    app.click(268, 284)
    for events in ("key r", "keydown d sleep 0.9 keyup d", "key r"):
        app.screenshot()  # which waits for a frame
        app.send(events)
    kept(lambda setup: setup.objects and setup.shot and len(set(setup.shot.poses)) > 1)

    app.process.kill()
    app.process.wait()
    app = launch(*start)
    app.until(lambda: app.screen()[100, 200, 2] > 80)
    app.send("sleep 1 key Return")  # restore
    app.until(lambda: not unsaved.exists())
    scene = read_landscape_scene(app.saved("landscape-1.toml", lambda: app.send("key ctrl+s")))
    assert len(scene.objects) == 1
    assert len(scene.sculpted.spheres) > 3
    assert scene.shot.poses[0].position != scene.shot.poses[-1].position
    assert app.quit() == 0
    assert not list(tmp_path.glob("*unsaved*"))


def test_an_anchored_window_shows_an_edit_as_its_saved_scene_does(
    launch, valley, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name, image in zip(("photo.png", "labels.png"), valley, strict=True):
        write_image(name, image)
    line, still = (
        "landscape plain --photo photo.png --labels labels.png --path still",
        f"--size {VIEW} --quality low -o",
    )
    assert run(f"{line} {still} before.png".split()) == 0
    app = launch(*line.split(), *SIZE, "--edit")

    def shows(name):
        return app.until(lambda: change(app.screenshot(), read_image(name)) < 0.05)

    shows("before.png")
    app.click(*TOOLS["Pull"])
    app.drag(268, 202, 268, 137)
    app.until(lambda: (tmp_path / "cutscape-landscape.unsaved-1.toml").exists())
    app.screenshot()
    app.saved("landscape-1.toml", lambda: app.send("key ctrl+s"))
    assert run(f"landscape landscape-1.toml {still} after.png".split()) == 0
    assert change(read_image("after.png").astype(int), read_image("before.png")) > 0.5
    shows("after.png")
    assert app.quit() == 0
