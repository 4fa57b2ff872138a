import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import fs

from scenarios.errors import InputError
from scenarios.results import parquet
from scenarios.results import store as store_module
from scenarios.results.result import TRUCK_FIELDS, VEHICLE_FIELDS, Series
from scenarios.results.running import run
from scenarios.results.store import Store
from scenarios.results.writing import write_atomically
from tests.roads import RUSH, road, rush
from tests.strategies import mangled

SMALL = road(2000, length_km=1, duration_min=3, closure=[{}])


@pytest.fixture
def runs(monkeypatch):
    """The scenarios that were really simulated."""
    simulated = []

    def counting(scenario, progress=None):
        simulated.append(scenario)
        return run(scenario, progress)

    monkeypatch.setattr(store_module, "run", counting)
    return simulated


def same(one, other):
    fields = (*VEHICLE_FIELDS, *TRUCK_FIELDS, "position_km")
    series = zip(vars(one.series).values(), vars(other.series).values(), strict=True)
    return (
        (one.scenario, one.summary) == (other.scenario, other.summary)
        and all(np.array_equal(getattr(one, name), getattr(other, name)) for name in fields)
        and all(np.array_equal(*pair, equal_nan=True) for pair in series)
    )


def test_a_result_reopens_whole_from_its_file_alone():
    result = run(RUSH)
    assert same(parquet.from_bytes(parquet.to_bytes(result)), result)


def test_the_file_is_plain_long_form_parquet():
    result = run(RUSH)
    table = pd.read_parquet(io.BytesIO(parquet.to_bytes(result)))
    assert len(table) == 181 * 2 * 150
    row = table.query("time_min == 60 and position_km == 10.55 and lane == 2").iloc[0]
    assert row.flow_veh_h == pytest.approx(1500, rel=1e-3)
    assert row.flow_veh_h == pytest.approx(row.density_veh_km * row.speed_kmh)


def test_trucks_are_stored_as_a_part_of_all_vehicles():
    result = run(rush(road__truck_share=0.2))
    content = parquet.to_bytes(result)
    assert same(parquet.from_bytes(content), result)
    table = pd.read_parquet(io.BytesIO(content))
    for name in ("density_veh_km", "passed_veh"):
        trucks = table[f"truck_{name}"]
        assert trucks.any() and trucks.between(-1e-3, table[name] + 1e-3).all()


@pytest.mark.parametrize("name", TRUCK_FIELDS)
def test_a_result_whose_trucks_were_altered_or_dropped_is_refused(name):
    table = pq.read_table(io.BytesIO(parquet.to_bytes(run(SMALL))))
    altered = table.set_column(table.column_names.index(name), name, table["speed_kmh"])
    for damaged in (altered, table.drop_columns(name)):
        pq.write_table(damaged, file := io.BytesIO())
        with pytest.raises(InputError, match="damaged"):
            parquet.from_bytes(file.getvalue())


def test_an_opened_result_without_trucks_spends_no_memory_on_them():
    result = parquet.from_bytes(parquet.to_bytes(run(SMALL)))
    assert result.truck_density_veh_km.shape == result.density_veh_km.shape
    assert not result.has_trucks and not any(result.truck_density_veh_km.strides)


def test_a_repeated_scenario_is_read_not_run(tmp_path, runs):
    first = Store(str(tmp_path)).result(RUSH)
    assert same(Store(tmp_path.as_uri()).result(RUSH), first)
    assert runs == [RUSH]


def test_another_engine_version_runs_it_again(tmp_path, runs, monkeypatch):
    Store(str(tmp_path)).result(SMALL)
    monkeypatch.setattr(store_module, "CODE_VERSION", "next")
    Store(str(tmp_path)).result(SMALL)
    assert len(runs) == 2


def test_the_version_follows_all_code_and_not_where_it_is_installed(tmp_path):
    for package in ("engine", "scenarios"):
        source = Path(store_module.__file__).parents[2] / package
        shutil.copytree(source, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))

    def version():
        script = "from scenarios.results.version import CODE_VERSION as v; print(v, end='')"
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)

    versions = [version()]
    for name in ("scenarios/schema/capacity.py", "engine/arrays.py"):
        with (tmp_path / name).open("a") as file:
            file.write("CHANGED = True\n")
        versions.append(version())
    assert versions[0] == store_module.CODE_VERSION
    assert len(set(versions)) == 3


@pytest.mark.parametrize("damage", ["cut off", "empty", "foreign", "another run"])
def test_a_damaged_entry_is_run_again(tmp_path, runs, damage):
    good = Store(str(tmp_path)).result(SMALL)
    (file,) = tmp_path.iterdir()
    file.write_bytes(
        {
            "cut off": file.read_bytes()[:-100],
            "empty": b"",
            "foreign": pd.DataFrame({"a": [1]}).to_parquet(),
            "another run": parquet.to_bytes(run(RUSH)),
        }[damage]
    )
    assert same(Store(str(tmp_path)).result(SMALL), good)
    assert same(Store(str(tmp_path)).result(SMALL), good)
    assert len(runs) == 2


