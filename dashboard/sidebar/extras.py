"""The road, what else is on it, and the costs."""

import streamlit as st

from dashboard.editing import placing
from dashboard.sidebar import items, measures, places, ramp_traffic, shifts, trucks
from dashboard.sidebar.steps import steps_table
from dashboard.ui.controls import acting, bound, fold, setting
from dashboard.ui.state import Session
from scenarios.schema import limits
from scenarios.schema.editing import value_at
from scenarios.schema.planning import CURRENT_RATES
from scenarios.schema.table import NAME_CHARACTERS


def road(session: Session) -> None:
    tied = bound(
        "road.lanes", session.draft["road"]["lanes"], lambda n: session.edit({"road.lanes": n})
    )
    st.segmented_control(
        "Lanes", range(1, limits.LANES + 1), required=True, width="stretch", **tied
    )
    left, right = st.columns(2, gap="xsmall")
    with left:
        setting("road.length_km", lambda km: session.edit(placing.with_length(session.draft, km)))
    with right:
        setting("road.speed_limit_kmh", label="Limit", placeholder="None set", step=5, help=None)
    if (sections := fold("Lane drops and gains", type="compact")).open:
        with sections:
            items.each(session, "section", _section)
    if (more := fold("Name, trucks and capacity", type="compact")).open:
        with more:
            setting("name", max_chars=200)
            trucks.share(session, key="road.")
            setting("road.truck_overtaking_ban")
            capacity = "The model's own"
            setting("road.lane_capacity_veh_h", placeholder=capacity, step=50)


def _section(session: Session, path: str) -> None:
    left, right = st.columns(2, gap="xsmall")
    with left:
        setting(f"{path}.from_km", step=0.1)
    with right:
        setting(f"{path}.lanes", label="Lanes from there")
    setting(f"{path}.side", label="Lanes end or begin on the", help=None)


def ramps_and_zones(session: Session) -> None:
    items.each(session, "on_ramp", _on_ramp)
    items.each(session, "off_ramp", _off_ramp)
    items.each(session, "speed_zone", _speed_zone)
    items.each(session, "stay_in_lane", places.stretch)
    items.each(session, "detector", _detector)


def _on_ramp(session: Session, path: str) -> None:
    setting(f"{path}.name", max_chars=NAME_CHARACTERS)
    setting(f"{path}.at_km", step=0.1)
    setting(f"{path}.length_m", step=50)
    ramp_traffic.show(session, path)
    measures.meter(session, path)


def _off_ramp(session: Session, path: str) -> None:
    ramp = value_at(session.draft, path)

    def vary(on: bool) -> None:
        session.edit({f"{path}.share_profile": [[0, ramp["share"]]] if on else None})

    setting(f"{path}.name", max_chars=NAME_CHARACTERS)
    setting(f"{path}.at_km", step=0.1)
    if ramp["share_profile"]:
        steps_table(session, f"{path}.share_profile", ramp["share_profile"])
    else:
        setting(f"{path}.share")
    st.toggle(
        "The share changes over time", **bound(f"{path}.varies", bool(ramp["share_profile"]), vary)
    )
    setting(
        f"{path}.capacity_veh_h", label="The exit takes at most", placeholder="No limit", step=50
    )


def _speed_zone(session: Session, path: str) -> None:
    places.stretch(session, path)
    places.hours(session, path)
    shifts.show(session, path)
    setting(f"{path}.limit_kmh", step=5)
    measures.variable_limit(session, path)


def _detector(session: Session, path: str) -> None:
    setting(f"{path}.at_km", step=0.1)
    setting(f"{path}.interval_min")


def costs(session: Session) -> None:
    setting("cost.currency", max_chars=8)
    setting("cost.car_per_h")
    setting("cost.truck_per_h")
    cost = session.workspace.scenario.cost
    st.caption(
        f"These rates are from {cost.source}, in US dollars."
        if cost.source
        else "These are your own rates."
    )
    if cost != CURRENT_RATES:
        current = acting(session.edit, {"cost": CURRENT_RATES.model_dump()})
        st.button(f"Use the rates of {CURRENT_RATES.source}", type="tertiary", on_click=current)
