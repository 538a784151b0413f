"""glTF's material maps, alpha modes, wrap modes and sides."""

import numpy as np
import pytest
from plain_world import PlainScene, at, card, even_sky

from engine import Pose
from engine.scene.materials import TextureMap

FRONT = Pose((0, -10, 0), field_of_view=2 * np.degrees(np.arctan(0.1)))  # the card fills it
BLACK = {"colour": (0, 0, 0, 1), "metallic": 1, "roughness": 0}


def texture(*texels, wrap="repeat"):
    return TextureMap(np.array([texels], np.uint8), (wrap, wrap), smooth=False)


def scene_of(gpu, shape, sky, quality="low", yaw=0):
    return PlainScene(gpu, [at(shape, yaw=yaw)], sky, quality, (64, 64))


@pytest.mark.parametrize(
    ("wrap", "shown"), [("repeat", [0, 1, 0, 1]), ("mirror", [0, 1, 1, 0]), ("clamp", [0, 1, 1, 1])]
)
def test_wrap_modes(gpu, wrap, shown):
    maps = {"base_colour": texture((255, 0, 0, 255), (0, 255, 0, 255), wrap=wrap)}
    picture = scene_of(gpu, card(2, maps=maps), even_sky(0.5)).picture(FRONT)
    assert picture[32, 8::16].argmax(axis=1).tolist() == shown


def test_emissive_and_occlusion_maps(gpu):
    halves = texture((255, 255, 255, 255), (0, 0, 0, 255))
    glowing = card(emissive=(0.5, 0.25, 0), maps={"emissive": halves}, **BLACK)
    light = scene_of(gpu, glowing, even_sky(0)).radiance(FRONT)[32, 16::32]
    np.testing.assert_allclose(light, [(0.5, 0.25, 0), (0, 0, 0)], atol=0.01)
    occluded = card(occlusion_strength=0.5, maps={"occlusion": halves}, roughness=1)
    light = scene_of(gpu, occluded, even_sky(0.4)).radiance(FRONT)[32, 16::32, 1]
    assert light == pytest.approx((0.4, 0.2), abs=0.01)


def test_a_normal_map_has_green_up(gpu):
    maps = {"normal": texture((218, 128, 218, 255), (128, 218, 218, 255))}
    normals = scene_of(gpu, card(maps=maps), even_sky(1)).passes(FRONT).normals[32, 16::32]
    np.testing.assert_allclose(
        normals, np.sqrt(0.5) * np.array([(1, -1, 0), (0, -1, 1)]), atol=0.01
    )


def test_a_metal_has_no_diffuse_light(gpu):
    maps = {"metal_roughness": texture((0, 10, 0, 255), (0, 10, 255, 255))}
    scene = scene_of(gpu, card(metallic=1, roughness=1, maps=maps), even_sky(0, 0.5, 180, 60))
    plastic, metal = scene.radiance(FRONT)[32, 16::32, 1]
    assert plastic == pytest.approx(0.96 * 0.5 * np.cos(np.radians(60)), rel=0.04)
    assert metal < 0.01


@pytest.mark.parametrize("quality", ["low", "medium"])
@pytest.mark.parametrize(("mode", "through"), [("mask", (1, 0)), ("blend", (0.75, 0.25))])
def test_alpha(gpu, quality, mode, through):
    maps = {"base_colour": texture((0, 0, 0, 64), (0, 0, 0, 191))}
    scene = scene_of(gpu, card(alpha_mode=mode, maps=maps, **BLACK), even_sky(0.4), quality)
    assert scene.passes(FRONT).labels[32, 16::32].tolist() == [0, 7]
    if quality == "low":  # a forward frame blends what is displayed
        shown = scene.picture(FRONT)[32, 16::32, 1] / scene.picture(Pose((0, 9, 0)))[32, 32, 1]
    else:
        shown = scene.radiance(FRONT)[32, 16::32, 1] / 0.4
    assert shown == pytest.approx(through, abs=0.02)


@pytest.mark.parametrize("double_sided", [False, True])
def test_the_back_of_a_face(gpu, double_sided):
    passes = scene_of(gpu, card(double_sided=double_sided), even_sky(1), yaw=180).passes(FRONT)
    assert passes.normals[32, 32] == pytest.approx((0, -1 * double_sided, 0), abs=1e-3)
