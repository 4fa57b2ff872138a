"""What a user can tell the count reader when a file does not say it."""

from dataclasses import dataclass

from scenarios.tables.dates import DATE_ORDERS, DateOrder
from scenarios.tables.intervals import COUNT_UNITS, TIME_MARKS, CountUnit, TimeMarks
from scenarios.tables.report import check_choice


@dataclass(frozen=True)
class CountOptions:
    date_order: DateOrder | None = None
    count_column: str | None = None  # one name, or several with commas between, to be summed
    time_marks: TimeMarks | None = None
    sheet: str | None = None
    encoding: str | None = None
    count_unit: CountUnit | None = None

    def __post_init__(self) -> None:
        check_choice("The date order", self.date_order, DATE_ORDERS)
        check_choice("What the times mark", self.time_marks, TIME_MARKS)
        check_choice("The count unit", self.count_unit, COUNT_UNITS)
