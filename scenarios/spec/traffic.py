"""Hourly traffic, by the clock, as the demand of a scenario."""

import math
from collections.abc import Sequence

import numpy as np

from scenarios.spec.clock import MINUTES_PER_DAY
from scenarios.spec.schema import Scenario


def hourly_profile(
    hours_veh_h: Sequence[float], start_min: float, duration_min: float
) -> list[list[float]]:
    """The demand steps from `start_min` on, for hours that begin at minute 0 and repeat."""
    first_hour, last_hour = math.floor(start_min / 60), math.ceil((start_min + duration_min) / 60)
    return [
        [max(60 * hour - start_min, 0), hours_veh_h[hour % len(hours_veh_h)]]
        for hour in range(first_hour, last_hour)
    ]


def hours_of_day(profile: Sequence[Sequence[float]], start_min: int) -> list[float]:
    """The mean flow in each clock hour, from the first 24 hours of a profile."""
    starts, flows = np.array(profile, float).T
    steps = np.searchsorted(starts, np.arange(MINUTES_PER_DAY) + 0.5)
    by_minute = np.roll(np.r_[0, flows][steps], start_min)
    return by_minute.reshape(24, 60).mean(axis=1).round(1).tolist()


def covers_a_day(scenario: Scenario) -> bool:
    profile = scenario.demand.profile
    return profile is not None and max(profile[-1][0], scenario.duration_min) >= 20 * 60
