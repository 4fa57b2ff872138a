"""Typed fields for where and when something stands. The drawing moves the same by hand."""

import datetime
from functools import partial

import streamlit as st

from dashboard.editing import placing
from dashboard.ui.controls import bound, setting
from dashboard.ui.state import Session
from scenarios.errors import InputError
from scenarios.schema import clock, limits
from scenarios.schema.editing import value_at


def stretch(session: Session, path: str) -> None:
    """A start typed beyond the end takes the end along, and the other way round."""
    item, road_km = value_at(session.draft, path), session.draft["road"]["length_km"]
    length_km = abs(item["to_km"] - item["from_km"])

    def move(from_km: float, to_km: float) -> None:
        session.edit(placing.moved(session.draft, path, round(from_km, 6), round(to_km, 6)))

    def start_at(km: float) -> None:
        along_km = min(km + length_km, road_km) if km < road_km else km + length_km
        move(km, item["to_km"] if km < item["to_km"] else along_km)

    def end_at(km: float) -> None:
        move(item["from_km"] if km > item["from_km"] else max(km - length_km, 0), km)

    left, right = st.columns(2, gap="xsmall")
    with left:
        setting(f"{path}.from_km", start_at, step=0.1)
    with right:
        setting(f"{path}.to_km", end_at, step=0.1)


def hours(session: Session, path: str) -> None:
    """Clock times within the run. A later end makes the run longer."""
    item, day = value_at(session.draft, path), clock.MINUTES_PER_DAY
    start_min, run_min = session.workspace.scenario.start_min, session.draft["duration_min"]
    ends = (item["from_min"], run_min if item["to_min"] is None else item["to_min"])

    def report(which: int, time: datetime.time) -> None:
        typed_min = 60 * time.hour + time.minute - start_min
        from_min, to_min = ends
        if which == 1:
            to_min = from_min + (typed_min - from_min - 1) % day + 1
        elif (from_min := from_min // day * day + typed_min % day) >= run_min:
            raise InputError(
                f"{time:%H:%M} is outside this run, which lasts from {clock.text(start_min)} to"
                f" {clock.text(start_min + run_min)}. Give a whole day's traffic under “Traffic”,"
                " or try that hour under “Plan a closure”."
            )
        elif from_min >= to_min:
            to_min = from_min + ends[1] - ends[0]
        longer_min = min(to_min + 60, limits.RUN_MIN) if to_min > run_min else run_min
        session.edit(
            {**placing.retimed(session.draft, path, from_min, to_min), "duration_min": longer_min}
        )

    with st.container(horizontal=True, gap="xsmall"):
        for which, label in enumerate(("From", "Until")):
            time = datetime.time.fromisoformat(clock.text(start_min + ends[which]))
            tied = bound(f"{path}.{label}", time, partial(report, which))
            st.time_input(label, time, format="24h", required=True, width=105, **tied)
