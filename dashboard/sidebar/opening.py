"""Starting from something else: a preset, a link, a scenario file or a stored result."""

import streamlit as st

from dashboard.ui.controls import acting, bound, file_input
from dashboard.ui.state import Session
from scenarios.results import parquet
from scenarios.schema import files, links
from scenarios.schema.miles import to_round_miles
from scenarios.timeline.from_counts import with_counts_of


def presets(session: Session) -> None:
    names = {name: files.preset(name).name for name in files.PRESETS}
    scenario = session.workspace.scenario
    chosen = next((name for name in names if files.preset(name) == scenario), None)

    def choose(name: str) -> None:
        session.use(with_counts_of(files.preset(name), scenario))

    st.selectbox(
        "Start from an example",
        list(names),
        index=None,
        format_func=names.__getitem__,
        placeholder="Your own settings",
        **bound("preset", chosen, choose),
    )


def round_miles(session: Session) -> None:
    """An offer: showing miles must not change a result by itself."""
    if session.display.us_units and (changes := to_round_miles(session.workspace.scenario)):
        about = "Places to a tenth of a mile, and limits to 5 mph."
        rounding = acting(session.edit, changes)
        st.button("Round to miles and mph", help=about, type="tertiary", on_click=rounding)


def link_or_file(session: Session) -> None:
    def open_link(link: str) -> None:
        if link.strip():
            workspace, page = links.from_link(link)
            session.start_over(workspace)
            session.next_page = page

    def open_file(name: str, content: bytes) -> None:
        is_result = content.startswith(b"PAR1") or name.endswith(".parquet")
        result = parquet.from_bytes(content) if is_result else None
        session.use(result.scenario if result else files.from_toml(content))
        session.opened = result

    st.text_input(
        "Paste a link",
        help="A link from anyone's Laneflow opens here, whatever computer it points to.",
        **bound("pasted_link", "", open_link),
    )
    file_input("Scenario or result file", "scenario_file", open_file, type=["toml", "parquet"])
