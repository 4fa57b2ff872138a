from pathlib import Path

from playwright.sync_api import expect

from tests.browser.driving import Visitor


def give_role(visitor: Visitor, column, role):
    box = visitor.page.get_by_role("combobox", name=f"Role of {column}")
    box.click()
    box.fill(role)
    visitor.page.get_by_role("option", name=role, exact=True).click()
    return visitor.settle()


def flows(visitor):
    return {flow for _, flow in visitor.workspace.scenario.demand.profile}


def test_a_wrong_role_is_seen_and_corrected(visit, tmp_path):
    # The column named Total is a running total, which its name hides.
    rows = [f"2024-03-12 {hour}:00,700,{700 * (hour + 1)}" for hour in range(24)]
    (tmp_path / "day.csv").write_text("\n".join(["Time,Passed,Total", *rows]))
    visitor = visit().upload("Count file", tmp_path / "day.csv")
    assert max(flows(visitor)) == 24 * 700
    visitor.main.get_by_text("Check or correct the reading").click()
    expect(visitor.settle().main).to_contain_text("2024-03-12 0:00")

    give_role(visitor, "Total", "Ignore")
    expect(visitor.main).to_contain_text("Which column holds the vehicle counts?")
    give_role(visitor, "Passed", "Count").expect_nothing_wrong()
    assert flows(visitor) == {700}
    expect(visitor.main).to_contain_text("16,800 vehicles")


def test_counts_too_heavy_for_the_road_ask_for_its_lanes(visit, tmp_path):
    rows = [f"2024-03-12 {hour}:00,{6600 if hour == 17 else 900}" for hour in range(24)]
    (tmp_path / "day.csv").write_text("\n".join(["time,count", *rows]))
    visitor = visit().upload("Count file", tmp_path / "day.csv")
    question = visitor.main.locator(".st-key-lanes")
    expect(question).to_contain_text("6,600 vehicles/h, too many for 2 lanes")
    expect(question).to_be_in_viewport()
    assert visitor.press("3 lanes").workspace.scenario.road.lanes == 3
    expect(question).to_have_count(0)


def test_roles_that_change_the_series_names_give_the_new_series(visit):
    file = Path(__file__).parents[1] / "samples" / "counts" / "jamar-two-channels.txt"
    visitor = visit().upload("Count file", file)
    visitor.main.get_by_text("Check or correct the reading").click()
    for column in ("Channel 1", "Channel 2"):
        give_role(visitor.settle(), column, "Count").expect_nothing_wrong()
    expect(visitor.page.get_by_test_id("stSidebar")).not_to_contain_text("Station and direction")
