"""The one reader and writer of TOML files."""

import re
import tomllib
from collections import Counter
from pathlib import Path

import tomli_w

from scenes.io.file_model import FileModel, Model, validated
from scenes.io.text import DEEPEST, check_nesting, decode, read_bytes
from synthesis import IMAGE_SUFFIXES, InputError, atomic_path

MOST_TABLES = 100_000  # of one kind, such as a path's keys
_MEGABYTES = 32
_PICTURE_CURE = "the city takes photos by --facades, and the landscape by --photo and --labels"
# A string keeps TOML's escapes only if all are ones that a program writes in a file name. In any
# other, such as "photos\new\table.jpg", the backslashes are a Windows path's.
_STRING_OR_COMMENT = re.compile(
    r"""
      \#.*
    | '''(?s:.*?)(?:'''|\Z) | \"\"\"(?s:.*?)(?:\"\"\"|\Z) | '[^'\n]*+'
    | "(?:[^"\\\n]++|\\["\\]|\\u[0-9a-fA-F]{4}|\\U000[0-9a-fA-F]{5}){0,999}+"
      (?=[ \t]*+(?:[],}\#.=]|$))
    | (?P<windows>"[^"\n]*+")
    """,
    re.VERBOSE | re.MULTILINE,
)
_DEEP_KEY = re.compile(rf"(?:\.[^.=,\n]*+){{{DEEPEST}}}")
_LISTED_TABLE = re.compile(r"^[ \t]*+\[\[([^]\n]{0,80})", re.MULTILINE)


def read_toml(path: Path, model: type[Model]) -> Model:
    """`path` as a `model`, or an `InputError` that names the key and the cause."""
    try:
        text = decode(path, read_bytes(path, _MEGABYTES))
    except InputError:
        if path.suffix.lower() not in IMAGE_SUFFIXES or not path.is_file():
            raise
        raise InputError(f"{path}: is a picture, not a TOML file; {_PICTURE_CURE}") from None
    _check_size(path, _STRING_OR_COMMENT.sub("s", text))
    escaped = _STRING_OR_COMMENT.sub(
        lambda found: found[0].replace("\\", "\\\\") if found["windows"] else found[0], text
    )
    try:
        values = tomllib.loads(escaped)
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_advice(text, str(error))}") from None
    if "photo" not in model.model_fields and {"photo", "labels"} <= values.keys():
        raise InputError(f"{path}: is a style file; give it to `cutscape landscape --style`")
    return validated(path, model, values)


def write_toml(path: Path, model: FileModel, brief: bool = False) -> None:
    """Atomically. Keys that are None are left out, and with `brief` all that were not given."""
    values = model.model_dump(mode="json", exclude_none=True, exclude_unset=brief)
    data = tomli_w.dumps({"version": None} | values).encode()
    if len(data) > _MEGABYTES * 10**6:
        raise InputError(f"{path}: would be over the limit of {_MEGABYTES} MB")
    with atomic_path(path) as scratch:
        scratch.write_bytes(data)


def _check_size(path: Path, bare: str) -> None:
    """Before parsing, which is slow, and for a dotted key takes the square of its length."""
    check_nesting(path, bare)
    if _DEEP_KEY.search(bare):
        raise InputError(f"{path}: has a key nested over the limit of {DEEPEST} levels")
    counts = Counter(_LISTED_TABLE.findall(bare)) + Counter({"tables": bare.count("{")})
    for name, count in counts.most_common(1):
        if count > MOST_TABLES:
            raise InputError(f"{path}: has {count:,} {name}; the limit is {MOST_TABLES:,}")


def _advice(text: str, error: str) -> str:
    """The line at fault, and what word processors and other languages' habits did to it."""
    at = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(at[1]) - 1 if at else -1].strip()[:80]
    causes = {
        "[\u2018\u2019\u201c-\u201e\x91-\x94]": "use straight quotes",
        "[\xa0\u2000-\u200b\u3000\ufeff]": "it has an unusual or invisible space",
        r"= *-?\d+,\d": "decimals take a point, and lists take [ ]",
        r"= *(True|False|TRUE|FALSE)\b": "write true or false in lower case",
        r"= *(?!true|false|nan|inf)[^\W\d]": "text needs quotes",
    }
    cause = next((f"; {cause}" for sign, cause in causes.items() if re.search(sign, line)), "")
    return f" in {line!r}{cause}" if line else ""
