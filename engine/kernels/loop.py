"""The time loop. It runs in segments of at most a minute, each with a constant demand."""

import math
from typing import NamedTuple

from engine.inputs import Diversion
from engine.jit import entry_kernel, kernel
from engine.kernels import step, transport
from engine.kernels.arrays import (
    Exact,
    Field,
    Grid,
    Habits,
    Indices,
    Layout,
    Physics,
    State,
    between,
)

_REVIEW_H = 12.5 / 3600  # lane-change rates and diffusion coefficients hold this long
_REVIEW_STEPS = 4  # and for at most this many steps
_STEADY_VEH_KM_H = 0.03  # a road on which no density drifts faster than this is steady
_CRAWL_KMH = 2.0
_TRACE_VEH = 1e-3


class Segments(NamedTuple):
    span_h: Exact
    demand: Exact  # [segment, queue]: vehicles/h at the entry, then at each on-ramp
    shares: Exact  # [segment, lane]: how entering traffic spreads over the lanes
    frame: Indices  # the output frame that the segment leads up to


class Setting(NamedTuple):
    model: int  # a Model; as an enum it would slow down every call
    longest_step_h: float
    diversion: Diversion
    usual_trip_h: float
    skip_steady: bool


class Totals(NamedTuple):
    """What each segment added."""

    arrived: Exact
    left: Exact
    diverted: Exact
    hours: Exact  # vehicle-hours
    forced_changes: Exact
    chosen_changes: Exact
    steps: Exact


class Frames(NamedTuple):
    density: Field  # [frame, lane, cell]
    speed: Field
    passed: Field  # [frame, lane, face], from the entry on: vehicles since the frame before
    waiting: Exact  # [frame, queue]


class Memory(NamedTuple):
    """The last simulated segment, to be repeated while nothing changes."""

    density: Field
    waiting: Exact
    demand: Exact


@kernel
def trip_time_h(state: State, grid: Grid) -> float:
    """The trip time that a navigation app would show now."""
    hours = entering = 0.0
    for j in range(grid.first, grid.end):
        density = flow = 0.0
        for lane in range(state.density.shape[0]):
            density += state.density[lane, j]
            flow += state.density[lane, j] * state.speed[lane, j]
        hours += grid.cell_km / max(flow / density, _CRAWL_KMH)
        entering = flow if j == grid.first else entering
    return hours + state.waiting[0] / max(entering, 100.0)


@kernel
def diverting_share(state: State, grid: Grid, setting: Setting) -> float:
    """None up to the threshold, and the whole share from a minute above it."""
    if setting.diversion.share == 0:
        return 0.0
    delay_min = 60 * (trip_time_h(state, grid) - setting.usual_trip_h)
    return setting.diversion.share * min(max(delay_min - setting.diversion.after_min, 0.0), 1.0)


@kernel
def count_everyone(state: State, grid: Grid) -> float:
    total = 0.0
    for lane in range(state.vehicles.shape[0]):
        for j in between(grid.first, grid.end):
            total += state.vehicles[lane, j]
    total *= grid.cell_km
    for queue in range(len(state.waiting)):
        total += state.waiting[queue]
    return total


@kernel
def remember(memory: Memory, state: State, demand: Exact) -> None:
    for lane in range(state.density.shape[0]):
        for j in range(state.density.shape[1]):
            memory.density[lane, j] = state.density[lane, j]
            state.passed[lane, j] = 0
    for queue in range(len(demand)):
        memory.waiting[queue], memory.demand[queue] = state.waiting[queue], demand[queue]
        state.admitted[queue] = 0


@kernel
def is_steady(memory: Memory, state: State, grid: Grid, span_h: float) -> bool:
    drifting = 0
    for lane in range(state.density.shape[0]):
        for j in between(grid.first, grid.end):
            drift = abs(state.density[lane, j] - memory.density[lane, j])
            drifting += drift > _STEADY_VEH_KM_H * span_h
    return drifting == 0


