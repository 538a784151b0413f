import functools
import gc
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

SAMPLES = Path(__file__).parents[2] / "shared" / "samples"

# Every test runs on the oldest OpenGL that is promised, in the strict form that macOS has.
os.environ.setdefault("MESA_GL_VERSION_OVERRIDE", "3.3FC")
os.environ.setdefault("MESA_GLSL_VERSION_OVERRIDE", "330")
# Frames are small here, so Mesa would spend longer optimizing a shader than running it.
os.environ.setdefault("GALLIVM_PERF", "nopt")
# The tests' processes already fill the cores, and idle BLAS threads would spin on them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
gc.set_threshold(200_000, 20, 20)  # as the command line has it
# Only the tests that ask for `model` use the pretrained one.
os.environ["CUTSCAPE_MODEL"] = "none"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--regenerate-references",
        action="store_true",
        help="Rewrite the reference images that differ. Look at out/references/ afterwards.",
    )
    parser.addoption(
        "--sanitize-shaders",
        action="store_true",
        help="Fail where a shader does what GLSL leaves undefined. Slow, and needs OpenGL 4.3.",
    )


def pytest_configure(config):
    if config.getoption("--sanitize-shaders"):
        os.environ |= {"MESA_GL_VERSION_OVERRIDE": "4.5", "MESA_GLSL_VERSION_OVERRIDE": "450"}


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """One for the whole run: its workers' folders lie side by side."""
    base = tmp_path_factory.getbasetemp()
    run = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ["CUTSCAPE_CACHE"] = str(run / "cache")


@pytest.fixture(scope="session", autouse=True)
def _portable_shaders(tmp_path_factory, pytestconfig):
    """Each shader that a test uses also has to pass Khronos's compiler, which is stricter.

    It is slow to start, so it gets them all at the end.
    """
    from engine.gl import resources, uniforms

    if pytestconfig.getoption("--sanitize-shaders"):
        from shader_sanitizer import Sanitizer

        with pytest.MonkeyPatch.context() as patches:
            sanitizer = Sanitizer(patches)
            yield
        assert not sanitizer.faults, "\n".join(sorted(sanitizer.faults))
        return
    load, program = resources.load_source, resources.Resources.program
    folder, files = tmp_path_factory.mktemp("shaders"), {}

    def kept(name, defines):
        if (source := load(name, defines)) not in files:
            files[source] = f"{len(files)}-{Path(name).name}"
            (folder / files[source]).write_text(source)
        return source

    @functools.cache
    def check_textures(made):
        kinds = [getattr(made[name], "gl_type", None) for name in made]
        assert sum(map(kinds.count, uniforms.SAMPLER_TYPES)) <= 16, "OpenGL 3.3 promises 16"
        return made

    @functools.wraps(program)
    def checked(*arguments, **defines):
        return check_textures(program(*arguments, **defines))

    resources.load_source, resources.Resources.program = kept, checked
    yield
    if not shutil.which("glslangValidator"):
        assert not os.environ.get("CI"), "CI must validate the shaders"
    elif files:
        command = ["glslangValidator", *files.values()]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"in {folder}: {done.stdout}"


@pytest.fixture(scope="session")
def samples():
    if not SAMPLES.is_dir():
        pytest.skip("the sample photos are not beside this checkout, in ../shared/samples")
    return SAMPLES


@pytest.fixture
def model(monkeypatch):
    """The pretrained one, which is downloaded once."""
    from synthesis.vision.backbone import load_backbone

    monkeypatch.delenv("CUTSCAPE_MODEL")
    if (backbone := load_backbone()) is None:
        assert not os.environ.get("CI"), "CI must test with the pretrained model"
        pytest.skip("the pretrained model cannot be downloaded")
    return backbone


@pytest.fixture
def v1(tmp_path):
    """A copy of the files that the first release saved, in another folder than it saved them to."""
    return Path(shutil.copytree(Path(__file__).parent / "fixtures" / "v1", tmp_path / "v1"))


