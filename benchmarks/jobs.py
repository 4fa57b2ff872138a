"""What the benchmarks are asked to do."""

from scenarios.schema.checking import check_scenario
from scenarios.schema.editing import changed, to_draft
from scenarios.schema.files import DEFAULT_PRESET, preset
from scenarios.timeline.from_counts import with_hours
from scenarios.traffic import DAY_SHAPES

# The closure's capacity is about SUMO's, which cannot be set.
SCENARIO = check_scenario(
    {
        "duration_min": 120,
        "road": {"length_km": 40, "lanes": 2, "speed_limit_kmh": 105},
        "demand": {"profile": [[0, 2900]]},
        "closure": [
            {"from_km": 21, "to_km": 25, "from_min": 10, "to_min": 60, "capacity_veh_h": 1950}
        ],
        "grid": {"cell_m": 100},
    }
)

# A busy urban motorway, on which most daytime windows queue for hours: the planner's hard case.
_SHAPE = DAY_SHAPES["urban-two-peaks"]
WEEK = [88_000 * share for share in (*_SHAPE.weekday * 5, *_SHAPE.saturday, *_SHAPE.sunday)]
WEEK = [round(flow * (1 + hour // 24 / 200)) for hour, flow in enumerate(WEEK)]  # no two days alike
_WORKS = {
    "road.lanes": 3,
    "start_time": "00:00",
    "closure.0.from_min": 540,
    "closure.0.to_min": 900,
}
PLAN = with_hours(to_draft(changed(preset(DEFAULT_PRESET), _WORKS)), WEEK[:24], WEEK, "")

_LONG = {
    "road.length_km": 200,
    "road.lanes": 4,
    "closure.0.capacity_veh_h": None,
    "duration_min": 1440,
}
LONG_DAY = changed(
    with_hours(to_draft(changed(SCENARIO, _LONG)), WEEK[:24], None, ""), {"grid.output_min": 1}
)
