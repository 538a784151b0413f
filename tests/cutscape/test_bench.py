import csv
import json
import os
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from cutscape._main import run
from cutscape.bench import processes
from cutscape.bench.compare import judge
from cutscape.bench.figure import Chart, Figure, Options, Pictures, pool_rounds
from cutscape.bench.layouts import race_ebsynth
from cutscape.bench.page import write_page
from cutscape.bench.results import Run, read_run, write_data
from synthesis import InputError, write_image

NASTY = '=1+1 <script>alert("x")</script> [bold] & "é".png'


def results(folder, milliseconds=(100, 102, 99), yardstick=(10.0, 10.0), quick=False, stolen=0):
    figures = [
        Figure.of("Frame", milliseconds, "ms", NASTY),
        Figure("Bytes", 544, "B", at_most=2000),
    ]
    made = Run({"renderer": NASTY}, quick, {"city": figures}, {"city": list(yardstick)})
    made.stolen["city"] = stolen
    write_data(folder, made)
    return made


def test_user_text_stays_text_and_the_page_needs_no_other_file(tmp_path):
    made = results(tmp_path)
    made.suites["city"] += [
        Chart(NASTY, "ms", {NASTY: 3.0, "b": 0.0}),
        Chart("lines", "ms", {NASTY: [1.0, 2.0]}),
        Pictures(NASTY, {NASTY: np.zeros((4, 4, 3), np.uint8)}),
    ]
    write_page(tmp_path / "p.html", made)
    tags, links, texts = set(), [], []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)
            links.extend(value for key, value in attributes if key in ("src", "href"))

        def handle_data(self, data):
            texts.append(data)

    Reader().feed((tmp_path / "p.html").read_text("utf-8"))
    assert "script" not in tags
    assert {"svg", "polyline", "rect", "img"} <= tags
    assert all(link.startswith(("data:", "#")) for link in links)
    assert sum(NASTY in text for text in texts) == 7
    with (tmp_path / "bench.csv").open(encoding="utf-8-sig") as file:
        first, _ = csv.DictReader(file)
    assert (first["value"], first["highest"], first["baseline"]) == ("100.0", "102.0", f"'{NASTY}")


def test_noise_is_seldom_called_a_change_and_a_slowdown_nearly_always():
    rng = np.random.default_rng(0)

    def verdicts(factor):
        pairs = 100 * rng.lognormal(0, 0.08, (400, 2, 5)) * [[1], [factor]]
        return [judge(*(Figure.of("t", times, "ms") for times in pair)).verdict for pair in pairs]

    assert verdicts(1).count("same") > 0.94 * 400
    assert verdicts(1.3).count("REGRESSION") > 0.95 * 400
    assert verdicts(1 / 1.3).count("better") > 0.95 * 400


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        (Figure("f", 544, "B"), Figure("f", 580, "B"), "REGRESSION"),
        (Figure("f", 1.0, "s"), Figure("f", 1.2, "s"), "same"),
        (Figure.of("f", [9, 9, 9], "FPS"), Figure.of("f", [7, 7, 7], "FPS"), "REGRESSION"),
        (Figure("f", 0, "", at_most=0), Figure("f", 3, "", at_most=0), "REGRESSION"),
        (Figure("f", 1, "", "", 0.8, 1.2), Figure("f", 1.1, "", "", 0.8, 1.2), "changed"),
        (Figure("f", 1, "", "", 0.8, 1.2), Figure("f", 1.3, "", "", 0.8, 1.2), "REGRESSION"),
    ],
)
def test_verdicts(a, b, verdict):
    assert judge(a, b).verdict == verdict


def test_results_of_the_first_release_still_compare(v1, capsys):
    assert read_run(v1).figures("facade")[1].value == pytest.approx(16.52, abs=0.01)
    assert run(["bench", "compare", str(v1), str(v1)]) == 0
    assert "3 same" in capsys.readouterr().out


def test_rounds_give_every_timing_a_spread():
    rounds = [[Figure("t", value, "s"), Figure("size", 5, "B")] for value in (3.0, 1.0, 9.0)]
    timing, size = pool_rounds(rounds)
    assert (timing.value, timing.samples) == (3.0, (3.0, 1.0, 9.0))
    assert size == rounds[0][1]
    assert pool_rounds(rounds[:1]) == rounds[0]


