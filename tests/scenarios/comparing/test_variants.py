import random

import pytest
from hypothesis import given, settings

from scenarios.comparing import variants
from scenarios.comparing.contrast import differences
from scenarios.errors import InputError
from scenarios.schema import limits, links
from scenarios.schema.display import Display
from scenarios.schema.editing import changed
from scenarios.schema.workspace import Variant, Workspace
from tests.roads import RUSH, rush
from tests.strategies import scenarios

RAMP = {"at_km": 3}


def edit(workspace, **changes):
    changes = {path.replace("__", "."): value for path, value in changes.items()}
    return variants.edited(workspace, changed(workspace.scenario, changes))


def both(workspace):
    return list(variants.named_scenarios(workspace).values())


def two():
    return variants.duplicated(variants.workspace_of({"A": RUSH}), 0)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(scenarios(), scenarios())
def test_any_two_scenarios_come_back_whole_from_one_link(one, other):
    other = other.model_copy(update={"name": one.name})
    token = links.to_token(variants.workspace_of({"A": one, "B": other}))
    workspace = links.from_token(token)
    assert both(workspace) == both(variants.editing(workspace, 1)) == [one, other]
    assert all(len(row.values) == 2 for row in differences([one, other], Display()))


def test_an_edit_goes_to_the_duplicate_alone_and_a_shared_one_to_both():
    workspace = edit(two(), closure__0__merge="zipper")
    assert variants.names(workspace) == ["A", "Zipper merge"]
    assert both(workspace) == [RUSH, rush(closure__0__merge="zipper")]
    workspace = edit(variants.editing(workspace, None), road__truck_share=0.2)
    assert both(workspace) == [
        rush(road__truck_share=0.2),
        rush(road__truck_share=0.2, closure__0__merge="zipper"),
    ]


def test_a_shared_edit_reaches_a_list_that_one_variant_has_added_to():
    own, second = RUSH.closure[0].model_dump(), {"from_km": 2, "to_km": 3}
    workspace = variants.workspace_of({"A": RUSH, "B": rush(closure=[own, second])})
    one, other = both(edit(workspace, closure__0__to_min=100))
    assert one.closure[0].to_min == other.closure[0].to_min == 100
    assert other.closure[1].from_km == 2


def test_removing_a_shared_ramp_leaves_a_variants_change_on_the_ramp_that_it_was_for():
    base = rush(on_ramp=[RAMP, {"at_km": 6}])
    workspace = variants.workspace_of({"A": base, "B": changed(base, {"on_ramp.1.length_m": 90})})
    _, other = both(edit(workspace, on_ramp=[{"at_km": 6}]))
    assert [(ramp.at_km, ramp.length_m) for ramp in other.on_ramp] == [(6, 90)]


def test_closed_lanes_differ_as_one_setting_however_they_are_named():
    named = {
        "Outer": rush(road__lanes=3, closure__0__lane_numbers=[1, 3]),
        "Left": rush(road__lanes=3, closure__0__side="left"),
    }
    assert both(variants.workspace_of(named)) == list(named.values())
    (row,) = differences(list(named.values()), Display())
    assert row == ("Closure: closed lanes", ["right and left", "left"])


def test_what_variants_share_is_in_the_link_only_once():
    counted = rush(demand__profile=[[minute, 900 + minute**2 % 997] for minute in range(2000)])
    named = {str(n): changed(counted, {"closure.0.to_min": 100 + n}) for n in range(6)}
    alone = len(links.to_token(Workspace(scenario=counted)))
    assert len(links.to_token(variants.workspace_of(named))) < alone + 400


def test_a_colleagues_link_adds_its_scenario_or_all_its_variants():
    theirs = rush(name="Theirs", on_ramp=[RAMP])
    workspace = variants.with_link(two(), links.to_link(Workspace(scenario=theirs)))
    assert variants.named_scenarios(workspace)["Theirs"].on_ramp == theirs.on_ramp
    assert len(variants.with_link(workspace, links.to_link(two(), "compare")).variants) == 5


def test_a_link_is_not_added_if_the_whole_would_no_longer_open():
    def counted(seed):
        flows = random.Random(seed).choices(range(3000), k=7000)
        return rush(demand__profile=list(enumerate(flows)))

    mine, theirs = variants.workspace_of({"A": counted(1)}), Workspace(scenario=counted(2))
    with pytest.raises(InputError, match="too much traffic data"):
        variants.with_link(mine, links.to_link(theirs))


def test_the_scenario_is_never_a_variant_that_was_removed():
    workspace = variants.removed(edit(two(), road__lanes=3), 1)
    assert both(workspace) == [workspace.scenario] == [RUSH]


def test_one_variant_too_many_is_refused():
    with pytest.raises(InputError, match="at most 12 variants"):
        variants.workspace_of({str(number): RUSH for number in range(limits.VARIANTS + 1)})


def test_a_variant_with_more_traffic_keeps_it_when_another_is_edited():
    heavier = Variant(label="B", traffic_share=1.1)
    workspace = Workspace(scenario=RUSH, variants=(Variant(label="A"), heavier))
    for same in (workspace, edit(variants.editing(workspace, 0), road__lanes=3)):
        assert both(same)[1] == rush(demand__profile=[[0, 1100], [15, 2200], [75, 1100]])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"road.lanes": 9}, "Wide: .*1 to 6"),
        ({"road.lanes.x": 1}, "no setting"),
        ({"closure.4.lanes": 1}, "no setting"),
        ({"on_ramp": [{"colour": 1}]}, "no setting"),
    ],
)
def test_a_bad_variant_is_refused_by_name_and_outlives_an_edit(changes, words):
    bad = Variant(label="Wide", changes=changes)
    workspace = edit(Workspace(scenario=RUSH, variants=(bad,)), on_ramp=[RAMP])
    with pytest.raises(InputError, match=words):
        both(workspace)
