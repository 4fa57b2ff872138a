"""The scenario's controls, in the order in which one describes a job."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.sidebar import closures, count_file, extras, opening, ramp_traffic, rules, traffic
from dashboard.ui.controls import fold, view_choice
from dashboard.ui.state import Session
from scenarios.schema.files import PRESETS, preset

_SECTIONS = (
    ("Road", extras.road, True),
    ("Traffic", traffic.show, True),
    ("Closure", closures.show, True),
    ("Rules", rules.show, True),
    ("Ramps, zones and detectors", extras.ramps_and_zones, False),
    ("Costs", extras.costs, False),
    ("Advanced", rules.advanced, False),
    ("Open a link or file", opening.link_or_file, False),
)


def show(session: Session, notices: DeltaGenerator) -> None:
    with st.sidebar:
        opening.presets(session)
        with st.container():  # always there, so that the controls below keep their places
            _offer_undo(session)
        with st.container(horizontal=True, gap="xsmall"):
            view_choice("units", {"metric": "km", "us": "miles"})
            view_choice("drive_on", {"right": "Keep right", "left": "Keep left"})
            opening.round_miles(session)
        for label, section, expanded in _SECTIONS:
            if (expander := fold(label, expanded=expanded)).open:
                with expander:
                    section(session)
    with notices:
        count_file.reading(session)
        ramp_traffic.reading(session)
        count_file.ask_for_lanes(session)


def _offer_undo(session: Session) -> None:
    """Beside the example that has just replaced the user's own work."""
    examples = [preset(name) for name in PRESETS]
    if [shown.scenario in examples for shown in session.shown[-2:]] == [False, True]:
        label = "Undo: back to your own settings"
        st.button(label, icon=":material/undo:", type="tertiary", on_click=session.undo)
