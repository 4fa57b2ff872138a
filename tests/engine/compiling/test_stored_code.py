"""Compiled kernels are kept to save time, and nothing about that may stop a run."""

import numba
import pytest
from numba.core import caching

from engine import cache
from engine.compiling import kernel


def flow_veh_h(density, speed):
    return density * speed


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "FOLDER", tmp_path / "kernels")
    return cache.FOLDER


def start_is_from_disk():
    compiled = kernel(entry=True)(flow_veh_h)
    assert compiled(20.0, 100.0) == 2000
    return bool(compiled.compiled.stats.cache_hits)


def test_a_kernel_is_compiled_once():
    assert not cache.is_warm()
    assert not start_is_from_disk()
    assert cache.is_warm()
    assert start_is_from_disk()


def test_a_start_that_ended_while_compiling_leaves_the_cache_cold():
    start_is_from_disk()
    with pytest.raises(numba.TypingError):
        kernel(entry=True)(flow_veh_h)(None, None)
    assert not cache.is_warm()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:200] + bytes(200) + content[400:],
    ],
    ids=["emptied", "cut", "zeroed"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, suffix, damage):
    start_is_from_disk()
    (file,) = folder.glob(f"*/*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not start_is_from_disk()
    assert start_is_from_disk()


def test_a_full_disk_costs_only_time(monkeypatch):
    def full(*args):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", full)
    assert not start_is_from_disk()
    assert not start_is_from_disk()
    assert not cache.is_warm()


def test_a_change_to_any_source_file_changes_the_fingerprint(tmp_path):
    (tmp_path / "model").mkdir()
    prints = {cache.fingerprint(tmp_path)}
    for text in ("GAP = 1", "GAP = 2"):
        (tmp_path / "model/gap.py").write_text(text)
        prints.add(cache.fingerprint(tmp_path))
    assert len(prints) == 3
