"""Trucks are vehicles: they queue, change lane, obey their rules and are never lost."""

import numpy as np
import pytest
from pytest import approx

from engine.solver import run as engine
from scenarios.results.running import run
from scenarios.schema.editing import changed
from scenarios.timeline.expand import expand
from tests.roads import at, flow_past, road, rush, unaccounted_for

BUSY = road(3000, 3, 20, duration_min=90)


def with_trucks(scenario, share, **changes):
    return changed(scenario, {"road.truck_share": share, **changes})


def trucks_by_lane(result, km, from_min, to_min):
    """Each lane's share of the trucks that pass."""
    during = (result.time_min > from_min) & (result.time_min <= to_min)
    passed = result.truck_passed_veh[at(result, km=km)][during].sum(axis=0)
    return passed / passed.sum()


def truck_share_past(result, km, from_min, to_min):
    during = (result.time_min > from_min) & (result.time_min <= to_min)
    there = at(result, km=km)
    return result.truck_passed_veh[there][during].sum() / result.passed_veh[there][during].sum()


def test_trucks_queue_for_a_closure_with_the_cars_and_bear_their_share_of_the_delay(simulate):
    result = simulate(with_trucks(rush(), 0.2))
    solution = engine.simulate(expand(result.scenario).problem)
    assert unaccounted_for(solution.vehicles) < 1e-9 and unaccounted_for(solution.trucks) < 1e-9
    assert solution.trucks.arrived_veh == approx(0.2 * (1000 * 2 + 2000))
    assert result.truck_density_veh_km[at(result, km=10.5)][10:, 0].max() == 0
    assert flow_past(result, 10.5, 40, 120) == approx(1500, rel=0.02)
    assert truck_share_past(result, 10.5, 40, 120) == approx(0.2, abs=0.01)
    assert result.summary.delay_veh_h == approx(500, rel=0.1)
    assert result.summary.truck_delay_veh_h == approx(0.2 * result.summary.delay_veh_h, rel=0.1)


@pytest.mark.parametrize("policy", ["american", "autobahn", "paper"])
def test_a_stated_capacity_holds_whatever_the_hours_trucks(simulate, policy):
    hourly = {"demand.truck_share_profile": [[0, 0.05], [60, 0.5]], "policy": policy}
    result = simulate(changed(rush(demand__profile=[[0, 1800]]), hourly))
    assert truck_share_past(result, 10.5, 130, 180) == approx(0.5, abs=0.02)
    assert flow_past(result, 10.5, 20, 60) == approx(1500, rel=0.02)
    assert flow_past(result, 10.5, 130, 180) == approx(1500, rel=0.02)


def test_each_hours_trucks_set_that_hours_capacity(simulate):
    hourly = {"demand.truck_share_profile": [[0, 0.11], [90, 0.5]], "demand.profile": [[0, 1800]]}
    result = simulate(changed(rush(closure__0__capacity_veh_h=None), hourly))
    by_day, by_night = flow_past(result, 10.5, 30, 90), flow_past(result, 10.5, 100, 180)
    assert by_night / by_day == approx(1.11 / 1.5, rel=0.02)  # a truck counts as two cars
    assert truck_share_past(result, 1, 30, 90) == approx(0.11, abs=0.005)
    assert truck_share_past(result, 1, 100, 120) == approx(0.5, abs=0.02)


def test_the_open_road_carries_fewer_vehicles_in_an_hour_with_more_trucks(simulate):
    hourly = {"demand.truck_share_profile": [[0, 0], [30, 0.5]], "duration_min": 90}
    result = simulate(changed(road(3800, limit_kmh=90), hourly))
    assert flow_past(result, 5, 10, 30) == approx(3800, rel=0.01)
    assert flow_past(result, 5, 60, 90) < 2 * 2400 / 1.5  # the manual's most, in cars


def test_each_lane_stands_as_densely_as_its_own_trucks_allow(simulate):
    stop = [{"lanes": 2, "from_km": 10, "to_km": 10.5}]
    base = road(2000, policy="autobahn", duration_min=40, closure=stop)
    standing = [simulate(with_trucks(base, share)) for share in (0, 0.25)]
    (cars, no_trucks), (mixed, trucks) = (
        (r.density_veh_km[at(r, 40, 9)], r.truck_density_veh_km[at(r, 40, 9)]) for r in standing
    )
    assert no_trucks.max() == 0 and trucks[0] > 2 * trucks[1]
    assert mixed + trucks == approx(cars, rel=0.03)


@pytest.mark.parametrize("policy", ["american", "autobahn", "stay-in-lane", "paper"])
@pytest.mark.parametrize(
    ("rule", "barred"),
    [
        ({"overtaking_ban": True}, [1, 2]),
        ({"barred_lanes": [3]}, [2]),
        ({"barred_lanes": [1]}, [0]),
    ],
)
def test_trucks_keep_out_of_barred_lanes_for_a_stretch_and_for_hours(
    simulate, policy, rule, barred
):
    stretch = {"from_km": 4, "to_km": 10, "from_min": 20, "to_min": 60}
    result = simulate(with_trucks(BUSY, 0.15, policy=policy, truck_rule=[stretch | rule]))
    usual = trucks_by_lane(result, 2, 30, 60)
    for km in (6, 9.9):
        assert trucks_by_lane(result, km, 25, 60)[barred].sum() < 0.02
    assert trucks_by_lane(result, 8, 5, 20) == approx(usual, abs=0.02)
    assert trucks_by_lane(result, 8, 75, 90) == approx(usual, abs=0.02)
    assert result.summary.max_queue_km == 0
    if policy != "stay-in-lane" and barred != [0]:
        assert trucks_by_lane(result, 19, 40, 60) == approx(usual, abs=0.02)


