"""A road's week as bottlenecks in a row, for the point queue."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenarios.planning.point_queue import STEP_MIN, Bottlenecks, Tallies, Works, queue_up
from scenarios.results.result import Floats
from scenarios.schema.capacity import capacity_veh_h
from scenarios.schema.clock import WEEK_MIN
from scenarios.schema.road import Closure
from scenarios.schema.scenario import Scenario
from scenarios.schema.table import Steps
from scenarios.timeline.detours import diversion_of
from scenarios.timeline.problem import road_capacity_veh_h
from scenarios.timeline.profiles import values_at
from scenarios.timeline.traffic import travel_min

STEPS_PER_HOUR = 60 // STEP_MIN
WEEK_STEPS = WEEK_MIN // STEP_MIN
UNLIMITED_VEH_H = 1e9
_MIDDLES_MIN = np.arange(WEEK_MIN) + 0.5


class Queues(NamedTuple):
    """Beyond those of the road without closures. Arrays are [day, draw, step]."""

    wait_min: Floats
    held_veh: Floats


class _Place(NamedTuple):
    """Flows are by the step, or the same all week."""

    km: float
    open_veh_h: Floats | float
    joining_veh_h: Floats | float = 0.0
    closed_veh_h: Floats | float = UNLIMITED_VEH_H
    staying_share: Floats | float = 1.0


def capacity_by_minute(periods: Sequence[Closure], scenario: Scenario) -> Floats:
    capacity = np.full(WEEK_MIN, UNLIMITED_VEH_H)
    detour_veh_h = scenario.detour.capacity_veh_h if scenario.detour else 0
    for period in periods:
        passes_veh_h = capacity_veh_h(period, scenario) or detour_veh_h
        during = capacity[round(period.from_min) : round(period.to_min)]
        np.minimum(during, passes_veh_h, out=during)
    return capacity


@dataclass(frozen=True, eq=False)
class RoadBottlenecks:
    """All that may hold traffic up around a job, whose own capacity is given with each question."""

    week: Scenario  # plain, from Monday 00:00, and without the job's closures
    job_km: float

    @cached_property
    def entering_veh_h(self) -> Floats:
        return self._by_step(self.week.demand.profile or (), 0)

    @cached_property
    def reaching_veh_h(self) -> Floats:
        """By the step: the traffic that wants to pass the job."""
        flow = self.entering_veh_h
        for place in self._places[: self._job]:
            flow = (flow + place.joining_veh_h) * place.staying_share
        return flow

    @cached_property
    def ramps_before(self) -> list[tuple[float, Floats]]:
        """On-ramps before the job, nearest first: how far before, and their flow by the step."""
        ramps = sorted(self.week.on_ramp, key=lambda ramp: -ramp.at_km)
        return [
            (max(self.job_km - ramp.end_km, 0), self._by_step(ramp.profile, ramp.at_km))
            for ramp in ramps
            if ramp.at_km < self.job_km
        ]

    def open_veh_h(self, km: float) -> float:
        return self._open_veh_h[self.week.lanes_at(km)]

    def by_step(self, works_veh_h: Floats) -> Floats:
        """A capacity by the minute, which the open road bounds, as the mean of each step."""
        minutes = works_veh_h.reshape(-1, STEP_MIN).T.copy()  # numpy is slow along short rows
        means = np.minimum(minutes, self._open_at_job_veh_h).sum(axis=0) / STEP_MIN
        return np.where(minutes.min(axis=0) < UNLIMITED_VEH_H, means, UNLIMITED_VEH_H)

    def queues(
        self,
        first_step: int,
        works_veh_h: Floats,
        discharge_share: float,
        traffic_factors: Floats | None = None,
        capacity_factors: Floats | None = None,
    ) -> Queues:
        """From an empty road at this step of the week, for as many steps as `works_veh_h` has.

        The factors are [day, step] and [day, draw]; without them there is one typical day.
        """
        steps = np.arange(first_step, first_step + len(works_veh_h)) % WEEK_STEPS
        factors = np.ones((1, 1)) if traffic_factors is None else traffic_factors
        entering = np.ascontiguousarray(factors * self.entering_veh_h[steps] / STEPS_PER_HOUR)
        open_veh, joining_veh, closed_veh = self._flows_veh.take(steps, axis=2)
        discharge_veh = open_veh * discharge_share
        discharge_veh[0] = open_veh[0]  # those who wait to enter are not in a jam
        staying = self._staying_shares.take(steps, axis=1)
        road = Bottlenecks(joining_veh, open_veh, discharge_veh, closed_veh, staying)
        share, after_min, detour_veh_h = map(float, diversion_of(self.week))
        detour_veh = min(detour_veh_h, UNLIMITED_VEH_H) / STEPS_PER_HOUR
        works = Works(
            self._job, works_veh_h / STEPS_PER_HOUR, share, after_min / STEP_MIN, detour_veh
        )

        once = np.ones((len(entering), 1))
        both = _queue(entering, once if capacity_factors is None else capacity_factors, road, works)
        never = np.full_like(closed_veh, UNLIMITED_VEH_H)
        no_works = Works(self._job, never[0], 0.0, 0.0, 0.0)
        usual = _queue(entering, once, road._replace(closed_capacity=never), no_works)
        if usual.any():
            both -= usual
            np.maximum(both, 0, out=both)
        return Queues(*both)

    @cached_property
    def _open_veh_h(self) -> dict[int, float]:
        widths = {part.lanes for part in self.week.cross_sections}
        return {lanes: road_capacity_veh_h(self.week, lanes) for lanes in widths}

    @cached_property
    def _open_at_job_veh_h(self) -> float:
        return self.open_veh_h(self.job_km)

    @cached_property
    def _places(self) -> list[_Place]:
        week, places = self.week, []
        for section in week.section:
            places.append(_Place(section.from_km, self.open_veh_h(section.from_km)))
        for ramp in week.on_ramp:
            joining_veh_h = self._by_step(ramp.profile, ramp.at_km)
            places.append(_Place(ramp.at_km, self.open_veh_h(ramp.end_km), joining_veh_h))
        for exit_ in week.off_ramp:
            leaving = self._by_step(exit_.shares, exit_.at_km)
            fits_veh_h = (exit_.capacity_veh_h or UNLIMITED_VEH_H) / np.maximum(leaving, 1e-6)
            open_veh_h = np.minimum(self.open_veh_h(exit_.at_km), fits_veh_h)
            places.append(_Place(exit_.at_km, open_veh_h, staying_share=1 - leaving))
        own = [closure for closure in week.closure if closure.part_of_road]
        for km in {closure.from_km for closure in own}:
            by_minute = capacity_by_minute([c for c in own if c.from_km == km], week)
            by_step = np.roll(by_minute, self._lag_min(km)).reshape(-1, STEP_MIN).min(axis=1)
            places.append(_Place(km, np.minimum(self.open_veh_h(km), by_step)))
        works = [closure for closure in week.closure if not closure.part_of_road]
        for km in sorted({closure.from_km for closure in works}):
            by_minute = capacity_by_minute([c for c in works if c.from_km == km], week)
            closed_veh_h = np.roll(by_minute, self._lag_min(km)).reshape(-1, STEP_MIN).min(axis=1)
            places.append(_Place(km, self.open_veh_h(km), closed_veh_h=closed_veh_h))
        places = sorted([*places, _Place(self.job_km, self._open_at_job_veh_h)], key=lambda p: p.km)
        return [_Place(0.0, self.open_veh_h(0)), *places]

    @cached_property
    def _job(self) -> int:
        return sum(place.km <= self.job_km for place in self._places) - 1

    @cached_property
    def _flows_veh(self) -> Floats:
        names = ("open_veh_h", "joining_veh_h", "closed_veh_h")
        return np.array([self._all_week(name) for name in names]) / STEPS_PER_HOUR

    @cached_property
    def _staying_shares(self) -> Floats:
        return self._all_week("staying_share")

    def _all_week(self, name: str) -> Floats:
        return np.array([np.zeros(WEEK_STEPS) + getattr(place, name) for place in self._places])

    def _lag_min(self, km: float) -> int:
        return round(travel_min(self.week, self.job_km - km))

    def _by_step(self, profile: Steps, km: float) -> Floats:
        by_minute = np.roll(values_at(profile, _MIDDLES_MIN), self._lag_min(km))
        return by_minute.reshape(-1, STEP_MIN).mean(axis=1)


def _queue(entering: Floats, factors: Floats, road: Bottlenecks, works: Works) -> Floats:
    steps = entering.shape[1]
    found = np.empty((2, *factors.shape, steps))
    queue_up(entering, factors, road, works, Tallies(*np.zeros((5, steps + 1))), found[0], found[1])
    return found
