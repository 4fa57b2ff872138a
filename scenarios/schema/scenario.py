"""The scenario: the one description behind the sidebar, the TOML file and the link."""

from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from scenarios.schema import clock, dates, defaults, layout, limits
from scenarios.schema.demand import Demand
from scenarios.schema.job import Work
from scenarios.schema.planning import Cost, Planning
from scenarios.schema.road import (
    Closure,
    Detector,
    Detour,
    OffRamp,
    OnRamp,
    Road,
    Section,
    SpeedZone,
    Stretch,
    TruckRule,
)
from scenarios.schema.table import Table, number, option
from scenarios.schema.tuning import Grid, Parameters, Rules
from scenarios.words import joined

FORMAT = 1
# The tables of things that have a place on the road.
PLACED = (
    "section",
    "closure",
    "on_ramp",
    "off_ramp",
    "speed_zone",
    "stay_in_lane",
    "truck_rule",
    "detector",
)
_OUTPUT_INTERVALS_MIN = (0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0)
_COMFORTABLE_VALUES = 4e6
_TYPICAL_FASTEST_KMH = 140

ModelName = Literal["reduced", "full", "burgers"]
PolicyName = Literal["american", "autobahn", "mixed", "stay-in-lane", "paper"]


def _items(title: str) -> Any:
    return option(title, (), max_length=limits.ITEMS)


class Scenario(Table):
    format: Literal[1] = option("Format", 1)
    name: str = option("Name", "Untitled", max_length=200)
    model: ModelName = option("Model", "reduced")
    policy: PolicyName = option("Lane rules", "american")
    start_date: date | None = option("Date at the start", None)
    start_time: str = option("Clock at the start", "00:00")
    duration_min: float = number("Length of the run", 1, limits.RUN_MIN)
    road: Road = option("Road", ...)
    demand: Demand = option("Traffic", ...)
    section: tuple[Section, ...] = _items("Section")
    closure: tuple[Closure, ...] = _items("Closure")
    on_ramp: tuple[OnRamp, ...] = _items("On-ramp")
    off_ramp: tuple[OffRamp, ...] = _items("Off-ramp")
    speed_zone: tuple[SpeedZone, ...] = _items("Speed zone")
    stay_in_lane: tuple[Stretch, ...] = _items("Stay-in-lane stretch")
    truck_rule: tuple[TruckRule, ...] = _items("Truck rule")
    detector: tuple[Detector, ...] = _items("Detector")
    detour: Detour | None = option("Detour", None)
    job: Work | None = option("Job", None)
    rules: Rules = option("Rules", Rules())
    parameters: Parameters = option("Parameters", Parameters())
    grid: Grid = option("Grid", Grid())
    cost: Cost = option("Cost", Cost())
    plan: Planning = option("Planner", Planning())

    @property
    def start_min(self) -> int:
        """Minutes from midnight to the start of the run."""
        return clock.parse(self.start_time)

    @property
    def events(self) -> tuple[Closure | SpeedZone, ...]:
        """All that stands for a time: the closures, then the speed zones."""
        return (*self.closure, *self.speed_zone)

    @property
    def has_counts(self) -> bool:
        """Whether a count file or an AADT is behind the traffic."""
        return bool(self.plan.week_veh_h or self.plan.counts_name)

    @property
    def is_obstructed(self) -> bool:
        """Whether there is anything to charge a delay to."""
        return bool(self.speed_zone) or not all(one.part_of_road for one in self.closure)

    @property
    def cross_sections(self) -> tuple[layout.CrossSection, ...]:
        return layout.cross_sections(self.road, self.section)

    @property
    def most_lanes(self) -> int:
        return max(part.lanes for part in self.cross_sections)

    def lanes_at(self, km: float) -> int:
        return layout.part_at(self.cross_sections, km).lanes

    def closed_along(self, closure: Closure) -> tuple[layout.Closed, ...]:
        return layout.closed_along(closure, self.cross_sections)

    def open_lanes(self, closure: Closure) -> int:
        """What this closure alone leaves, where it is narrowest."""
        return min(closed.open_lanes for closed in self.closed_along(closure))

    @property
    def cells(self) -> int:
        return max(round(self.road.length_km * 1000 / self.grid.cell_m), 4)

    @property
    def reach_min(self) -> float:
        """How far its duration, its shifts and its works reach. The run is at least as long."""
        ends_min = [
            event.to_min
            + clock.MINUTES_PER_DAY * event.shift_days(event.to_min - event.from_min)[-1]
            for event in self.events
            if event.to_min and (event.shifts > 1 or event.to_min > defaults.LONG_WORKS_MIN)
        ]
        return max([self.duration_min, *ends_min])

    @property
    def _simulated_min(self) -> float:
        """About the longest time that is simulated in one go."""
        return min(self.reach_min, limits.WHOLE_RUN_MIN)

    @property
    def output_min(self) -> float:
        """As stated, or else a minute: less for a short run, more for a very large one."""
        if self.grid.output_min is not None:
            return self.grid.output_min
        most_frames = min(_COMFORTABLE_VALUES / (self.cells * self.most_lanes), 3000)
        least_min = max(self._simulated_min / most_frames, min(self._simulated_min / 120, 1))
        return next((step for step in _OUTPUT_INTERVALS_MIN if step >= least_min), 15.0)

    @property
    def cell_updates(self) -> float:
        """About how much work a run is: cells × lanes × time steps."""
        steps = self._simulated_min / 60 * _TYPICAL_FASTEST_KMH * self.cells / self.road.length_km
        return self.cells * self.most_lanes * steps

    @property
    def output_values(self) -> float:
        return self.cells * self.most_lanes * (self._simulated_min / self.output_min + 1)

    @field_validator("start_time", mode="before")
    @classmethod
    def _tidy_clock(cls, value: Any) -> str:
        return clock.text(clock.parse(str(value)))

    @field_validator("start_date", mode="before")
    @classmethod
    def _tidy_date(cls, value: Any) -> date | None:
        return None if value is None else clock.parse_date(value)

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, data: Any) -> Any:
        return defaults.filled_in(dates.in_minutes(data)) if isinstance(data, Mapping) else data

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        _check_places(self)
        _check_sections(self)
        for count, closure in enumerate(self.closure, 1):
            _check_closed_lanes(self, closure, f"Closure {count}")
            _check_capacity(self, closure, f"Closure {count}")
        for count, rule in enumerate(self.truck_rule, 1):
            _check_barred_lanes(self, rule, f"Truck rule {count}")
        _check_ramps(self)
        _check_traffic(self)
        _check_planned_job(self)
        _check_size(self)
        return self


