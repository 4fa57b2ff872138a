"""What a policy, a speed limit and trucks make of each lane."""

from functools import lru_cache

import numpy as np

from engine.curve import Curve, Floats
from engine.inputs import Rules, Traffic, Trucks

SECOND_LANE_TRUCKS = 0.3  # the share of trucks in the second lane, where they may use it


def cars_per_vehicle(trucks: Trucks) -> float:
    return 1 + trucks.share * (trucks.car_equivalents - 1)


def mixed_curve(traffic: Traffic) -> Curve:
    """The curve of cars and trucks together, in vehicles: each takes more time and more room."""
    size, curve = cars_per_vehicle(traffic.trucks), traffic.curve
    return curve._replace(headway_s=curve.headway_s * size, jam_veh_km=curve.jam_veh_km / size)


def truck_shares(traffic: Traffic) -> Floats:
    """The share of each lane's vehicles that are trucks, were the lanes equally full."""
    lanes, trucks = traffic.lanes, traffic.trucks
    shares = np.zeros(lanes)
    to_place = trucks.share * lanes
    wanted = to_place * (1 if trucks.overtaking_ban or lanes == 1 else 1 - SECOND_LANE_TRUCKS)
    for lane in range(lanes):  # what does not fit into a lane spills into the next
        shares[lane] = min(wanted, 1)
        to_place -= shares[lane]
        wanted = to_place
    return shares


def free_to_overtake(traffic: Traffic) -> Floats:
    """For each lane, the share of vehicles that may move to the next faster one."""
    free = 1 - truck_shares(traffic)
    if not traffic.trucks.overtaking_ban:
        free[0] = 1
    return np.maximum(free, 0.1)  # cars still cross a lane that is full of trucks


@lru_cache(maxsize=1024)
def desired_speeds_kmh(
    traffic: Traffic, rules: Rules, zone_kmh: float = np.inf
) -> tuple[Floats, Floats]:
    """Each lane's mean desired speed V₀ and its spread √θ₀, under the road's and a zone's limit."""
    place = np.linspace(0, 1, traffic.lanes) if traffic.lanes > 1 else np.array([0.5])
    own = np.interp(place, [0, 1], [rules.slow_lane_kmh, rules.fast_lane_kmh])
    spread = np.interp(place, [0, 1], [rules.slow_lane_spread_kmh, rules.fast_lane_spread_kmh])
    limit = traffic.speed_limit_kmh or np.inf
    raised = limit / own.max() if traffic.policy.follows_limit and limit < np.inf else 1
    cars = np.minimum(own * max(raised, 1), min(limit, zone_kmh))
    # A limit also draws the drivers' speeds together.
    spread = spread * np.minimum(cars / own, 1) ** 2
    trucks = truck_shares(traffic)
    return (1 - trucks) * cars + trucks * np.minimum(cars, traffic.trucks.speed_kmh), spread
