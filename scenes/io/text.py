"""The one decoder of the text files that users bring, and their limits."""

import codecs
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from synthesis import InputError

DEEPEST = 64  # levels of lists and tables
_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_SECOND_BYTE = re.compile(r"(?<=[\x81-\xfe])\\")  # in Shift JIS, GBK and Big5, half a letter
_OTHER_BYTES = bytes(set(range(256)) - set(b"[]{}"))
_MOST_JSON_LISTS = 10_000_000  # parsed, each takes over 100 bytes


def read_bytes(path: Path, megabytes: int) -> bytes:
    """A whole file of at most `megabytes`."""
    most = megabytes * 10**6
    try:
        size = path.stat().st_size
        if size <= most:
            with path.open("rb") as file:  # a pipe tells no size
                data = file.read(-1 if path.is_file() else most + 1)
            if len(data) <= most:
                return data
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    raise InputError(f"{path}: is over the limit of {megabytes} MB")


def decode(path: Path, data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, marked or not, with every line ending in a line feed.

    Any other code page comes back as Latin-1, which keeps its bytes. In our formats they can only
    matter in a file's name, and `scenes.io.named_files` settles that by what is on the disk.
    """
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if encoding is None and max(even, odd) > 4 * min(even, odd) + len(data[:2000]) // 8:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{path}: is not text, or is {encoding.upper()} that is damaged at byte "
                f"{error.start:,}"
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # old Windows tools pad the end
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text


def check_nesting(path: Path, bare: str) -> None:
    """`bare` is JSON or TOML without its strings and comments."""
    brackets = np.frombuffer(bare.encode().translate(None, _OTHER_BYTES), np.uint8)
    depth = 0
    for start in range(0, len(brackets), 2**20):
        depths = depth + np.where(brackets[start:][: 2**20] & 2, 1, -1).cumsum()
        if depths.max() > DEEPEST:
            raise InputError(f"{path}: is nested over the limit of {DEEPEST} levels")
        depth = depths[-1]


def parse_json(path: Path, text: str, number: Callable[[str], Any] = float) -> Any:
    """`number` reads those that have a point or an exponent."""
    if not text.strip():
        raise InputError(f"{path}: is empty")
    if text.count("[") + text.count("{") > _MOST_JSON_LISTS:
        raise InputError(f"{path}: has over the limit of {_MOST_JSON_LISTS:,} lists and objects")
    check_nesting(path, _JSON_STRING.sub("", text))
    try:
        try:
            return json.loads(text, strict=False, parse_float=number)
        except json.JSONDecodeError:
            if (mended := _SECOND_BYTE.sub(r"\\\\", text)) == text:
                raise
            return json.loads(mended, strict=False, parse_float=number)
    except json.JSONDecodeError as error:
        near = error.doc[max(error.pos - 20, 0) : error.pos + 20]
        raise InputError(f"{path}: not valid JSON: {error}, near {near!r}") from None
    except ValueError:
        raise InputError(f"{path}: has a number with too many digits") from None
