"""One step and one round of steps, in the order of the equations."""

from typing import NamedTuple

from engine.arrays import Floats, Grid
from engine.inputs import Model
from engine.jit import kernel, single
from engine.road.lane_map import LaneMap
from engine.solver import exchange, full, junctions, ledger, ramps, reduced, transport
from engine.solver.ramps import Offers
from engine.solver.review import review
from engine.solver.state import Habits, State


class Pace(NamedTuple):
    """How a segment is cut up."""

    rounds: int
    steps: int  # in each round
    step_h: float


@kernel
def begin_round(
    state: State, road: LaneMap, habits: Habits, offers: Offers, pace: Pace, grid: Grid
) -> None:
    """All that is slow, for a few steps at once."""
    density, now, changes, queues = state.density, state.conditions, state.changes, state.queues
    critical, round_h = road.lanes.curves.critical, pace.step_h * pace.steps
    transport.fill_ghosts(density, grid)
    ramps.remember_beyond_ends(state.memory, queues.waiting[0], grid)
    review(state, road, habits, grid)
    if habits.memory_drop > 0:
        exchange.remember(
            state.memory, now, density, critical, state.scratch, pace.step_h, pace.steps, grid
        )
    exchange.count_changes(state.means.chosen, changes, density, single(1 / pace.rounds), grid)
    exchange.find_crossings(
        changes, now, density, critical, road.eagerness, habits, single(round_h), grid
    )
    exchange.cross(density, changes.crossing, grid)
    ramps.line_up(queues, offers, round_h)


@kernel
def step(
    state: State,
    road: LaneMap,
    habits: Habits,
    offers: Offers,
    model: int,
    step_h: float,
    watched: bool,
    grid: Grid,
) -> None:
    """Move everyone along. The reduced model needs its speeds only on a step that is `watched`."""
    density, flows, queues, now = state.density, state.flows, state.queues, state.conditions
    spans, curves, step_per_km = (
        road.junctions.spans,
        road.lanes.curves,
        single(step_h / grid.cell_km),
    )
    has_ramps = len(road.ramps.on_faces) + len(road.ramps.off_faces) > 0

    transport.fill_ghosts(density, grid)
    if model == Model.FULL:
        full.find_flows_with_inertia(state, road, habits, step_h, grid)
    else:
        transport.send_at_once(flows, density, now, curves, habits.shape, grid)
    if not grid.ring:
        ramps.open_ends(flows, queues, offers, grid)
    if has_ramps:
        ramps.join(
            state.vehicles, flows, queues, offers, road.ramps, road.junctions, step_h, grid.cell_km
        )
        ramps.sort_for_exits(flows, queues, offers, road.ramps, road.junctions, step_h)
    junctions.squeeze_in(flows, road.junctions)
    junctions.steer(flows, road.junctions, grid)
    if has_ramps:
        ramps.release_exits(flows, queues, road.ramps)
    if watched or model == Model.FULL:
        transport.find_face_speeds(state.speed, state.flow, flows, density, now.coupled_speed, grid)

    transport.move(density, flows, step_per_km, grid)
    junctions.move_sideways(density, flows, spans, step_per_km, grid)
    if has_ramps:
        ramps.clear_ramps(density, flows, queues, road.ramps, step_per_km)


@kernel
def end_round(
    state: State, road: LaneMap, habits: Habits, model: int, pace: Pace, exited: Floats, grid: Grid
) -> float:
    """Returns the vehicles that left."""
    vehicles, flows, means, left = state.vehicles, state.flows, state.means, 0.0
    round_h = pace.step_h * pace.steps
    per_h = 1 / (round_h * pace.rounds)
    if model != Model.FULL:
        transport.fill_ghosts(state.density, grid)
        reduced.diffuse(state, road, habits, round_h, model == Model.BURGERS, grid)
    if grid.ring:
        ledger.close_ring(flows, grid)
    else:
        left = ledger.book_ends(vehicles, flows.moved, state.queues, grid)
    left += ledger.book_exits(vehicles, state.queues.taken, road.ramps.off_faces, exited, grid)
    ledger.book_junctions(vehicles, flows.shifted, road.junctions, means.forced, per_h, grid)
    ledger.book_lanes(vehicles, state.density, flows.moved, state.changes.crossing, grid)
    ledger.book_faces(means.flow, flows.moved, single(grid.cell_km * per_h), grid)
    return left
