"""What the commands say when given the wrong kind of file, or run where something is lacking."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cutscape._main import run
from cutscape.output.video import encoder, find_ffmpeg
from synthesis import write_image

POSIX = pytest.mark.skipif(sys.platform != "linux", reason="needs a shell, X11 and raw file names")


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch, valley):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("IMAGEIO_FFMPEG_EXE", raising=False)
    write_image("in.png", valley[0])
    write_image("labels.png", valley[1])


def process(line):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    command = [sys.executable, "-m", "cutscape", *line.split()]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


def fake_ffmpeg(monkeypatch, script):
    Path("ffmpeg").write_text(f"#!/bin/sh\n{script}\n")
    Path("ffmpeg").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()))
    return str(Path("ffmpeg").absolute())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("city in.png -o o.png", "in.png: is a picture, not a TOML file; the city takes photos"),
        ("landscape in.png -o o.png", "in.png: is a picture"),
        ("city style.toml -o o.png", "style.toml: is a style file"),
        ("landscape style.toml -o o.png", "style.toml: is a style file"),
        ("city --path path.toml -o o.png", "keys.1.position: [0, 0] has too few values"),
        ("bench compare list.json list.json", "list.json: not a benchmark's results\n"),
    ],
)
def test_a_file_of_the_wrong_kind(capsys, line, cause):
    Path("style.toml").write_text('version = 1\nphoto = "in.png"\nlabels = "labels.png"\n')
    Path("path.toml").write_text("version = 1\n[[keys]]\ntime = 0\nposition = [0, 0]\n")
    Path("list.json").write_text("[]")
    assert run(line.split()) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    "line",
    [
        "transfer in.png --target clear.png",
        "detail clear.png --source in.png --zoom 2",
        "texture in.png --method quilting --target clear.png",
    ],
)
def test_a_transparent_target_is_told_of(caplog, line):
    write_image("clear.png", np.zeros((48, 48, 4), np.uint8))
    assert run([*line.split(), "-o", "out.png"]) == 0
    assert "clear.png: every pixel is transparent" in caplog.text


@POSIX
def test_a_name_that_a_style_file_cannot_hold(capfd):
    Path("in.png").rename(name := os.fsdecode(b"caf\xe9.png"))
    assert run(["label", name, "--scribbles", "labels.png", "-o", "made.png"]) == 2
    assert "its name is not UTF-8, so made.style.toml cannot hold it" in capfd.readouterr().err
    assert not Path("made.png").exists()


def test_a_16_bit_run_ends_quietly(grid_facade):
    write_image("deep.png", grid_facade.astype(np.uint16) * 257)
    done = process("facade deep.png --size 300x240 -o out.png")
    assert done.returncode == 0
    assert "leaked" not in done.stderr


@POSIX
def test_editing_with_no_display_gives_the_cure():
    done = process("landscape plain --photo in.png --labels labels.png --edit")
    assert done.returncode == 1
    assert "set DISPLAY" in done.stderr
    assert not list(Path().glob("*.mp4"))


@POSIX
def test_the_systems_ffmpeg_comes_first_if_it_has_the_encoder(monkeypatch):
    assert fake_ffmpeg(monkeypatch, "echo V libx264") == find_ffmpeg()
    assert fake_ffmpeg(monkeypatch, "echo V mpeg4") != find_ffmpeg()
    fake_ffmpeg(monkeypatch, "echo V libx264")
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", "chosen")
    assert find_ffmpeg() == "chosen"


@POSIX
def test_a_killed_encoder_is_named(monkeypatch):
    fake_ffmpeg(monkeypatch, '[ "$1" = -encoders ] && echo libx264 || kill -9 $$')
    with (
        pytest.raises(OSError, match=r"film\.mp4: .*ffmpeg: stopped: Killed"),
        encoder(Path("film.mp4"), (2, 2), 24) as write,
    ):
        write(np.zeros((2, 2, 3), np.uint8))
    assert not Path("film.mp4").exists()
