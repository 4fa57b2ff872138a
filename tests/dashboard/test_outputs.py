"""What commands leave behind, and take back: output folders, stored results and links."""

import json
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from openpyxl import load_workbook

from dashboard.cli import main
from scenarios.schema import limits, links
from scenarios.schema.files import from_toml, to_toml
from tests.long_links import workspace_with_link_of
from tests.roads import RUSH, road, rush

STORED = Path(__file__).parents[1] / "samples/format-1/result.parquet"


@pytest.fixture
def laneflow(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plain.toml").write_text(to_toml(RUSH))
    Path("counted.toml").write_text(to_toml(rush(detector=[{"at_km": 15}])))

    def call(*args, status=0):
        assert main([str(arg) for arg in args]) == status
        return capsys.readouterr()

    return call


def about(path):
    return json.loads(pq.read_schema(path).metadata[b"laneflow"])


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()}


def test_a_stored_result_prints_its_own_numbers_and_keeps_its_makers_name(laneflow):
    printed = json.loads(laneflow("run", STORED, "--json", "--out", "copy").out)
    assert printed.items() >= about(STORED)["summary"].items()
    assert about("copy/fields.parquet")["engine"] == about(STORED)["engine"]
    assert "stored by another version" in laneflow("run", STORED).out


def test_a_result_stands_for_its_scenario(laneflow):
    laneflow("run", "plain.toml", "--out", ".")
    Path("fields.parquet").rename("result")
    assert laneflow("link", "result") == laneflow("link", "plain.toml")
    for flags in ([], ["--model", "burgers"]):
        assert laneflow("run", "result", *flags) == laneflow("run", "plain.toml", *flags)


def test_a_cut_off_result_is_called_damaged(laneflow):
    Path("cut.parquet").write_bytes(STORED.read_bytes()[:-50])
    assert "damaged" in laneflow("run", "cut.parquet", status=2).err


def test_an_output_folder_keeps_nothing_of_an_earlier_run(laneflow):
    laneflow("run", "counted.toml", "--out", "out")
    assert names_in("out") == {"fields.parquet", "detectors.csv"}
    for name in names_in("out"):
        Path(f"out/{name}.{'0a' * 16}.partial").write_text("killed")
    laneflow("run", "plain.toml", "--out", "out")
    assert names_in("out") == {"fields.parquet"}


def test_an_output_folder_keeps_the_users_own_files(laneflow):
    Path("detectors.csv").write_text("station,time,speed\n")
    Path("film.mp4.partial").touch()
    laneflow("run", "plain.toml", "--out", ".")
    assert names_in(".") >= {"detectors.csv", "film.mp4.partial"}


def test_a_tilde_is_the_home_folder(laneflow, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    laneflow("run", "plain.toml", "--store=~/kept", "--out=~/out")
    laneflow("link", "~/out/fields.parquet")
    assert names_in("home") == {"kept", "out"} and not Path("~").exists()


def test_a_long_link_comes_with_advice_and_one_that_cannot_open_is_refused(laneflow):
    scenario = workspace_with_link_of(45_000).scenario
    Path("long.toml").write_text(to_toml(scenario))
    link, advice = laneflow("link", "long.toml")
    assert links.from_link(link)[0].scenario == scenario and "scenario file" in advice
    Path("long.toml").write_text(to_toml(workspace_with_link_of(80_000).scenario))
    assert "scenario file" in laneflow("link", "long.toml", status=2).err


def test_a_plan_links_to_the_base_url_or_else_brings_its_scenario(laneflow, monkeypatch):
    job = road(1000, length_km=2, duration_min=1440, closure=[{"from_min": 60, "to_min": 120}])
    Path("job.toml").write_text(to_toml(job))
    base = "https://example.org/lanes"

    def links_written():
        laneflow("plan", "job.toml", "--out", "out", "--base-url", base)
        rows = [row for sheet in load_workbook("out/plan.xlsx") for row in sheet.values]
        texts = (Path("out/report.html").read_text("utf-8"), str(rows))
        assert not any("localhost" in text for text in texts)
        return [f"{base}/plan?s=" in text for text in texts]

    with monkeypatch.context() as patch:
        patch.setattr(limits, "SHARED_LINK_CHARACTERS", 50)
        assert links_written() == [False, False]
        assert from_toml(Path("out/report-scenario.toml").read_bytes()) == job
    assert links_written() == [True, True]
    assert names_in("out") == {"report.html", "plan.xlsx"}


@pytest.mark.parametrize("command", [["plan", "job.toml"], ["compare", "plain.toml", "job.toml"]])
def test_a_full_disk_gets_a_message(laneflow, command):
    resource = pytest.importorskip("resource")
    job = road(1000, length_km=2, duration_min=1440, closure=[{"from_min": 60, "to_min": 120}])
    Path("job.toml").write_text(to_toml(job))
    laneflow(*command)  # fills the store, and compiles
    limit = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4000, limit[1]))
    try:
        printed = laneflow(*command, "--out", "out", status=2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    assert "Cannot write to “out”" in printed.err
    assert not names_in("out")
