"""A file, opened by its content: the sheets of a workbook or one table of text."""

from collections.abc import Callable
from typing import TypeVar

from scenarios.errors import AmbiguousInputError, InputError
from scenarios.tables.grid import grid_of
from scenarios.tables.header import find_table
from scenarios.tables.limits import check_bytes
from scenarios.tables.report import Report, listed, quoted
from scenarios.tables.table import Table
from scenarios.tables.text import decode, text_rows
from scenarios.tables.workbook import Workbook

Result = TypeVar("Result")

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old xls workbook or one with a password",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "a compressed file",
    b"PAR1": "a Parquet file",
}


class Source:
    def __init__(self, data: bytes, encoding: str | None = None) -> None:
        check_bytes(len(data), "The file")
        for mark, kind in _OTHER_FORMATS.items():
            if data.startswith(mark):
                raise InputError(f"This is {kind}. Save the table as CSV or plain xlsx.")
        self._data = data
        self._encoding = encoding
        self._workbook = Workbook(data) if data.startswith(b"PK\x03\x04") else None
        self.sheets = self._workbook.sheets if self._workbook else []

    def read(
        self, wanted: str | None, reader: Callable[[Table, Report], Result]
    ) -> tuple[dict[str, Result], Report]:
        """Apply `reader` to the wanted sheet, or else to every sheet that it can read."""
        results: dict[str, Result] = {}
        failures: list[tuple[int, str, InputError]] = []
        whole, most_rows = Report(), 0
        sheets = self._sheets_to_read(wanted)
        for sheet in sheets:
            report, rows = Report(), 0
            try:
                table = self._table(sheet, report)
                rows = len(table)
                results[sheet] = reader(table, report)
            except InputError as error:
                failures.append((rows, sheet, error))
                continue
            most_rows = max(most_rows, rows)
            if len(self.sheets) > 1:
                whole.say(f"The sheet {quoted(sheet)} was read.")
            whole.include(report)
        for rows, sheet, failure in sorted(failures, key=lambda failed: -failed[0]):
            if not results or (isinstance(failure, AmbiguousInputError) and rows >= most_rows):
                raise failure
            if rows >= most_rows / 2:
                whole.warn(f"Left out the sheet {quoted(sheet)}. {failure}")
        return results, whole

    def _sheets_to_read(self, wanted: str | None) -> list[str]:
        """Text has a single sheet, without a name."""
        if not self._workbook:
            return [""]
        if not self.sheets:
            raise InputError("The workbook has no visible sheet.")
        if not wanted:
            return self.sheets
        for sheet in self.sheets:
            if sheet.strip().casefold() == wanted.strip().casefold():
                return [sheet]
        raise InputError(f"There is no sheet '{wanted}'. The workbook has {listed(self.sheets)}.")

    def _table(self, sheet: str, report: Report) -> Table:
        if self._workbook:
            return find_table(self._workbook.grid(sheet))
        text, guess = decode(self._data, self._encoding)
        if guess:
            report.say(f"The text is not Unicode, and was read in the code page {guess}.")
        return find_table(grid_of(text_rows(text)))
