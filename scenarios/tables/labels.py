"""Columns that say where and what was measured: station, direction, lane and vehicle class."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from scenarios.tables import words
from scenarios.tables.grid import Column, Ints
from scenarios.tables.table import Table

_BOUND = re.compile(r"[nsew]b|\w+ ?bound", re.IGNORECASE)
_MAX_LANES = 20
_MAX_CLASSES = 40


@dataclass
class Labels:
    stations: list[Column] = field(default_factory=list)
    directions: list[Column] = field(default_factory=list)
    lanes: list[Column] = field(default_factory=list)
    classes: list[Column] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [c.name for c in (*self.stations, *self.directions, *self.lanes, *self.classes)]

    @property
    def places(self) -> list[Column]:
        """What tells one series from the next. An id outranks names, whose spelling drifts."""
        ids = [column for column in self.stations if words.IDENTIFIER.search(column.words)]
        return [*(ids or self.stations), *self.directions]

    def name_of(self, row: int) -> str:
        cells = (column.cell(row) for column in (*self.stations, *self.directions))
        return " ".join(dict.fromkeys(cell for cell in cells if cell))


def find_labels(table: Table) -> Labels:
    labels = Labels()
    for column in table.columns:
        if (role := _role(column, labels)) is not None:
            role.append(tidied(column))
    for lanes in labels.lanes:
        if not labels.directions and len({words.direction_in(t) for t in lanes.texts} - {None}) > 1:
            labels.directions.append(lanes.rewritten(lambda t: words.direction_in(t) or t))
    return labels


def tidied(column: Column) -> Column:
    """One spelling for NB, nb and "NB.", and one for 12 and 12.0."""
    spellings: dict[str, str] = {}

    def first_spelling(text: str) -> str:
        text = text.removesuffix(".0")
        return spellings.setdefault(text.casefold().rstrip("."), text)

    return column.filled_down().rewritten(first_spelling)


def group_codes(columns: Sequence[Column], rows: int) -> Ints:
    """A number for each combination of labels, in order of appearance."""
    codes = np.zeros(rows, dtype=np.int64)
    for column in columns:
        codes = pd.factorize(codes * len(column.texts) + column.codes)[0]
    return codes


def groups(codes: Ints) -> Iterator[Ints]:
    """The rows of each group."""
    order = np.argsort(codes, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def is_total(label: str) -> bool:
    text = words.plain(label)
    return bool(words.TOTAL.search(text) or text in ("kfz", "tv", "mvt")) and not (
        words.TRUCK.search(text) or words.LIGHT.search(text)
    )


def _role(column: Column, labels: Labels) -> list[Column] | None:
    name, distinct = column.words, len(column.texts)
    if not any(column.texts) or words.SPEED.search(name) or words.SHARE.search(name):
        return None
    is_words = column.mostly(lambda text: any(map(str.isalpha, text)) and not text[0].isdigit())
    is_id = words.STATION.search(name) and words.IDENTIFIER.search(name)
    if words.COUNT.search(name) and not (is_words or is_id or words.CLASS.search(name)):
        return None
    if not is_words and (re.search(r"\d", name) or words.SIDE.search(name) or is_total(name)):
        return None  # "Lane 1" and "Left lane" hold that lane's counts
    if words.DIRECTION.search(name) and (is_words or distinct <= 10) and "wind" not in name:
        return labels.directions if distinct <= 200 else None
    if words.LANE.search(name) and distinct <= _MAX_LANES and "points" not in name:
        return labels.lanes if is_words or not words.direction_in(name) else None
    if words.CLASS.search(name) and distinct <= _MAX_CLASSES:
        return None if words.STATION.search(name) or "func" in name else labels.classes
    if words.STATION.search(name) and not words.ABOUT_A_LABEL.search(name):
        repeats = distinct <= max(2, len(column.codes) / 6)
        return labels.stations if repeats and "condition" not in name else None
    return labels.directions if distinct <= 10 and column.mostly(_BOUND.fullmatch) else None
