"""May I close a lane then? If not, when?"""

import streamlit as st

from dashboard.editing.times import job_on_stored_day
from dashboard.exports import permit
from dashboard.figures import plan as figures
from dashboard.markup import plan as pieces
from dashboard.sidebar import count_file
from dashboard.ui import running, sharing
from dashboard.ui.controls import setting
from dashboard.ui.job import question
from dashboard.ui.page_layout import Download, PageLayout
from dashboard.ui.session import Request, current
from scenarios.planning import planner
from scenarios.planning import sentences as words
from scenarios.planning.estimator import QueueEstimator
from scenarios.planning.windows import PlannedJob
from scenarios.schema.display import duration
from scenarios.schema.workspace import View, Workspace

_LAST_PLAN = "last_plan"


def show(page: PageLayout) -> None:
    scenario, display = page.scenario, page.display
    if page.view.day != View().day:
        current().carry_out(Request(job_on_stored_day, history="amend"))
        if current().state is not page.state:
            st.rerun()
    # Opening a menu or changing the units reruns the page, but changes no plan.
    plan: planner.Plan | None = st.session_state.get(_LAST_PLAN)
    plan = plan if plan and plan.job.scenario == scenario else None
    job = plan.job if plan else PlannedJob(scenario)
    question(page.state, job)
    # The answer to the question comes first; the rest of the week takes some seconds.
    result = running.result_of(scenario)
    with running.sweeper("Simulating your window…") as sweeper:
        estimator = plan.estimator if plan else QueueEstimator.of(job, sweeper)
        own = plan.own if plan else planner.own_verdict(estimator, result, sweeper)
    page.answer(words.answer(job, own.window, display))
    summary = st.container()
    own_row = (words.own_span(job, own.window), own)
    page.markup(pieces.verdict_table([own_row], scenario.cost.currency, display))
    with st.container():
        page.warn(job.notes)
        if not scenario.has_counts:
            count_file.file_box("plan.")
    with running.sweeper("Simulating the job at each hour of the week…") as sweeper:
        plan = plan or planner.plan_around(estimator, own, result, sweeper, quick=True)
    st.session_state[_LAST_PLAN] = plan

    with summary:
        odds = words.odds_sentence(job, own.window)
        page.text(f"{odds} {words.alternatives(plan, display)}")
        _permit(page, plan)
    charts = [(chart.title, figures.figure(chart)) for chart in figures.charts(plan, display)]
    page.figures(charts, f"The closure on {own_row[0]}")
    _week(page, plan)


def _permit(page: PageLayout, plan: planner.Plan) -> None:
    given = (plan, page.display, page.link)
    report = Download(
        "Report for the permit (HTML)",
        "-report.html",
        lambda: permit.report(*given, page.workspace.note),
    )
    workbook = Download("Tables (Excel)", "-plan.xlsx", lambda: permit.workbook(*given))
    page.downloads += [report, workbook]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        setting("name", key="plan.", label="Title of the report", max_chars=200, width=280)
        sharing.download_button(page, report, type="primary")
        sharing.download_button(page, workbook)


def _week(page: PageLayout, plan: planner.Plan) -> None:
    job, display = plan.job, page.display

    def link_to(window: planner.Window) -> str:
        return sharing.link_to(Workspace(scenario=planner.scenario_of(job, window), view=page.view))

    page.heading(
        f"When may this job of {duration(job.length_min)} start?",
        "Each square is the whole job, started at that hour; a figure is the share of days on which"
        " it breaks the limits. Click a square to open it.",
    )
    page.markup(pieces.start_grid(plan, display, link_to))
    for note in words.odds_notes(job.scenario, plan.windows):
        page.aside(note)
    page.heading(
        "How many lanes may be closed, hour by hour?",
        words.chart_promise(job.scenario.plan, display),
    )
    page.markup(pieces.lanes_grid(plan))
    page.markup(pieces.allowed_hours(plan, display))
    page.heading("The best window of each day", "Ranked by total delay.")
    page.markup(pieces.best_table(plan, display, link_to))
