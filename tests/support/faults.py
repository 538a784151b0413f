"""Breaks features on purpose, to show that their tests notice: python tests/support/faults.py

`faults.toml` lists them. No file is changed: its text is altered as it is loaded, in a new process.
A fault cannot be in a numba kernel, whose compiled code comes from a cache.
"""

import os
import re
import subprocess
import sys
import tomllib
from importlib.machinery import SourceFileLoader
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FAULTS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def install(name):
    fault = FAULTS[name]
    file, change = ROOT / fault["file"], (fault["old"], fault["new"])
    if file.suffix != ".py":
        from engine.gl import resources

        load = resources.load_source
        resources.load_source = lambda *what: load(*what).replace(*change)
        return
    get_code = SourceFileLoader.get_code

    def broken(loader, module):
        if Path(loader.path) != file:
            return get_code(loader, module)
        return compile(file.read_text("utf-8").replace(*change), loader.path, "exec")

    SourceFileLoader.get_code = broken


def run_broken(name):
    install(name)
    file, _, words = FAULTS[name]["test"].partition(" ")
    sys.exit(pytest.main(["-qx", "--tb=short", file, "-k", words]))


def verdict(name):
    """A fault that only crashes shows nothing of its test."""
    command = [sys.executable, "-c", f"import faults; faults.run_broken({name!r})"]
    variables = os.environ | {"PYTHONPATH": str(Path(__file__).resolve().parent)}
    done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)
    if done.returncode == 0:
        return "MISSED"
    return "caught" if re.search(r"^E +(assert|AssertionError)", done.stdout, re.M) else "CRASHED"


if __name__ == "__main__":
    verdicts = set()
    for name in sys.argv[1:] or FAULTS:
        verdicts.add(found := verdict(name))
        print(found, name, flush=True)
    sys.exit(verdicts != {"caught"})
