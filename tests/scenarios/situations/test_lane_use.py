"""The policies against what is measured on roads; docs/model.md has the sources."""

import numpy as np
import pytest
from pytest import approx

from engine.solver.equilibrium import lane_equilibrium
from scenarios.results.running import run
from scenarios.schema.editing import changed
from scenarios.timeline.problem import road_capacity_veh_h, traffic_of
from tests import lane_counts
from tests.lane_counts import (
    FITTED,
    SHARE_POINTS,
    SPEED_PERCENT,
    TRUCK_SHARE_POINTS,
    Counted,
    bands_of,
)
from tests.roads import road

ELSEWHERE_MEAN_POINTS, ELSEWHERE_SPEED_PERCENT = 5, 10  # at stations that were not fitted


def shares(policy, flow_veh_h, lanes=2, **changes):
    """As simulated, at the end of the road."""
    changes = {f"road.{name}": value for name, value in changes.items()}
    result = run(changed(road(flow_veh_h, lanes, policy=policy, duration_min=30), changes))
    flows = result.flow_veh_h[-1, :, -1]
    return flows / flows.sum()


def assert_as_counted(counted):
    errors = counted.errors()
    assert errors.share_points.max() <= SHARE_POINTS
    assert errors.speed_percent.max() <= SPEED_PERCENT
    assert errors.truck_share_points.max(initial=0) <= TRUCK_SHARE_POINTS


@pytest.mark.parametrize("name", FITTED)
def test_lanes_fill_and_move_as_on_the_roads_that_were_fitted(name):
    assert_as_counted(FITTED[name])


@pytest.mark.parametrize("name", FITTED)
def test_a_simulated_road_shares_its_lanes_as_counted(name, model):
    policy, limit_kmh, bands = FITTED[name]
    band = bands[2]
    scenario = road([[0, 200], [5, band.flow_veh_h]], len(band.percent), 15, limit_kmh)
    changes = {"model": model, "policy": policy, "road.truck_share": band.truck_percent / 100}
    result = run(changed(scenario, changes | {"duration_min": 40}))
    flows = result.flow_veh_h[-1, :, -1]
    assert 100 * flows / flows.sum() == approx(band.percent, abs=SHARE_POINTS)
    assert result.speed_kmh[-1, :, -1] == approx(band.speed_kmh, rel=SPEED_PERCENT / 100)
    if band.percent_of_trucks:
        trucks = result.truck_passed_veh[-1, :, -1]
        assert 100 * trucks / trucks.sum() == approx(band.percent_of_trucks, abs=TRUCK_SHARE_POINTS)


def test_the_fitted_prague_station_holds_on_a_day_in_another_year(real_data):
    assert_as_counted(
        Counted("autobahn", 130, bands_of(lane_counts.prague_2014(real_data).loc[18.7]))
    )


def test_pragues_other_stations_each_hold_in_speed(real_data):
    bands = lane_counts.bands_by_station(lane_counts.prague_2014(real_data).drop(18.7))
    assert Counted("autobahn", 130, bands).errors().speed_percent.max() <= ELSEWHERE_SPEED_PERCENT


def test_the_a5s_other_stations_together_hold_in_speed_in_trucks_and_on_average_in_shares(
    real_data,
):
    bands = bands_of(lane_counts.a5_elsewhere(real_data))
    errors = Counted("autobahn", None, bands).errors()
    assert errors.share_points.mean() <= ELSEWHERE_MEAN_POINTS
    assert errors.truck_share_points.max() <= TRUCK_SHARE_POINTS
    assert errors.speed_percent.max() <= ELSEWHERE_SPEED_PERCENT


@pytest.mark.parametrize(
    ("policy", "flow_veh_h", "least", "most"),
    [
        ("autobahn", 400, 0.6, 1),
        ("autobahn", 3000, 0.35, 0.45),
        ("american", 400, 0.45, 0.6),
        ("american", 3000, 0.44, 0.52),
    ],
)
def test_the_slow_lanes_share_follows_the_rules(policy, flow_veh_h, least, most):
    assert least <= shares(policy, flow_veh_h)[0] <= most


def test_on_three_lanes_the_fast_lane_gains_as_the_slow_lane_loses():
    slow, _, fast = np.array([shares("autobahn", q, 3) for q in (600, 1500, 3000, 4500)]).T
    assert (np.diff(slow) < 0).all()
    assert (np.diff(fast) > 0).all()


def test_a_limit_raises_the_use_of_the_slow_lane():
    free = shares("autobahn", 2400, truck_share=0.1)[0]
    assert shares("autobahn", 2400, truck_share=0.1, speed_limit_kmh=100)[0] > free


def test_mixed_rules_are_autobahn_rules_when_light_and_american_when_dense():
    assert shares("mixed", 600) == approx(shares("autobahn", 600), abs=1e-3)
    mixed, american, autobahn = (shares(p, 4100)[0] for p in ("mixed", "american", "autobahn"))
    assert abs(mixed - american) < abs(mixed - autobahn) / 2


@pytest.mark.parametrize("policy", ["american", "autobahn", "mixed"])
@pytest.mark.parametrize("lanes", [2, 3, 4])
@pytest.mark.parametrize("lane_flow_veh_h", [600, 1200, 1800])
def test_drivers_change_lane_about_as_often_as_in_the_field(policy, lanes, lane_flow_veh_h):
    summary = run(road(lanes * lane_flow_veh_h, lanes, 5, policy=policy, duration_min=10)).summary
    assert 0.05 <= summary.lane_changes_per_veh_km <= 0.7


def test_under_stay_in_lane_only_a_closure_makes_anyone_change():
    assert run(road(2000, policy="stay-in-lane")).summary.lane_changes_per_veh_km == 0
    summary = run(road(1000, policy="stay-in-lane", closure=[{}])).summary
    assert summary.forced_lane_changes == approx(500 * 2, rel=0.02)


@pytest.mark.parametrize("mean_veh_km", [10, 20, 40])
def test_the_papers_lanes_balance_by_sparmanns_law(mean_veh_km):
    (slow, fast), _ = lane_equilibrium(traffic_of(road(0, policy="paper"))).lanes_at(mean_veh_km)
    assert 0.176 * slow**2 * (160 - fast) == approx(0.056 * fast**2 * (160 - slow), rel=1e-3)


def test_trucks_lower_the_capacity_as_car_equivalents():
    cars = changed(road(0, limit_kmh=90), {"road.truck_speed_kmh": 90})
    with_trucks = changed(cars, {"road.truck_share": 0.2, "road.truck_car_equivalents": 3})
    assert road_capacity_veh_h(with_trucks) == approx(road_capacity_veh_h(cars) / 1.4, rel=0.005)


def test_an_edited_policy_takes_effect():
    eager = road(1500, policy="autobahn", rules={"return_slow_per_h": 200}, duration_min=10)
    flows = run(eager).flow_veh_h[-1, :, -1]
    assert flows[0] / flows.sum() > shares("autobahn", 1500)[0] + 0.1
