"""numba kernels whose cache on disk can only cost time: missing, damaged, full or read-only.

`engine` and `synthesis` may not import each other, so each has this file; a test holds them equal.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class _Cache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # The usual way first imports all that a compilation could need, which is slow.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # damage shows as many kinds
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Callable[..., Any] | None = None, *, fastmath: bool = False) -> Any:
    """`njit` without the GIL, and cached."""
    if function is None:
        return lambda later: kernel(later, fastmath=fastmath)
    compiled: Any = numba.njit(nogil=True, fastmath=fastmath)(function)
    config: Any = numba.config
    usual, ours = config.CACHE_DIR, os.environ.get("CUTSCAPE_CACHE")
    for folder in (usual, *([str(Path(ours, "kernels"))] if ours else [])):
        config.CACHE_DIR = folder
        with suppress(RuntimeError):  # numba has no folder that it can write
            compiled._cache = _Cache(function)
            break
    config.CACHE_DIR = usual
    return compiled
