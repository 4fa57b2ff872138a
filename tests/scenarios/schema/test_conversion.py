"""Older files and links are read by their own rules once, and by keys ever after."""

import base64
import json
import zlib

import numpy as np
import pytest
from pytest import approx

from scenarios.comparing import variants
from scenarios.planning.windows import PlannedJob
from scenarios.results.running import run
from scenarios.schema import links
from scenarios.schema.conversion import opened
from scenarios.schema.editing import changed
from scenarios.schema.files import from_toml, to_toml
from scenarios.schema.workspace import Workspace
from scenarios.timeline.calendar import Calendar
from scenarios.timeline.expand import expand
from scenarios.timeline.traffic import Traffic
from tests.roads import RUSH, older
from tests.scenarios.timeline.samples import DAY, figures, sample

ROAD = {"length_km": 15, "lanes": 2}


def with_source(source):
    return sample("source-names-a-day", ('"Site 12"', json.dumps(source)))


def older_link(**data):
    packed = base64.urlsafe_b64encode(zlib.compress(json.dumps(data).encode())).decode()
    return links.from_token(f"1.{packed}")


@pytest.mark.parametrize("model", ["reduced", "full"])
def test_a_weekday_in_an_older_source_becomes_a_key(model):
    """From a Friday, only the first of the three shifts meets a weekday's traffic."""
    tuesday, friday = (
        changed(with_source(s), {"model": model}) for s in ("Site 12", "Site 12, typical Fri")
    )
    assert (tuesday.demand.start_day, friday.demand.start_day) == (None, "Fri")
    assert run(friday).summary.delay_veh_h == approx(run(tuesday).summary.delay_veh_h / 3, rel=0.01)


@pytest.mark.parametrize(
    ("before", "after"),
    [("Site 12", "Site 12, typical Fri"), ("Site 12, typical Fri", "a, 2024-03-16")],
)
def test_rewording_a_note_or_a_title_changes_no_figure(before, after):
    scenario = with_source(before)
    notes = {"name": "Sat", "demand.source": after, "plan.week_note": "No counts for Monday: none."}
    reworded = changed(scenario, notes)
    by_link = links.from_token(links.to_token(Workspace(scenario=reworded))).scenario
    assert reworded == by_link == from_toml(to_toml(reworded).encode())
    assert figures(run(by_link).summary) == figures(run(scenario).summary)
    assert PlannedJob(by_link).start_min == PlannedJob(scenario).start_min
    assert not PlannedJob(by_link).week.assumed.any()


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        ("i94.csv (West), 2018-09-14", {"start_day": "Fri", "counted_day": "2018-09-14"}),
        ("i94.csv (West), typical weekday", {"start_day": None, "counted_day": "weekday"}),
        ("an altered copy of i94.csv (West), typical Sun", {"start_day": "Sun", "altered": True}),
    ],
)
def test_what_an_older_source_said_is_kept_in_keys(source, keys):
    scenario = with_source(source)
    assert scenario.demand.model_dump(include=set(keys)) == keys
    assert scenario.plan.counts_name == "i94.csv (West)"


def test_an_older_file_holds_its_last_flow_through_its_run_and_repeat_overrides_that():
    longer, at_seven = ("duration_min = 1440", "duration_min = 2100"), np.array([DAY + 420.0])
    held = sample("ramp-after-midnight", longer)
    daily = sample(
        "ramp-after-midnight", longer, ("[demand]", '[demand]\nrepeat = "daily"\nweekly = true')
    )
    assert [Traffic(each).joining_veh_h(0, at_seven) for each in (held, daily)] == [50, 900]


def test_later_shifts_of_an_older_file_meet_its_whole_days_again():
    two_days = {
        "duration_min": 2 * DAY + 60,
        "demand__profile": [[0, 100], [DAY, 200], [2 * DAY, 300]],
    }
    traffic = Traffic(older(RUSH, closure__0__shifts=6, **two_days))
    minutes = np.array([30, DAY + 30, 2 * DAY + 30, 2 * DAY + 90, 3 * DAY + 30, 4 * DAY + 30.0])
    assert traffic.counted_veh_h(minutes).tolist() == [100, 200, 300, 100, 200, 100]


def test_an_older_closure_beside_one_with_shifts_still_stands_once():
    hours = {"from_min": 30, "to_min": 90}
    data = {
        "road": ROAD,
        "demand": {"profile": [[0, 900]]},
        "closure": [{"from_km": 8, "shifts": 3, **hours}, {"from_km": 10, **hours}],
        "speed_zone": [{"from_km": 7, "to_km": 9, **hours}],
    }
    problem = expand(opened(data)).problem
    assert (len(problem.closures), len(problem.speed_zones)) == (3 + 1, 3)
    newer = data | {"demand": data["demand"] | {"repeat": "daily"}}
    assert len(expand(opened(newer)).problem.closures) == 3 + 3


def test_in_an_older_week_a_closure_that_outlasts_it_comes_round_to_its_start():
    others = [{"from_km": 3, "from_min": start, "to_min": start + 100} for start in (5000, 10_020)]
    demand = {"profile": [[0, 1000]], "weekly": True}
    week = opened({"duration_min": 120, "road": ROAD, "demand": demand, "closure": [{}, *others]})
    assert [(c.from_min, c.to_min) for c in expand(week).problem.closures] == [(0, 120), (0, 40)]


def test_each_variant_of_an_older_link_means_what_it_would_as_a_file():
    scenario = {"road": ROAD, "demand": {"profile": [[0, 400], [1380, 300]]}, "closure": [{}]}
    changes = {"duration_min": 3000, "demand.source": "a, typical Sat"}
    workspace = older_link(
        scenario=scenario, variants=[{"label": "A"}, {"label": "B", "changes": changes}]
    )
    one, other = variants.named_scenarios(workspace).values()
    assert [Calendar.of(each).weekday for each in (one, other)] == [1, 5]
    assert Traffic(other).counted_veh_h(np.array([2000.0])) == 300


def test_the_names_of_an_older_ready_made_pair_tell_the_truth_and_typed_ones_stay():
    scenario = {
        "road": ROAD,
        "demand": {"profile": [[0, 400]]},
        "closure": [{"from_min": 390, "to_min": 570}],
    }
    changes = {"closure.0.from_min": 90, "closure.0.to_min": 270}
    pair = [{"label": "As planned"}, {"label": "Start at 08:00", "changes": changes}]
    assert variants.names(older_link(scenario=scenario, variants=pair)) == [
        "As planned",
        "Start at 01:30",
    ]
