"""The arrays and numbers that kernels pass around. Units are km, hours and vehicles.

A field is indexed [lane, cell], so that inner loops run along the road and vectorise. Face j lies
downstream of cell j, and line l lies between lanes l and l + 1. Ghost cells pad both ends of the
road. Vehicles are counted in double precision and all else is single: each flux is taken from one
cell and given to another, so its rounding does not harm conservation.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.inputs import Urge
from engine.jit import kernel, single

Field = NDArray[np.float32]
Exact = NDArray[np.float64]
Indices = NDArray[np.int64]

VECTOR = 16  # cells in the widest vector register; rows are whole multiples of it
TRACE = single(1e-6)  # veh/km; an empty cell reads as this, so that it has a speed


class Grid(NamedTuple):
    first: int  # the road's first cell
    end: int  # one past its last
    cell_km: float
    ring: bool


class Physics(NamedTuple):
    jam: float
    transition: float
    relaxation_h: float
    top_speed: float


class Habits(NamedTuple):
    """A policy's lane changes in light and in dense traffic."""

    light_to_fast: Urge
    light_to_slow: Urge
    dense_to_fast: Urge
    dense_to_slow: Urge
    light_undertaking: float  # 1 where passing on the slow side is allowed, else 0
    dense_undertaking: float
    switch_density: float
    speeds_switch: bool  # the two sets of rules differ in their desired speeds


class Curves(NamedTuple):
    """What shapes each cell's speed-density curve, and the top of its flow curve."""

    desired: Field
    variance: Field
    critical: Field
    capacity: Field


class Markings(NamedTuple):
    """Where drivers may change lane, by line, and where they must."""

    may_go_fast: Field
    may_go_slow: Field
    push_per_km: Field  # forced changes per km driven; positive towards the fast side
    evens_out: Field  # 1 where the push only evens out two lanes, 0 where it empties one
    pushed_spans: Indices  # [span, (first cell, end)]
    slack_slow: Field  # by face: how far the slower-side lane may outrun the other, see `pace`
    slack_fast: Field


class Barriers(NamedTuple):
    is_open: Field  # by cell: 1 or 0
    gate: Field  # by face: 0 at the start of a closed lane
    dead_ends: Indices  # [n, (lane, face)]: a closed lane with no way round
    capped_faces: Indices
    caps: Exact
    entry_cap: float


class Ramps(NamedTuple):
    on_cells: Indices  # [ramp, (first cell, end)]
    off_faces: Indices
    off_shares: Exact


class Layout(NamedTuple):
    """The road while one set of closures stands."""

    light: Curves
    dense: Curves
    curves: Curves  # the blend of those two that is in force
    headway_h: Field  # by cell, for all lanes
    inertia: Field  # by face, for all lanes: 0 where speeds adapt at once, else 1
    sound_squared: Field  # [lane, density in equal steps up to the jam density]
    markings: Markings
    barriers: Barriers
    ramps: Ramps


class Tridiagonal(NamedTuple):
    """An LU-factored system: y = scale·b + behind·y₋, then x = y + ahead·x₊."""

    scale: Field
    behind: Field
    ahead: Field


class Changes(NamedTuple):
    denseness: Field  # by cell, for all lanes: 0 under the light rules, 1 under the dense ones
    encounters: Field
    to_fast: Field  # by line: changes per vehicle and hour
    to_slow: Field
    crossing: Field  # row l + 1: veh/km that cross line l towards the fast side in this step


class State(NamedTuple):
    vehicles: Exact  # density, exactly
    density: Field  # the same in single precision, and at least TRACE
    speed: Field  # by face
    flux: Field  # by face
    passed: Field  # by face: vehicles, since the start of the segment
    equilibrium: Field  # Vₑ by cell
    godunov: Field  # by face: the lesser of demand and supply
    scratch: Field
    changes: Changes
    coupling: Tridiagonal  # across the lanes
    mixing: Field  # by face: how much the reduced model's diffusion mixes two cells in a step
    stiff: NDArray[np.bool_]  # one value: whether that needs an implicit step
    exit_density: Field  # by lane: the road beyond the exit is never denser than this
    waiting: Exact  # vehicles at the entry, then at each on-ramp
    admitted: Exact  # likewise, since the start of the segment


def new_field(rows: int, width: int, dtype: type = np.float32) -> NDArray:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = rows * width * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(rows, width)


def new_state(lanes: int, width: int, queues: int) -> State:
    def fields(count: int) -> list[Field]:
        return list(new_field(count * lanes, width).reshape(count, lanes, width))

    density, speed, flux, passed, equilibrium, godunov, scratch, mixing, *rates = fields(11)
    return State(
        vehicles=new_field(lanes, width, np.float64),
        density=density,
        speed=speed,
        flux=flux,
        passed=passed,
        equilibrium=equilibrium,
        godunov=godunov,
        scratch=scratch,
        changes=Changes._make([new_field(1, width)[0], *rates, new_field(lanes + 1, width)]),
        coupling=Tridiagonal(*fields(3)),
        mixing=mixing,
        stiff=np.zeros(1, bool),
        exit_density=np.zeros(lanes, np.float32),
        waiting=np.zeros(queues),
        admitted=np.zeros(queues),
    )


@kernel
def extent(field: Field) -> tuple[int, int]:
    """The lanes and cells to loop over. The cells left out let a loop look ahead."""
    return field.shape[0], field.shape[1] - VECTOR


@kernel
def between(first: int, end: int) -> range:
    """An unsigned range. A signed index may count from the end, which hinders vectorising."""
    return range(np.uintp(first), np.uintp(end))
