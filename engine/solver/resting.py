"""Road that is steady rests: only the stretch on which something changes is simulated.

That stretch runs as a shorter road. Those who would enter the whole road enter it, and who leaves
it has left, since road at rest passes on what it gets. So no vehicle is made or lost.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import TRACE, Field, Floats, Grid, Indices, new_field
from engine.blocks import BLOCK
from engine.jit import ONE, ZERO, kernel
from engine.road.lane_map import Ramps
from engine.solver.state import Queues, State

_STEADY_VEH_KM_H = 0.3  # a cell whose density drifts slower than this is steady
_GAINING_VEH_H = 0.01  # a whole road is steady only if it gains or loses fewer
_STALE_VEH_H = 1.0  # road at rest wakes once it has to pass on this much more or less
_BALANCED_VEH_KM = 0.002  # lanes between which fewer cross in a round are in balance
_TRACE_VEH = 1e-3
_FULL_VEH = 100.0  # a queue this long sends all that it may, whatever arrives


class Snapshot(NamedTuple):
    """How the last simulated segment began."""

    density: Field
    speed: Field
    flow: Field
    memory: Field
    waiting: Floats
    demand: Floats


class Ends(NamedTuple):
    """What the stretch that is awake knows of the road at rest. See `Offers`."""

    lane_shares: Floats
    onward: Field
    beyond_veh_h: Field  # one number: the flow at the road's end when it was last awake


def new_ends(lanes: int) -> Ends:
    return Ends(np.zeros(lanes), np.zeros(lanes, np.float32), np.zeros(1, np.float32))


def new_snapshot(state: State) -> Snapshot:
    lanes, width = state.density.shape
    density, speed, flow, memory = new_field(4 * lanes, width).reshape(4, lanes, width)
    return Snapshot(density, speed, flow, memory[0], *np.zeros((2, len(state.queues.waiting))))


@kernel
def _copy(target: Field, source: Field, first: int, end: int) -> None:
    for lane in range(source.shape[0]):
        for j in range(first, end):
            target[lane, j] = source[lane, j]


@kernel
def take_snapshot(snapshot: Snapshot, state: State, demand: Floats, awake: Grid) -> None:
    """And start the segment's counts."""
    first, end, means = awake.first - awake.ghosts, awake.end + awake.ghosts + 1, state.means
    _copy(snapshot.density, state.density, first, end)
    _copy(snapshot.speed, state.speed, first, end)
    _copy(snapshot.flow, state.flow, first, end)
    for j in range(first, end):
        snapshot.memory[j] = state.memory[j]
    for j in range(awake.first, awake.end):
        means.chosen[j] = means.forced[j] = ZERO
    for lane in range(means.flow.shape[0]):
        for j in range(awake.first - 1, awake.end):
            means.flow[lane, j] = ZERO
    for queue in range(len(demand)):
        snapshot.waiting[queue], snapshot.demand[queue] = state.queues.waiting[queue], demand[queue]
        state.queues.admitted[queue] = 0


@kernel
def restore(state: State, snapshot: Snapshot, first: int, end: int) -> None:
    """For cells at rest that have served as ghosts."""
    _copy(state.density, snapshot.density, first, end)
    _copy(state.speed, snapshot.speed, first, end)
    _copy(state.flow, snapshot.flow, first, end)
    for j in range(first, end):
        state.memory[j] = snapshot.memory[j]


@kernel
def find_stirring(
    snapshot: Snapshot, density: Field, memory: Field, drift: Field, span_h: float, awake: Grid
) -> tuple[int, int]:
    """The first cell that has not been steady, and one past the last."""
    cells, gained = range(awake.first, awake.end), ZERO
    for j in cells:
        drift[j] = abs(memory[j] - snapshot.memory[j])
    for lane in range(density.shape[0]):
        for j in cells:
            change = density[lane, j] - snapshot.density[lane, j]
            drift[j], gained = max(drift[j], abs(change)), gained + change
    first, end, least = awake.first, awake.end, _STEADY_VEH_KM_H * span_h
    while first < end and drift[first] <= least:
        first += 1
    while first < end and drift[end - 1] <= least:
        end -= 1
    if first == end and abs(gained) * awake.cell_km > _GAINING_VEH_H * span_h:
        return awake.first, awake.end
    return first, end


@kernel
def _total(flow: Field, face: int) -> float:
    total = TRACE
    for lane in range(flow.shape[0]):
        total += flow[lane, face]
    return total


@kernel
def _level(flow: Field, first: int, end: int, total_veh_h: float, factor: Field) -> None:
    faces = range(first, end)
    for j in faces:
        factor[j] = TRACE
    for lane in range(flow.shape[0]):
        for j in faces:
            factor[j] += flow[lane, j]
    for lane in range(flow.shape[0]):
        for j in faces:
            flow[lane, j] *= total_veh_h / factor[j]


