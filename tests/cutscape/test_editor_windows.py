"""The editors in a real window. Positions are those of the panels in a window at the origin."""

import json

import numpy as np

from cutscape._main import run
from scenes import read_camera_path
from scenes.city import read_city_scene
from scenes.landscape import read_landscape_scene
from synthesis import read_image, write_image

CANVAS_X, CANVAS_Y = 286, 8


def change(a, b):
    return np.abs(a - b).mean()


def test_facade_editor_resizes_pins_undoes_and_saves(launch, grid_facade, tmp_path):
    write_image(tmp_path / "in.png", grid_facade)
    app = launch("facade", "in.png", "--edit", "-o", "out.png")

    def canvas():
        return app.screen()[CANVAS_Y : CANVAS_Y + 230, CANVAS_X : CANVAS_X + 240]

    def save():
        return read_image(app.saved("out.png", lambda: app.click(24, 17)))

    app.until(lambda: change(canvas(), grid_facade) < 1)
    app.drag(CANVAS_X + 243, CANVAS_Y + 100, CANVAS_X + 443, CANVAS_Y + 100)
    app.drag(CANVAS_X + 100, CANVAS_Y + 233, CANVAS_X + 100, CANVAS_Y + 313)
    resized = save()
    assert resized.shape == (310, 440, 3)

    app.drag(CANVAS_X + 5, CANVAS_Y + 270, CANVAS_X + 35, CANVAS_Y + 305)
    app.drag(CANVAS_X + 20, CANVAS_Y + 290, CANVAS_X + 237, CANVAS_Y + 293)
    pinned = save()
    np.testing.assert_array_equal(pinned[270:305, 222:252], grid_facade[190:225, 5:35])

    app.send("key v")
    assert (save() != pinned).any()
    app.send("key ctrl+z key ctrl+z key ctrl+z")
    np.testing.assert_array_equal(save(), resized)

    plain = canvas()
    app.send("key c")
    app.until(lambda: change(canvas(), plain) > 0.1)
    assert app.quit() == 0


def test_on_a_hidpi_screen_panels_and_the_mouse_are_scaled(launch, grid_facade, tmp_path):
    write_image(tmp_path / "in.png", grid_facade)
    app = launch("facade", "in.png", "--edit", "-o", "out.png", dpi=192)
    left, top = 2 * CANVAS_X, 2 * CANVAS_Y
    app.until(lambda: change(app.screen()[top::2, left::2][:230, :240], grid_facade) < 6)
    app.drag(left + 486, top + 200, left + 606, top + 200)
    assert read_image(app.saved("out.png", lambda: app.click(48, 34))).shape == (230, 300, 3)


def test_city_wall_is_picked_rerolled_edited_and_saved(launch, facade_folder, tmp_path):
    ring = [[-20, 0], [20, 0], [20, 20], [-20, 20], [-20, 0]]
    (tmp_path / "f.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (tmp_path / "pose.toml").write_text("version = 1\nkeys = [{position = [20, -6, 5]}]")
    scene = f'[city]\nfootprints = "f.geojson"\nfacades = "{facade_folder.as_posix()}"\n'
    (tmp_path / "scene.toml").write_text(f'version = 1\n{scene}[view]\npath = "pose.toml"')

    def offscreen():
        assert (
            run(
                [
                    "city",
                    str(tmp_path / "scene.toml"),
                    "--size",
                    "800x600",
                    "--quality",
                    "low",
                    "-o",
                    str(tmp_path / "o.png"),
                ]
            )
            == 0
        )
        return read_image(tmp_path / "o.png")

    def save():
        return read_city_scene(app.saved("scene.toml", lambda: app.click(540, 185)))

    original = offscreen()
    app = launch("city", "scene.toml", "--size", "800x600")
    app.until(lambda: change(app.screenshot(), original) == 0)
    app.click(300, 300)
    app.until(lambda: app.screen()[225:235, 600:780, 0].mean() < 70)  # the wall's panel
    app.click(524, 256)
    [edit] = save().settings.edits
    assert edit.seed == 1
    assert change(app.screenshot(), original) > 0.1

    app.click(600, 256)
    app.send("sleep 1")
    app.drag(400, 70, 430, 110)
    app.drag(415, 90, 560, 90)
    app.click(46, 56)
    app.send("sleep 1")
    app.click(650, 115)  # time of day
    setup = save()
    assert len(setup.settings.edits[0].pins) == 1
    assert setup.view.hour != 15
    assert change(app.screenshot(), offscreen()) == 0

    app.send("key n sleep 1")
    assert app.quit() == 0
    assert read_city_scene(tmp_path / "cutscape-unsaved-1.toml").settings.edits[0].seed == 2


def test_city_panels_rebuild_the_town_and_change_quality(launch, facade_folder):
    app = launch(
        "city",
        "--facades",
        facade_folder,
        "--buildings",
        "9",
        "--size",
        "800x600",
        "--path",
        "still",
    )
    app.screenshot()
    app.send("key m")
    app.until(lambda: app.screen()[15:25, 600:780, 0].mean() < 70)
    app.click(684, 46)  # seed +
    app.click(684, 69)  # buildings +
    app.click(526, 92)
    app.click(600, 138)
    app.click(530, 178)

    def saved():
        setup = read_city_scene(app.saved("cutscape-scene-1.toml", lambda: app.send("key ctrl+s")))
        return setup.settings.seed, setup.settings.buildings, setup.quality

    app.until(lambda: saved() == (1, 109, "medium"))
    assert app.quit() == 0


def test_a_landscape_path_is_recorded_edited_saved_and_replayed(launch, valley, tmp_path):
    for name, image in zip(("photo.png", "labels.png"), valley, strict=True):
        write_image(tmp_path / name, image)
    app = launch(
        "landscape",
        "--photo",
        "photo.png",
        "--labels",
        "labels.png",
        "--size",
        "640x400",
        "--path",
        "still",
        "--view",
        "proxy",
        "--method",
        "frames",
    )
    start = app.screenshot()
    app.send("key r")
    app.screenshot()
    app.send("keydown w sleep 1.5 keyup w sleep 0.5 key r sleep 0.5")
    app.drag(400, 100, 500, 100)
    app.send("key k")
    end = app.screenshot()
    recorded = read_landscape_scene(
        app.saved("landscape-1.toml", lambda: app.send("key ctrl+s"))
    ).shot
    assert len(recorded.poses) >= 4
    assert np.linalg.norm(np.subtract(recorded.poses[-1].position, recorded.poses[0].position)) > 1
    assert recorded.poses[-1].yaw - recorded.poses[0].yaw > 10

    app.send("key m sleep 1.5")
    app.click(116, 304)  # go to the first key
    app.until(lambda: change(app.screenshot(), start) < 0.01)
    app.click(222, 304)  # delete it
    edited = read_camera_path(app.saved("cutscape-path-1.toml", lambda: app.click(203, 212)))
    assert edited.poses == recorded.poses[1:]
    app.send("key l")
    app.until(lambda: change(app.screenshot(), end) < 0.5 * change(start, end))
    assert app.quit() == 0
