"""Dates in figures or with month names, and the order of day and month."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from scenarios.errors import AmbiguousInputError, InputError
from scenarios.tables.clock import parse_clock_after_date
from scenarios.tables.grid import Column, Floats
from scenarios.tables.report import Report, quoted
from scenarios.tables.words import any_of, plain

DateOrder = Literal["dmy", "mdy"]
DATE_ORDERS = {"dmy": "day first", "mdy": "month first"}
ANY_WORKDAY, ANY_WEEKEND_DAY = 7, 8

_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = [
    any_of(names)
    for names in (
        "jan* ene* gen*", "feb* fev*", "mar* maa* maer* mrz mrt", "apr* avr* abr*",
        "may* mai mei mag*", "jun* juin giu*", "jul* juil* lug*", "aug* aou* ago*",
        "sep* set*", "oct* okt* ott*", "nov*", "dec* dez* dic*",
    )
]  # fmt: skip
_WEEKDAYS = [
    any_of(names)
    for names in (
        "mo mon mondays? montag lun lundi lunes lunedi ma maandag",
        "tu tues? tuesdays? di dienstag mar mardi martes martedi dinsdag",
        "we weds? wednesdays? mi mittwoch mer mercredi miercoles mercoledi wo woensdag",
        "th thu thurs? thursdays? do donnerstag jeu jeudi jueves giovedi donderdag",
        "fr fri fridays? freitag ven vendredi viernes venerdi vr vrijdag",
        "sa sat saturdays? samstag sam samedi sabado sabato za zaterdag",
        "su sun sundays? so sonntag dim dimanche domingo domenica zo zondag",
        "weekdays? workdays? mon?_fri? werktags? werkdag jours?_ouvres?",
        "weekends? sat?_sun? wochenende",
    )
]
_NAME = r"[^\W\d_]{3,10}"
_DATE = re.compile(
    r"(?:[^\W\d_]{2,10}\.?,? )??"  # a weekday
    r"(\d{1,4}[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d?)|\d{4}年\d\d?月\d\d?日"
    rf"|\d\d?(?:st|nd|rd|th|er)?[-/. ]{{0,2}}{_NAME}[-/., ]{{0,2}}(?:\d{{4}}|\d\d)"
    rf"|{_NAME}[-/. ]{{1,2}}\d\d?(?:st|nd|rd|th)?[-/, ]{{1,2}}(?:\d{{4}}|\d\d)"
    r"|\d{4}-[A-Za-z]{3}-\d\d|(?:19|20)\d{6}(?=[T _]\d))"
    r"(?:\.?,?(?:[T_:]| - | at | )(\d.*)|,? \(?[^\W\d_]{2,10}\)?)?"
)


class Readings(NamedTuple):
    """Days since 1970 in each order of the figures. NaN is no date."""

    dmy: float
    mdy: float
    ymd: float


def split_date(text: str) -> tuple[str, str]:
    """The date and the time of day of a cell. Either may be empty."""
    match = _DATE.fullmatch(text) if len(text) < 80 else None
    return (match[1], match[2] or "") if match else ("", "")


def looks_like_date(text: str) -> bool:
    day, clock = split_date(text)
    if not day or (clock and not parse_clock_after_date(clock) and not _is_span(clock)):
        return False
    return not np.isnan(_readings(day)).all()


def parse_weekday(text: str) -> int | None:
    """Monday is 0."""
    name = plain(text[:30])
    return next((day for day, names in enumerate(_WEEKDAYS) if names.fullmatch(name)), None)


def parse_month(text: str) -> int | None:
    name = plain(text[:30])
    return next((n for n, names in enumerate(_MONTHS, 1) if names.fullmatch(name)), None)


def weekday_of(days: Floats) -> Floats:
    return (days + 3) % 7  # 1970 began on a Thursday


def day_number(year: float, month: float, day: float) -> float:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return (
            date(int(year), int(month), int(day)).toordinal() - _EPOCH
            if 1950 <= year < 2200
            else np.nan
        )
    except (ValueError, OverflowError):
        return np.nan


def days_in(
    dates: Column, order: DateOrder | None, weekdays: Floats | None, report: Report
) -> Floats:
    """Days since 1970 for a column of dates without times."""
    readings = np.array([_readings(text) for text in dates.texts])
    candidates = dict(zip(Readings._fields, readings.T, strict=True))
    if np.array_equal(candidates["dmy"], candidates["mdy"], equal_nan=True):
        ambiguous = not np.array_equal(candidates["dmy"], candidates["ymd"], equal_nan=True)
        if not ambiguous:
            return candidates["dmy"][dates.codes]
    chosen = order or _infer_order(dates, candidates, weekdays)
    _check_order(dates, candidates, chosen)
    report.say(f"Dates are written {DATE_ORDERS.get(chosen, 'year first')}.")
    return candidates[chosen][dates.codes]


def _is_span(clock: str) -> bool:
    return bool(parse_clock_after_date(clock.partition(" - ")[0]))


@lru_cache(maxsize=20_000)
def _readings(text: str) -> Readings:
    figures = re.findall(r"\d+", text)
    numbers = [int(figure) for figure in figures]
    name = re.search(_NAME, re.sub(r"(?<=\d)(st|nd|rd|th|er)", "", text))
    if len(figures) == 1:
        day = day_number(numbers[0] // 10_000, numbers[0] // 100 % 100, numbers[0] % 100)
    elif len(figures) == 2 and name:
        day_of_month, year = numbers[::-1] if len(figures[0]) == 4 else numbers
        day = day_number(year, parse_month(name[0]) or 0, day_of_month)
    elif len(figures) != 3 or len(figures[0]) == 3:
        day = np.nan
    elif len(figures[0]) == 4:
        day = day_number(*numbers)
    else:
        a, b, c = numbers
        year_first = day_number(a, b, c) if len(figures[0]) == 2 and c < 100 else np.nan
        if len(figures[2]) == 1:
            return Readings(np.nan, np.nan, np.nan)
        return Readings(day_number(c, b, a), day_number(c, a, b), year_first)
    return Readings(day, day, day)


def _infer_order(dates: Column, candidates: dict[str, Floats], weekdays: Floats | None) -> str:
    valid = {order: int(np.isfinite(days).sum()) for order, days in candidates.items()}
    orders = [order for order in candidates if valid[order] == max(valid.values())]
    runs = {order: _share_consecutive(candidates[order]) for order in orders}
    if "ymd" in orders and all(runs["ymd"] > runs[o] + 0.4 for o in orders if o != "ymd"):
        return "ymd"
    orders = [order for order in orders if order != "ymd"]
    if len(orders) == 1 or np.array_equal(candidates["dmy"], candidates["mdy"], equal_nan=True):
        return orders[0]
    if weekdays is not None:
        agree = [
            o for o in orders if np.mean(weekday_of(candidates[o][dates.codes]) == weekdays) > 0.9
        ]
        if len(agree) == 1:
            return agree[0]
    for order, other in (orders, orders[::-1]):
        if runs[order] >= 0.5 and runs[other] < runs[order] / 2:
            return order
    if dates.mostly(lambda text: "." in text):
        return "dmy"  # no country writes the month first with points
    raise _ask_order(dates, candidates)


def _share_consecutive(days: Floats) -> float:
    steps = np.diff(np.unique(days[np.isfinite(days)]))
    return float(np.mean(steps == 1)) if len(steps) else 0.0


def _ask_order(dates: Column, candidates: dict[str, Floats]) -> AmbiguousInputError:
    place = int(np.argmax(np.nan_to_num(np.abs(candidates["dmy"] - candidates["mdy"])) > 0))
    choices = {
        order: f"{label.capitalize()}: {_spelled(candidates[order][place])}"
        for order, label in DATE_ORDERS.items()
    }
    return AmbiguousInputError(
        f"Does the day or the month come first in dates such as {quoted(dates.texts[place])} "
        f"in column {quoted(dates.name)}?",
        "date_order",
        choices,
    )


def _spelled(day: float) -> str:
    if np.isnan(day):
        return "no date"
    value = date.fromordinal(int(day) + _EPOCH)
    return f"{value.day} {value:%B %Y}"


def _check_order(dates: Column, candidates: dict[str, Floats], order: str) -> None:
    others: Sequence[Floats] = [candidates["dmy"], candidates["mdy"]]
    wrong = np.isnan(candidates[order]) & np.isfinite(others).any(axis=0)
    if wrong.any():
        raise InputError(
            f"The date {quoted(dates.texts[int(wrong.argmax())])} in column {quoted(dates.name)} "
            f"cannot be read {DATE_ORDERS.get(order, 'year first')}. "
            "All dates must have day and month in the same order."
        )