def _check_places(scenario: Scenario) -> None:
    length_km = scenario.road.length_km
    for table in PLACED:
        for count, item in enumerate(getattr(scenario, table), 1):
            key = next(key for key in ("to_km", "from_km", "at_km") if hasattr(item, key))
            end_km = item.end_km if isinstance(item, OnRamp) else getattr(item, key)
            if end_km > length_km + 1e-9 or getattr(item, "from_km", 0) >= length_km:
                raise ValueError(
                    f"{Scenario.model_fields[table].title} {count} is off the road: it reaches"
                    f" {end_km:g} km ({table}.{key}), and the road ends at {length_km:g} km"
                )


def _check_sections(scenario: Scenario) -> None:
    starts_km = [section.from_km for section in scenario.section]
    for count, from_km in enumerate(starts_km, 1):
        if from_km == 0:
            raise ValueError(
                f"Section {count} starts at 0 km (section.from_km). The lanes at the start are the"
                " road's own (road.lanes); a section changes them further on"
            )
        if (first := starts_km.index(from_km) + 1) < count:
            raise ValueError(
                f"Sections {first} and {count} both start at {from_km:g} km (section.from_km)"
            )
    road, last = scenario.road, scenario.cross_sections[-1]
    if road.ring and last.lanes != road.lanes:
        raise ValueError(
            f"A ring road (road.ring) must end with the {road.lanes} lanes that it starts with, but"
            f" its last section has {last.lanes} (section.lanes)"
        )


def _check_closed_lanes(scenario: Scenario, closure: Closure, name: str) -> None:
    lanes, numbers = scenario.lanes_at(closure.from_km), closure.lane_numbers
    only = f"the road has only {lanes}" + f" at {closure.from_km:g} km" * bool(scenario.section)
    if numbers is None:
        if closure.lanes > lanes:
            raise ValueError(f"{name} closes {closure.lanes} lanes (closure.lanes), but {only}")
    elif max(numbers, default=0) > lanes:
        raise ValueError(f"{name} closes lane {max(numbers)} (closure.lane_numbers), but {only}")
    elif closure.lanes not in (1, len(numbers)) or (
        closure.side == "left" and lanes not in numbers
    ):
        raise ValueError(
            f"{name} names other lanes in closure.lane_numbers than in closure.side and"
            " closure.lanes. Use either the first or the other two"
        )


def _check_capacity(scenario: Scenario, closure: Closure, name: str) -> None:
    most_veh_h, stated = 3000 * scenario.open_lanes(closure), closure.capacity_veh_h
    if stated is not None and most_veh_h and not 0 < stated <= most_veh_h:
        raise ValueError(
            f"{name} has a capacity of {stated:,g} vehicles/h (closure.capacity_veh_h); its open"
            f" lanes allow more than 0 and at most {most_veh_h:,}"
        )


