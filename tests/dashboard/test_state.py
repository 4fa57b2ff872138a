"""What edits do to the page's state."""

from datetime import time

import pytest

from dashboard.editing import files, road, times
from dashboard.editing import variants as variant_edits
from dashboard.editing.file_cache import FileCache
from dashboard.editing.road import Gesture, with_gesture
from dashboard.editing.state import VARIANTS, ItemGoneError, PageState
from scenarios.comparing import variants
from scenarios.errors import InputError
from scenarios.schema import clock, links
from scenarios.schema.files import preset
from scenarios.schema.workspace import Workspace
from tests import roads

DAY_OF_COUNTS = " ".join(["900"] * 24).encode()


def state_of(scenario):
    return PageState.of(Workspace(scenario=scenario))


def two_closures():
    return state_of(roads.road(1000, 3, closure=[{"from_km": k, "to_km": k + 1} for k in (3, 9)]))


def scenarios_of(state):
    return list(variants.named_scenarios(state.workspace).values())


def test_an_address_stays_with_its_item_and_is_not_passed_on():
    state = two_closures()
    first, second = state.items("closure")
    rest = state.without_item(first)
    assert rest.with_value(f"{second}.merge", "zipper").scenario.closure[0].from_km == 9
    for stale in (
        lambda: rest.without_item(first),
        lambda: with_gesture(rest, Gesture(kind="remove", item=first)),
        lambda: state.replaced(preset("night-works")).without_item(first),
    ):
        with pytest.raises(ItemGoneError):
            stale()
    assert len(state.scenario.closure) == 2  # the state before is as it was


def test_a_refused_value_stays_through_other_edits_and_a_link_until_it_fits():
    state = two_closures()
    _, second = state.items("closure")
    refused = state.with_value(f"{second}.to_km", 25).with_value("model", "full")
    assert "off the road" in refused.problem and refused.scenario == state.scenario
    reopened = PageState.of(links.from_token(refused.token))
    assert reopened.draft == refused.draft
    longer = road.with_length(reopened, 30).valid_scenario()
    assert (longer.closure[1].to_km, longer.model) == (25, "full")


@pytest.mark.parametrize(
    "refused", [{"closure": 5}, {"road.lanes": "many"}, {"x.y": 1}, {"road": {}}]
)
def test_nonsense_among_a_links_refused_changes_is_left_out(refused):
    state = PageState.of(Workspace(scenario=roads.RUSH, refused=refused))
    assert (state.workspace.refused, state.problem) == ({}, "")


def test_a_stated_capacity_follows_the_open_lanes_however_they_change():
    section = [{"from_km": 12, "lanes": 2}]
    state = state_of(roads.road(1000, 3, section=section, closure=[{"capacity_veh_h": 3000}]))
    (closure,) = state.items("closure")
    assert state.with_value("road.lanes", 4).scenario.closure[0].capacity_veh_h == 4500
    past_the_drop = with_gesture(state, Gesture(kind="km", item=closure, start=13, end=14))
    assert past_the_drop.scenario.closure[0].capacity_veh_h == 1500


def test_a_click_on_the_only_closed_lane_opens_it():
    state = state_of(roads.RUSH)
    opened = with_gesture(state, Gesture(kind="lane", item=state.items("closure")[0], track=0))
    assert opened.scenario.open_lanes(opened.scenario.closure[0]) == 2


@pytest.mark.parametrize("hour", [3, 10, 21])
def test_a_short_run_follows_its_closure_to_any_hour(hour):
    state = state_of(preset("rush-hour-crash"))
    before = state.scenario.closure[0]
    scenario = times.starting_at(state, time(hour), state.items("closure")[0]).valid_scenario()
    (closure,) = scenario.closure
    assert clock.text(scenario.start_min + closure.from_min) == f"{hour:02}:00"
    assert closure.to_min - closure.from_min == before.to_min - before.from_min
    assert closure.to_min < scenario.duration_min


def test_with_all_variants_the_road_changes_in_each():
    state = variant_edits.with_pair(state_of(roads.RUSH), "Your own")
    state = road.with_length(state, 20).with_value("policy", "autobahn")
    state = variant_edits.editing(state, VARIANTS)
    shorter = scenarios_of(road.with_length(state, 8))
    assert [(s.road.length_km, s.policy) for s in shorter] == [(8, "american"), (8, "autobahn")]
    night = preset("night-works")
    moved = scenarios_of(state.replaced(night, in_all_variants=True))
    assert [s.road for s in moved] == [night.road] * 2
    assert [s.policy for s in moved] == ["american", "autobahn"]


def test_a_ready_made_pair_is_made_anew_for_another_road():
    state = variant_edits.with_pair(state_of(preset("bridge-repair")), "Another start")
    night = preset("night-works")
    expected = variant_edits.with_pair(state_of(night), "Another start")
    assert scenarios_of(state.replaced(night)) == scenarios_of(expected)


def test_a_refused_value_survives_a_duplicate_and_never_goes_to_another_variant():
    state = variant_edits.with_pair(state_of(roads.RUSH), "Your own").with_value("model", "full")
    first, edited = state.items(VARIANTS)
    state = state.with_value(f"{state.items('closure')[0]}.to_km", 99)
    assert variant_edits.duplicated(state, edited).problem == state.problem != ""
    with pytest.raises(InputError, match="First correct"):
        variant_edits.editing(state, first)


def test_a_ramps_file_stays_with_its_ramp():
    state = state_of(roads.road(1000, on_ramp=[{"at_km": 2}, {"at_km": 5}]))
    first, second = state.items("on_ramp")
    state = files.loaded(state, "ramp.txt", DAY_OF_COUNTS, FileCache(), "ramp", second)
    rest = state.without_item(first)
    assert rest.file("ramp").ramp == rest.number(second) == 0
    assert state.without_item(second).file("ramp") is None
