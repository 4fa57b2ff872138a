"""When each row was measured, from whichever columns say so."""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from scenarios.tables import words
from scenarios.tables.clock import (
    DAY_S,
    HOUR_S,
    Clock,
    parse_clock,
    parse_clock_after_date,
    seconds_from_numbers,
)
from scenarios.tables.dates import (
    ANY_WEEKEND_DAY,
    ANY_WORKDAY,
    DateOrder,
    day_number,
    days_in,
    looks_like_date,
    parse_month,
    parse_weekday,
    split_date,
)
from scenarios.tables.grid import Column, Flags, Floats, Ints
from scenarios.tables.numbers import is_numeric, numbers_in
from scenarios.tables.report import Report
from scenarios.tables.table import Table

Calendar = Literal["dates", "weekdays", "none"]

UNDATED_MONDAY = day_number(2001, 1, 1)  # where rows without dates are put
_EXCEL_1970 = 25_569


@dataclass(frozen=True, eq=False)
class Stamps:
    day: Floats  # since 1970
    second: Floats  # of that day, up to 24:00
    calendar: Calendar
    columns: list[str]  # those that were read; the last one gave the time of day
    length_s: int = 0  # if the times are ranges

    @property
    def known(self) -> Flags:
        return np.isfinite(self.day + self.second)

    def take(self, rows: Ints | Flags) -> "Stamps":
        return replace(self, day=self.day[rows], second=self.second[rows])


@dataclass
class _Part:
    """The day, or the time of day, or both."""

    columns: list[str] = field(default_factory=list)
    day: Floats | None = None
    second: Floats | None = None
    length_s: int = 0


def find_stamps(table: Table, order: DateOrder | None, report: Report) -> Stamps | None:
    """None if the table has neither dates nor times. With dates alone, all rows are at 00:00."""
    weekday_column, weekdays = _weekdays(table)
    dated = _written_dates(table, order, weekdays, report) or _split_dates(table)
    dated = dated or _numbered_dates(table, report)
    timed = dated if dated and _varies(dated.second) else None
    rest = table.without(dated.columns if dated else [])
    timed = timed or _written_times(rest) or _numbered_times(rest)
    if dated and dated.day is not None:
        stamps = Stamps(dated.day, np.zeros(len(table)), "dates", dated.columns)
    elif timed is None:
        return None
    elif weekdays is not None:
        stamps = Stamps(UNDATED_MONDAY + weekdays, np.zeros(len(table)), "weekdays", weekday_column)
    else:
        stamps = Stamps(np.full(len(table), UNDATED_MONDAY), np.zeros(len(table)), "none", [])
    if timed is None or timed.second is None:
        return stamps
    second, extra = _with_minutes_and_halves(rest.without(timed.columns), timed.second)
    columns = list(dict.fromkeys([*stamps.columns, *extra, *timed.columns]))
    return replace(stamps, second=second, columns=columns, length_s=timed.length_s)


def _varies(values: Floats | None) -> bool:
    return values is not None and len(np.unique(values[np.isfinite(values)])) > 1


def _preferred(columns: list[Column]) -> Column:
    """Of several columns of times: the finest, local and not UTC, the start and not the end."""
    most = max(len(column.texts) for column in columns)
    return min(
        columns,
        key=lambda column: (
            len(column.texts) < most / 2,
            bool(words.UTC.search(column.words)),
            bool(words.END.search(column.words)),
            not words.START.search(column.words),
        ),
    )


def _weekdays(table: Table) -> tuple[list[str], Floats | None]:
    for column in table.columns:
        if len(column.texts) < 40 and column.mostly(lambda text: parse_weekday(text) is not None):
            days = column.filled_down().convert(parse_weekday)
            # "Weekday" stands in for the days that the table does not list one by one.
            days[days == ANY_WORKDAY] = np.nan if (days < 5).any() else 2
            days[days == ANY_WEEKEND_DAY] = np.nan if np.isin(days, (5, 6)).any() else 5
            return [column.name], days
    return [], None


