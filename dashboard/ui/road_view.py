"""The road as the editor: what a gesture on the drawing does to the scenario."""

from typing import Literal

import streamlit as st

from dashboard.editing import placing
from dashboard.markup import asset
from dashboard.markup.road_view import road_view
from dashboard.ui import state
from dashboard.ui.controls import acting, stored
from dashboard.ui.page_layout import PageLayout
from scenarios.errors import InputError
from scenarios.results.result import Result
from scenarios.schema.checking import check
from scenarios.schema.display import Display
from scenarios.schema.editing import Changes, Draft, changed
from scenarios.schema.scenario import PLACED
from scenarios.schema.table import Table

_component = st.components.v2.component(
    "road_view",
    html='<div>\n<div class="lf-live"></div>\n</div>',
    css=str(asset("road.css")),
    js=str(asset("film.js") + asset("drag.js")),
    isolate_styles=False,
)


class Gesture(Table):
    """As drag.js reports it. Places are in the reader's unit."""

    kind: Literal["km", "min", "lane", "add", "remove"]
    path: str | None = None
    start: float = 0
    end: float = 0
    across: int = 0
    track: int = 0


def show_road_view(page: PageLayout, result: Result) -> None:
    html = road_view(result, page.display)
    page.blocks.append(html)
    # The turn makes the browser draw anew even after a gesture that changed nothing.
    data = {"html": str(html), "turn": st.session_state.get("road_view_turn", 0)}
    _component(data=data, key="road_view", on_gesture_change=acting(_apply))


def changes_by(gesture: Gesture, draft: Draft, display: Display) -> Changes:
    path, unit = gesture.path or "", display.unit("km")
    paths = [f"{table}.{number}" for table in PLACED for number in range(len(draft[table]))]
    if path not in {"add": PLACED, "lane": ["", *paths]}.get(gesture.kind, paths):
        raise InputError("That is no longer on the road.")
    from_km, to_km = (
        min(stored(place, unit), draft["road"]["length_km"])
        for place in (gesture.start, gesture.end)
    )
    match gesture.kind:
        case "km":
            return placing.moved(draft, path, from_km, to_km, gesture.across)
        case "min":
            return placing.retimed(draft, path, gesture.start, gesture.end)
        case "lane":
            return placing.lane_toggled(draft, gesture.track, from_km, gesture.path)
        case "add":
            return placing.added(draft, path)
        case "remove":
            return placing.removed(draft, path)


def _apply() -> None:
    session, reported = state.current(), st.session_state["road_view"].get("gesture")
    if reported is None:
        return
    st.session_state["road_view_turn"] = st.session_state.get("road_view_turn", 0) + 1
    changes = changes_by(check(Gesture, reported), session.draft, session.display)
    if session.problem:  # the gesture may be what mends it
        session.edit(changes)
    else:  # an impossible move is refused, and the thing jumps back
        session.use(changed(session.workspace.scenario, changes))
