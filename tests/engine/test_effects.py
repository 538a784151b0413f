"""Ambient occlusion, reflections, bloom and anti-aliasing."""

import numpy as np
import pytest
from plain_world import PlainScene, at, box, card, even_sky

from engine import Pose
from engine.scene.world import Film

BLACK = {"colour": (0, 0, 0, 1), "metallic": 1, "roughness": 0}


def test_ambient_occlusion_darkens_a_corner_and_spares_open_ground(gpu):
    things = [at(box((60, 60, 1), roughness=1), (0, 0, -0.5)), at(box((60, 1, 8)), (0, 0.5, 4))]
    scene, pose = PlainScene(gpu, things, even_sky(0.4), "medium"), Pose((0, -12, 5), 0, -22.6)
    light = scene.radiance(pose)[:, 60:100, 1].mean(axis=1)
    assert light[58:63].min() < 0.85 * 0.4
    assert light[105:] == pytest.approx(0.4, rel=0.03)


def test_a_mirror_shows_its_neighbour_where_optics_puts_it(gpu):
    floor = at(box((60, 60, 1), metallic=1, roughness=0), (0, 0, -0.5))
    lamp = at(card(emissive=(0.8, 0, 0), **BLACK), (0, 0, 2))
    scene, pose = PlainScene(gpu, [floor, lamp], even_sky(0.1), "high"), Pose((0, -10, 1))
    picture = scene.picture(pose)[:, 80]
    rows = np.flatnonzero(picture[:, 0] > picture[:, 1] + 60)
    expected = 60 + 60 / np.tan(np.radians(25)) * np.array([2, 4]) / 10
    assert (rows[rows > 70].min(), rows.max() + 1) == pytest.approx(expected, abs=3)


def test_bloom_spreads_light_and_keeps_its_sum(gpu):
    scene = PlainScene(gpu, [at(card(emissive=(0.8,) * 3, **BLACK))], even_sky(0), "medium")
    pose = Pose((0, -12, 0))
    plain = scene.radiance(pose)
    scene.more = {"film": Film(bloom=0.3)}
    bloomed = scene.radiance(pose)
    assert bloomed[60, 95, 0] > 0.003 > plain[60, 95, 0]
    assert bloomed.sum() == pytest.approx(plain.sum(), rel=0.08)


@pytest.fixture
def slanted(gpu):
    """A dark edge that crosses pixels at every offset."""
    things = [at(box((4, 4, 1), **BLACK | {"metallic": 1}), yaw=10)]
    return lambda **more: PlainScene(gpu, things, even_sky(0.3), "high", reflection_steps=0, **more)


ABOVE = Pose((0, 0, 8), 0, -90)


def test_offline_samples_and_history_both_approach_the_true_coverage(slanted):
    large = slanted(size=(640, 480)).radiance(ABOVE)
    truth, window = large.reshape(120, 4, 160, 4, 3).mean(axis=(1, 3)), slanted(live=True)
    first, *_, settled = (window.radiance(ABOVE) for _ in range(16))
    jagged, *smooth = (
        np.square(x - truth).sum() for x in (first, settled, slanted().radiance(ABOVE))
    )
    assert max(smooth) < 0.3 * jagged


def test_an_offline_frame_ignores_those_before_and_a_live_one_leaves_no_ghost(slanted):
    offline, window, aside = slanted(), slanted(live=True), Pose((1.5, 0, 8), 0, -90)
    alone = offline.picture(aside)
    for _ in range(4):
        offline.picture(ABOVE), window.picture(ABOVE)
    np.testing.assert_array_equal(offline.picture(aside), alone)
    assert (np.abs(window.picture(aside) - alone).max(axis=2) > 40).mean() < 0.01
