"""What a scenario costs, against the same road without closures, zones and meters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.solver.bottleneck import bottleneck_of
from scenarios.results import detours
from scenarios.results.diverted import Diverted, Rest, find_diverted
from scenarios.results.problem import open_road, problem_of
from scenarios.results.queues import Queue, find_queue
from scenarios.results.result import Series
from scenarios.results.runs import Run, extra_co2_kg, extra_waiting_veh
from scenarios.results.settling import settled
from scenarios.results.trips import Trips, find_trips
from scenarios.schema.scenario import Scenario

Progress = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Impacts:
    """The figures that windows are judged by. A result adds its warnings and the lesser ones."""

    plain: Scenario  # settled
    actual: Run
    usual: Run  # the same run, if there is nothing to take away
    excused: Run  # whose queue is not charged
    queue: Queue
    trips: Trips
    diverted: Diverted
    diverted_anyway: Diverted

    @classmethod
    def of(cls, scenario: Scenario, progress: Progress | None = None) -> "Impacts":
        report, plain = progress or (lambda share: None), settled(scenario)
        problem = problem_of(plain)
        clear = open_road(problem, plain)
        done = 0.4 * (clear != problem)
        # The open road goes first, so that its fields are gone before the others take up memory.
        alone = Run.of(clear, lambda share: report(done * share)).without_lanes() if done else None
        actual = Run.of(
            problem, lambda share: report(done + (1 - done) * share), detours.bypass_of(plain)
        )
        usual, route = alone or actual, detours.route_of(plain)
        # Only closures and zones are excused the road's own queue: a meter is there to prevent it.
        excused = usual if plain.is_obstructed else actual
        queue, trips = find_queue(actual, excused), find_trips(actual, usual)
        diverted, anyway = find_diverted(actual, usual, route), find_diverted(usual, usual, route)
        return cls(plain, actual, usual, excused, queue, trips, diverted, anyway)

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
    def max_queue_km(self) -> float:
        return float(self.queue.length_km.max())

    @property
    def worst_delay_min(self) -> float:
        return self.trips.worst_delay_min

    @property
    def detour_co2_kg(self) -> float:
        cars_kg = self.diverted.extra_co2_kg - self.diverted_anyway.extra_co2_kg
        return cars_kg * self.plain.road.cars_per_vehicle

    @property
    def extra_co2_kg(self) -> float:
        skipped = Rest(*np.subtract(self.diverted.rest, self.diverted_anyway.rest))
        cars_kg = extra_co2_kg(self.actual, self.usual, skipped.km) + skipped.co2_kg
        return float(cars_kg * self.plain.road.cars_per_vehicle + self.detour_co2_kg)

    @property
    def closure_capacity_veh_h(self) -> float | None:
        """Of the first."""
        problem = self.actual.problem
        return next((bottleneck_of(one, problem).discharge_veh_h for one in problem.closures), None)


def _total_time_veh_h(run: Run, diverted: Diverted) -> float:
    return float(run.solution.hours.sum() + diverted.extra_veh_h + diverted.rest.veh_h)
