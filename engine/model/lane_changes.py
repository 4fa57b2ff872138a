"""How often drivers change lane by choice: the rates 1/τ± of the paper's section III."""

import math
from typing import Any, NamedTuple

from engine.arrays import TRACE
from engine.blocks import larger, smaller
from engine.jit import HALF, ONE, ZERO, equation, single

_PER_ROOT_PI = single(1 / math.sqrt(math.pi))
_SWITCH_WIDTH = single(0.3)  # of the switch density: the band over which two sets of rules blend
OVERFULL = single(0.95)  # of the critical density: from here on, drivers look for an emptier lane
RELIEF_PER_H = 140.0  # how soon they move there; twice this would make a full road oscillate


class Urge(NamedTuple):
    """The wish to change lane in one direction. With b alone and n = 1 it is Sparmann's law."""

    passing_probability: float = 0.0  # p
    spontaneous_per_h: float = 0.0  # g
    crowding_km_h: float = 0.0  # b
    gap_exponent: int = 1  # n


@equation
def encounter_rate(density: Any, spread: Any) -> Any:
    """How often a driver catches up with a slower one: 1/T⁰ = ρ √(θ/π)."""
    return density * spread * _PER_ROOT_PI


@equation
def gap_chance(urge: Urge, filled_beside: Any) -> Any:
    """(1 − ρ'/ρmax)ⁿ, where ρ' is the other lane's. The power goes bit by bit, which is quick."""
    room, chance, bits = larger(ONE - filled_beside, TRACE), ONE, urge.gap_exponent
    while bits:
        if bits & 1:
            chance = chance * room
        room, bits = room * room, bits >> 1
    return chance


@equation
def change_rate(urge: Urge, encounters: Any, density: Any, filled_beside: Any) -> Any:
    """1/τ = p/T⁰ + 1/T, with 1/T = g + b ρ, and both only where there is a gap."""
    wish = urge.passing_probability * encounters + urge.spontaneous_per_h
    return (wish + urge.crowding_km_h * density) * gap_chance(urge, filled_beside)


@equation
def relief_share(load: Any, load_beside: Any) -> Any:
    """The share of an overfull lane that is in excess of the next. A load of 1 is capacity."""
    own = larger(load, OVERFULL)
    return larger(own - larger(load_beside, OVERFULL), ZERO) / own


@equation
def denseness(fullest_density: Any, switch_density: float) -> Any:
    """0 under the rules for light traffic, 1 under those for dense traffic."""
    beyond = (fullest_density / switch_density - ONE) / _SWITCH_WIDTH
    return smaller(larger(HALF + beyond, ZERO), ONE)