def test_banned_trucks_may_leave_their_only_lane_where_it_is_closed(simulate):
    works, ban = (
        [{"from_km": 10, "to_km": 12}],
        [{"from_km": 2, "to_km": 20, "overtaking_ban": True}],
    )
    result = simulate(with_trucks(BUSY, 0.15, closure=works, truck_rule=ban))
    assert trucks_by_lane(result, 8, 30, 90) == approx([1, 0, 0], abs=0.02)
    assert trucks_by_lane(result, 11, 30, 90) == approx([0, 1, 0], abs=0.02)
    assert trucks_by_lane(result, 15, 30, 90) == approx([1, 0, 0], abs=0.02)
    assert truck_share_past(result, 11, 30, 90) == approx(0.15, abs=0.005)


def test_a_ban_holds_in_a_queue(simulate):
    ban = [{"from_km": 2, "to_km": 15, "overtaking_ban": True}]
    result = simulate(with_trucks(rush(closure__0__side="left"), 0.2, truck_rule=ban))
    assert result.speed_kmh[at(result, 80, 8)].max() < 40
    assert trucks_by_lane(result, 8, 70, 90)[1] < 0.02
    assert flow_past(result, 10.5, 40, 120) == approx(1500, rel=0.02)


def test_a_ban_lapses_for_the_trucks_that_the_slow_lane_cannot_carry(simulate):
    result = simulate(with_trucks(road(1800), 0.9, **{"road.truck_overtaking_ban": True}))
    assert flow_past(result, 14, 60, 120) == approx(1800, rel=0.01)


def test_a_ban_lets_cars_go_faster_and_trucks_never_pass_their_own_speed(simulate):
    def speeds_kmh(ban):
        base = road(2000, policy="autobahn", duration_min=30)
        result = simulate(with_trucks(base, 0.2, **{"road.truck_overtaking_ban": ban}))
        there = at(result, 30, 10)
        trucks, truck_veh_h = (
            result.truck_density_veh_km[there],
            60 * result.truck_passed_veh[there] / result.series.step_min,
        )
        cars, car_veh_h = (
            result.density_veh_km[there] - trucks,
            result.flow_veh_h[there] - truck_veh_h,
        )
        return car_veh_h.sum() / cars.sum(), truck_veh_h.sum() / trucks.sum()

    (cars, trucks), (cars_with_ban, trucks_with_ban) = speeds_kmh(False), speeds_kmh(True)
    assert cars_with_ban > cars > 100
    assert 80 < trucks_with_ban <= 90.1 and 80 < trucks <= 90.1


def test_ramps_and_exits_leave_the_share_of_trucks_as_it_is(simulate):
    ramps = {
        "on_ramp": [{"at_km": 4, "profile": [[0, 600]]}],
        "off_ramp": [{"at_km": 12, "share": 0.15}],
    }
    result = simulate(with_trucks(BUSY, 0.15, policy="autobahn", **ramps))
    assert truck_share_past(result, 8, 30, 90) == approx(0.15, abs=0.003)
    assert truck_share_past(result, 16, 30, 90) == approx(0.15, abs=0.003)


def test_closing_the_fast_lane_moves_no_truck_out_of_the_slow_one(simulate):
    works = [{"from_km": 10, "to_km": 12, "side": "left"}]
    result = simulate(with_trucks(BUSY, 0.15, policy="autobahn", closure=works))
    assert trucks_by_lane(result, 10, 30, 90)[0] >= trucks_by_lane(result, 8, 30, 90)[0] - 0.01


def test_a_ring_keeps_its_share_of_trucks(model):
    ring = {"road.ring": True, "demand.profile": None, "demand.density_veh_km": 28}
    ring |= {"demand.bump_veh_km": 10, "model": model, "duration_min": 60}
    result = run(with_trucks(road(0, length_km=5), 0.2, **ring))
    trucks, vehicles = (
        f.sum(axis=(1, 2)) for f in (result.truck_density_veh_km, result.density_veh_km)
    )
    assert trucks / vehicles == approx(np.full(len(trucks), 0.2), rel=1e-4)


def test_trucks_divert_as_cars_do_and_none_that_is_not_there():
    hourly = {"demand.truck_share_profile": [[0, 0.6], [40, 0]], "demand.divert_share": 0.9}
    scenario = changed(rush(demand__profile=[[0, 2200]]), hourly | {"demand.divert_after_min": 1})
    solution = engine.simulate(expand(scenario).problem)
    trucks, vehicles = solution.trucks.diverted_veh, solution.vehicles.diverted_veh
    assert trucks[:40].sum() == approx(0.6 * vehicles[:40].sum(), rel=0.02)
    assert unaccounted_for(solution.trucks) < 1e-9
    assert solution.trucks.on_road_veh == approx(0, abs=1e-3)
