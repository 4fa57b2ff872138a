"""The traffic: scaled, typed in steps or hours, from a daily total, or as a density."""

import calendar
import datetime
import math
from collections.abc import Iterator

import streamlit as st

from dashboard.sidebar import aadt, count_file, counted_days, trucks
from dashboard.sidebar.steps import steps_table
from dashboard.ui.controls import acting, bound, fold, setting, slider
from dashboard.ui.state import Session
from dashboard.ui.text import plain
from scenarios.schema.clock import MINUTES_PER_DAY
from scenarios.timeline.adjusting import scaled_traffic
from scenarios.timeline.from_counts import ramp_traffic, source_text, with_hours
from scenarios.timeline.profiles import hours_of_day
from scenarios.timeline.repeating import repetition_sentence, with_repeat
from scenarios.timeline.traffic import Traffic
from scenarios.timeline.typical_week import covers_a_day
from scenarios.words import joined


def show(session: Session) -> None:
    demand = session.draft["demand"]
    if demand["profile"] is None:
        setting("demand.density_veh_km", required=True)
    else:
        _peak(session)
    st.caption(plain(" ".join(_about_the_traffic(session))))
    if session.workspace.scenario.has_counts:
        counted_days.remove_button(session)
    count_file.uploader(session)
    for label, part in (
        ("Type or paste counts", _typed),
        ("Only a daily total (AADT)", aadt.for_the_road),
        ("Trucks, repeats and where it was counted", _about_the_counts),
        ("Growth, season and holidays", counted_days.season_and_growth),
        ("Start and length of the run", _more),
    ):
        if (expander := fold(label, type="compact")).open:
            with expander:
                part(session)


def _about_the_traffic(session: Session) -> Iterator[str]:
    scenario = session.workspace.scenario
    demand, traffic = scenario.demand, Traffic(scenario)
    if demand.source:
        yield f"From {source_text(demand.source, demand)}."
    if scenario.plan.months and not (demand.month_factors and scenario.start_date):
        yield f"In {joined([calendar.month_name[month] for month in scenario.plan.months])}."
    hourly = ", varying by the hour" * bool(demand.truck_share_profile)
    yield (
        f"With {traffic.mean_truck_share:.0%} trucks{hourly}."
        if traffic.mean_truck_share
        else "With no trucks."
    )
    if demand.profile:
        where = (
            "the road's start"
            if demand.counted_at == "start" or not scenario.closure
            else "the closure"
        )
        where = (
            where if demand.counted_at_km is None else session.display.length(demand.counted_at_km)
        )
        yield f"As counted at {where}. {repetition_sentence(scenario)}"


def _about_the_counts(session: Session) -> None:
    scenario, demand = session.workspace.scenario, session.draft["demand"]
    trucks.share(session)
    if demand["profile"] is None:
        return
    trucks.by_the_hour(session)
    setting("demand.repeat", lambda repeat: session.use(with_repeat(scenario, repeat)))
    if scenario.demand.repeat == "daily" and (scenario.demand.known_min or 0) > MINUTES_PER_DAY:
        each_day = acting(lambda: session.use(with_repeat(scenario, "daily")))
        st.button("Repeat the first day from the start", type="tertiary", on_click=each_day)
    setting("demand.counted_at", disabled=demand["counted_at_km"] is not None)
    setting("demand.counted_at_km", label="Or at this place", step=0.1)


def _peak(session: Session) -> None:
    peak = max((flow for _, flow in session.draft["demand"]["profile"]), default=0)
    top = max(2500 * session.draft["road"]["lanes"], 500 * math.ceil(peak / 500))

    def report(new_peak: int) -> None:
        flat = {"demand.profile": [[0, new_peak]]}
        changes = scaled_traffic(session.draft, new_peak / peak) if peak else flat
        session.edit({**changes, "demand.altered": bool(session.draft["demand"]["source"])})

    about = "Scales the traffic at all times. The closure's queue depends most on this."
    options = {"min_value": 50 if peak >= 50 else 0, "max_value": top, "step": 50, "help": about}
    slider("peak", "Peak traffic (vehicles/h)", round(peak), report, **options)


def _typed(session: Session) -> None:
    scenario, profile = session.workspace.scenario, session.draft["demand"]["profile"]
    if profile is not None:
        steps_table(session, "demand.profile", profile)
    if not covers_a_day(scenario):
        day = hours_of_day(profile or [[0, 1000]], scenario.start_min)
        st.button("Make it 24 hours", on_click=acting(_use_hours, session, day))
    count_file.paste_box(session)


def _use_hours(session: Session, day: list[float]) -> None:
    session.use(with_hours(count_file.whole_day_draft(session), day, None, ""))


def _more(session: Session) -> None:
    scenario = session.workspace.scenario

    def as_density(on: bool) -> None:
        kinds = (
            {"profile": None, "density_veh_km": 20}
            if on
            else {"profile": [[0, 2000]], "density_veh_km": None}
        )
        changes = {"demand": session.draft["demand"] | kinds | {"source": ""}, "road.ring": False}
        for number, ramp in enumerate(session.draft["on_ramp"]):
            if ramp["share_of_main"] is not None:  # a density has no flow to take a share of
                changes |= ramp_traffic(f"on_ramp.{number}")
        session.edit(changes)

    start = datetime.time.fromisoformat(scenario.start_time)
    tied = bound("start_time", start, lambda time: session.edit({"start_time": f"{time:%H:%M}"}))
    about = "Moves the traffic and the closures along with it."
    st.time_input("The run starts at", start, format="24h", required=True, help=about, **tied)
    setting("duration_min", step=30)
    by_density = session.draft["demand"]["profile"] is None
    st.toggle(
        "Give a density instead, as the paper does", **bound("by_density", by_density, as_density)
    )
    if by_density:
        setting("road.ring")
        setting("demand.bump_veh_km")
