"""What holds on any road, tried on random layouts. Each allows 3% or two vehicle-hours."""

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from engine.solver.bottleneck import bottleneck_of
from engine.solver.run import simulate
from scenarios.results.running import run
from scenarios.schema.editing import changed, to_draft
from scenarios.timeline.expand import expand
from scenarios.timeline.problem import road_capacity_veh_h
from tests.layouts import LENGTH_KM, layouts
from tests.roads import unaccounted

few = settings(max_examples=20)


def about(value):
    return approx(value, rel=0.03, abs=2)


def least_discharge_veh_h(scenario):
    """Of the closures, and of the road and its zones after a breakdown."""
    problem = expand(scenario).problem
    least = [bottleneck_of(closure, problem).discharge_veh_h for closure in problem.closures]
    limits = [None, *(zone.limit_kmh for zone in scenario.speed_zone)]
    for part in scenario.cross_sections:
        for limit_kmh in limits:
            limit_kmh = min(limit_kmh or 200, scenario.road.speed_limit_kmh or 200)
            slowed = changed(scenario, {"road.speed_limit_kmh": limit_kmh})
            least.append(0.91 * road_capacity_veh_h(slowed, part.lanes))
    assume(min(least) > 0)
    return min(least)


def loaded(scenario, *steps):
    """With demand by (minute, share of the least discharge). A ramp brings a fifth of it."""
    least_veh_h, on_ramp = least_discharge_veh_h(scenario), 0.2 * len(scenario.on_ramp)
    parts = {"demand": 1 - on_ramp} | ({"on_ramp.0": on_ramp} if on_ramp else {})
    return changed(
        scenario,
        {
            f"{table}.profile": [[minute, part * share * least_veh_h] for minute, share in steps]
            for table, part in parts.items()
        },
    )


def rush(scenario):
    """More than a bottleneck passes, but not more than the open road does."""
    scenario = loaded(scenario, (0, 0.3), (10, 1.3), (40, 0.4))
    narrowest = min(part.lanes for part in scenario.cross_sections)
    assume(1.3 * least_discharge_veh_h(scenario) < road_capacity_veh_h(scenario, narrowest))
    return scenario


@few
@given(layouts())
def test_no_cross_section_passes_more_than_its_capacity(layout):
    scenario = loaded(layout, (0, 0.5), (10, 2.5), (40, 0.5))
    result, problem = run(scenario), expand(scenario).problem
    assert unaccounted(result.summary) < 1e-9
    flow_veh_h = (result.passed_veh[1:].sum(axis=1) / np.diff(result.time_min)[:, None]) * 60
    for km, most_veh_h in zip(result.position_km, flow_veh_h.max(axis=0), strict=True):
        assert most_veh_h <= 1.03 * road_capacity_veh_h(scenario, scenario.lanes_at(km))
    for closure in problem.closures:
        alone = closure.capacity_veh_h[scenario.lanes_at(closure.from_km) - len(closure.lanes)]
        first = problem.cells_between(closure.from_km, closure.to_km).start
        if not any(abs(ramp.at_km - closure.from_km) < 0.15 for ramp in scenario.off_ramp):
            assert flow_veh_h[:, first].max() <= 1.03 * alone


@few
@given(layouts(), st.booleans())
def test_a_tighter_closure_never_lets_more_through(layout, one_more_lane):
    scenario, closure = rush(layout), layout.closure[0]
    if one_more_lane:
        lanes = range(1, layout.lanes_at(closure.from_km) + 1)
        another = min(set(lanes) - set(closure.lane_numbers))
        tighter = {"closure.0.lane_numbers": sorted([*closure.lane_numbers, another])}
    else:
        problem = expand(scenario).problem
        now_veh_h = bottleneck_of(problem.closures[0], problem).capacity_veh_h
        tighter = {"closure.0.capacity_veh_h": 0.8 * now_veh_h}
    before, after = (
        run(one).passed_veh[:, :, -1].sum(axis=1).cumsum()
        for one in (scenario, changed(scenario, tighter))
    )
    assert (after <= 1.03 * before + 2).all()


@few
@given(layouts())
def test_demand_below_every_discharge_makes_no_queue(layout):
    result = run(loaded(layout, (0, 0.2), (10, 0.97), (60, 0.5)))
    assert result.summary.max_queue_km == 0
    assert result.series.waiting_veh.max() == 0


