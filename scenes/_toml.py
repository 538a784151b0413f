"""The one reader of the TOML files that users write."""

import codecs
import difflib
import os
import tomllib
from pathlib import Path
from typing import Any, TypeVar, get_args

import tomli_w
from pydantic import BaseModel, ConfigDict, ValidationError

from synthesis import InputError, atomic_path


class FileModel(BaseModel):
    """A table of a user's file. Unknown keys, infinities and NaN are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


_Model = TypeVar("_Model", bound=FileModel)


def read_text(path: Path) -> str:
    """UTF-8 text, or UTF-16 where a byte-order mark says so."""
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if wide else "utf-8-sig").replace("\r\n", "\n")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8; save it as UTF-8") from None


def read_toml(path: Path, model: type[_Model]) -> _Model:
    """`path` as a `model`, or an `InputError` that names the key and the cause."""
    try:
        values = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply") from None
    return validated(path, model, values)


def validated(path: Path, model: type[_Model], values: dict[str, Any]) -> _Model:
    """`values` as a `model`. Errors name `path`."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the better news.
        first = min(
            error.errors(),
            key=lambda fault: (fault["loc"] != ("version",), fault["type"] != "extra_forbidden"),
        )
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
        cause = first["msg"].removeprefix("Value error, ")
        if first["loc"] == ("version",) and isinstance(first["input"], int):
            cause = f"{first['input']} is not one that this release reads; upgrade Cutscape"
        if first["type"] == "extra_forbidden":
            close = difflib.get_close_matches(str(first["loc"][-1]), _keys(model), 1)
            cause = "unknown key" + (f"; did you mean {close[0]}?" if close else "")
        raise InputError(": ".join(filter(None, (str(path), key, cause)))) from None


def write_toml(path: Path, model: FileModel, brief: bool = False) -> None:
    """Atomically. Keys that are None are left out, and with `brief` all that were not given."""
    values = model.model_dump(mode="json", exclude_none=True, exclude_unset=brief)
    with atomic_path(path) as scratch:
        scratch.write_text(tomli_w.dumps({"version": None} | values), "utf-8")


def beside(file: Path, name: str) -> Path:
    """A path written in `file`: relative to its folder, with either kind of slash."""
    return file.parent / Path(name.replace("\\", "/")).expanduser()


def relative_to(file: Path, path: Path) -> str:
    """The reverse of `beside`."""
    try:
        return Path(os.path.relpath(path.resolve(), file.resolve().parent)).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()


def _keys(annotation: Any) -> list[str]:
    """Every key of a model and of the models within it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return [*fields, *(key for field in fields.values() for key in _keys(field.annotation))]
    return [key for argument in get_args(annotation) for key in _keys(argument)]
