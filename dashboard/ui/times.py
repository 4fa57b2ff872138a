"""When a closure stands, in clock times."""

import datetime
from functools import partial

import streamlit as st

from dashboard.ui import state
from dashboard.ui.controls import bound
from scenarios.planning.windows import PlannedJob
from scenarios.schema import clock
from scenarios.schema.editing import value_at
from scenarios.timeline.calendar import Calendar, Period
from scenarios.timeline.jobs import planned_job
from scenarios.timeline.moving import with_times


def clock_inputs(path: str, key: str) -> None:
    """From and until, for a closure anywhere in the day; it may run past midnight."""
    session = state.current()
    closure, scenario = value_at(session.draft, path), session.workspace.scenario
    ends = [scenario.start_min + closure[end] for end in ("from_min", "to_min")]

    def report(which: int, time: datetime.time) -> None:
        typed_min, day = 60 * time.hour + time.minute, clock.MINUTES_PER_DAY
        start_min, length_min = ends[0] % day, ends[1] - ends[0]
        if which == 0:  # as in a calendar, the end moves along
            start_min = typed_min
        else:
            length_min = (
                (typed_min - start_min - 1) % day + 1 + max((length_min - 1) // day, 0) * day
            )
        if (job := planned_job(scenario)) and job.lead_path == path:
            session.use(PlannedJob(scenario).with_hours(start_min, length_min))
        else:
            from_min = Calendar.of(scenario).midnight_before_min(closure["from_min"]) + start_min
            session.use(with_times(scenario, path, Period(from_min, from_min + length_min)))

    for which, label in enumerate(("From", "Until")):
        time = datetime.time.fromisoformat(clock.text(ends[which]))
        tied = bound(f"{key}.{path}.{label}", time, partial(report, which))
        st.time_input(label, time, format="24h", required=True, width=105, **tied)
