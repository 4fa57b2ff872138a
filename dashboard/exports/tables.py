"""Tables as CSV and xlsx. A user's text stays text: it never becomes a formula."""

import io
from collections.abc import Mapping

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from scenarios.results import parquet
from scenarios.results.result import Result


def to_csv(numbers: pd.DataFrame) -> bytes:
    """For tables that hold numbers and our own words only."""
    return numbers.round(4).to_csv(index=False, lineterminator="\n").encode()


def fields_csv(result: Result) -> bytes:
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(parquet.to_table(result), sink)
    return sink.getvalue().to_pybytes()


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook  # slow to load, and seldom needed
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row, values in enumerate([table.columns, *table.itertuples(index=False)], 1):
            for column, value in enumerate(values, 1):
                cell = sheet.cell(row, column)
                if isinstance(value, str):
                    cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub("", value), "s"
                    cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
                else:
                    cell.value = value
                cell.font = Font(bold=row == 1)
        for cells in sheet.columns:
            width = max(len(str(cell.value)) for cell in cells) + 2
            sheet.column_dimensions[cells[0].column_letter].width = min(width, 120)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
