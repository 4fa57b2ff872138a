"""The trucks' share of the traffic: its mean, and its hours."""

from typing import Any

import streamlit as st

from dashboard.sidebar.steps import steps_table
from dashboard.ui.controls import bound, setting
from dashboard.ui.state import Session
from scenarios.timeline.adjusting import with_truck_share


def share(session: Session, **options: Any) -> None:
    """The mean. Where trucks vary by the hour, all hours rise or fall with it."""
    scenario = session.workspace.scenario
    setting(
        "road.truck_share", lambda new: session.edit(with_truck_share(scenario, new)), **options
    )


def by_the_hour(session: Session) -> None:
    profile = session.draft["demand"]["truck_share_profile"]

    def vary(on: bool) -> None:
        steady = [[0, session.draft["road"]["truck_share"]]]
        session.edit(
            {"demand.truck_share_profile": steady if on else None, "plan.week_truck_share": None}
        )

    about = "Each hour's trucks set the closure's capacity by the manual, and the cost of delay."
    st.toggle("Trucks vary by the hour", help=about, **bound("trucks.vary", bool(profile), vary))
    if profile:
        steps_table(session, "demand.truck_share_profile", profile)
