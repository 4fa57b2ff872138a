import pytest

from scenarios.planning.windows import PlannedJob
from scenarios.results.running import run
from scenarios.schema.editing import changed
from scenarios.schema.files import PRESETS, preset
from scenarios.timeline.warnings import about_the_timeline
from tests.roads import road, rush
from tests.scenarios.timeline.samples import DAY, sample


def test_a_ramp_that_brings_more_than_was_counted_beyond_it_is_named_with_both_flows():
    scenario = sample("ramp-exceeds-counts", ("at_km = 6", 'at_km = 6\nname = "Exit 110 on"'))
    for warning in (run(scenario).summary.warnings[0], PlannedJob(scenario).notes[1]):
        assert "“Exit 110 on” at 6 km" in warning and "from 00:00 to 02:00" in warning
    assert (
        "brings 1,800 vehicles/h, more than the 1,200 vehicles/h counted at 9 km"
        in run(scenario).summary.warnings[0]
    )


def test_two_ramps_may_contradict_the_counts_only_together():
    ramps = [{"at_km": km, "profile": [[0, 700]]} for km in (3, 6)]
    scenario = changed(road(1200, on_ramp=ramps), {"demand.counted_at_km": 8})
    (warning,) = about_the_timeline(scenario)
    assert "on-ramp 1 at 3 km brings 700 vehicles/h, more than the 500" in warning
    assert not about_the_timeline(changed(scenario, {"demand.counted_at_km": 5}))


def test_an_exit_that_takes_everyone_contradicts_counts_beyond_it():
    scenario = changed(road(100, off_ramp=[{"at_km": 3, "share": 1}]), {"demand.counted_at_km": 8})
    assert "off-ramp 1 at 3 km takes 100%" in about_the_timeline(scenario)[0]


@pytest.mark.parametrize(
    ("side", "at_km", "is_closed"),
    [("right", 10, True), ("right", 9.5, True), ("left", 10, False), ("right", 11.3, False)],
)
def test_a_ramp_that_enters_a_closed_lane_is_named_with_the_closure(side, at_km, is_closed):
    scenario = rush(on_ramp=[{"at_km": at_km}], closure__0__side=side, closure__0__job="Deck")
    named = [
        w for w in about_the_timeline(scenario) if "on-ramp 1" in w and "closure 1 (“Deck”)" in w
    ]
    assert len(named) == is_closed


def test_a_day_that_is_held_instead_of_repeated_is_pointed_out():
    longer = ("duration_min = 1440", "duration_min = 2100")
    assert "holds for another 11 h" in about_the_timeline(sample("ramp-after-midnight", longer))[0]
    daily = ("[demand]", '[demand]\nrepeat = "daily"')
    assert not about_the_timeline(sample("ramp-after-midnight", longer, daily))


def test_steps_that_a_daily_repeat_never_reaches_are_pointed_out():
    scenario = sample("two-jobs-one-week", ("[demand]", '[demand]\nrepeat = "daily"'))
    assert "steps beyond the first 24 hours are not used" in about_the_timeline(scenario)[0]


def test_long_works_on_a_few_hours_of_traffic_say_what_is_assumed():
    (warning,) = about_the_timeline(rush(closure__0__to_min=42 * DAY))
    assert "only from 00:00 to 03:00" in warning


@pytest.mark.parametrize("name", PRESETS)
def test_the_examples_have_none(name):
    assert not about_the_timeline(preset(name))


def test_one_day_given_as_a_week_is_pointed_out_to_the_planner():
    scenario = sample("ramp-after-midnight", ("[demand]", '[demand]\nrepeat = "weekly"'))
    assert any("holds for another 6 days" in note for note in PlannedJob(scenario).notes)
