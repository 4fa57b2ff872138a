"""The time loop. It runs in segments of at most a minute, each with a constant demand."""

import math
from typing import NamedTuple

from engine.arrays import PLENTY, Field, Floats, Grid, Indices
from engine.inputs import Diversion, Model
from engine.jit import ZERO, entry_kernel, kernel, single
from engine.road.lane_map import LaneMap
from engine.solver import diverting, resting, step
from engine.solver.exchange import ROUND_H
from engine.solver.ledger import count_everyone
from engine.solver.ramps import Offers
from engine.solver.resting import Ends, Snapshot
from engine.solver.state import Habits, State
from engine.solver.step import Pace

COURANT = 0.98  # the share of a cell that the fastest wave may cross in one step
_ROUND_CELLS = 6  # a round ends early once the fastest traffic has crossed this many


class Segments(NamedTuple):
    span_h: Floats
    demand: Floats  # [segment, queue]: vehicles/h at the entry, then at each on-ramp
    lane_shares: Floats  # [segment, lane]: how entering traffic spreads over the lanes
    exit_shares: Floats  # [segment, off-ramp]
    exit_capacity: Floats
    outflow: Floats  # the most that the road's end passes
    frame: Indices  # the output frame that the segment leads up to


class Setting(NamedTuple):
    model: int  # a Model; as an enum it would slow down every call
    entry_capacity: float
    ramp_lanes: Floats
    diversion: Diversion
    bumper_veh_km: float  # rounding must not show a density above this
    skip_steady: bool


class Totals(NamedTuple):
    """What each segment added."""

    arrived: Floats
    left: Floats
    diverted: Floats
    hours: Floats  # vehicle-hours
    forced_changes: Floats
    chosen_changes: Floats
    steps: Floats
    updates: Floats  # of one cell in one step, on all its lanes
    turning_km: Floats  # where those who diverted turned off
    exited: Floats  # [segment, off-ramp]


class Frames(NamedTuple):
    density: Field  # [frame, lane, cell]
    speed: Field
    passed: Field  # [frame, lane, face], from the entry on: vehicles since the frame before
    waiting: Floats  # [frame, queue]


@kernel
def pace_of(span_h: float, longest_step_h: float, fastest_kmh: float, grid: Grid) -> Pace:
    least_steps = math.ceil(span_h / longest_step_h)
    crossed = span_h * fastest_kmh / (COURANT * grid.cell_km)
    rounds = math.ceil(max(span_h / ROUND_H, crossed / _ROUND_CELLS))
    steps = math.ceil(least_steps / rounds)
    return Pace(rounds, steps, span_h / (rounds * steps))


@kernel
def record(
    frames: Frames, frame: int, state: State, grid: Grid, span_h: float, most_veh_km: float
) -> None:
    lanes, cells = frames.density.shape[1:]
    for lane in range(lanes):
        for j in range(cells):
            frames.density[frame, lane, j] = min(state.density[lane, grid.first + j], most_veh_km)
            frames.speed[frame, lane, j] = state.speed[lane, grid.first + j]
        for j in range(cells + 1):
            flow = state.means.flow[lane, grid.first - 1 + j]
            frames.passed[frame, lane, j] += max(single(span_h) * flow, ZERO)
    for queue in range(len(state.queues.waiting)):
        frames.waiting[frame, queue] = max(state.queues.waiting[queue], 0.0)


@kernel
def along_road(per_km: Field, grid: Grid) -> float:
    total = ZERO
    for j in range(grid.first, grid.end):
        total += per_km[j]
    return total * grid.cell_km


@kernel
def same_exits(segments: Segments, one: int, other: int) -> bool:
    same = True
    for ramp in range(segments.exit_shares.shape[1]):
        same &= segments.exit_shares[one, ramp] == segments.exit_shares[other, ramp]
        same &= segments.exit_capacity[one, ramp] == segments.exit_capacity[other, ramp]
    return same


