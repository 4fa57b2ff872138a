"""What changes slowly: the room that vehicles take, lane-change rates and their pull on speed."""

from engine.arrays import TRACE, Field, Grid, extent
from engine.blocks import anywhere
from engine.jit import ONE, ZERO, kernel, single
from engine.model import curve, lane_changes
from engine.model.lane_changes import Urge
from engine.model.lanes import Lanes
from engine.model.memory import vehicle_size
from engine.model.pressure import speed_spread
from engine.road.lane_map import LaneMap
from engine.solver.state import Changes, Conditions, Habits, State
from engine.solver.transport import curves_at

_MOST_GAIN = single(1.5)  # of a lane's own speed, from lane changers who bring a higher one


@kernel
def review(state: State, road: LaneMap, habits: Habits, grid: Grid) -> None:
    density, now, changes, lanes = state.density, state.conditions, state.changes, road.lanes
    find_sizes_and_speeds(now, changes, density, state.memory, lanes, habits, grid)
    find_rates(changes, now.crowding, lanes, road.may_cross, habits, grid)
    couple_speeds(now, changes, density, habits.relaxation_h, grid)
    keep_order(now.coupled_speed, changes.denseness, road.may_cross, habits, grid)
    find_yields(now, grid)


@kernel
def find_sizes_and_speeds(
    now: Conditions,
    changes: Changes,
    density: Field,
    memory: Field,
    lanes: Lanes,
    habits: Habits,
    grid: Grid,
) -> None:
    """Of each lane on its own."""
    count, cells = extent(density, grid)
    for lane in range(count):
        for j in cells:
            changing = changes.to_fast[lane + 1, j] + changes.to_slow[lane, j]
            size = vehicle_size(
                lanes.cars[lane, j], memory[j], habits.memory_drop, changing, habits.lane_change_h
            )
            now.size[lane, j], now.crowding[lane, j] = size, size * density[lane, j]
        for j in cells:
            curves = curves_at(lanes.curves, lane, j)
            speed = curve.lone_speed(now.crowding[lane, j], curves, habits.shape)
            spread = speed_spread(speed, curves.desired, lanes.variance[lane, j])
            now.lone_speed[lane, j] = speed
            changes.encounters[lane, j] = lane_changes.encounter_rate(density[lane, j], spread)


@kernel
def find_rates(
    changes: Changes, crowding: Field, lanes: Lanes, may_cross: Field, habits: Habits, grid: Grid
) -> None:
    """1/τ± = p±/T⁰ + 1/T±."""
    if habits.rules_switch:
        _find_denseness(changes.denseness, crowding, habits.switch_density, grid)
    for outward in (True, False):
        _find_rates_one_way(
            changes.to_fast if outward else changes.to_slow,
            outward,
            habits.light_to_fast if outward else habits.light_to_slow,
            habits.dense_to_fast if outward else habits.dense_to_slow,
            lanes.outward if outward else lanes.inward,
            changes,
            crowding,
            lanes.curves.critical,
            may_cross,
            habits,
            grid,
        )


@kernel
def _find_denseness(denseness: Field, crowding: Field, switch_density: float, grid: Grid) -> None:
    """The fullest lane decides: once it is dense, drivers stop keeping the others clear."""
    lanes, cells = extent(crowding, grid)
    for j in cells:
        fullest = ZERO
        for lane in range(lanes):
            fullest = max(fullest, crowding[lane, j])
        denseness[j] = lane_changes.denseness(fullest, switch_density)


@kernel
def _find_rates_one_way(
    rates: Field,
    outward: bool,
    light: Urge,
    dense: Urge,
    restlessness: Field,
    changes: Changes,
    crowding: Field,
    critical: Field,
    may_cross: Field,
    habits: Habits,
    grid: Grid,
) -> None:
    lanes, cells = extent(crowding, grid)
    per_jam = ONE / habits.shape.jam
    for line in range(1, lanes):
        own, other = (line - 1, line) if outward else (line, line - 1)
        for j in cells:
            met, here, beside = changes.encounters[own, j], crowding[own, j], crowding[other, j]
            rate = lane_changes.change_rate(light, met, here, beside * per_jam)
            if habits.rules_switch and anywhere(changes.denseness[j] > ZERO):
                when_dense = lane_changes.change_rate(dense, met, here, beside * per_jam)
                rate += changes.denseness[j] * (when_dense - rate)
            rate *= restlessness[own, j]
            if anywhere(here > lane_changes.OVERFULL * critical[own, j]):
                load, load_beside = here / critical[own, j], beside / critical[own, j]
                rate += habits.relief_per_h * lane_changes.relief_share(load, load_beside)
            rates[line, j] = may_cross[line, j] * rate


@kernel
def couple_speeds(
    now: Conditions, changes: Changes, density: Field, relaxation_h: float, grid: Grid
) -> None:
    """The paper's tridiagonal system, eq. (solving): lane changers bring their speed along.

    ρᵢ (Vᵢ − Vᵉᵢ)/τ = ρᵢ₋₁ (Vᵢ₋₁ − Vᵢ)/τ⁺ᵢ₋₁ + ρᵢ₊₁ (Vᵢ₊₁ − Vᵢ)/τ⁻ᵢ₊₁
    """
    lanes, cells = extent(density, grid)
    speed, ahead = now.coupled_speed, now.elimination
    second = min(1, lanes - 1)
    for j in cells:
        own = density[0, j] + TRACE
        from_fast = relaxation_h * density[second, j] * changes.to_slow[1, j]
        ahead[0, j] = from_fast / (own + from_fast)
        speed[0, j] = (ONE - ahead[0, j]) * now.lone_speed[0, j]
    for lane in range(1, lanes):
        slower, faster = lane - 1, min(lane + 1, lanes - 1)
        for j in cells:
            own = density[lane, j] + TRACE
            from_slow = relaxation_h * density[slower, j] * changes.to_fast[lane, j]
            from_fast = relaxation_h * density[faster, j] * changes.to_slow[lane + 1, j]
            pivot = ONE / (own + from_slow * max(ONE - ahead[slower, j], TRACE) + from_fast)
            ahead[lane, j] = from_fast * pivot
            speed[lane, j] = (own * now.lone_speed[lane, j] + from_slow * speed[slower, j]) * pivot
    for lane in range(lanes - 2, -1, -1):
        for j in cells:
            speed[lane, j] += ahead[lane, j] * speed[lane + 1, j]


@kernel
def keep_order(
    speed: Field, denseness: Field, may_cross: Field, habits: Habits, grid: Grid
) -> None:
    """Where passing on the slow side is banned, no lane outruns the next faster one."""
    lanes, cells = extent(speed, grid)
    light, dense = habits.light_undertaking, habits.dense_undertaking
    if light > ZERO and dense > ZERO:
        return
    for lane in range(lanes - 2, -1, -1):
        for j in cells:
            banned = may_cross[lane + 1, j] * (ONE - light - (dense - light) * denseness[j])
            speed[lane, j] -= banned * max(speed[lane, j] - speed[lane + 1, j], ZERO)


@kernel
def find_yields(now: Conditions, grid: Grid) -> None:
    lanes, cells = extent(now.size, grid)
    for lane in range(lanes):
        for j in cells:
            lone = now.lone_speed[lane, j] + single(1e-3)
            coupled = min(now.coupled_speed[lane, j] + single(1e-3), _MOST_GAIN * lone)
            now.yield_share[lane, j] = coupled / (lone * now.size[lane, j])