def _written_dates(
    table: Table, order: DateOrder | None, weekdays: Floats | None, report: Report
) -> _Part | None:
    candidates = [column for column in table.columns if column.mostly(looks_like_date)]
    if not candidates:
        return None
    column = _preferred(candidates)
    pieces = [split_date(text) for text in column.texts]
    dates = Column.of(column.name, [day for day, _ in pieces]).take(column.codes)
    clocks = Column.of(column.name, [clock for _, clock in pieces]).take(column.codes)
    if len(set(clocks.texts) - {""}) <= 1:
        dates = column.filled_down().rewritten(lambda text: split_date(text)[0])
    elif not any(re.match(r"0?0:00|12:00(:00)? ?[aA]", text) for text in clocks.texts):
        clocks = clocks.rewritten(lambda text: text or "00:00")  # some programs leave midnight out
    if words.UTC.search(column.words) or clocks.mostly(re.compile(r"(Z|UTC|GMT)$").search):
        _warn_of_utc(report)
    second, length_s = _seconds(clocks, [_clock_of_stamp(text) for text in clocks.texts])
    return _Part([column.name], days_in(dates, order, weekdays, report), second, length_s)


def _clock_of_stamp(text: str) -> Clock | None:
    if clock := parse_clock_after_date(text):
        return clock
    start, _, end = text.partition(" - ")  # the date comes again before the end
    return parse_clock(f"{start}-{split_date(end)[1]}")


def _seconds(column: Column, clocks: list[Clock | None]) -> tuple[Floats, int]:
    lengths = np.array([clock.length_s if clock else 0 for clock in clocks])[column.codes]
    seconds = np.array([clock.second if clock else np.nan for clock in clocks], dtype=float)
    return seconds[column.codes], int(np.median(lengths))


def _warn_of_utc(report: Report) -> None:
    report.warn(
        "The times are in UTC and were not shifted. If the road's clock differs, "
        "the peaks are at the wrong hours: export the file in local time."
    )


def _split_dates(table: Table) -> _Part | None:
    """Year, month and day in columns of their own."""
    found: list[Column] = []
    for pattern in (words.YEAR, words.MONTH, words.DAY):
        matches = [
            column
            for column in table.columns
            if pattern.search(column.words) and column not in found
            if not words.WEEKDAY.search(column.words) and "type" not in column.words
            if is_numeric(column) or (pattern is words.MONTH and column.mostly(parse_month))
        ]
        if not matches:
            return None
        found.append(min(matches, key=lambda column: len(column.name)))
    year, month, day = (column.filled_down() for column in found)
    months = numbers_in(month) if is_numeric(month) else month.convert(parse_month)
    figures = np.nan_to_num([numbers_in(year), months, numbers_in(day)], nan=-100).T
    distinct, rows = np.unique(figures, axis=0, return_inverse=True)
    days = np.array([day_number(*row) for row in distinct], dtype=float)[rows.ravel()]
    return _Part([column.name for column in found], days) if np.isfinite(days).any() else None


