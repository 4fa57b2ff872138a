"""Vehicles that change lane, by choice or because they must."""

import math

from engine.inputs import SWITCH_WIDTH, Urge
from engine.jit import HALF, ONE, TWO, ZERO, double, kernel, single
from engine.kernels.arrays import (
    TRACE,
    Changes,
    Curves,
    Exact,
    Field,
    Habits,
    Markings,
    between,
    extent,
)

_PER_ROOT_PI = single(1 / math.sqrt(math.pi))
_SWITCH_WIDTH = single(SWITCH_WIDTH)
_MOST = single(0.49)  # of a cell's vehicles or room, since both neighbours may want as much
_STABLE = single(0.3)  # the largest share of a lane that may change in one go without overshoot


@kernel
def find_denseness(denseness: Field, density: Field, switch_density: float) -> None:
    """The fullest lane decides: once it is dense, drivers stop keeping the others clear."""
    lanes, cells = extent(density)
    for lane in range(lanes):
        kept = ONE if lane > 0 else ZERO
        for j in range(cells):
            beyond = (density[lane, j] / switch_density - ONE) / _SWITCH_WIDTH
            denseness[j] = max(kept * denseness[j], min(HALF + beyond, ONE))


@kernel
def blend(blended: Field, light: Field, dense: Field, denseness: Field) -> None:
    lanes, cells = extent(blended)
    for lane in range(lanes):
        for j in range(cells):
            blended[lane, j] = light[lane, j] + denseness[j] * (dense[lane, j] - light[lane, j])


@kernel
def blend_curves(curves: Curves, light: Curves, dense: Curves, denseness: Field) -> None:
    for field in range(len(curves)):
        blend(curves[field], light[field], dense[field], denseness)


@kernel
def encounter_rate(density: float, held_back: float, desired_variance: float) -> float:
    """How often a driver catches up with a slower one: 1/T⁰ = ρ √(θ/π).

    √θ = √(g² + θ₀) − g, where g = (V₀ − Vₑ)/√π, solves the paper's implicit equation for θ.
    """
    g = held_back * _PER_ROOT_PI
    return density * max(math.sqrt(g * g + desired_variance) - g, ZERO) * _PER_ROOT_PI


@kernel
def change_rate(urge: Urge, encounters: float, density: float, room: float) -> float:
    """1/τ = (p/T⁰ + g + b ρ) roomⁿ. The power goes bit by bit, which vectorises."""
    rate = urge.passing_probability * encounters + urge.spontaneous_per_h
    rate += urge.crowding_km_h * density
    for bit in (1, 2, 4, 8):
        rate *= room if urge.gap_exponent & bit else ONE
        room *= room
    return rate


@kernel
def find_rates_one_way(
    rates: Field,
    allowed: Field,
    to_fast: bool,
    light: Urge,
    dense: Urge,
    changes: Changes,
    density: Field,
    jam: float,
) -> None:
    lanes, cells = extent(density)
    for line in range(lanes - 1):
        source, target = (line, line + 1) if to_fast else (line + 1, line)
        for j in range(cells):
            room = max(ONE - density[target, j] / jam, TRACE * TRACE)
            encounters = changes.encounters[source, j]
            in_light = change_rate(light, encounters, density[source, j], room)
            in_dense = change_rate(dense, encounters, density[source, j], room)
            rates[line, j] = allowed[line, j] * (
                in_light + changes.denseness[j] * (in_dense - in_light)
            )


@kernel
def find_rates(
    changes: Changes,
    density: Field,
    equilibrium: Field,
    curves: Curves,
    markings: Markings,
    habits: Habits,
    jam: float,
) -> None:
    lanes, cells = extent(density)
    for lane in range(lanes):
        for j in range(cells):
            held_back = curves.desired[lane, j] - equilibrium[lane, j]
            changes.encounters[lane, j] = encounter_rate(
                density[lane, j], held_back, curves.variance[lane, j]
            )
    for to_fast in (True, False):
        rates = changes.to_fast if to_fast else changes.to_slow
        allowed = markings.may_go_fast if to_fast else markings.may_go_slow
        light = habits.light_to_fast if to_fast else habits.light_to_slow
        dense = habits.dense_to_fast if to_fast else habits.dense_to_slow
        find_rates_one_way(rates, allowed, to_fast, light, dense, changes, density, jam)


@kernel
def within_bounds(crossing: float, slow: float, fast: float, jam: float) -> float:
    """Clip a crossing towards the fast side to the vehicles present and the room beside them."""
    most_to_fast = _MOST * max(min(slow - TRACE, jam - fast), ZERO)
    most_to_slow = _MOST * max(min(fast - TRACE, jam - slow), ZERO)
    return min(max(crossing, -most_to_slow), most_to_fast)


@kernel
def choose_crossings(changes: Changes, density: Field, span_h: float, jam: float) -> None:
    lanes, cells = extent(density)
    for line in range(lanes - 1):
        for j in range(cells):
            slow, fast = density[line, j], density[line + 1, j]
            to_fast, to_slow = changes.to_fast[line, j], changes.to_slow[line, j]
            net_h = span_h / max(ONE, span_h * (to_fast + to_slow) / _STABLE)
            crossing = net_h * (slow * to_fast - fast * to_slow)
            changes.crossing[line + 1, j] = within_bounds(crossing, slow, fast, jam)


@kernel
def count_choices(changes: Changes, density: Field, first: int, end: int) -> float:
    """Lane changes by choice, per hour and per km of cell length."""
    total = ZERO
    for line in range(density.shape[0] - 1):
        for j in between(first, end):
            total += (density[line, j] - TRACE) * changes.to_fast[line, j]
            total += (density[line + 1, j] - TRACE) * changes.to_slow[line, j]
    return total


@kernel
def force_crossings(
    crossing: Field,
    density: Field,
    speed: Field,
    markings: Markings,
    first: int,
    end: int,
    step_h: float,
    jam: float,
) -> float:
    """Drivers who must change do so within a distance, measured along the lane that they join."""
    total = ZERO
    for line in range(density.shape[0] - 1):
        for j in between(first, end):
            slow, fast = density[line, j], density[line + 1, j]
            push, evens_out = markings.push_per_km[line, j], markings.evens_out[line, j]
            to_fast = max(slow - evens_out * fast, ZERO) * speed[line + 1, j]
            to_slow = max(fast - evens_out * slow, ZERO) * speed[line, j]
            wanted = push * step_h * (to_fast if push > ZERO else to_slow)
            overshoot = max(evens_out * abs(wanted) * TWO / (abs(slow - fast) + TRACE), ONE)
            crossing[line + 1, j] = within_bounds(wanted / overshoot, slow, fast, jam)
            total += abs(crossing[line + 1, j])
    return total


@kernel
def cross(vehicles: Exact, density: Field, crossing: Field, first: int, end: int) -> None:
    for lane in range(vehicles.shape[0]):
        for j in between(first, end):
            vehicles[lane, j] += double(crossing[lane, j]) - double(crossing[lane + 1, j])
            density[lane, j] = max(single(vehicles[lane, j]), TRACE)
