"""Run a problem: set up the road, cut time into segments and let the kernels loose."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Field, Floats, Grid, Mask
from engine.compiling import packed
from engine.inputs import Model, Problem, Traffic
from engine.road.canvas import paint
from engine.road.lane_map import LaneMap, grid_of, lane_map
from engine.solver.drivers import drivers_of
from engine.solver.loop import advance
from engine.solver.recording import History, new_output
from engine.solver.resting import new_rest
from engine.solver.segments import (
    COURANT,
    Segments,
    make_segments,
    output_times_min,
    road_changes_min,
    segment_edges_min,
)
from engine.solver.start import initial_state
from engine.solver.state import Vehicles
from engine.solver.watching import Watch

_packed_once = lru_cache(maxsize=256)(packed)
_UPDATES_PER_CALL = 1e8  # of one cell; about 0.2 s between two reports of progress


class Counts(NamedTuple):
    """Of all vehicles, or of the trucks among them. Those who diverted never arrived."""

    initial_veh: float
    arrived_veh: float
    left_veh: float
    on_road_veh: float
    waiting_veh: Floats  # [frame, queue]: at the entry, then at each on-ramp
    entered_veh: Floats  # [frame]: over the first edge, since the frame before
    diverted_veh: Floats  # [frame]: likewise
    exited_veh: Floats  # by off-ramp
    hours: Floats  # [frame]: vehicle-hours since the frame before, on the road and waiting


@dataclass(frozen=True)
class Solution:
    """At each place, lane 0 is the slow lane, and the lanes beyond the last are empty."""

    time_min: Floats
    density_veh_km: Field  # [frame, lane, cell]
    speed_kmh: Field  # at each cell's downstream edge
    passed_veh: Field  # [frame, lane, edge], from the entry on: since the frame before
    truck_density_veh_km: Field  # the trucks' part; without any, zeros that take no memory
    truck_passed_veh: Field
    vehicles: Counts
    trucks: Counts
    diverted_km: float  # the road that those who diverted would still have driven, in vehicle-km
    forced_changes: float
    chosen_changes: float
    steps: int
    cell_updates: int  # fewer than steps times cells, since steady road rests


def simulate(
    problem: Problem, progress: Callable[[float], None] | None = None, skip_steady: bool = True
) -> Solution:
    at_start, time_min = problem.at(0), output_times_min(problem)
    grid, exists = grid_of(problem), paint(at_start).exists
    edges_min = segment_edges_min(problem, time_min)
    segments = make_segments(problem, entering_traffic(at_start), exists[:, 0], edges_min, time_min)
    count, has_trucks = len(segments.span_h), bool(segments.truck_share.any())
    offered_veh = segments.demand.sum(axis=1) * segments.span_h

    state = initial_state(at_start, problem.density_veh_km, segments)
    initial_veh = [_on_road_veh(kind, grid) for kind in (state.vehicles, state.trucks)]
    drivers = drivers_of(problem.traffic, has_trucks, problem.diversion)
    rest = new_rest(state, count, skip_steady, not grid.ring and problem.model != Model.BURGERS)
    bumper_veh_km = problem.traffic.diagram.jam_veh_km
    output = new_output(state, grid, len(time_min), count, has_trucks, bumper_veh_km)
    watch, model = Watch(problem), int(problem.model)
    held: list[Any] = [packed(state), _packed_once(drivers), *map(packed, (segments, rest, output))]
    for start, stop in _batches(problem, edges_min, watch.is_needed):
        standing = watch.road_at((edges_min[start] + edges_min[start + 1]) / 2)
        advance(start, stop, model, *_road_and_step_h(standing, problem.model), *held)
        if watch.is_needed:
            watch.look(state, lane_map(standing), drivers, edges_min[stop])
        if progress:
            progress(edges_min[stop] / problem.duration_min)

    density, passed = _fields(output.vehicles, exists)
    truck_density, truck_passed = (
        _fields(output.trucks, exists)
        if has_trucks
        else (_zeros_like(density), _zeros_like(passed))
    )
    turning_km = (segments.turning_face + 1 - grid.first) * grid.cell_km
    offered_trucks = float(offered_veh @ segments.truck_share)
    return Solution(
        time_min=time_min,
        density_veh_km=density,
        speed_kmh=_by_local_lane(output.speed, exists),
        passed_veh=passed,
        truck_density_veh_km=truck_density,
        truck_passed_veh=truck_passed,
        vehicles=_counts(
            state.vehicles, output.vehicles, segments, initial_veh[0], offered_veh.sum()
        ),
        trucks=_counts(state.trucks, output.trucks, segments, initial_veh[1], offered_trucks),
        diverted_km=float(state.vehicles.totals.diverted @ (problem.length_km - turning_km)),
        forced_changes=float(output.forced_changes.sum()),
        chosen_changes=float(output.chosen_changes.sum()),
        steps=int(rest.steps.sum()),
        cell_updates=int(rest.updates.sum()),
    )


def _counts(
    vehicles: Vehicles, history: History, segments: Segments, initial_veh: float, offered_veh: float
) -> Counts:
    totals, frames = vehicles.totals, len(history.waiting)
    present_veh = np.concatenate([[initial_veh], history.on_road + history.off_road])
    hours = segments.span_h * (present_veh[:-1] + present_veh[1:]) / 2
    return Counts(
        initial_veh=initial_veh,
        arrived_veh=float(offered_veh - totals.diverted.sum()),
        left_veh=float(totals.left.sum()),
        on_road_veh=float(history.on_road[-1]),
        waiting_veh=history.waiting,
        entered_veh=history.passed[:, :, 0].sum(axis=1, dtype=float),
        diverted_veh=np.bincount(segments.frame, totals.diverted, frames).astype(float),
        exited_veh=totals.exited.sum(axis=0),
        hours=np.bincount(segments.frame, hours, frames).astype(float),
    )


def _fields(history: History, exists: Mask) -> tuple[Field, Field]:
    """The density, and the vehicles that passed."""
    by_edge = np.concatenate([exists[:, :1], exists], axis=1)
    return _by_local_lane(history.density, exists), _by_local_lane(history.passed, by_edge)


def _zeros_like(field: Field) -> Field:
    return np.broadcast_to(np.float32(0), field.shape)


def entering_traffic(problem: Problem) -> Traffic:
    """With the lanes of the road's first cell."""
    return problem.traffic._replace(lanes=int(paint(problem.at(0)).exists[:, 0].sum()))


