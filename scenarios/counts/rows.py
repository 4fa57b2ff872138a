"""Sort rows into series, and add up the lanes and classes that share a time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from scenarios.counts.values import total_among
from scenarios.counts.vehicles import is_class, trucks_among
from scenarios.errors import InputError
from scenarios.tables import words
from scenarios.tables.clock import HOUR_S
from scenarios.tables.grid import Column, Flags, Floats, Ints
from scenarios.tables.header import BLOCK
from scenarios.tables.labels import Labels, group_codes, is_total, tidied
from scenarios.tables.limits import check_shape
from scenarios.tables.report import Report, quoted
from scenarios.tables.table import Table
from scenarios.words import counted

# The autumn clock change and the odd correction repeat a few times. More means mixed series.
_MOST_CLASHES = 0.1


@dataclass(frozen=True, eq=False)
class Readings:
    """The rows of one series."""

    starts_s: Ints
    vehicles: Floats
    trucks: Floats | None
    lines: Ints
    lanes: list[Column]
    classes: list[Column]


def separate_clashes(
    spare: Table, labels: Labels, moments: Floats, values: Floats, report: Report
) -> None:
    """If rows share a time but not a count, add the column that tells them apart to `labels`."""
    if not _clashes([*labels.places, *labels.lanes], moments, values).any():
        labels.classes.clear()  # a category of road or of day, since times do not repeat
    while True:
        keys = [*labels.places, *labels.lanes, *labels.classes]
        clashes = _clashes(keys, moments, values)
        if clashes.mean() <= _MOST_CLASHES or np.ptp(moments[clashes]) < HOUR_S <= np.ptp(moments):
            return
        candidates = [
            tidied(column)
            for column in [*spare.without(labels.names).columns, *labels.stations]
            if 1 < len(column.texts) <= len(spare) / 6 and column not in keys
        ]
        left = {c: _clashes([*keys, c], moments, values).sum() for c in candidates[:40]}
        best = min(left, key=lambda c: (left[c], len(c.texts)), default=None)
        if best is None or left[best] > 0.7 * clashes.sum() or _is_scattered(best, moments):
            raise InputError(
                f"Line {spare.lines[clashes.argmax()]} repeats an earlier time with another count, "
                "as many lines do. Add a column named Station, Direction, Lane or Class that "
                "tells the rows apart, and use a 24-hour clock."
            )
        _add_label(best, labels, report)


def _clashes(keys: list[Column], moments: Floats, values: Floats) -> Flags:
    frame = pd.DataFrame({"key": group_codes(keys, len(values)), "at": moments, "value": values})
    repeats = frame.duplicated(["key", "at"]).to_numpy()
    return (
        repeats & ~frame.duplicated().to_numpy() & np.isfinite(values) if repeats.any() else repeats
    )


def _is_scattered(column: Column, moments: Floats) -> bool:
    """A label comes back at most times of its series. A measurement only differs by chance."""
    per_time = len(moments) / len(np.unique(moments))
    return (
        column.name != BLOCK
        and len(column.texts) > 4 * per_time
        and column.mostly(str.isdigit)
        and not words.IDENTIFIER.search(column.words)
    )


def _add_label(column: Column, labels: Labels, report: Report) -> None:
    if all(is_class(text) or is_total(text) for text in column.texts):
        labels.classes.append(column)
    elif all(words.lane_in(text) is not None or is_total(text) for text in column.texts):
        labels.lanes.append(column)
    elif all(map(words.direction_in, column.texts)):
        labels.directions.append(column)
    else:
        labels.directions.append(column)
        report.warn(
            f"Rows with the same time differ in {quoted(column.name)}, so each of its values is a "
            "series of its own. If they should be added up, name that column Lane or Class."
        )


def add_up(readings: Readings, report: Report) -> tuple[Ints, Floats, float | None]:
    """Distinct starts in order, the vehicles in each interval, and the share of trucks."""
    parts = group_codes([*readings.lanes, *readings.classes], len(readings.lines))
    examples = np.unique(parts, return_index=True)[1]
    starts, slots = np.unique(readings.starts_s, return_inverse=True)
    check_shape(len(starts), len(examples))
    kept = _first_of_repeats(slots * len(examples) + parts, readings, report)

    def spread(values: Floats) -> Floats:
        cells = np.full((len(starts), len(examples)), np.nan)
        cells[slots[kept], parts[kept]] = values[kept]
        return cells

    vehicles = spread(readings.vehicles)
    if readings.classes and not (readings.vehicles == 0).any():
        # Some exports list a class only when one of its vehicles passed.
        absent = np.isnan(spread(np.zeros(len(slots))))
        vehicles[absent & (absent.mean(axis=0) > 0.1)] = 0
    by_lane = _totals_or_parts(readings.lanes, examples)
    chosen = by_lane & _totals_or_parts(readings.classes, examples)
    chosen = chosen if chosen.any() else by_lane
    if (whole := total_among(vehicles[:, chosen].T)) is not None:
        report.say("One lane or class is the sum of the others, and is taken as their total.")
        chosen = np.arange(len(chosen)) == np.flatnonzero(chosen)[whole]
    total = vehicles[:, chosen].sum(axis=1)
    trucks = None
    if readings.trucks is not None:
        trucks = spread(readings.trucks)[:, chosen].sum(axis=1)
    elif readings.classes:
        heavy = np.array(trucks_among([readings.classes[0].cell(row) for row in examples]))
        trucks = vehicles[:, by_lane & heavy].sum(axis=1) if heavy.any() else None
    return starts, total, _share(trucks, total)


def _totals_or_parts(labels: list[Column], examples: Ints) -> Flags:
    chosen = np.ones(len(examples), dtype=bool)
    for column in labels:
        totals = np.array([is_total(column.cell(row)) for row in examples])
        if totals.any():
            chosen &= totals
    return chosen


def _first_of_repeats(cells: Ints, readings: Readings, report: Report) -> Ints:
    """For each time, the first row that has a count."""
    order = np.lexsort((np.isnan(readings.vehicles), cells))
    is_first = np.r_[True, np.diff(cells[order]) != 0]
    kept, repeats = order[is_first], order[~is_first]
    original = readings.vehicles[kept[np.cumsum(is_first) - 1]][~is_first]
    differs = np.abs(readings.vehicles[repeats] - original) > 0
    for rows, what in (
        (repeats[~differs], "a time and its count, and each time is counted once"),
        (repeats[differs], "a time with another count, as at the clock change; the first is kept"),
    ):
        if len(rows):
            report.warn(
                f"Left out {counted(len(rows), 'row')} repeating {what}. "
                f"See line {readings.lines[rows].min()}."
            )
    return kept


def _share(trucks: Floats | None, total: Floats) -> float | None:
    if trucks is None:
        return None
    both = np.isfinite(trucks + total)
    vehicles = total[both].sum()
    return float(trucks[both].sum() / vehicles) if trucks[both].sum() < vehicles else None