@kernel
def pass_on(ends: Ends, flow: Field, scratch: Field, awake: Grid, road: Grid) -> bool:
    """Let the faces at rest count what entered and left. Returns whether those beyond must wake."""
    entering, leaving = _total(flow, awake.first - 1), _total(flow, awake.end - 1)
    _level(flow, road.first - 1, awake.first - 1, entering, scratch)
    _level(flow, awake.end, road.end, leaving, scratch)
    if awake.end == road.end:
        ends.beyond_veh_h[0] = leaving
    return abs(leaving - ends.beyond_veh_h[0]) > _STALE_VEH_H


@kernel
def entry_is_calm(snapshot: Snapshot, waiting_veh: float, demand_veh_h: float) -> bool:
    return max(snapshot.waiting[0], waiting_veh) < _TRACE_VEH and demand_veh_h == snapshot.demand[0]


@kernel
def wake(
    first: int, end: int, steps: int, crossing: Field, ramps: Ramps, spans: Indices, road: Grid
) -> Grid:
    """These cells, all that they can reach in so many steps, and every ramp.

    It ends where whole blocks do, and never within a junction. Its steady inflow would disturb
    lanes that are finding their balance, so it starts before those.
    """
    if first >= end:
        first, end = road.end, road.first
    for ramp in range(len(ramps.on_faces)):
        first, end = min(first, ramps.on_faces[ramp, 0]), max(end, ramps.on_faces[ramp, 1] + 1)
    for ramp in range(len(ramps.off_faces)):
        first, end = min(first, ramps.off_faces[ramp]), max(end, ramps.off_faces[ramp] + 2)
    # Nothing travels upstream half as fast as downstream.
    first = ((first - steps // 2 - road.ghosts) & -BLOCK) + road.ghosts
    end = ((end + steps + road.ghosts + BLOCK - 1) & -BLOCK) - road.ghosts
    while end < road.end and _in_junction(end, spans, road):
        end += BLOCK
    while first > road.first and (_in_junction(first, spans, road) or _crosses(first, crossing)):
        first -= BLOCK
    return Grid(max(first, road.first), min(end, road.end), road.ghosts, road.cell_km, road.ring)


@kernel
def _in_junction(cell: int, spans: Indices, road: Grid) -> bool:
    inside = False
    for span in range(len(spans)):
        inside |= spans[span, 0] <= cell <= spans[span, 1] + road.ghosts
    return inside


@kernel
def _crosses(cell: int, crossing: Field) -> bool:
    crosses = False
    for line in range(crossing.shape[0]):
        crosses |= abs(crossing[line, cell]) > _BALANCED_VEH_KM
    return crosses


@kernel
def find_ends(
    ends: Ends,
    entry_shares: Floats,
    flow: Field,
    crowding: Field,
    critical: Field,
    awake: Grid,
    road: Grid,
) -> None:
    """Traffic enters in the lanes that it took before. A queue beyond takes what it passes on."""
    entry, last = awake.first - 1, awake.end - 1
    passed_on = ends.beyond_veh_h[0] / _total(flow, last)
    for lane in range(len(entry_shares)):
        before = flow[lane, entry] / _total(flow, entry)
        ends.lane_shares[lane] = before if awake.first > road.first else entry_shares[lane]
        queues = awake.end < road.end and crowding[lane, awake.end] > critical[lane, awake.end]
        ends.onward[lane] = max(flow[lane, last], ZERO) * passed_on if queues else -ONE


@kernel
def repeat_queues(
    snapshot: Snapshot,
    queues: Queues,
    demand: Floats,
    longest: Floats,
    span_h: float,
    repeats: float,
) -> tuple[bool, float]:
    """If each queue would feed the road just as before, move them on and return what they fed."""
    for queue in range(len(demand)):
        before, waiting = snapshot.waiting[queue], queues.waiting[queue]
        later = waiting + demand[queue] * span_h - queues.admitted[queue] * repeats
        stays_empty = max(before, waiting) < _TRACE_VEH
        stays_full = min(before, waiting, later) > _FULL_VEH
        stays_full &= queue == 0 or max(before, waiting, later) < longest[queue - 1]
        if not (stays_full or (stays_empty and demand[queue] == snapshot.demand[queue])):
            return False, 0.0
    fed = 0.0
    for queue in range(len(demand)):
        arriving = demand[queue] * span_h
        admitted = queues.admitted[queue] * repeats if queues.waiting[queue] > 1 else arriving
        queues.waiting[queue] += arriving - admitted
        fed += admitted
    return True, fed
