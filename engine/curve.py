"""The equilibrium relations of one lane: speed, spread of speeds and pressure by density."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

SPREAD_FREE = 0.008  # A₀: speed variance over speed², in free traffic
SPREAD_RISE = 0.02  # ΔA: half of its rise towards a jam
TRANSITION_WIDTH = 0.05  # of the jam density
SHORTEST_HEADWAY_S = 0.5


class Curve(NamedTuple):
    """Shape of the speed-density curve of the gas-kinetic traffic model (Treiber et al. 1999)."""

    headway_s: float = 1.8
    jam_veh_km: float = 160.0
    transition: float = 0.27  # share of the jam density at which free traffic turns dense


def equilibrium_speed_kmh(density_veh_km: ArrayLike, desired_kmh: float, curve: Curve) -> Floats:
    """Vₑ = 2V₀ / (1 + √(1 + 4V₀²/W²)), where W is the speed that keeps a safe headway."""
    filled = np.clip(np.asarray(density_veh_km, dtype=float) / curve.jam_veh_km, 0, 1)
    room = 1 - filled
    caution = _spread_factor(filled, curve) / _spread_factor(1.0, curve)
    reach = 2 * desired_kmh * curve.headway_s / 3600 * curve.jam_veh_km * filled
    return 2 * desired_kmh * room / (room + np.sqrt(room**2 + reach**2 * caution))


@lru_cache(maxsize=4096)
def capacity_point(desired_kmh: float, curve: Curve) -> tuple[float, float]:
    """The critical density (veh/km) and the capacity (veh/h): the top of the flow curve."""
    density = np.linspace(0, curve.jam_veh_km, 2001)
    flow = density * equilibrium_speed_kmh(density, desired_kmh, curve)
    top = int(flow.argmax())
    return float(density[top]), float(flow[top])


@lru_cache(maxsize=1024)
def headway_for_capacity_s(capacity_veh_h: float, desired_kmh: float, curve: Curve) -> float:
    """The curve's own headway, shortened if need be until a lane carries this flow."""
    if capacity_point(desired_kmh, curve)[1] >= capacity_veh_h:
        return curve.headway_s
    short, long = SHORTEST_HEADWAY_S, curve.headway_s
    for _ in range(14):
        middle = (short + long) / 2
        enough = capacity_point(desired_kmh, curve._replace(headway_s=middle))[1] >= capacity_veh_h
        short, long = (middle, long) if enough else (short, middle)
    return short


@lru_cache(maxsize=1024)
def fastest_wave_kmh(desired_kmh: float, curve: Curve) -> float:
    """The steepest slope of the flow curve, either way. It bounds the time step."""
    density = np.linspace(0, curve.jam_veh_km, 401)
    flow = density * equilibrium_speed_kmh(density, desired_kmh, curve)
    return max(desired_kmh, float(np.abs(np.gradient(flow, density)).max()))


def _spread_factor(filled: ArrayLike, curve: Curve) -> Floats:
    """A(ρ) = A₀ + ΔA [tanh((ρ/ρmax − transition) / width) + 1]."""
    step = np.tanh((np.asarray(filled) - curve.transition) / TRANSITION_WIDTH)
    return SPREAD_FREE + SPREAD_RISE * (step + 1)
