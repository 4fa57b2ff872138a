"""Typed fields for where and when something stands. The drawing moves the same by hand."""

from functools import partial

import streamlit as st

from dashboard.editing import road, times
from dashboard.editing.state import PageState
from dashboard.ui.controls import bound, setting
from dashboard.ui.times import clock_inputs


def stretch(state: PageState, item: str) -> None:
    left, right = st.columns(2, gap="xsmall")
    with left:
        setting(f"{item}.from_km", partial(road.starting_at, item=item), step=0.1)
    with right:
        setting(f"{item}.to_km", partial(road.ending_at, item=item), step=0.1)
    own = state.value(item)
    if markers := state.scenario.road.markers_text(own["from_km"], own["to_km"]):
        st.caption(f"By the road's markers: {markers}.")


def hours(state: PageState, item: str) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        clock_inputs(state, item)


def zone_hours(state: PageState, zone: str) -> None:
    holds = state.value(f"{zone}.to_min") is None and not state.value(f"{zone}.from_min")
    tied = bound(f"{zone}.throughout", holds, partial(times.throughout, zone=zone))
    st.toggle("It holds throughout", help="Day and night, with or without the works.", **tied)
    if not holds:
        hours(state, zone)