@entry_kernel
def advance(
    start: int,
    stop: int,
    road: LaneMap,
    longest_step_h: float,
    state: State,
    snapshot: Snapshot,
    ends: Ends,
    habits: Habits,
    setting: Setting,
    segments: Segments,
    totals: Totals,
    frames: Frames,
) -> None:
    """Run the segments from `start` up to `stop`, wherever something would change in them."""
    simulated, grid, diversion, queues = start, road.grid, setting.diversion, state.queues
    first, end = grid.first, grid.end  # of the cells that are not steady
    may_rest = setting.skip_steady and not grid.ring and setting.model != Model.BURGERS
    everyone = count_everyone(state.vehicles, queues.waiting, grid)
    for segment in range(start, stop):
        span_h, demand = segments.span_h[segment], segments.demand[segment]
        turning_face, turning_share = 0, 0.0
        if diversion.share > 0 and not grid.ring:
            turning_face, turning_share = diverting.choose_turning(
                state, road.lanes.curves.desired, grid, diversion
            )
            totals.turning_km[segment] = (turning_face + 1 - grid.first) * grid.cell_km
        if turning_face < grid.first:  # before the road's start
            turning_veh_h = min(turning_share * demand[0], diversion.capacity_veh_h)
            totals.diverted[segment], turning_share = turning_veh_h * span_h, 0.0
            demand[0] -= turning_veh_h
        for queue in range(len(demand)):
            totals.arrived[segment] += demand[queue] * span_h

        if segments.outflow[segment] != segments.outflow[simulated]:
            first, end = first if first < end else grid.end - 1, grid.end
        steady = first >= end and turning_share == 0 and same_exits(segments, segment, simulated)
        repeats = span_h / segments.span_h[simulated]
        if steady:
            steady, totals.left[segment] = resting.repeat_queues(
                snapshot, queues, demand, road.ramps.longest_queue_veh, span_h, repeats
            )
        if steady:
            for ramp in range(totals.exited.shape[1]):
                totals.exited[segment, ramp] = totals.exited[simulated, ramp] * repeats
        else:
            simulated, awake = segment, grid
            pace = pace_of(span_h, longest_step_h, road.fastest_wave_kmh, grid)
            if not resting.entry_is_calm(snapshot, queues.waiting[0], demand[0]):
                first, end = grid.first, end if first < end else grid.first + 1
            if may_rest and turning_share == 0:
                reach = pace.rounds * pace.steps
                awake = resting.wake(
                    first,
                    end,
                    reach,
                    state.changes.crossing,
                    road.ramps,
                    road.junctions.spans,
                    grid,
                )
            resting.find_ends(
                ends,
                segments.lane_shares[segment],
                state.means.flow,
                state.conditions.crowding,
                road.lanes.curves.critical,
                awake,
                grid,
            )
            resting.take_snapshot(snapshot, state, demand, awake)
            offers = Offers(
                demand,
                ends.lane_shares,
                ends.onward,
                segments.outflow[segment] if awake.end == grid.end else PLENTY,
                setting.entry_capacity,
                setting.ramp_lanes,
                segments.exit_shares[segment],
                segments.exit_capacity[segment],
            )
            step_h, turned = pace.step_h, 0.0
            for turn in range(pace.rounds):
                step.begin_round(state, road, habits, offers, pace, awake)
                for n in range(pace.steps):
                    watched = turn == pace.rounds - 1 and n == pace.steps - 1
                    step.step(state, road, habits, offers, setting.model, step_h, watched, awake)
                    if turning_share > 0:
                        turned += grid.cell_km * diverting.turn_off(
                            state, turning_face, turning_share, diversion, step_h / grid.cell_km
                        )
                totals.left[segment] += step.end_round(
                    state, road, habits, setting.model, pace, totals.exited[segment], awake
                )
            totals.diverted[segment] += turned
            totals.arrived[segment] -= turned
            totals.steps[segment] = pace.rounds * pace.steps
            totals.updates[segment] = totals.steps[segment] * (awake.end - awake.first)
            if awake.first > grid.first:
                resting.restore(state, snapshot, awake.first - grid.ghosts, awake.first)
            if awake.end < grid.end:
                resting.restore(state, snapshot, awake.end, awake.end + grid.ghosts + 1)
            first, end = grid.first, grid.end
            if setting.skip_steady and turning_share == 0:
                first, end = resting.find_stirring(
                    snapshot, state.density, state.memory, state.scratch[0], span_h, awake
                )
                if resting.pass_on(ends, state.means.flow, state.scratch[0], awake, grid):
                    first, end = min(first, awake.end - 1), awake.end

        totals.forced_changes[segment] = span_h * along_road(state.means.forced, grid)
        totals.chosen_changes[segment] = span_h * along_road(state.means.chosen, grid)
        before, everyone = everyone, count_everyone(state.vehicles, queues.waiting, grid)
        totals.hours[segment] = span_h * (before + everyone) / 2
        record(frames, segments.frame[segment], state, grid, span_h, setting.bumper_veh_km)
