from playwright.sync_api import expect

from scenarios.schema import links
from scenarios.schema.editing import changed
from scenarios.schema.files import preset
from scenarios.schema.workspace import Workspace


def test_a_job_gets_its_ways_and_one_opens_at_the_same_cost(visit, address):
    job = changed(preset("night-works"), {"job": {"work_hours": 8}, "grid.cell_m": 250})
    planner = visit(links.to_link(Workspace(scenario=job), "compare", address))
    planner.fill("Hours of work", 12)
    assert planner.workspace.scenario.job.work_hours == 12
    expect(planner.answer).to_contain_text("Within the limits")
    planner.expect_plots("scatter")
    planner.expect_nothing_wrong()

    row = planner.main.get_by_role("row").filter(has_text="Full closure, nights")
    cost = row.get_by_role("cell").nth(3).inner_text().strip()
    opened = visit(row.get_by_role("link").get_attribute("href"))
    assert any(cost in figure for figure in opened.figures())
    expect(opened.answer).to_contain_text("take the detour")
