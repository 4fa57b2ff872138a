"""The speed that each lane's own density allows."""

import math

import numpy as np

from engine import curve
from engine.jit import ONE, TWO, ZERO, kernel, single
from engine.kernels.arrays import Curves, Field, Physics, extent

_SPREAD_FREE = single(curve.SPREAD_FREE / (curve.SPREAD_FREE + 2 * curve.SPREAD_RISE))
_STEEPNESS = single(2 / curve.TRANSITION_WIDTH / 32)
_TAYLOR = tuple(single(1 / math.factorial(order)) for order in (2, 3, 4))


@kernel
def caution(filled: float, transition: float) -> float:
    """A(ρ)/A(ρmax). Its tanh is a logistic function, with eˣ as (e^(x/32))³² from a series."""
    x = max((transition - filled) * _STEEPNESS, -ONE / TWO)
    power = ONE + x * (ONE + x * (_TAYLOR[0] + x * (_TAYLOR[1] + x * _TAYLOR[2])))
    for _ in range(5):
        power *= power
    return _SPREAD_FREE + (ONE - _SPREAD_FREE) / (ONE + power)


@kernel
def equilibrium_speed(density: float, desired: float, headway_h: float, physics: Physics) -> float:
    """Vₑ = 2V₀ / (1 + √(1 + 4V₀²/W²)), arranged to hold on an empty and on a full road."""
    filled = density / physics.jam
    room = max(ONE - filled, ZERO)
    reach = TWO * desired * headway_h * density
    root = math.sqrt(room * room + reach * reach * caution(filled, physics.transition))
    return TWO * desired * room / (room + root)


@kernel
def find_equilibrium(
    equilibrium: Field, density: Field, desired: Field, headway_h: Field, physics: Physics
) -> None:
    lanes, cells = extent(density)
    for lane in range(lanes):
        for j in range(cells):
            equilibrium[lane, j] = equilibrium_speed(
                density[lane, j], desired[lane, j], headway_h[j], physics
            )


@kernel
def demand(density: float, speed: float, critical: float, capacity: float) -> float:
    """The flow that a cell would send."""
    return density * speed if density < critical else capacity


@kernel
def supply(density: float, speed: float, critical: float, capacity: float) -> float:
    """The flow that a cell can take."""
    return capacity if density < critical else density * speed


@kernel
def find_godunov_flux(flux: Field, density: Field, speed: Field, curves: Curves) -> None:
    """The lesser of demand and supply at each face, from the equilibrium `speed`."""
    lanes, cells = extent(density)
    critical, capacity = curves.critical, curves.capacity
    for lane in range(lanes):
        for j in range(cells):
            k = j + 1
            flux[lane, j] = min(
                demand(density[lane, j], speed[lane, j], critical[lane, j], capacity[lane, j]),
                supply(density[lane, k], speed[lane, k], critical[lane, k], capacity[lane, k]),
            )


@kernel
def look_up_sound(sound_squared: Field, table: Field, density: Field, jam: float) -> None:
    """c² = dP/dρ at each face."""
    lanes, cells = extent(density)
    last = single(table.shape[1] - 1)
    per_density = last / (TWO * jam)
    for lane in range(lanes):
        for j in range(cells):
            row = (density[lane, j] + density[lane, j + 1]) * per_density + ONE / TWO
            sound_squared[lane, j] = table[lane, np.uint32(min(row, last))]
