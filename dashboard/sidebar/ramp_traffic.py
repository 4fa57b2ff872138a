"""An on-ramp's traffic: a share of the main road's, steps of its own, a count file or an AADT."""

from functools import partial

import streamlit as st

from dashboard.editing.state import PageState
from dashboard.editing.traffic import with_ramp_kind
from dashboard.sidebar import aadt
from dashboard.sidebar.count_file import FILE_HELP, series_picker
from dashboard.sidebar.steps import steps_table
from dashboard.ui.controls import bound, fold, setting
from dashboard.ui.text import plain
from dashboard.ui.uploads import traffic_file_uploader

_KINDS = {"share": "A share of the main road's", "steps": "Its own steps", "week": "Its own counts"}


def show(state: PageState, item: str) -> None:
    ramp, has_a_flow = state.value(item), state.value("demand.profile") is not None
    kind = "week" if ramp["week_veh_h"] else "steps" if ramp["share_of_main"] is None else "share"
    kinds = [each for each in _KINDS if each in (kind, "steps") or (each == "share" and has_a_flow)]
    st.selectbox(
        "The ramp's traffic",
        kinds,
        format_func=_KINDS.__getitem__,
        **bound(f"{item}.kind", kind, partial(with_ramp_kind, ramp=item)),
    )
    if kind == "share":
        setting(f"{item}.share_of_main", label="Share", required=True, step=1)
    elif kind == "steps":
        steps_table(state, f"{item}.profile", ramp["profile"])
    else:
        source = ramp["source"] or "a typical week"
        st.caption(plain(f"From {source}: up to {max(ramp['week_veh_h']):,.0f} vehicles/h."))
    if (own := fold("Count file or AADT for this ramp", f"{item}.counts", type="compact")).open:
        with own:
            traffic_file_uploader("The ramp's count file", "ramp", FILE_HELP, ramp=item)
            if (file := state.file("ramp")) and file.ramp == state.number(item):
                series_picker(file)
            aadt.for_a_ramp(state, item)
