"""Programs written against a release keep working. `531216f.json` is what that release offered."""

import json
from pathlib import Path

import pytest
import released_surface as surface

RELEASED = json.loads(Path(__file__).with_name("531216f.json").read_text())
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(old, new):
    """Why a call that fitted the parameters `old` may not fit `new`."""
    now = {name: (kind, default) for name, kind, default in new}
    faults = []
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            faults.append(f"{name} is gone")
        elif kind in BY_POSITION and new[min(place, len(new) - 1)][:2] != [name, kind]:
            faults.append(f"{name} has moved")
        elif default is not None and now[name][1] != default:
            faults.append(f"{name} has another default")
    added = now.keys() - {name for name, *_ in old}
    required = (name for name in added if now[name][1] is None and "VAR" not in now[name][0])
    return faults + [f"{name} is new and required" for name in required]


def test_the_comparison_sees_each_kind_of_break():
    def faults(function):
        return broken_calls(surface._parameters(lambda a, b=1: 0), surface._parameters(function))

    assert faults(lambda a, b=1, c=2, *, d=3: 0) == []
    assert faults(lambda a: 0) == ["b is gone"]
    assert faults(lambda a, c=0, b=1: 0) == ["b has moved"]
    assert faults(lambda a, *, b=1: 0) == ["b has moved"]
    assert faults(lambda a, b=2: 0) == ["b has another default"]
    assert faults(lambda a, b=1, *, c: 0) == ["c is new and required"]


def test_names_and_parameters():
    now = surface.names()
    assert not RELEASED["names"].keys() - now.keys()
    called = {name: old for name, old in RELEASED["names"].items() if old is not None}
    assert not [name for name in called if now[name] is None]
    assert not {n: faults for n, old in called.items() if (faults := broken_calls(old, now[n]))}


def test_flags():
    now = surface.flags()
    assert not RELEASED["flags"].keys() - now.keys()
    for flag, new in now.items():
        old = RELEASED["flags"].get(flag, new | {"required": False})
        is_new_command = not any(k.split()[0] == flag.split()[0] for k in RELEASED["flags"])
        assert new["value"] == old["value"], flag
        assert new["required"] <= old["required"] or is_new_command, flag
        assert not new["choices"] or set(old["choices"]) <= set(new["choices"]), flag


@pytest.mark.parametrize("name", surface.REPORTS)
def test_the_released_files_open_and_reports_keep_their_keys(name, v1):
    assert not set(RELEASED["reports"][name]) - set(surface.report_keys(surface.REPORTS[name], v1))
