"""Uniform traffic on the open road: its spread over the lanes, and the road's capacity."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from engine.curve import Floats
from engine.inputs import Model, Problem, SpeedZone, Traffic
from engine.kernels.arrays import TRACE, new_state
from engine.kernels.settle import settle
from engine.lanes import mixed_curve
from engine.layout import make_grid, make_habits, make_layout, make_physics, pad

_SAMPLES = 252


@dataclass(frozen=True)
class Equilibrium:
    """Lane equilibrium from an empty to a full road. Arrays are [lane, sample]."""

    density_veh_km: Floats
    speed_kmh: Floats
    changes_per_veh_h: Floats  # [sample]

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
        flows = self.total_flow_veh_h
        rising = np.maximum.accumulate(flows[: flows.argmax() + 1])
        densities = self.mean_density_veh_km[: len(rising)]
        return np.interp(np.asarray(flow_veh_h), np.r_[0, rising], np.r_[0, densities])

    def lanes_at(self, mean_density_veh_km: ArrayLike) -> tuple[Floats, Floats]:
        """Each lane's density and speed, [lane, ...], at these mean densities."""
        at, means = np.asarray(mean_density_veh_km), self.mean_density_veh_km
        fullness = np.array([np.interp(at, means, lane / means) for lane in self.density_veh_km])
        density = np.minimum(fullness * at, self.density_veh_km.max())
        return density, np.array([np.interp(at, means, lane) for lane in self.speed_kmh])

    def shares_at(self, mean_density_veh_km: ArrayLike) -> Floats:
        """Each lane's share of the flow, [lane, ...]."""
        flows = self.flow_veh_h + 1e-12
        at, means = np.asarray(mean_density_veh_km), self.mean_density_veh_km
        return np.array([np.interp(at, means, lane) for lane in flows / flows.sum(axis=0)])


def lane_equilibrium(traffic: Traffic, zone_kmh: float = np.inf) -> Equilibrium:
    """Found with the simulation's own kernels, so that a run which starts in it stays in it."""
    return _settle_samples(traffic, zone_kmh)


@lru_cache(maxsize=256)
def _settle_samples(traffic: Traffic, zone_kmh: float) -> Equilibrium:
    zones = (SpeedZone(0, 1, zone_kmh),)
    samples = Problem(traffic, Model.REDUCED, 1, _SAMPLES, 1, 1, speed_zones=zones)
    grid, (layout, _) = make_grid(samples), make_layout(samples)
    mean_density = mixed_curve(traffic).jam_veh_km * np.linspace(0.01, 1, _SAMPLES) ** 2
    state = new_state(traffic.lanes, len(layout.inertia), 1)
    state.vehicles[:] = state.density[:] = pad(mean_density, grid)
    settle(state, layout, grid, make_physics(traffic), make_habits(traffic))

    road = np.s_[:, grid.first : grid.end]
    density = np.maximum(state.vehicles[road], TRACE)
    to_fast, to_slow = state.changes.to_fast[road][:-1], state.changes.to_slow[road][:-1]
    changes = (density[:-1] * to_fast + density[1:] * to_slow).sum(axis=0)
    return Equilibrium(density, state.speed[road].astype(float), changes / density.sum(axis=0))
