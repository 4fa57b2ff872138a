"""How the speeds of neighbouring lanes act on each other."""

from engine.jit import HALF, ONE, ZERO, kernel, single
from engine.kernels.arrays import Changes, Field, Habits, Markings, Tridiagonal, extent

_WARY_KMH = single(20)  # how fast drivers pass a standing lane


@kernel
def factor_coupling(system: Tridiagonal, changes: Changes, density: Field, memory_h: float) -> None:
    """Factor the paper's tridiagonal system: those who change lane bring their speed along.

    Vᵢ + m (ρᵢ₋₁/ρᵢ)(Vᵢ − Vᵢ₋₁)/τ⁺ᵢ₋₁ + m (ρᵢ₊₁/ρᵢ)(Vᵢ − Vᵢ₊₁)/τ⁻ᵢ₊₁ = the lane's speed on its own.
    The memory m is τ in the reduced model, and one time step in the full model.
    """
    lanes, cells = extent(density)
    for lane in range(lanes):
        slower, faster = max(lane - 1, 0), min(lane + 1, lanes - 1)
        from_slow_h = memory_h if lane > 0 else ZERO
        for j in range(cells):
            from_slow = from_slow_h * density[slower, j] * changes.to_fast[slower, j]
            system.behind[lane, j] = from_slow
            system.scale[lane, j] = density[lane, j] + from_slow * (ONE - system.ahead[slower, j])
        for j in range(cells):
            from_fast = memory_h * density[faster, j] * changes.to_slow[lane, j]
            pivot = ONE / (max(system.scale[lane, j], density[lane, j]) + from_fast)
            system.scale[lane, j] = density[lane, j] * pivot
            system.behind[lane, j] *= pivot
            system.ahead[lane, j] = from_fast * pivot


@kernel
def couple_speeds(speed: Field, system: Tridiagonal) -> None:
    """Solve that system. As the lone speeds hold ∂P/∂r, this is also the cross-diffusion."""
    lanes, cells = extent(speed)
    for j in range(cells):
        speed[0, j] *= system.scale[0, j]
    for slower in range(lanes - 1):
        lane = slower + 1
        for j in range(cells):
            speed[lane, j] = (
                system.scale[lane, j] * speed[lane, j] + system.behind[lane, j] * speed[slower, j]
            )
    for lane in range(lanes - 2, -1, -1):
        for j in range(cells):
            speed[lane, j] += system.ahead[lane, j] * speed[lane + 1, j]


@kernel
def pace(neighbour_speed: float, slack: float) -> float:
    """The most that drivers do beside another lane: its own speed at slack 0, warily more at 1."""
    return neighbour_speed + slack * (HALF * neighbour_speed + _WARY_KMH)


@kernel
def keep_pace(speed: Field, markings: Markings, denseness: Field, habits: Habits) -> None:
    lanes, cells = extent(speed)
    light, dense = habits.light_undertaking, habits.dense_undertaking
    for line in range(lanes - 2, -1, -1):
        for j in range(cells):
            # A ban on passing on the slow side holds only where drivers are free to change lane.
            ruled = markings.may_go_fast[line, j] * markings.may_go_slow[line, j] > ZERO
            undertaking = light + (dense - light) * denseness[j] if ruled else ONE
            slack = markings.slack_slow[line, j] * undertaking
            speed[line, j] = min(speed[line, j], pace(speed[line + 1, j], slack))
    for line in range(lanes - 1):
        for j in range(cells):
            slack = markings.slack_fast[line, j]
            speed[line + 1, j] = min(speed[line + 1, j], pace(speed[line, j], slack))
