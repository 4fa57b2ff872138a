"""The trucks' share of the traffic: its mean, and its hours."""

from typing import Any

import streamlit as st

from dashboard.editing import traffic
from dashboard.editing.state import PageState
from dashboard.sidebar.steps import steps_table
from dashboard.ui.controls import bound, setting


def share(**options: Any) -> None:
    """The mean. Where trucks vary by the hour, all hours rise or fall with it."""
    setting("road.truck_share", traffic.with_truck_share, **options)


def by_the_hour(state: PageState) -> None:
    profile = state.value("demand.truck_share_profile")
    about = "Each hour's trucks set the closure's capacity by the manual, and the cost of delay."
    tied = bound("trucks.vary", bool(profile), traffic.with_varying_trucks)
    st.toggle("Trucks vary by the hour", help=about, **tied)
    if profile:
        steps_table(state, "demand.truck_share_profile", profile)
