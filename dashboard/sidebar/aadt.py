"""A daily total (AADT) as the traffic of the road or of a ramp."""

import calendar
from collections.abc import Callable

import streamlit as st

from dashboard.sidebar.count_file import whole_day_draft
from dashboard.ui.controls import acting, bound, setting
from dashboard.ui.state import Session
from dashboard.ui.text import plain
from scenarios.timeline.from_counts import ramp_with_week, with_aadt
from scenarios.traffic import DAY_SHAPES
from scenarios.traffic.aadt import Aadt
from scenarios.traffic.shapes import MAX_DAILY_TOTAL


def for_the_road(session: Session) -> None:
    def use() -> None:
        typed = st.session_state
        share = typed["aadt.split"] / 100
        aadt = Aadt(typed["aadt.total"], typed["aadt.shape"], share, typed["aadt.month"])
        session.use(with_aadt(whole_day_draft(session), aadt))

    # In a form, what is typed counts without Enter.
    with st.form("aadt", border=False):
        about = "Annual average daily traffic: all days of the week, both directions together."
        st.number_input(
            "AADT, both directions", 0, MAX_DAILY_TOTAL, 60_000, 1000, key="aadt.total", help=about
        )
        about = "100 if your total is for one direction."
        st.number_input("Share in this direction (%)", 1, 100, 50, key="aadt.split", help=about)
        about = "The month's traffic over the year's mean, if your agency has its own table."
        st.number_input(
            "Factor for the month",
            0.3,
            3.0,
            None,
            0.01,
            key="aadt.month",
            help=about,
            placeholder="The manual's",
        )
        _shape_and_button("aadt", use)
    scenario = session.workspace.scenario
    if scenario.demand.month_factors and not scenario.start_date:
        _month(session)
    setting("demand.growth_share", key="aadt.")
    if scenario.plan.week_veh_h and not scenario.plan.counted_days:
        st.caption(plain(scenario.plan.week_note))


def for_a_ramp(session: Session, path: str) -> None:
    key = f"aadt.{path}"

    def use() -> None:
        aadt = Aadt(st.session_state[f"{key}.total"], st.session_state[f"{key}.shape"])
        session.edit(ramp_with_week(path, aadt.week_veh_h(), aadt.name))

    with st.form(key, border=False):
        about = "Annual average daily traffic of this ramp alone."
        st.number_input(
            "Or the ramp's AADT", 0, MAX_DAILY_TOTAL, 5000, 500, key=f"{key}.total", help=about
        )
        _shape_and_button(key, use, "Use this total for the ramp")


def _shape_and_button(key: str, use: Callable[[], None], label: str = "Use this total") -> None:
    about = "It gives the hours of the day. The manual names the road on which each was counted."
    st.selectbox(
        "Kind of road",
        DAY_SHAPES,
        format_func=lambda name: DAY_SHAPES[name].label,
        key=f"{key}.shape",
        help=about,
    )
    st.form_submit_button(label, on_click=acting(use))


def _month(session: Session) -> None:
    factors = session.workspace.scenario.demand.month_factors or ()
    st.multiselect(
        "Month of the works",
        range(1, 13),
        format_func=lambda month: f"{calendar.month_abbr[month]} (× {factors[month - 1]:.2f})",
        placeholder="The year's mean",
        help="Works with dates take each month's factor by themselves.",
        **bound(
            "aadt.months",
            session.draft["plan"]["months"],
            lambda new: session.edit({"plan.months": new}),
        ),
    )
