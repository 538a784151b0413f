import importlib.util
from pathlib import Path

import pytest
from numba import config
from numba.core import caching

import engine
from synthesis.core import kernels as _kernels

SOURCE = "from synthesis.core.kernels import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports a kernel afresh, runs it, and tells whether it came from the cache."""
    monkeypatch.setattr(config, "CACHE_DIR", "")
    (tmp_path / "module.py").write_text(SOURCE)

    def run():
        spec = importlib.util.spec_from_file_location("this", tmp_path / "module.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        assert module.double(21) == 42
        return bool(module.double.stats.cache_hits)

    return run


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_made_again(tmp_path, start, files):
    assert [start(), start()] == [False, True]
    for path in tmp_path.rglob(files):
        path.write_bytes(path.read_bytes()[:40])
    assert [start(), start()] == [False, True]


def test_a_full_disk(start, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert [start(), start()] == [False, False]


@pytest.mark.parametrize(("cache", "kept"), [("cache", True), ("__pycache__/cache", False)])
def test_neither_the_install_nor_the_home_can_be_written(tmp_path, start, monkeypatch, cache, kept):
    (tmp_path / "__pycache__").touch()  # which stops even the superuser
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    monkeypatch.setenv("CUTSCAPE_CACHE", str(tmp_path / cache))
    assert [start(), start()] == [False, kept]


def test_the_engine_has_the_same_decorator():
    twin = Path(engine.__file__).with_name("kernels.py")
    assert twin.read_text() == Path(_kernels.__file__).read_text()
