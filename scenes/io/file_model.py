"""Pydantic models for TOML files, and their error messages."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from scenes.io.spelling import not_one_of, suggestion
from synthesis import InputError

Metres = Annotated[float, Field(ge=-1e6, le=1e6)]
Degrees = Annotated[float, Field(ge=-1e7, le=1e7)]
Scale = Annotated[float, Field(gt=0, le=1e6)]
Hour = Annotated[float, Field(ge=0, le=24)]
Place = tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=180)]]


class FileModel(BaseModel):
    """A table of a user's file. Unknown keys, infinities and NaN are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and bool not in _kinds(_fields(cls)[info.field_name or ""]):
            raise ValueError("cannot be true or false")
        return value


Model = TypeVar("Model", bound=FileModel)


def validated(path: Path, model: type[Model], values: Any) -> Model:
    """`values` as a `model`, or an `InputError` that names `path`, the key and the cause."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A newer file has other keys, and a misspelt key is also a missing one.
        first = min(
            error.errors(include_url=False),
            key=lambda fault: (
                fault["loc"] != ("version",) or fault["type"] == "missing",
                len(fault["loc"]) if fault["type"] == "extra_forbidden" else math.inf,
            ),
        )
    if first["type"] == "missing" and isinstance(first["loc"][-1], int):
        first |= {"type": "short", "loc": first["loc"][:-1]}
    key = ".".join(str(part + 1 if isinstance(part, int) else part)[:80] for part in first["loc"])
    key = key if key.isprintable() else repr(key)
    raise InputError(": ".join(filter(None, (str(path), key, _cause(model, first)))))


def _cause(model: type[FileModel], fault: Any) -> str:
    place, kind, value = fault["loc"], fault["type"], fault["input"]
    if kind == "extra_forbidden":
        return "unknown key" + _key_advice(model, place)
    if place == ("version",):
        if kind == "missing":
            return "is missing; begin the file with version = 1"
        newer = isinstance(value, int | float) and value > 1
        advice = "upgrade Cutscape" if newer else "write version = 1"
        return f"{value!r:.40} is not one that this release reads; {advice}"
    if kind == "literal_error":
        literal = next(k for k in _kinds(_at(model, place)) if get_origin(k) is Literal)
        return not_one_of(value, get_args(literal))
    if kind == "too_long":
        return "has {actual_length:,} entries; the limit is {max_length:,}".format(**fault["ctx"])
    if kind == "missing":
        return "is missing"
    if kind == "short":
        return f"{value!r:.40} has too few values"
    if kind in ("model_type", "dict_type"):
        return "should be a table of keys"
    if kind in ("list_type", "tuple_type"):
        return f"should be written [[{place[-1]}]]" if isinstance(value, dict) else "is not a list"
    if kind == "value_error":
        return str(fault["msg"].removeprefix("Value error, "))
    return f"{value!r:.40} {fault['msg'].removeprefix('Input ').removeprefix('String ')}"


def _key_advice(model: type[FileModel], place: Sequence[Any]) -> str:
    """The closest key of the same table, or else where the key belongs."""
    word, own = str(place[-1]), _fields(_at(model, place[:-1]))
    homes = _homes(model, "")
    if word in homes:
        return f"; it belongs {homes[word]}"
    if close := suggestion(word, own):
        return close
    if close := suggestion(word, homes):
        return f"{close[:-1]}, {homes[close[:-1].split()[-1]]}?"
    return f"; the keys here are {', '.join(own)}"


def _kinds(annotation: Any) -> Iterator[Any]:
    """A type, and those that it is made of."""
    yield annotation
    for argument in get_args(annotation):
        yield from _kinds(argument)


def _fields(annotation: Any) -> dict[str, Any]:
    """The keys of the table, or of the tables, that `annotation` stands for."""
    for kind in _kinds(annotation):
        if isinstance(kind, type) and not get_origin(kind) and issubclass(kind, BaseModel):
            return {name: field.annotation for name, field in kind.model_fields.items()}
    return {}


def _at(annotation: Any, place: Sequence[Any]) -> Any:
    for part in place:  # an index, or a name of the user's, leaves the type as it is
        annotation = _fields(annotation).get(part, annotation)
    return annotation


def _homes(annotation: Any, table: str) -> dict[str, str]:
    """For every key at any depth, the first place where it may stand."""
    fields = _fields(annotation)
    homes = dict.fromkeys(fields, f"under [{table}]" if table else "at the top, before any [table]")
    for name, inner in fields.items():
        origins = set(map(get_origin, _kinds(inner)))
        title = f"{table}.{name}".lstrip(".") + ".NAME" * (dict in origins)
        homes = _homes(inner, f"[{title}]" if list in origins else title) | homes
    return homes
