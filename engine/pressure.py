"""The spread of speeds in a lane, and the traffic pressure that follows from it."""

import numpy as np

from engine.curve import Curve, Floats, capacity_point, equilibrium_speed_kmh
from engine.inputs import Dynamics

REACTION_H = 0.8 / 3600  # a vehicle claims its own length and the distance driven in this time


def speed_variance(
    density_veh_km: Floats, desired_kmh: float, spread_kmh: float, curve: Curve
) -> Floats:
    """θ from the paper's implicit equation: √θ = √(g² + θ₀) − g with g = (V₀ − Vₑ)/√π."""
    held_back = desired_kmh - equilibrium_speed_kmh(density_veh_km, desired_kmh, curve)
    return (np.sqrt(held_back**2 / np.pi + spread_kmh**2) - held_back / np.sqrt(np.pi)) ** 2


def pressure_slope(
    density_veh_km: Floats,
    desired_kmh: float,
    spread_kmh: float,
    curve: Curve,
    point_vehicles: bool = False,
) -> Floats:
    """dP/dρ in km²/h², for P = ρθ / (1 − ρ s), where s is the space that a vehicle claims."""

    def pressure(density: Floats) -> Floats:
        ideal = density * speed_variance(density, desired_kmh, spread_kmh, curve)
        if point_vehicles:
            return ideal
        speed = equilibrium_speed_kmh(density, desired_kmh, curve)
        # Short headways would claim more than the whole road well before the jam density.
        reaction_h = min(REACTION_H, 0.45 * curve.headway_s / 3600)
        return ideal / (1 - density * (1 / curve.jam_veh_km + reaction_h * speed))

    step = 1e-5 * curve.jam_veh_km
    middle = np.clip(density_veh_km, step, curve.jam_veh_km - 2 * step)
    return (pressure(middle + step) - pressure(middle - step)) / (2 * step)


def sound_speed_kmh(
    density_veh_km: Floats, desired_kmh: float, spread_kmh: float, curve: Curve, dynamics: Dynamics
) -> Floats:
    """c = √(dP/dρ) between a floor and a cap. Where dP/dρ < 0 the model would be ill-posed."""
    critical, _ = capacity_point(desired_kmh, curve)
    floor = np.interp(
        density_veh_km, [0, critical], [dynamics.sound_empty_kmh, dynamics.sound_floor_kmh]
    )
    slope = pressure_slope(density_veh_km, desired_kmh, spread_kmh, curve)
    return np.sqrt(np.clip(slope, floor**2, dynamics.sound_cap_kmh**2))
