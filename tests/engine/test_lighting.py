"""Light, shadow and haze against their analytic answers."""

import datetime

import numpy as np
import pytest
from plain_world import PlainScene, at, ball, box, even_sky

from engine import Pose
from engine.scene.lights import Haze
from engine.scene.sky import solar_direction
from engine.scene.world import Film

FRONT = Pose((0, -4, 0), field_of_view=35)
MATTE = {"roughness": 1.0}


@pytest.mark.parametrize("quality", ["low", "high"])
@pytest.mark.parametrize(("metallic", "roughness"), [(0, 1), (0, 0.1), (1, 1), (1, 0.5), (1, 0)])
def test_a_white_ball_vanishes_in_a_white_furnace(gpu, quality, metallic, roughness):
    scene = PlainScene(
        gpu, [at(ball(metallic=metallic, roughness=roughness))], even_sky(0.4), quality
    )
    assert (scene.passes(FRONT).labels > 0).mean() > 0.3
    np.testing.assert_allclose(scene.radiance(FRONT), 0.4, rtol=0.03)


@pytest.mark.parametrize(("metallic", "roughness"), [(0, 1), (1, 1), (1, 0.6)])
def test_a_white_ball_returns_all_the_sunlight(gpu, metallic, roughness):
    """The mean over every place of the sun is a furnace a quarter as bright."""
    shape = ball(metallic=metallic, roughness=roughness)
    scene, total = PlainScene(gpu, [at(shape)], even_sky(0), size=(8, 8)), []
    for step in range(64):  # a Fibonacci lattice over the half that faces the camera
        forward = (step + 0.5) / 64
        east, up = np.sqrt(1 - forward**2) * np.array(
            [np.cos(2.39996 * step), np.sin(2.39996 * step)]
        )
        place = np.degrees(np.arctan2(east, -forward)), np.degrees(np.arcsin(up))
        scene.sky = even_sky(0, 0.3, *place)
        total.append(scene.radiance(Pose((0, -4, 0), field_of_view=1)).mean())
    assert np.mean(total) / 2 == pytest.approx(0.3 / 4, rel=0.06)


@pytest.mark.parametrize("quality", ["low", "medium", "high"])
@pytest.mark.parametrize(("azimuth", "elevation"), [(180, 45), (250, 25), (80, 65)])
def test_a_poles_shadow_has_its_length_and_direction(gpu, quality, azimuth, elevation):
    things = [
        at(box((80, 80, 1), **MATTE), (0, 0, -0.5)),
        at(box((0.6, 0.6, 6), **MATTE), (0, 0, 3)),
    ]
    scene = PlainScene(gpu, things, even_sky(0.05, 0.8, azimuth, elevation), quality, (256, 256))
    pose = Pose((0, 0, 20), 0, -90, 75)
    light, metres = scene.radiance(pose)[..., 1], 2 * 20 * np.tan(np.radians(37.5)) / 256
    rows, columns = np.nonzero((light < light[2, 2] / 2) & (scene.passes(pose).depth > 19.9))
    away = -np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    points = metres * np.column_stack([columns - 127.5, 127.5 - rows])
    length = 6 / np.tan(np.radians(elevation)) + 0.3 * np.abs(away).sum()
    assert (points @ away).max() == pytest.approx(length, abs=0.4)
    assert np.abs(points @ (away[1], -away[0])).max() < 0.6


def test_haze_follows_beers_law_and_thins_with_height(gpu):
    black = box((4000, 1, 4000), colour=(0, 0, 0, 1), metallic=1, roughness=0)
    scene = PlainScene(gpu, [at(black, (0, 500, 0))], even_sky(0.5))
    scene.haze = Haze(2000, 0, 300)
    for height in (0, 300, 900):
        veil = 1 - 0.02 ** (500 / 2000 * np.exp(-height / 300))
        seen = scene.radiance(Pose((0, 0, height), field_of_view=2)).mean()
        assert seen == pytest.approx(0.5 * veil, rel=0.05)


@pytest.mark.parametrize("quality", ["low", "high"])
def test_a_stop_of_exposure_doubles_the_light(gpu, quality):
    scene = PlainScene(gpu, [at(ball(**MATTE))], even_sky(0.2), quality)
    scene.more = {"film": Film(exposure=1)}
    np.testing.assert_allclose(scene.radiance(FRONT), 0.4, rtol=0.03)


def test_the_sun_keeps_its_seasons():
    def noon(month, day):
        return np.degrees(np.arcsin(solar_direction(12, datetime.date(2025, month, day))[2]))

    assert [noon(3, 20), noon(6, 21), noon(12, 21)] == pytest.approx([45, 68.44, 21.56], abs=0.2)
    assert solar_direction(6, datetime.date(2025, 3, 20)) == pytest.approx((1, 0, 0), abs=0.01)
