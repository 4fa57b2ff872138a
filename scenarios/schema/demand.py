"""The traffic that wants to use the road."""

from datetime import date
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from scenarios.schema import clock, limits
from scenarios.schema.table import Profile, ShareProfile, Table, number, option

DayName = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MOST_WARNINGS = 10
Repeat = Literal["none", "daily", "weekly"]

TYPICAL_WEEKDAY = "weekday"


class Demand(Table):
    profile: Profile | None = option("Traffic", None)
    density_veh_km: float | None = number(
        "Density per lane", 0, 250, None, "The road starts this full, and is fed to match."
    )
    bump_veh_km: float = number(
        "Disturbance", 0, 20, 0.0, "A small bunch of extra vehicles at the start, mid-road."
    )
    truck_share_profile: ShareProfile | None = option("Trucks over time", None)
    source: str = option("Source of the traffic", "", max_length=200)
    altered: bool = option("Scaled or typed over since it was counted", False)
    warnings: tuple[str, ...] = option("Doubts about the counts", (), max_length=MOST_WARNINGS)
    counted_day: str = option(
        "Day that was counted",
        "",
        "A date or “weekday”, where the profile is that and not a day of the typical week.",
    )
    start_day: DayName | None = option("Day on which the run starts", None)
    repeat: Repeat = option(
        "The traffic repeats", "none", "This holds for the road, its ramps and exits, and trucks."
    )
    known_min: float | None = number(
        "The profiles hold as written for",
        1,
        limits.RUN_MIN,
        None,
        "The typical week follows, or else their whole days come round.",
    )
    weekly: bool = option("Unused", False)  # older files have it; reading them turns it into repeat
    month_factors: tuple[float, ...] | None = option(
        "Factors for the months", None, min_length=12, max_length=12
    )
    growth_share: float = number(
        "Growth", -0.9, 2, 0.0, "Since the traffic was counted, on the road and its on-ramps."
    )
    counted_at: Literal["start", "closure"] = option(
        "The traffic was counted at the",
        "start",
        "Start: where the road begins. Closure: where the first closure begins, after any ramps.",
    )
    counted_at_km: float | None = number(
        "The traffic was counted at", 0, limits.ROAD_KM, None, "After the ramps before this place."
    )
    divert_share: float = number(
        "Drivers who divert", 0, 1, 0.0, "The share who take another route once it is slow."
    )
    divert_after_min: float = number("Divert after a delay of", 0, 240, 10.0)

    @field_validator("start_day", mode="before")
    @classmethod
    def _tidy_day(cls, day: Any) -> Any:
        return day.strip()[:3].capitalize() if isinstance(day, str) else day

    @field_validator("counted_day", mode="before")
    @classmethod
    def _a_date_or_weekday(cls, day: Any) -> str:
        return day if day in ("", TYPICAL_WEEKDAY) else clock.parse_date(day).isoformat()

    @field_validator("month_factors")
    @classmethod
    def _believable(cls, factors: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if not all(0.1 <= factor <= 5 for factor in factors or ()):
            raise ValueError("must have factors from 0.1 to 5, one for each month")
        return factors

    @property
    def counted_date(self) -> date | None:
        is_a_date = self.counted_day not in ("", TYPICAL_WEEKDAY)
        return date.fromisoformat(self.counted_day) if is_a_date else None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.profile is None) == (self.density_veh_km is None):
            raise ValueError("needs either profile or density_veh_km, and not both")
        return self
