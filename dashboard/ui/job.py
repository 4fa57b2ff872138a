"""The planner's question: which job, when, on what traffic, and within which limits."""

import streamlit as st

from dashboard.editing.jobs import chosen_to_plan
from dashboard.sidebar import trucks
from dashboard.sidebar.closures import lanes_closed
from dashboard.ui.controls import bound, fold, setting
from dashboard.ui.state import Session
from dashboard.ui.times import clock_inputs
from scenarios.planning import limits
from scenarios.planning import sentences as words
from scenarios.planning.windows import PlannedJob
from scenarios.schema import clock
from scenarios.schema.clock import MINUTES_PER_DAY
from scenarios.schema.limits import RUN_MIN
from scenarios.schema.workspace import View
from scenarios.timeline.jobs import own_period

_OWN_LIMITS = "Your own limits"
_CHANCES = (None, 0.2, 0.1, 0.05, 0.01)


def follow_stored_day(session: Session) -> bool:
    """A stored link may name the job's day in its view. This moves the job there, once."""
    day, job = session.workspace.view.day, PlannedJob(session.workspace.scenario)
    if day == View().day:
        return False
    session.look(day=View().day)
    if job.start_min // MINUTES_PER_DAY != day:
        _move_to(session, job, day)
    return True


def question(session: Session, job: PlannedJob) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="question"):
        if not session.problem:
            _which_job(session, job)
            _day(session, job)
            clock_inputs(job.job.lead_path, "plan")
            _length(session, job)
            lanes_closed(session, job.job.lead_path, "plan.")
        trucks.share(session, key="plan.", width=95)
        agency(session)
        _how_sure(session)
    if (more := fold("Change the limits and the odds", type="compact")).open:
        with more:
            with st.container(horizontal=True):
                for name in ("max_delay_min", "max_queue_km", "lasting_queue_km", "lasting_min"):
                    setting(f"plan.{name}", width=230)
                for name in ("capacity_spread", "traffic_spread"):
                    setting(f"plan.{name}", width=230, step=0.01)
            setting("plan.night_capacity")
            st.caption(
                f"In force: {words.limits_text(job.scenario.plan, session.display)}. The presets"
                " are a starting point; check your agency's rule."
            )


def _move_to(session: Session, job: PlannedJob, day: int) -> None:
    session.use(job.moved(day * MINUTES_PER_DAY + job.start_min % MINUTES_PER_DAY))


def _which_job(session: Session, job: PlannedJob) -> None:
    jobs = {each.name: each for each in job.shifts.jobs if each.closes}
    if len(jobs) > 1:
        tied = bound(
            "job.name", job.job.name, lambda name: session.edit(chosen_to_plan(jobs[name]))
        )
        st.selectbox("Job", jobs, width=175, help="The others keep their own times.", **tied)


def _day(session: Session, job: PlannedJob) -> None:
    """Traffic that is not one of the week's days is on offer only while it is in use."""
    own = words.own_day(job)
    options = dict.fromkeys([*clock.DAYS, own])
    tied = bound("job.day", own, lambda day: _move_to(session, job, clock.DAYS.index(day)))
    st.selectbox("Day", options, width=95 if own in clock.DAYS else 175, **tied)


def _length(session: Session, job: PlannedJob) -> None:
    lead = own_period(job.job.closure)

    def report(hours: float) -> None:
        session.use(
            job.with_hours(job.calendar.week_min(lead.from_min) % MINUTES_PER_DAY, 60 * hours)
        )

    tied = bound("job.hours", max(round(lead.length_min / 60, 2), 0.05), report)
    st.number_input("Length (hours)", 0.05, RUN_MIN / 60, step=1.0, format="%g", width=110, **tied)


def agency(session: Session) -> None:
    def choose(name: str) -> None:
        chosen = limits.AGENCY_LIMITS.get(name, {})
        session.edit({f"plan.{key}": value for key, value in chosen.items()})

    preset = limits.agency_of(session.draft["plan"])
    options = [*limits.AGENCY_LIMITS, *([] if preset else [_OWN_LIMITS])]
    st.selectbox("Limits", options, width=340, **bound("agency", preset or _OWN_LIMITS, choose))


def _how_sure(session: Session) -> None:
    own = session.draft["plan"]["max_chance"]
    chances = {words.how_sure(chance): chance for chance in (*_CHANCES, own)}
    tied = bound(
        "how_sure",
        words.how_sure(own),
        lambda name: session.edit({"plan.max_chance": chances[name]}),
    )
    about = "Days differ in their traffic, and in what the closure lets pass."
    st.selectbox("To be kept on", chances, help=about, width=165, **tied)