@given(st.data())
def test_a_mangled_result_is_never_a_wrong_one(data):
    result = run(SMALL)
    content = bytearray(parquet.to_bytes(result))
    if data.draw(st.booleans()):
        content[data.draw(st.integers(0, len(content) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    else:
        content = data.draw(mangled(content))
    with contextlib.suppress(InputError):
        assert same(parquet.from_bytes(bytes(content)), result)


def test_a_result_from_a_newer_format_says_so():
    table = pq.read_table(io.BytesIO(parquet.to_bytes(run(SMALL))))
    file = io.BytesIO()
    pq.write_table(table.replace_schema_metadata({"laneflow": json.dumps({"format": 2})}), file)
    with pytest.raises(InputError, match="newer version"):
        parquet.from_bytes(file.getvalue())


def test_the_store_keeps_to_its_size(tmp_path):
    most_bytes = 2 * len(parquet.to_bytes(run(RUSH)))
    store = Store(str(tmp_path), most_bytes)
    for flow in range(1600, 2200, 100):
        store.result(newest := rush(demand__profile=[[0, flow]]))
    assert sum(f.stat().st_size for f in tmp_path.iterdir()) <= most_bytes
    assert 0 < len(list(tmp_path.iterdir())) < 6
    assert store.stored_result(newest) is not None


def test_the_store_removes_only_what_it_wrote(tmp_path):
    result = parquet.to_bytes(run(SMALL))
    theirs = {
        "laneflow-talk.mp4": bytes(100_000),
        "laneflow-talk.mp4.partial": b"a download",
        "laneflow-run-for-the-permit.parquet": result,
        f"laneflow-run-{'0' * 32}.parquet.bak": result,
        f"laneflow-run-{'1' * 32}.parquet": pd.DataFrame({"a": [1]}).to_parquet(),
    }
    ours = f"laneflow-run-{'2' * 32}.parquet"
    for name, content in (theirs | {ours: result}).items():
        (tmp_path / name).write_bytes(content)
        os.utime(tmp_path / name, (0, 0))
    Store(str(tmp_path), most_bytes=len(result)).result(SMALL)
    assert {name: (tmp_path / name).read_bytes() for name in theirs} == theirs
    assert not (tmp_path / ours).exists()


def test_a_store_that_cannot_be_written_still_gives_the_result(tmp_path):
    (tmp_path / "a file").touch()
    assert same(Store(str(tmp_path / "a file" / "store")).result(SMALL), run(SMALL))


@pytest.mark.parametrize("step", ["write", "from_bytes"])
def test_a_store_that_runs_out_of_memory_still_gives_the_result(monkeypatch, step):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(parquet, step, exhausted)
    assert same(Store().result(SMALL), run(SMALL))


def test_a_store_out_of_reach_costs_only_time_and_shows_no_key(monkeypatch, caplog):
    def unreachable(address):
        raise OSError(f"no route to {address}")

    monkeypatch.setattr(fs, "FileSystem", SimpleNamespace(from_uri=unreachable))
    assert same(Store("far://me:hunter2@bucket").result(SMALL), run(SMALL))
    assert "Nothing is kept" in caplog.text and "hunter2" not in caplog.text


@pytest.mark.parametrize(
    "address", ["far://me:hunter2@bucket/x", "far://me:a/hunter2@b", "far://b?key=a@hunter2"]
)
def test_a_bad_address_is_refused_without_its_key(address):
    with pytest.raises(InputError, match="The store “far://") as refusal:
        Store(address)
    assert "hunter2" not in str(refusal.value)


def test_a_result_opens_with_fewer_or_more_series_than_this_release_has(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class LaterSeries(Series):
        new_veh: np.ndarray | None = None

    today = run(SMALL)
    later = replace(today, series=LaterSeries(**vars(today.series), new_veh=today.time_min))
    assert same(parquet.from_bytes(parquet.to_bytes(later)), today)
    monkeypatch.setattr(parquet, "Series", LaterSeries)
    opened = parquet.from_bytes(parquet.to_bytes(today))
    assert parquet.from_bytes(parquet.to_bytes(opened)).series.new_veh is None


class FullDisk(fs.LocalFileSystem):
    def open_output_stream(self, path, compression):
        stream = super().open_output_stream(path)
        if "second" not in Path(path).name:
            return stream
        with stream:
            stream.write(b"half")
        raise OSError("No space left on device")


def test_a_full_disk_replaces_no_file_of_a_set(tmp_path):
    paths = [tmp_path / "first", tmp_path / "second"]
    for path in paths:
        path.write_bytes(b"old")
    with pytest.raises(OSError, match="No space"):
        write_atomically(FullDisk(), {path.as_posix(): b"new" for path in paths})
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old", b"old"]


def test_what_a_killed_writer_left_is_never_read_and_later_swept_up(tmp_path):
    store = Store(str(tmp_path))
    store.result(SMALL)
    (file,) = tmp_path.iterdir()
    partial = file.rename(f"{file}.{'0a' * 16}.partial")
    assert store.stored_result(SMALL) is None
    os.utime(partial, (0, 0))
    store.result(SMALL)
    assert list(tmp_path.iterdir()) == [file]


def test_two_processes_may_store_the_same_run(tmp_path):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        results = list(pool.map(Store(str(tmp_path)).result, [RUSH] * 6))
    assert all(same(result, Store(str(tmp_path)).stored_result(RUSH)) for result in results)
    assert len(list(tmp_path.iterdir())) == 1
