"""Run a problem: set up the road, cut time into segments and let the kernels loose."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.curve import Floats
from engine.equilibrium import lane_equilibrium
from engine.inputs import Closure, Diversion, Model, Problem, Profile, SpeedZone
from engine.kernels.arrays import TRACE, Field, Grid, Layout, State, new_state
from engine.kernels.loop import Frames, Memory, Segments, Setting, Totals, advance
from engine.layout import make_grid, make_habits, make_layout, make_physics, pad, zone_limits_kmh

COURANT = 0.98  # the share of a cell that the fastest wave may cross in one step
_UPDATES_PER_CALL = 4e7  # of one cell; about 0.2 s between two reports of progress


@dataclass(frozen=True)
class Solution:
    time_min: Floats
    density_veh_km: Field  # [frame, lane, cell]
    speed_kmh: Field  # at each cell's downstream edge
    passed_veh: Field  # [frame, lane, edge], from the entry on: since the frame before
    waiting_veh: Floats  # [frame, queue]: at the entry, then at each on-ramp
    hours: Floats  # [frame]: vehicle-hours since the frame before, waiting and detours included
    initial_veh: float
    arrived_veh: float
    left_veh: float
    on_road_veh: float
    diverted_veh: float
    forced_changes: float
    chosen_changes: float
    steps: int


def simulate(
    problem: Problem, progress: Callable[[float], None] | None = None, skip_steady: bool = True
) -> Solution:
    traffic, grid = problem.traffic, make_grid(problem)
    physics, habits = make_physics(traffic), make_habits(traffic)
    time_min = _output_times_min(problem)
    edges_min = _segment_edges_min(problem, time_min)
    segments = _make_segments(problem, edges_min, time_min)
    totals = Totals(*np.zeros((len(Totals._fields), len(segments.span_h))))

    entry_cap_veh_h = lane_equilibrium(traffic).capacity_veh_h
    state = _initial_state(problem.at(0), grid, segments.demand[0])
    memory = Memory(state.density.copy(), state.waiting.copy(), state.waiting.copy())
    frames = _first_frames(len(time_min), state, grid)
    initial_veh, usual_trip_h = _on_road_veh(state, grid), _trip_h(state, grid)
    diversion = Diversion(*map(float, problem.diversion))

    for start, stop, now in _batches(problem, edges_min):
        layout, wave_kmh = make_layout(now, entry_cap_veh_h)
        signal_kmh = _fastest_signal_kmh(problem, layout, wave_kmh, float(physics.top_speed))
        step_h = COURANT * grid.cell_km / signal_kmh
        setting = Setting(int(problem.model), step_h, diversion, usual_trip_h, skip_steady)
        road = (layout, grid, physics, habits)
        advance(state, memory, *road, setting, segments, totals, frames, start, stop)
        if progress:
            progress(edges_min[stop] / problem.duration_min)

    # A detour is taken to cost just the delay at which drivers find it worth while.
    hours = totals.hours + totals.diverted * (usual_trip_h + diversion.after_min / 60)
    np.minimum(frames.density, physics.jam, out=frames.density)
    return Solution(
        time_min=time_min,
        density_veh_km=frames.density,
        speed_kmh=frames.speed,
        passed_veh=frames.passed,
        waiting_veh=frames.waiting,
        hours=np.bincount(segments.frame, hours, len(time_min)).astype(float),
        initial_veh=initial_veh,
        arrived_veh=float(totals.arrived.sum()),
        left_veh=float(totals.left.sum()),
        on_road_veh=_on_road_veh(state, grid),
        diverted_veh=float(totals.diverted.sum()),
        forced_changes=float(totals.forced_changes.sum()),
        chosen_changes=float(totals.chosen_changes.sum()),
        steps=int(totals.steps.sum()),
    )


def flow_at(profile: Profile, minutes: Floats) -> Floats:
    """A profile's flow at these times. Before its first step there is none."""
    starts, flows = np.array(profile, float).reshape(-1, 2).T
    return np.r_[0, flows][np.searchsorted(starts, minutes, side="right")]


def _fastest_signal_kmh(problem: Problem, layout: Layout, wave_kmh: float, top_kmh: float) -> float:
    if problem.model != Model.FULL:
        return max(wave_kmh, top_kmh)
    # Signals travel at V + c. In the fuller half of the table, traffic only crawls.
    moving, packed = (math.sqrt(half.max()) for half in np.hsplit(layout.sound_squared, 2))
    return max(wave_kmh, top_kmh + moving, top_kmh / 4 + packed)


def _output_times_min(problem: Problem) -> Floats:
    whole = np.arange(0, problem.duration_min * (1 - 1e-9), problem.output_min, dtype=float)
    return np.r_[whole, problem.duration_min]


def _segment_edges_min(problem: Problem, time_min: Floats) -> Floats:
    profiles = (problem.demand, *(ramp.profile for ramp in problem.on_ramps))
    events = [minute for profile in profiles for minute, _ in profile]
    edges = np.r_[time_min, np.arange(problem.duration_min), events, _event_times_min(problem)]
    edges = np.unique(edges.clip(0, problem.duration_min))
    return edges[np.r_[np.diff(edges) > 1e-7, True]]


