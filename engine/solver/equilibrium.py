"""Uniform traffic on the open road: its spread over the lanes, and the road's capacity."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import TRACE, Floats, pad
from engine.inputs import Model, Problem, SpeedZone, Traffic
from engine.jit import entry_kernel, single
from engine.model.memory import DEEPEST, lasting_memory
from engine.road.lane_map import LaneMap, lane_map
from engine.solver import exchange
from engine.solver.review import review
from engine.solver.state import Habits, State, habits_of, new_state

_SAMPLES = 252
_SETTLED = single(2e-6)
_AT_ONCE_H = single(1e4)


@dataclass(frozen=True)
class Equilibrium:
    """Lane equilibrium from an empty to a full road. Arrays are [lane, sample]."""

    density_veh_km: Floats
    speed_kmh: Floats
    memory: Floats  # [sample]

    @cached_property
    def mean_density_veh_km(self) -> Floats:
        return self.density_veh_km.mean(axis=0)

    @cached_property
    def flow_veh_h(self) -> Floats:
        return self.density_veh_km * self.speed_kmh

    @cached_property
    def total_flow_veh_h(self) -> Floats:
        return self.flow_veh_h.sum(axis=0)

    @cached_property
    def capacity_veh_h(self) -> float:
        return float(self.total_flow_veh_h.max())

    def density_carrying(self, flow_veh_h: ArrayLike) -> Floats:
        """The lowest mean density at which the road carries this flow, or else its capacity."""
        return np.interp(np.asarray(flow_veh_h), *self._free_branch)

    @cached_property
    def _free_branch(self) -> tuple[Floats, Floats]:
        flows = self.total_flow_veh_h
        rising = np.maximum.accumulate(flows[: flows.argmax() + 1])
        return np.r_[0, rising], np.r_[0, self.mean_density_veh_km[: len(rising)]]

    def lanes_at(self, mean_density_veh_km: ArrayLike) -> tuple[Floats, Floats]:
        """Each lane's density and speed, [lane, ...], at these mean densities."""
        at, means = np.asarray(mean_density_veh_km), self.mean_density_veh_km
        fullness = np.array([np.interp(at, means, lane / means) for lane in self.density_veh_km])
        density = np.minimum(fullness * at, self.density_veh_km.max())
        return density, np.array([np.interp(at, means, lane) for lane in self.speed_kmh])

    def shares_at(self, mean_density_veh_km: ArrayLike) -> Floats:
        """Each lane's share of the flow, [lane, ...]."""
        at, means = np.asarray(mean_density_veh_km), self.mean_density_veh_km
        return np.array([np.interp(at, means, lane) for lane in self._shares])

    @cached_property
    def _shares(self) -> Floats:
        flows = self.flow_veh_h + 1e-12
        return flows / flows.sum(axis=0)


def lane_equilibrium(traffic: Traffic, zone_kmh: float = math.inf) -> Equilibrium:
    """Found with the simulation's own kernels, so that a run which starts in it stays in it."""
    return _settle_samples(traffic, float(zone_kmh))


@lru_cache(maxsize=256)
def _settle_samples(traffic: Traffic, zone_kmh: float) -> Equilibrium:
    zones = (SpeedZone(0, 1, zone_kmh),)
    road = lane_map(Problem(traffic, Model.REDUCED, 1, _SAMPLES, 0, 0, speed_zones=zones))
    grid, critical = road.grid, road.lanes.curves.critical[:, 0].mean()
    # Most samples lie close below and above capacity, where the curve has its corner.
    jam_load = traffic.curve.jam_veh_km / critical
    knots = np.minimum([0.002, 0.1, 0.88, 1.06, 1.2], np.linspace(0.5, 0.98, 5) * jam_load)
    load = np.interp(np.linspace(0, 1, _SAMPLES), [0, 0.06, 0.3, 0.6, 0.66, 1], [*knots, jam_load])
    state = new_state(traffic.lanes, grid.width)
    state.density[:] = pad(load * critical, grid) / road.lanes.cars
    state.memory[:] = pad(DEEPEST * lasting_memory(load) * traffic.policy.measured, grid)
    _settle(state, road, habits_of(traffic))

    cells = np.s_[..., grid.first : grid.end]
    density = np.maximum(state.density[cells].astype(float), TRACE)
    speed = state.conditions.coupled_speed[cells].astype(float)
    return Equilibrium(density, speed, state.memory[cells].astype(float))


@entry_kernel
def _settle(state: State, road: LaneMap, habits: Habits) -> None:
    """Take each cell as a uniform road, and let drivers change lane until as many come as go."""
    density, changes, lanes = state.density, state.changes, state.density.shape[0]
    for turn in range(300 * lanes):
        review(state, road, habits, road.grid)
        critical = road.lanes.curves.critical
        exchange.find_crossings(
            changes,
            state.conditions,
            density,
            critical,
            road.eagerness,
            habits,
            _AT_ONCE_H,
            road.grid,
        )
        unsettled = 0
        for line in range(1, lanes):
            for j in range(road.grid.first, road.grid.end):
                unsettled += abs(changes.crossing[line, j]) > _SETTLED * density[line, j]
        if unsettled == 0 and turn > 1:
            break
        exchange.cross(density, changes.crossing, road.grid)