@pytest.fixture
def gpu():
    from engine import Gpu

    with Gpu() as context:
        yield context


@pytest.fixture(scope="session")
def grid_facade():
    """240x230: a blue 20 px cornice, 4 floors of 6 windows on a 40 px grid, a red 50 px street."""
    image = np.full((230, 240, 3), (190, 170, 140), float)
    image[:20] = (60, 80, 200)
    image[180:] = (170, 40, 40)
    for left in range(12, 240, 40):
        image[195:225, left - 4 : left + 20] = (90, 20, 20)
        for top in range(28, 180, 40):
            image[top : top + 24, left : left + 16] = 25
    image += np.random.default_rng(0).normal(0, 3, image.shape)
    return image.clip(0, 255).astype(np.uint8)


@pytest.fixture(scope="session")
def facade_folder(tmp_path_factory, grid_facade):
    from synthesis import write_image

    folder = tmp_path_factory.mktemp("facades")
    write_image(folder / "warm.png", grid_facade.repeat(2, axis=0).repeat(2, axis=1))
    write_image(folder / "cool.png", grid_facade[..., ::-1].repeat(3, axis=0).repeat(3, axis=1))
    return folder


@pytest.fixture(scope="session")
def valley():
    """A 240x320 photo and labels: graded sky, a saw-toothed ridge, grass that coarsens, a lake."""
    from scipy import ndimage

    from synthesis.guided import STANDARD_LABELS

    rng = np.random.default_rng(0)
    y, x = np.indices((240, 320))
    labels = np.zeros((240, 320), int)
    labels[y > 70 + 14 * np.sin(x / 45) + 10 * np.abs(x % 12 / 6 - 1)] = 1
    labels[y > 125 + 4 * np.sin(x / 30)] = 3
    labels[y > 200] = 4
    fine, coarse = (ndimage.gaussian_filter(rng.normal(size=y.shape), s) * s for s in (0.7, 2.5))
    grain = np.where((labels == 3) & (y > 160), coarse, fine)[..., None] * 50
    tones = np.array([(0, 0, 0), (130, 120, 115), (0, 0, 0), (70, 140, 50), (30, 60, 90)])
    sky = np.stack([60 + y + 0.2 * x, 110 + y, 220 + 0 * y], axis=-1)
    photo = np.where(labels[..., None] == 0, sky, tones[labels] + grain)
    colours = np.array(list(STANDARD_LABELS.values()), np.uint8)
    return photo.clip(0, 255).astype(np.uint8), colours[labels]


@pytest.fixture(scope="session")
def seven_labels(valley):
    """The valley with a snow cap, a wood and a beach too."""
    from synthesis.guided import STANDARD_LABELS

    photo, labels = (one.copy() for one in valley)
    for name, under, part, change in (
        ("snow", "rock", np.s_[:108, 150:], (105, 115, 125)),
        ("trees", "grass", np.s_[:165, :110], (-50, -80, -25)),
        ("ground", "grass", np.s_[165:, 190:], (140, 40, 80)),
    ):
        own = (labels[part] == STANDARD_LABELS[under]).all(axis=2)
        photo[part][own] = np.add(photo[part][own], change).clip(0, 255)
        labels[part][own] = STANDARD_LABELS[name]
    return photo, labels


@pytest.fixture
def small_benchmarks(monkeypatch):
    from cutscape.bench import moves
    from cutscape.bench.suites import previs

    monkeypatch.setattr(previs, "_EDITS", previs._EDITS[:1])
    monkeypatch.setattr(moves, "_LENSES", moves._LENSES[:1])
    for name in (
        *("suites.city._QUICK_SIZE", "suites.scale._QUICK_SIZE", "suites.landscape._SIZE"),
        *("suites.previs._SIZE", "moves._SIZE", "moves._SMALL"),
    ):
        monkeypatch.setattr(f"cutscape.bench.{name}", (256, 144))
