"""What a user can tell the detector reader when a file does not say it."""

from dataclasses import dataclass
from typing import Literal

from scenarios.errors import InputError
from scenarios.tables.dates import DATE_ORDERS, DateOrder
from scenarios.tables.intervals import COUNT_UNITS, CountUnit
from scenarios.tables.report import check_choice

SpeedUnit = Literal["kmh", "mph"]
SPEED_UNITS = {"kmh": "km/h", "mph": "mph"}
LANE_ONE = {"slow": "the slow lane", "fast": "the fast lane"}
MAX_LANES = 8


@dataclass(frozen=True)
class DetectorOptions:
    speed_unit: SpeedUnit | None = None
    date_order: DateOrder | None = None
    flow_column: str | None = None
    speed_column: str | None = None
    lanes: int | None = None  # that share a carriageway's total flow
    lane_one: Literal["slow", "fast"] | None = None  # in the file's own numbering
    count_unit: CountUnit | None = None
    station: str | None = None
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        check_choice("The speed unit", self.speed_unit, SPEED_UNITS)
        check_choice("The date order", self.date_order, DATE_ORDERS)
        check_choice("Lane 1", self.lane_one, LANE_ONE)
        check_choice("The count unit", self.count_unit, COUNT_UNITS)
        if self.lanes is not None:
            # A picker hands back the text of an AmbiguousInputError's choice.
            if str(self.lanes) not in map(str, range(1, MAX_LANES + 1)):
                raise InputError(
                    f"The number of lanes must be a whole number from 1 to {MAX_LANES}."
                )
            object.__setattr__(self, "lanes", int(self.lanes))
