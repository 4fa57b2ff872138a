"""Cells as text, held by column."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from scenarios.tables.limits import check_shape
from scenarios.tables.words import plain

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
NumberedRow = tuple[int, Sequence[str]]

_BATCH_ROWS = 2_000
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b-\u200f\ufeff]")


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct text is held once, so that a million rows need few conversions."""

    name: str
    texts: list[str]
    codes: Ints  # for each row, its place in `texts`

    @classmethod
    def of(cls, name: str, cells: Sequence[str]) -> "Column":
        codes, texts = pd.factorize(np.array(cells, dtype=object))
        return cls(name, list(texts), codes)

    @property
    def words(self) -> str:
        return plain(self.name)

    def cell(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def take(self, rows: Ints | Flags | slice) -> "Column":
        codes, used = pd.factorize(self.codes[rows])
        return Column(self.name, [self.texts[code] for code in used.tolist()], codes)

    def convert(self, parse: Callable[[str], Any], dtype: DTypeLike = float) -> NDArray[Any]:
        """`parse` of every row's cell. As a float, None becomes NaN."""
        return np.array([parse(text) for text in self.texts], dtype=dtype)[self.codes]

    def rewritten(self, rewrite: Callable[[str], str]) -> "Column":
        distinct = Column.of(self.name, [rewrite(text) for text in self.texts])
        return replace(distinct, codes=distinct.codes[self.codes])

    def filled_down(self) -> "Column":
        """Fill the blanks of a column that gives each value once, as merged cells do."""
        filled = self.convert(bool, bool)
        if filled.mean() > 0.6:
            return self
        return self.take(np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0)))

    def sample(self, size: int = 200) -> list[str]:
        """Filled cells from all over the column."""
        codes = self.codes[self.codes != self.texts.index("")] if "" in self.texts else self.codes
        rows = np.linspace(0, len(codes) - 1, min(size, len(codes))).astype(int)
        return [self.texts[code] for code in codes[rows]]

    def mostly(self, test: Callable[[str], object]) -> bool:
        cells = self.sample()
        return sum(bool(test(cell)) for cell in cells) > len(cells) / 2


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not blank, with their line numbers in the file."""

    columns: list[Column]
    lines: Ints

    def row(self, index: int) -> list[str]:
        return [column.cell(index) for column in self.columns]


def grid_of(rows: Iterable[NumberedRow]) -> Grid:
    """Gather rows of any lengths, a batch at a time so that memory stays small."""
    lines: list[int] = []
    seen: list[dict[str, int]] = []
    codes: list[list[Ints]] = []
    stream = iter(rows)
    while batch := list(islice(stream, _BATCH_ROWS)):
        check_shape(len(lines) + len(batch), max(len(seen), *(len(row) for _, row in batch)))
        columns = list(zip_longest(*(row for _, row in batch), fillvalue=""))
        while len(seen) < len(columns):
            seen.append({"": 0})
            codes.append([np.zeros(len(lines), dtype=np.int64)])
        columns += [("",) * len(batch)] * (len(seen) - len(columns))
        for cells, known, parts in zip(columns, seen, codes, strict=True):
            parts.append(np.array([known.setdefault(cell, len(known)) for cell in cells]))
        lines += [line for line, _ in batch]
    cleaned = [
        Column("", list(known), np.concatenate(parts)).rewritten(_clean)
        for known, parts in zip(seen, codes, strict=True)
    ]
    return _without_blanks(cleaned, np.array(lines, dtype=np.int64))


def _without_blanks(columns: list[Column], lines: Ints) -> Grid:
    columns = [column for column in columns if any(column.texts)]
    filled = np.zeros(len(lines), dtype=bool)
    for column in columns:
        filled |= column.convert(bool, bool)
    return Grid([column.take(filled) for column in columns], lines[filled])


def _clean(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))
        text = text.replace("−", "-").replace("–", "-").replace("—", "-")
    return " ".join(text.split())
