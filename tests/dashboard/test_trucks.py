"""Truck rules in the sidebar and in print, and trucks in the pictures."""

from dataclasses import replace
from datetime import time

import pytest

from dashboard.exports import premises
from dashboard.markup.road import road_drawing
from dashboard.ui.quantities import QuantityChoice
from scenarios.results.running import run
from scenarios.schema.display import Display
from scenarios.schema.editing import changed
from scenarios.schema.files import preset
from scenarios.schema.workspace import Variant, View, Workspace
from scenarios.timeline.expand import expand
from tests.dashboard.page_user import Page

pytestmark = pytest.mark.usefixtures("open_folds")
THREE_LANES = changed(preset("bridge-repair"), {"road.lanes": 3})  # from 06:30, with 5% trucks
BARRED = {"from_km": 6, "to_km": 14, "barred_lanes": [3]}
RULED = changed(THREE_LANES, {"truck_rule": [BARRED | {"from_min": 30, "to_min": 120}]})


def test_a_rule_is_added_edited_and_removed():
    page = Page(Workspace(scenario=THREE_LANES), "evidence").press("Add truck rule")

    def rule():
        return page.linked.scenario.truck_rule[0]

    assert rule().overtaking_ban and rule().holds_throughout
    page.set("Trucks may not overtake", False, number=1)
    assert (rule().overtaking_ban, rule().barred_lanes) == (False, (3,))
    page.set("Lanes barred to trucks", [3, 2]).set("Lanes barred to trucks", [])
    assert rule().barred_lanes == (2, 3) and "at least one lane" in page.errors[0]

    # The usual hours begin at 06:00, which is before the run does.
    page.set("At all hours", False).set("Until", time(8), number=1)
    assert page.control("From", 1).value == time(6)
    (today,) = expand(page.linked.scenario).problem.truck_rules
    assert (today.from_min, today.to_min) == (0, 90)
    assert page.press("Remove", 1).linked.scenario == THREE_LANES


def test_a_road_too_narrow_for_its_rule_says_so_in_the_pages_words():
    page = Page(Workspace(scenario=RULED), "evidence").set("Lanes", 2)
    assert "Truck rule 1 bars lane 3, but the road has only 2" in page.errors[0]


def test_a_rule_is_drawn_and_printed():
    drawing = road_drawing(run(RULED), Display())
    assert "no trucks in lane 3 · 07:00–08:30 daily" in drawing
    assert drawing.count("lf-barred") == 1
    in_miles = premises.road(RULED, Display(us_units=True))
    assert in_miles.endswith("No trucks in lane 3 from 3.7 mi to 8.7 mi, 07:00–08:30 daily.")


@pytest.mark.parametrize("path", ["", "compare"])
def test_the_link_keeps_the_wish_for_trucks_while_the_traffic_has_none(path):
    variants = (Variant(), Variant(changes={"closure.0.side": "left"}))
    view = View(comparison="difference")
    page = Page(Workspace(scenario=THREE_LANES, variants=variants, view=view), path)
    assert page.set("Show", "truck_share").linked.view.quantity == "truck_share"
    page.set("Trucks (%)", 0.0)
    assert page.control("Show").options == ["Density", "Speed", "Flow"]
    assert any("has no trucks, so this is the density" in note.value for note in page.app.caption)
    assert page.set("Trucks (%)", 10.0).control("Show").value == "truck_share"


def test_trucks_are_not_offered_for_a_result_that_was_stored_without_them():
    result = run(THREE_LANES)
    older = replace(result, truck_density_veh_km=None, truck_passed_veh=None)
    assert QuantityChoice.of("truck_density", [result]).shown == "truck_density"
    assert QuantityChoice.of("truck_density", [result, older]).shown == "density"
