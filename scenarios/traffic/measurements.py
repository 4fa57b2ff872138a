"""Read a whole file: propose a reading for each of its tables, apply it, and join the results."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from scenarios.errors import AmbiguousInputError, InputError
from scenarios.traffic.applying.numbers import Place
from scenarios.traffic.applying.tidy import apply
from scenarios.traffic.cells import words
from scenarios.traffic.cells.dates import parse_month, parse_weekday
from scenarios.traffic.files.source import Source
from scenarios.traffic.options import CountOptions
from scenarios.traffic.proposing.layout import find_tables
from scenarios.traffic.proposing.proposal import Proposal
from scenarios.traffic.proposing.recipes import recognised
from scenarios.traffic.reading import Calendar, Reading
from scenarios.traffic.report import Report, quoted
from scenarios.traffic.table import Table, cut

_CALENDARS: list[Calendar] = ["none", "weekdays", "dates"]  # from the least to the most telling


@dataclass(eq=False)
class Attempt:
    """One table of a file, and how far the reading of it got."""

    sheet: str
    proposal: Proposal | None = None
    places: dict[Place, pd.DataFrame] = field(default_factory=dict)
    report: Report = field(default_factory=Report)
    error: InputError | None = None
    rows: int = 0
    calendar: Calendar = "none"


@dataclass(frozen=True, eq=False)
class Measurements:
    places: dict[Place, pd.DataFrame]
    calendar: Calendar  # without dates, times lie in a stand-in week from Monday 2001-01-01
    source: Table  # the first table that was read
    reading: Reading  # of that table
    report: Report

    def table(self) -> pd.DataFrame:
        """One row for each place, interval and lane.

        `station`, `direction` and `position_km` give the place, `time` and `seconds` the start and
        length of the interval, and `line` the line of the file. `lane` is the file's own number;
        lane 0 is the whole road, and may stand beside its lanes. `heavy` is part of `vehicles`.
        These two and `speed_kmh`, their mean speed, are NaN where unknown.
        """
        sizes = [len(frame) for frame in self.places.values()]
        places = pd.DataFrame(list(self.places)).astype(
            {"station": "category", "direction": "category", "position_km": float}
        )
        labels = places.iloc[np.arange(len(places)).repeat(sizes)].reset_index(drop=True)
        return labels.join(pd.concat(self.places.values(), ignore_index=True))


def read_measurements(data: bytes, options: CountOptions) -> Measurements:
    """Speeds are read, and needed, if the options are `DetectorOptions`."""
    source = Source(data, options.encoding)
    tried = list(_attempts(source, options))
    used, report = _chosen(tried), Report()
    report.say(source.code_page and f"The text is not Unicode, and was read as {source.code_page}.")
    most_rows = max((one.rows for one in used), default=0)
    for one in sorted(tried, key=lambda one: -one.rows):
        is_question = isinstance(one.error, AmbiguousInputError) and one.rows >= most_rows
        if one.error and (is_question or not used):
            if source.is_web_page and not is_question:
                raise InputError(f"This file is a web page, whatever its name. {one.error}")
            raise one.error
    for one in tried:
        name = f"the sheet {quoted(one.sheet)}" if len(source.sheets) > 1 else "a further table"
        if one in used:
            report.include(one.report, about=one.sheet if len(used) > 1 else "")
            if len(source.sheets) > 1:
                report.say(f"The sheet {quoted(one.sheet)} was read.")
        elif one.rows >= min(most_rows / 2, 24):
            why = one.error or "It has no dates, unlike another, and is taken for a summary."
            report.warn(f"Left out {name}. {why}")
    places = _joined(used)
    if len(places) < sum(len(one.places) for one in used):
        report.warn("Tables or sheets that follow each other in time are joined into one series.")
    first = used[0].proposal
    assert first is not None
    return Measurements(places, used[0].calendar, first.table, first.reading, report)


def shown_table(data: bytes, options: CountOptions) -> tuple[list[str], Proposal | None]:
    """The file's sheets, and the table whose roles a user would check, even if it is refused."""
    source = Source(data, options.encoding)
    tried = list(_attempts(source, options))
    return list(source.sheets), max(_chosen(tried) or tried, key=lambda one: one.rows).proposal


def _attempts(source: Source, options: CountOptions) -> Iterator[Attempt]:
    for sheet in source.chosen(options.sheet):
        try:
            recipe, grid = recognised(source.sheets[sheet])
            tables = find_tables(grid, options)
        except InputError as error:
            yield Attempt(sheet, error=error)
            continue
        for rows in tables:
            attempt = Attempt(sheet)
            try:
                table = cut(grid, rows, sheet, options.date)
                attempt.proposal = proposal = Proposal(table, rows, recipe, options)
                attempt.rows = len(proposal.table)
                reading = proposal.settle(attempt.report)
                undated: Calendar = "weekdays" if attempt.rows == 168 else "none"
                attempt.calendar = reading.calendar or undated
                attempt.places = apply(proposal.table, reading, attempt.report)
            except InputError as error:
                attempt.error = error
            yield attempt


def _chosen(tried: list[Attempt]) -> list[Attempt]:
    """Those that were read, without the undated summaries that may stand beside dated counts."""
    read = [one for one in tried if one.places]
    best = max((one.calendar for one in read), key=_CALENDARS.index, default=None)
    return [one for one in read if one.calendar == best]


def _joined(used: list[Attempt]) -> dict[Place, pd.DataFrame]:
    """Tables that continue each other in time are joined. Others are named after their sheets."""
    one_sheet = len({attempt.sheet for attempt in used}) == 1
    parts = defaultdict(list)
    for attempt in used:
        prefix = "" if one_sheet or _names_a_time(attempt.sheet) else attempt.sheet
        for place, frame in attempt.places.items():
            parts[_prefixed(prefix, place)].append((attempt.sheet, frame))
    joined = {}
    for place, found in parts.items():
        whole = pd.concat([frame for _, frame in found]) if found[1:] else found[0][1]
        if len(found) == 1 or not whole.duplicated(["time", "lane"]).any():
            joined[place] = whole.sort_values(["time", "lane"]) if found[1:] else whole
            continue
        for number, (sheet, frame) in enumerate(found, 1):
            joined[_prefixed(f"Table {number}" if one_sheet else sheet, place)] = frame
    return joined


def _prefixed(prefix: str, place: Place) -> Place:
    return place._replace(station=f"{prefix} {place.station}".strip())


def _names_a_time(sheet: str) -> bool:
    """Such as "March", "Tue 19", "Week 12" or "2024"."""
    rest = re.sub(r"\b(\d\d?|20\d\d|day|week|kw|tag)\b", "", words.plain(sheet)).split()
    return all(parse_month(word) or parse_weekday(word) is not None for word in rest)
