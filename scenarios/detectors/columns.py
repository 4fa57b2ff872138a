"""Pair each lane's flow column with its speed column."""

import re
from collections import defaultdict
from dataclasses import dataclass

from scenarios.counts.vehicles import is_class
from scenarios.detectors.options import DetectorOptions
from scenarios.errors import AmbiguousInputError, InputError
from scenarios.tables import words
from scenarios.tables.grid import Column
from scenarios.tables.numbers import is_numeric
from scenarios.tables.report import listed
from scenarios.tables.table import Table

_NOT_A_MEAN_SPEED = words.any_of("limit posted wind* max min 85 percent* std* deviation free ref*")


@dataclass(frozen=True)
class Channel:
    """The columns of one lane, or of the whole carriageway as lane 0."""

    lane: int
    speed: Column
    flow: Column | None
    density: Column | None
    direction: str = ""

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.flow, self.speed, self.density) if column]


def find_channels(table: Table, options: DetectorOptions) -> list[Channel]:
    numeric = [column for column in table.columns if is_numeric(column)]
    speeds = [column for column in numeric if _is_speed(column)]
    flows = [column for column in numeric if _is_flow(column)]
    densities = [column for column in numeric if words.DENSITY.search(column.words)]
    speeds = table.named(options.speed_column) if options.speed_column else speeds
    flows = table.named(options.flow_column) if options.flow_column else flows
    if not speeds:
        raise _missing("speed", [c for c in numeric if c not in flows + densities], table)
    if not flows and not densities:
        raise _missing("flow", [column for column in numeric if column not in speeds], table)
    speeds_at, flows_at, densities_at = _by_lane(speeds), _by_lane(flows), _by_lane(densities)
    places = [place for place in speeds_at if place in flows_at or place in densities_at]
    places = [place for place in places if place[1]] or places
    if not places:
        return [Channel(0, _one("speed", speeds), _one("flow", flows or densities), None)]
    return [
        Channel(
            lane,
            _one("speed", speeds_at[direction, lane]),
            _one("flow", flows_at[direction, lane]) if flows_at[direction, lane] else None,
            next(iter(densities_at[direction, lane]), None),
            direction,
        )
        for direction, lane in places
    ]


def _is_speed(column: Column) -> bool:
    return bool(words.SPEED.search(column.words)) and not _NOT_A_MEAN_SPEED.search(column.words)


def _is_flow(column: Column) -> bool:
    others = (words.SPEED, words.DENSITY, words.SHARE, words.IDENTIFIER)
    is_count = words.COUNT.search(column.words) or words.TOTAL.fullmatch(column.words)
    return bool(is_count) and not any(pattern.search(column.words) for pattern in others)


def _by_lane(columns: list[Column]) -> dict[tuple[str, int], list[Column]]:
    lanes = defaultdict(list)
    for column in columns:
        suffix = re.fullmatch(r"[a-z ]+ ([1-8])", column.words)  # flow1, speed1
        direction = words.direction_in(column.name) or ""
        is_lane = suffix and not direction and not is_class(column.name)
        lane = words.lane_in(column.name) or (int(suffix[1]) if suffix and is_lane else 0)
        lanes[direction, lane].append(column)
    return lanes


def _one(what: str, columns: list[Column]) -> Column:
    """The column for all vehicles, not that of one class."""
    whole = [column for column in columns if not is_class(column.name)]
    if len(columns) == 1 or len(whole) == 1:
        return (whole or columns)[0]
    raise _ask(what, whole or columns)


def _missing(what: str, spare: list[Column], table: Table) -> InputError:
    known = (words.NOT_TRAFFIC, words.SHARE, words.HOUR, words.LANE, words.STATION)
    unknown = [c for c in spare if not any(pattern.search(c.words) for pattern in known)]
    if unknown and len(table.columns) > 1:
        return _ask(what, unknown)
    return InputError(
        f"The table has no column of {what}s. A fit needs both flow and speed, and the columns "
        f"are {listed(table.names)}."
    )


def _ask(what: str, columns: list[Column]) -> AmbiguousInputError:
    names = [column.name for column in columns]
    return AmbiguousInputError(
        f"Which column holds the {what} of all vehicles? The candidates are {listed(names)}.",
        f"{what}_column",
        {name: name for name in names},
    )
