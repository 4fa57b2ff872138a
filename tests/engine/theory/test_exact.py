"""The models on one lane, against exact solutions."""

import numpy as np
import pytest

from engine.inputs import Dynamics, Model, Problem, Traffic
from engine.model.fundamental_diagram import capacity_point
from engine.solver.run import simulate
from engine.theory import exact
from scenarios.schema.policies import POLICIES
from scenarios.timeline.problem import usual_dynamics

ONE_LANE = Traffic(1, POLICIES["paper"])
CONSTANT_DIFFUSION = ONE_LANE._replace(dynamics=Dynamics(20, 50, 50, 50))


def centres_km(length_km, cell_km):
    return (np.arange(round(length_km / cell_km)) + 0.5) * cell_km - length_km / 2


def densities(traffic, model, length_km, start, minutes, every_min=None, ring=False):
    """[frame, cell]"""
    problem = Problem(
        traffic, model, length_km, len(start), minutes, every_min or minutes, (), tuple(start), ring
    )
    return simulate(problem, skip_steady=False).density_veh_km[:, 0].astype(float)


def test_a_standing_queue_grows_by_the_vehicles_that_reach_it():
    arriving_veh_h = exact.flow_veh_h(ONE_LANE, 10)
    assert exact.shock_speed_kmh(ONE_LANE, 10, 160) == pytest.approx(-arriving_veh_h / 150)


def test_a_weak_front_has_the_tanh_shape_of_burgers_own_equation():
    """For a parabolic Q, ρ = ρ̄ + (Δρ/2) tanh(|Q''| Δρ r / 4D)."""
    bend = abs(np.diff(exact.flow_veh_h(ONE_LANE, [14.9, 15, 15.1]), 2)[0]) / 0.1**2
    width_km = 4 * (20 / 3600 * 50**2) / (bend * 0.2)
    position_km = np.linspace(-3, 3, 25) * width_km
    wave = exact.travelling_wave_veh_km(CONSTANT_DIFFUSION, 14.9, 15.1, position_km)
    assert wave == pytest.approx(15 + 0.1 * np.tanh(position_km / width_km), abs=0.2 / 1000)


def test_a_queue_in_the_ideal_fluid_discharges_at_capacity():
    at_the_stop_line = exact.fan_density_veh_km(ONE_LANE, 150, 0, 0.0, 1)
    assert at_the_stop_line == pytest.approx(
        capacity_point(110, ONE_LANE.diagram, False)[0], abs=0.1
    )


@pytest.mark.parametrize(("upstream", "downstream"), [(10, 30), (10, 140)])
def test_burgers_form_converges_to_the_travelling_wave(upstream, downstream):
    def error_veh(cell_km):
        position_km = centres_km(40, cell_km)
        start, end = (
            exact.travelling_wave_veh_km(CONSTANT_DIFFUSION, upstream, downstream, position_km, t)
            for t in (0, 5)
        )
        ours = densities(CONSTANT_DIFFUSION, Model.BURGERS, 40, start, 5)[-1]
        return np.abs(ours - end).sum() * cell_km

    coarse, fine = error_veh(0.1), error_veh(0.05)
    assert coarse < (downstream - upstream) * 0.1  # as if the front were one cell out of place
    assert coarse / fine == pytest.approx(2, rel=0.1)  # Godunov's flux is of first order


def burgers_gap(height_veh_km):
    """How far the Burgers form is from the reduced model, over the height of a bump."""
    bump = 3 + height_veh_km * np.exp(-(centres_km(10, 0.05) ** 2))
    burgers, reduced = (
        densities(ONE_LANE, model, 10, bump, 2, ring=True)[-1]
        for model in (Model.BURGERS, Model.REDUCED)
    )
    return np.abs(burgers - reduced).max() / height_veh_km


def test_burgers_form_meets_the_reduced_model_as_gradients_vanish():
    """What it drops is a product of gradients, so the relative gap goes with the height."""
    assert burgers_gap(1) < 0.01
    assert burgers_gap(0.8) / burgers_gap(0.4) == pytest.approx(2, rel=0.1)


def test_burgers_form_parts_from_the_reduced_model_at_steep_gradients():
    assert burgers_gap(50) > 0.05


@pytest.mark.parametrize("model", [Model.REDUCED, Model.FULL])
@pytest.mark.parametrize(("upstream", "queue"), [(15, 100), (8, 140)])
def test_queue_tail_moves_at_the_shock_speed(model, upstream, queue):
    position_km = centres_km(160, 0.1)
    lane = ONE_LANE._replace(dynamics=usual_dynamics(model, ONE_LANE.policy))
    frames = densities(lane, model, 160, np.where(position_km < 0, upstream, queue), 420, 60)
    # In the last hour. Waves in the queue are barely faster than its tail, which is slow to form.
    before_km, after_km = position_km[(frames[-2:] > (upstream + queue) / 2).argmax(axis=1)]
    expected_km = exact.shock_speed_kmh(ONE_LANE, upstream, queue)
    assert after_km - before_km == pytest.approx(expected_km, abs=0.1)


@pytest.mark.parametrize("dense", [30, 120])
def test_dense_traffic_spreads_into_the_rarefaction_fan(dense):
    quick = ONE_LANE._replace(dynamics=Dynamics(relaxation_s=0.1))

    def error_veh_km(cell_km):
        position_km = centres_km(40, cell_km)
        ours = densities(quick, Model.REDUCED, 40, np.where(position_km < 0, dense, 5), 10)[-1]
        return np.abs(ours - exact.fan_density_veh_km(quick, dense, 5, position_km, 10)).mean()

    coarse, fine = error_veh_km(0.1), error_veh_km(0.025)
    assert coarse < (dense - 5) / 100
    assert fine < coarse / 2  # a monotone scheme converges at least as √Δx


@pytest.mark.parametrize(
    ("solve", "message"),
    [
        (lambda: exact.shock_speed_kmh(ONE_LANE, 20, 20), "two different"),
        (lambda: exact.shock_speed_kmh(ONE_LANE._replace(lanes=2), 10, 99), "one lane"),
        (lambda: exact.flow_veh_h(Traffic(1, POLICIES["mixed"]), 10), "without a memory"),
        (lambda: exact.fan_density_veh_km(ONE_LANE, 10, 30, 0, 1), "denser traffic upstream"),
        (lambda: exact.travelling_wave_veh_km(ONE_LANE, 10, 30, 0), "constant sound speed"),
        (lambda: exact.travelling_wave_veh_km(CONSTANT_DIFFUSION, 30, 10, 0), "fans out"),
    ],
)
def test_no_exact_solution_is_given_where_there_is_none(solve, message):
    with pytest.raises(ValueError, match=message):
        solve()
