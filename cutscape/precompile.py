"""Compiling the city's kernels in another process, while this one paints and lays out a town.

Both are Python's work under the GIL, so threads would take turns at them.
"""

import atexit
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import numba
import numpy as np

from synthesis import load_arrays, make_key, store_arrays, thread_count

_NICENESS = 10  # the town's first picture needs none of the facades' kernels


def compiled_key(package: str, *inputs: object) -> str:
    """The cache key of a note that kernels have been compiled for this installation."""
    where = numba.__version__, sys.executable, os.environ.get("NUMBA_CACHE_DIR")
    return make_key(package, "compiled", where, *inputs)


@contextmanager
def precompiling() -> Iterator[None]:
    """Leaving waits for the other process. Should it fail, kernels are compiled at first use."""
    key = compiled_key("synthesis.facade")
    if thread_count() < 2 or load_arrays(key) is not None:
        yield
        return
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"CUTSCAPE_CACHE": scratch},
            stderr=subprocess.DEVNULL,
        ) as process,
    ):
        atexit.register(process.kill)  # a window may be closed meanwhile
        try:
            yield
        except BaseException:
            process.kill()
            raise
    store_arrays(key, {})


def _compile() -> None:
    from synthesis import textons, wang
    from synthesis.facade import FacadeSynthesizer

    y, x = np.indices((96, 96))
    panes = (x % 24 < 18) & (y % 24 < 18)
    picture = np.where(panes, 30, 200).astype(np.uint8)
    wang.make_tiles(np.dstack([picture] * 3), wang.WangSettings(colours=2))
    textons.rasterize(textons.arrange(textons.analyse(picture, panes), (48, 48), tileable=True))
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    FacadeSynthesizer(picture).synthesize_walls([150, 170], 140)


if __name__ == "__main__":
    _compile()
