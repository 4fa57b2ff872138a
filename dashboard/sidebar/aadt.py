"""A daily total (AADT) as the traffic of the road or of a ramp.

These are forms, in which what is typed counts without Enter.
"""

import calendar
from typing import Any

import streamlit as st

from dashboard.editing import traffic
from dashboard.editing.state import PageState
from dashboard.ui.controls import acting, bound, sets, setting, show_value
from dashboard.ui.text import plain
from scenarios.schema.checking import bounds
from scenarios.schema.limits import DAILY_VEHICLES
from scenarios.schema.workspace import DailyTotal
from scenarios.traffic import DAY_SHAPES

_USUAL_RAMP_VEHICLES = 5000


def for_the_road(state: PageState) -> None:
    def use(state: PageState) -> PageState:
        typed = {name: st.session_state[f"aadt.{name}"] for name in (*shown, "shape")}
        typed["direction_share"] /= 100
        return traffic.with_daily_total(state, **typed)

    total, fields = state.workspace.aadt, DailyTotal.model_fields
    shown = {
        "vehicles": total.vehicles,
        "direction_share": round(100 * total.direction_share),
        "month_factor": total.month_factor,
    }
    for name, value in shown.items():
        show_value(f"aadt.{name}", value)
    about: dict[str, dict[str, Any]] = {
        name: {"key": f"aadt.{name}", "help": fields[name].description} for name in shown
    }
    with st.form("aadt", border=False):
        st.number_input("AADT, both directions", 0, DAILY_VEHICLES, step=1000, **about["vehicles"])
        st.number_input("Share in this direction (%)", 1, 100, **about["direction_share"])
        low, high = map(float, bounds(fields["month_factor"]))
        about["month_factor"]["placeholder"] = "The manual's"
        st.number_input("Factor for the month", low, high, None, 0.01, **about["month_factor"])
        _shape("aadt.shape", total.shape)
        st.form_submit_button("Use this total", on_click=acting(use))
    scenario = state.scenario
    if scenario.demand.month_factors and not scenario.start_date:
        _month(state)
    setting("demand.growth_share", key="aadt.")
    if scenario.plan.week_veh_h and not scenario.plan.counted_days:
        st.caption(plain(scenario.plan.week_note))


def for_a_ramp(state: PageState, ramp: str) -> None:
    key, week_veh_h = f"aadt.{ramp}", state.value(f"{ramp}.week_veh_h")

    def use(state: PageState) -> PageState:
        typed = (st.session_state[f"{key}.{name}"] for name in ("vehicles", "shape"))
        return traffic.with_ramp_total(state, ramp, *typed)

    vehicles = round(sum(week_veh_h) / 7) if week_veh_h else _USUAL_RAMP_VEHICLES
    show_value(f"{key}.vehicles", min(vehicles, DAILY_VEHICLES))
    with st.form(key, border=False):
        about = "Annual average daily traffic of this ramp alone."
        st.number_input(
            "Or the ramp's AADT", 0, DAILY_VEHICLES, step=500, key=f"{key}.vehicles", help=about
        )
        _shape(f"{key}.shape", state.workspace.aadt.ramp_shape)
        st.form_submit_button("Use this total for the ramp", on_click=acting(use))


def _shape(key: str, shape: str) -> None:
    show_value(key, shape if shape in DAY_SHAPES else DailyTotal().shape)
    st.selectbox(
        "Kind of road",
        DAY_SHAPES,
        format_func=lambda name: DAY_SHAPES[name].label,
        key=key,
        help="It gives the hours of the day. The manual names the road on which each was counted.",
    )


def _month(state: PageState) -> None:
    factors = state.scenario.demand.month_factors or ()
    st.multiselect(
        "Month of the works",
        range(1, 13),
        format_func=lambda month: f"{calendar.month_abbr[month]} (× {factors[month - 1]:.2f})",
        placeholder="The year's mean",
        help="Works with dates take each month's factor by themselves.",
        **bound(f"aadt.months:{hash(factors)}", state.value("plan.months"), sets("plan.months")),
    )
