import json

import numpy as np
from hypothesis import example, given, settings

from engine.arrays import TRACE
from engine.solver.run import simulate
from scenarios.results.headline import headline
from scenarios.results.running import run
from scenarios.schema.checking import check_scenario
from scenarios.schema.display import Display
from scenarios.timeline.calendar import Period
from scenarios.timeline.expand import expand
from scenarios.timeline.jobs import run_min
from tests.roads import unaccounted, unaccounted_for
from tests.strategies import scenarios

# A queue grows into lanes that are all but empty, where diffusion could take what is not there.
BARE_TAIL = {
    "road": {"length_km": 5, "lanes": 6},
    "demand": {"profile": [[26, 0]], "divert_share": 0.4},
    "on_ramp": [{"at_km": 0}],
    "off_ramp": [{"at_km": 2, "share": 1, "capacity_veh_h": 10}],
    "rules": {"fast_lane_spread_kmh": 37, "drift_fast_per_h": 104},
}

# Drivers push in at a ring's seam, whose two faces must agree on that.
EMPTYING_AT_THE_SEAM = {
    "policy": "paper",
    "duration_min": 1,
    "road": {"length_km": 1, "lanes": 6, "ring": True},
    "demand": {"density_veh_km": 4, "bump_veh_km": 1},
    "section": [
        {"from_km": 0.25, "lanes": 1, "side": "left"},
        {"from_km": 0.5, "lanes": 6, "side": "left"},
    ],
    "grid": {"cell_m": 25},
}


@given(scenarios())
@example(check_scenario(EMPTYING_AT_THE_SEAM))
@example(check_scenario(BARE_TAIL))
@settings(max_examples=200)
def test_any_valid_scenario_stays_within_bounds_and_conserves_vehicles(scenario):
    result = run(scenario)
    jam_veh_km = scenario.parameters.jam_density_veh_km
    assert unaccounted(result.summary) < 1e-9
    assert 0 <= result.density_veh_km.min() <= result.density_veh_km.max() <= jam_veh_km * 1.000001
    assert 0 <= result.speed_kmh.min() <= result.speed_kmh.max() <= 200.001
    assert result.passed_veh.min() >= 0
    # The stored field is clipped to its bounds, so this fails if the state itself had left them.
    stored = result.density_veh_km[-1].sum(dtype=float) * scenario.road.length_km / scenario.cells
    traces = TRACE * scenario.most_lanes * scenario.road.length_km  # they are stored as zero
    assert np.isclose(stored, result.summary.vehicles.on_road, rtol=1e-5, atol=traces)
    assert json.dumps(result.summary.model_dump(), allow_nan=False)
    assert headline(result, Display()).endswith(".")


@given(scenarios())
@settings(max_examples=100)
def test_any_valid_scenario_conserves_its_trucks(scenario):
    problem = expand(scenario, Period(0, min(run_min(scenario), 120))).problem
    solution = simulate(problem)
    assert unaccounted_for(solution.trucks) < 1e-8
    trucks, passed = solution.truck_density_veh_km, solution.truck_passed_veh
    assert ((trucks >= 0) & (trucks <= solution.density_veh_km)).all()
    assert ((passed >= 0) & (passed <= solution.passed_veh)).all()
    # These fields are clipped to their bounds, so this fails if the state itself had left them.
    stored = trucks[-1].sum(dtype=float) * problem.cell_km
    assert np.isclose(stored, solution.trucks.on_road_veh, rtol=1e-4, atol=1e-3)
