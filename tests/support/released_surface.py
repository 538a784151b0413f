"""What a program written against a release can see: names, parameters, flags and report keys.

`python tests/support/released_surface.py FILE.json`, in a release's checkout, records that release.
"""

import contextlib
import dataclasses
import enum
import importlib
import inspect
import json
import os
import re
import shutil
import sys
import tempfile
import typing
from pathlib import Path

import typer

from cutscape._main import app, run

V1 = Path(__file__).parents[1] / "fixtures" / "v1"
_BASELINES = ("ashikhmin", "efros_leung", "hybrid", "liang", "wei_levoy")
_METHODS = "auto constrained facade graphcut guided labelling parallel quilting textons wang"
PACKAGES = (
    "assets.facades",
    "assets.materials",
    "assets.styles",
    "engine",
    "scenes",
    *(f"scenes.{name}" for name in ("city", "landscape", "materials", "textons")),
    "synthesis",
    *(f"synthesis.{name}" for name in _METHODS.split()),
    *(f"synthesis.baselines.{name}" for name in _BASELINES),
)
_SMALL = "--size 64x36 --frames 2"
REPORTS = {  # each runs in a copy of the version 1 fixtures
    "city": f"city city.toml {_SMALL} --save out.city --export out.glb --texture-budget 1",
    "city --load": f"city --load town.city {_SMALL}",
    "city --endless": f"city --endless --facades facades --tiled-materials {_SMALL} --path still",
    "landscape": f"landscape landscape.toml {_SMALL}",
    "landscape --final": "landscape landscape.toml --size 64x36 --final -o out.png",
    "facade": "facade facades/grid.png --size 300x300 -o out.png",
    "paint": "paint valley.png --labels valley.labels.png --target valley.labels.png -o out.png",
    "texture": "texture valley.png --size 96x96 --method graphcut -o out.png",
}


def _parameters(function):
    """Each as its name, its kind and its default, which is None where it is required."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class
        return []

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return "settings" if dataclasses.is_dataclass(value) else repr(value)

    return [[p.name, p.kind.name, default(p.default)] for p in parameters if p.name[0] != "_"]


def _members(kind):
    """Methods with their parameters, and attributes, including those that `__init__` sets."""
    members = {}
    for base in reversed(kind.__mro__):
        if base.__module__.partition(".")[0] not in ("assets", "engine", "scenes", "synthesis"):
            continue
        source = inspect.getsource(base)
        assigned = re.findall(r"^ +((?:self\.\w+(?:, )?)+)(?:: [^=\n]+)? = ", source, re.MULTILINE)
        names = {*re.findall(r"self\.(\w+)", " ".join(assigned)), *vars(base)}
        for name in names | set(vars(base).get("__annotations__", ())):
            if not name.startswith("_"):
                value = getattr(kind, name, None)
                members[name] = _parameters(value) if callable(value) else None
    return members


def names():
    """Every public name, with its parameters, or None if it is not called."""
    found = {}
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            thing = getattr(module, name)
            called = inspect.isclass(thing) or inspect.isroutine(thing)
            found[f"{package}.{name}"] = _parameters(thing) if called else None
            if inspect.isclass(thing):
                found |= {f"{package}.{name}.{k}": value for k, value in _members(thing).items()}
    return dict(sorted(found.items()))


def _choices(hint):
    kinds = (kind for kind in (hint, *typing.get_args(hint)) if isinstance(kind, enum.EnumType))
    return sorted(member.value for kind in kinds for member in kind)


def flags():
    """For each command and flag: whether it takes a value, is required, and its choices."""
    found = {}
    for command, own in typer.main.get_command(app).commands.items():
        arguments = (p for p in own.params if not p.opts[0].startswith("-"))
        places = {p.name: f"argument {number}" for number, p in enumerate(arguments, start=1)}
        hints = typing.get_type_hints(inspect.unwrap(own.callback))
        for p in own.params:
            for flag in [places[p.name]] if p.name in places else (*p.opts, *p.secondary_opts):
                found[f"{command} {flag}"] = {
                    "value": not getattr(p, "is_flag", False),
                    "required": p.required,
                    "choices": _choices(hints[p.name]),
                }
    return found


def report_keys(line, folder):
    """The dotted keys of a command's report. The ledger's labels are values, not keys."""

    def keys(table, prefix=""):
        for key, value in table.items():
            yield prefix + key
            if isinstance(value, dict) and key != "gpu_bytes":
                yield from keys(value, f"{prefix}{key}.")

    with contextlib.chdir(folder):
        assert run([*line.split(), "--report", "report.json"]) == 0
        return sorted(keys(json.loads(Path("report.json").read_text())))


def _record(path):
    reports = {}
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["CUTSCAPE_CACHE"] = scratch
        folder = shutil.copytree(V1, Path(scratch, "v1"))
        for name, line in REPORTS.items():  # a stage that the cache can skip is not promised
            reports[name] = sorted(set(report_keys(line, folder)) & set(report_keys(line, folder)))
    tables = {"names": names(), "flags": flags(), "reports": reports}
    rows = {
        title: ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        for title, table in tables.items()
    }
    path.write_text("{" + ",\n".join(f'"{t}": {{\n{text}\n}}' for t, text in rows.items()) + "}\n")


if __name__ == "__main__":
    _record(Path(sys.argv[1]))
