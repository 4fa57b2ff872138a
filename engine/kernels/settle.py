"""Lane equilibrium: uniform traffic in which as many leave each lane as join it."""

from engine.jit import ONE, entry_kernel, single
from engine.kernels import coupling, lane_changes, step
from engine.kernels.arrays import TRACE, Grid, Habits, Layout, Physics, State, between, extent

_SETTLED = single(2e-6)
_STIFFEST_EXPONENT = single(15)


@entry_kernel
def settle(state: State, layout: Layout, grid: Grid, physics: Physics, habits: Habits) -> None:
    """Take each cell as a uniform road of its own, and find its lanes' densities and speeds."""
    density, changes, jam = state.density, state.changes, physics.jam
    lanes, cells = extent(density)
    for _ in range(400 * lanes):
        step.review_rules(state, layout, physics, habits)
        unsettled = 0
        for line in range(lanes - 1):
            for j in between(grid.first, grid.end):
                slow, fast = density[line, j], density[line + 1, j]
                to_fast, to_slow = changes.to_fast[line, j], changes.to_slow[line, j]
                # A damped Newton step: the balance is the steeper, the less room there is.
                fuller = max(slow, fast)
                steepness = single(3) + _STIFFEST_EXPONENT * fuller / max(jam - fuller, ONE)
                net = (slow * to_fast - fast * to_slow) / (to_fast + to_slow + TRACE * TRACE)
                crossing = lane_changes.within_bounds(net / steepness, slow, fast, jam)
                changes.crossing[line + 1, j] = crossing
                unsettled += abs(crossing) > _SETTLED * fuller
        if unsettled == 0:
            break
        lane_changes.cross(state.vehicles, density, changes.crossing, grid.first, grid.end)
    coupling.factor_coupling(state.coupling, changes, density, physics.relaxation_h)
    for lane in range(lanes):
        for j in range(cells):
            state.speed[lane, j] = state.equilibrium[lane, j]
    coupling.couple_speeds(state.speed, state.coupling)
    coupling.keep_pace(state.speed, layout.markings, changes.denseness, habits)
