"""The gas-kinetic speed distributions, against the relations that the paper derives from them."""

import numpy as np
import pytest

from engine.inputs import Traffic, Trucks
from engine.model.fundamental_diagram import DiagramParameters, equilibrium_speed_kmh
from engine.model.lane_changes import LaneChangeParameters
from engine.solver.equilibrium import lane_equilibrium
from engine.theory.kinetic import speed_distributions
from engine.theory.macroscopic import (
    NoSteadyStateError,
    balanced_densities_veh_km,
    coefficients,
)
from scenarios.schema.policies import POLICIES

RELAXATION_H = 20 / 3600
ONE_LANE = Traffic(1, POLICIES["paper"])  # V₀ = 110 km/h, √θ₀ = 12 km/h
ROADS = [
    pytest.param(Traffic(lanes, POLICIES[policy]), density, id=f"{policy}-{lanes}-{density}")
    for policy, lanes, density in [
        ("paper", 2, 10),
        ("paper", 3, 40),
        ("american", 1, 15),
        ("american", 4, 35),
        ("autobahn", 2, 3),
        ("autobahn", 6, 25),
        ("mixed", 3, 17),
        ("mixed", 2, 125),
        ("stay-in-lane", 5, 60),
    ]
]


def vehicles(found):
    """[lane, speed], per km."""
    return found.density * found.step_kmh


def lane_changers(traffic, found):
    """[towards the fast or the slow side, lane, speed], per km and hour: eqs. (rede) to (redg)."""
    rules = coefficients(traffic, found.lane_density_veh_km)
    catching_up = vehicles(found) @ np.maximum(found.speed_kmh - found.speed_kmh[:, None], 0)
    return vehicles(found) * (
        rules.passing[..., None] * catching_up + rules.spontaneous_per_h[..., None]
    )


def gained_by_lane_changes(traffic, found):
    """[lane, speed], per km and hour."""
    to_fast, to_slow = lane_changers(traffic, found)
    return np.roll(to_fast, 1, axis=0) + np.roll(to_slow, -1, axis=0) - to_fast - to_slow


@pytest.mark.parametrize(("traffic", "density"), ROADS)
def test_every_vehicle_has_a_lane_and_a_speed(traffic, density):
    found = speed_distributions(traffic, density)
    assert found.density.min() >= 0
    assert vehicles(found).sum() == pytest.approx(traffic.lanes * density, rel=1e-9)


@pytest.mark.parametrize(("traffic", "density"), [r for r in ROADS if r.values[0].lanes > 1])
def test_as_many_vehicles_leave_a_lane_as_join_it(traffic, density):
    to_fast, to_slow = lane_changers(traffic, speed_distributions(traffic, density)).sum(axis=2)
    assert to_fast[:-1] == pytest.approx(to_slow[1:], rel=1e-5, abs=0)


@pytest.mark.parametrize(("traffic", "density"), ROADS)
def test_mean_speed_is_the_desired_one_less_braking_plus_what_lane_changers_bring(traffic, density):
    """Eq. (mom1) for k = 1, before the paper gives overtakers their lane's mean speed."""
    found = speed_distributions(traffic, density)
    lane_density = found.lane_density_veh_km
    braked = found.braking * lane_density * found.spread_kmh**2
    brought = gained_by_lane_changes(traffic, found) @ found.speed_kmh / lane_density
    expected = found.desired_kmh + RELAXATION_H * (brought - braked)
    assert found.mean_speed_kmh == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("traffic", "density"), ROADS)
def test_variance_obeys_the_second_moment_equation(traffic, density):
    """Eq. (mom1) for k = 2: θ = cov(v, v₀) − τ (1 − p) ρ ⟨(v − V)³⟩ / 2 + lane changes."""
    found = speed_distributions(traffic, density, speeds=128)
    lane_density, deviation = (
        found.lane_density_veh_km,
        found.speed_kmh - found.mean_speed_kmh[:, None],
    )
    braked = found.braking * lane_density * found.skewness * found.spread_kmh**3
    brought = (gained_by_lane_changes(traffic, found) * deviation**2).sum(axis=1) / lane_density
    expected = found.desired_covariance + RELAXATION_H / 2 * (brought - braked)
    assert found.spread_kmh**2 == pytest.approx(expected, rel=0.02)


def test_a_finer_grid_changes_the_spread_at_second_order():
    coarse, usual, fine = (
        speed_distributions(ONE_LANE, 18, n).spread_kmh[0] for n in (48, 96, 192)
    )
    assert (coarse - usual) / (usual - fine) == pytest.approx(4, rel=0.25)
    assert usual == pytest.approx(fine, rel=0.01)


@pytest.mark.parametrize("density", [5, 18, 40, 150])
def test_one_lane_drives_at_the_speed_of_the_equilibrium_curve(density):
    expected = equilibrium_speed_kmh(density, 110, ONE_LANE.diagram, measured=False)
    assert speed_distributions(ONE_LANE, density).mean_speed_kmh == pytest.approx(
        expected, rel=1e-4
    )


