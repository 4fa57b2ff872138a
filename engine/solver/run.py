"""Run a problem: set up the road, cut time into segments and let the kernels loose."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from engine.arrays import PLENTY, Field, Floats, Grid, Mask
from engine.inputs import Closure, Diversion, Model, Problem, SpeedZone, Traffic, value_at
from engine.jit import packed, single
from engine.model.lanes import truck_shares
from engine.road.canvas import paint
from engine.road.lane_map import LaneMap, grid_of, lane_map
from engine.solver.equilibrium import Equilibrium, lane_equilibrium
from engine.solver.loop import COURANT, Frames, Segments, Setting, Totals, advance
from engine.solver.ramps import RAMP_LANE_VEH_H
from engine.solver.resting import new_ends, new_snapshot
from engine.solver.start import initial_state
from engine.solver.state import State, habits_of
from engine.solver.watching import Watch

_UPDATES_PER_CALL = 1e8  # of one cell; about 0.2 s between two reports of progress


@dataclass(frozen=True)
class Solution:
    """At each place, lane 0 is the slow lane, and the lanes beyond the last are empty."""

    time_min: Floats
    density_veh_km: Field  # [frame, lane, cell]
    speed_kmh: Field  # at each cell's downstream edge
    passed_veh: Field  # [frame, lane, edge], from the entry on: since the frame before
    truck_density_veh_km: Field  # the trucks' part of the density
    truck_passed_veh: Field
    entered_veh: Floats  # [frame]: likewise, over the first edge
    waiting_veh: Floats  # [frame, queue]: at the entry, then at each on-ramp
    hours: Floats  # [frame]: vehicle-hours since the frame before, on the road and waiting
    diverted_veh: Floats  # [frame]: since the frame before
    diverted_km: float  # the road that they would still have had to drive, in vehicle-km
    exited_veh: Floats  # by off-ramp
    initial_veh: float
    arrived_veh: float
    left_veh: float
    on_road_veh: float
    forced_changes: float
    chosen_changes: float
    steps: int
    cell_updates: int  # fewer than steps times cells, since steady road rests


def simulate(
    problem: Problem, progress: Callable[[float], None] | None = None, skip_steady: bool = True
) -> Solution:
    at_start = problem.at(0)
    grid, habits, exists = grid_of(problem), habits_of(problem.traffic), paint(at_start).exists
    entering = lane_equilibrium(entering_traffic(at_start))
    time_min = _output_times_min(problem)
    edges_min = _segment_edges_min(problem, time_min)
    segments = _make_segments(problem, entering, exists[:, 0], edges_min, time_min)
    exited = np.zeros((len(segments.span_h), len(problem.off_ramps)))
    totals = Totals._make([*np.zeros((len(Totals._fields) - 1, len(exited))), exited])

    state = initial_state(at_start, problem.density_veh_km, segments)
    snapshot, ends = new_snapshot(state), new_ends(len(exists))
    frames, initial_veh = _first_frames(len(time_min), state, grid), _on_road_veh(state, grid)
    setting = Setting(
        model=int(problem.model),
        entry_capacity=entering.capacity_veh_h,
        ramp_lanes=np.ceil(segments.demand[:, 1:].max(axis=0).clip(1) / RAMP_LANE_VEH_H),
        diversion=Diversion(*(float(min(value, PLENTY)) for value in problem.diversion)),
        bumper_veh_km=single(problem.traffic.curve.jam_veh_km),
        skip_steady=skip_steady,
    )
    watch = Watch(problem)
    held: list[Any] = [
        packed(one) for one in (state, snapshot, ends, habits, setting, segments, totals, frames)
    ]
    for start, stop in _batches(problem, edges_min, watch.is_needed):
        standing = watch.road_at((edges_min[start] + edges_min[start + 1]) / 2)
        advance(start, stop, *_road_and_step_h(standing, problem.model), *held)
        if watch.is_needed:
            watch.look(state, lane_map(standing), edges_min[stop])
        if progress:
            progress(edges_min[stop] / problem.duration_min)

    def by_frame(values: Floats) -> Floats:
        return np.bincount(segments.frame, values, len(time_min)).astype(float)

    trucks = truck_shares(problem.traffic._replace(lanes=len(exists)))[:, None].astype(np.float32)
    return Solution(
        time_min=time_min,
        density_veh_km=_by_local_lane(frames.density, exists),
        speed_kmh=_by_local_lane(frames.speed, exists),
        passed_veh=_by_local_lane(frames.passed, np.hstack([exists[:, :1], exists])),
        truck_density_veh_km=_by_local_lane(frames.density * trucks, exists),
        truck_passed_veh=_by_local_lane(frames.passed * trucks, np.hstack([exists[:, :1], exists])),
        entered_veh=frames.passed[:, :, 0].sum(axis=1, dtype=float),
        waiting_veh=frames.waiting,
        hours=by_frame(totals.hours),
        diverted_veh=by_frame(totals.diverted),
        diverted_km=float(totals.diverted @ (problem.length_km - totals.turning_km)),
        exited_veh=exited.sum(axis=0),
        initial_veh=initial_veh,
        arrived_veh=float(totals.arrived.sum()),
        left_veh=float(totals.left.sum()),
        on_road_veh=_on_road_veh(state, grid),
        forced_changes=float(totals.forced_changes.sum()),
        chosen_changes=float(totals.chosen_changes.sum()),
        steps=int(totals.steps.sum()),
        cell_updates=int(totals.updates.sum()),
    )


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


def _output_times_min(problem: Problem) -> Floats:
    whole = np.arange(0, problem.duration_min * (1 - 1e-9), problem.output_min, dtype=float)
    return np.append(whole, problem.duration_min)


def _segment_edges_min(problem: Problem, time_min: Floats) -> Floats:
    profiles = [problem.demand, problem.outflow_veh_h, *(ramp.profile for ramp in problem.on_ramps)]
    profiles += [profile for ramp in problem.off_ramps for profile in ramp[1:]]
    events = [minute for profile in profiles for minute, _ in profile]
    events += _event_times_min(problem)
    edges = np.concatenate([time_min, np.arange(problem.duration_min), events])
    edges = np.sort(np.minimum(edges, problem.duration_min))
    return edges[np.append(edges[1:] - edges[:-1] > 1e-7, True)]


def _make_segments(
    problem: Problem, table: Equilibrium, lanes: Mask, edges_min: Floats, time_min: Floats
) -> Segments:
    middles = (edges_min[:-1] + edges_min[1:]) / 2

    def values(*profiles: tuple) -> Floats:
        columns = np.empty((len(middles), len(profiles)))
        for column, profile in enumerate(profiles):
            columns[:, column] = np.minimum(value_at(profile, middles), PLENTY)
        return columns

    demand = values(problem.demand, *(ramp.profile for ramp in problem.on_ramps))
    if problem.density_veh_km:
        density = np.full(len(middles), problem.density_veh_km[0])
        demand[:, 0] = np.prod(table.lanes_at(density), axis=0).sum(axis=0) * (not problem.ring)
    else:
        density = table.density_carrying(demand[:, 0])
    lane_shares = np.zeros((len(middles), len(lanes)))
    lane_shares[:, lanes] = table.shares_at(density).T
    exit_shares = values(*(ramp.shares for ramp in problem.off_ramps))
    exit_capacity = values(*(ramp.capacity_veh_h for ramp in problem.off_ramps))
    return Segments(
        span_h=np.diff(edges_min) / 60,
        demand=demand,
        lane_shares=lane_shares,
        exit_shares=exit_shares,
        exit_capacity=exit_capacity,
        outflow=values(problem.outflow_veh_h)[:, 0].copy(),
        frame=np.searchsorted(time_min, middles).astype(np.int64),
    )


def _event_times_min(problem: Problem) -> list[float]:
    timed: tuple[Closure | SpeedZone, ...] = (*problem.closures, *problem.speed_zones)
    return [minute for event in timed for minute in (event.from_min, event.to_min)]


def _batches(problem: Problem, edges_min: Floats, one_by_one: bool) -> Iterator[tuple[int, int]]:
    """Runs of segments on an unchanging road, short enough to report progress between them."""
    middles = (edges_min[:-1] + edges_min[1:]) / 2
    updates_per_min = problem.cells * problem.traffic.lanes * 2 / problem.cell_km
    size = 1 if one_by_one else max(int(_UPDATES_PER_CALL / updates_per_min), 10)
    cuts = {*range(0, len(middles), size), len(middles)}
    cuts.update(np.searchsorted(middles, _event_times_min(problem)).tolist())
    return pairwise(sorted(cuts))


def _first_frames(count: int, state: State, grid: Grid) -> Frames:
    lanes, cells = len(state.density), grid.end - grid.first
    frames = Frames(
        density=np.empty((count, lanes, cells), np.float32),
        speed=np.empty((count, lanes, cells), np.float32),
        passed=np.zeros((count, lanes, cells + 1), np.float32),
        waiting=np.zeros((count, len(state.queues.waiting))),
    )
    frames.density[0] = state.density[:, grid.first : grid.end]
    frames.speed[0] = state.speed[:, grid.first : grid.end]
    return frames


def _by_local_lane(field: Field, exists: Mask) -> Field:
    """From strips of asphalt to lanes as they are counted at each place."""
    if exists.all():
        return field
    lane = np.arange(exists.sum(axis=0).max())[:, None]
    strips = np.minimum(exists.argmax(axis=0) + lane, len(exists) - 1)
    local = np.take_along_axis(field, strips[None], axis=1)
    return np.multiply(local, lane < exists.sum(axis=0), order="C")


def _on_road_veh(state: State, grid: Grid) -> float:
    return float(state.vehicles[:, grid.first : grid.end].sum() * grid.cell_km)
