"""The counts that the scenario holds: their season, their odd days, and their removal."""

import calendar

import streamlit as st

from dashboard.editing.state import PageState
from dashboard.editing.traffic import without_counts
from dashboard.ui.controls import acting, bound, remove_button, sets, setting
from dashboard.ui.text import plain
from scenarios.planning import sentences as words
from scenarios.planning.variation import Variation
from scenarios.schema.counted_days import CountedDays, Kind


def remove_counts_button() -> None:
    about = "They stay through every link and example until you do."
    remove_button("Remove these counts", "traffic", acting(without_counts), help=about, icon=None)


def season_and_growth(state: PageState) -> None:
    plan = state.scenario.plan
    setting("demand.growth_share")
    variation = Variation(plan)
    if variation.days:
        counted = {day.month for day in CountedDays.unpack(plan.counted_days).dates}
        st.multiselect(
            "Season",
            sorted(counted | set(state.value("plan.months"))),
            format_func=calendar.month_abbr.__getitem__,
            placeholder="All months",
            **bound("months", state.value("plan.months"), sets("plan.months")),
        )
        for name, kind in (("skip_holidays", Kind.HOLIDAY), ("skip_dead_days", Kind.DEAD_COUNTER)):
            setting(f"plan.{name}")
            st.caption(", ".join(words.dates_of(variation.days, kind)) or "None were found.")
        st.caption(plain(words.days_sentence(variation)))
    setting("plan.carry_peak")