def _numbered_dates(table: Table, report: Report) -> _Part | None:
    """Dates as plain numbers: 20240312, 240312, 2024031207, Excel's serial days or Unix time."""
    for column in table.columns:
        if not is_numeric(column):
            continue
        is_named = bool(words.DATE.search(column.words) or words.HOUR.search(column.words))
        if not is_named and _has_meaning(column):
            continue
        values = numbers_in(column.filled_down().rewritten(_as_decimal))
        seconds = _seconds_since_1970(values, column, report)
        if seconds is not None and (is_named or _varies(values)) and _is_dense(seconds):
            return _Part([column.name], seconds // DAY_S, seconds % DAY_S)
    return None


def _as_decimal(text: str) -> str:
    return text + "0" if re.fullmatch(r"\d{5}[.,]\d{3}", text) else text


def _has_meaning(column: Column) -> bool:
    patterns = (words.COUNT, words.TOTAL, words.STATION, words.NOT_TRAFFIC)
    return any(pattern.search(column.words) for pattern in patterns)


def _is_dense(seconds: Floats) -> bool:
    """Real dates lie close together, unlike other numbers that happen to pass for dates."""
    days = np.unique(seconds[np.isfinite(seconds)] // DAY_S)
    valid = np.isfinite(seconds).mean() > 0.7
    return bool(valid and (len(days) == 1 or np.median(np.diff(days)) <= 31))


def _seconds_since_1970(values: Floats, column: Column, report: Report) -> Floats | None:
    if not np.isfinite(values).any():
        return None
    usual = float(np.nanmedian(values))
    if 30_000 < usual < 60_000:
        inside = np.where((values > 20_000) & (values < 80_000), values, np.nan)
        return np.round((inside - _EXCEL_1970) * 1440) * 60
    for scale in (1, 100, 10_000, 1_000_000):
        if 19_900_000 < usual / scale < 21_000_000 or (scale == 1 and _is_short_date(column)):
            codes, figures = pd.factorize(np.nan_to_num(values // scale))
            days = [day_number(n // 10_000, n // 100 % 100, n % 100) for n in figures]
            hhmmss = values % scale * (1_000_000 // scale) if scale > 1 else values * 0
            clock = hhmmss // 10_000 * HOUR_S + hhmmss // 100 % 100 * 60 + hhmmss % 100
            return np.array(days)[codes] * DAY_S + clock
    for per_second in (1, 1000):
        if 6e8 < usual / per_second < 4e9 and words.DATE.search(column.words):
            _warn_of_utc(report)
            seconds = np.round(values / per_second)
            return np.where((seconds > 0) & (seconds < 5e9), seconds, np.nan)
    return None


def _is_short_date(column: Column) -> bool:
    named = re.search(r"dat(e|um)", column.words)
    return bool(named) and column.mostly(re.compile(r"\d{6}").fullmatch)


def _written_times(table: Table) -> _Part | None:
    def is_time(column: Column) -> bool:
        # Ages and classes are also written as 1-2.
        return (
            len(column.texts) > 1
            and column.mostly(parse_clock)
            and not words.CLASS.search(column.words)
        )

    candidates = [column for column in table.columns if is_time(column)]
    if not candidates:
        return None
    column = _preferred(candidates)
    # A subtotal's 06:00-22:00 is not six o'clock in some time zone.
    clocks = [
        (parse_clock if "-" in text else parse_clock_after_date)(text) for text in column.texts
    ]
    second, length_s = _seconds(column, clocks)
    return _Part([column.name], second=second, length_s=length_s)


def _numbered_times(table: Table) -> _Part | None:
    found = {}
    for column in filter(is_numeric, table.columns):
        values = numbers_in(column)
        is_time = _names_a_time(column) or _counts_hours(values)
        if is_time and (seconds := seconds_from_numbers(values)) is not None:
            found[column] = seconds
    if not found:
        return None
    column = _preferred(list(found))
    return _Part([column.name], second=found[column])


def _names_a_time(column: Column) -> bool:
    """True of "Hour" and "Count time", but not of "Vehicles per hour" or "Travel time"."""
    name = column.words
    is_rate = words.PER_HOUR.search(column.name.lower()) or words.SPEED.search(name)
    is_count = words.COUNT.search(name) and not re.search(r"(time|hour)$", name)
    is_duration = re.search(r"\b(travel|journey|length|duration)\b", name)
    return bool(words.HOUR.search(name)) and not (is_rate or is_count or is_duration)


def _counts_hours(values: Floats) -> bool:
    """Runs through 0-23 or 1-24, whatever its name."""
    given = values[np.isfinite(values)]
    distinct = np.unique(given)
    is_day = any(np.array_equal(distinct, np.arange(first, first + 24)) for first in (0, 1))
    return is_day and bool(np.isin(np.diff(given), (0, 1, -23)).mean() > 0.9)


def _with_minutes_and_halves(table: Table, second: Floats) -> tuple[Floats, list[str]]:
    """Add a column of minutes to whole hours, and a column of AM and PM to a 12-hour clock."""
    used = []
    for column in table.columns:
        if {text.lower() for text in column.texts} - {""} == {"am", "pm"}:
            is_pm = column.convert(lambda text: text.lower() == "pm")
            second = second % (DAY_S // 2) + is_pm * DAY_S // 2
            used.append(column.name)
        elif words.MINUTE.fullmatch(column.words) and not np.nansum(second % HOUR_S):
            minutes = numbers_in(column)
            if _varies(minutes) and np.nanmin(minutes) >= 0 and np.nanmax(minutes) <= 60:
                second = second + minutes * 60
                used.append(column.name)
    return second, used
