import json
import signal
from pathlib import Path

import numpy as np
import pytest

from cutscape._main import run
from cutscape.jobs.minimizing import Minimizing
from synthesis import read_image, write_image


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, valley):
    monkeypatch.chdir(tmp_path)
    photo, labels = (image[::3, ::4] for image in valley)
    for name, image in {"a": photo, "b": photo[40:], "l": labels, "low": photo[::4, ::4]}.items():
        write_image(f"{name}.png", image)


def test_detail_with_two_sources_and_a_guide():
    write_image("lb.png", read_image("l.png")[40:])
    line = "detail low.png --source a.png b.png --zoom 4 -o o.png --coords c.npy --report r.json"
    assert run(f"{line} --guide l.png --source-guide l.png --source-guide lb.png".split()) == 0
    x, y = np.load("c.npy").transpose(2, 0, 1)
    labels = np.vstack([read_image("l.png"), read_image("lb.png")])
    assert (labels[y, x] == labels[:80]).all(axis=2).mean() > 0.9
    report = json.loads(Path("r.json").read_text())
    assert {"analysis", "synthesis"} <= set(report["seconds"])
    assert (report["size"], report["interrupted"]) == ([80, 80], False)


def test_the_k_and_n_shown_give_the_same_result_again(capsys):
    line = "transfer a.png --target b.png --apply a.png:map.png -o"
    assert run(f"{line} first.png".split()) == 0
    shown = capsys.readouterr().out.partition(": ")[2].partition(",")[0]
    assert shown.startswith("-K")
    assert run(f"{line} second.png {shown}".split()) == 0
    for name in ("second.png", "map.png"):
        np.testing.assert_array_equal(read_image(name), read_image("first.png"))


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_writes_the_best_so_far_and_a_second_gives_up(presses, monkeypatch, capsys):
    progress, before = Minimizing.progress, signal.getsignal(signal.SIGINT)

    def pressing(self, share, energy):
        for _ in range(presses * (share > 0.3)):
            signal.raise_signal(signal.SIGINT)
        return progress(self, share, energy)

    monkeypatch.setattr(Minimizing, "progress", pressing)
    line = "paint a.png --labels l.png --target l.png --method cms -o o.png"
    write_image("l.png", np.roll(read_image("l.png"), 9, axis=1))
    write_image("t.png", np.tile(read_image("l.png")[8:], (1, 2, 1)))
    status = run(f"{line} --target t.png".split())
    said = "best result so far" in capsys.readouterr().err
    assert (status == 0, said, Path("o.png").exists()) == (presses == 1,) * 3
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("detail low.png --source a.png --zoom 0.5", "--zoom: 0.5 is outside"),
        ("detail low.png --source a.png none.png --zoom 2", "none.png: no such file"),
        ("detail low.png --source a.png --zoom 2 --guide l.png", "--source-guide: 0 given"),
        ("detail low.png --source a.png --zoom 2 --source-guide l.png", "goes with --guide"),
        ("detail low.png --source a.png --zoom 2 --guide l.png --source-guide b.png", "b.png: is"),
        ("transfer a.png --target b.png --unfiltered b.png", "b.png: is 80x40"),
        ("transfer a.png --target b.png -N 900", "--neighbourhood: 900"),
        ("transfer a.png --target b.png --coords b.png", "b.png: is also an input"),
        ("paint a.png --labels l.png --target l.png -K 1", "goes with --method cms"),
        ("paint a.png --labels b.png --target l.png --method cms", "b.png: is 80x40"),
    ],
)
def test_bad_input_is_named(line, words, capsys):
    assert run(f"{line} -o o.png".split()) == 2
    assert words in capsys.readouterr().err
    assert not Path("o.png").exists()
