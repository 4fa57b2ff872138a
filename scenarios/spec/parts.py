"""The tables of a scenario. Titles, ranges and help here also make the page's controls.

The defaults belong to format 1: links leave them out, so none of them may ever change.
"""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

from scenarios.spec import limits

HOURS_PER_WEEK = 168
MOST_VEH_H = 30_000


def number(title: str, low: float, high: float, default: Any = ..., about: str = "") -> Any:
    return Field(default, title=title, ge=low, le=high, description=about)


def option(title: str, default: Any, about: str = "", **rules: Any) -> Any:
    return Field(default, title=title, description=about, **rules)


def place(title: str) -> Any:
    return number(title, 0, limits.ROAD_KM)


def minute(title: str, default: Any = ...) -> Any:
    return number(title, 0, 2 * limits.DURATION_MIN, default)


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: Any) -> Any:
        kind = cls.model_fields[info.field_name].annotation
        if isinstance(value, bool) and bool not in (kind, *get_args(kind)):
            raise ValueError("cannot be true or false")  # it would pass as 1 or 0
        if isinstance(value, str) and get_origin(kind) is Literal:
            return int(value) if value == "1" else value.strip().lower()
        return value


def _check_flows(flows: tuple[float, ...]) -> tuple[float, ...]:
    for flow in flows:
        if not 0 <= flow <= MOST_VEH_H:
            raise ValueError(f"must have flows from 0 to {MOST_VEH_H:,} vehicles/h, not {flow:g}")
    return flows


def _check_profile(steps: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if not steps:
        raise ValueError("needs at least one step, such as [[0, 1000]]")
    if steps[0][0] < 0:
        raise ValueError(f"cannot start before minute 0, as it does at {steps[0][0]:g}")
    for (before, _), (after, _) in pairwise(steps):
        if after <= before:
            raise ValueError(f"must have rising minutes, but {after:g} follows {before:g}")
    _check_flows(tuple(flow for _, flow in steps))
    return steps


Profile = Annotated[tuple[tuple[float, float], ...], AfterValidator(_check_profile)]
Week = Annotated[tuple[float, ...], AfterValidator(_check_flows)]


class Road(Table):
    length_km: float = number("Length", 0.5, limits.ROAD_KM)
    lanes: int = number("Lanes", 1, limits.LANES)
    speed_limit_kmh: float | None = number(
        "Speed limit", 30, 200, None, "Leave empty for the speeds that the lane rules bring."
    )
    lane_capacity_veh_h: float | None = number(
        "Open-road capacity per lane",
        1000,
        3200,
        None,
        "The most that a lane of the open road carries, on average. Empty: the model's own.",
    )
    truck_share: float = number(
        "Trucks", 0, 1, 0.0, "Trucks lower the capacity and slow the lanes that they may use."
    )
    truck_overtaking_ban: bool = option("Trucks may not overtake", False)
    truck_car_equivalents: float = number(
        "Cars per truck", 1, 4, 2.0, "A truck counts as 2 cars on level ground and 3 in hills."
    )
    truck_speed_kmh: float = number("Truck speed", 50, 130, 90.0)
    ring: bool = option("Ring road", False, "The end of the road joins its start.")

    @property
    def cars_per_vehicle(self) -> float:
        return 1 + self.truck_share * (self.truck_car_equivalents - 1)


class Demand(Table):
    profile: Profile | None = option("Traffic", None)
    density_veh_km: float | None = number(
        "Density per lane", 0, 250, None, "The road starts this full, and is fed to match."
    )
    bump_veh_km: float = number(
        "Disturbance", 0, 20, 0.0, "A small bunch of extra vehicles at the start, mid-road."
    )
    source: str = option("Source of the traffic", "", max_length=200)
    divert_share: float = number(
        "Drivers who divert", 0, 1, 0.0, "The share who take another route once it is slow."
    )
    divert_after_min: float = number("Divert after a delay of", 0, 240, 10.0)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.profile is None) == (self.density_veh_km is None):
            raise ValueError("needs either profile or density_veh_km, and not both")
        return self


class Stretch(Table):
    from_km: float = place("From")
    to_km: float = place("To")

    @model_validator(mode="after")
    def _ends_after_its_start(self) -> Self:
        if self.to_km <= self.from_km:
            raise ValueError(
                f"must end further along the road than it starts, but runs from {self.from_km:g} km"
                f" (from_km) to {self.to_km:g} km (to_km)"
            )
        return self


def _check_times(from_min: float, to_min: float | None) -> None:
    if to_min is not None and to_min <= from_min:
        raise ValueError(
            f"must end later than it starts, but runs from minute {from_min:g} (from_min)"
            f" to minute {to_min:g} (to_min)"
        )


class Closure(Stretch):
    side: Literal["right", "left"] = option("Side", "right")
    lanes: int = number("Lanes closed", 1, limits.LANES, 1)
    from_min: float = minute("Starts", 0.0)
    to_min: float = minute("Ends")
    capacity_veh_h: float | None = number(
        "Capacity",
        0,
        3000 * limits.LANES,
        None,
        "What all open lanes together pass while a queue stands. Leave empty to use the Highway"
        " Capacity Manual's figure.",
    )
    merge: Literal["early", "zipper"] = option(
        "Merging",
        "early",
        "Early: drivers leave the lane over the last kilometre. Zipper: they use it to the cones.",
    )
    kind: Literal["works", "incident"] = option("Cause", "works")
    barrier: Literal["cones", "concrete"] = option("Barrier", "cones")
    clearance_m: float = number(
        "Clearance", 0, 3.7, 0.6096, "From the edge of the open lane to the cones or barrier."
    )
    night: bool = option("At night", False)
    rural: bool = option("Rural road", False)

    def closed_lanes(self, road_lanes: int) -> range:
        first = 1 if self.side == "right" else road_lanes - self.lanes + 1
        return range(first, first + self.lanes)

    @model_validator(mode="after")
    def _ends_later(self) -> Self:
        _check_times(self.from_min, self.to_min)
        return self


