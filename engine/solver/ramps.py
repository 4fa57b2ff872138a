"""Traffic that enters the road and leaves it: at its ends, by ramps, and by turning off."""

from typing import NamedTuple

from engine.arrays import PLENTY, TRACE, Field, Floats, Grid
from engine.jit import ONE, ZERO, kernel, single
from engine.model import merging
from engine.model.memory import DEEPEST
from engine.road.lane_map import Junctions, Ramps
from engine.solver.state import Flows, Queues

RAMP_LANE_VEH_H = 2200.0


class Offers(NamedTuple):
    """What the ends and the ramps ask of the road in one segment of time."""

    demand: Floats  # vehicles/h at the entry, then at each on-ramp
    lane_shares: Floats  # how entering traffic spreads over the lanes
    onward: Field  # by lane: what a queue at rest beyond the end takes; negative without one
    outflow: float  # the most that the end passes
    entry_capacity: float
    ramp_lanes: Floats  # by on-ramp
    exit_shares: Floats  # by off-ramp
    exit_capacity: Floats


@kernel
def line_up(queues: Queues, offers: Offers, round_h: float) -> None:
    """Those who arrive in a round join the entry's queue, and all of it tries to get in."""
    queues.waiting[0] += offers.demand[0] * round_h
    wanted = min(max(queues.waiting[0], 0.0) / round_h, offers.entry_capacity)
    for lane in range(len(queues.entering)):
        queues.entering[lane] = wanted * offers.lane_shares[lane]


@kernel
def remember_beyond_ends(memory: Field, waiting_veh: float, grid: Grid) -> None:
    """A queue that has grown past the road's start brings its memory along until it is gone."""
    outer = grid.first - grid.ghosts
    upstream = max(memory[outer], memory[grid.first]) if waiting_veh > 1 else ZERO
    for ghost in range(grid.ghosts):
        memory[outer + ghost] = memory[grid.end - grid.ghosts + ghost] if grid.ring else upstream
        memory[grid.end + ghost] = memory[grid.first + ghost if grid.ring else grid.end - 1]
    memory[outer] = memory[outer] if grid.ring or upstream < ONE else DEEPEST


@kernel
def open_ends(flows: Flows, queues: Queues, offers: Offers, grid: Grid) -> None:
    last = grid.end - 1
    passing = offers.outflow / max(_demand(flows.sending, last), TRACE)
    for lane in range(len(queues.entering)):
        flows.sending[lane, grid.first - 1] = queues.entering[lane]
        if offers.onward[lane] >= ZERO:
            flows.sending[lane, last] = flows.receiving[lane, last] = offers.onward[lane]
        elif passing < 1:
            flows.receiving[lane, last] = passing * flows.sending[lane, last]
        else:
            flows.receiving[lane, last] = max(flows.receiving[lane, last], queues.beyond_exit[lane])


@kernel
def _supply(flows: Flows, junctions: Junctions, face: int) -> tuple[float, float]:
    """What the lanes that go on past a face can take, and how many they are."""
    supply = lanes = 0.0
    for lane in range(flows.sending.shape[0]):
        if junctions.share[lane, face] > ZERO:
            supply += flows.receiving[lane, face]
            lanes += 1
    return max(min(supply, junctions.capacity_ahead[face] - flows.reserved[face]), 0.0), lanes


@kernel
def _demand(sending: Field, face: int) -> float:
    demand = 0.0
    for lane in range(sending.shape[0]):
        demand += sending[lane, face]
    return demand


