"""The first screen, and what leaves the page: slides, links and printouts."""

import re
import struct
from xml.etree import ElementTree

from playwright.sync_api import expect

from scenarios.schema import links
from scenarios.schema.editing import changed
from scenarios.schema.files import preset
from scenarios.schema.workspace import Variant, View, Workspace

BRIDGE = preset("bridge-repair")
NOTE = '<img src="x"> **Look** at 07:30'
SURFACE = "document.querySelector('[data-waits] .js-plotly-plot')"


def printed_pages(visitor, path, paper):
    page = visitor.page.context.new_page()
    page.goto(path.as_uri())
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


def saved(visitor, button, folder):
    with visitor.page.expect_download() as download:
        button.click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path.read_bytes()


def test_a_link_shows_what_its_sender_saw(visit, tmp_path):
    sender = visit(webgl=True)
    expect(sender.page.locator("[data-waits] canvas").first).to_be_in_viewport()
    for label in ("Lane rules", "Model"):
        expect(sender.page.get_by_text(label, exact=True)).to_be_in_viewport()
    sender.press("From above")
    sender.page.locator(".nsewdrag").first.click(position={"x": 137, "y": 60}, force=True)
    expect(sender.page.locator(".lf-time b")).to_have_text(re.compile("07:(29|30|31)"))
    sender.settle().page.get_by_role("button", name="Note").last.click()
    sender.page.get_by_label("Your note").fill(NOTE)
    sender.copy_link()  # without leaving the box first
    link = sender.settle().page.evaluate("navigator.clipboard.readText()")
    png = saved(sender, sender.page.get_by_role("button", name="PNG", exact=True).last, tmp_path)
    assert struct.unpack(">II", png[16:24]) == (1920, 1080)

    reader = visit(link, webgl=True, reduced_motion="no-preference")
    expect(reader.page.locator(".lf-note")).to_contain_text(NOTE)
    assert reader.page.locator(".lf-note").bounding_box()["y"] < reader.answer.bounding_box()["y"]
    expect(reader.page.locator(".lf-time b")).to_have_text(sender.page.inner_text(".lf-time b"))
    reader.page.wait_for_function(f"{SURFACE}?.layout?.scene.camera.eye.z > 1.5")


def test_without_webgl_the_page_says_so_and_keeps_its_maps(visit):
    visitor = visit(webgl=False)
    expect(visitor.main).to_contain_text("need WebGL")
    visitor.press("3D").expect_plots("heatmap", "heatmap")
    expect(visitor.main).to_contain_text("need WebGL")


def test_a_slide_has_its_title_names_units_and_scale(visit, address, tmp_path):
    pair = (Variant(label="A <b> & B"), Variant(label="Autobahn", changes={"policy": "autobahn"}))
    workspace = Workspace(scenario=BRIDGE, variants=pair, view=View(units="us"))
    visitor = visit(links.to_link(workspace, "compare", address))
    svg = saved(visitor, visitor.page.get_by_role("button", name="SVG", exact=True).last, tmp_path)
    texts = set(ElementTree.fromstring(svg).itertext())
    assert texts >= {
        "A <b> & B",
        "Autobahn",
        "Along the road (mi)",
        "Density per lane (vehicles/mi)",
    }
    assert "Density per lane, by time and place: all lanes" in texts


def test_a_brief_is_one_page_even_for_twelve_variants(visit, address, tmp_path):
    twelve = tuple(
        Variant(
            label=f"{n} {'a long name ' * 4}", changes={"closure.0.capacity_veh_h": 1300 + 30 * n}
        )
        for n in range(12)
    )
    workspace = Workspace(scenario=BRIDGE, variants=twelve, note=NOTE * 20)
    visitor = visit(links.to_link(workspace, "compare", address))
    brief = visitor.download("Brief of one page", tmp_path)
    assert [printed_pages(visitor, brief, paper) for paper in ("A4", "Letter")] == [1, 1]
    text = brief.read_text("utf-8")
    assert all(
        part in text for part in ("Choose “11 a long", "<svg", "2 lanes", "2,000 vehicles/h")
    )
    assert "<img" not in text


def test_a_permit_in_miles_has_two_pages_and_the_title_just_typed(visit, address, tmp_path):
    scenario = changed(preset("night-works"), {"closure.0.capacity_veh_h": 700})
    visitor = visit(
        links.to_link(Workspace(scenario=scenario, view=View(units="us")), "plan", address)
    )
    visitor.page.get_by_label("Title of the report").fill("Deck repair")
    permit = visitor.download("Report for the permit", tmp_path)
    text = permit.read_text("utf-8")
    assert "<h1>Deck repair</h1>" in text and not re.search(r"\d km\b", text)
    assert [printed_pages(visitor, permit, paper) for paper in ("A4", "Letter")] == [2, 2]


def test_a_double_click_removes_one_closure(visit, address):
    closure = BRIDGE.closure[0].model_dump()
    three = changed(
        BRIDGE, {"closure": [closure | {"from_km": k, "to_km": k + 1} for k in (2, 5, 8)]}
    )
    visitor = visit(links.to_link(Workspace(scenario=three), "", address))
    visitor.page.get_by_role("button", name="Remove closure 1").dblclick()
    assert [each.from_km for each in visitor.settle().workspace.scenario.closure] == [5, 8]
    # So slowly that the next closure's button has moved under the pointer.
    visitor.page.get_by_test_id("stSidebar").get_by_role("button", name="Remove").first.click()
    visitor.settle().page.mouse.down(click_count=2)
    visitor.page.mouse.up(click_count=2)
    assert [each.from_km for each in visitor.settle().workspace.scenario.closure] == [8]
