import os

import numpy as np
import pytest

from synthesis import atomic_path, cached_arrays, load_arrays, make_key, map_threads, store_arrays
from synthesis.core.cache import _code_digest

ENTRY = {"values": np.arange(1000)}


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CUTSCAPE_CACHE", str(tmp_path))
    return tmp_path


def test_keys_tell_inputs_apart():
    zeros = np.zeros(4, np.uint8)
    inputs = [(zeros,), (zeros.reshape(2, 2),), (zeros.view(np.int8),), (1, 23), (12, 3)]
    assert len({make_key("synthesis", *values) for values in inputs}) == len(inputs)


@pytest.mark.parametrize("keep", [0, 50, 4000])
def test_a_damaged_entry_is_made_again(cache, keep):
    store_arrays("key", ENTRY)
    (cache / "key.npz").write_bytes((cache / "key.npz").read_bytes()[:keep])
    assert load_arrays("key") is None
    cached_arrays("key", lambda: ENTRY)
    np.testing.assert_array_equal(load_arrays("key")["values"], ENTRY["values"])


def test_no_changed_byte_gives_another_entry(cache):
    entry = {"a": np.arange(2000, dtype=np.uint8).reshape(20, 100), "b": np.arange(3)}
    store_arrays("key", entry)
    whole = (cache / "key.npz").read_bytes()
    for place in (*range(300), *range(len(whole) - 400, len(whole))):
        (cache / "key.npz").write_bytes(
            whole[:place] + bytes([whole[place] ^ 67]) + whole[place + 1 :]
        )
        if (found := load_arrays("key")) is not None:
            np.testing.assert_equal(found, entry)


def test_a_cache_that_cannot_be_written_still_computes(cache, monkeypatch):
    (cache / "file").touch()
    monkeypatch.setenv("CUTSCAPE_CACHE", str(cache / "file" / "below"))
    assert cached_arrays("key", lambda: ENTRY) is ENTRY


def test_only_the_oldest_own_entries_are_evicted(cache, monkeypatch):
    monkeypatch.setattr("synthesis.core.cache._LIMIT_BYTES", 20_000)
    (cache / "mine.npz").write_bytes(bytes(50_000))
    keys = [make_key("synthesis", number) for number in range(3)]
    for age, key in enumerate(keys):
        store_arrays(key, ENTRY)
        os.utime(cache / f"{key}.npz", (age, age))
    assert {path.stem for path in cache.iterdir()} == {"mine", *keys[1:]}


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text("old")
    with pytest.raises(OSError, match=r"result\.txt: .*No space"), atomic_path(path) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_write_keeps_links_modes_and_pipes_and_clears_old_scratch(tmp_path):
    real, link, pipe = (tmp_path / name for name in ("real", "link", "pipe"))
    real.touch(0o600)
    link.symlink_to(real)
    os.mkfifo(pipe)
    left, live = (tmp_path / f".partial-{digit * 12}.png" for digit in "01")
    left.touch()
    live.touch()
    os.utime(left, (0, 0))
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    for path in (link, pipe):
        with atomic_path(path) as scratch:
            scratch.write_text("new")
    assert os.read(reader, 9) == real.read_bytes() == b"new"
    os.close(reader)
    assert link.is_symlink() and pipe.is_fifo() and real.stat().st_mode & 0o777 == 0o600
    assert live.exists() and not left.exists()


def test_threads_keep_order_and_may_nest():
    sums = map_threads(lambda n: sum(map_threads(abs, range(n))), range(30))
    assert list(sums) == [n * (n - 1) // 2 for n in range(30)]


@pytest.mark.parametrize("edited", ["method/deep/er.py", "core/helper.py", "lib/light.glsl"])
def test_an_edit_anywhere_in_a_package_changes_its_keys(tmp_path, monkeypatch, edited):
    for name in ("__init__.py", "method/__init__.py", edited):
        (tmp_path / "made_up" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "made_up" / name).write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("synthesis.core.cache._code_digest", _code_digest.__wrapped__)
    before = make_key("made_up.method", 1)
    assert make_key("made_up.method", 1) == before
    (tmp_path / "made_up" / edited).write_text("changed = True")
    assert make_key("made_up.method", 1) != before