@kernel
def join(
    vehicles: Floats,
    flows: Flows,
    queues: Queues,
    offers: Offers,
    ramps: Ramps,
    junctions: Junctions,
    step_h: float,
    cell_km: float,
) -> None:
    """Ramp traffic takes room in the slowest open lane, evenly along the ramp.

    That room is no longer there for the road's own traffic, which so moves aside or waits.
    """
    for ramp in range(len(ramps.on_faces)):
        first, end, queue = ramps.on_faces[ramp, 0], ramps.on_faces[ramp, 1], ramp + 1
        queues.waiting[queue] += offers.demand[queue] * step_h
        road, (supply, lanes) = _demand(flows.sending, first), _supply(flows, junctions, end - 1)
        claim = 1 + ramps.gap_h[ramp] * supply / lanes
        allowed = ramps.most_veh_h[ramp]
        if ramps.feedback[ramp]:
            allowed = min(allowed, merging.metered_flow(road, supply, claim))
        overlong_veh = queues.waiting[queue] - ramps.longest_queue_veh[ramp]
        allowed = max(allowed, overlong_veh / step_h)
        own_lanes = offers.ramp_lanes[ramp]
        wanted = min(queues.waiting[queue] / step_h, allowed, own_lanes * RAMP_LANE_VEH_H)
        priority = ramps.priority[ramp] or own_lanes / (own_lanes + lanes)
        flow = merging.ramp_flow(wanted, road, supply, priority, claim)
        for face in range(first, end):
            joining = flow / (end - first)
            gaps = flow * (claim - 1) if face == end - 1 else 0.0
            for lane in range(vehicles.shape[0]):
                if junctions.share[lane, face] > ZERO:
                    taken = min(joining, flows.receiving[lane, face])
                    unused = min(gaps, flows.receiving[lane, face] - taken)
                    joining, gaps = joining - taken, gaps - unused
                    flows.receiving[lane, face] -= taken + unused
                    flows.reserved[face] += taken
                    flows.joined[lane, face] += taken * step_h / cell_km
                    vehicles[lane, face + 1] += taken * step_h / cell_km
                    queues.waiting[queue] -= taken * step_h
                    queues.admitted[queue] += taken * step_h


@kernel
def sort_for_exits(
    flows: Flows, queues: Queues, offers: Offers, ramps: Ramps, junctions: Junctions, step_h: float
) -> None:
    """Set aside what takes each exit, from the slow lane first. That lane also waits first."""
    sending, lanes = flows.sending, flows.sending.shape[0]
    for ramp in range(len(ramps.off_faces)):
        face, slow = ramps.off_faces[ramp], ramps.off_lanes[ramp]
        share, capacity = offers.exit_shares[ramp], offers.exit_capacity[ramp]
        demand = _demand(sending, face)
        total = leaving = 0.0
        if share > 0 and demand > TRACE:
            beside, held_veh = demand - sending[slow, face], queues.held[ramp]
            total = merging.flow_past_exit(demand, beside, share, capacity, held_veh, step_h)
            in_slow_lane = max(total - beside, min(capacity, total * sending[slow, face] / demand))
            for lane in range(lanes):
                sending[lane, face] *= (total - in_slow_lane) / max(beside, TRACE)
            sending[slow, face] = in_slow_lane
            # Those who wait for room on the road ahead block the exit too.
            room = min(_supply(flows, junctions, face)[0], junctions.capacity_behind[face])
            leaving = min(capacity, share * total + held_veh / step_h, total)
            passing = 1.0 if total - leaving <= room else room / (total - leaving)
            for lane in range(lanes):
                sending[lane, face] *= passing
            total, leaving = passing * total, passing * leaving
        queues.held[ramp] = max(queues.held[ramp] + (share * total - leaving) * step_h, 0.0)
        for lane in range(lanes):
            taken = single(max(min(leaving, sending[lane, face]), 0.0))
            queues.leaving[ramp, lane], leaving = taken, leaving - taken
            sending[lane, face] -= taken


@kernel
def release_exits(flows: Flows, queues: Queues, ramps: Ramps) -> None:
    """Those who leave pass the face too, whatever the room beyond it."""
    for ramp in range(len(ramps.off_faces)):
        face = ramps.off_faces[ramp]
        for lane in range(flows.sending.shape[0]):
            through = min(flows.sending[lane, face], flows.receiving[lane, face])
            flows.sending[lane, face] = through + queues.leaving[ramp, lane]
            flows.receiving[lane, face] = PLENTY


@kernel
def clear_ramps(
    density: Field, flows: Flows, queues: Queues, ramps: Ramps, step_per_km: float
) -> None:
    """Once the step's flows are known: put on the road who joined, and take off who left."""
    for lane in range(density.shape[0]):
        for ramp in range(len(ramps.on_faces)):
            for face in range(ramps.on_faces[ramp, 0], ramps.on_faces[ramp, 1]):
                density[lane, face + 1] += flows.joined[lane, face]
                flows.joined[lane, face] = flows.reserved[face] = ZERO
        for ramp in range(len(ramps.off_faces)):
            taken, cell = step_per_km * queues.leaving[ramp, lane], ramps.off_faces[ramp] + 1
            density[lane, cell] = max(density[lane, cell] - taken, ZERO)
            queues.taken[ramp, lane] += taken
