"""One rule of repetition holds for the main road, the ramps, the exits and the trucks."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from dashboard.editing import placing
from scenarios.errors import InputError
from scenarios.planning.windows import PlannedJob
from scenarios.results.running import run
from scenarios.schema.editing import changed, to_draft
from scenarios.timeline.calendar import Period
from scenarios.timeline.jobs import job_to_plan, own_period
from scenarios.timeline.moving import with_times
from scenarios.timeline.repeating import with_repeat
from scenarios.timeline.traffic import Traffic
from tests.roads import road
from tests.scenarios.timeline.samples import DAY, figures, sample

MAIN = [[0, 300], [360, 1500], [600, 900], [1200, 1700], [1380, 900]]
RAMP = [[0, 200], [360, 900], [600, 300], [1260, 500]]
EXIT = [[0, 0.05], [420, 0.3], [1320, 0.1]]
TRUCKS = [[0, 0.4], [360, 0.12]]


def night_works(night, days=1, repeat="daily"):
    """From 22:00 to 08:00, with each profile written out for this many days."""

    def written(steps):
        return [[day * DAY + minute, value] for day in range(days) for minute, value in steps]

    from_min = night * DAY + 1320
    scenario = road(
        written(MAIN),
        duration_min=from_min + 840,
        on_ramp=[{"at_km": 7, "profile": written(RAMP)}],
        off_ramp=[{"at_km": 4, "share_profile": written(EXIT)}],
        closure=[{"from_km": 9, "from_min": from_min, "to_min": from_min + 600}],
        grid={"output_min": 2},
    )
    stated = {"repeat": repeat, "known_min": None, "truck_share_profile": written(TRUCKS)}
    return changed(scenario, {f"demand.{key}": value for key, value in stated.items()})


@pytest.mark.parametrize(
    ("repeat", "like_min"), [("none", [1400, 1400]), ("daily", [400, 400]), ("weekly", [1400, 400])]
)
def test_every_profile_follows_the_same_rule(repeat, like_min):
    traffic = Traffic(night_works(0, repeat=repeat))

    def at(minutes):
        minutes = np.array(minutes, float)
        shares = traffic.leaving_share(0, minutes), traffic.truck_share(minutes)
        return np.array(
            [traffic.counted_veh_h(minutes), traffic.joining_veh_h(0, minutes), *shares]
        )

    assert at([400]).ravel().tolist() == [1500, 900, 0.05, 0.12]
    assert (at([DAY + 400, 7 * DAY + 400]) == at(like_min)).all()


@pytest.mark.parametrize("model", ["reduced", "full"])
@pytest.mark.parametrize("cell_m", [100, 200])
def test_night_works_cost_the_same_on_any_night_and_with_the_days_written_out(model, cell_m):
    def of(scenario):
        return figures(run(changed(scenario, {"model": model, "grid.cell_m": cell_m})).summary)

    first = of(night_works(0))
    assert first[0] > 500
    assert of(night_works(3)) == approx(first, rel=0.01)
    assert of(night_works(0, days=2, repeat="none")) == approx(first, rel=0.01)


def test_a_ramps_day_comes_round_for_works_that_are_moved_past_midnight():
    """From 06:00, 2,100 vehicles/h meet a closure that passes 1,500 until 08:00.

    1,200 pile up, which is 1,200 vehicle-hours. The open road then takes them away at about
    3,900 − 2,100 an hour, which adds 400.
    """
    moved = PlannedJob(sample("ramp-after-midnight")).with_hours(22 * 60, 600)
    assert run(moved).summary.delay_veh_h == approx(1600, rel=0.1)


@st.composite
def days_with_ramps(draw):
    def day(most):
        later = draw(st.sets(st.integers(1, DAY - 1), max_size=4))
        return [[minute, draw(st.floats(0, most))] for minute in (0, *sorted(later))]

    def on_ramp(km):
        follows = {"share_of_main": draw(st.floats(0, 0.3))}
        return {"at_km": km} | (follows if draw(st.booleans()) else {"profile": day(700)})

    places_km = draw(st.permutations([0.5, 1.5, 2.5, 3.5, 4.5, 5.5]))
    on_ramps, exits = draw(st.integers(0, 3)), draw(st.integers(0, 3))
    from_min = draw(st.integers(120, DAY))
    times = {"from_min": from_min, "to_min": from_min + draw(st.integers(20, 400))}
    scenario = road(
        [[minute, flow + 700] for minute, flow in day(1100)],
        length_km=7,
        duration_min=times["to_min"] + 180,
        on_ramp=[on_ramp(km) for km in places_km[:on_ramps]],
        off_ramp=[{"at_km": km, "share_profile": day(0.4)} for km in places_km[3 : 3 + exits]],
        closure=[{"from_km": 4, "to_km": 5, "shifts": draw(st.integers(1, 2))} | times],
        speed_zone=[{"from_km": 3, "to_km": 5} | times],
        plan={"night_capacity": draw(st.booleans())},
        grid={"cell_m": 200, "output_min": 2},
    )
    demand = {"repeat": "daily", "known_min": None, "truck_share_profile": day(0.3)}
    demand["counted_at"] = draw(st.sampled_from(["start", "closure"]))
    return changed(scenario, {f"demand.{key}": value for key, value in demand.items()})


@settings(max_examples=25)
@given(days_with_ramps(), st.sampled_from([1, 2, 5, 7, 12, 30]))
def test_moving_a_job_by_whole_days_on_daily_traffic_changes_nothing(scenario, days):
    job = job_to_plan(scenario)
    moved = with_times(scenario, job.lead_path, own_period(job.closure).later_by(days * DAY))
    assert moved.speed_zone[0].from_min == scenario.speed_zone[0].from_min + days * DAY
    (delay, worst, queue), there = figures(run(scenario).summary), figures(run(moved).summary)
    assert there[0] == approx(delay, rel=0.03, abs=2)
    assert there[1:] == approx([worst, queue], rel=0.03, abs=0.2)


def test_a_ramp_added_on_the_page_follows_the_day_and_one_in_a_file_keeps_its_400():
    scenario = road([[0, 300], [360, 2000]], duration_min=DAY, on_ramp=[{"at_km": 12}])
    traffic = Traffic(changed(scenario, placing.added(to_draft(scenario), "on_ramp")))
    at_three_and_eight = np.array([180.0, 480.0])
    assert traffic.joining_veh_h(0, at_three_and_eight).tolist() == [400, 400]
    assert traffic.joining_veh_h(1, at_three_and_eight).tolist() == [60, 400]


def test_a_ramp_has_one_kind_of_traffic():
    with pytest.raises(InputError, match="only one of profile, share_of_main"):
        road(1000, on_ramp=[{"at_km": 3, "share_of_main": 0.1, "profile": [[0, 100]]}])


def test_a_day_turned_into_a_week_has_the_same_traffic():
    daily, minutes = night_works(0), np.arange(0, 9 * DAY, 7.0)
    weekly = with_repeat(daily, "weekly")
    assert len(weekly.on_ramp[0].profile) == 7 * len(RAMP)
    assert (Traffic(weekly).entering_veh_h(minutes) == Traffic(daily).entering_veh_h(minutes)).all()


def test_works_moved_to_before_the_run_keep_the_traffic_at_its_clock_times():
    evening = changed(night_works(0), {"start_time": "06:00"})  # so the ramp's 900 come at noon
    earlier = with_times(evening, "closure.0", Period(-120, 60))
    assert (earlier.start_time, earlier.closure[0].from_min) == ("00:00", 240)
    assert Traffic(earlier).joining_veh_h(0, np.array([710.0, 730.0])).tolist() == [200, 900]
