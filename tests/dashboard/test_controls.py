"""The controls show the workspace, and Undo and the link cover all of it."""

import pytest

from scenarios.replay import sample
from scenarios.schema.editing import changed
from scenarios.schema.files import preset
from scenarios.schema.workspace import Variant, View, Workspace
from tests.dashboard.page_user import COUNTS, Page

pytestmark = pytest.mark.usefixtures("open_folds")
BRIDGE = preset("bridge-repair")


def page_of(scenario=BRIDGE, path="evidence", **parts):
    """The quickest page, where only the sidebar matters."""
    return Page(Workspace(scenario=scenario, **parts), path)


def folds(page):
    return " ".join(fold.label.replace("\\", "") for fold in (*page.app.expander, *page.app.status))


def test_a_widget_that_reports_no_value_changes_nothing_and_gets_its_value_back():
    page = page_of().set("Start from an example", None)
    assert page.control("Start from an example").value == "bridge-repair"
    assert not page.session.can_undo


def test_undo_covers_the_units_and_a_daily_total():
    page = page_of().set("Units", "us")
    page.control("AADT, both directions").set_value(130_000)
    page.press("Use this total")
    assert "130,000" in page.linked.scenario.demand.source
    assert Page(page.linked, "evidence").control("AADT, both directions").value == 130_000
    assert page.press("Undo").control("AADT, both directions").value == 60_000
    assert page.press("Undo").linked == Workspace(scenario=BRIDGE)


def test_a_value_that_an_edit_has_outdated_does_not_undo_it():
    """The browser may send it along with the next edit, before it has heard of the new one."""
    page = page_of().set("From (km)", 13)
    assert page.control("To (km)").value == 14.6
    page.control("To (km)").set_value(11.3)
    closure = page.set("Model", "full").linked.scenario.closure[0]
    assert (closure.from_km, closure.to_km) == (13, 14.6)


def test_a_refusal_has_the_pages_words_and_units():
    page = page_of(view=View(units="us")).set("To (mi)", 20)
    assert page.errors == [
        "Closure 1 is off the road: it reaches 20.0 mi, and the road ends at 9.3 mi. The page shows"
        " the last valid settings."
    ]


def test_roles_can_change_the_series_and_undo_takes_both_back():
    name = "jamar-two-channels.txt"
    page = page_of().upload("Count file", name, (COUNTS / name).read_bytes())
    before, role = page.linked, page.control("Role of Channel 1").value
    page.set("Role of Channel 1", "total").set("Role of Channel 1", "count")
    page.set("Role of Channel 2", "count")
    assert page.linked.scenario.demand != before.scenario.demand
    while page.linked != before:
        page.press("Undo")
    assert page.control("Role of Channel 1").value == role


def test_what_is_refused_stays_and_the_counts_in_use_are_named():
    name = "day-blocks.csv"
    page = page_of().upload("Count file", name, (COUNTS / name).read_bytes())
    page.set("Or paste from a spreadsheet", "no counts here")
    assert page.control("Or paste from a spreadsheet").value == "no counts here"
    assert f"not in use. The traffic is still that of {name}" in folds(page)
    assert page.set("Paste a link", "half a link").control("Paste a link").value == "half a link"


def test_a_detector_file_is_asked_for_again_after_a_reload_and_can_be_removed():
    page = page_of(path="fit").upload("Detector data", "mine.csv", sample.sample_file())
    assert not page.app.info and "bottleneck" in page.answer[0]
    road = page.press("Use this road").linked.scenario.road
    assert road.marker_at_start is not None
    reloaded = Page(page.linked, "fit")
    assert reloaded.answer == ["Load mine.csv again to see its replay or its fit."]
    assert "made-up sample" in reloaded.press("Remove the file").app.info[0].value


def test_a_comparisons_link_opens_with_edits_going_to_all():
    pair = (Variant(), Variant(changes={"policy": "autobahn"}))
    page = page_of(path="compare", variants=pair, editing=0)
    assert page.set("Model", "burgers").linked.variants == pair
    assert page.linked.editing is None


@pytest.mark.parametrize(("drive_on", "fast_side"), [("right", "left"), ("left", "right")])
def test_a_variant_is_named_by_the_side_that_the_reader_sees(drive_on, fast_side):
    scenario = changed(BRIDGE, {"road.truck_share": 0.2})
    pair = tuple(Variant(changes={"closure.0.side": side}) for side in ("left", "right"))
    page = page_of(scenario, "compare", variants=pair, view=View(drive_on=drive_on))
    assert page.control("Name of variant 1").value == f"Closing {fast_side}"
