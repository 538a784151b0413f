import runpy
from pathlib import Path

import pytest

from engine import render_frames
from synthesis import list_images, read_image

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_example_makes_pictures_without_a_warning(example, tmp_path, monkeypatch, caplog):
    def smaller(gpu, scene, poses, size):
        return render_frames(gpu, scene, poses, (size[0] // 4, size[1] // 4))

    monkeypatch.setattr("engine.render_frames", smaller)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(example), run_name="__main__")
    pictures = list_images(tmp_path / "out")
    assert pictures
    assert all(read_image(path).std() > 15 for path in pictures)
    assert not caplog.records
