"""Runs each guide's commands as written, but small, and offscreen where one opens a window."""

import json
import re
import shlex
from pathlib import Path

import guide_inputs
import pytest

from cutscape._main import run
from synthesis import read_image

GUIDES = Path(__file__).parents[1] / "docs" / "guides"


def follow(name):
    text = (GUIDES / f"{name}.md").read_text("utf-8")
    for body, file in re.findall(r"```toml\n(# (\S+)\n.*?)```", text, re.DOTALL):
        Path(file).write_text(body)
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines():
        program, *words = shlex.split(line)
        if words[0] in ("city", "landscape") and "--save" not in words:
            words += ["-o", "window.png"] * (not {"-o", "--report"} & set(words))
            words += ["--size", "192x108"]
            words += ["--quality", "low"] * ("--final" not in words)
            words += ["--frames", "2"] * (not any(word.endswith(".png") for word in words))
        words += ["--quick"] * (words[0] == "bench" and "compare" not in words)
        assert (program, run(words)) == ("cutscape", 0), line
    for picture in Path().glob("*.png"):
        assert read_image(picture).std() > 15, picture


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_guide_is_followed():
    assert {path.stem for path in GUIDES.glob("*.md")} == {"real-city", "shot", "benchmark"}


def test_flying_a_real_city(tmp_path, model):
    guide_inputs.write_town(tmp_path, blocks=3)
    guide_inputs.write_snapshots(tmp_path)
    follow("real-city")
    assert all(map(Path.exists, map(Path, ("street.png", "walls/contact-sheet.jpg", "tour.mp4"))))


def test_previsualizing_a_shot(tmp_path, model):
    guide_inputs.write_valley(tmp_path)
    follow("shot")
    made = ("shot.mp4", "shot.chan", "frames/shot.0001.exr", "still.png")
    assert all(map(Path.exists, map(Path, made)))


def test_benchmarking_a_gpu(small_benchmarks):
    Path("earlier").symlink_to("results")
    follow("benchmark")
    assert "<svg" in Path("results/bench.html").read_text("utf-8")
    (suite,) = json.loads(Path("results/bench.json").read_text("utf-8"))["suites"].values()
    figures = {figure["name"]: figure for figure in suite}
    assert figures["Frame time of cuts over tiled"]["baseline"].startswith("tiled: ")
    assert figures["Smaller than baked in full"]["met"]
    assert figures["Walls against the reference, close"]["value"] > 28
    assert json.loads(Path("street.json").read_text("utf-8"))["frame_ms"]["median"] > 0