class SpeedZone(Stretch):
    limit_kmh: float = number("Limit", 20, 200, 80.0)
    from_min: float = minute("Starts", 0.0)
    to_min: float | None = minute("Ends", None)

    @model_validator(mode="after")
    def _ends_later(self) -> Self:
        _check_times(self.from_min, self.to_min)
        return self


class OnRamp(Table):
    at_km: float = place("Starts at")
    length_m: float = number("Merge length", 30, 2000, 300.0)
    profile: Profile = option("Ramp traffic", ((0.0, 400.0),))

    @property
    def end_km(self) -> float:
        return self.at_km + self.length_m / 1000


class OffRamp(Table):
    at_km: float = place("At")
    share: float = number("Share that leaves", 0, 1, 0.1)


class Detector(Table):
    at_km: float = place("At")
    interval_min: float = number("Counting interval", 1, 60, 5.0)


_PASSING = "The chance that a driver who catches up with a slower one passes at once on this side."
_DRIFT = "Changes per vehicle and hour with nobody to pass, on an empty road."
_GAP = "The higher, the more room drivers want in the other lane before they change."


class Rules(Table):
    """Changes to the chosen policy. What is left out stays the policy's own."""

    switch_density_veh_km: float | None = number(
        "Dense traffic starts at",
        5,
        100,
        None,
        "The rules for dense traffic take over once the fullest lane is this full.",
    )
    slow_lane_speed_kmh: float | None = number("Desired speed, slow lane", 40, 200, None)
    fast_lane_speed_kmh: float | None = number("Desired speed, fast lane", 40, 200, None)
    slow_lane_spread_kmh: float | None = number("Spread of speeds √θ₀, slow lane", 1, 40, None)
    fast_lane_spread_kmh: float | None = number("Spread of speeds √θ₀, fast lane", 1, 40, None)
    pass_fast_side: float | None = number("Passing on the fast side, p⁺", 0, 1, None, _PASSING)
    pass_slow_side: float | None = number("Passing on the slow side, p⁻", 0, 1, None, _PASSING)
    drift_fast_per_h: float | None = number("Drift to the fast side, 1/T⁺", 0, 200, None, _DRIFT)
    return_slow_per_h: float | None = number("Return to the slow side, 1/T⁻", 0, 200, None, _DRIFT)
    gap_fast_side: int | None = number("Gap wanted to move out", 1, 15, None, _GAP)
    gap_slow_side: int | None = number("Gap wanted to return", 1, 15, None, _GAP)
    may_outrun_fast_lane: bool | None = option("Slow lane may outrun the fast lane", None)


class Parameters(Table):
    headway_s: float = number("Safe headway T", 0.8, 4, 1.8)
    jam_density_veh_km: float = number("Jam density ρmax", 80, 250, 160.0)
    transition: float = number(
        "Onset of dense traffic", 0.1, 0.5, 0.27, "As a fraction of the jam density."
    )
    relaxation_s: float = number(
        "Relaxation time τ", 2, 60, 20.0, "How long drivers take to reach the speed that fits."
    )
    sound_floor_kmh: float | None = number(
        "Floor under √(dP/dρ)",
        15,
        90,
        None,
        "Empty: 50 km/h in the full model, where it sets the flow out of a jam, and 15 km/h in the"
        " others, where it only blurs the tail of a queue.",
    )


class Grid(Table):
    cell_m: float = number("Cell length", 10, 500, 100.0)
    output_min: float | None = number(
        "Output interval", 0.05, 15, None, "Leave empty to have it chosen for you."
    )


class Cost(Table):
    currency: str = option("Currency", "$", max_length=8)
    car_per_h: float = number("Cost of a car-hour", 0, 1e7, 17.44)
    truck_per_h: float = number("Cost of a truck-hour", 0, 1e7, 30.77)

    def per_veh_h(self, truck_share: float) -> float:
        return (1 - truck_share) * self.car_per_h + truck_share * self.truck_per_h


class Planning(Table):
    week_veh_h: Week | None = option(
        "Typical week", None, min_length=HOURS_PER_WEEK, max_length=HOURS_PER_WEEK
    )
    week_note: str = option("Note on the week", "", max_length=600)
    max_delay_min: float = number("Longest delay", 0, 600, 15.0, "0 means no limit.")
    max_queue_km: float = number("Longest queue", 0, 100, 0.0, "0 means no limit.")
    lasting_queue_km: float = number(
        "Longest lasting queue",
        0,
        100,
        0.0,
        "A longer queue may stand only for the time below. 0 means no limit.",
    )
    lasting_min: float = number("A queue counts as lasting after", 0, 1440, 120.0)
    night_by_clock: bool = option(
        "Night capacity from 20:00 to 06:00",
        True,
        "For windows that lie mostly in those hours, unless you gave the capacity yourself.",
    )
