"""What a scenario costs, against the same road without closures, zones and meters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.solver.bottleneck import bottleneck_of
from scenarios.results.diverted import Diverted, Rest, find_diverted
from scenarios.results.queues import Queue, find_queue
from scenarios.results.result import JobImpacts, Series
from scenarios.results.runs import Run, extra_co2_kg, extra_waiting_veh
from scenarios.results.trips import Trips, find_trips
from scenarios.schema.scenario import Scenario
from scenarios.timeline import detours
from scenarios.timeline.expand import Expansion

Progress = Callable[[float], None]

_LEAST_DELAY_VEH_H = 1.0  # any less says nothing about who bears it


@dataclass(frozen=True, eq=False)
class Impacts:
    """The figures that windows are judged by. A result adds its warnings and the lesser ones."""

    expansion: Expansion
    actual: Run
    usual: Run  # on the open road; the same run, if there is nothing to take away
    excused: Run  # whose queue is not charged
    queue: Queue
    trips: Trips
    diverted: Diverted
    diverted_anyway: Diverted

    @classmethod
    def of(cls, expansion: Expansion, progress: Progress | None = None) -> "Impacts":
        report, plain = progress or (lambda share: None), expansion.plain
        problem, clear = expansion.problem, expansion.open_road
        done = 0.4 * (clear != problem)
        # The open road goes first, so that its fields are gone before the others take up memory.
        alone = Run.of(clear, lambda share: report(done * share)).without_lanes() if done else None
        actual = Run.of(problem, lambda share: report(done + (1 - done) * share), expansion.bypass)
        usual, route = alone or actual, detours.route_of(plain)
        # Only closures and zones are excused the road's own queue: a meter is there to prevent it.
        excused = usual if plain.is_obstructed else actual
        queue, trips = find_queue(actual, excused), find_trips(actual, usual)
        diverted, anyway = find_diverted(actual, usual, route), find_diverted(usual, usual, route)
        return cls(expansion, actual, usual, excused, queue, trips, diverted, anyway)

    def added_by(self, job_name: str, progress: Progress) -> JobImpacts:
        """Against the same road with all other jobs in place, which takes one more run."""
        problem, bypass = self.expansion.without(job_name)
        if problem == self.usual.problem:
            figures = self.delay_veh_h, self.worst_delay_min, self.max_queue_km
        else:
            others = Run.of(problem, progress, bypass).without_lanes()
            diverted = find_diverted(others, self.usual, detours.route_of(self.plain))
            figures = (
                max(self.total_time_veh_h - _total_time_veh_h(others, diverted), 0.0),
                find_trips(self.actual, others).worst_delay_min,
                float(find_queue(self.actual, others).length_km.max()),
            )
        delay_veh_h, worst_min, queue_km = figures
        return JobImpacts(
            name=job_name, delay_veh_h=delay_veh_h, worst_delay_min=worst_min, max_queue_km=queue_km
        )

    @property
    def plain(self) -> Scenario:
        return self.expansion.plain

    @cached_property
    def series(self) -> Series:
        waiting_veh = extra_waiting_veh(self.actual, self.excused).sum(axis=1)
        trips_min = self.trips.trip_min, self.trips.usual_trip_min
        return Series(self.actual.solution.time_min, self.queue.length_km, waiting_veh, *trips_min)

    @property
    def total_time_veh_h(self) -> float:
        return _total_time_veh_h(self.actual, self.diverted)

    @property
    def lost_veh_h(self) -> float:
        return self.total_time_veh_h - _total_time_veh_h(self.usual, self.diverted_anyway)

    @property
    def delay_veh_h(self) -> float:
        """A desired speed belongs to a lane, so a forced move to a faster one can seem a gain."""
        return max(self.lost_veh_h, 0.0)

    @property
    def truck_delay_veh_h(self) -> float:
        """The time that trucks lose, which is a part of the delay."""
        spent_veh_h, usual_veh_h = (
            run.solution.trucks.hours.sum() + diverted.truck_veh_h
            for run, diverted in ((self.actual, self.diverted), (self.usual, self.diverted_anyway))
        )
        return float(np.clip(spent_veh_h - usual_veh_h, 0, self.delay_veh_h))

    @property
    def max_queue_km(self) -> float:
        return float(self.queue.length_km.max())

    @property
    def worst_delay_min(self) -> float:
        return self.trips.worst_delay_min

    @cached_property
    def truck_share(self) -> float:
        """Among those who are delayed."""
        if self.delay_veh_h < _LEAST_DELAY_VEH_H:
            return self.plain.road.truck_share
        return self.truck_delay_veh_h / self.delay_veh_h

    @property
    def detour_co2_kg(self) -> float:
        cars_kg = self.diverted.extra_co2_kg - self.diverted_anyway.extra_co2_kg
        return cars_kg * self.plain.road.cars_per_vehicle_at(self.truck_share)

    @property
    def extra_co2_kg(self) -> float:
        skipped = Rest(*np.subtract(self.diverted.rest, self.diverted_anyway.rest))
        cars_kg = extra_co2_kg(self.actual, self.usual, skipped.km) + skipped.co2_kg
        cars = self.plain.road.cars_per_vehicle_at(self.truck_share)
        return float(cars_kg * cars + self.detour_co2_kg)

    @property
    def closure_capacity_veh_h(self) -> float | None:
        """Of the planned job's first closure, when it starts."""
        closures, problem = self.expansion.main_closure, self.actual.problem
        return bottleneck_of(closures[0], problem).discharge_veh_h if closures else None


def _total_time_veh_h(run: Run, diverted: Diverted) -> float:
    return float(run.solution.vehicles.hours.sum() + diverted.veh_h)
