"""The ways to do one job, on the Compare page."""

import streamlit as st

from dashboard.exports import alternatives as exports
from dashboard.figures.alternatives import TITLE, cost_against_days
from dashboard.markup import alternatives as pieces
from dashboard.sidebar import count_file, job
from dashboard.ui import running, sharing, state
from dashboard.ui.sheet import Download, Sheet
from scenarios.comparing import alternative_sentences as words
from scenarios.comparing.alternatives import rank_alternatives
from scenarios.schema.workspace import Workspace


def show(sheet: Sheet) -> None:
    session, scenario, display = state.current(), sheet.scenario, sheet.display
    if scenario.job is None:
        sheet.answer("Say how much work there is, and see the ways to do it.")
        sheet.text("Nights, between the peaks, weekends, more lanes for less time, or a detour.")
    top = st.container()
    job.show(session)
    if scenario.job is None:
        return
    with running.sweeper("Simulating each way from its first shift to its last…") as sweeper:
        ranking = rank_alternatives(scenario, sweeper)
    with top:
        sheet.answer(words.answer(ranking, display))
    links = {
        alternative.name: sharing.link_to(Workspace(scenario=alternative.scenario, view=sheet.view))
        for alternative in ranking.alternatives
    }
    sheet.markup(pieces.table(ranking, display, links))
    sheet.aside(f"A way's name opens it as a scenario. {pieces.KEY}")
    sheet.figures([(TITLE, cost_against_days(ranking, display))])
    with st.container():
        sheet.warn(ranking.notes)
        if not scenario.has_counts:
            count_file.file_box(session, "ways.")
    sheet.heading("What is assumed")
    for sentence in words.assumptions(ranking, display):
        sheet.aside(sentence)
    sheet.downloads.append(
        Download("Ways (xlsx)", "-ways.xlsx", lambda: exports.workbook(ranking, display, links))
    )
