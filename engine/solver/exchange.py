"""What drivers do between two rounds of steps: they change lane, remember a queue and forget it."""

from engine.arrays import TRACE, Field, Grid, extent
from engine.blocks import anywhere, exactly, where
from engine.jit import ONE, TWO, ZERO, kernel, single
from engine.model import memory as remembering
from engine.model.lane_changes import OVERFULL
from engine.solver.state import Changes, Conditions, Habits

_MOST = single(0.49)  # of a cell's vehicles or room, since both neighbours may want as much
ROUND_H = 20.5 / 3600  # what changes slowly holds this long at most
_CAUTION = single(4)


@kernel
def find_crossings(
    changes: Changes,
    now: Conditions,
    density: Field,
    critical: Field,
    eagerness: Field,
    habits: Habits,
    span_h: float,
    grid: Grid,
) -> None:
    """The lane-change terms of eq. (Dens) over a span of time.

    They are damped so as not to overshoot the balance, which is steeper than its rates alone say:
    eager drivers always as in the longest round, so that the cells make no difference.
    """
    lanes, cells = extent(density, grid)
    jam, crowding = habits.shape.jam, now.crowding
    longest_h = max(span_h, single(ROUND_H))
    for line in range(1, lanes):
        below = line - 1
        for j in cells:
            slow, fast = density[below, j], density[line, j]
            to_fast, to_slow = changes.to_fast[line, j], changes.to_slow[line, j]
            overfull = max(crowding[below, j], crowding[line, j]) > OVERFULL * critical[line, j]
            lasting_h = span_h * eagerness[j]
            relief = where(overfull, single(3) * habits.relief_per_h, ZERO)
            balancing_h = _CAUTION * (span_h + (eagerness[j] - ONE) * longest_h)
            damping = max(ONE + lasting_h * relief, balancing_h * (to_fast + to_slow))
            crossing = (slow * to_fast - fast * to_slow) * lasting_h / damping
            room_fast = max(jam - crowding[line, j], ZERO) / now.size[line, j]
            room_slow = max(jam - crowding[below, j], ZERO) / now.size[below, j]
            crossing = min(crossing, _MOST * min(slow, room_fast))
            changes.crossing[line, j] = max(crossing, -_MOST * min(fast, room_slow))


@kernel
def cross(density: Field, crossing: Field, grid: Grid) -> None:
    lanes, cells = extent(density, grid)
    for lane in range(lanes):
        for j in cells:
            density[lane, j] += crossing[lane, j] - crossing[lane + 1, j]


@kernel
def count_changes(
    chosen: Field, changes: Changes, density: Field, share: float, grid: Grid
) -> None:
    """Add a round's `share` of the lane changes per km and hour."""
    for line in range(1, density.shape[0]):
        for j in exactly(grid.first, grid.end):
            outward = density[line - 1, j] * changes.to_fast[line, j]
            chosen[j] += share * (outward + density[line, j] * changes.to_slow[line, j])


@kernel
def remember(
    memory: Field,
    now: Conditions,
    density: Field,
    critical: Field,
    scratch: Field,
    step_h: float,
    steps: int,
    grid: Grid,
) -> None:
    """Memory builds up in a queue, travels with the traffic, and fades."""
    lanes, cells = extent(density, grid)
    travel, before, after, remembered = scratch[0], scratch[1], scratch[2], False
    round_h, step_per_km = single(step_h * steps), single(step_h / grid.cell_km)
    for j in cells:
        vehicles, load, flow = TWO * TRACE, ZERO, single(100) * TRACE
        for lane in range(lanes):
            vehicles += density[lane, j]
            load += density[lane, j] * now.crowding[lane, j] / critical[lane, j]
            flow += density[lane, j] * now.coupled_speed[lane, j]
        change = round_h * remembering.memory_change_per_h(load / vehicles)
        before[j] = memory[j] = min(max(memory[j] + change, ZERO), remembering.DEEPEST)
        travel[j] = min(flow / vehicles * step_per_km, ONE)
        remembered |= anywhere(memory[j] > ZERO)
    if not remembered:
        return
    travel[grid.first - grid.ghosts] = ZERO  # what comes from upstream is given
    for _ in range(steps):
        for j in cells:
            after[j] = before[j] + travel[j] * (before[j - 1] - before[j])
        before, after = after, before
    for j in cells:
        memory[j] = before[j]
