"""The exact count of vehicles, brought up to date after each round of steps."""

from engine.arrays import TRACE, Field, Floats, Grid, Indices, extent
from engine.blocks import exactly
from engine.jit import ZERO, double, kernel, single
from engine.road.lane_map import Junctions
from engine.solver.junctions import faces_of
from engine.solver.state import Flows, Queues

_ROUNDING = 1e-5


@kernel
def close_ring(flows: Flows, grid: Grid) -> None:
    """The seam has two faces, which must agree to the last digit."""
    for lane in range(flows.moved.shape[0]):
        flows.moved[lane, grid.first - 1] = flows.moved[lane, grid.end - 1]
        flows.shifted[lane, grid.first - 1] = flows.shifted[lane, grid.end - 1]


@kernel
def book_ends(vehicles: Floats, moved: Field, queues: Queues, grid: Grid) -> float:
    """Take those who entered off the entry's queue, and return those who reached the end."""
    entered = left = 0.0
    for lane in range(moved.shape[0]):
        entered += moved[lane, grid.first - 1] * grid.cell_km
        left += moved[lane, grid.end - 1] * grid.cell_km
    queues.waiting[0] -= entered
    queues.admitted[0] += entered
    if abs(queues.waiting[0]) < _ROUNDING * entered:  # all got in, but for single precision
        for lane in range(moved.shape[0]):
            vehicles[lane, grid.first] += moved[lane, grid.first - 1] / entered * queues.waiting[0]
        queues.waiting[0] = 0
    return left


@kernel
def book_exits(vehicles: Floats, taken: Field, faces: Indices, exited: Floats, grid: Grid) -> float:
    """Return those who left by a ramp before the end of the road."""
    left = 0.0
    for ramp in range(len(faces)):
        for lane in range(vehicles.shape[0]):
            exited[ramp] += taken[ramp, lane] * grid.cell_km
            if faces[ramp] + 1 < grid.end:
                vehicles[lane, faces[ramp] + 1] -= taken[ramp, lane]
                left += taken[ramp, lane] * grid.cell_km
            taken[ramp, lane] = ZERO
    return left


@kernel
def book_junctions(
    vehicles: Floats, shifted: Field, junctions: Junctions, forced: Field, per_h: float, grid: Grid
) -> None:
    """The forced lane changes are the net flow across each line."""
    lanes = vehicles.shape[0]
    for span in range(len(junctions.spans)):
        for j in range(*faces_of(junctions.spans, span, grid)):
            crossed = unsigned = 0.0
            for lane in range(lanes):
                unsigned += abs(crossed)
                crossed += shifted[lane, j]
            forced[j + 1] += per_h * unsigned
            for lane in range(lanes):  # what is left of `crossed` is rounding
                vehicles[lane, j + 1] += shifted[lane, j] - crossed * junctions.share[lane, j]
                shifted[lane, j] = ZERO


@kernel
def book_lanes(vehicles: Floats, density: Field, moved: Field, crossing: Field, grid: Grid) -> None:
    for lane in range(vehicles.shape[0]):
        for j in range(grid.first, grid.end):
            along = double(moved[lane, j - 1]) - moved[lane, j]
            across = double(crossing[lane, j]) - crossing[lane + 1, j]
            vehicles[lane, j] += along + across
            rough = single(vehicles[lane, j])
            density[lane, j] = rough if rough > TRACE else ZERO


@kernel
def book_faces(flow: Field, moved: Field, km_per_h: float, grid: Grid) -> None:
    lanes, cells = extent(moved, grid)
    for lane in range(lanes):
        for j in exactly(grid.first - 1, grid.end):
            flow[lane, j] += km_per_h * moved[lane, j]
        for j in cells:
            moved[lane, j] = ZERO


@kernel
def count_everyone(vehicles: Floats, waiting: Floats, grid: Grid) -> float:
    total = 0.0
    for lane in range(vehicles.shape[0]):
        for j in range(grid.first, grid.end):
            total += vehicles[lane, j]
    total *= grid.cell_km
    for queue in range(len(waiting)):
        total += waiting[queue]
    return total
