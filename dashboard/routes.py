"""The pages, by the path that links to them, and the frame around each."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import NamedTuple

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from dashboard import sidebar
from dashboard.markup import asset
from dashboard.ui import running, sharing, variants
from dashboard.ui.page_layout import PageLayout, complain
from dashboard.ui.session import Session, current, follow_address
from dashboard.ui.text import for_the_page
from scenarios.errors import InputError
from scenarios.schema.workspace import Workspace


class Route(NamedTuple):
    title: str
    view: str  # the module in dashboard/views
    menu_entry: str = ""  # the menu's entry for it, if it shares one with other pages


# Links hold these paths, so they never change.
ROUTES = {
    "": Route("Simulate", "simulate"),
    "plan": Route("Plan a closure", "plan"),
    "compare": Route("Compare", "compare"),
    "fit": Route("Fit your road", "fit", menu_entry="Your road"),
    "studies": Route("Studies", "studies", menu_entry="Background"),
    "paper": Route("The paper", "paper", menu_entry="Background"),
    "evidence": Route("Evidence", "evidence", menu_entry="Background"),
}


def show() -> None:
    pages = {
        path: st.Page(
            lambda: None,  # drawn below: inside a page, the sidebar would be new on each
            title=f"{route.title} · Laneflow",
            url_path=path or "simulate",
            default=not path,
        )
        for path, route in ROUTES.items()
    }
    _frame(st.navigation(list(pages.values()), position="hidden").url_path, pages)


def _frame(path: str, pages: dict[str, StreamlitPage]) -> None:
    st.html(f"<style>{asset('pieces.css')}{asset('page.css')}</style>")
    with st.container(key="script"):
        st.html(f"<script>{asset('clicks.js')}</script>", unsafe_allow_javascript=True)
    st.logo(str(asset("logo.svg")), size="large", icon_image=None)
    session = current()
    session.pages = pages
    session.carry_out_waiting()
    follow_address(session)
    wanted, session.next_page = session.next_page, None
    if wanted is not None and wanted != path:
        query = sharing.query_of(session.state.workspace)
        st.switch_page(pages.get(wanted, pages[""]), query_params=query)
    state = session.state
    session.runs_on_page = session.runs_on_page + 1 if session.page == path else 1

    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="frame"):
        neighbours = _menu(path, state.workspace)
        tools = st.container(horizontal=True, gap="xsmall", width="content")
    notices = st.container()
    if len(neighbours) > 1:
        with notices, st.container(horizontal=True, gap=None, key="submenu"):
            for other in neighbours:
                sharing.page_link(other, state.workspace, ROUTES[other].title)
    page = PageLayout(state, sharing.link_to(state.workspace, path))
    with tools:
        st.button(
            "Undo",
            icon=":material/undo:",
            type="tertiary",
            key="undo",
            on_click=session.undo,
            disabled=not session.can_undo,
        )
        sharing.note_menu(state)
        sharing.copy_button(page.link)
    with notices:
        page.senders_note()
    # After an edit, a quick picture goes first. A slow one would hold up the sidebar.
    picture_first = path == session.page == "" and running.is_small(page.scenario)
    if picture_first:
        _view(path, page)
    with _error_boundary():
        with st.sidebar.container(key="editing"):
            variants.target(state)
        sidebar.show(state, notices)
    session.page = path
    with notices:
        _problems(session)
    if not picture_first:
        _view(path, page)
    with tools:
        sharing.share_menu(page)


def _problems(session: Session) -> None:
    state, refusal = session.state, session.refusal
    last_valid = state.problem and f"{state.problem} The page shows the last valid settings."
    for problem in filter(None, (refusal and refusal.message, last_valid)):
        st.error(for_the_page(problem, state.display), icon=":material/error:")


def _view(path: str, page: PageLayout) -> None:
    with _error_boundary():
        import_module(f"dashboard.views.{ROUTES[path].view}").show(page)


def _menu(path: str, workspace: Workspace) -> list[str]:
    """Shows the menu's entries, and returns the pages that share the chosen one."""
    entries: dict[str, list[str]] = {}
    for other, route in ROUTES.items():
        entries.setdefault(route.menu_entry or route.title, []).append(other)
    with st.container(horizontal=True, gap=None, key="menu"):
        for menu_entry, paths in entries.items():
            sharing.page_link(path if path in paths else paths[0], workspace, menu_entry)
    return next(paths for paths in entries.values() if path in paths)


@contextmanager
def _error_boundary() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        complain(error)
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error(
            "Something went wrong on our side. Your settings are safe in the address bar: undo the"
            " last change, or send that link to whoever looks after Laneflow."
        )
