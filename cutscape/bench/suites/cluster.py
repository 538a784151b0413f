"""One Dask worker against two, on this machine's loopback. Each worker has a single thread."""

import importlib.util
import json
import logging
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cutscape.bench.figure import Figure, Finding, Options, empty_cache
from cutscape.bench.processes import CUTSCAPE, run_process

_ONE_THREAD = {"LP_NUM_THREADS": "0", "NUMBA_NUM_THREADS": "1"}
_FRAMES = 200
_STAGES = {"synthesis": "Facades", "rendering": f"{_FRAMES} frames, low, along the tour"}


def _seconds(workers: int, folder: Path) -> Any:
    """By stage."""
    from distributed import LocalCluster

    logging.getLogger("distributed").setLevel(logging.ERROR)
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            memory_limit=0,
            silence_logs=logging.ERROR,
            env=_ONE_THREAD,
        ) as cluster,
        empty_cache(),
    ):
        words = "city", "--quality", "low", "--frames", _FRAMES, "--report", folder / "report.json"
        run_process([*CUTSCAPE, *words, "--scheduler", cluster.scheduler_address])
    return json.loads((folder / "report.json").read_text("utf-8"))["seconds"]


def measure(options: Options) -> Iterator[Finding]:
    if options.quick or not importlib.util.find_spec("distributed"):
        return
    runs: dict[int, list[Any]] = {1: [], 2: []}
    with tempfile.TemporaryDirectory() as folder:
        for workers in [*runs] * options.repeats:
            options.progress(f"Workers: {workers}")
            runs[workers].append(_seconds(workers, Path(folder)))
    for stage, title in (_STAGES | {"total": "The whole command"}).items():
        one, two = ([seconds[stage] for seconds in own] for own in runs.values())
        beside = f"{np.median(two):.1f} s against {np.median(one):.1f} s"
        yield Figure.of(f"{title}: two workers' speed over one", np.divide(one, two), "x", beside)
