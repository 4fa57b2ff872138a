"""The job of a scenario, moved in time. Nothing else about the scenario changes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenarios.errors import InputError
from scenarios.planning.bottlenecks import UNLIMITED_VEH_H, RoadBottlenecks, capacity_by_minute
from scenarios.planning.point_queue import STEP_MIN
from scenarios.planning.week import Week, week_of
from scenarios.results import settling
from scenarios.results.result import Floats
from scenarios.results.running import run
from scenarios.results.settling import WEEK_MIN, Timed, settled, travel_min
from scenarios.schema import clock
from scenarios.schema.checking import check_scenario
from scenarios.schema.display import duration
from scenarios.schema.editing import changed
from scenarios.schema.road import Closure, SpeedZone
from scenarios.schema.scenario import Scenario
from scenarios.schema.table import HOURS_PER_WEEK
from scenarios.schema.traffic import week_start_min

LONGEST_JOB_MIN = WEEK_MIN - 120  # a run lasts a week at most, and the road has to fill first
CAUTIOUS_DISCHARGE_SHARE = 0.86
_CAUTIOUS_CAPACITY_SHARE = 0.95
_LONGEST_LEAD_MIN, _LONGEST_RECOVERY_MIN = 12 * 60, 24 * 60
_SPARE_MIN = 20
_NEAR_KM = 2.0
_ONCE = {"shifts": 1, "shifts_per_week": 7}


class ClosurePeriod(NamedTuple):
    """A closure from a minute of the week. Its own times do not count."""

    start_min: float
    length_min: float
    closure: Closure

    @property
    def end_min(self) -> float:
        return self.start_min + self.length_min


@dataclass(frozen=True, eq=False)
class PlannedJob:
    """A scenario's first closure, free to start at any time of the week."""

    scenario: Scenario
    _capacities: dict[Closure, Floats] = field(default_factory=dict, init=False)
    _windows: dict[ClosurePeriod, Scenario] = field(default_factory=dict, init=False)
    _spans: dict[tuple[ClosurePeriod, ...], tuple[int, int]] = field(
        default_factory=dict, init=False
    )

    def __post_init__(self) -> None:
        if not self.scenario.has_job:
            raise InputError("There is no job to plan: add a closure to the scenario.")
        if self.scenario.road.ring:
            raise InputError("A ring road has no traffic by the hour, so there is no week to plan.")

    @cached_property
    def closure(self) -> Closure:
        """One shift of it."""
        return self.scenario.closure[0].model_copy(update=_ONCE)

    @property
    def start_min(self) -> float:
        """The scenario's own start of the job, from Monday 00:00."""
        return (week_start_min(self.scenario) + self.closure.from_min) % WEEK_MIN

    @property
    def length_min(self) -> float:
        return min(self.closure.to_min - self.closure.from_min, LONGEST_JOB_MIN)

    @property
    def road_lanes(self) -> int:
        return self.scenario.lanes_at(self.closure.from_km)

    @property
    def lanes(self) -> int:
        return len(self.closure.closed_lanes(self.road_lanes))

    @cached_property
    def week(self) -> Week:
        scenario = self.scenario
        if scenario.demand.profile is None:  # a density stands for the flow that keeps it up
            flow = run(scenario).summary.vehicles.arrived * 60 / scenario.duration_min
            steady = {"demand.profile": [[0, round(flow)]], "demand.density_veh_km": None}
            scenario = changed(scenario, steady)
        return week_of(scenario)

    @cached_property
    def on_any_weekday(self) -> bool:
        """Whether the traffic is the typical weekday's, and not one day's of the week."""
        scenario = self.scenario
        return scenario.demand.source.endswith("typical weekday") and not self.week.holds(scenario)

    @cached_property
    def bottlenecks(self) -> RoadBottlenecks:
        marker = self.closure.model_copy(update={"capacity_veh_h": 1.0})  # stated, so never cut
        week = self._placed(
            0, WEEK_MIN, [ClosurePeriod(0, WEEK_MIN, marker)], with_companions=False
        )
        return RoadBottlenecks(settled(week))

    @property
    def traffic_veh_h(self) -> Floats:
        """What wants to pass the job in each hour of the week."""
        return self.bottlenecks.reaching_veh_h.reshape(HOURS_PER_WEEK, -1).mean(axis=1)

    @cached_property
    def notes(self) -> list[str]:
        notes = [self.week.note] if self.week.note else []
        notes += settling.notes(self._placed(0, WEEK_MIN, [self.period(0)]))
        open_veh_h = self.bottlenecks.open_veh_h(0)
        if (peak_veh_h := self.bottlenecks.entering_veh_h.max()) > open_veh_h:
            notes.append(
                f"The open road carries {open_veh_h:,.0f} vehicles/h, less than the week's peak of"
                f" {peak_veh_h:,.0f}. Its own queue is not charged to the job. Check the number of"
                " lanes and the open-road capacity."
            )
        if self.closure.to_min - self.closure.from_min > self.length_min:
            notes.append(
                f"The planner fits a job into one week, so its windows last"
                f" {duration(self.length_min)}. A longer job meets the same traffic again."
            )
        if (shifts := self.scenario.closure[0].shifts) > 1:
            notes.append(f"The verdict is for all {shifts} shifts; the odds and grids are for one.")
        return notes

    def period(
        self, start_min: float, length_min: float | None = None, lanes: int | None = None
    ) -> ClosurePeriod:
        length_min = min(length_min or self.length_min, LONGEST_JOB_MIN)
        return ClosurePeriod(
            start_min, length_min, self.closing(self.lanes if lanes is None else lanes)
        )

    def closing(self, lanes: int) -> Closure:
        """The job's closure with this many lanes closed. A stated capacity holds per open lane."""
        own, scenario = self.closure, self.scenario
        if lanes == self.lanes:
            return own
        closed = own.closed_lanes(self.road_lanes)
        side = "left" if lanes and self.road_lanes in closed and 1 not in closed else "right"
        which = {"side": side, "lanes": max(lanes, 1), "lane_numbers": None if lanes else ()}
        other, open_lanes = own.model_copy(update=which), scenario.open_lanes(own)
        lane_veh_h = (own.capacity_veh_h or 0) / open_lanes if open_lanes else 0
        stated = lane_veh_h * scenario.open_lanes(other) or None
        return other.model_copy(update={"capacity_veh_h": stated})

    def window(
        self,
        start_min: float,
        length_min: float | None = None,
        lanes: int | None = None,
        capacity_factor: float = 1.0,
    ) -> Scenario:
        """The job from this minute of the week. The scenario holds the week, so it plans alike."""
        period = self._scaled(self.period(start_min, length_min, lanes), capacity_factor)
        if period not in self._windows:
            self._windows[period] = check_scenario(self.during([period]).model_dump())
        return self._windows[period]

    def window_to_run(self, start_min: float, capacity_factor: float) -> Scenario:
        """Far quicker, as it checks only that the parts fit together."""
        return check_scenario(self.during([self._scaled(self.period(start_min), capacity_factor)]))

    def moved(self, start_min: float, length_min: float | None = None) -> Scenario:
        """A window with all the job's shifts."""
        shifts = self.scenario.closure[0].model_dump(include=set(_ONCE))
        changes = {f"closure.0.{key}": value for key, value in shifts.items()}
        return changed(self.window(start_min, length_min), changes)

    def with_capacity(self, factor: float) -> Scenario:
        """The scenario as it stands, but for the job's capacity."""
        stated = self._scaled(self.period(self.start_min), factor).closure.capacity_veh_h
        return changed(self.scenario, {"closure.0.capacity_veh_h": stated})

    def during(self, periods: Sequence[ClosurePeriod]) -> Scenario:
        """These spells in one run, from a road without a queue until theirs should have gone."""
        first_min, last_min = self.span_min(periods)
        return self._placed(first_min, last_min - first_min, periods)

    def span_min(self, periods: Sequence[ClosurePeriod]) -> tuple[int, int]:
        """When such a run starts and ends."""
        if (key := tuple(periods)) not in self._spans:
            self._spans[key] = self._span_min(periods)
        return self._spans[key]

    def _span_min(self, periods: Sequence[ClosurePeriod]) -> tuple[int, int]:
        start_min, end_min = periods[0].start_min, periods[-1].end_min
        first = int(start_min - _LONGEST_LEAD_MIN) // STEP_MIN
        held_veh = self.cautiously_held_veh(
            periods, first * STEP_MIN, end_min + _LONGEST_RECOVERY_MIN
        )
        clear_min = (first + 1 + np.flatnonzero(held_veh < 1)) * STEP_MIN
        before_min = clear_min[clear_min <= start_min].max(initial=first * STEP_MIN)
        after_min = clear_min[clear_min >= end_min].min(initial=(first + len(held_veh)) * STEP_MIN)

        lead_min = travel_min(self.scenario, self.closure.from_km) + _SPARE_MIN
        earliest_min = start_min - max((WEEK_MIN - (end_min - start_min)) / 2, 30)
        first_min = 30 * math.floor(max(before_min - lead_min, earliest_min) / 30)
        drive_min = self.scenario.road.length_km  # the last of a queue leaves at about 60 km/h
        last_min = 10 * math.ceil((after_min + drive_min + _SPARE_MIN) / 10)
        return first_min, max(min(last_min, first_min + WEEK_MIN), math.ceil(end_min))

    def cautiously_held_veh(
        self, periods: Sequence[ClosurePeriod], first_min: int, last_min: float
    ) -> Floats:
        """The queue in each step of the arithmetic, with a little less capacity all round."""
        first = first_min // STEP_MIN
        works_veh_h = self.works_veh_h(periods, first, math.ceil(last_min / STEP_MIN) - first)
        works_veh_h *= _CAUTIOUS_CAPACITY_SHARE
        return self.bottlenecks.queues(first, works_veh_h, CAUTIOUS_DISCHARGE_SHARE).held_veh[0, 0]

    def capacity_veh_h(self, closure: Closure) -> Floats:
        """At each minute of the week, if this closure stood all week."""
        if closure not in self._capacities:
            week = self._placed(0, WEEK_MIN, [ClosurePeriod(0, WEEK_MIN, closure)])
            alone = settled(week.model_copy(update={"closure": week.closure[:1]}))
            self._capacities[closure] = capacity_by_minute(alone.closure, alone)
        return self._capacities[closure]

    def works_veh_h(self, periods: Sequence[ClosurePeriod], first_step: int, steps: int) -> Floats:
        """What the job lets pass in each of these steps of the arithmetic."""
        first_min, capacity = first_step * STEP_MIN, np.full(steps * STEP_MIN, UNLIMITED_VEH_H)
        for period in periods:
            # The minutes whose middle is closed.
            start = max(math.ceil(period.start_min - 0.5), first_min)
            end = min(math.ceil(period.end_min - 0.5), first_min + len(capacity))
            if start < end:
                closed = self.capacity_veh_h(period.closure).take(
                    np.arange(start, end), mode="wrap"
                )
                capacity[start - first_min : end - first_min] = closed
        return self.bottlenecks.by_step(capacity)

    def goes_with_it(self, event: Closure | SpeedZone) -> bool:
        """A closure or zone beside the job, with the job's own times, is part of the job."""
        own = self.closure
        gap_km = max(event.from_km - own.to_km, own.from_km - event.to_km)
        return (event.from_min, event.to_min) == (own.from_min, own.to_min) and gap_km <= _NEAR_KM

    def stands_throughout(self, event: Closure | SpeedZone) -> bool:
        whole_min = WEEK_MIN if self.scenario.demand.weekly else self.scenario.duration_min
        to_min = event.to_min or whole_min
        return to_min - event.from_min >= WEEK_MIN or (event.from_min == 0 and to_min >= whole_min)

    def _scaled(self, period: ClosurePeriod, factor: float) -> ClosurePeriod:
        if factor == 1:
            return period
        minutes = np.arange(period.start_min, period.end_min).astype(int) % WEEK_MIN
        scaled_veh_h = factor * float(self.capacity_veh_h(period.closure)[minutes].mean())
        stated = min(scaled_veh_h, 3000 * self.scenario.open_lanes(period.closure)) or None
        return period._replace(closure=period.closure.model_copy(update={"capacity_veh_h": stated}))

    def _placed(
        self,
        first_min: int,
        duration_min: float,
        periods: Sequence[ClosurePeriod],
        with_companions: bool = True,
    ) -> Scenario:
        def timed(event: Timed, period: ClosurePeriod) -> Timed:
            return _timed(event, period.start_min - first_min, period.length_min)

        def others(events: Sequence[Timed]) -> tuple[Timed, ...]:
            placed: list[Timed] = []
            for event in events:
                if not self.goes_with_it(event):
                    placed += self._at_its_own_times(event, first_min)
                elif with_companions:
                    placed += [timed(event, period) for period in periods]
            return tuple(placed)

        own = tuple(timed(period.closure, period) for period in periods)
        return self.scenario.model_copy(
            update={
                **self.week.stated_from(first_min, self.scenario),
                "duration_min": float(duration_min),
                "closure": own + others(self.scenario.closure[1:]),
                "speed_zone": others(self.scenario.speed_zone),
            }
        )

    def _at_its_own_times(self, event: Timed, first_min: int) -> Iterator[Timed]:
        """Its first week of shifts. What stands throughout the scenario stands all week."""
        scenario = self.scenario
        if self.stands_throughout(event):
            times = {"from_min": 0.0, "to_min": event.to_min and float(WEEK_MIN)}
            yield event.model_copy(update=times | _ONCE)
            return
        to_min = event.to_min or max(scenario.duration_min, event.from_min + 1)
        if isinstance(event, Closure) and event.part_of_road:
            from_min = (scenario.start_min + event.from_min - first_min) % clock.MINUTES_PER_DAY
            yield _timed(event, from_min, to_min - event.from_min)
            return
        for shift_min, _ in scenario.shifts_of(event):
            if shift_min < event.from_min + WEEK_MIN:
                from_min = (week_start_min(scenario) + shift_min - first_min) % WEEK_MIN
                yield _timed(event, from_min, to_min - event.from_min)


def _timed(event: Timed, from_min: float, length_min: float) -> Timed:
    """Rounded, so that moving it there and back leaves it as it was."""
    from_min = round(float(from_min), 3)
    to_min = round(from_min + max(round(length_min, 3), 0.001), 3)
    return event.model_copy(update={"from_min": from_min, "to_min": to_min, **_ONCE})


def day_of(week_min: float) -> str:
    return clock.DAYS[int(week_min // clock.MINUTES_PER_DAY) % 7]
