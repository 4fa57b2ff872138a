"""The full model: each lane's speed follows its own equation, eq. (Veloc).

Speeds live on the faces, and are carried in the momentum-conserving form of Stelling and
Duinmeijer (2003), which gives shocks their right speed and copes with empty lanes and walls.
"""

from engine.arrays import TRACE, Field, Grid, extent
from engine.blocks import anywhere, where
from engine.jit import HALF, ONE, ZERO, glue, kernel, single
from engine.model import curve
from engine.model.curve import Curves, Shape
from engine.road.lane_map import LaneMap
from engine.solver import transport
from engine.solver.reduced import look_up_sound
from engine.solver.review import keep_order
from engine.solver.state import Changes, Conditions, Flows, Habits, State
from engine.solver.transport import curves_at, demand_and_supply

# Inertia slows the flow out of a jam, the more so the finer the grid. Where traffic thins to about
# the critical density, it may cost no more than this, so that the measured drop holds on any grid.
_LEAST_DISCHARGE, _FRONT_LOAD = single(0.93), single(1.15)


@glue
def find_flows_with_inertia(
    state: State, road: LaneMap, habits: Habits, step_h: float, grid: Grid
) -> None:
    density, speed, now, new = state.density, state.speed, state.conditions, state.mixing
    curves, changes, step_per_km = road.lanes.curves, state.changes, single(step_h / grid.cell_km)
    transport.fill_ghosts(speed, grid)
    transport.fill_ghosts(state.flow, grid)
    find_lone_speeds(now, density, curves, habits.shape, grid)
    look_up_sound(new, road.sound_squared, now.crowding, habits.shape.jam, grid)
    accelerate(new, speed, state.flow, density, now.size, step_per_km, grid)
    relax(new, speed, density, now.lone_speed, changes, single(step_h), habits.relaxation_h, grid)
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
def accelerate(
    new: Field,
    speed: Field,
    flow: Field,
    density: Field,
    size: Field,
    step_per_km: float,
    grid: Grid,
) -> None:
    """∂V/∂t = −V ∂V/∂r − (1/ρ) ∂P/∂r. The new speeds replace the c² that `new` comes with."""
    lanes, cells = extent(density, grid)
    for lane in range(lanes):
        for j in cells:
            here, ahead = density[lane, j], density[lane, j + 1]
            per_vehicle = step_per_km / (HALF * (here + ahead) + TRACE)
            renewed = min(HALF * (flow[lane, j - 1] + flow[lane, j]) * per_vehicle, ONE)
            rise = ahead * size[lane, j + 1] / size[lane, j] - here
            new[lane, j] = (
                speed[lane, j]
                + renewed * (speed[lane, j - 1] - speed[lane, j])
                - new[lane, j] * rise * per_vehicle
            )


@kernel
def relax(
    new: Field,
    speed: Field,
    density: Field,
    lone_speed: Field,
    changes: Changes,
    step_h: float,
    relaxation_h: float,
    grid: Grid,
) -> None:
    """Implicit in Vᵢ: ∂V/∂t = (Vₑ − V)/τ + Σ± (ρᵢ±₁/ρᵢ)(Vᵢ±₁ − Vᵢ)/τ∓ᵢ±₁."""
    lanes, cells = extent(density, grid)
    adapting = step_h / relaxation_h
    for lane in range(lanes):
        slower, faster = max(lane - 1, 0), min(lane + 1, lanes - 1)
        for j in cells:
            own = density[lane, j] + TRACE
            from_slow = step_h * density[slower, j] * changes.to_fast[lane, j]
            from_fast = step_h * density[faster, j] * changes.to_slow[lane + 1, j]
            target = HALF * (lone_speed[lane, j] + lone_speed[lane, j + 1])
            momentum = own * (new[lane, j] + adapting * target)
            momentum += from_slow * speed[slower, j] + from_fast * speed[faster, j]
            new[lane, j] = momentum / (own * (ONE + adapting) + from_slow + from_fast)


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
