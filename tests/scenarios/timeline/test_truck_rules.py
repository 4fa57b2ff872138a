"""Truck rules and the trucks' hours, from a file to the engine's input."""

import math

import pytest

from engine.inputs import TruckRule
from scenarios.comparing.contrast import differences
from scenarios.comparing.naming import names_by_difference
from scenarios.errors import InputError
from scenarios.planning.windows import PlannedJob
from scenarios.schema.display import Display
from scenarios.schema.editing import changed
from scenarios.schema.files import from_toml, to_toml
from scenarios.schema.links import from_token, to_token
from scenarios.schema.miles import to_round_miles
from scenarios.schema.workspace import Workspace
from scenarios.timeline.calendar import Period
from scenarios.timeline.expand import expand
from scenarios.timeline.moving import starting_at
from tests.roads import rush
from tests.scenarios.timeline.samples import DAY

BAN = {"from_km": 6, "to_km": 14, "overtaking_ban": True}
BARRED = {"from_km": 6, "to_km": 14, "barred_lanes": [3]}
BY_DAY = BAN | {"from_min": 360, "to_min": 1140}


def ruled(*rules, **changes):
    usual = {"road__lanes": 3, "demand__repeat": "daily", "demand__known_min": None}
    return rush(truck_rule=list(rules), closure__0__from_min=60, **usual | changes)


def hours(scenario, period=None):
    return [(rule.from_min, rule.to_min) for rule in expand(scenario, period).problem.truck_rules]


def test_rules_reach_the_engine_and_stay_on_the_open_road():
    expansion = expand(ruled(BAN, BARRED))
    wanted = (TruckRule(6, 14, overtaking_ban=True), TruckRule(6, 14, barred_lanes=(2,)))
    assert expansion.problem.truck_rules == expansion.open_road.truck_rules == wanted


def test_each_hours_trucks_reach_the_engine():
    scenario = ruled(demand__truck_share_profile=[[0, 0.4], [360, 0.1]], duration_min=2 * DAY)
    problem = expand(scenario, Period(300, DAY + 300)).problem
    assert problem.truck_share == ((0, 0.4), (60, 0.1), (DAY - 300, 0.4))
    assert expand(ruled()).problem.truck_share == ()


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        (BY_DAY, [(360, 1140), (DAY + 360, DAY + 1140)]),
        (BY_DAY | {"daily": False}, [(360, 1140)]),
        (BAN | {"from_min": 1320, "to_min": 1800}, [(0, 360), (1320, 1800), (2760, math.inf)]),
        (BAN | {"to_min": DAY}, [(0, math.inf)]),
        (BAN | {"from_min": 360, "to_min": 2000}, [(360, 2000)]),
        (BAN | {"from_min": 360}, [(360, math.inf)]),
    ],
)
def test_hours_of_up_to_a_day_come_round_daily(rule, wanted):
    assert hours(ruled(rule, duration_min=2 * DAY)) == wanted


def test_the_last_hours_of_a_long_rule_do_not_come_round_in_a_later_period():
    scenario = ruled(BAN | {"from_min": 60, "to_min": DAY + 300}, duration_min=4 * DAY)
    plain = expand(scenario, Period(DAY, 4 * DAY)).plain
    assert hours(plain) == hours(starting_at(scenario, DAY)) == [(0, 300)]


@pytest.mark.parametrize("start_min", [2 * DAY + 600, 4 * DAY + 1080, 6 * DAY + 1380])
def test_the_planners_windows_meet_a_rule_at_its_clock_times(start_min):
    window = PlannedJob(ruled(BY_DAY, BARRED, start_time="02:00")).window(start_min)
    by_day, always = window.truck_rule
    assert [(window.start_min + end) % DAY for end in (by_day.from_min, by_day.to_min)] == [
        480,
        1260,
    ]
    assert by_day.comes_round_daily and always.holds_throughout


def test_a_run_that_starts_earlier_keeps_the_rules_clock_times():
    earlier = starting_at(ruled(BY_DAY, BAN, duration_min=DAY), -120)
    assert hours(earlier) == [(480, 1260), (0, math.inf)]


def test_a_rule_with_dates_holds_on_those_dates_only():
    dated = BAN | {"from_time": "2026-06-09 06:00", "to_time": "2026-06-09 19:00"}
    scenario = ruled(dated, start_date="2026-06-08", duration_min=3 * DAY)
    assert hours(scenario) == [(DAY + 360, DAY + 1140)]
    assert "2026-06-09 06:00" in to_toml(scenario)


@pytest.mark.parametrize("start_date", [None, "2026-06-08"])
def test_rules_go_through_files_and_links(start_date):
    once = BY_DAY | {"daily": False}
    scenario = ruled(BY_DAY, BARRED, once, start_date=start_date, duration_min=DAY)
    assert from_toml(to_toml(scenario).encode()) == scenario
    assert from_token(to_token(Workspace(scenario=scenario))).scenario == scenario


def test_a_rule_takes_round_miles():
    (rule,) = changed(ruled(BAN), to_round_miles(ruled(BAN))).truck_rule
    assert (rule.from_km, rule.to_km) == pytest.approx((3.7 * 1.609344, 8.7 * 1.609344))


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (BAN | {"to_km": 16}, "Truck rule 1 is off the road"),
        (BARRED | {"barred_lanes": [4]}, "bars lane 4 .* has only 3"),
        (BARRED | {"barred_lanes": [0]}, "must be from 1, the slow lane"),
        (BARRED | {"barred_lanes": 3}, "must be a list of whole numbers"),
        (BARRED | {"barred_lanes": [1, 2, 3]}, "leaves trucks no lane at 6 km"),
        (BARRED | {"barred_lanes": [1, 2]}, "leaves trucks no lane at 13 km"),
        (BAN | {"barred_lanes": [1]}, "leaves trucks no lane"),
        (BARRED | {"barred_lanes": []}, "must either ban overtaking .* or bar some lanes"),
        (BY_DAY | {"to_min": 300}, "must end later than it starts"),
    ],
)
def test_a_rule_that_cannot_hold_is_refused_with_the_reason(rule, message):
    with pytest.raises(InputError, match=message):
        ruled(rule, section=[{"from_km": 13, "lanes": 2}])


def test_variants_are_told_apart_by_their_rules():
    with_and_without = [ruled(), ruled(BY_DAY)]
    (row,) = differences(with_and_without, Display())
    assert row.values == [
        "none",
        "no truck overtaking from 6.0 km to 14.0 km, 06:00–19:00 daily",
    ]
    names = names_by_difference(with_and_without, Display())
    assert names == ["No truck rule", "No truck overtaking from 6.0 km"]
    names = names_by_difference(
        [ruled(BARRED), ruled(BARRED | {"barred_lanes": [2, 3]})], Display()
    )
    assert names == ["Trucks barred from lane 3", "Trucks barred from lane 2 and lane 3"]
