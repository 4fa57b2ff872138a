"""The macroscopic relations of the paper's section III, for uniform traffic.

Arrays are [..., lane].
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.curve import Floats, equilibrium_speed_kmh
from engine.equilibrium import lane_equilibrium
from engine.inputs import SWITCH_WIDTH, Rules, Traffic, Urge
from engine.lanes import cars_per_vehicle, desired_speeds_kmh, free_to_overtake, mixed_curve
from engine.pressure import speed_variance

TINY = 1e-100
_EMPTY = 1e-14  # of the jam density: a lane with less traffic is empty, one with less room is full


class NoSteadyStateError(ValueError):
    """The rules allow no uniform traffic that moves in every lane. The message is for the user."""


class Coefficients(NamedTuple):
    """What the policy makes of given lane densities. A leading axis of two is (+, −)."""

    desired_kmh: Floats  # V₀
    desired_spread_kmh: Floats  # √θ₀
    equilibrium_kmh: Floats  # Vₑ
    spread_kmh: Floats  # √θ, from the paper's implicit equation
    encounters_per_h: Floats  # 1/T⁰ ≈ ρ √(θ/π)
    passing: Floats  # p±
    spontaneous_per_h: Floats  # 1/T±

    @property
    def changes_per_h(self) -> Floats:
        """1/τ± = p±/T⁰ + 1/T±."""
        return self.passing * self.encounters_per_h + self.spontaneous_per_h


def coefficients(traffic: Traffic, density_veh_km: Floats) -> Coefficients:
    """The kernels' relations, in double precision so that they can be differentiated."""
    policy, curve = traffic.policy, mixed_curve(traffic)
    switch_veh_km = policy.switch_veh_km / cars_per_vehicle(traffic.trucks)
    beyond = density_veh_km.max(axis=-1, keepdims=True) / switch_veh_km - 1
    denseness = np.clip(0.5 + beyond / SWITCH_WIDTH, 0, 1)

    def blend(under: Callable[[Rules], Floats]) -> Any:
        return (1 - denseness) * under(policy.light) + denseness * under(policy.dense)

    desired = blend(lambda rules: desired_speeds_kmh(traffic, rules)[0])
    desired_spread = np.sqrt(blend(lambda rules: desired_speeds_kmh(traffic, rules)[1] ** 2))
    spread = np.sqrt(speed_variance(density_veh_km, desired, desired_spread, curve))
    passing, spontaneous = blend(lambda rules: _chances(traffic, rules, density_veh_km))
    equilibrium = equilibrium_speed_kmh(density_veh_km, desired, curve)
    encounters = density_veh_km * spread / np.sqrt(np.pi)
    return Coefficients(
        desired, desired_spread, equilibrium, spread, encounters, passing, spontaneous
    )


def _chances(traffic: Traffic, rules: Rules, density_veh_km: Floats) -> Floats:
    """p± and 1/T± under one set of rules. Both fall as the lane beside fills up."""
    room = np.maximum(1 - density_veh_km / mixed_curve(traffic).jam_veh_km, 0)
    chances = np.zeros((2, 2, *density_veh_km.shape))

    def towards(urge: Urge, source: slice, target: slice) -> Floats:
        gap = room[..., target] ** urge.gap_exponent
        wish_per_h = urge.spontaneous_per_h + urge.crowding_km_h * density_veh_km[..., source]
        return np.array([urge.passing_probability * gap, wish_per_h * gap])

    slower, faster = slice(None, -1), slice(1, None)
    allowed = free_to_overtake(traffic)[slower]
    chances[:, 0, ..., slower] = allowed * towards(rules.to_fast, slower, faster)
    chances[:, 1, ..., faster] = towards(rules.to_slow, faster, slower)
    return chances


def jacobian(function: Callable[[Floats], Floats], at: Floats) -> Floats:
    """[..., output, input], by central differences, of a function along the last axis."""
    steps = 1e-6 * np.abs(at)[..., None, :] * np.eye(at.shape[-1])
    rise = function(at[..., None, :] + steps) - function(at[..., None, :] - steps)
    return rise.swapaxes(-1, -2) / (2e-6 * np.abs(at)[..., None, :])