def test_an_unsteady_yardstick_does_not_enlarge_a_change():
    a, b, c = (Figure.of("t", [time] * 3, "ms") for time in (100, 113, 160))
    assert judge(a, b, drift=-0.4, sway=0.3).verdict == "machine"
    assert judge(a, c, drift=-0.4, sway=0.3).verdict == "REGRESSION"


def test_compare_tells_the_code_from_the_machine(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    results(tmp_path / "a")
    results(tmp_path / "slow", (150, 153, 149))
    results(tmp_path / "busy", (150, 153, 149), yardstick=(15.0, 15.0))
    results(tmp_path / "unsteady", (150, 153, 149), yardstick=(10.0, 16.0, 10.0, 10.0))
    results(tmp_path / "shared", (150, 153, 149), stolen=0.2)
    results(tmp_path / "quick", quick=True)
    (tmp_path / "other.json").write_text(json.dumps({"version": 1}))
    for other, status, words in (
        ("a/bench.json", 0, "2 same"),
        ("slow", 1, "1 REGRESSION"),
        ("busy", 0, "1 machine"),
        ("unsteady", 0, "1 machine"),
        ("shared", 0, "1 machine"),
        ("quick", 2, "is a quick run"),
        ("other.json", 2, "other.json: not a benchmark's results"),
        ("gone", 2, "gone: cannot be read"),
    ):
        assert run(["bench", "compare", "a", other]) == status
        assert words in "".join(capsys.readouterr())


def test_a_race_sets_each_rivals_time_over_ours(tmp_path, monkeypatch):
    write_image(out := tmp_path / "out.png", np.zeros((2, 2, 3), np.uint8))
    seen, ran = set(), []

    def clock(command, patience=None):
        first = (cache := (command[0], os.environ["CUTSCAPE_CACHE"])) not in seen
        seen.add(cache)
        ran.append(command[0])
        return {"slow": 60.0, Path("old"): 3.0}.get(command[0], 2.0 if first else 0.5)

    monkeypatch.setattr(processes, "run_process", clock)
    options = Options(False, None, None, None, lambda *_: None, baseline=Path("old"))
    race = processes.Race("Job", options, {"slow": 80}, keeps_analysis=True)
    race.run(["paint", out], {"slow": ["slow"], "absent": None})
    found = {one.name: one for one in race.findings() if isinstance(one, Figure)}
    assert [one.value for one in found.values()] == [2, 1.5, 30, 0.5, 6, 120]
    assert found["Job, whole process"].baseline == "no absent installed"
    assert found["Job, analysis cached, speed over slow"].met and ran.count("slow") == 1


def test_a_baseline_has_to_be_a_program(tmp_path, capsys):
    assert run(["bench", "--baseline", str(tmp_path)]) == 2
    assert f"--baseline: {tmp_path} is not a program" in capsys.readouterr().err


def test_a_process_is_stopped_or_tells_its_fault():
    assert processes.run_process([sys.executable, "-c", "while 1: pass"], patience=0.2) == 0.2
    with pytest.raises(OSError, match="failed: broken"):
        processes.run_process([sys.executable, "-c", "raise SystemExit('broken')"])
    with pytest.raises(InputError, match=r"^suite: 'none'"):
        processes.run_process([*processes.CUTSCAPE, "bench", "none"])


def test_the_speed_over_ebsynth_keeps_its_released_name(monkeypatch):
    picture = np.zeros((2, 2, 3), np.uint8)

    def clock(command, patience=None):
        write_image(command[-1], picture)
        return 8.0 if command[0] == "ebsynth" else 2.0

    monkeypatch.setattr(processes, "run_process", clock)
    monkeypatch.setattr("shutil.which", str)
    options = Options(False, None, None, None, lambda *_: None)
    race = processes.Race("Paint", options, {"ebsynth": 80}, keeps_analysis=True)
    figures = [one for one in race_ebsynth(race, (picture,) * 3) if isinstance(one, Figure)]
    assert [one.value for one in figures if one.name == "Speed over ebsynth"] == [4]
