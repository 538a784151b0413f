"""The disk cache of named arrays. A missing, damaged or read-only cache only costs time."""

import functools
import hashlib
import importlib.util
import os
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

from synthesis.core.files import atomic_path

Arrays = dict[str, NDArray[Any]]

_SOURCE_SUFFIXES = (".py", ".glsl", ".vert", ".frag")
_LIMIT_BYTES = 2_000_000_000
_ENTRY = re.compile(r"[a-z_.]+-[0-9a-f]{32}\.npz")


def cache_folder() -> Path:
    """`CUTSCAPE_CACHE`, or else the platform's cache folder."""
    return Path(os.environ.get("CUTSCAPE_CACHE") or user_cache_path("cutscape", appauthor=False))


@functools.cache
def _code_digest(root: str) -> bytes:
    """Of every source file under the top-level package `root`, so no helper can be missed."""
    spec = importlib.util.find_spec(root)
    assert spec and spec.origin, root
    digest = hashlib.sha256()
    for folder, folders, names in os.walk(Path(spec.origin).parent):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        for name in sorted(name for name in names if name.endswith(_SOURCE_SUFFIXES)):
            digest.update(Path(folder, name).read_bytes())
    return digest.digest()


def make_key(package: str, *inputs: object) -> str:
    """A key for what the code in `package` makes of `inputs` (arrays, or values with a `repr`).

    The source of its top-level package is part of the key, so no upgrade reads a stale entry.
    """
    digest = hashlib.sha256(_code_digest(package.partition(".")[0]))
    for value in inputs:
        if isinstance(value, np.ndarray):
            digest.update(repr((value.shape, value.dtype)).encode())
            digest.update(np.ascontiguousarray(value).data)
        else:
            digest.update(repr(value).encode() + b"\0")
    return f"{package}-{digest.hexdigest()[:32]}"


def load_arrays(key: str) -> Arrays | None:
    """The entry under `key`, or None."""
    path, arrays = cache_folder() / f"{key}.npz", {}
    try:
        with zipfile.ZipFile(path) as entry:
            for name in entry.namelist():
                with entry.open(name) as member:
                    arrays[name.removesuffix(".npy")] = np.lib.format.read_array(member)
                    if member.read(1):  # the checksum is tested only at a member's end
                        return None
            if entry.comment != str(len(arrays)).encode():
                return None
    except Exception:  # damage shows as many kinds
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays


def store_arrays(key: str, arrays: Arrays) -> None:
    """Keep `arrays` under `key`, if the cache can be written."""
    with suppress(OSError), atomic_path(cache_folder() / f"{key}.npz", expendable=True) as scratch:
        np.savez(scratch, allow_pickle=False, **arrays)
        with zipfile.ZipFile(scratch, "a") as entry:  # no checksum covers the list of members
            entry.comment = str(len(arrays)).encode()
    with suppress(OSError):
        _evict()


def _evict() -> None:
    """Delete the entries used longest ago, down to the size limit. Other files are left alone."""
    entries = [path for path in cache_folder().iterdir() if _ENTRY.fullmatch(path.name)]
    total = 0
    for path in sorted(entries, key=lambda path: -path.stat().st_mtime):
        total += path.stat().st_size
        if total > _LIMIT_BYTES:
            path.unlink()


def cached_arrays(key: str, compute: Callable[[], Arrays]) -> Arrays:
    """The entry under `key`, computed and stored if there is none."""
    arrays = load_arrays(key)
    if arrays is None:
        arrays = compute()
        store_arrays(key, arrays)
    return arrays
