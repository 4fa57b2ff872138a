"""Find where the data start, and name the columns from the rows above."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from scenarios.errors import InputError
from scenarios.tables import words
from scenarios.tables.clock import hour_headings, parse_clock
from scenarios.tables.dates import looks_like_date, parse_weekday
from scenarios.tables.grid import Column, Grid
from scenarios.tables.numbers import is_blank, looks_like_number
from scenarios.tables.table import Table

BLOCK = "Block of the file"  # a column that is added when the header comes again further down

_SEARCHED_ROWS = 120
_MAX_HEADER_ROWS = 3
_TIME_KINDS = ("date", "clock", "weekday")


def find_table(grid: Grid) -> Table:
    if not len(grid.lines):
        raise InputError("The file is empty.")
    rows = [grid.row(index) for index in range(min(_SEARCHED_ROWS, len(grid.lines)))]
    header = _header_row(grid, rows)
    if header is None:
        names, top, start = [""] * len(grid.columns), 0, 0
    else:
        (names, top), start = _names(rows, header), header + 1
    if start == len(grid.lines):
        raise InputError("The file has column names but no rows of data below them.")
    columns = [
        replace(column.take(slice(start, None)), name=name)
        for column, name in zip(grid.columns, _distinct(names), strict=True)
    ]
    title = " ".join(cell for row in rows[:top] for cell in row if cell)
    table = Table(columns, grid.lines[start:], title)
    if header is None:
        return table
    _check_split_thousands(table, names)
    return _with_blocks(table, grid, header)


def _kind(cell: str) -> str:
    if is_blank(cell):
        return ""
    if looks_like_number(cell):
        return "number"
    if looks_like_date(cell):
        return "date"
    if parse_clock(cell):
        return "clock"
    return "text" if parse_weekday(cell) is None else "weekday"


def _value_kinds(grid: Grid) -> dict[int, str]:
    """The usual kind of each column that holds values and not words."""
    count = len(grid.lines)
    rows = np.linspace(0, count - 1, min(count, 100)).astype(int)
    kinds = {}
    for place, column in enumerate(grid.columns):
        tally = Counter(_kind(column.cell(row)) for row in rows)
        kind = max(("number", *_TIME_KINDS), key=lambda name: tally[name])
        if tally[kind] >= max(tally["text"], len(rows) / 5):
            kinds[place] = kind
    return kinds


def _header_row(grid: Grid, rows: list[list[str]]) -> int | None:
    for index, row in enumerate(rows):
        if hour_headings(row):
            return index
    kinds = _value_kinds(grid)
    if not kinds:
        raise InputError("The file holds no table of numbers. Give a CSV, TSV or xlsx file.")
    found = [{place: _kind(row[place]) for place in kinds} for row in rows]
    is_data = [sum(row[p] == kinds[p] for p in kinds) > len(kinds) / 2 for row in found]
    # A line of export details can pass for data, but not three in a row.
    start = next((i for i in range(len(rows)) if all(is_data[i : i + 3])), len(rows))
    above = range(min(start, len(rows) - 1), -1, -1)
    headers = [index for index in above if _is_header(found[index], kinds)]
    if len(headers) > 1 and _is_stray(found[headers[0]]) and _is_all_words(found[headers[1]]):
        return headers[1]
    return headers[0] if headers else None


def _is_stray(found: dict[int, str]) -> bool:
    """A subtotal, a row with a broken date or a lone date, which can all pass for a header."""
    kinds = [kind for kind in found.values() if kind]
    return "number" in kinds or kinds == ["date"]


def _is_all_words(found: dict[int, str]) -> bool:
    return set(found.values()) == {"text"}


def _is_header(found: dict[int, str], kinds: dict[int, str]) -> bool:
    filled = [place for place in kinds if found[place]]
    odd = [place for place in filled if found[place] != kinds[place]]
    times = [place for place in kinds if kinds[place] in _TIME_KINDS]
    if len(filled) < min(len(kinds) / 2, 3) or (len(filled) < 2 < len(kinds)):
        return False
    if times:
        return all(found[place] != kinds[place] for place in times) and bool(odd)
    return len(odd) > len(filled) / 2


def _names(rows: list[list[str]], header: int) -> tuple[list[str], int]:
    """Join the rows above to the header while it cannot stand alone. Also gives its top row."""
    names, top = rows[header], header
    while top > max(0, header - _MAX_HEADER_ROWS + 1) and _needs_row_above(names, rows[top - 1]):
        top -= 1
        group, joined = "", []
        for upper, lower in zip(rows[top], names, strict=True):
            group = upper or (group if lower else "")
            joined.append(f"{group} {lower}".strip())
        names = joined
    return names, top


def _needs_row_above(names: list[str], above: list[str]) -> bool:
    if not any(above[1:]) and len(above) > 1:
        return False  # a title
    given = [name for name in names if name]
    if hour_headings(names):
        return False
    is_full = sum(map(bool, above)) >= len(given)
    has_units = any(words.UNIT.fullmatch(name.casefold()) for name in given)
    has_gaps = any(upper and not lower for upper, lower in zip(above, names, strict=True))
    has_directions = len({words.direction_in(cell) for cell in above} - {None}) > 1
    return len(set(given)) < len(given) or has_directions or (is_full and (has_units or has_gaps))


def _distinct(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    result = []
    for place, name in enumerate(names, 1):
        name = name[:200] or f"Column {place}"
        seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return result


def _check_split_thousands(table: Table, names: list[str]) -> None:
    """An unquoted 1,234 in a comma-separated file would otherwise be read as 1."""
    last = table.columns[-1]
    if not names[-1] and last.mostly(lambda cell: re.fullmatch(r"\d{3}", cell)):
        filled = last.convert(bool, bool)
        before = table.columns[-2].take(filled) if len(names) > 1 else last
        if before.mostly(lambda cell: re.fullmatch(r"\d{1,2}|\d{3}", cell)) and before is not last:
            raise InputError(
                f"Line {table.lines[filled][0]} has more cells than there are column names. "
                "Put numbers such as 1,234 in quotation marks, or write them as 1234."
            )


def _with_blocks(table: Table, grid: Grid, header: int) -> Table:
    """Where the header repeats, mark each row with the caption of its block."""
    is_header = np.logical_and.reduce([c.codes == c.codes[header] for c in grid.columns])
    starts = np.flatnonzero(is_header).tolist()
    if len(starts) < 2:
        return table
    captions = [_caption(grid, start) or f"Block {n}" for n, start in enumerate(starts, 1)]
    block = np.cumsum(is_header)[header + 1 :] - 1
    column = Column.of(BLOCK, captions).take(block)
    return replace(table, columns=[*table.columns, column]).take(~is_header[header + 1 :])


def _caption(grid: Grid, header: int) -> str:
    cells = [cell for cell in grid.row(header - 1) if cell] if header else []
    return " ".join(cells) if cells and len(cells) <= 2 and _kind(cells[0]) == "text" else ""
