"""The script that Streamlit runs for each visitor, at each change."""

import time

import streamlit as st

from dashboard import warm_up
from dashboard.ui.plots import plot

_USUAL_COMPILE_S = 15


def wait_for_engine() -> None:
    began, screen = time.monotonic(), st.empty()
    with screen.container():
        bar = st.progress(0, "Starting Laneflow…")
        plot({}, "preload")  # the browser can load plotly meanwhile
    while not warm_up.ready.wait(0.5):
        waited_s = time.monotonic() - began
        if warm_up.compiling.is_set():
            text = "Preparing the traffic model for this computer. This happens only once…"
            bar.progress(waited_s / (waited_s + _USUAL_COMPILE_S / 3), text)
    screen.empty()


st.set_page_config(page_title="Laneflow", layout="wide", initial_sidebar_state=335)
if not warm_up.ready.is_set():
    wait_for_engine()

from dashboard import routes  # noqa: E402 (slow to load, so the progress bar comes first)

routes.show()
