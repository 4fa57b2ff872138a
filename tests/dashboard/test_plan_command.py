"""`laneflow plan` against `laneflow run`."""

import json

import pytest

from dashboard.cli import main
from scenarios.schema.files import to_toml
from tests.scenarios.planning.jobs import DAY, counted

MEASURES = ("delay_veh_h", "max_queue_km", "worst_delay_min", "cost", "extra_co2_kg")


@pytest.fixture
def laneflow(capsys):
    def command(*args):
        main([*map(str, args), "--json"])
        return json.loads(capsys.readouterr().out)

    return command


def figures(row):
    return [row[measure] for measure in MEASURES]


def test_each_link_gives_its_windows_figures_and_plans_the_same_week(laneflow, tmp_path):
    days = [[flow + 60 * (day // 7) for flow in DAY] for day in range(35)]
    (job := tmp_path / "job.toml").write_text(to_toml(counted(days, max_chance=0.2)))
    plan = laneflow("plan", job)
    assert figures(plan["own_window"]) == figures(laneflow("run", job))
    assert len(plan["lanes_closed"]) == 168 and set(plan["allowed"][0]) == {"day", "start", "hours"}

    window = plan["windows"][24 + 18]
    for row in (window, plan["best"][0]["less_capacity"]):
        assert figures(row) == figures(laneflow("run", row["link"]))
    again = laneflow("plan", window["link"])
    assert again["own_window"].pop("answer").startswith("Yes" if window["acceptable"] else "No")
    assert again["own_window"] == window
    assert all(again[key] == plan[key] for key in ("windows", "lanes_closed", "allowed"))
