"""Plotly figures on the page. `markup/assets/plots.js` draws them."""

import streamlit as st

from dashboard import server
from dashboard.figures.style import Figures, to_json
from dashboard.markup import FIGURE_ROW, asset

_row = st.components.v2.component(
    "figures", html=str(FIGURE_ROW), js=str(asset("plots.js")), isolate_styles=False
)


def plot(figures: Figures, key: str) -> None:
    _row(data={"figures": to_json(figures), "plotly": server.settings.plotly_path}, key=key)
