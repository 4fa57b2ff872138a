"""The closures."""

import streamlit as st

from dashboard.editing import placing
from dashboard.sidebar import items, measures, places, shifts
from dashboard.ui.controls import bound, fold, setting
from dashboard.ui.state import Session
from dashboard.ui.times import clock_inputs
from scenarios.schema.capacity import manual_capacity_veh_h
from scenarios.schema.editing import field_at, value_at
from scenarios.timeline.typical_week import covers_a_day

_SITE = ("barrier", "clearance_m", "night", "rural")


def show(session: Session) -> None:
    items.each(session, "closure", _closure)
    measures.other_routes(session)


def _closure(session: Session, path: str) -> None:
    scenario, number = session.workspace.scenario, int(path.rpartition(".")[2])
    lanes_closed(session, path)
    places.stretch(session, path)
    if covers_a_day(scenario) and not session.problem:
        with st.container(horizontal=True, gap="xsmall"):
            clock_inputs(path, "sidebar")
    else:
        places.hours(session, path)
    is_own = value_at(session.draft, f"{path}.part_of_road")
    if is_own:
        setting(f"{path}.part_of_road")
    else:
        shifts.show(session, path)
    if not session.problem and not scenario.open_lanes(scenario.closure[number]):
        st.caption("No lane is open. Traffic waits, unless you describe a detour below.")
        return
    setting(f"{path}.merge")
    manual = "By the manual"
    if not session.problem:
        manual = f"{manual_capacity_veh_h(scenario.closure[number], scenario):,.0f} (by the manual)"
        if scenario.demand.truck_share_profile:
            manual = f"About {manual[:-1]}, hourly)"
    setting(f"{path}.capacity_veh_h", placeholder=manual, step=50)
    if value_at(session.draft, f"{path}.capacity_factor") != 1:
        setting(f"{path}.capacity_factor")
    if (details := fold("What sets the capacity", path, type="compact")).open:
        with details:
            setting(f"{path}.kind")
            for name in _SITE if value_at(session.draft, f"{path}.kind") == "works" else ():
                setting(f"{path}.{name}")
            setting(f"{path}.lane_width_m", placeholder="Full width", step=None)
            setting(f"{path}.crossover")
            if value_at(session.draft, f"{path}.truck_share") is not None:
                setting(f"{path}.truck_share")
            if not is_own:
                setting(f"{path}.part_of_road")
            st.caption(f"Vehicles/h with these and your trucks: {manual.lower()}.")


def lanes_closed(session: Session, path: str, key: str = "") -> None:
    """A button for each lane, from left to right as a driver sees them."""
    draft, display = session.draft, session.display
    closed = placing.closed_lanes(draft, path)
    lanes = max((placing.lanes_at(draft, value_at(draft, f"{path}.from_km")), *closed))
    labels = {lane: str(lane) for lane in range(1, lanes + 1)}
    if lanes > 1:
        labels |= {2: "Middle"} if lanes == 3 else {}
        labels |= {1: display.side("right").title(), lanes: display.side("left").title()}

    def report(numbers: list[int]) -> None:
        if set(numbers) != set(closed):
            session.edit(placing.with_closed_lanes(session.draft, path, numbers))

    st.segmented_control(
        "Lanes closed",
        sorted(labels, reverse=not display.drives_on_left),
        selection_mode="multi",
        format_func=labels.__getitem__,
        help=field_at(f"{path}.lane_numbers").description,
        **bound(f"{key}{path}.lanes:{'|'.join(labels.values())}", list(closed), report),
    )
