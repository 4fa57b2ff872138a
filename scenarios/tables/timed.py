"""Keep the rows that have a time."""

import numpy as np

from scenarios.errors import InputError
from scenarios.tables.report import Report, listed, quoted
from scenarios.tables.stamps import Stamps
from scenarios.tables.table import Table
from scenarios.words import counted


def timed_rows(table: Table, stamps: Stamps, report: Report) -> tuple[Table, Stamps]:
    """Drop totals, footnotes and rows with a broken date, and say so."""
    known = stamps.known
    if not known.all():
        row = int(known.argmin())
        cells = [column.cell(row) for column in table.columns if column.name in stamps.columns]
        where = f"line {table.lines[row]} ({quoted(' '.join(cells).strip())})"
        if known.mean() < 0.5:
            raise InputError(
                f"Most rows have no readable date and time in {listed(stamps.columns)}, such as "
                f"{where}. Write them like 2024-03-12 07:00."
            )
        lines = len(np.unique(table.lines[~known]))
        report.warn(
            f"Left out {counted(lines, 'row')} without a readable date and time, such as totals "
            f"or notes. The first is {where}."
        )
        table, stamps = table.take(known), stamps.take(known)
    if stamps.columns:
        report.say(f"Times come from {listed(stamps.columns)}.")
    return table, stamps
