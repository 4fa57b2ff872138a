"""What the kernels know of the traffic, and what they work with. See `engine/arrays.py`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Field, Floats, new_field
from engine.inputs import Traffic
from engine.jit import single
from engine.model.curve import Shape
from engine.model.lane_changes import RELIEF_PER_H, Urge
from engine.model.lanes import shape_for


class Habits(NamedTuple):
    """How people drive anywhere on the road, as kernels take it."""

    shape: Shape
    light_to_fast: Urge
    light_to_slow: Urge
    dense_to_fast: Urge
    dense_to_slow: Urge
    rules_switch: bool  # the rules for dense traffic are others
    light_undertaking: float  # 1 where passing on the slow side is allowed, else 0
    dense_undertaking: float
    switch_density: float
    relief_per_h: float
    lane_change_h: float
    memory_drop: float
    inertia_drop: float
    relaxation_h: float


class Changes(NamedTuple):
    """Lane changes by choice. Rates are per vehicle and hour, by line."""

    denseness: Field  # by cell: 0 under the rules for light traffic, 1 under those for dense
    encounters: Field  # by lane
    to_fast: Field
    to_slow: Field
    crossing: Field  # veh/km that cross towards the fast side in this round


class Conditions(NamedTuple):
    """What changes slowly, and so holds for a round of steps."""

    size: Field  # of a vehicle, in cars
    crowding: Field  # the density in cars
    lone_speed: Field  # Vₑ
    coupled_speed: Field  # with the speed that lane changers bring along
    yield_share: Field  # the lane's flow over its curve's, by size and coupling
    elimination: Field  # the factors of the tridiagonal system across the lanes


class Flows(NamedTuple):
    """By face. A lane's flow is the lesser of what it sends and what is received."""

    sending: Field
    receiving: Field
    sideways: Field  # at a junction: what enters the lane ahead, less what leaves it behind
    joined: Field  # veh/km that an on-ramp adds to the cell ahead in this step
    reserved: Field  # for all lanes: what on-ramps take of the capacity ahead
    moved: Field  # veh/km since the round began, of the flow
    shifted: Field  # and of `sideways`


class Means(NamedTuple):
    """Over the last segment that was simulated at each place."""

    flow: Field  # by face
    chosen: Field  # by cell: lane changes per km and hour
    forced: Field


class Queues(NamedTuple):
    """Traffic that is off the road's cells."""

    waiting: Floats  # vehicles at the entry, then at each on-ramp
    admitted: Floats  # likewise, since the segment began
    entering: Field  # by lane: the entry's demand in this round
    held: Floats  # by off-ramp: vehicles that would have left, but for its capacity
    leaving: Field  # [off-ramp, lane]: the flow in this step
    taken: Field  # and the veh/km since the round began
    beyond_exit: Field  # by lane: the least that the road beyond the end takes


class State(NamedTuple):
    vehicles: Floats  # the density, exactly, as it was when the round began
    density: Field
    speed: Field  # by face
    flow: Field  # by face, in the step before; the full model carries speed along with it
    memory: Field  # by cell: of having queued
    conditions: Conditions
    changes: Changes
    flows: Flows
    means: Means
    queues: Queues
    scratch: Field  # [row, cell]; it holds nothing from one kernel to the next
    mixing: Field  # by face: how much the reduced model's diffusion mixes two cells in a round


@lru_cache(maxsize=256)
def habits_of(traffic: Traffic) -> Habits:
    policy, shape = traffic.policy, shape_for(traffic)
    light, dense = policy.light, policy.dense
    return Habits(
        shape=Shape(shape.measured, *map(single, shape[1:])),
        light_to_fast=_in_single(light.to_fast),
        light_to_slow=_in_single(light.to_slow),
        dense_to_fast=_in_single(dense.to_fast),
        dense_to_slow=_in_single(dense.to_slow),
        rules_switch=light != dense,
        light_undertaking=single(light.pass_on_slow_side),
        dense_undertaking=single(dense.pass_on_slow_side),
        switch_density=single(policy.switch_veh_km),
        relief_per_h=single(RELIEF_PER_H * policy.measured),
        lane_change_h=single(policy.lane_change_s / 3600),
        memory_drop=single(traffic.memory_drop),
        inertia_drop=single(traffic.dynamics.inertia_drop),
        relaxation_h=single(traffic.dynamics.relaxation_s / 3600),
    )


def _in_single(urge: Urge) -> Urge:
    return Urge(single(urge[0]), single(urge[1]), single(urge[2]), int(urge.gap_exponent))


def new_state(lanes: int, width: int, on_ramps: int = 0, off_ramps: int = 0) -> State:
    rows, taken = new_field(21 * lanes + 11, width), 0

    def field(count: int = lanes) -> Field:
        nonlocal taken
        taken += count
        return rows[taken - count : taken]

    def row() -> Field:
        return field(1)[0]

    return State(
        vehicles=new_field(lanes, width, np.float64),
        density=field(),
        speed=field(),
        flow=field(),
        memory=row(),
        conditions=Conditions._make(field() for _ in Conditions._fields),
        changes=Changes(row(), field(), field(lanes + 1), field(lanes + 1), field(lanes + 1)),
        flows=Flows(field(), field(), field(), field(), row(), field(), field()),
        means=Means(field(), row(), row()),
        queues=Queues(
            waiting=np.zeros(1 + on_ramps),
            admitted=np.zeros(1 + on_ramps),
            entering=np.zeros(lanes, np.float32),
            held=np.zeros(off_ramps),
            leaving=np.zeros((off_ramps, lanes), np.float32),
            taken=np.zeros((off_ramps, lanes), np.float32),
            beyond_exit=np.zeros(lanes, np.float32),
        ),
        scratch=field(3),
        mixing=field(),
    )
