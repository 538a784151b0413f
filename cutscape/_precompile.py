"""Compiling the facade kernels in another process, while this one lays out its first town.

Both are Python's work under the GIL, so threads would take turns at them.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import numba
import numpy as np

from synthesis import load_arrays, make_key, store_arrays, thread_count

_NICENESS = 10  # the town's first picture needs none of these kernels


@contextmanager
def precompiling() -> Iterator[None]:
    """Leaving waits for the other process. Should it fail, kernels are compiled at first use."""
    where = numba.__version__, sys.executable, os.environ.get("NUMBA_CACHE_DIR")
    key = make_key("synthesis.facade", "compiled", where)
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
        try:
            yield
        except BaseException:
            process.kill()
            raise
    store_arrays(key, {})


def _compile() -> None:
    from synthesis.facade import FacadeSynthesizer

    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    y, x = np.indices((96, 96))
    windows = np.where((x % 24 < 10) & (y % 24 < 14), 30, 200).astype(np.uint8)
    FacadeSynthesizer(windows).synthesize_walls([150, 170], 140)


if __name__ == "__main__":
    _compile()