def _check_barred_lanes(scenario: Scenario, rule: TruckRule, name: str) -> None:
    parts = layout.parts_along(rule, scenario.cross_sections)
    most_lanes = max(part.lanes for part in parts)
    if max(rule.barred_lanes, default=0) > most_lanes:
        raise ValueError(
            f"{name} bars lane {max(rule.barred_lanes)} (truck_rule.barred_lanes), but the road has"
            f" only {most_lanes}{' there' * bool(scenario.section)}"
        )
    for part in parts:
        if len(rule.lanes_barred_of(part.lanes)) == part.lanes:
            raise ValueError(
                f"{name} leaves trucks no lane at {part.from_km:g} km. Bar fewer lanes"
                " (truck_rule.barred_lanes)"
            )


def _check_ramps(scenario: Scenario) -> None:
    ramps = [(r.at_km, r.end_km, f"on-ramp {n}") for n, r in enumerate(scenario.on_ramp, 1)]
    ramps += [(r.at_km, r.at_km, f"off-ramp {n}") for n, r in enumerate(scenario.off_ramp, 1)]
    for (start_km, end_km, first), (next_km, _, second) in pairwise(sorted(ramps)):
        if next_km < end_km - 1e-9 or next_km == start_km:
            raise ValueError(
                f"The ramps overlap: {second} (at_km) must lie beyond {end_km:g} km, where"
                f" {first} ends"
            )
    if scenario.road.ring and ramps:
        raise ValueError("A ring road (road.ring) cannot have ramps")
    if scenario.road.ring and scenario.detour:
        raise ValueError("A ring road (road.ring) has no exit, so it cannot have a detour")


def _check_traffic(scenario: Scenario) -> None:
    road, demand = scenario.road, scenario.demand
    if road.ring and demand.density_veh_km is None:
        raise ValueError("A ring road has no entry, so it needs a density (demand.density_veh_km)")
    if (demand.counted_at_km or 0) > road.length_km:
        raise ValueError(
            f"The traffic was counted at {demand.counted_at_km:g} km (demand.counted_at_km), but"
            f" the road ends at {road.length_km:g} km"
        )
    for count, ramp in enumerate(scenario.on_ramp, 1):
        if demand.profile is None and ramp.share_of_main is not None:
            raise ValueError(
                f"On-ramp {count} has a share of the main road's flow (on_ramp.share_of_main), but"
                " the main road is given by a density. Give the ramp a flow of its own"
            )
    jam = scenario.parameters.jam_density_veh_km / road.cars_per_vehicle
    if demand.density_veh_km is not None and demand.density_veh_km + demand.bump_veh_km > jam:
        raise ValueError(
            f"The density (demand.density_veh_km), with any disturbance, must be at most the jam"
            f" density of {jam:.4g} vehicles/km"
        )


def _check_planned_job(scenario: Scenario) -> None:
    names = dict.fromkeys(c.job for c in scenario.closure if c.job and not c.part_of_road)
    if scenario.plan.job and scenario.plan.job not in names:
        known = joined([f"“{name}”" for name in names])
        raise ValueError(
            f"The job to plan is “{scenario.plan.job}” (plan.job), but no closure has that job."
            f" {f'The jobs are {known}' if names else 'Give a closure that name (closure.job)'}"
        )


def _check_size(scenario: Scenario) -> None:
    steps = len(scenario.demand.profile or ()) + sum(len(r.profile) for r in scenario.on_ramp)
    steps += sum(len(ramp.shares) for ramp in scenario.off_ramp)
    steps += len(scenario.demand.truck_share_profile or ())
    if steps > limits.DEMAND_STEPS:
        raise ValueError(
            f"The traffic profiles have {steps:,} steps; at most {limits.DEMAND_STEPS:,} are"
            " allowed"
        )
    if scenario.reach_min > limits.RUN_MIN:
        raise ValueError(
            f"With all its shifts (closure.shifts) this run lasts"
            f" {scenario.reach_min / clock.MINUTES_PER_DAY:,.0f} days. Works may stand for two"
            " years at most"
        )
    if scenario.cell_updates > limits.CELL_UPDATES:
        raise ValueError(
            f"This run is {scenario.cell_updates / limits.CELL_UPDATES:,.1f} times too large (the"
            f" limit is {limits.CELL_UPDATES:,.0f} cell updates). Shorten the road or the"
            " duration, or use longer cells (grid.cell_m)"
        )
    if scenario.output_values > limits.OUTPUT_VALUES:
        raise ValueError(
            f"This run would store {scenario.output_values:,.0f} values, and the limit is"
            f" {limits.OUTPUT_VALUES:,.0f}. Use a longer output interval (grid.output_min) or"
            " longer cells (grid.cell_m)"
        )