def _make_segments(problem: Problem, edges_min: Floats, time_min: Floats) -> Segments:
    middles = (edges_min[:-1] + edges_min[1:]) / 2
    table = lane_equilibrium(problem.traffic)
    if problem.density_veh_km:
        density = np.full(len(middles), problem.density_veh_km[0])
        entering = np.prod(table.lanes_at(density), axis=0).sum(axis=0) * (not problem.ring)
    else:
        entering = flow_at(problem.demand, middles)
        density = table.density_carrying(entering)
    joining = [flow_at(ramp.profile, middles) for ramp in problem.on_ramps]
    return Segments(
        span_h=np.diff(edges_min) / 60,
        demand=np.array([entering, *joining]).T.copy(),
        shares=table.shares_at(density).T.copy(),
        frame=np.searchsorted(time_min, middles).astype(np.int64),
    )


def _event_times_min(problem: Problem) -> list[float]:
    timed: tuple[Closure | SpeedZone, ...] = (*problem.closures, *problem.speed_zones)
    return [minute for event in timed for minute in (event.from_min, event.to_min)]


def _batches(problem: Problem, edges_min: Floats) -> Iterator[tuple[int, int, Problem]]:
    """Runs of segments on an unchanging road, short enough to report progress between them."""
    middles = (edges_min[:-1] + edges_min[1:]) / 2
    updates_per_min = problem.cells * problem.traffic.lanes * 2 / problem.cell_km
    size = max(int(_UPDATES_PER_CALL / updates_per_min), 10)
    cuts = {*range(0, len(middles), size), len(middles)}
    cuts.update(np.searchsorted(middles, _event_times_min(problem)).tolist())
    for start, stop in pairwise(sorted(cuts)):
        yield start, stop, problem.at(middles[start])


def _initial_state(problem: Problem, grid: Grid, demand_veh_h: Floats) -> State:
    """The road as it carries the first demand, in lane equilibrium."""
    traffic, limits = problem.traffic, zone_limits_kmh(problem)
    layout, _ = make_layout(problem, lane_equilibrium(traffic).capacity_veh_h)
    flow_veh_h = _carried_flow_veh_h(problem, demand_veh_h)
    density, speed = np.empty((2, traffic.lanes, problem.cells))
    for limit_kmh in np.unique(limits):
        cells = limits == limit_kmh
        table = lane_equilibrium(traffic, limit_kmh)
        if problem.density_veh_km:
            mean_density = np.broadcast_to(problem.density_veh_km, problem.cells)[cells]
        else:
            mean_density = table.density_carrying(flow_veh_h[cells])
        density[:, cells], speed[:, cells] = table.lanes_at(mean_density)

    state = new_state(traffic.lanes, len(layout.inertia), 1 + len(problem.on_ramps))
    state.vehicles[:, grid.first : grid.end] = density
    state.density[:] = np.maximum(pad(density, grid), TRACE)
    state.speed[:] = pad(speed, grid)
    state.flux[:] = pad(density * speed, grid)
    state.exit_density[:] = np.maximum(density[:, -1], layout.dense.critical[:, grid.end - 1])
    return state


def _carried_flow_veh_h(problem: Problem, demand_veh_h: Floats) -> Floats:
    """The flow in each cell once the first demand has passed all the ramps before it."""
    ramps = [(ramp.at_km, 1 - ramp.share, 0.0) for ramp in problem.off_ramps]
    for ramp, joining in zip(problem.on_ramps, demand_veh_h[1:], strict=True):
        ramps.append(((ramp.from_km + ramp.to_km) / 2, 1.0, joining))
    flow = np.full(problem.cells, demand_veh_h[0])
    for at_km, staying, joining in sorted(ramps):
        start = problem.cells_between(at_km, at_km).start
        flow[start:] = flow[start:] * staying + joining
    return flow


def _first_frames(count: int, state: State, grid: Grid) -> Frames:
    lanes, cells = len(state.density), grid.end - grid.first
    frames = Frames(
        density=np.empty((count, lanes, cells), np.float32),
        speed=np.empty((count, lanes, cells), np.float32),
        passed=np.zeros((count, lanes, cells + 1), np.float32),
        waiting=np.zeros((count, len(state.waiting))),
    )
    frames.density[0] = state.vehicles[:, grid.first : grid.end]
    frames.speed[0] = state.speed[:, grid.first : grid.end]
    return frames


def _on_road_veh(state: State, grid: Grid) -> float:
    return float(state.vehicles[:, grid.first : grid.end].sum() * grid.cell_km)


def _trip_h(state: State, grid: Grid) -> float:
    density, speed = (field[:, grid.first : grid.end] for field in (state.density, state.speed))
    mean_speed = (density * speed).sum(axis=0) / density.sum(axis=0)
    return float((grid.cell_km / np.maximum(mean_speed, 1)).sum())
