"""Stop-and-go waves: the linear analysis against pencil and paper, and against the simulation."""

import numpy as np
import pytest

from engine.inputs import Dynamics, Model, Problem, Traffic
from engine.model.fundamental_diagram import equilibrium_speed_kmh
from engine.solver.run import simulate
from engine.theory.stability import (
    BUMP_VEH_KM,
    growth_rate_per_min,
    simulated_wave_size,
    unstable_band_veh_km,
    unstable_bands_veh_km,
)
from scenarios.schema.policies import POLICIES
from scenarios.timeline.problem import usual_dynamics

SOUND_KMH = 45
ONE_LANE = Traffic(1, POLICIES["paper"], dynamics=Dynamics(20, SOUND_KMH, SOUND_KMH, SOUND_KMH))


def as_shipped(lanes, name):
    return Traffic(lanes, POLICIES[name], dynamics=usual_dynamics(Model.FULL, POLICIES[name]))


def lag_kmh(density_veh_km):
    """ρ|Vₑ'|: by how much a long wave falls behind the vehicles."""
    below, above = (
        equilibrium_speed_kmh(density_veh_km + step, 110, ONE_LANE.diagram, False)
        for step in (-1e-4, 1e-4)
    )
    return density_veh_km * (below - above) / 2e-4


def test_one_lane_is_unstable_where_long_waves_lag_by_more_than_the_sound_speed():
    density = np.arange(1, 159, 0.005)
    lagging = density[lag_kmh(density) > SOUND_KMH]
    assert unstable_band_veh_km(ONE_LANE) == pytest.approx((lagging[0], lagging[-1]), abs=0.02)


@pytest.mark.parametrize("density", [10, 38, 90])
@pytest.mark.parametrize("wavelength_km", [0.5, 20])
def test_one_lane_follows_paynes_dispersion_relation(density, wavelength_km):
    """Moving with the vehicles, σ² + σ/τ + c²k² − ikρ|Vₑ'|/τ = 0."""
    k, per_h = 2 * np.pi / wavelength_km, 3600 / 20
    roots = np.roots([1, per_h, (SOUND_KMH * k) ** 2 - 1j * k * lag_kmh(density) * per_h])
    ours = growth_rate_per_min(ONE_LANE, density, wavelength_km)
    assert ours == pytest.approx(roots.real.max() / 60, rel=1e-5)


def test_drivers_who_look_far_ahead_make_no_waves():
    sound_kmh = 1.01 * lag_kmh(np.arange(1, 159, 0.1)).max()
    wary = ONE_LANE._replace(dynamics=Dynamics(20, sound_kmh, sound_kmh, sound_kmh))
    assert unstable_band_veh_km(wary) is None


def test_lanes_that_nobody_leaves_are_as_stable_as_one():
    one, four = (unstable_band_veh_km(as_shipped(n, "stay-in-lane")) for n in (1, 4))
    assert four == pytest.approx(one)


def test_unevenly_used_lanes_turn_unstable_one_after_another():
    traffic = as_shipped(3, "paper")
    bands = unstable_bands_veh_km(traffic)
    assert len(bands) == traffic.lanes
    assert simulated_wave_size(traffic, np.mean(bands[0])) > 5 * BUMP_VEH_KM
    assert simulated_wave_size(traffic, (bands[0][1] + bands[1][0]) / 2) < BUMP_VEH_KM


@pytest.mark.parametrize("policy", POLICIES)
def test_a_bump_grows_inside_the_band_and_dies_away_outside(policy):
    traffic = as_shipped(2, policy)
    low, high = unstable_band_veh_km(traffic)
    assert (
        simulated_wave_size(
            traffic, low + (0.3 if traffic.policy.measured else 0.75) * (high - low)
        )
        > 20 * BUMP_VEH_KM
    )
    assert simulated_wave_size(traffic, low - 5) < BUMP_VEH_KM / 2
    assert simulated_wave_size(traffic, high + 5) < BUMP_VEH_KM / 2


def simulated_growth_per_min(traffic, density_veh_km, height_veh_km, cells):
    """Of a 4 km sine, from minute 4, when the fastest mode has outgrown the others, to minute 6."""
    start = density_veh_km + height_veh_km * np.sin(2 * np.pi * np.arange(cells) / cells)
    ring = Problem(traffic, Model.FULL, 4, cells, 6, 2, (), tuple(start), ring=True)
    frames = simulate(ring, skip_steady=False).density_veh_km.astype(float)
    heights = np.linalg.norm(np.fft.rfft(frames)[..., 1], axis=1)
    return np.log(heights[3] / heights[2]) / 2


@pytest.mark.parametrize(
    ("policy", "lanes", "density"),
    [("paper", 1, 10), ("paper", 1, 38), ("paper", 1, 70), ("paper", 2, 30), ("autobahn", 2, 40)],
)
def test_a_small_sine_grows_at_the_predicted_rate(policy, lanes, density):
    traffic = as_shipped(lanes, policy)
    # The room that lane changes take lags by a few steps, which linear theory does not know.
    traffic = traffic._replace(policy=traffic.policy._replace(lane_change_s=0))
    expected = growth_rate_per_min(traffic, density, 4)
    # While it is measured, the wave must be small but stay clear of single-precision rounding.
    height = 0.2 * np.exp(-5 * expected)
    coarse, fine = (simulated_growth_per_min(traffic, density, height, n) for n in (400, 800))
    assert fine == pytest.approx(expected, rel=0.05)
    # The grid's own damping goes with the cell size, so it can be taken out.
    assert 2 * fine - coarse == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("density", "wavelength_km"), [(0, 1), (160, 1), (30, 0)])
def test_a_wave_needs_moving_traffic_and_a_length(density, wavelength_km):
    with pytest.raises(ValueError, match="must"):
        growth_rate_per_min(ONE_LANE, density, wavelength_km)
