"""How long each measurement lasted, and whether its time names its start or its end."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from scenarios.errors import AmbiguousInputError, InputError
from scenarios.tables import words
from scenarios.tables.clock import DAY_S, HOUR_S
from scenarios.tables.grid import Floats, Ints
from scenarios.tables.report import Report, listed, quoted
from scenarios.tables.stamps import Stamps
from scenarios.words import counted

TimeMarks = Literal["start", "end"]
CountUnit = Literal["vehicles", "per_hour"]
TIME_MARKS = {"start": "the start of its interval", "end": "the end of its interval"}
COUNT_UNITS = {"vehicles": "Vehicles in each interval", "per_hour": "Vehicles per hour"}

MAX_ROAD_FLOW_VEH_H = 30_000  # more than twelve full lanes

# Agencies use these names for rates as often as for counts.
_MAY_BE_RATE = words.any_of("*intensit* intensidad q q_?kfz *verkehrsstarke *verkehrsstaerke rate")


def interval_s(stamps: Stamps) -> int:
    """The usual step between the times of one series."""
    moments = np.unique(stamps.day * DAY_S + stamps.second)
    steps = np.diff(moments)
    if stamps.length_s:
        return stamps.length_s
    if not len(steps):
        raise InputError(
            f"All rows have the same time in {listed(stamps.columns)}. "
            "Counts are needed by the hour or finer."
        )
    steps = np.where(steps > 45, np.round(steps / 60) * 60, steps)  # loggers' clocks wander
    lengths, times = np.unique(steps, return_counts=True)
    usual = lengths[times.argmax()]
    # Where two steps are common, the finer one cannot mistake a part for a whole hour.
    finer = lengths[(lengths <= usual / 2) & (times > max(2, len(steps) / 10))]
    step = int(finer[0] if len(finer) else usual)
    if step > HOUR_S:
        raise InputError(
            f"The times in {listed(stamps.columns)} are {spoken(step)} apart. Counts are needed "
            "by the hour or finer; for daily totals, choose a typical day shape instead."
        )
    return max(step, 1)


def spells(stamps: Stamps) -> Ints:
    """Tell apart the rows before and after a counter changed its interval, judged by full days."""
    times = pd.DataFrame({"day": stamps.day, "second": stamps.second}).drop_duplicates()
    times = times.sort_values(["day", "second"])
    steps = times.groupby("day").second.diff().groupby(times.day).agg(["min", "max", "size"])
    is_full = (steps["min"] == steps["max"]) & (steps["min"] * steps["size"] == DAY_S)
    step_by_day = steps["min"].where(is_full & (steps["min"] <= HOUR_S)).ffill().bfill()
    return pd.factorize(step_by_day.fillna(0).reindex(stamps.day))[0]


def spoken(seconds: int) -> str:
    units = {DAY_S: "day", HOUR_S: "hour", 60: "minute", 1: "second"}
    size = next(size for size in units if seconds % size == 0)
    return counted(seconds // size, units[size])


def starts_s(stamps: Stamps, step_s: int, marks: TimeMarks | None, report: Report) -> Ints:
    """The start of each row's interval, in seconds since 1970."""
    second = _with_closing_midnight(stamps, step_s) if marks != "start" else stamps.second
    moments = (stamps.day * DAY_S + second).astype(np.int64)
    phases, times = np.unique(moments % step_s, return_counts=True)
    phase = int(phases[times.argmax()])
    if stamps.length_s:
        reading = "Times are ranges"
    elif phase and step_s - phase in (1, 60) and HOUR_S % step_s == 0 and phase != 60:
        reading, moments, phase = "Each time is the last minute of its interval", moments - phase, 0
    else:
        marks = marks or _infer_marks(stamps, second, moments, step_s)
        reading = f"Each time is {TIME_MARKS[marks]}"
        moments = moments - (step_s if marks == "end" else 0)
    report.say(f"The interval is {spoken(step_s)}. {reading}.")
    if HOUR_S % step_s:
        return moments
    phase = 0 if min(phase, step_s - phase) <= min(60, step_s // 4) else phase
    return (moments - phase + step_s // 2) // step_s * step_s + phase


def _with_closing_midnight(stamps: Stamps, step_s: int) -> Floats:
    """In a day that runs 01:00 … 23:00, 00:00 under one date, the last time means 24:00."""
    order = np.argsort(stamps.day, kind="stable")
    second, day = stamps.second[order], stamps.day[order]
    closes = (second[1:] == 0) & (second[:-1] == DAY_S - step_s) & (day[1:] == day[:-1])
    if stamps.length_s or second[0] != step_s or not closes.any():
        return stamps.second
    return np.where(stamps.second == 0, DAY_S, stamps.second)


def _infer_marks(stamps: Stamps, second: Floats, moments: Ints, step_s: int) -> TimeMarks:
    name = words.plain(stamps.columns[-1]) if stamps.columns else ""
    if words.START.search(name):
        return "start"
    has_24_for_0 = (second == DAY_S).any() and not (second == 0).any()
    covers_whole_days = moments.min() % DAY_S == step_s and moments.max() % DAY_S == 0
    return "end" if words.END.search(name) or has_24_for_0 or covers_whole_days else "start"


def is_hourly_rate(name: str, values: Floats, step_s: int, unit: CountUnit | None) -> bool:
    """Whether a column gives vehicles per hour and not the vehicles of each interval."""
    if step_s == HOUR_S or unit:
        return unit == "per_hour"
    if words.PER_HOUR.search(name.casefold()):
        return True
    given = values[values > 0]
    if not len(given) or re.search(r"\d+ ?min", words.plain(name)):
        return False
    per_hour = HOUR_S / step_s
    # Counts scaled to an hour are all multiples of the scale, but so are round numbers.
    is_scaled = len(np.unique(given)) >= 20 and (given % per_hour == 0).all() and (given % 10).any()
    if is_scaled and per_hour >= 3:
        return True
    too_many = np.percentile(given, 90) * per_hour > MAX_ROAD_FLOW_VEH_H / 2
    if too_many or _MAY_BE_RATE.search(words.plain(name)):
        raise AmbiguousInputError(
            f"Does {quoted(name)} give the vehicles counted in {spoken(step_s)}, "
            "or a rate in vehicles per hour?",
            "count_unit",
            COUNT_UNITS,
        )
    return False