@few
@given(layouts(most_closures=1, ramps=False, zones=False, sections=False))
def test_one_bottleneck_costs_a_point_queue_and_the_slower_drive(layout):
    """A rush of 20% too much for half an hour, then of 40% too little."""
    capacity_veh_h = least_discharge_veh_h(layout)
    assume(1.2 * capacity_veh_h < road_capacity_veh_h(layout))
    delay_veh_h = run(loaded(layout, (0, 0.6), (10, 1.2), (40, 0.6))).summary.delay_veh_h
    point_queue_veh_h = 0.2 * capacity_veh_h * 0.5 * (0.5 + 0.25) / 2
    # The same vehicles, evenly let through at what the closure can take, make no queue.
    unqueued = run(loaded(layout, (0, 0.6), (10, 0.99), (55, 0.6))).summary.delay_veh_h
    # What slower driving costs besides is less than the open road loses in the rush.
    rush_veh, slower_h_km = 0.6 * capacity_veh_h, 1 / 95 - 1 / 115
    assert delay_veh_h <= 1.03 * (point_queue_veh_h + unqueued) + 2
    assert delay_veh_h >= 0.97 * point_queue_veh_h - rush_veh * LENGTH_KM * slower_h_km


@few
@given(layouts(sections=False), st.floats(0.1, 0.9))
def test_cutting_a_closure_in_two_changes_nothing(layout, share):
    scenario = rush(layout)
    first, *others = to_draft(scenario)["closure"]
    cut_km = first["from_km"] + share * (first["to_km"] - first["from_km"])
    halves = [first | {"to_km": cut_km}, first | {"from_km": cut_km}]
    cut = changed(scenario, {"closure": [*halves, *others]})
    assert run(cut).summary.delay_veh_h == about(run(scenario).summary.delay_veh_h)


@few
@given(layouts())
def test_halving_the_cells_changes_nothing(layout):
    scenario = rush(layout)
    fine = run(changed(scenario, {"grid.cell_m": 50})).summary
    assert fine.delay_veh_h == about(run(scenario).summary.delay_veh_h)


@few
@given(layouts())
def test_letting_steady_road_rest_changes_nothing(layout):
    problem = expand(loaded(layout, (0, 0.5), (10, 1.3), (40, 0.4), (70, 0.9))).problem
    rested, whole = (simulate(problem, skip_steady=skip) for skip in (True, False))
    assert rested.vehicles.hours.sum() == approx(whole.vehicles.hours.sum(), rel=0.005)


@few
@given(layouts(ramps=False))
def test_drawing_more_road_upstream_changes_nothing(layout):
    """With steady traffic and closures that come and go, nothing has to be moved earlier."""
    scenario = loaded(rush(layout), (0, 1.2))
    draft = to_draft(scenario)
    for event in (*draft["closure"], *draft["speed_zone"]):
        event.update(from_min=10, to_min=40)
    result = run(changed(scenario, draft))
    for table in ("closure", "section", "speed_zone", "stay_in_lane"):
        for item in draft[table]:
            item.update({key: item[key] + 10 for key in ("from_km", "to_km") if key in item})
    longer = run(changed(scenario, draft | {"road.length_km": LENGTH_KM + 10}))
    assert longer.summary.delay_veh_h == about(result.summary.delay_veh_h)


@few
@given(layouts(ramps=False))
def test_under_symmetric_rules_the_mirror_image_is_the_same(layout):
    rules = {"slow_lane_speed_kmh": 110, "fast_lane_speed_kmh": 110}
    rules |= {"pass_slow_side": 0.6, "return_slow_per_h": 8}
    scenario = rush(changed(layout, {"policy": "american", "road.truck_share": 0, "rules": rules}))
    draft = to_draft(scenario)
    for closure in draft["closure"]:
        lanes = scenario.lanes_at(closure["from_km"])
        closure["lane_numbers"] = sorted(lanes + 1 - lane for lane in closure["lane_numbers"])
    for section in draft["section"]:
        section["side"] = "left" if section["side"] == "right" else "right"
    mirrored = changed(scenario, {key: draft[key] for key in ("closure", "section")})
    assert run(mirrored).summary.delay_veh_h == about(run(scenario).summary.delay_veh_h)