def lane_imbalance(density_veh_km: Floats, changes_per_h: Floats) -> Floats:
    """Eq. (Dens) at rest: for each line, the log of its crossings one way over the other way."""
    to_fast, to_slow = np.log(density_veh_km * (changes_per_h + TINY))
    return to_fast[..., :-1] - to_slow[..., 1:]


def rebalancing_matrix(traffic: Traffic, density_veh_km: Floats) -> Floats:
    """[..., lane, line]: Newton's step in the densities per unit of imbalance, at a fixed total."""
    slopes = jacobian(
        lambda at: lane_imbalance(at, coefficients(traffic, at).changes_per_h), density_veh_km
    )
    total = np.ones_like(density_veh_km)[..., None, :]
    return -np.linalg.inv(np.concatenate([slopes, total], axis=-2))[..., :-1]


def rebalanced(traffic: Traffic, density_veh_km: Floats, step_veh_km: Floats) -> Floats:
    """Take the step, or as much of it as leaves every lane well short of empty and of full."""
    room = mixed_curve(traffic).jam_veh_km - density_veh_km
    boldness = np.abs(step_veh_km) / np.minimum(density_veh_km, room)
    return density_veh_km + step_veh_km / np.maximum(3 * boldness.max(axis=-1, keepdims=True), 1)


def balanced_densities_veh_km(traffic: Traffic, mean_density_veh_km: ArrayLike) -> Floats:
    """The simulation's lane equilibrium, which is a table, refined to these very densities."""
    mean, jam_veh_km = np.asarray(mean_density_veh_km, float), mixed_curve(traffic).jam_veh_km
    if not ((mean > 0) & (mean < jam_veh_km)).all():
        raise ValueError(f"The density must lie between 0 and {jam_veh_km:.0f} vehicles per km.")
    density = np.moveaxis(lane_equilibrium(traffic).lanes_at(mean)[0], 0, -1)
    overfull = density.max(axis=-1, keepdims=True) >= jam_veh_km
    density = np.where(overfull, mean[..., None], density)
    # Where the rules switch, Newton's method can circle a balance that has just ceased to exist.
    # Short steps that ignore the switch then lead on to the other one.
    unswitched = traffic._replace(policy=traffic.policy._replace(light=traffic.policy.dense))
    for guide, stride in [(traffic, 1.0)] * 20 + [(unswitched, 0.3)] * 1000:
        imbalance = lane_imbalance(density, coefficients(traffic, density).changes_per_h)
        if (np.abs(imbalance) < 1e-9).all():
            return density
        step = stride * (rebalancing_matrix(guide, density) @ imbalance[..., None])[..., 0]
        density = rebalanced(traffic, density, step)
        if (np.minimum(density, jam_veh_km - density) < _EMPTY * jam_veh_km).any():
            break
    raise NoSteadyStateError("Under these rules a lane empties or fills up completely.")


def from_neighbours(leaving: Floats) -> Floats:
    """[..., lane i, lane j]: what lane i gets from lane j, given what leaves each way."""
    lanes = leaving.shape[-1]
    to_fast, to_slow = leaving[..., None, :]
    return to_fast * np.eye(lanes, k=-1) + to_slow * np.eye(lanes, k=1)


def coupled_speeds_kmh(traffic: Traffic, density_veh_km: Floats) -> Floats:
    """Eq. (solving) without gradients: those who change lane bring their lane's speed along."""
    lanes = coefficients(traffic, density_veh_km)
    joining = from_neighbours(density_veh_km * lanes.changes_per_h) / density_veh_km[..., None]
    joining *= traffic.dynamics.relaxation_s / 3600
    system = np.eye(traffic.lanes) * (1 + joining.sum(axis=-1, keepdims=True)) - joining
    return np.linalg.solve(system, lanes.equilibrium_kmh[..., None])[..., 0]
