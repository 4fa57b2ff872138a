"""Turn tables with hours or days across the top, and bare lists, into one row per time."""

from dataclasses import replace

import numpy as np

from scenarios.errors import InputError
from scenarios.tables import words
from scenarios.tables.clock import HOUR_S, hour_headings, parse_clock
from scenarios.tables.dates import looks_like_date, parse_weekday
from scenarios.tables.grid import Column
from scenarios.tables.limits import check_shape
from scenarios.tables.numbers import is_numeric
from scenarios.tables.report import Report, quoted
from scenarios.tables.stamps import UNDATED_MONDAY, Calendar, Stamps
from scenarios.tables.table import Table
from scenarios.words import counted

COUNT = "Count"  # the column that unfolding makes


def with_section_dates(table: Table) -> Table:
    """Where each day opens with a line that holds only its date, give that date to its rows."""
    first = [column for column in table.columns if column.cell(0)]
    if len(first) != 1 or not looks_like_date(first[0].cell(0)) or first[0].mostly(looks_like_date):
        return table
    is_date = first[0].convert(looks_like_date, bool)
    dates = first[0].take(np.maximum.accumulate(np.arange(len(table)) * is_date))
    columns = [*table.columns, replace(dates, name="Date above the rows")]
    return replace(table, columns=columns).take(~is_date)


def unfolded(table: Table, report: Report) -> Table | None:
    """None if the table already has one row per time."""
    if hours := hour_headings(table.names):
        return _unfold_hours(table, hours, report)
    if days := _day_headings(table):
        report.say(f"Each column is a day, from {_span(table, list(days))}.")
        return _unfold(table, list(days), [Column.of("Day", list(days.values()))])
    if len(table) == 1 and sum(map(is_numeric, table.columns)) in (24, 168):
        cells = [column.cell(0) for column in table.columns if is_numeric(column)]
        return Table([Column.of(COUNT, cells)], table.lines.repeat(len(cells)))
    return None


def stamps_of_bare_list(table: Table, report: Report) -> Stamps:
    """Numbers without any times can only be the hours of a day or of a week."""
    if len(table) not in (24, 168) or any(words.SPEED.search(c.words) for c in table.columns):
        raise InputError(
            f"The table has {counted(len(table), 'row')} and no column of dates or times. A count "
            "file needs one, written like 2024-03-12 07:00, or else exactly 24 hourly counts."
        )
    is_week = len(table) > 24
    report.say(f"The numbers are the hours from {'Monday ' if is_week else ''}00:00 on.")
    hours = np.arange(len(table), dtype=float)
    calendar: Calendar = "weekdays" if is_week else "none"
    return Stamps(UNDATED_MONDAY + hours // 24, hours % 24 * HOUR_S, calendar, [], HOUR_S)


def _span(table: Table, places: list[int]) -> str:
    return f"{quoted(table.names[places[0]])} to {quoted(table.names[places[-1]])}"


def _unfold_hours(table: Table, hours: dict[int, tuple[str, str]], report: Report) -> Table:
    places = sorted(hours)
    report.say(f"Each row is a day, with its counts in the columns {_span(table, places)}.")
    stems = [hours[place][0] for place in places]
    is_end = words.END.search(words.plain(stems[0])) or "hour ending" in words.plain(table.title)
    across = [
        Column.of(
            "Hour ending, in the headings" if is_end else "Hour, in the headings",
            [hours[p][1] for p in places],
        )
    ]
    if len(set(stems)) > 1:
        across.append(Column.of("Heading", stems))
    return _unfold(table, places, across)


def _day_headings(table: Table) -> dict[int, str]:
    days = {
        place: column.name
        for place, column in enumerate(table.columns)
        if looks_like_date(column.name) or parse_weekday(column.name) is not None
        if is_numeric(column) or not any(column.texts)
    }
    dates = {place: name for place, name in days.items() if looks_like_date(name)}
    return dates or (days if len(days) > 1 else {})


def _unfold(table: Table, places: list[int], across: list[Column]) -> Table:
    """One row per cell of the columns at `places`, whose headings `across` spells out."""
    rows, width = len(table), len(places)
    made = [COUNT, *(column.name for column in across)]
    has_hours = across[0].name != "Day"
    kept = [
        column if column.name not in made else replace(column, name=f"{column.name} of the row")
        for place, column in enumerate(table.columns)
        if place not in places and not _sums_up(column, has_hours)
    ]
    check_shape(rows * width, len(kept) + len(made))
    cells = [table.columns[place].convert(str, object) for place in places]
    columns = [
        *(column.take(np.arange(rows).repeat(width)) for column in kept),
        *(column.take(np.tile(np.arange(width), rows)) for column in across),
        Column.of(COUNT, np.stack(cells, axis=1).ravel().tolist()),
    ]
    return Table(columns, table.lines.repeat(width), table.title)


def _sums_up(column: Column, has_hours: bool) -> bool:
    """A day's total or peak hour, which must not pass for a count or a time."""
    is_clock = column.mostly(parse_clock) or (
        is_numeric(column) and words.HOUR.search(column.words)
    )
    return bool(words.SUMMARY.search(column.words) or (has_hours and is_clock))