@kernel
def repeat_queues(
    memory: Memory, state: State, demand: Exact, span_h: float, repeats: float
) -> tuple[bool, float]:
    """If each queue would feed the road just as before, move them on and return what they fed."""
    for queue in range(len(demand)):
        waiting = state.waiting[queue]
        later = waiting + demand[queue] * span_h - state.admitted[queue] * repeats
        stays_empty = max(memory.waiting[queue], waiting) < _TRACE_VEH
        stays_full = min(memory.waiting[queue], waiting, later) > 1
        if not (stays_full or (stays_empty and demand[queue] == memory.demand[queue])):
            return False, 0.0
    fed = 0.0
    for queue in range(len(demand)):
        arriving = demand[queue] * span_h
        admitted = state.admitted[queue] * repeats if state.waiting[queue] > 1 else arriving
        state.waiting[queue] += arriving - admitted
        fed += admitted
    return True, fed


@kernel
def record(frames: Frames, frame: int, state: State, grid: Grid, repeats: float) -> None:
    lanes, cells = frames.density.shape[1:]
    for lane in range(lanes):
        vehicles, speed = state.vehicles[lane, grid.first :], state.speed[lane, grid.first :]
        passed = state.passed[lane, grid.first - 1 :]
        for j in range(cells):
            frames.density[frame, lane, j] = max(vehicles[j], 0.0)
            frames.speed[frame, lane, j] = speed[j]
        for j in range(cells + 1):
            frames.passed[frame, lane, j] += repeats * passed[j]
    for queue in range(len(state.waiting)):
        frames.waiting[frame, queue] = max(state.waiting[queue], 0.0)


@entry_kernel
def advance(
    state: State,
    memory: Memory,
    layout: Layout,
    grid: Grid,
    physics: Physics,
    habits: Habits,
    setting: Setting,
    segments: Segments,
    totals: Totals,
    frames: Frames,
    start: int,
    stop: int,
) -> None:
    """Run the segments from `start` up to `stop`, skipping those in which nothing would change."""
    steady, simulated, jam = False, start, physics.jam
    for segment in range(start, stop):
        span_h, demand = segments.span_h[segment], segments.demand[segment]
        diverting_veh_h = demand[0] * diverting_share(state, grid, setting)
        demand[0] -= diverting_veh_h
        totals.diverted[segment] = diverting_veh_h * span_h
        for queue in range(len(demand)):
            totals.arrived[segment] += demand[queue] * span_h
        before = count_everyone(state, grid)

        if steady:
            repeats = span_h / segments.span_h[simulated]
            steady, totals.left[segment] = repeat_queues(memory, state, demand, span_h, repeats)
        if not steady:
            simulated = segment
            remember(memory, state, demand)
            steps = math.ceil(span_h / setting.longest_step_h)
            step_h = span_h / steps
            between_reviews = min(max(int(_REVIEW_H / step_h), 1), _REVIEW_STEPS)
            for n in range(steps):
                review = n % between_reviews == 0
                chosen_h = step_h * min(between_reviews, steps - n) if review else 0.0
                for queue in range(len(demand)):
                    state.waiting[queue] += demand[queue] * step_h
                transport.fill_ghosts(
                    state.density, state.speed, state.flux, state.exit_density, grid
                )
                step.find_speeds(
                    state, layout, grid, physics, habits, setting.model, step_h, review
                )
                shares = segments.shares[segment]
                totals.left[segment] += step.drive(state, layout, grid, jam, shares, step_h)
                if len(demand) > 1:
                    step.join_from_ramps(state, layout, grid, jam, step_h)
                forced, chosen = step.change_lanes(state, layout, grid, jam, step_h, chosen_h)
                totals.forced_changes[segment] += forced
                totals.chosen_changes[segment] += chosen
            totals.steps[segment] = steps
            steady = setting.skip_steady and is_steady(memory, state, grid, span_h)

        repeats = span_h / segments.span_h[simulated]
        totals.forced_changes[segment] = totals.forced_changes[simulated] * repeats
        totals.chosen_changes[segment] = totals.chosen_changes[simulated] * repeats
        totals.hours[segment] = span_h * (before + count_everyone(state, grid)) / 2
        record(frames, segments.frame[segment], state, grid, repeats)
