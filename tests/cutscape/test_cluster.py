"""`--scheduler`, on a real scheduler and real worker processes, all on loopback."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from cutscape._main import run
from cutscape.cluster import client as _cluster
from cutscape.cluster.client import Cluster
from cutscape.cluster.worker import ClusterError, Parcel
from cutscape.progress import ProgressLine
from synthesis import cache_folder, read_image

distributed = pytest.importorskip("distributed")

PATIENCE_SECONDS = 120
# A worker with no nanny, so that one that is killed stays dead.
WORKER = """
import asyncio, sys
from distributed import Worker
async def serve():
    async with Worker(sys.argv[1], host="127.0.0.1", nthreads=2, memory_limit=0, dashboard=False,
                      dashboard_address="127.0.0.1:0", death_timeout=10) as worker:
        await worker.finished()
asyncio.run(serve())
"""
# Every thread of a worker would otherwise be sampled a hundred times a second.
QUIET = {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False"}
SHOT = "--size 96x54 --frames 16 --path street"


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


class Farm:
    """A scheduler in this process. Workers have their own folder and their own cache."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.cluster = distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )
        self.address, self.scheduler = self.cluster.scheduler_address, self.cluster.scheduler

    def add(self, wait=True):
        before = set(self.scheduler.workers)
        own = {"CUTSCAPE_CACHE": str(self.folder / "cache"), "TMPDIR": str(self.folder)}
        variables = {key: value for key, value in os.environ.items() if key != "DISPLAY"}
        self.processes.append(
            subprocess.Popen(
                [sys.executable, "-c", WORKER, self.address],
                cwd=self.folder,
                env=variables | QUIET | own,
                stderr=subprocess.DEVNULL,
            )
        )
        if wait:
            wait_until(lambda: set(self.scheduler.workers) - before)

    def fill(self, count):
        while len(self.processes) < count:
            self.add(wait=False)
        wait_until(lambda: len(self.scheduler.workers) == len(self.processes))

    def kill(self):
        """The oldest worker, with no warning."""
        process = self.processes.pop(0)
        process.kill()
        process.wait()

    def close(self):
        while self.processes:
            self.kill()
        self.cluster.close()


@contextmanager
def new_farm(folder):
    farm = Farm(folder)
    try:
        yield farm
    finally:
        farm.close()


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """Tests share its workers, which are slow to start."""
    with new_farm(tmp_path_factory.mktemp("farm")) as farm:
        farm.fill(1)
        yield farm


@pytest.fixture
def empty(tmp_path_factory):
    with new_farm(tmp_path_factory.mktemp("farm")) as farm:
        yield farm


@pytest.fixture(scope="module")
def city(facade_folder):
    return f"city --facades {facade_folder} --buildings 60 --seed 8 --tiled-materials"


@pytest.fixture(scope="module")
def local(tmp_path_factory, city):
    folder = tmp_path_factory.mktemp("local")
    line = f"{city} {SHOT} --save {folder}/town.city -o {folder}/frames/ --report {folder}/r.json"
    assert run(line.split()) == 0
    return folder


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def when(monkeypatch, stage, action):
    """Call `action` once, after the first step of `stage`."""
    pending, report = [action], ProgressLine.__call__

    def watch(self, name, done=0, total=1):
        report(self, name, done, total)
        if name == stage and 0 < done < total and pending:
            pending.pop()()

    monkeypatch.setattr(ProgressLine, "__call__", watch)
    return pending


def fault(line, capsys, status=1):
    assert run(line.split()) == status
    [message] = re.findall(r"^cutscape: .*", error := capsys.readouterr().err, re.MULTILINE)
    assert "Traceback" not in error
    return message


def test_results_come_in_order_and_a_slow_one_holds_back_the_rest(farm):
    farm.fill(2)
    taken = []

    def items():
        for number in range(100):
            taken.append(number)
            yield "__import__('time').sleep(1) or 0" if number == 0 else str(number)

    with Cluster(farm.address, False, lambda _: None) as cluster:
        for number, result in enumerate(cluster.map(eval, items())):
            assert result == number
            assert len(taken) - number <= 4 * _cluster._HELD_PER_SLOT
        assert len(taken) == 100
        pids = cluster.map(eval, ["__import__('os').getpid()"] * 8)
        assert set(pids) == {process.pid for process in farm.processes}
        with pytest.raises(ZeroDivisionError):
            list(cluster.map(eval, ["1 / 0"]))


