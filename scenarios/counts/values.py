"""The numbers of a count column, without what cannot be a count."""

import numpy as np

from scenarios.tables.grid import Column, Floats, Ints
from scenarios.tables.intervals import MAX_ROAD_FLOW_VEH_H
from scenarios.tables.numbers import is_blank, numbers_in
from scenarios.tables.report import Report, quoted
from scenarios.words import counted

_ERROR_CODES = (999, 9999, 255)


def counts_in(column: Column, lines: Ints, report: Report) -> Floats:
    """NaN for blanks, words, negative numbers and the codes that counters write when they fail."""
    values = numbers_in(column)
    is_code = np.isin(values, _ERROR_CODES)
    ordinary = values[~is_code & (values >= 0) & (values <= MAX_ROAD_FLOW_VEH_H)]
    is_code &= values > 2 * ordinary.max(initial=0) if len(ordinary) else False
    usable = (values >= 0) & (values <= MAX_ROAD_FLOW_VEH_H) & ~is_code
    odd = ~usable & ~column.convert(is_blank, bool)
    if odd.any():
        row = int(odd.argmax())
        report.warn(
            f"Column {quoted(column.name)} has {counted(int(odd.sum()), 'cell')} that cannot be a "
            f"count, taken as missing. See {quoted(column.cell(row))} on line {lines[row]}."
        )
    return np.where(usable, values, np.nan)


def total_among(parts: Floats) -> int | None:
    """Which row of `parts` is the sum of the others, if any is."""
    values = np.nan_to_num(parts)
    values = values[:, values.any(axis=0)]
    if np.count_nonzero(values.any(axis=1)) < 3:
        return None
    largest = int(values.sum(axis=1).argmax())
    is_sum = np.abs(values.sum(axis=0) - 2 * values[largest]) <= 0.01 * values[largest]
    return largest if is_sum.mean() > 0.9 else None
