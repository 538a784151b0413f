"""Shader files with their includes resolved."""

import re
from collections.abc import Mapping
from importlib import resources

import shaders

_INCLUDE = re.compile(r'^#include "([\w.]+)"$', re.MULTILINE)


def load_source(name: str, defines: Mapping[str, int]) -> str:
    """The text of `shaders/name`, after the version and `defines`. A file is included once."""
    seen: set[str] = set()

    def expand(file: str) -> str:
        if file in seen:
            return ""
        seen.add(file)
        text = (resources.files(shaders) / file).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda match: expand(match[1]), text)

    header = [f"#define {key} {int(value)}" for key, value in defines.items()]
    return "\n".join(["#version 330 core", *header, expand(name)])
