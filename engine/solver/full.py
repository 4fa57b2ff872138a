"""The full model: each lane's speed follows its own equation, eq. (Veloc).

Speeds live on the faces, and are carried in the momentum-conserving form of Stelling and
Duinmeijer (2003), which gives shocks their right speed and copes with empty lanes and walls.
"""

from typing import Any

from engine.arrays import TRACE, Field, Grid, extent
from engine.blocks import anywhere, where
from engine.jit import HALF, ONE, TWO, ZERO, inlined, kernel, single
from engine.model import curve
from engine.model.curve import Curves, Shape
from engine.road.lane_map import LaneMap
from engine.solver import transport
from engine.solver.reduced import look_up_sound
from engine.solver.review import keep_order
from engine.solver.state import Conditions, Flows, Habits, State
from engine.solver.transport import curves_at, demand_and_supply

# Inertia slows the flow out of a jam, the more so the finer the grid. Where traffic thins to about
# the critical density, it may cost no more than this, so that the measured drop holds on any grid.
_LEAST_DISCHARGE, _FRONT_LOAD = single(0.93), single(1.15)


@kernel
def find_flows_with_inertia(
    state: State, road: LaneMap, habits: Habits, step_h: float, grid: Grid
) -> None:
    density, speed, now, new = state.density, state.speed, state.conditions, state.mixing
    curves, changes, step_per_km = road.lanes.curves, state.changes, single(step_h / grid.cell_km)
    transport.fill_ghosts(speed, grid)
    transport.fill_ghosts(state.flow, grid)
    find_lone_speeds(now, density, curves, habits.shape, grid)
    look_up_sound(new, road.sound_squared, now.crowding, habits.shape.jam, grid)
    adapt_speeds(new, state, step_per_km, single(step_h), habits.relaxation_h, grid)
    keep_order(new, changes.denseness, road.may_cross, habits, grid)
    send(state.flows, new, density, state.memory, now, road, habits, step_per_km, grid)


@kernel
def find_lone_speeds(
    now: Conditions, density: Field, curves: Curves, shape: Shape, grid: Grid
) -> None:
    lanes, cells = extent(density, grid)
    for lane in range(lanes):
        for j in cells:
            now.crowding[lane, j] = crowding = density[lane, j] * now.size[lane, j]
            now.lone_speed[lane, j] = curve.lone_speed(crowding, curves_at(curves, lane, j), shape)


@kernel
def adapt_speeds(
    new: Field, state: State, step_per_km: float, step_h: float, relaxation_h: float, grid: Grid
) -> None:
    """The new speeds replace the c² that `new` comes with."""
    lanes, cells = extent(new, grid)
    for lane in range(lanes):
        for j in cells:
            speed = accelerated(state, new[lane, j], step_per_km, lane, j)
            new[lane, j] = relaxed(speed, state, step_h, step_h / relaxation_h, lane, j)


@inlined
def accelerated(state: State, sound_squared: Any, step_per_km: float, lane: int, j: Any) -> Any:
    """∂V/∂t = −V ∂V/∂r − (1/ρ) ∂P/∂r."""
    speed, flow, now, here = state.speed, state.flow, state.conditions, state.density[lane, j]
    per_vehicle = TWO * step_per_km / (here + state.density[lane, j + 1] + TWO * TRACE)
    renewed = min(HALF * (flow[lane, j - 1] + flow[lane, j]) * per_vehicle, ONE)
    rise = now.crowding[lane, j + 1] / now.size[lane, j] - here
    brought = renewed * (speed[lane, j - 1] - speed[lane, j])
    return speed[lane, j] + brought - sound_squared * rise * per_vehicle


@inlined
def relaxed(own_speed: Any, state: State, step_h: float, adapting: float, lane: int, j: Any) -> Any:
    """Implicit in Vᵢ: ∂V/∂t = (Vₑ − V)/τ + Σ± (ρᵢ±₁/ρᵢ)(Vᵢ±₁ − Vᵢ)/τ∓ᵢ±₁."""
    density, speed, lone_speed = state.density, state.speed, state.conditions.lone_speed
    slower, faster = max(lane - 1, 0), min(lane + 1, len(density) - 1)
    own = density[lane, j] + TRACE
    from_slow = step_h * density[slower, j] * state.changes.to_fast[lane, j]
    from_fast = step_h * density[faster, j] * state.changes.to_slow[lane + 1, j]
    momentum = own * (own_speed + HALF * adapting * (lone_speed[lane, j] + lone_speed[lane, j + 1]))
    momentum += from_slow * speed[slower, j] + from_fast * speed[faster, j]
    return momentum / (own * (ONE + adapting) + from_slow + from_fast)


@kernel
def send(
    flows: Flows,
    speed: Field,
    density: Field,
    memory: Field,
    now: Conditions,
    road: LaneMap,
    habits: Habits,
    step_per_km: float,
    grid: Grid,
) -> None:
    """ρV, but no more than a lane's capacity and the room ahead; or else demand and supply."""
    lanes, cells = extent(density, grid)
    curves, shape, top_speed = road.lanes.curves, habits.shape, single(road.top_speed_kmh)
    least_discharge = _LEAST_DISCHARGE if shape.measured else ZERO
    for lane in range(lanes):
        for j in cells:
            here, ahead = now.crowding[lane, j], now.crowding[lane, j + 1]
            critical = curves.critical[lane, j]
            capacity = curves.capacity[lane, j] * now.yield_share[lane, j]
            flow = min(density[lane, j] * min(max(speed[lane, j], ZERO), top_speed), capacity)
            at_front = (here > critical) & (ahead < _FRONT_LOAD * critical)
            flow = max(flow, where(at_front, least_discharge * capacity, ZERO))
            room = max(shape.jam - ahead, ZERO) / (now.size[lane, j + 1] * step_per_km)
            at_once = road.inertia[j] < HALF
            if anywhere(at_once):
                demand, _ = demand_and_supply(density, now, curves, shape, lane, j)
                _, supply = demand_and_supply(density, now, curves, shape, lane, j + 1)
                # Where speeds adapt at once, a queue must not drain faster for that.
                supply *= ONE - habits.inertia_drop * min(memory[j], ONE)
                flow, room = where(at_once, demand, flow), where(at_once, supply, room)
            flows.sending[lane, j], flows.receiving[lane, j] = flow, room
