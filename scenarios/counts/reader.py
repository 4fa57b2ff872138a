"""Read a count file: each sheet, each station and direction, into whole hours."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from scenarios.counts.columns import CountColumns, choose_columns, with_trucks
from scenarios.counts.hourly import whole_hours, with_gaps
from scenarios.counts.layouts import COUNT, stamps_of_bare_list, unfolded, with_section_dates
from scenarios.counts.options import CountOptions
from scenarios.counts.rows import Readings, add_up, separate_clashes
from scenarios.counts.series import Counts, CountSeries
from scenarios.counts.values import counts_in
from scenarios.errors import AmbiguousInputError, InputError
from scenarios.tables.clock import DAY_S, HOUR_S
from scenarios.tables.grid import Column, Floats, Ints
from scenarios.tables.intervals import interval_s, is_hourly_rate, spells, starts_s
from scenarios.tables.labels import Labels, find_labels, group_codes, groups, is_total
from scenarios.tables.numbers import is_numeric, numbers_in
from scenarios.tables.report import Report, listed, quoted
from scenarios.tables.source import Source
from scenarios.tables.stamps import UNDATED_MONDAY, Stamps, find_stamps
from scenarios.tables.table import Table
from scenarios.tables.timed import timed_rows
from scenarios.words import counted

MAX_SERIES = 2_000
MAX_HOURS = 5_000_000
_MOST_WARNINGS = 30
_DEFAULT_OPTIONS = CountOptions()


def read_counts(data: bytes, options: CountOptions = _DEFAULT_OPTIONS) -> Counts:
    source = Source(data, options.encoding)
    sheets, report = source.read(
        options.sheet, lambda table, report: _CountTable(table, options, report).read()
    )
    series = [
        replace(one, name=f"{sheet} {one.name}".strip() if len(sheets) > 1 else one.name)
        for sheet, counts in sheets.items()
        for one in counts.series
    ]
    numeric = dict.fromkeys(name for one in sheets.values() for name in one.numeric_columns)
    warnings = report.warnings[:_MOST_WARNINGS]
    if len(report.warnings) > _MOST_WARNINGS:
        warnings.append(f"There are {len(report.warnings) - _MOST_WARNINGS:,} more such warnings.")
    return Counts(_named(series), warnings, report.understood, list(numeric), source.sheets)


def _named(series: list[CountSeries]) -> list[CountSeries]:
    seen: Counter[str] = Counter()
    named = []
    for one in series:
        name = one.name or "Traffic"
        seen[name] += 1
        named.append(replace(one, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return named


class _CountTable:
    """One table, brought to one row per time, with its times and labels found."""

    def __init__(self, table: Table, options: CountOptions, report: Report) -> None:
        self.options, self.report = options, report
        table = with_section_dates(table)
        long = unfolded(table, report)
        self.is_unfolded = long is not None
        table = table if long is None else long
        wanted = [COUNT] if self.is_unfolded else self._wanted(table)
        stamps = find_stamps(table.without(wanted), options.date_order, report)
        table, self.stamps = timed_rows(table, stamps or stamps_of_bare_list(table, report), report)
        self.table = table.without(self.stamps.columns)
        self.labels = find_labels(self.table.without(wanted))
        self.numeric = [c for c in self.table.without(self.labels.names).columns if is_numeric(c)]

    def _wanted(self, table: Table) -> list[str]:
        names = self.options.count_column
        return [column.name for column in table.named(names)] if names else []

    def read(self) -> Counts:
        chosen = self._count_columns()
        values = [self._sum(columns.summed) for columns in chosen]
        spare = self.table.without([c.name for columns in chosen for c in columns.summed])
        moments = self.stamps.day * DAY_S + self.stamps.second
        separate_clashes(spare, self.labels, moments, values[0], self.report)
        _describe(self.labels, self.report)
        places = self._places()
        if len(places) * len(chosen) > MAX_SERIES:
            raise InputError(f"The file has more than {MAX_SERIES:,} stations and directions.")
        series = [
            one
            for columns, vehicles in zip(chosen, values, strict=True)
            for one in self._all_series(columns, vehicles, places)
        ]
        if not series:
            why = f" {self.report.warnings[-1]}" if self.report.warnings else ""
            raise InputError(f"The file has no whole hour of counts.{why}")
        return Counts(
            series, numeric_columns=[] if self.is_unfolded else [c.name for c in self.numeric]
        )

    def _count_columns(self) -> list[CountColumns]:
        if self.is_unfolded:
            return [CountColumns("", self.table.named(COUNT))]
        if self.options.count_column:
            chosen = [with_trucks("", self.table.named(self.options.count_column), [])]
            whole = with_trucks("", chosen[0].summed, self.numeric)
            if all(column in whole.summed for column in whole.trucks):
                chosen = [whole]
        else:
            chosen = choose_columns(self.numeric, self.report)
        for columns in chosen:
            names = [column.name for column in columns.summed]
            self.report.say(f"Counts come from {'the sum of ' * (len(names) > 1)}{listed(names)}.")
            if trucks := columns.trucks or list(filter(None, [columns.truck_share])):
                self.report.say(f"The truck share comes from {listed([c.name for c in trucks])}.")
        return chosen

    def _sum(self, columns: list[Column]) -> Floats:
        return np.sum([counts_in(c, self.table.lines, self.report) for c in columns], axis=0)

    def _trucks(self, columns: CountColumns, vehicles: Floats) -> Floats | None:
        if columns.trucks:
            return self._sum(columns.trucks)
        if columns.truck_share is None:
            return None
        shares = numbers_in(columns.truck_share)
        shares[(shares < 0) | (shares > 100)] = np.nan
        is_percent = "percent" in columns.truck_share.words or (shares > 1).any()
        is_cell_format = (shares[np.isfinite(shares)] < 1).all()  # Excel holds 12% as 0.12
        return vehicles * shares / (100 if is_percent and not is_cell_format else 1)

    def _places(self) -> list[Ints]:
        """The rows of each series, without the rows that total several of them."""
        keys = self.labels.places
        places = list(groups(group_codes(keys, len(self.table))))
        single = [rows for rows in places if not any(_is_sum(key.cell(rows[0])) for key in keys)]
        if single and len(single) < len(places):
            self.report.warn("Left out the rows that total several stations or directions.")
        return single or places

    def _all_series(
        self, columns: CountColumns, vehicles: Floats, places: list[Ints]
    ) -> list[CountSeries]:
        trucks = self._trucks(columns, vehicles)
        found, hours = [], 0
        for rows in places:
            name = f"{self.labels.name_of(rows[0])} {columns.name}".strip()
            report = Report()
            try:
                parts = [
                    self._spell(name, columns, rows[spell], vehicles, trucks, report)
                    for spell in groups(spells(self.stamps.take(rows)))
                ]
            except InputError as error:
                if len(places) == 1 or isinstance(error, AmbiguousInputError):
                    raise
                self.report.warn(f"Left out {quoted(name)}. {error}")
                continue
            series = _joined(parts, report)
            if series.hourly.notna().any():
                found.append(series)
                _report_missing(series, report)
            elif not report.warnings:
                report.warn("There are no counts in its rows.")
            self.report.include(report, about=name if len(places) > 1 or columns.name else "")
            hours += len(series.hourly)
            if hours > MAX_HOURS:
                raise InputError(f"The file spans more than {MAX_HOURS:,} hours in all its series.")
        return found

    def _spell(
        self,
        name: str,
        columns: CountColumns,
        rows: Ints,
        vehicles: Floats,
        trucks: Floats | None,
        report: Report,
    ) -> CountSeries:
        stamps = self.stamps.take(rows)
        step_s = interval_s(stamps)
        readings = Readings(
            _wrapped(starts_s(stamps, step_s, self.options.time_marks, report), stamps),
            vehicles[rows],
            None if trucks is None else trucks[rows],
            self.table.lines[rows],
            [column.take(rows) for column in self.labels.lanes],
            [column.take(rows) for column in self.labels.classes],
        )
        starts, totals, truck_share = add_up(readings, report)
        if is_hourly_rate(columns.summed[0].name, totals, step_s, self.options.count_unit):
            report.say("The values are rates in vehicles per hour, so each hour is their mean.")
            totals = totals * step_s / HOUR_S
        hourly = whole_hours(starts, totals, step_s, report)
        return CountSeries(name, hourly, truck_share, stamps.calendar)


def _joined(parts: list[CountSeries], report: Report) -> CountSeries:
    """One series from spells of different intervals. An hour that two of them share is in doubt."""
    hourly = pd.concat([part.hourly for part in parts]).sort_index()
    hourly = hourly.mask(hourly.index.duplicated(keep=False))[~hourly.index.duplicated()]
    longest = max(parts, key=lambda part: len(part.hourly))
    return replace(longest, hourly=with_gaps(hourly, report))


def _is_sum(label: str) -> bool:
    return len(label.split()) <= 2 and is_total(label) and "carriageway" not in label.lower()


def _wrapped(starts: Ints, stamps: Stamps) -> Ints:
    """Without dates, the hour that ends at 00:00 is the last of the same day or week."""
    if stamps.calendar == "dates":
        return starts
    origin = int(UNDATED_MONDAY) * DAY_S
    return origin + (starts - origin) % (DAY_S * (7 if stamps.calendar == "weekdays" else 1))


def _describe(labels: Labels, report: Report) -> None:
    if places := [column.name for column in labels.places if len(column.texts) > 1]:
        report.say(f"There is one series for each {listed(places)}.")
    if parts := [c.name for c in (*labels.lanes, *labels.classes) if len(c.texts) > 1]:
        report.say(f"Rows are added up over {listed(parts)}, unless one of them is their total.")


def _report_missing(series: CountSeries, report: Report) -> None:
    missing = series.hourly.isna().to_numpy()
    if missing.any():
        first = series.labelled_hours()[int(missing.argmax())][0].replace("T", " ")
        report.warn(
            f"No count for {counted(int(missing.sum()), 'hour')} out of {len(missing):,}, first at "
            f"{first}. A missing hour is not taken as zero traffic."
        )
