import runpy
from pathlib import Path

import pytest

from synthesis import list_images, read_image

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_example_makes_pictures_without_a_warning(example, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(example), run_name="__main__")
    pictures = list_images(tmp_path / "out")
    assert pictures
    assert all(read_image(path).std() > 15 for path in pictures)
    assert not caplog.records
