import pytest

from scenarios.errors import InputError
from scenarios.results.running import run
from scenarios.schema.editing import changed
from scenarios.schema.files import preset
from scenarios.schema.links import from_token, to_token
from scenarios.schema.workspace import Workspace
from scenarios.timeline.expand import expand
from scenarios.timeline.profiles import values_at
from tests.roads import RUSH, older, rush, unaccounted

DAY = 1440


def days_of(events):
    return [event.from_min // DAY for event in events]


def test_three_like_shifts_cost_three_times_one():
    once, thrice = run(rush()).summary, run(rush(closure__0__shifts=3)).summary
    assert thrice.delay_veh_h == pytest.approx(3 * once.delay_veh_h, rel=0.03)
    assert thrice.worst_delay_min == pytest.approx(once.worst_delay_min, rel=0.03)
    assert unaccounted(thrice) < 1e-4


@pytest.mark.parametrize(
    ("hours", "a_week", "days"),
    [
        (8, 7, [0, 1, 2, 3, 4, 5]),
        (8, 4, [0, 1, 2, 3, 7, 8]),
        (56, 1, [0, 7, 14, 21, 28, 35]),
        (30, 7, [0, 2, 4, 6, 8, 10]),
        (30, 5, [0, 2, 4, 7, 9, 11]),
    ],
)
def test_shifts_keep_their_hour_and_never_overlap(hours, a_week, days):
    often = {"closure__0__shifts": 6, "closure__0__shifts_per_week": a_week}
    plain = expand(rush(closure__0__to_min=60 * hours, **often)).plain
    assert days_of(plain.closure) == days
    assert {closure.to_min - closure.from_min for closure in plain.closure} == {60 * hours}
    assert plain.duration_min > plain.closure[-1].to_min


def test_a_closure_takes_its_own_zone_along_and_a_standing_one_stays():
    works = preset("night-works")
    standing = {"from_km": 1, "to_km": 2, "to_min": works.duration_min}
    zones = [works.speed_zone[0].model_dump(), standing]
    plain = expand(changed(works, {"closure.0.shifts": 3, "speed_zone": zones})).plain
    assert days_of(plain.speed_zone) == [0, 1, 2, 0]
    assert plain.speed_zone[-1].to_min == plain.duration_min == 2 * DAY + works.duration_min


def test_later_shifts_meet_the_typical_week():
    week = [100 * (hour // 24) for hour in range(168)]
    friday = older(RUSH, closure__0__shifts=4, plan__week_veh_h=week, demand__start_day="Fri")
    minutes = [30, DAY + 30, 2 * DAY + 30, 3 * DAY + 30]
    assert values_at(expand(friday).plain.demand.profile, minutes).tolist() == [2000, 500, 600, 0]


def test_a_weekly_profile_comes_round():
    weekly = older(RUSH, closure__0__shifts=9, demand__weekly=True)
    minutes = [30, DAY + 30, 7 * DAY + 30]
    assert values_at(expand(weekly).plain.demand.profile, minutes).tolist() == [2000, 1000, 2000]


def test_shifts_live_in_the_link():
    scenario = rush(closure__0__shifts=8, closure__0__shifts_per_week=5)
    assert from_token(to_token(Workspace(scenario=scenario))).scenario == scenario


def test_more_than_two_years_are_refused_by_name():
    with pytest.raises(InputError, match=r"closure\.shifts.*763 days.*two years"):
        rush(closure__0__shifts=110, closure__0__shifts_per_week=1)


def test_a_closure_on_a_later_day_of_a_longer_run_is_not_said_to_have_no_effect():
    later = {"from_km": 2, "to_km": 3, "from_min": DAY, "to_min": DAY + 60}
    scenario = rush(closure=[RUSH.closure[0].model_dump() | {"shifts": 3}, later])
    assert not any("no effect" in warning for warning in run(scenario).summary.warnings)
