import pytest

from scenes.landscape import load_style
from synthesis import write_image


@pytest.fixture(scope="session")
def files(tmp_path_factory, valley):
    folder = tmp_path_factory.mktemp("style")
    write_image(folder / "photo.png", valley[0])
    write_image(folder / "labels.png", valley[1])
    return folder


@pytest.fixture(scope="session")
def style(files):
    return load_style(files / "photo.png", files / "labels.png")
