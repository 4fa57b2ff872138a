"""Vehicles that move along their lane: the transport term of eq. (Dens)."""

from typing import Any

from engine.arrays import TRACE, Field, Grid, extent
from engine.blocks import where
from engine.jit import ZERO, inlined, kernel
from engine.model import curve
from engine.model.curve import Curves, Shape
from engine.solver.state import Conditions, Flows


@inlined
def curves_at(curves: Curves, lane: int, j: Any) -> Curves:
    return Curves(
        curves.desired[lane, j],
        curves.critical[lane, j],
        curves.capacity[lane, j],
        curves.slowing[lane, j],
        curves.wave[lane, j],
    )


@inlined
def demand_and_supply(
    density: Field, now: Conditions, curves: Curves, shape: Shape, lane: int, j: Any
) -> tuple[Any, Any]:
    """Godunov's flux in the form of Lebacque (1996): a cell sends its flow up to the critical
    density and its capacity beyond, and receives the other way round."""
    crowding, share = density[lane, j] * now.size[lane, j], now.yield_share[lane, j]
    desired, critical, capacity, slowing, wave = curves_at(curves, lane, j)
    if shape.measured:
        free = min(crowding, critical)
        supply = min(curve.queue_flow(crowding, wave, shape.jam), capacity)
        return share * free * curve.free_speed(free, desired, slowing), share * supply
    flow, light = crowding * curve.papers_speed(crowding, desired, wave, shape), crowding < critical
    return share * where(light, flow, capacity), share * where(light, capacity, flow)


@kernel
def send_at_once(
    flows: Flows, density: Field, now: Conditions, curves: Curves, shape: Shape, grid: Grid
) -> None:
    lanes, cells = extent(density, grid)
    for lane in range(lanes):
        for j in cells:
            demand, supply = demand_and_supply(density, now, curves, shape, lane, j)
            flows.sending[lane, j], flows.receiving[lane, j - 1] = demand, supply


@kernel
def move(density: Field, flows: Flows, step_per_km: float, grid: Grid) -> None:
    lanes, cells = extent(density, grid)
    sending, receiving = flows.sending, flows.receiving
    for lane in range(lanes):
        for j in cells:
            entering = step_per_km * min(sending[lane, j - 1], receiving[lane, j - 1])
            leaving = step_per_km * min(sending[lane, j], receiving[lane, j])
            density[lane, j] = max(density[lane, j] + (entering - leaving), ZERO)
            flows.moved[lane, j] += leaving


@kernel
def find_face_speeds(
    speed: Field, flow: Field, flows: Flows, density: Field, when_empty: Field, grid: Grid
) -> None:
    lanes, cells = extent(density, grid)
    for lane in range(lanes):
        for j in cells:
            passing, here = min(flows.sending[lane, j], flows.receiving[lane, j]), density[lane, j]
            flow[lane, j] = passing
            speed[lane, j] = where(here > TRACE, passing / max(here, TRACE), when_empty[lane, j])


@kernel
def fill_ghosts(field: Field, grid: Grid) -> None:
    """Round a ring, or else with the first and the last cell."""
    for row in range(field.shape[0]):
        for ghost in range(grid.ghosts):
            before, beyond = grid.first - 1 - ghost, grid.end + ghost
            field[row, before] = field[row, grid.end - 1 - ghost if grid.ring else grid.first]
            field[row, beyond] = field[row, grid.first + ghost if grid.ring else grid.end - 1]
