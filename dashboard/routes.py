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
from dashboard.ui import sharing, state
from dashboard.ui.sheet import Sheet, complain
from scenarios.errors import InputError


class Route(NamedTuple):
    title: str
    view: str  # the module in dashboard/views


# Links hold these paths, so they never change.
ROUTES = {
    "": Route("Simulate", "simulate"),
    "plan": Route("Plan a closure", "plan"),
    "compare": Route("Compare", "compare"),
    "studies": Route("Studies", "studies"),
    "fit": Route("Fit your road", "fit"),
    "paper": Route("The paper", "paper"),
    "evidence": Route("Evidence", "evidence"),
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
    st.logo(str(asset("logo.svg")), size="large", icon_image=None)
    session = state.current()
    session.pages = pages
    wanted, session.next_page = session.next_page, None
    if wanted is not None and wanted != path:
        st.switch_page(
            pages.get(wanted, pages[""]), query_params=sharing.query_of(session.workspace)
        )
    state.follow_address(session)
    session.runs_on_page = session.runs_on_page + 1 if session.page == path else 1

    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="frame"):
        with st.container(horizontal=True, gap=None, key="menu"):
            for other, route in ROUTES.items():
                sharing.page_link(other, session.workspace, route.title)
        tools = st.container(horizontal=True, gap="xsmall", width="content")
    notices = st.container()
    sheet = Sheet(session.workspace, sharing.link_to(session.workspace, path))
    with tools:
        sharing.copy_button(sheet.link)
    with _guarded():
        sidebar.show(session, notices)
    session.page = path
    with notices:
        for problem in filter(None, (session.notice, session.problem)):
            st.error(problem, icon=":material/error:")
    with _guarded():
        import_module(f"dashboard.views.{ROUTES[path].view}").show(sheet)
    with tools:
        sharing.share_menu(sheet)


@contextmanager
def _guarded() -> Iterator[None]:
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