@lru_cache(maxsize=32)
def _road_and_step_h(standing: Problem, model: Model) -> tuple[LaneMap, float]:
    """The lane map, for `advance` alone, and the longest step that is stable on it."""
    road = lane_map(standing)
    signal_kmh = road.fastest_wave_kmh
    if model == Model.FULL:
        # Signals travel at V + c. In the fuller half of the table, traffic only crawls.
        moving, jammed = (math.sqrt(half.max()) for half in np.hsplit(road.sound_squared, 2))
        signal_kmh = max(signal_kmh, road.top_speed_kmh + moving, road.top_speed_kmh / 4 + jammed)
    return packed(road), COURANT * road.grid.cell_km / signal_kmh


def _batches(problem: Problem, edges_min: Floats, one_by_one: bool) -> Iterator[tuple[int, int]]:
    """Runs of segments on an unchanging road, short enough to report progress between them."""
    middles = (edges_min[:-1] + edges_min[1:]) / 2
    updates_per_min = problem.cells * problem.traffic.lanes * 2 / problem.cell_km
    size = 1 if one_by_one else max(int(_UPDATES_PER_CALL / updates_per_min), 10)
    cuts = {*range(0, len(middles), size), len(middles)}
    cuts.update(np.searchsorted(middles, road_changes_min(problem)).tolist())
    return pairwise(sorted(cuts))


def _by_local_lane(field: Field, exists: Mask) -> Field:
    """From strips of asphalt to lanes as they are counted at each place."""
    if exists.all():
        return field
    lane = np.arange(exists.sum(axis=0).max())[:, None]
    strips = np.minimum(exists.argmax(axis=0) + lane, len(exists) - 1)
    local = np.take_along_axis(field, strips[None], axis=1)
    return np.multiply(local, lane < exists.sum(axis=0), order="C")


def _on_road_veh(vehicles: Vehicles, grid: Grid) -> float:
    return float(vehicles.exact_density[:, grid.first : grid.end].sum() * grid.cell_km)
