"""The numbers of a count column, without what cannot be a count."""

import numpy as np

from scenarios.tables.grid import Column, Floats, Ints
from scenarios.tables.intervals import MAX_ROAD_FLOW_VEH_H
from scenarios.tables.numbers import is_blank, numbers_in
from scenarios.tables.report import Report, counted, quoted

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
            f"count, taken as missing. The first is {quoted(column.cell(row))} on line {lines[row]}."
        )
    return np.where(usable, values, np.nan)