def test_on_an_empty_road_everyone_drives_as_they_wish():
    found = speed_distributions(ONE_LANE, 0.1)
    wishes = 0.1 * np.exp(-(((found.speed_kmh - 110) / 12) ** 2) / 2) / np.sqrt(2 * np.pi * 12**2)
    assert found.density[0] == pytest.approx(wishes, abs=wishes.max() / 1000)


def test_lane_changes_leave_each_lane_its_own_desired_speeds():
    found = speed_distributions(Traffic(2, POLICIES["autobahn"]), 8)
    assert found.desired_kmh == pytest.approx(POLICIES["autobahn"].speeds[:2], rel=1e-4)
    assert found.desired_spread_kmh == pytest.approx([8.6, 24], rel=1e-3)


def test_drifting_between_equal_lanes_changes_nothing():
    rules = POLICIES["paper"].light._replace(
        to_fast=LaneChangeParameters(0, 50), to_slow=LaneChangeParameters(0, 50)
    )
    found = speed_distributions(
        Traffic(2, POLICIES["paper"]._replace(light=rules, dense=rules)), 15
    )
    alone = speed_distributions(ONE_LANE, 15)
    assert found.spread_kmh == pytest.approx(np.repeat(alone.spread_kmh, 2), rel=2e-3)


@pytest.mark.parametrize("density", [5, 18, 90])
def test_drivers_meet_nearly_as_often_as_if_speeds_were_normal(density):
    found = speed_distributions(ONE_LANE, density)
    assert found.encounters_per_h == pytest.approx(
        density * found.spread_kmh / np.sqrt(np.pi), rel=0.01
    )


def test_the_papers_variance_relation_is_the_limit_of_light_traffic():
    """θ₀ − θ = 2τ (1 − p) ρ θ^(3/2)/√π holds to first order in the braking."""
    found = speed_distributions(ONE_LANE, 2)
    loss = 2 * RELAXATION_H * found.braking * 2 * found.spread_kmh**3 / np.sqrt(np.pi)
    assert found.desired_spread_kmh**2 - found.spread_kmh**2 == pytest.approx(loss, rel=0.05)


@pytest.mark.parametrize(("density", "gap"), [(5, 0.01), (12, 0.05), (18, 0.2)])
def test_the_papers_spread_is_too_narrow_and_more_so_in_denser_traffic(density, gap):
    """The bounds are those that docs/kinetic.md gives."""
    found = speed_distributions(ONE_LANE, density)
    assert 0 < 1 - found.gaussian.spread_kmh[0] / found.spread_kmh[0] < gap
    assert found.skewness[0] < 0  # braking trims the fast side only


def test_overtaking_takes_the_fastest_out_of_the_slow_lane():
    """The paper gives overtakers their lane's mean speed, and so draws the lanes too close."""
    found = speed_distributions(Traffic(2, POLICIES["autobahn"]), 3)
    assert np.sign(found.mean_speed_kmh - found.gaussian.mean_speed_kmh).tolist() == [-1, 1]


def test_without_overtaking_the_papers_lane_speeds_are_exact():
    found = speed_distributions(Traffic(3, POLICIES["paper"]), 12)
    assert found.mean_speed_kmh == pytest.approx(found.gaussian.mean_speed_kmh, rel=1e-4)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("sample", [40, 100, 125])
def test_the_gaussian_stands_for_the_state_that_the_simulation_starts_from(policy, sample):
    traffic = Traffic(2, POLICIES[policy], trucks=Trucks(0.1, overtaking_ban=True))
    table = lane_equilibrium(traffic)
    gaussian = speed_distributions(traffic, table.mean_density_veh_km[sample], 48).gaussian
    assert gaussian.lane_density_veh_km == pytest.approx(table.density_veh_km[:, sample], rel=1e-3)
    # Only the fast lane: the simulation also bans passing on the slow side.
    assert gaussian.mean_speed_kmh[1] == pytest.approx(table.speed_kmh[1, sample], rel=1e-3)


def test_lanes_find_a_balance_all_through_a_sudden_switch_of_rules():
    traffic = Traffic(
        5, POLICIES["autobahn"], DiagramParameters(1.08, 184, 0.32), trucks=Trucks(0.265)
    )
    density = balanced_densities_veh_km(traffic, np.arange(29, 31, 0.02))
    to_fast, to_slow = density * coefficients(traffic, density).changes_per_h
    assert to_fast[:, :-1] == pytest.approx(to_slow[:, 1:])


@pytest.mark.parametrize("density", [-1, 0, 160, np.nan])
def test_an_empty_or_full_road_has_no_speed_distribution(density):
    with pytest.raises(ValueError, match="between 0 and 160"):
        speed_distributions(ONE_LANE, density)


def test_drivers_who_never_return_leave_the_slow_lane_empty():
    rules = POLICIES["autobahn"].light._replace(to_slow=LaneChangeParameters())
    with pytest.raises(NoSteadyStateError, match="a lane empties"):
        speed_distributions(Traffic(2, POLICIES["paper"]._replace(light=rules, dense=rules)), 10)
