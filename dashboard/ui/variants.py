"""Choosing what to compare: a ready-made pair, or variants of one's own."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from dashboard.ui.controls import acting, bound
from dashboard.ui.state import Session
from dashboard.ui.text import plain
from scenarios.comparing import variants
from scenarios.comparing.examples import Pair, ready_made
from scenarios.errors import InputError
from scenarios.schema.workspace import LABEL_CHARACTERS, Variant, Workspace

_OWN = "Your own"
_ALL = "All variants"


def in_force(session: Session) -> Workspace:
    """Until there are variants, the first ready-made pair stands in."""
    workspace = session.workspace
    if workspace.variants:
        return workspace
    example = next(iter(ready_made(workspace.scenario).values()))()
    return workspace.model_copy(update={"variants": example, "editing": None})


def target(session: Session) -> None:
    """For the top of the sidebar: which variants its controls change."""
    workspace = session.workspace
    if not workspace.variants:
        return
    numbers: dict[str, int | None] = {_ALL: None}
    numbers |= {f"{n + 1}. {name} only": n for n, name in enumerate(variants.names(workspace))}
    chosen = next((name for name, number in numbers.items() if number == workspace.editing), _ALL)
    st.selectbox(
        "Changes below go to",
        list(numbers),
        help="With all variants, a setting in which they differ stays different.",
        **bound(
            f"editing:{'|'.join(numbers)}",
            chosen,
            lambda name: session.start_over(variants.editing(session.workspace, numbers[name])),
        ),
    )


def choose(session: Session) -> None:
    def change(action: Callable[..., Workspace], *args: object) -> None:
        session.start_over(action(in_force(session), *args))

    workspace = in_force(session)
    _ready_made(session, workspace)
    with st.container(horizontal=True, gap="xsmall", key="variants"):
        for number, name in enumerate(variants.names(workspace)):
            _card(workspace, number, name, change)
        with st.container(width=230):
            st.text_input(
                "Add a variant from a link",
                placeholder="Paste a colleague's link",
                label_visibility="collapsed",
                icon=":material/add:",
                **bound("variant_link", "", partial(change, variants.with_link)),
            )


def _ready_made(session: Session, workspace: Workspace) -> None:
    pairs = ready_made(workspace.scenario)

    def is_shown(make: Callable[[], Pair]) -> bool:
        with suppress(InputError):
            return _unnamed(make()) == _unnamed(workspace.variants)
        return False

    def pick(name: str) -> None:
        own = Variant(), Variant()
        chosen = {"variants": own, "editing": 1}
        if name != _OWN:
            chosen = {"variants": pairs[name](), "editing": None}
        session.start_over(session.workspace.model_copy(update=chosen))

    shown = next((name for name, make in pairs.items() if is_shown(make)), _OWN)
    tied = bound(f"comparison:{len(pairs)}", shown, pick)
    with st.container(key="examples"):
        st.pills("Compare", [*pairs, _OWN], required=True, label_visibility="collapsed", **tied)


def _unnamed(pair: Pair) -> list[Variant]:
    return [variant.model_copy(update={"label": ""}) for variant in pair]


def _card(workspace: Workspace, number: int, label: str, change: Callable[..., None]) -> None:
    is_edited = workspace.editing == number
    with st.container(width=230, gap=None):
        st.text_input(
            f"Name of variant {number + 1}",
            max_chars=LABEL_CHARACTERS,
            label_visibility="collapsed",
            **bound(f"variant.{number}", label, partial(change, variants.renamed, number)),
        )
        with st.container(horizontal=True, gap="small"):
            st.button(
                "**Editing**" if is_edited else "Edit",
                f"variant.{number}.edit",
                f"The sidebar changes only {plain(label)}." + " Press to change all." * is_edited,
                acting(change, variants.editing, None if is_edited else number),
                type="tertiary",
                icon=":material/edit:" if is_edited else None,
            )
            for text, action in (("Duplicate", variants.duplicated), ("Remove", variants.removed)):
                on_click = acting(change, action, number)
                st.button(text, f"variant.{number}.{text}", on_click=on_click, type="tertiary")
