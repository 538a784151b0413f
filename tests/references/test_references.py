"""Both scenes against their reference images, and that a broken renderer does not pass."""

import numpy as np
import pytest
import reference_images
import trimesh
from scipy import ndimage

from engine import Pose, render_frames
from engine.gl import resources
from scenes.city import City, CityScene, CitySettings, CityView
from scenes.landscape import LandscapeScene, PlacedObject, load_style, make_place
from synthesis import write_image
from synthesis.guided import STANDARD_LABELS

SIZE = (320, 180)
ROCK, WATER, OBJECT = 1, 4, 7
STREET, FAR = 45, Pose.looking_at((-330, -300, 170), (0, 0, 0))  # seconds along its path; a pose
CITY = {  # quality, hour, view
    "city-street-low": ("low", 15, STREET),
    "city-street-medium": ("medium", 15, STREET),
    "city-street-high": ("high", 15, STREET),
    "city-night-low": ("low", 23, STREET),
    "city-night-high": ("high", 23, STREET),
    "city-far-low": ("low", 9, FAR),
    "city-far-high": ("high", 18.2, FAR),
}
NEAR, HIGH = Pose((0, -100, 7), 10, -8), Pose((0, -500, 220), 0, -12)
LANDSCAPE = {
    "landscape-near-low": ("low", 12, NEAR),
    "landscape-near-medium": ("medium", 12, NEAR),
    "landscape-near-high": ("high", 12, NEAR),
    "landscape-night-low": ("low", 22, NEAR),
    "landscape-far-low": ("low", 12, HIGH),
    "anchored-near-low": ("low", 12, NEAR),
    "anchored-near-high": ("high", 12, NEAR),
    "anchored-night-medium": ("medium", 22, NEAR),
    "anchored-far-low": ("low", 12, HIGH),
}


@pytest.fixture(scope="module")
def town():
    city = City(CitySettings(buildings=120, seed=3))
    city.synthesize()
    return city


@pytest.fixture(scope="module")
def props(tmp_path_factory):
    """A style and a model. The photo is smooth, so the patches that are chosen hardly show."""
    folder = tmp_path_factory.mktemp("references")
    y = np.indices((240, 320))[0]
    labels = np.select([y < 70, y < 125, y < 200], [0, 1, 3], 4)
    tones = np.array([(0, 0, 0), (140, 130, 120), (0, 0, 0), (90, 135, 60), (40, 70, 95)])
    sky = np.stack([90 + y, 140 + y, 225 + 0 * y], axis=-1)
    grain = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=y.shape), 0.7)
    photo = np.where(labels[..., None] == 0, sky, tones[labels] + grain[..., None])
    write_image(folder / "day.png", photo.astype(np.uint8))
    write_image(folder / "night.png", (photo * (0.15, 0.2, 0.3)).astype(np.uint8))
    write_image(folder / "labels.png", np.array([*STANDARD_LABELS.values()], np.uint8)[labels])
    (folder / "style.toml").write_text(
        'version = 1\nphoto = "day.png"\nlabels = "labels.png"\n'
        '[[hours]]\nhour = 22\nphoto = "night.png"'
    )
    tower = trimesh.creation.box((4, 7, 4))
    tower.visual.vertex_colors = (200, 150, 90, 255)
    tower.export(folder / "tower.glb")
    return load_style(folder / "style.toml"), PlacedObject(folder / "tower.glb", (1, -80), 30)


@pytest.fixture
def draw(gpu, request):
    def frame(name):
        quality, hour, view = (CITY | LANDSCAPE)[name]
        if name in CITY:
            town = request.getfixturevalue("town")
            scene = CityScene(gpu, town, quality, CityView(hour=hour))
            view = view if isinstance(view, Pose) else town.paths["street"].at(view)
        else:
            style, model = request.getfixturevalue("props")
            place = make_place("lake")
            method = "anchored" if name.startswith("anchored") else "frames"
            scene = LandscapeScene(
                gpu, place, style, quality, objects=[model], hour=hour, method=method
            )
        [picture] = [target.read() for target in render_frames(gpu, scene, [view], SIZE)]
        if name in CITY:
            return picture, np.zeros(SIZE[::-1], bool)
        return picture, rock(scene) if scene.method == "anchored" else outlines(scene, view)

    return frame


def rock(scene):
    """The patches chosen decide its skyline, and so its reflection too."""
    labels = scene.layers()[0]
    return ndimage.maximum_filter(np.isin(labels, (ROCK, WATER)), 13) & (labels != OBJECT)


def outlines(scene, pose):
    """Where labels meet, the patches chosen decide the outline, and they turn on the last bit."""
    labels = scene.proxy_layers(pose)[0]
    return (ndimage.morphological_gradient(labels, 17) > 0) & (scene.layers()[0] != OBJECT)


@pytest.mark.parametrize("name", CITY | LANDSCAPE)
def test_a_frame_is_like_its_reference(draw, name, pytestconfig):
    reference_images.check(name, *draw(name), pytestconfig.getoption("--regenerate-references"))


FAULTS = {  # GLSL, and what is put in its place
    "sun": ("normal, u_to_sun)", "normal, u_to_sun.yxz * vec3(1.0, -1.0, 1.0))"),
    "shadows": ("lit += texture", "lit += 1.0 + 1e-9 * texture"),
    "tone curve": ("1.0 + light * light * SHOULDER", "1.0 + light * SHOULDER"),
}


@pytest.mark.parametrize("name", ["city-street-low", "landscape-near-low", "anchored-near-low"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_renderer_is_caught(draw, monkeypatch, fault, name):
    load = resources.load_source
    monkeypatch.setattr(resources, "load_source", lambda *what: load(*what).replace(*FAULTS[fault]))
    assert not reference_images.difference(name, *draw(name)).tolerated


@pytest.fixture
def hardware(monkeypatch):
    monkeypatch.setenv("CUTSCAPE_GPU", "hardware")


@pytest.mark.parametrize("name", ["city-street-low", "city-street-medium", "anchored-far-low"])
def test_the_paths_for_a_hardware_gpu_draw_the_same_picture(
    hardware, gpu, draw, name, pytestconfig
):
    """They filter textures otherwise, so a frame has its own reference, and is near the other."""
    assert not gpu.is_software
    frame = draw(name)
    assert reference_images.difference(name, *frame).mean_levels < 1.5
    regenerate = pytestconfig.getoption("--regenerate-references")
    reference_images.check(f"{name}-hardware", *frame, regenerate)
