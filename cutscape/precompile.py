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


def compiled_key(package: str, *inputs: object) -> str:
    """The cache key of a note that kernels have been compiled for this installation."""
    where = numba.__version__, sys.executable, os.environ.get("NUMBA_CACHE_DIR")
    return make_key(package, "compiled", where, *inputs)


@contextmanager
def precompiling(facades: bool = True) -> Iterator[None]:
    """Leaving waits for the other process. Should it fail, kernels are compiled at first use.

    A window's first picture needs no `facades`.
    """
    key = compiled_key("synthesis.facade", facades)
    if thread_count() < 2 or load_arrays(key) is not None:
        yield
        return
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *["facades"] * facades],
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


def _compile(facades: bool) -> None:
    from synthesis import textons, wang
    from synthesis.facade import FacadeSynthesizer

    y, x = np.indices((96, 96))
    panes = (x % 24 < 18) & (y % 24 < 18)
    picture = np.where(panes, 30, 200).astype(np.uint8)
    wang.make_tiles(np.dstack([picture] * 3), wang.WangSettings(colours=2))
    textons.rasterize(textons.arrange(textons.analyse(picture, panes), (48, 48), tileable=True))
    _compile_drawing()
    if facades:
        FacadeSynthesizer(picture).synthesize_walls([150, 170], 140)


def _compile_drawing() -> None:
    import shapely

    from engine import Horizon
    from engine.gl import software_filters
    from scenes.city.render.sight import Sight
    from scenes.city.traffic.network import Carriageway
    from scenes.city.traffic.planning import plan_traffic
    from scenes.city.traffic.simulation import Traffic

    arms = (
        Carriageway(way * np.array([8, 60 + 0j]), np.zeros(2), 6.0, (2.0,), (2.0,), (0, end))
        for end, way in enumerate((1, 1j, -1, -1j), 1)
    )
    if plan := plan_traffic(list(arms), shapely.box(-70, -70, 70, 70), open_ends=True):
        Traffic(plan.network, 0).at(0.0)
    spheres = np.ones((2, 4), np.float32)
    Horizon(np.zeros(3), np.zeros((2, 5), np.float32)).shows(spheres, spheres[0, :2])
    Sight.of_everything(1).select(spheres, np.zeros(2, np.int32))
    pixels = np.zeros((4, 4), np.uint32)
    software_filters.smooth_edges(pixels, False, pixels.copy())
    software_filters.enlarge(pixels, pixels.copy())


if __name__ == "__main__":
    _compile("facades" in sys.argv)
