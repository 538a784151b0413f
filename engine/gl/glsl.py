"""Shader files with their includes resolved."""

import functools
import re
from collections.abc import Mapping
from importlib import resources

import shaders

_INCLUDE = re.compile(r'^#include "([\w./]+)"$', re.MULTILINE)


@functools.cache
def read_source(name: str) -> str:
    """A name with no folder, as programs for the first release give it, is sought in each."""
    root = resources.files(shaders)
    folders = [root] if "/" in name else [root, *filter(lambda f: f.is_dir(), root.iterdir())]
    for folder in folders:
        if (file := folder / name).is_file():
            return file.read_text(encoding="utf-8")
    raise FileNotFoundError(f"shaders/{name}: no such file")


def load_source(name: str, defines: Mapping[str, int]) -> str:
    """The text of `shaders/name`, after the version and `defines`. A file is included once."""
    seen: set[str] = set()

    def expand(file: str) -> str:
        if file in seen:
            return ""
        seen.add(file)
        return _INCLUDE.sub(lambda match: expand(match[1]), read_source(file))

    header = [f"#define {key} {int(value)}" for key, value in defines.items()]
    return "\n".join(["#version 330 core", *header, expand(name)])
