"""Count files, typed hours and daily totals as the traffic of a scenario."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scenarios.errors import AmbiguousInputError
from scenarios.planning.days import hours_counted, whole_days
from scenarios.planning.week import counts_name, spans, week_of
from scenarios.planning.windows import PlannedJob
from scenarios.results.settling import WEEK_MIN
from scenarios.schema import clock
from scenarios.schema.checking import check_scenario
from scenarios.schema.clock import MINUTES_PER_DAY
from scenarios.schema.editing import Changes, Draft, changed, to_draft
from scenarios.schema.planning import Planning
from scenarios.schema.scenario import Scenario
from scenarios.schema.table import HOURS_PER_WEEK
from scenarios.schema.traffic import (
    as_steps,
    covers_a_day,
    flows_at,
    from_midnight,
    hourly_profile,
    hours_of_day,
    week_start_min,
    weekday_of,
)
from scenarios.traffic import DAY_SHAPES, Counts, CountSeries, week_from_daily_total

TYPICAL_WEEKDAY = "weekday"
_OF_THE_COUNTS = ("week_veh_h", "week_note", "counts_name", "counted_days", "assumed_hours")
_NO_COUNTS = Planning().model_dump(include=set(_OF_THE_COUNTS))
_RECOVERY_MIN = 180


def pick_series(counts: Counts, wanted: str | None) -> CountSeries:
    """By its number from 1, by its name or by a part of the name that only it has."""
    numbered = {str(number): series for number, series in enumerate(counts.series, 1)}
    if wanted in numbered:
        return numbered[wanted]
    text = (wanted or "").casefold()
    matches = [series for series in counts.series if series.name.casefold() == text]
    matches = matches or [series for series in counts.series if text in series.name.casefold()]
    if len(matches) == 1:
        return matches[0]
    problem = f"“{wanted}” does not name one series." if wanted else "The file has several series."
    choices = {number: series.name for number, series in numbered.items()}
    raise AmbiguousInputError(f"{problem} Which station and direction?", "series", choices)


def day_label(day: str) -> str:
    return f"typical {day}" if day == TYPICAL_WEEKDAY or day in clock.DAYS else day


def with_hours(
    draft: Draft,
    hours_veh_h: Sequence[float],
    week_veh_h: Sequence[float] | None,
    source: str,
    **about_the_week: Any,
) -> Scenario:
    """The scenario with these hours from midnight on, repeated as often as the run needs."""
    demand = draft.get("demand")
    demand = {**(demand if isinstance(demand, dict) else {}), "density_veh_km": None}
    demand |= {"weekly": False, "start_day": None}
    draft = {"duration_min": MINUTES_PER_DAY, **draft}
    scenario = check_scenario({**draft, "demand": {**demand, "profile": [[0, 0]]}})
    span_min = max(scenario.duration_min, MINUTES_PER_DAY)
    profile = hourly_profile(hours_veh_h, scenario.start_min, span_min)
    week = _NO_COUNTS | {"week_veh_h": week_veh_h} | about_the_week
    return check_scenario(
        {
            **draft,
            "demand": {**demand, "profile": profile, "source": source[:200]},
            "plan": scenario.plan.model_dump() | week,
        }
    )


def with_counts(
    draft: Draft, series: CountSeries, day: str, file_name: str
) -> tuple[Scenario, list[str]]:
    """The scenario with a counted day, its typical week and all its days; and notes on them.

    Unless the scenario says otherwise, it takes the file's trucks, and its road carries the peak.
    """
    if day == TYPICAL_WEEKDAY:
        day = str(_table(draft, "demand").get("start_day") or day)
    traffic, week, road = series.day(day), series.week(), draft.get("road")
    notes, name = list(traffic.notes), f"{file_name} ({series.name})"[:160]
    if series.truck_share is not None and isinstance(road, dict) and "truck_share" not in road:
        draft = {**draft, "road": {**road, "truck_share": round(series.truck_share, 3)}}
        notes.append(f"The truck share of {series.truck_share:.1%} comes from the file.")
    hours_veh_h = traffic.veh_h
    if (short := day.strip()[:3].capitalize()) in clock.DAYS:
        day, hours_veh_h = short, _from_day(week.veh_h, clock.DAYS.index(short))
    days = whole_days(series, week.veh_h)
    scenario = with_hours(
        draft,
        hours_veh_h,
        week.veh_h,
        f"{name}, {day_label(day)}",
        week_note=" ".join(week.notes)[:600],
        counts_name=name,
        counted_days=days.pack() if days else "",
        assumed_hours=spans(~hours_counted(series)),
        carry_peak=_table(draft, "plan").get("carry_peak", True),
    )
    return scenario, notes


def with_aadt(
    draft: Draft, aadt: float, direction_share: float, month_factor: float, shape: str
) -> Scenario:
    """AADT is the mean of all seven days, in both directions; weekdays usually carry more."""
    usual = DAY_SHAPES[shape]
    week_in_weekdays = 5 + sum(usual.saturday) + sum(usual.sunday)
    weekday_veh = aadt * direction_share * month_factor * 7 / week_in_weekdays
    week = week_from_daily_total(round(weekday_veh), shape)
    name = f"an AADT of {aadt:,.0f}, {direction_share:.0%} in this direction"
    name += f", times {month_factor:g} for the month" * (month_factor != 1)
    return with_hours(
        draft,
        _from_day(week, 1),
        week,
        f"{name}, typical Tue",
        week_note=f"No hour was counted: all are assumed, in the shape of {usual.source}."[:600],
        counts_name=name,
        assumed_hours=[(0, HOURS_PER_WEEK)],
    )


def with_counts_of(scenario: Scenario, counted: Scenario) -> Scenario:
    """Another scenario's counts, if it has any. A road given by its density only keeps them."""
    if not (name := counts_name(counted)):
        return scenario
    week = counted.plan.week_veh_h or week_of(counted).hourly_veh_h.tolist()
    kept = {*_OF_THE_COUNTS, "months", "skip_holidays", "skip_dead_days", "carry_peak"} - {
        "week_veh_h"
    }
    plan = counted.plan.model_dump(include=kept) | {"counts_name": name}
    if scenario.demand.profile is None:
        changes = {f"plan.{key}": value for key, value in plan.items()}
        return changed(scenario, {**changes, "plan.week_veh_h": week})
    draft = from_midnight(to_draft(scenario))
    draft["demand"] |= counted.demand.model_dump(include={"growth_share", "counted_at"})
    weekday = week_start_min(counted) // MINUTES_PER_DAY
    source = f"{name:.180}, {day_label(clock.DAYS[weekday])}"
    return with_hours(draft, _from_day(week, weekday), week, source, **plan)


