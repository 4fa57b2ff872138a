"""The script that Streamlit runs for each visitor, at each change."""

import time

import streamlit as st

from dashboard import server

_USUAL_COMPILE_S = 15


def wait_for_engine() -> None:
    began, bar = time.monotonic(), st.empty()
    while not server.ready.wait(0.1):
        waited_s = time.monotonic() - began
        text = "Starting Laneflow…"
        if server.compiling.is_set():
            text = "Preparing the traffic model for this computer. This happens only once…"
        bar.progress(waited_s / (waited_s + _USUAL_COMPILE_S / 4), text)
    bar.empty()


st.set_page_config(page_title="Laneflow", layout="wide", initial_sidebar_state=335)
if not server.ready.is_set():
    wait_for_engine()

from dashboard import routes  # noqa: E402 (slow to load, so the progress bar comes first)

routes.show()
