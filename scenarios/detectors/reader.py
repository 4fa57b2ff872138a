"""Read detector data into points of flow, speed and density."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from scenarios.detectors.columns import Channel, find_channels
from scenarios.detectors.faults import without_faults
from scenarios.detectors.lanes import from_the_slow_side, lane_numbers
from scenarios.detectors.options import DetectorOptions
from scenarios.detectors.units import flows_veh_h, is_pems, kmh_per_unit, lanes_sharing
from scenarios.errors import AmbiguousInputError, InputError
from scenarios.tables.clock import DAY_S
from scenarios.tables.grid import Flags
from scenarios.tables.intervals import interval_s, starts_s
from scenarios.tables.labels import find_labels, group_codes, groups, is_total
from scenarios.tables.numbers import is_numeric, numbers_in
from scenarios.tables.report import Report, check_choice, listed
from scenarios.tables.source import Source
from scenarios.tables.stamps import Stamps, find_stamps
from scenarios.tables.table import Table
from scenarios.tables.timed import timed_rows
from scenarios.words import counted

_DEFAULT_OPTIONS = DetectorOptions()


@dataclass(frozen=True, eq=False)
class DetectorData:
    # time (NaT if none), lane (1 is the slow lane, 0 is unknown), and per lane flow_veh_h,
    # speed_kmh and density_veh_km
    points: pd.DataFrame
    warnings: list[str] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    numeric_columns: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)


def read_detector(data: bytes, options: DetectorOptions = _DEFAULT_OPTIONS) -> DetectorData:
    source = Source(data, options.encoding)
    sheets, report = source.read(options.sheet, lambda table, report: _read(table, options, report))
    if len(sheets) > 1:
        question = "Several sheets hold detector data. Which one should be fitted?"
        raise AmbiguousInputError(question, "sheet", {sheet: sheet for sheet in sheets})
    [found] = sheets.values()
    return replace(
        found, warnings=report.warnings, understood=report.understood, sheets=source.sheets
    )


def _read(table: Table, options: DetectorOptions, report: Report) -> DetectorData:
    numeric = [column.name for column in table.columns if is_numeric(column)]
    channels = find_channels(table, options)
    measured = [column.name for channel in channels for column in channel.columns]
    rows, direction = _one_station(table.without(measured), channels, options.station)
    table = _all_vehicles(table.take(rows), measured)
    stamps = find_stamps(table.without(measured), options.date_order, report)
    if stamps is not None:
        table, stamps = timed_rows(table, stamps, report)
    # Once more, since the columns now have fewer rows.
    channels = [one for one in find_channels(table, options) if one.direction == direction]
    if not channels:
        raise InputError(f"There are no measurements for {options.station}.")
    used = [
        column.name for one in channels for column in (one.flow or one.density, one.speed) if column
    ]
    report.say(f"The measurements come from {listed(used, 12)}.")
    readings = _all_readings(table, stamps, channels, options, report)
    points = _usable(readings, report)
    lane_one = options.lane_one or ("fast" if is_pems(table) else None)
    points = from_the_slow_side(points, int(readings.lane.max()), lane_one, report)
    # Flow over speed, even where the file has a density: only that agrees with the flows.
    points = points.assign(density_veh_km=points.flow_veh_h / points.speed_kmh)
    return DetectorData(points.drop(columns="line").reset_index(drop=True), numeric_columns=numeric)


def _one_station(table: Table, channels: list[Channel], wanted: str | None) -> tuple[Flags, str]:
    """The rows of one station and direction, and the direction among the column names."""
    labels = find_labels(table)
    codes = group_codes(labels.places, len(table))
    stations = {
        f"{labels.name_of(rows[0])} {direction}".strip(): (codes[rows[0]], direction)
        for rows in groups(codes)
        if len(rows) > 1 or not codes.any()  # a lone row is a total or a note
        for direction in dict.fromkeys(channel.direction for channel in channels)
    }
    if len(stations) <= 1:
        code, direction = next(iter(stations.values()), (0, channels[0].direction))
        return codes == code, direction
    if wanted is None:
        question = "The file has several stations or directions. Which one should be fitted?"
        raise AmbiguousInputError(question, "station", {name: name for name in stations})
    check_choice("The station", wanted, stations)
    return codes == stations[wanted][0], stations[wanted][1]


def _all_vehicles(table: Table, measured: list[str]) -> Table:
    """Where classes have rows of their own beside their total, keep the total."""
    for classes in find_labels(table.without(measured)).classes:
        if (totals := classes.convert(is_total, bool)).any():
            return table.take(totals)
    return table


def _all_readings(
    table: Table,
    stamps: Stamps | None,
    channels: list[Channel],
    options: DetectorOptions,
    report: Report,
) -> pd.DataFrame:
    time, step_s = _times(stamps, len(table), report)
    labels = find_labels(table.without([c.name for one in channels for c in one.columns]))
    row_lanes = lane_numbers(labels.lanes[0]) if labels.lanes else 0
    to_kmh = kmh_per_unit(table, channels[0].speed, options.speed_unit, report)
    frames = []
    for channel in channels:
        speed = numbers_in(channel.speed)
        if channel.flow:
            flow = flows_veh_h(channel.flow, step_s, options, report)
        elif channel.density:
            flow = numbers_in(channel.density) * speed
            report.say("Flow is density times speed, with both in the same unit of length.")
        lane = channel.lane or row_lanes
        if not np.any(lane):
            flow = flow / lanes_sharing(table, channel, flow, options.lanes, report)
        values = {"flow_veh_h": flow, "speed_kmh": speed * to_kmh, "line": table.lines}
        frames.append(pd.DataFrame({"time": time, "lane": lane, **values}))
    readings = pd.concat(frames, ignore_index=True)
    return readings[readings.lane > 0] if readings.lane.any() else readings


def _times(stamps: Stamps | None, rows: int, report: Report) -> tuple[pd.DatetimeIndex, int | None]:
    if stamps is None or not (stamps.second % DAY_S).any():
        days = np.full(rows, np.nan) if stamps is None else stamps.day
        return pd.to_datetime(days, unit="D"), None
    step_s = interval_s(stamps)
    starts = starts_s(stamps, step_s, None, report)
    dated = starts if stamps.calendar == "dates" else np.full(rows, np.nan)
    return pd.to_datetime(dated, unit="s"), step_s


def _usable(readings: pd.DataFrame, report: Report) -> pd.DataFrame:
    lanes = []
    for lane, points in readings.groupby("lane"):
        found = Report()
        once = _each_time_once(points, found).sort_values("time", kind="stable")
        lanes.append(without_faults(once, found))
        report.include(found, about=f"The file's lane {lane}" if lane else "")
    usable = pd.concat(lanes)
    if usable.empty:
        raise InputError(
            f"The file has no usable reading of flow and speed. {' '.join(report.warnings[:2])}"
        )
    return usable


def _each_time_once(points: pd.DataFrame, report: Report) -> pd.DataFrame:
    if points.time.isna().all() or (points.time == points.time.dt.normalize()).all():
        return points
    once = points.drop_duplicates(["time", "flow_veh_h", "speed_kmh"])
    if len(once) < len(points):
        report.warn(f"Left out {counted(len(points) - len(once), 'repeated reading')}.")
    if (clashes := once.duplicated("time")).mean() > 0.1:
        raise InputError(
            f"Line {once.line[clashes].iloc[0]} repeats an earlier time with other values, as many "
            "lines do. Give one row for all vehicles per time, or a column named Lane or Station."
        )
    return once