def test_same_bytes_though_both_first_workers_are_killed(farm, city, local, tmp_path, monkeypatch):
    farm.fill(2)
    for entry in cache_folder().glob("synthesis.facade-*"):
        entry.unlink()
    # Nothing is made here.
    monkeypatch.setattr("scenes.city.facades.bulk_synthesis.FacadeWork._run", None)

    def replace_a_worker():
        farm.kill()
        farm.add(wait=False)

    kills = [
        when(monkeypatch, "Synthesizing facades", replace_a_worker),
        when(monkeypatch, "Rendering", farm.kill),
    ]
    line = f"{city} {SHOT} --save town.city -o frames/ --report r.json --scheduler {farm.address}"
    assert run(line.split()) == 0
    assert kills == [[], []]
    assert (tmp_path / "town.city").read_bytes() == (local / "town.city").read_bytes()
    frames = contents(tmp_path / "frames")
    assert frames == contents(local / "frames") and len(set(frames.values())) == 16
    ours, theirs = (json.loads((folder / "r.json").read_text()) for folder in (tmp_path, local))
    assert set(ours) == {*theirs, "workers"} and ours["workers"] == 3
    for name in ("renderer", "quality", "facades", "unique_facades", "source_bytes"):
        assert ours[name] == theirs[name]
    wait_until(lambda: not farm.scheduler.tasks)


def test_a_video_is_the_same_and_leaves_no_context_behind(farm, local, tmp_path):
    line = f"city --load {local}/town.city --size 96x54 --frames 5 --hour 21"
    assert run(f"{line} -o local.mp4".split()) == 0
    assert run(f"{line} -o farm.mp4 --scheduler {farm.address}".split()) == 0
    assert (tmp_path / "farm.mp4").read_bytes() == (tmp_path / "local.mp4").read_bytes()

    def drawing():
        import threading

        return any("opengl" in thread.name for thread in threading.enumerate())

    with distributed.Client(farm.address, set_as_default=False) as client:
        wait_until(lambda: not any(client.run(drawing).values()))


@pytest.mark.parametrize("output", ["frames/", "fly.mp4"])
def test_an_interrupt_leaves_whole_files_and_an_idle_cluster(
    farm, local, tmp_path, monkeypatch, output
):
    when(monkeypatch, "Rendering", lambda: signal.raise_signal(signal.SIGINT))
    line = f"city --load {local}/town.city --size 96x54 --frames 900 -o {output}"
    assert run(f"{line} --scheduler {farm.address}".split()) == 1
    for path in tmp_path.rglob("*.*"):
        assert re.fullmatch(r"\d{5}\.png", path.name) and read_image(path).shape == (54, 96, 3)
    wait_until(lambda: not farm.scheduler.tasks)


def test_work_waits_for_a_new_worker_when_all_are_lost_but_not_for_a_lost_scheduler(empty):
    empty.add()
    with Cluster(empty.address, False, lambda _: None) as cluster:
        results = cluster.map(abs, range(0, -90, -1))
        assert next(results) == 0
        empty.kill()
        empty.add(wait=False)
        assert [next(results) for _ in range(40)] == list(range(1, 41))
        empty.close()
        with pytest.raises(ClusterError, match="went away"):
            list(results)


def test_an_unfit_worker_is_named_before_any_work(empty, capsys, tmp_path):
    empty.add()
    [worker] = empty.scheduler.workers
    harms = {
        "OpenGL 3.3 is not available .*; ": "modules['moderngl'].create_context = None",
        "has Cutscape 0.0.1, .*the same code": "ours.release = lambda: '0.0.1'",
        "cannot run Cutscape .*pip install": "modules[ours.__name__] = None",
    }
    imports = "from sys import modules; import cutscape.cluster.worker as ours; "
    with distributed.Client(empty.address, set_as_default=False) as client:
        for words, harm in harms.items():
            client.run(exec, imports + harm, {})
            message = fault(f"city -o frames/ --scheduler {empty.address}", capsys)
            assert re.search(f"worker {worker}: {words}", message)
    assert not list(tmp_path.iterdir())


def test_a_worker_refuses_the_work_of_another_release():
    with pytest.raises(ClusterError, match=r"not 0\.0\.1"):
        Parcel("0.0.1", b"")(b"")


def test_no_workers(empty, capsys, monkeypatch):
    monkeypatch.setattr(_cluster, "_FIRST_WORKER_SECONDS", 0.1)
    message = fault(f"city --save a.city --scheduler {empty.address}", capsys)
    assert f"dask worker {empty.address}" in message


def test_no_scheduler_or_no_dask(capsys, monkeypatch):
    monkeypatch.setattr(_cluster, "_CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"tcp://127.0.0.1:{server.getsockname()[1]}"
    line = f"city --save a.city --scheduler {address}"
    assert f"no Dask scheduler answers at {address}" in fault(line, capsys)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[cluster]"' in fault(line, capsys)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--scheduler= --save a.city", "is not an address"),
        ("--scheduler=8786 --save a.city", "is not an address"),
        ("--scheduler=tcp://127.0.0.1:99999 --save a.city", "is not an address"),
        ("--scheduler=8786", "not the window"),
    ],
)
def test_bad_options(capsys, monkeypatch, options, words):
    monkeypatch.setitem(sys.modules, "distributed", None)  # so that nothing is ever dialled
    assert words in fault(f"city {options}", capsys, status=2)
