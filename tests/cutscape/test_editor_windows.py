"""The editors in a real window. Positions are those of the panels in a window at the origin."""

import numpy as np

from synthesis import read_image, write_image

CANVAS_X, CANVAS_Y = 290, 10


def change(a, b):
    return np.abs(a - b).mean()


def test_facade_editor_resizes_pins_undoes_and_saves(launch, grid_facade, tmp_path):
    write_image(tmp_path / "in.png", grid_facade)
    app = launch("facade", "in.png", "--edit", "-o", "out.png")

    def canvas():
        return app.screen()[CANVAS_Y : CANVAS_Y + 230, CANVAS_X : CANVAS_X + 240]

    def save():
        return read_image(app.saved("out.png", lambda: app.click(34, 21)))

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
    assert read_image(app.saved("out.png", lambda: app.click(68, 42))).shape == (230, 300, 3)


def test_the_infinite_texture_pans_follows_its_jitter_and_saves(launch, grid_facade, tmp_path):
    from synthesis import parallel

    write_image(tmp_path / "in.png", grid_facade)
    line = "texture in.png --method parallel --edit --size 300x200 -o out.png"
    app = launch(*line.split())

    def shows(picture):
        return lambda: change(app.screen()[10:210, 310:610], picture) < 1

    def window(origin, *jitter):
        settings = parallel.Settings(jitter)
        return parallel.synthesize(grid_facade, (300, 200), settings, origin=origin).image

    app.until(shows(window((0, 0), 1.0)))
    app.drag(700, 400, 600, 450)
    app.click(12, 76)  # the coarsest jitter, to 0
    app.until(shows(wanted := window((100, -50), 0.0)))
    saved = app.saved("out.png", lambda: app.send("key ctrl+s"))
    np.testing.assert_array_equal(read_image(saved), wanted)
    assert app.quit() == 0
