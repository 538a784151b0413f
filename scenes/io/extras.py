"""The libraries of the `maps` extra, which fail at first use with the cure."""

import importlib
from typing import Any

from synthesis import InputError


class MissingExtraError(InputError):
    pass


def maps_library(name: str, needed_by: object) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise MissingExtraError(
            f"{needed_by}: needs {name}; in Cutscape's folder, run: pip install '.[maps]'"
        ) from None
