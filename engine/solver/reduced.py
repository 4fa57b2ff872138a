"""The reduced model: each lane's speed is Vₑ − (τ/ρ) ∂P/∂r, coupled across the lanes.

The pressure term is a diffusion with D = τ dP/dρ, applied once a round. Its flux J is explicit
where that is stable. In a packed jam or on a fine grid it is not, and J comes from an implicit
system along the road.
"""

from typing import Any

from engine.arrays import Field, Grid, extent
from engine.blocks import anywhere, where
from engine.jit import HALF, ONE, TWO, ZERO, kernel, single
from engine.road.lane_map import LaneMap
from engine.solver.state import Conditions, Habits, State

_STABLE_ALPHA = single(0.4)
_NO_DENORMALS = single(1e-20)  # J decays along a uniform road, and denormal numbers are slow


@kernel
def diffuse(
    state: State, road: LaneMap, habits: Habits, round_h: float, burgers: bool, grid: Grid
) -> None:
    """Add the diffusion of a round to what has moved."""
    mixing, moved = state.mixing, state.flows.moved
    look_up_sound(mixing, road.sound_squared, state.conditions.crowding, habits.shape.jam, grid)
    if burgers:
        level_along_road(mixing, grid)
    round_per_km = single(round_h / grid.cell_km)
    find_mixing(
        mixing,
        state.density,
        moved,
        state.conditions,
        road.lanes.curves.capacity,
        road.inertia,
        single(habits.relaxation_h / grid.cell_km) * round_per_km,
        round_per_km,
        grid,
    )
    add_diffusion(moved, mixing, state.density, state.scratch[0], grid)


@kernel
def look_up_sound(
    sound_squared: Field, table: Field, crowding: Field, jam: float, grid: Grid
) -> None:
    """c² = dP/dρ at each face."""
    lanes, cells = extent(crowding, grid)
    last = single(table.shape[1] - 1)
    per_density = last / (TWO * jam)
    for lane in range(lanes):
        for j in cells:
            row: Any = (crowding[lane, j] + crowding[lane, j + 1]) * per_density + HALF
            row = max(min(row, last), ZERO)
            sound_squared[lane, j] = table[lane, row]


@kernel
def level_along_road(sound_squared: Field, grid: Grid) -> None:
    """Eq. (Burg) drops ∂D/∂r ∂ρ/∂r, which conserves vehicles only where D is uniform."""
    for lane in range(sound_squared.shape[0]):
        total = 0.0
        for j in range(grid.first, grid.end):
            total += sound_squared[lane, j]
        for j in range(sound_squared.shape[1]):
            sound_squared[lane, j] = total / (grid.end - grid.first)


@kernel
def find_mixing(
    mixing: Field,
    density: Field,
    moved: Field,
    now: Conditions,
    capacity: Field,
    inertia: Field,
    per_sound_squared: float,
    round_per_km: float,
    grid: Grid,
) -> None:
    """From c² to α = D Δt/Δx², less where it would drive traffic backwards or beyond capacity."""
    lanes, cells = extent(density, grid)
    for lane in range(lanes):
        for j in cells:
            rise = density[lane, j + 1] - density[lane, j]
            most = round_per_km * capacity[lane, j] * now.yield_share[lane, j]
            spare = max(most - moved[lane, j], ZERO)
            headroom = where(rise > ZERO, moved[lane, j], spare)
            headroom = min(headroom, moved[lane, j] + density[lane, j] * HALF)
            alpha = mixing[lane, j] * per_sound_squared * inertia[j]
            mixing[lane, j] = min(alpha, headroom / max(abs(rise), single(0.01)))
        if not grid.ring:
            mixing[lane, grid.first - 1] = mixing[lane, grid.end - 1] = ZERO


@kernel
def add_diffusion(moved: Field, mixing: Field, density: Field, flux: Field, grid: Grid) -> None:
    """J = −α Δρ; where that is unstable, (1 + 2α) J − α (J₋ + J₊) = −α Δρ."""
    lanes, cells = extent(density, grid)
    for lane in range(lanes):
        alpha, stiff = mixing[lane], False
        for j in cells:
            flux[j] = alpha[j] * (density[lane, j] - density[lane, j + 1])
            stiff |= anywhere(alpha[j] > _STABLE_ALPHA)
        if stiff:
            _solve_stiff_faces(flux, alpha, moved[lane], grid)
        for j in cells:
            moved[lane, j] = max(moved[lane, j] + flux[j], ZERO)


@kernel
def _solve_stiff_faces(flux: Field, alpha: Field, moved: Field, grid: Grid) -> None:
    """Thomas's algorithm. It leaves its factors in `alpha`.

    J holds back at most what has moved, and the faces behind have to know (Brennan and Schwartz,
    1977). Otherwise the cell before a queue would pass back vehicles that it never got.
    """
    first, end = grid.first - grid.ghosts, grid.end + grid.ghosts
    factor = carried = ZERO
    for j in range(first, end):
        if alpha[j] > _STABLE_ALPHA:
            pivot = ONE / (ONE + alpha[j] * (TWO - factor))
            factor = alpha[j] * pivot
            flux[j] = flux[j] * pivot + factor * carried - _NO_DENORMALS
        else:
            factor = ZERO
        alpha[j], carried = factor, flux[j]
    for j in range(end - 2, first - 1, -1):
        if alpha[j] > ZERO:
            flux[j] = max(flux[j] + alpha[j] * flux[j + 1], -moved[j])
