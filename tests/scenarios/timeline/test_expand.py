"""Settings that stand for others reach every run."""

import numpy as np
import pytest
from pytest import approx

from scenarios.results.running import run
from scenarios.schema.editing import changed
from scenarios.schema.files import PRESETS, preset
from scenarios.timeline.calendar import Period
from scenarios.timeline.expand import expand
from tests.roads import RUSH, flow_past, road, rush


@pytest.mark.parametrize("name", PRESETS)
def test_what_is_plain_already_stays_as_it_is(name):
    plain = expand(preset(name)).plain
    assert expand(plain).plain == plain


def test_night_capacity_begins_at_eight_in_the_evening():
    evening = road(2000, start_time="19:00", closure=[{}], plan={"night_capacity": True})
    result = run(evening)
    by_day, by_night = (flow_past(result, 9.5, *minutes) for minutes in ((20, 55), (70, 115)))
    assert by_day - by_night == approx(59, abs=10)  # the manual's term for the night
    assert result.scenario == evening


def test_a_stated_capacity_holds_at_any_hour():
    evening = rush(start_time="19:00", plan__night_capacity=True)
    assert expand(evening).problem == expand(RUSH).problem


def test_growth_raises_the_traffic_of_the_road_and_its_ramps():
    grown = changed(road(1000, on_ramp=[{"at_km": 3}]), {"demand.growth_share": 0.25})
    assert run(grown).summary.vehicles.arrived == approx(2 * 1.25 * (1000 + 400), rel=1e-3)


def test_the_open_road_carries_a_counted_peak_and_says_so():
    summary = run(road(5000, plan={"carry_peak": True})).summary
    assert summary.road_capacity_veh_h > 5000 and summary.vehicles.waiting < 1
    assert "raised to 2,580 per lane" in summary.warnings[0]


def test_traffic_counted_at_the_closure_is_there_at_its_time_whatever_the_ramps_do():
    ramps = {"on_ramp": [{"at_km": 3}], "off_ramp": [{"at_km": 12, "share": 0.2}]}
    counted = road([[0, 800], [60, 1400]], length_km=30, closure=[{"from_km": 25}], **ramps)
    result = run(changed(counted, {"demand.counted_at": "closure"}))
    flows = [flow_past(result, 24, *minutes) for minutes in ((20, 54), (64, 100))]
    assert np.array(flows) == approx([800, 1400], rel=0.02)


def test_traffic_may_be_counted_at_any_place():
    """Counted at 8 km, between the ramp and the exit: 1,000 there, 600 before and 800 after."""
    ramps = {"on_ramp": [{"at_km": 3}], "off_ramp": [{"at_km": 12, "share": 0.2}]}
    where = {"demand.counted_at": "closure", "demand.counted_at_km": 8}
    result = run(changed(road(1000, closure=[{"from_km": 14, "to_km": 14.5}], **ramps), where))
    flows = [flow_past(result, km, 40, 100) for km in (1, 8, 13)]
    assert flows == approx([600, 1000, 800], rel=0.01)


def test_a_period_has_the_traffic_and_the_works_of_its_own_hours():
    nightly = rush(closure__0__from_min=20, closure__0__to_min=80, closure__0__shifts=3)
    problem = expand(nightly, Period(2 * 1440 + 10, 2 * 1440 + 70)).problem
    assert problem.duration_min == 60
    assert problem.demand == ((0, 1000), (5, 2000))
    assert [(closure.from_min, closure.to_min) for closure in problem.closures] == [(10, 60)]


def test_each_hours_capacity_and_cost_follow_that_hours_trucks():
    """By the manual one lane of two passes 1,609 cars an hour, and a truck counts as two."""
    trucks = {"demand.truck_share_profile": [[0, 0.5], [120, 0.11]]}
    result = run(changed(road(1700, duration_min=240, closure=[{}]), trucks))
    flows = [flow_past(result, 9.5, *minutes) for minutes in ((30, 115), (130, 235))]
    assert flows == approx([1609 / 1.5, 1609 / 1.11], rel=0.02)

    only_at_night = {"closure.0.to_min": 30, "demand.profile": [[0, 1300], [40, 300]]}
    summary = run(changed(result.scenario, only_at_night)).summary
    # Trucks lose a little less than cars, as they drive slowly anyway.
    trucks_veh_h, cars_veh_h = (
        summary.truck_delay_veh_h,
        summary.delay_veh_h - summary.truck_delay_veh_h,
    )
    assert 0.8 * cars_veh_h < trucks_veh_h < cars_veh_h
    assert summary.cost == approx(17.44 * cars_veh_h + 30.77 * trucks_veh_h)


def test_a_road_carries_a_counted_peak_that_has_more_trucks_than_the_mean():
    hours = {"demand.truck_share_profile": [[0, 0], [60, 0.3], [120, 0]], "plan.carry_peak": True}
    result = run(changed(road(3900, duration_min=180), hours))
    assert flow_past(result, 10, 80, 120) == approx(3900, rel=0.01)
