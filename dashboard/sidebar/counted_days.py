"""The counts that the scenario holds: their season, their odd days, and their removal."""

import calendar

import streamlit as st

from dashboard.ui.controls import acting, bound, setting
from dashboard.ui.state import Session
from dashboard.ui.text import plain
from scenarios.planning import sentences as words
from scenarios.planning.variation import Variation
from scenarios.schema.counted_days import CountedDays, Kind
from scenarios.timeline.from_counts import without_counts


def remove_button(session: Session) -> None:
    def remove() -> None:
        session.use(without_counts(session.workspace.scenario))

    about = "They stay through every link and example until you do."
    st.button("Remove these counts", help=about, on_click=acting(remove), type="tertiary")


def season_and_growth(session: Session) -> None:
    plan = session.workspace.scenario.plan
    setting("demand.growth_share")
    variation = Variation(plan)
    if variation.days:
        counted = {day.month for day in CountedDays.unpack(plan.counted_days).dates}
        st.multiselect(
            "Season",
            sorted(counted | set(plan.months)),
            format_func=calendar.month_abbr.__getitem__,
            placeholder="All months",
            **bound("months", list(plan.months), lambda new: session.edit({"plan.months": new})),
        )
        for name, kind in (("skip_holidays", Kind.HOLIDAY), ("skip_dead_days", Kind.DEAD_COUNTER)):
            setting(f"plan.{name}")
            st.caption(", ".join(words.dates_of(variation.days, kind)) or "None were found.")
        st.caption(plain(words.days_sentence(variation)))
    setting("plan.carry_peak")
