"""Traffic at capacity and after it has broken down, against what is measured on motorways."""

import numpy as np
from matplotlib.axes import Axes

from benchmarks.validation.figures import COLOURS, EXPECTED, panels
from benchmarks.validation.roads import MODELS, in_both_models
from benchmarks.validation.rows import Check, Expected, Table
from engine.solver.equilibrium import lane_equilibrium
from scenarios.results.result import Result
from scenarios.results.running import run
from scenarios.schema.editing import changed
from scenarios.schema.files import preset
from scenarios.timeline.problem import traffic_of
from tests.bottlenecks import after_a_stop, works
from tests.roads import at, road

DROP_PERCENT, WAVE_KMH, AT_CAPACITY_KMH = Expected(5, 12), Expected(15, 19), Expected(87, 105)
VARIANTS = {  # the policy, the share of trucks and the cell in m
    "`american`, 50 m cells": ("american", 0, 50),
    "`american`, 200 m cells": ("american", 0, 200),
    "`autobahn`, 15% trucks": ("autobahn", 0.15, 100),
}
BLOCKED_ROAD = road(
    3600, 2, 30, duration_min=60, closure=[works(25, 25.2, lanes=2, from_min=5, to_min=25)]
)


def table() -> Table:
    with panels("jams", 2) as (left, right):
        _draw_ring(left, run(changed(preset("stop-and-go-ring"), {"road.truck_share": 0})))
        _draw_outflow(right)
    headings = ("", "Capacity drop, %", "Jam upstream, km/h", "At capacity, km/h")
    measured = [f"{low}–{high}" for low, high, _ in (DROP_PERCENT, WAVE_KMH, AT_CAPACITY_KMH)]
    rows = [(name, *_checks(*variant)) for name, variant in VARIANTS.items()]
    return Table(headings, [("Measured", *measured), *rows])


def _checks(policy: str, truck_share: float, cell_m: float) -> list[Check]:
    variant = {"policy": policy, "road.truck_share": truck_share, "grid.cell_m": cell_m}
    drained, wave_kmh = np.array([after_a_stop(model=model, **variant) for model in MODELS]).T
    tables = (lane_equilibrium(traffic_of(changed(road(0, model=m), variant))) for m in MODELS)
    at_capacity_kmh = [t.capacity_veh_h / 2 / t.density_carrying(np.inf) for t in tables]
    return [
        Check(100 * (1 - drained), DROP_PERCENT),
        Check(wave_kmh, WAVE_KMH),
        Check(at_capacity_kmh, AT_CAPACITY_KMH, 0),
    ]


def _draw_ring(axes: Axes, ring: Result) -> None:
    extent = (0, ring.time_min[-1], 0, ring.scenario.road.length_km)
    speed_kmh = ring.flow_veh_h.sum(axis=1) / ring.density_veh_km.sum(axis=1)
    image = axes.imshow(speed_kmh.T, "cividis", aspect="auto", origin="lower", extent=extent)
    axes.figure.colorbar(image, label="Speed (km/h)")
    wave_kmh = (WAVE_KMH.low + WAVE_KMH.high) / 2
    axes.plot([35, 55], [8, 8 - wave_kmh / 3], label=f"{wave_kmh:g} km/h upstream", **EXPECTED)
    axes.set(title="Stop-and-go on a ring, full model", xlabel="Minute", ylabel="km")
    axes.legend(loc="upper left", frameon=True)


def _draw_outflow(axes: Axes) -> None:
    for model, blocked in zip(MODELS, in_both_models(BLOCKED_ROAD), strict=True):
        passed_veh = blocked.passed_veh[at(blocked, km=27)].sum(axis=1)[1:]
        percent = (
            6000 * passed_veh / np.diff(blocked.time_min) / blocked.summary.road_capacity_veh_h
        )
        axes.plot(blocked.time_min[1:], percent, color=COLOURS[model], label=model)
    axes.axhline(100, **EXPECTED)
    axes.axhspan(100 - DROP_PERCENT.high, 100 - DROP_PERCENT.low, color="0.9", label="measured")
    axes.set(title="Flow beyond a blocked road", xlabel="Minute", ylabel="% of capacity")
    axes.legend(loc="lower right")
