"""Lists in the scenario, such as its closures or ramps: add one, edit each, remove one."""

from collections.abc import Callable

import streamlit as st

from dashboard.editing import placing
from dashboard.ui.controls import acting
from dashboard.ui.state import Session
from dashboard.ui.text import plain
from scenarios.schema import limits
from scenarios.schema.editing import field_at

_SHOWN_TOGETHER = 3  # of a longer list, such as a replayed road's ramps, one is picked


def each(session: Session, table: str, controls: Callable[[Session, str], None]) -> None:
    items, title = session.draft[table], field_at(table).title or table
    is_own = [item.get("part_of_road") for item in items]
    names = [f"{'Bottleneck' if own else title} {number}" for number, own in enumerate(is_own, 1)]
    given = [item.get("name") or item.get("job") for item in items]
    names = [f"{name}: {own}" if own else name for name, own in zip(names, given, strict=True)]
    numbers = list(range(len(items)))
    if len(items) > _SHOWN_TOGETHER:
        places = [session.display.length(i.get("at_km", i.get("from_km"))) for i in items]
        key, label = f"picked.{table}:{len(items)}", ", ".join(places)
        numbers = [
            st.selectbox(
                f"{title}s",
                numbers,
                max(numbers, key=lambda number: (not is_own[number], number)),
                format_func=names.__getitem__,
                key=key,
                help=f"At {label}.",
            )
        ]
    for number in numbers:
        path = f"{table}.{number}"
        if len(items) <= _SHOWN_TOGETHER and (len(items) > 1 or table != "closure"):
            st.markdown(f"**{plain(names[number])}**")
        controls(session, path)
        st.button(
            "Remove",
            key=f"remove.{path}",
            type="tertiary",
            icon=":material/delete:",
            on_click=acting(session.edit, placing.removed(session.draft, path)),
        )
    st.button(
        f"Add {'lane drop or gain' if table == 'section' else title.lower()}",
        type="tertiary",
        icon=":material/add:",
        disabled=len(items) >= limits.ITEMS,
        on_click=acting(lambda: session.edit(placing.added(session.draft, table))),
    )