def without_counts(scenario: Scenario) -> Scenario:
    """The hours of the first day stay, as if they had been typed."""
    if scenario.demand.profile is None:
        return changed(scenario, {f"plan.{key}": value for key, value in _NO_COUNTS.items()})
    day_veh_h = hours_of_day(scenario.demand.profile, scenario.start_min)
    return with_hours(to_draft(scenario), day_veh_h, None, "", months=(), carry_peak=False)


def with_job_times(
    scenario: Scenario, number: int, start_min: float, length_min: float
) -> Scenario:
    """This closure at a clock time of its own day, with what belongs to it, in a run that fits."""
    closure = scenario.closure[number]
    midnight_min = (scenario.start_min + closure.from_min) // MINUTES_PER_DAY * MINUTES_PER_DAY
    from_min = midnight_min + start_min - scenario.start_min
    is_job = number == 0 and scenario.has_job
    if is_job and (scenario.demand.weekly or not covers_a_day(scenario) or from_min < 0):
        return PlannedJob(scenario).moved(week_start_min(scenario) + from_min, length_min)
    from_min %= WEEK_MIN if scenario.demand.weekly else max(scenario.duration_min, MINUTES_PER_DAY)
    draft = to_draft(scenario)
    for table in ("closure", "speed_zone"):
        for event, moved in zip(getattr(scenario, table), draft[table], strict=True):
            if event is closure or (is_job and PlannedJob(scenario).goes_with_it(event)):
                moved.update(from_min=from_min, to_min=from_min + length_min)
    moved = check_scenario(draft)
    needed_min = min(from_min + length_min + _RECOVERY_MIN, WEEK_MIN)
    if scenario.demand.weekly or needed_min <= scenario.duration_min:
        return moved
    return changed(moved, run_for(moved, needed_min))


def run_for(scenario: Scenario, duration_min: float) -> Changes:
    """A run of whole days goes on with its week, or with its own day if that is another."""
    steps = scenario.demand.profile or ()
    changes: dict[str, Any] = {"duration_min": duration_min}
    known_min = max(scenario.duration_min, MINUTES_PER_DAY, *(minute + 60 for minute, _ in steps))
    if covers_a_day(scenario) and not scenario.demand.weekly and duration_min > known_min:
        week, start_min = week_of(scenario), week_start_min(scenario)
        minutes = np.arange(known_min, duration_min).astype(int)
        later = flows_at(steps, minutes % MINUTES_PER_DAY + 0.5)
        if week.holds(scenario):
            later = week.entering_veh_h[(start_min + minutes) % WEEK_MIN]
            changes["demand.start_day"] = clock.DAYS[start_min // MINUTES_PER_DAY]
        changes["demand.profile"] = [list(step) for step in (*steps, *as_steps(minutes, later))]
    return changes


def _from_day(week_veh_h: Sequence[float], weekday: int) -> list[float]:
    return np.roll(week_veh_h, -24 * weekday).tolist()


def _table(draft: Draft, name: str) -> Draft:
    table = draft.get(name)
    return table if isinstance(table, dict) else {}


def week_after_edit(scenario: Scenario, profile: Sequence[Sequence[float]]) -> list[float] | None:
    """The typical week, with the hours that were typed over changed on the days they stand for."""
    if scenario.plan.week_veh_h is None:
        return None
    week = np.reshape(scenario.plan.week_veh_h, (7, 24))
    before, after = (
        np.array(hours_of_day(steps, scenario.start_min))
        for steps in (scenario.demand.profile or profile, profile)
    )
    weekday = weekday_of(scenario)
    days = slice(5) if weekday is None else slice(weekday, weekday + 1)
    week[days] = np.where(before == after, week[days], after)
    return week.ravel().tolist()
