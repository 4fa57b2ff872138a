"""Equation 36: drivers who may pass lose less speed."""

import math

import pytest
from pytest import approx
from scipy.optimize import brentq

from scenarios.schema.editing import changed
from scenarios.timeline.problem import road_capacity_veh_h
from tests.roads import at, road

DESIRED_KMH, SPREAD_KMH, RELAXATION_H, DENSITY_VEH_KM = 112, 9, 20 / 3600, 12


def point_vehicles_kmh(passing):
    """By equations 36 and 39."""
    held = RELAXATION_H * (1 - passing) * DENSITY_VEH_KM
    variance = brentq(lambda v: SPREAD_KMH**2 - 2 * held * v**1.5 / math.sqrt(math.pi) - v, 0, 100)
    return DESIRED_KMH - held * variance


def ring(policy, passing):
    rules = {"pass_fast_side": passing, "pass_slow_side": passing, "may_outrun_fast_lane": True}
    for side in ("slow", "fast"):
        rules |= {f"{side}_lane_speed_kmh": DESIRED_KMH, f"{side}_lane_spread_kmh": SPREAD_KMH}
    changes = {"road.ring": True, "demand.profile": None, "demand.density_veh_km": DENSITY_VEH_KM}
    return changed(road(0, length_km=5, policy=policy, rules=rules, duration_min=20), changes)


@pytest.mark.parametrize("policy", ["american", "stay-in-lane", "paper"])
def test_free_passing_gains_at_least_what_it_does_for_point_vehicles(simulate, policy):
    forbidden, free = (
        simulate(ring(policy, passing)).flow_veh_h[-1].mean() / DENSITY_VEH_KM
        for passing in (0, 0.6)
    )
    least_gain_kmh = point_vehicles_kmh(0.6) - point_vehicles_kmh(0)
    assert forbidden + least_gain_kmh <= free < DESIRED_KMH


@pytest.mark.parametrize("policy", ["american", "autobahn", "stay-in-lane"])
def test_passing_leaves_the_capacity_as_it_is(model, policy):
    forbidden, free = (
        road_capacity_veh_h(changed(ring(policy, passing), {"model": model}))
        for passing in (0, 0.6)
    )
    assert free == approx(forbidden, rel=0.02)


def test_traffic_slows_where_it_must_stay_in_lane(simulate):
    result = simulate(road(2400, duration_min=20, stay_in_lane=[{"from_km": 6, "to_km": 12}]))
    before, within = (result.density_veh_km[at(result, 20, km)].sum() for km in (4, 10))
    assert 2400 / within < 2400 / before - 1
