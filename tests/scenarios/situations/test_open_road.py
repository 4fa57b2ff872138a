import numpy as np
import pytest
from pytest import approx

from scenarios.results.running import run
from scenarios.results.virtual_detectors import readings
from scenarios.schema.editing import changed
from scenarios.timeline.problem import road_capacity_veh_h
from tests.roads import at, flow_past, road, rush


@pytest.mark.parametrize("policy", ["american", "autobahn", "mixed", "stay-in-lane", "paper"])
@pytest.mark.parametrize("lanes", [1, 2, 3])
def test_demand_just_under_capacity_all_enters_and_meets_no_bottleneck(
    model, policy, lanes, cell_m
):
    empty = road(0, lanes, 10, model=model, policy=policy, grid={"cell_m": cell_m})
    demand = 0.95 * road_capacity_veh_h(empty)
    result = run(changed(empty, {"demand.profile": [[0, 500], [10, demand]]}))
    assert result.series.waiting_veh.max() == 0
    assert flow_past(result, 10, 90, 120) == approx(demand, rel=0.005)
    assert np.ptp(result.density_veh_km[-1].mean(axis=0)) < 1


def test_an_on_ramp_on_an_empty_road_all_enters_at_once(simulate):
    result = simulate(road(0, on_ramp=[{"at_km": 5, "profile": [[0, 0], [10, 1200]]}]))
    assert result.series.waiting_veh.max() == 0
    assert flow_past(result, 6, 13, 20) == approx(1200, rel=0.01)


def test_road_and_ramp_above_capacity_queue_upstream_of_the_ramp(simulate):
    result = simulate(
        road(3500, duration_min=50, on_ramp=[{"at_km": 10, "profile": [[0, 0], [10, 1300]]}])
    )
    slow = result.speed_kmh.mean(axis=1) < 55
    tails = [result.position_km[slow[at(result, minute)[0]]].min() for minute in (20, 35, 50)]
    assert 10 > tails[0] > tails[1] > tails[2]
    assert not slow[:, result.position_km > 11].any()


@pytest.mark.parametrize(("load", "queues"), [(0.97, False), (1.05, True)])
def test_a_ramp_makes_a_queue_only_beyond_capacity(simulate, model, load, queues):
    main = load * road_capacity_veh_h(road(0, model=model)) - 900
    ramp = {"at_km": 10, "profile": [[0, 0], [10, 900]]}
    summary = simulate(road(main, on_ramp=[ramp])).summary
    assert (summary.max_queue_km > 0) == queues


def test_an_off_ramp_takes_its_share(simulate):
    result = simulate(road(3000, off_ramp=[{"at_km": 5, "share": 0.25}]))
    assert flow_past(result, 8, 20, 60) == approx(2250, rel=0.002)


def test_a_speed_zone_costs_the_slower_drive_and_makes_no_queue(simulate):
    zone = {"from_km": 6, "to_km": 9.2, "limit_kmh": 72}
    result = simulate(road(400, limit_kmh=105, speed_zone=[zone]))
    summary, series = result.summary, result.series
    extra_s = 3600 * (3.2 / 72 - 3.2 / 105)
    assert summary.delay_veh_h * 3600 / summary.vehicles.arrived == approx(extra_s, rel=0.05)
    assert (series.trip_min - series.usual_trip_min)[60] * 60 == approx(extra_s, rel=0.05)
    assert summary.max_queue_km == 0
    assert summary.queue_cleared_min is None


def test_a_speed_zone_holds_only_during_its_times(simulate):
    zone = {"from_km": 5, "to_km": 10, "limit_kmh": 40, "from_min": 30, "to_min": 60}
    result = simulate(road(400, limit_kmh=105, speed_zone=[zone]))
    speeds = [result.speed_kmh[at(result, minute, 8)].mean() for minute in (25, 50, 80)]
    assert speeds == approx([105, 40, 105], rel=0.03)


def test_under_keep_right_rules_light_traffic_keeps_right_and_never_undertakes(simulate):
    result = simulate(road([[0, 300], [30, 600]], policy="autobahn", limit_kmh=120))
    assert (result.density_veh_km[:, 0] > result.density_veh_km[:, 1]).all()
    assert (result.speed_kmh[:, 0] <= result.speed_kmh[:, 1] + 1e-3).all()


def test_nobody_changes_lane_on_a_stay_in_lane_stretch(simulate):
    ramp = {"at_km": 1, "profile": [[0, 1000]]}
    result = simulate(road(0, on_ramp=[ramp], stay_in_lane=[{"from_km": 0, "to_km": 8}]))
    assert result.flow_veh_h[at(result, 120, 7.5)] == approx([1000, 0], abs=1)
    assert result.flow_veh_h[at(result, 120, 14)][1] > 200


def test_no_demand_gives_zeros(simulate):
    result = simulate(rush(demand__profile=[[0, 0]]))
    summary = result.summary
    assert not result.density_veh_km.any()
    assert np.isfinite(result.speed_kmh).all()
    assert summary.delay_veh_h == summary.worst_delay_min == summary.max_queue_km == 0
    assert summary.lane_changes_per_veh_km == summary.extra_co2_kg == 0
    assert summary.queue_discharge_veh_h is None


def test_a_detector_counts_the_vehicles_that_passed(simulate):
    result = simulate(rush(detector=[{"at_km": 15, "interval_min": 7}, {"at_km": 10.5}]))
    at_exit, beside_works = (
        rows for _, rows in sorted(readings(result).groupby("position_km"), reverse=True)
    )
    assert at_exit.count_veh.sum() == approx(result.summary.vehicles.left, rel=1e-5)
    rush_hour = beside_works[beside_works.time_min == 60]
    assert list(rush_hour.flow_veh_h) == approx([0, 1500], abs=1)
    open_lane = rush_hour.iloc[1]
    assert open_lane.speed_kmh * open_lane.density_veh_km == approx(1500, rel=0.01)


def test_a_stated_capacity_lets_counted_traffic_pass():
    scenario = changed(road(7213, lanes=3), {"road.lane_capacity_veh_h": 2480})
    summary = run(scenario).summary
    assert summary.road_capacity_veh_h == approx(3 * 2480, rel=1e-3)
    assert summary.vehicles.waiting < 1
