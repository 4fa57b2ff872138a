"""Repeating traffic, long works, jobs and ramps, as they are used on the page."""

import re
from datetime import date

import numpy as np
from playwright.sync_api import expect
from pytest import approx

from scenarios.results.running import run
from scenarios.schema.links import to_link
from scenarios.schema.workspace import Workspace
from scenarios.timeline.traffic import Traffic
from tests.scenarios.planning.jobs import DAY, on_days
from tests.scenarios.timeline.samples import sample


def link_to(scenario, address, page=""):
    return to_link(Workspace(scenario=scenario), page, address)


def test_works_moved_past_midnight_meet_the_ramps_next_morning(visit, address):
    planner = visit(link_to(sample("ramp-after-midnight"), address))
    with planner.sidebar() as sidebar:
        planner.set_time("From", "2200", sidebar).set_time("Until", "0800", sidebar)
        expect(sidebar).to_contain_text("The traffic repeats each day.")
    assert run(planner.workspace.scenario).summary.delay_veh_h == approx(1600, rel=0.1)
    expect(planner.answer).to_contain_text("next day")


def test_works_are_given_weeks_then_a_date_and_shortened_again(visit, address, screen):
    planner = visit(link_to(on_days(DAY), address), screen)
    with planner.sidebar() as sidebar:
        planner.press("Weeks, dates and job", sidebar).fill("Weeks", 8)
    expect(planner.answer).to_contain_text("Over 8 weeks")
    expect(planner.main).to_contain_text("The pictures show a typical week")
    planner.expect_plots("heatmap", "heatmap")
    expect(planner.main.locator(".xtick text").first).to_have_text(re.compile(r"^[A-Z][a-z]{2}$"))

    with planner.sidebar() as sidebar:
        sidebar.get_by_role("spinbutton", name="year, Begins on").click()
        planner.page.keyboard.type("20260608")
        planner.page.keyboard.press("Escape")  # the date counts once the field is left
        sidebar.get_by_text("For works that stand day and night").click()
    expect(planner.main).to_contain_text("Mon 8 Jun – Mon 3 Aug")
    assert planner.workspace.scenario.start_date == date(2026, 6, 8)

    with planner.sidebar():
        planner.fill("Weeks", 0)
    assert planner.workspace.scenario.duration_min == 1440
    planner.expect_nothing_wrong()


def test_each_job_has_its_row_and_either_can_be_planned(visit, address):
    planner = visit(link_to(sample("two-jobs-one-week"), address))
    with planner.sidebar() as sidebar:
        planner.press("Weeks, dates and job", sidebar).fill("Job", "<b>Guardrail</b>")
    first_row = planner.main.locator("table").first.locator("td")
    expect(first_row).to_contain_text(["<b>Guardrail</b>", "Mon 01:00–04:00", "0 km"])
    planner.go_to("Plan a closure").choose("Job", "Closure 2")
    expect(planner.answer).to_contain_text("on Wed 09:00–12:00")
    planner.expect_nothing_wrong()


def test_a_new_ramp_follows_the_day_until_it_gets_counts_or_a_total(visit, address, tmp_path):
    rows = [
        f"2024-04-0{1 + day} {hour}:00,{10 * hour + day}" for day in range(7) for hour in range(24)
    ]
    (tmp_path / "ramp.csv").write_text("\n".join(["time,vehicles", *rows]))

    def at_three_on_tuesday():
        return Traffic(planner.workspace.scenario).joining_veh_h(0, np.array([180.0])).item()

    planner = visit(link_to(on_days(DAY), address)).press("+ On-ramp")
    assert at_three_on_tuesday() == approx(400 * DAY[3] / max(DAY), rel=0.05)
    with planner.sidebar() as sidebar:
        planner.press("Ramps, zones and detectors", sidebar)
        planner.press("Count file or AADT for this ramp", sidebar)
        planner.upload("The ramp's count file", tmp_path / "ramp.csv")
        assert at_three_on_tuesday() == 31
        expect(planner.main).to_contain_text("The ramp's counts from ramp.csv: 168 hours read")
        planner.page.get_by_label("Or the ramp's AADT", exact=True).fill("7000")
        planner.press("Use this total for the ramp", sidebar)
    assert sum(planner.workspace.scenario.on_ramp[0].week_veh_h) == approx(7 * 7000, abs=7)
    expect(planner.main).not_to_contain_text("ramp.csv")
    planner.expect_nothing_wrong()


def test_a_total_typed_without_enter_is_the_one_that_is_used(visit):
    planner = visit()
    with planner.sidebar() as sidebar:
        planner.press("Only a daily total (AADT)", sidebar)
        planner.page.get_by_label("AADT, both directions", exact=True).fill("130000")
        planner.press("Use this total", sidebar)
    assert sum(planner.workspace.scenario.plan.week_veh_h) == approx(7 * 65_000, abs=7)
