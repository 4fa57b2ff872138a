"""Choose the columns that hold the counts, so that no vehicle is counted twice."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from scenarios.counts.values import total_among
from scenarios.counts.vehicles import is_class, trucks_among
from scenarios.errors import AmbiguousInputError, InputError
from scenarios.tables import words
from scenarios.tables.grid import Column
from scenarios.tables.numbers import numbers_in
from scenarios.tables.report import Report, listed

_DURATION = re.compile(r"\b\d+ (min|minutes|h|hours?)\b")


@dataclass
class CountColumns:
    """The columns of one direction."""

    name: str
    summed: list[Column]
    trucks: list[Column] = field(default_factory=list)
    truck_share: Column | None = None


def choose_columns(numeric: list[Column], report: Report) -> list[CountColumns]:
    candidates = [column for column in numeric if _may_be_count(column)]
    if not candidates:
        seen = (
            f" The columns of numbers are {listed([c.name for c in numeric])}." if numeric else ""
        )
        raise InputError(
            f"The table has no column of vehicle counts.{seen} Name the one that holds them "
            "'Count' or 'Volume'."
        )
    by_place = _by_place(candidates)
    chosen = []
    for place, columns in by_place.items():
        beside = [column for column in numeric if not place or _place(column) == place]
        chosen.append(with_trucks(place, _without_double_counting(columns, report), beside))
    return chosen


def with_trucks(name: str, summed: list[Column], beside: list[Column]) -> CountColumns:
    classes = [column for column in beside if _may_be_count(column) and is_class(column.name)]
    is_truck = trucks_among([column.name for column in classes])
    trucks = [column for column, truck in zip(classes, is_truck, strict=True) if truck]
    trucks = [column for column in trucks if not _is_lane(column)] or trucks
    # "All HGVs" beside its kinds, and the German Lkw beside Lzg and Bus, already hold the rest.
    whole = [
        c for c in trucks if re.search(r"\b(all hgvs|total trucks|trucks total|sv)\b", c.words)
    ]
    if any("lzg" in column.words for column in trucks):
        whole = whole or [column for column in trucks if re.match(r"lkw\b", column.words)]
    shares = [c for c in beside if words.SHARE.search(c.words) and _names_trucks(c)]
    return CountColumns(name, summed, whole[:1] or trucks, shares[0] if shares else None)


def _names_trucks(column: Column) -> bool:
    return bool(words.TRUCK.search(column.words) or re.search("lkw|schwer|vracht", column.words))


def _may_be_count(column: Column) -> bool:
    name = _DURATION.sub("", column.words)
    name = re.sub(r"\b(all lanes|no of veh\w*|num veh\w*|no veh\w*)\b", "total count", name)
    if any(pattern.search(name) for pattern in (words.SPEED, words.DENSITY, words.SHARE)):
        return False
    if words.NOT_TRAFFIC.search(name) or words.MINUTE.fullmatch(name) or _is_coordinate(column):
        return False
    if re.search(r"\b(length|type|weight)\b", name) and not re.search(r"\d", name):
        return False
    return _is_named_count(column) or not (words.HOUR.search(name) or words.DATE.search(name))


def _is_named_count(column: Column) -> bool:
    is_count = words.COUNT.search(column.words) or words.TOTAL.search(column.words)
    return bool(is_count or _is_lane(column) or is_class(column.name) or _place(column))


def _is_lane(column: Column) -> bool:
    if re.search(r"\b(?:[nsew]|[nsew]b) \d$", column.words):
        return True
    return words.lane_in(column.name) is not None or bool(
        words.LANE.search(column.words) and words.SIDE.search(column.words)
    )


def _place(column: Column) -> str:
    """The station or direction that the column's name gives, if any."""
    station = re.search(rf"{words.STATION.pattern} (\d+|[a-z])\b|^\d{{3,}}$", column.words)
    return " ".join(filter(None, [station and station[0], words.direction_in(column.name)]))


def _by_place(columns: list[Column]) -> dict[str, list[Column]]:
    places = defaultdict(list)
    for column in columns:
        places[_place(column)].append(column)
    named = {place: found for place, found in places.items() if place}
    # Beside two directions, a column without a direction is their total.
    return named if len(named) > 1 else {"": columns}


def _without_double_counting(columns: list[Column], report: Report) -> list[Column]:
    """A total if there is one, else the lanes, else the vehicle classes."""
    named = [column for column in columns if _is_named_count(column)]
    unknown = [column for column in columns if column not in named]
    classes = [column for column in named if is_class(column.name)]
    lanes = [column for column in named if _is_lane(column) and column not in classes]
    wholes = [column for column in named if column not in classes and column not in lanes]
    if len(wholes) == 1 and not _is_exceeded(wholes[0], lanes or classes):
        return wholes
    if total := _sum_of_the_others(wholes or columns):
        return [total]
    if wholes:
        for pattern in (words.TOTAL, words.COUNT):
            best = [column for column in wholes if pattern.search(column.words)]
            if len(best) == 1 < len(wholes) and len(set(map(_place, wholes))) == 1:
                return best
        raise _ask(named)
    if lanes or (classes and not all(trucks_among([column.name for column in classes]))):
        parts = lanes or [column for column in classes if _is_lane(column)] or classes
        if unknown:
            names = listed([column.name for column in unknown])
            report.warn(f"Not counted, because the name is not that of a lane or class: {names}.")
        return [column for column in parts if not _is_subtotal(column, parts)]
    is_nameless = columns[0].name.startswith("Column ")
    if len(columns) == 1 and (named or is_nameless or _is_whole_numbers(columns[0])):
        return columns
    raise _ask(columns)


def _is_whole_numbers(column: Column) -> bool:
    return not np.nansum(numbers_in(column) % 1)


def _is_exceeded(whole: Column, parts: list[Column]) -> bool:
    return any(np.mean(numbers_in(part) > numbers_in(whole)) > 0.5 for part in parts)


def _is_subtotal(column: Column, parts: list[Column]) -> bool:
    """Such as "All HGVs" beside the kinds of HGV."""
    if not words.TOTAL.search(column.words) or not words.TRUCK.search(column.words):
        return False
    kinds = [c for c in parts if words.TRUCK.search(c.words) and not words.TOTAL.search(c.words)]
    return len(kinds) > 1


def _sum_of_the_others(columns: list[Column]) -> Column | None:
    place = total_among(np.array([numbers_in(column) for column in columns]))
    return None if place is None else columns[place]


def _is_coordinate(column: Column) -> bool:
    """Such as a longitude named "long": the same fraction in row after row."""
    is_steady = len(column.texts) <= len(column.codes) / 20
    return is_steady and column.mostly(re.compile(r"-?\d+[.,]\d*[1-9]\d{3,}").fullmatch)


def _ask(columns: list[Column]) -> AmbiguousInputError:
    names = [column.name for column in columns]
    choices = {name: name for name in names}
    if len(names) > 1:
        choices[",".join(names)] = "The sum of them all"
    return AmbiguousInputError(
        f"Which column holds the vehicle counts? The candidates are {listed(names)}.",
        "count_column",
        choices,
    )
