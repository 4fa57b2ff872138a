import numpy as np
import pytest
from pytest import approx

from engine.inputs import Model, Traffic, Trucks
from engine.model.fundamental_diagram import (
    DiagramParameters,
    capacity_point,
    equilibrium_speed_kmh,
)
from engine.model.lanes import diagram_of, lanes_of, lanes_sound_kmh, shape_for
from engine.model.merging import merging_gap_h
from engine.model.pressure import pressure_slope, speed_spread
from engine.solver.equilibrium import lane_equilibrium
from scenarios.schema.policies import POLICIES
from scenarios.timeline.problem import usual_dynamics

PAPER = Traffic(1, POLICIES["paper"])  # V₀ = 110 km/h, √θ₀ = 12 km/h


def test_the_papers_curve_has_its_published_capacity():
    assert capacity_point(110, DiagramParameters(), measured=False) == approx(
        (30.7, 2160), rel=2e-3
    )


@pytest.mark.parametrize(
    "curve", [DiagramParameters(), DiagramParameters(0.8, 250, 0.1), DiagramParameters(4, 80, 0.5)]
)
def test_the_kernels_follow_the_gas_kinetic_traffic_models_formula(curve):
    table = lane_equilibrium(PAPER._replace(diagram=curve))
    density, (headway_s, jam, transition) = table.density_veh_km[0, :-1], curve

    def spread_factor(density):
        return 0.008 + 0.02 * (np.tanh((density / jam - transition) / 0.05) + 1)

    safe = 3600 / headway_s * (1 / density - 1 / jam)
    safe *= np.sqrt(spread_factor(jam) / spread_factor(density))
    assert table.speed_kmh[0, :-1] == approx(220 / (1 + np.hypot(1, 220 / safe)), abs=0.01)


@pytest.mark.parametrize("desired_kmh", [20, 110, 200])
@pytest.mark.parametrize(
    "curve", [DiagramParameters(), DiagramParameters(0.8, 250, 0.1), DiagramParameters(4, 80, 0.5)]
)
def test_the_measured_curves_flow_rises_to_its_capacity_and_then_falls(desired_kmh, curve):
    critical, capacity = capacity_point(desired_kmh, curve)
    free, queued = np.linspace(0, critical, 50), np.linspace(critical, curve.jam_veh_km, 50)
    rising, falling = (d * equilibrium_speed_kmh(d, desired_kmh, curve) for d in (free, queued))
    assert (np.diff(rising) > 0).all() and (np.diff(falling) <= 0).all()
    assert (rising[-1], falling[-1]) == approx((capacity, 0), rel=1e-5)


def test_the_variance_solves_the_papers_implicit_equation():
    speed = equilibrium_speed_kmh(np.linspace(1, 150, 50), 110, DiagramParameters(), measured=False)
    variance = speed_spread(speed, 110, 12**2) ** 2
    held_back = 110 - speed  # = τ (1 − p) ρ θ
    assert variance == approx(12**2 - 2 * held_back * np.sqrt(variance / np.pi), rel=1e-4)


def test_the_pressure_falls_at_middling_densities_and_diverges_at_a_jam():
    lane = lanes_of(PAPER)
    slope = pressure_slope(np.array([30.0, 159.9]), lane.variance, lane.diagram, shape_for(PAPER))
    assert slope[0] < 0 and slope[1] > 100**2


def test_the_reduced_model_ships_with_the_papers_diffusion_wherever_that_is_positive():
    shipped = PAPER._replace(dynamics=usual_dynamics(Model.REDUCED, PAPER.policy))
    lane, density = lanes_of(PAPER), np.linspace(0, 155, 200)
    slope = pressure_slope(density, lane.variance, lane.diagram, shape_for(PAPER))
    assert lanes_sound_kmh(shipped, density) ** 2 == approx(np.maximum(slope, 0))


@pytest.mark.parametrize("share", [0.02, 0.2, 0.6, 1])
@pytest.mark.parametrize("policy", ["autobahn", "stay-in-lane", "paper"])
def test_uniform_traffic_carries_its_share_of_trucks_at_every_flow(policy, share):
    table = lane_equilibrium(Traffic(3, POLICIES[policy], trucks=Trucks(share)))
    moving = table.speed_kmh.min(axis=0) > 10
    trucks_veh_h = (table.truck_flow_share * table.flow_veh_h).sum(axis=0)
    assert trucks_veh_h[moving] == approx(share * table.total_flow_veh_h[moving], rel=0.02)


@pytest.mark.parametrize("measured", [True, False])
def test_a_lane_of_trucks_alone_has_the_diagram_of_cars_that_keep_to_their_speed(measured):
    traffic = Traffic(1, POLICIES["american" if measured else "paper"], trucks=Trucks(1, 2, 80))
    with_trucks = diagram_of(lanes_of(traffic), traffic, 1.0)
    slow_cars = lanes_of(traffic._replace(speed_limit_kmh=80)).diagram
    assert with_trucks.desired == approx(80)
    assert with_trucks.capacity == approx(slow_cars.capacity, rel=0.01)


def test_only_a_ramp_too_short_to_reach_the_lanes_speed_leaves_a_gap():
    # From 50 km/h at 1 m/s², 90 km/h takes 216 m.
    assert merging_gap_h(0.22, 90) == 0 < merging_gap_h(0.21, 90) < merging_gap_h(0.03, 90)
