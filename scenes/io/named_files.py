"""Files that other files name, whichever system the name was written on."""

import functools
import logging
import os
import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from scenes.io.spelling import suggestion
from synthesis import InputError

_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950, 850, 866)),
    "mac-roman",
)
_WINDOWS_ROOT = re.compile(r"[A-Za-z]:/|//")
_LONGEST_NAME = 4096

_tell_once = functools.lru_cache(logging.getLogger(__name__).warning)  # a file may be read twice


def find_beside(file: Path, name: str) -> Path | None:
    """What `name` means in `file`, if that exists.

    Either slash will do, and letter case is passed over as Windows and macOS do. A path on a drive
    or share that is not here is sought by its last parts, in the folder of `file`.
    """
    for spelling in _spellings(name):
        if found := _on_disk(file.parent, os.path.expanduser(spelling)):  # noqa: PTH111
            return found
        if _WINDOWS_ROOT.match(spelling) and (found := find_by_tail(file, spelling)):
            _tell_once(f"{file}: {name} is not on this machine; using {found}")
            return found
    return None


def find_by_tail(file: Path, name: str) -> Path | None:
    """The longest end of the path `name` that exists in the folder of `file`."""
    for spelling in _spellings(name):
        parts = [part for part in spelling.split("/") if part]
        for start in range(1, len(parts)):
            if found := _on_disk(file.parent, "/".join(parts[start:])):
                return found
    return None


def beside(file: Path, name: str) -> Path:
    """As `find_beside`. A file that is merely missing is left to its reader to report."""
    if found := find_beside(file, name):
        return found
    plain = name.replace("\\", "/")
    if not _spellings(name):
        raise InputError(f"{file}: {name!r:.80} is not a file name")
    if _WINDOWS_ROOT.match(plain) and os.name != "nt":
        raise InputError(
            f"{file}: {name} is on a Windows drive or share that is not here; "
            "write the path relative to this file"
        )
    if not name.isascii() and _is_legacy_text(file):
        raise InputError(
            f"{file}: {name!r} is not found, and the file's code page is unknown; save it as UTF-8"
        )
    return file.parent / os.path.expanduser(plain)  # noqa: PTH111 (pathlib's raises for ~unknown)


def existing_beside(file: Path, key: str, name: str) -> Path:
    """As `beside`, for a file that has to exist. `key` is where `file` names it."""
    if not os.path.exists(path := beside(file, name)):  # noqa: PTH110
        raise InputError(
            f"{file}: {key}: {path} does not exist{suggestion(path.name, _names_in(path.parent))}"
        )
    return path


def name_or_file(file: Path, key: str, text: str, names: Collection[str]) -> str | Path:
    """One of the built-in `names`, or else a file beside `file`."""
    if text in names:
        return text
    path = beside(file, text)
    if not (path.suffix or path.parent != file.parent or os.path.isfile(path)):  # noqa: PTH113
        raise InputError(
            f"{file}: {key}: {text!r} is not a file, nor one of {', '.join(names)}"
            f"{suggestion(text, names)}"
        )
    return path


def relative_to(file: Path, path: str | Path) -> str:
    """The reverse of `beside`. A link keeps its own name, since it moves with the folder."""
    name = _shortest_name(file.parent, Path(path))
    if re.search("[\ud800-\udfff]", name):  # how Python keeps bytes that are not UTF-8
        raise InputError(f"{path}: its name is not UTF-8, so {file.name} cannot hold it; rename it")
    return name


def _shortest_name(folder: Path, path: Path) -> str:
    with suppress(ValueError):  # on another Windows drive
        name = os.path.relpath(path, folder)
        if (folder / name).resolve() != path.resolve():
            name = os.path.relpath(path.resolve(), folder.resolve())
        parts, depth = Path(name).parts, len(folder.resolve().parts) - 1
        # What shares only the root with the folder will not move along with it.
        if not depth or parts.count("..") < depth:
            return "./" * name.startswith("~") + Path(name).as_posix()
    return path.resolve().as_posix()


def _spellings(name: str) -> list[str]:
    """`name`, and what its bytes say in other code pages. None for what cannot be a name."""
    if not name.strip() or len(name) > _LONGEST_NAME or re.search(r"[\0-\x1f]", name):
        return []
    spellings = [name, name.strip()]
    for page in () if name.isascii() else _CODE_PAGES:
        with suppress(UnicodeError):
            spellings.append(name.encode("latin-1").decode(page))
    return list(dict.fromkeys(spelling.replace("\\", "/") for spelling in spellings))


def _on_disk(folder: Path, name: str) -> Path | None:
    def folded(text: str) -> str:
        return unicodedata.normalize("NFC", text).casefold()

    with suppress(OSError, ValueError):
        if (folder / name).exists():
            return folder / name
        for part in Path(name).parts:
            if not (folder / part).exists():
                # Two names that differ only in case are no answer.
                [part] = (other for other in _names_in(folder) if folded(other) == folded(part))
            folder /= part
        return folder
    return None


def _names_in(folder: Path) -> Iterator[str]:
    with suppress(OSError):
        yield from (entry.name for entry in folder.iterdir())


def _is_legacy_text(file: Path) -> bool:
    with suppress(OSError):
        data = file.read_bytes()
        return b"\0" not in data and data.decode(errors="ignore").encode() != data
    return False
