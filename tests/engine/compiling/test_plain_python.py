"""With compiling off the engine is plain Python, and gives the same answers."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from scenarios.results.running import run
from scenarios.schema.editing import changed
from scenarios.schema.files import to_toml
from tests.roads import road

WORKS = {"from_km": 2.6, "to_km": 3, "capacity_veh_h": 1400, "to_min": 10}
SHORT = road([[0, 1200], [2, 2400], [9, 800]], 2, 4, duration_min=20, closure=[WORKS])
CASES = {
    "ramps, trucks and diverting": {
        "road.truck_share": 0.2,
        "policy": "autobahn",
        "on_ramp": [{"at_km": 0.6, "profile": [[0, 300]], "meter": "feedback"}],
        "off_ramp": [{"at_km": 3.6, "share": 0.2, "capacity_veh_h": 500}],
        "truck_rule": [{"from_km": 1, "to_km": 4, "overtaking_ban": True}],
        "demand.divert_share": 0.2,
        "demand.divert_after_min": 1,
    },
    "the full model": {"model": "full", "road.truck_share": 0.1},
    "the paper's ring": {
        "model": "burgers",
        "policy": "paper",
        "road.ring": True,
        "demand.profile": None,
        "demand.density_veh_km": 25,
    },
}
MEASURES = (
    *("delay_veh_h", "truck_delay_veh_h", "total_time_veh_h", "worst_delay_min", "max_queue_km"),
    *("distance_veh_km", "lane_changes_per_veh_km", "forced_lane_changes", "diverted_veh"),
)


@pytest.mark.parametrize("case", CASES)
def test_the_measures_agree_with_the_compiled_ones(case, tmp_path):
    scenario = changed(SHORT, CASES[case] | {"grid.cell_m": 200})
    (file := tmp_path / "case.toml").write_text(to_toml(scenario), encoding="utf-8")
    code = "from dashboard.cli import main; raise SystemExit(main())"
    printed = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", code, "run", file, "--json"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1", "LANEFLOW_STORE": str(tmp_path)},
        cwd=Path(__file__).parents[3],
        capture_output=True,
        check=False,
    )
    assert printed.returncode == 0, printed.stderr.decode()
    plain, compiled = json.loads(printed.stdout), run(scenario).summary.model_dump()
    assert compiled["max_queue_km"] > 0.5
    assert [plain[name] for name in MEASURES] == approx([compiled[n] for n in MEASURES], rel=1e-3)
