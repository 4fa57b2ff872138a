"""Vehicles that move along the road, enter it and leave it."""

import math

from engine.jit import ZERO, double, kernel, single
from engine.kernels.arrays import (
    TRACE,
    Barriers,
    Curves,
    Exact,
    Field,
    Grid,
    Ramps,
    extent,
)
from engine.kernels.speeds import supply

_RAMP_START_KMH = 50.0
_RAMP_ACCELERATION_KMH2 = 12_960.0  # 1 m/s²


@kernel
def obey_barriers(speed: Field, density: Field, barriers: Barriers) -> None:
    """Stop at dead ends, and slow all lanes alike until a closure passes only its capacity."""
    for n in range(len(barriers.dead_ends)):
        speed[barriers.dead_ends[n, 0], barriers.dead_ends[n, 1]] = ZERO
    for n in range(len(barriers.caps)):
        face, flow = barriers.capped_faces[n], 0.0
        for lane in range(speed.shape[0]):
            flow += barriers.gate[lane, face] * density[lane, face] * speed[lane, face]
        if flow > barriers.caps[n]:
            for lane in range(speed.shape[0]):
                speed[lane, face] *= barriers.caps[n] / flow


@kernel
def find_flux(
    flux: Field, density: Field, speed: Field, gate: Field, step_per_km: float, jam: float
) -> None:
    """ρV, but no more than there is room for ahead. The time step sees to the vehicles present."""
    lanes, cells = extent(density)
    for lane in range(lanes):
        for j in range(cells):
            room = max(jam - density[lane, j + 1], ZERO) / step_per_km
            flux[lane, j] = gate[lane, j] * min((density[lane, j] - TRACE) * speed[lane, j], room)


@kernel
def cell_supply(density: Field, equilibrium: Field, curves: Curves, lane: int, j: int) -> float:
    critical, capacity = curves.critical[lane, j], curves.capacity[lane, j]
    return supply(density[lane, j], equilibrium[lane, j], critical, capacity)


@kernel
def admit(flux: Field, room: Field, entry: int, wanted_veh_h: float, shares: Exact) -> float:
    """Let traffic in by its lane shares; what a lane has no `room` for tries the others."""
    refused = spare = 0.0
    for lane in range(len(shares)):
        flux[lane, entry] = min(wanted_veh_h * shares[lane], room[lane, entry])
        refused += wanted_veh_h * shares[lane] - flux[lane, entry]
        spare += room[lane, entry] - flux[lane, entry]
    used = min(max(refused, 0.0) / spare, 1.0) if spare > 0 else 0.0
    admitted = 0.0
    for lane in range(len(shares)):
        flux[lane, entry] += used * (room[lane, entry] - flux[lane, entry])
        admitted += flux[lane, entry]
    return admitted


@kernel
def move(
    vehicles: Exact, density: Field, passed: Field, flux: Field, step_h: float, cell_km: float
) -> None:
    lanes, cells = extent(density)
    step_per_km, step = step_h / cell_km, single(step_h)
    for lane in range(lanes):
        for j in range(cells):
            vehicles[lane, j + 1] += step_per_km * (double(flux[lane, j]) - flux[lane, j + 1])
            density[lane, j + 1] = max(single(vehicles[lane, j + 1]), TRACE)
            passed[lane, j] += step * flux[lane, j]


@kernel
def leave_by_ramps(
    vehicles: Exact, density: Field, flux: Field, ramps: Ramps, step_per_km: float
) -> float:
    """Take each off-ramp's share of what has just passed it, from the slow lane first."""
    left_veh_h = 0.0
    for ramp in range(len(ramps.off_faces)):
        face, leaving = ramps.off_faces[ramp], 0.0
        for lane in range(flux.shape[0]):
            leaving += ramps.off_shares[ramp] * flux[lane, face]
        for lane in range(flux.shape[0]):
            taken = min(leaving, flux[lane, face], vehicles[lane, face + 1] / step_per_km)
            vehicles[lane, face + 1] -= taken * step_per_km
            density[lane, face + 1] = max(vehicles[lane, face + 1], TRACE)
            leaving -= taken
            left_veh_h += taken
    return left_veh_h


@kernel
def slowest_open_lane(is_open: Field, j: int) -> int:
    for lane in range(is_open.shape[0]):
        if is_open[lane, j] > ZERO:
            return lane
    return -1


@kernel
def merging_speed(run_up_km: float) -> float:
    """V⁺: how fast a vehicle has become along the acceleration lane."""
    return math.sqrt(_RAMP_START_KMH**2 + 2 * _RAMP_ACCELERATION_KMH2 * run_up_km)


@kernel
def wrap_round(field: Field, grid: Grid) -> None:
    for lane in range(field.shape[0]):
        for ghost in range(grid.first):
            field[lane, ghost] = field[lane, grid.end - grid.first + ghost]
            field[lane, grid.end + ghost] = field[lane, grid.first + ghost]


@kernel
def fill_ghosts(density: Field, speed: Field, flux: Field, exit_density: Field, grid: Grid) -> None:
    if grid.ring:
        for field in (density, speed, flux):
            wrap_round(field, grid)
        return
    for lane in range(density.shape[0]):
        for ghost in range(grid.first):
            density[lane, ghost] = density[lane, grid.first]
            density[lane, grid.end + ghost] = min(density[lane, grid.end - 1], exit_density[lane])
