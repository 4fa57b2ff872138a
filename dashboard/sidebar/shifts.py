"""How often and for how long a closure or a speed zone stands, on which dates, and in which job."""

from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from dashboard.editing import jobs
from dashboard.ui.controls import bound, fold, setting
from dashboard.ui.state import Session
from dashboard.ui.text import plain
from scenarios.errors import InputError
from scenarios.schema import clock
from scenarios.schema.clock import MINUTES_PER_DAY
from scenarios.schema.editing import changed, value_at
from scenarios.schema.table import NAME_CHARACTERS
from scenarios.timeline.calendar import Calendar, Period
from scenarios.timeline.describing import hours_sentence
from scenarios.timeline.jobs import Job, Shifts
from scenarios.timeline.moving import on_weekday, with_first_day, with_times
from scenarios.timeline.week_around import ONCE

_MOST_WEEKS = 104
_USUAL_SHIFT_MIN = 8 * 60
_DATES: dict[str, Any] = {
    "min_value": date(clock.YEARS[0], 1, 8),
    "max_value": date(clock.YEARS[-1], 1, 1),
}


def show(session: Session, path: str) -> None:
    job = jobs.job_at(session.draft, path)
    if job is None:
        return
    is_timed = path in job.timed_parts
    if is_timed:
        _shifts(session, job, path)
    if is_timed and not session.problem:
        shifts = Shifts(session.workspace.scenario)
        periods = shifts.periods(path)
        if (
            len(periods) > 1
            or periods[0].length_min > MINUTES_PER_DAY
            or shifts.scenario.start_date
        ):
            st.caption(hours_sentence(shifts, path))
    if path != job.lead_path:
        st.caption(plain(f"It moves and repeats with “{job.name}”."))
    if (more := fold("Weeks, dates and job", f"{path}.dates", type="compact")).open:
        with more:
            if is_timed and not session.problem:
                _length(session, path)
                _dates(session, path)
            name = None if job.is_named else job.name
            setting(
                f"{path}.job",
                lambda typed: session.edit(jobs.named(session.draft, path, typed)),
                placeholder=name,
                max_chars=NAME_CHARACTERS,
            )
            if path != job.lead_path and job.shifts > 1:
                setting(f"{path}.first_shift_only")


def _shifts(session: Session, job: Job, path: str) -> None:
    """They are the job's, so its other parts show them only if they state their own."""
    own = value_at(session.draft, path)
    if path != job.lead_path and own["shifts"] == 1:
        return
    paths = jobs.repeating_alike(job, path)
    for column, key in zip(st.columns(2, gap="xsmall"), ONCE, strict=True):
        with column:
            setting(
                f"{path}.{key}",
                partial(_set_each, session, [f"{each}.{key}" for each in paths]),
                disabled=key != "shifts" and own["shifts"] == 1,
            )


def _set_each(session: Session, paths: list[str], value: object) -> None:
    session.edit(dict.fromkeys(paths, value))


def _length(session: Session, path: str) -> None:
    """Whole days on top of its hours. Shifts that follow on without a break count as one."""
    first = _first_period(session, path)
    whole_days = int(first.length_min // MINUTES_PER_DAY)

    def report(weeks: int, days: int) -> None:
        # Works that become long end at the hour at which they begin.
        odd_min = first.length_min % MINUTES_PER_DAY if whole_days else 0
        length_min = (7 * weeks + days) * MINUTES_PER_DAY + odd_min
        _stand_for(session, path, length_min or _USUAL_SHIFT_MIN)

    st.caption("For works that stand day and night:")
    weeks, days = divmod(whole_days, 7)
    left, right = st.columns(2, gap="xsmall")
    tied = bound(f"{path}.weeks", min(weeks, _MOST_WEEKS), lambda new: report(new, days))
    left.number_input("Weeks", 0, _MOST_WEEKS, **tied)
    right.number_input(
        "and days", 0, 731, **bound(f"{path}.days", days, lambda new: report(weeks, new))
    )


def _dates(session: Session, path: str) -> None:
    scenario, first = session.workspace.scenario, _first_period(session, path)
    calendar = Calendar.of(scenario)
    periods = Shifts(scenario).periods(path)
    whole = Period(first.from_min, periods[-1].to_min if len(periods) > 1 else first.to_min)
    begins, ends = (moment and moment.date() for moment in map(calendar.moment, whole))

    def begin(day: date | None) -> None:
        session.use(
            with_first_day(scenario, path, day) if day else on_weekday(scenario, calendar.weekday)
        )

    def end(day: date) -> None:
        assert ends
        to_min = whole.to_min + (day - ends).days * MINUTES_PER_DAY
        if to_min <= first.from_min:
            raise InputError(f"The works begin on {begins}, so they cannot end on {day}.")
        if len(periods) > 1:
            session.edit(jobs.shifts_until(session.draft, path, to_min))
        else:
            _stand_for(session, path, to_min - first.from_min)

    tied = bound(f"{path}.first_day", begins, begin, clearable=True)
    st.date_input(
        "Begins on",
        None,
        help="Without it, no job has a date.",
        format="YYYY-MM-DD",
        **_DATES,
        **tied,
    )
    tied = bound(f"{path}.last_day", ends, end)
    st.date_input("Ends on", None, format="YYYY-MM-DD", disabled=not begins, **_DATES, **tied)


def _first_period(session: Session, path: str) -> Period:
    shifts, own = Shifts(session.workspace.scenario), value_at(session.draft, path)
    periods = shifts.periods(path)
    is_unbroken = len(periods) == 1 and own["shifts"] > 1
    return periods[0] if is_unbroken else Period(own["from_min"], own["to_min"])


def _stand_for(session: Session, path: str, length_min: float) -> None:
    """Works of more than a day stand once."""
    scenario, job = session.workspace.scenario, jobs.job_at(session.draft, path)
    if job and length_min >= MINUTES_PER_DAY:
        parts = job.parts if path == job.lead_path else [path]
        scenario = changed(
            scenario, {f"{part}.{key}": once for part in parts for key, once in ONCE.items()}
        )
    from_min = value_at(session.draft, f"{path}.from_min")
    session.use(with_times(scenario, path, Period(from_min, from_min + length_min)))
