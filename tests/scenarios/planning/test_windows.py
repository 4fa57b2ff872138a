"""A window is the scenario with the job moved in time, and nothing else changed."""

import numpy as np
import pytest

from scenarios.errors import InputError
from scenarios.planning.windows import PlannedJob
from scenarios.schema import links
from scenarios.schema.editing import changed
from scenarios.schema.files import from_toml, preset, to_toml
from scenarios.schema.workspace import Workspace
from scenarios.timeline.expand import expand
from tests.roads import RUSH, road
from tests.scenarios.planning.jobs import CLOSURE, DAY, TUESDAY_MIN, counted, on_days

ELSEWHERE = {"from_km": 2, "to_km": 3}
CROWDED = on_days(
    DAY,
    lanes=3,
    closure=[CLOSURE, ELSEWHERE | {"from_min": 600, "to_min": 900}, {"from_km": 4, "to_km": 5}],
    speed_zone=[{"from_km": 7, "to_km": 9, "from_min": 540, "to_min": 720}, ELSEWHERE],
    on_ramp=[{"at_km": 6, "profile": [[0, 100], [425, 500], [700, 200]]}],
    off_ramp=[{"at_km": 1, "share_profile": [[0, 0.1], [600, 0.2]]}],
)
SCENARIOS = {
    "a short profile": RUSH,
    "past midnight": preset("night-works"),
    "a density": preset("paper-above-capacity"),
    "ramps and other closures": CROWDED,
    "counts": counted([[flow + day for flow in DAY] for day in range(35)], months=[1]),
}


@pytest.mark.parametrize("scenario", SCENARIOS.values(), ids=SCENARIOS)
@pytest.mark.parametrize("start_h", [0, 37, 167])
def test_a_windows_link_plans_the_same_week(scenario, start_h):
    job = PlannedJob(scenario)
    link = links.to_link(Workspace(scenario=job.window(60 * start_h)))
    again = PlannedJob(from_toml(to_toml(links.from_link(link)[0].scenario).encode()))
    assert again.start_min == 60 * start_h
    assert all(again.window(60 * hour) == job.window(60 * hour) for hour in (5, 33, 160))


def test_other_closures_keep_their_time_and_the_jobs_own_zone_moves_with_it():
    def standing(start_min):
        """Each closure and zone, from Monday 00:00, as far as the run holds it."""
        plain = expand(PlannedJob(CROWDED).window(start_min)).plain
        first_min = start_min - plain.closure[0].from_min
        run = (first_min, first_min + plain.duration_min)
        return run, [(e.from_min + first_min, e.to_min + first_min) for e in plain.events]

    start_min = TUESDAY_MIN + 480
    run, (job, timed, lasting, own_zone, lasting_zone) = standing(start_min)
    assert job == own_zone == (start_min, start_min + 180)
    assert timed == (TUESDAY_MIN + 600, min(TUESDAY_MIN + 900, run[1]))
    assert lasting == lasting_zone == run
    assert len(standing(4 * 1440)[1]) == 4  # on Friday the timed one has gone


def test_hours_that_a_short_profile_lacks_are_assumed_and_no_lighter_than_its_peak():
    week = PlannedJob(preset("bridge-repair")).week  # from 06:30 to 09:30
    assert np.flatnonzero(~week.assumed).tolist() == [24 + hour for hour in (6, 7, 8, 9)]
    assert week.hourly_veh_h[16] >= 2000


def test_a_quiet_night_does_not_stand_for_a_quiet_day():
    night = road(300, start_time="01:00", closure=[{}])
    assert PlannedJob(night).week.hourly_veh_h[16] > 3000


def test_a_stated_capacity_holds_for_each_open_lane():
    job = PlannedJob(on_days(DAY, 4, [CLOSURE | {"lane_numbers": [4], "capacity_veh_h": 4500}]))
    assert (job.closing(2).closed_lanes(4), job.closing(2).capacity_veh_h) == ((3, 4), 3000)


def test_there_is_nothing_to_plan_without_a_closure_or_on_a_ring():
    with pytest.raises(InputError, match="add a closure"):
        PlannedJob(road(1000))
    with pytest.raises(InputError, match="ring road"):
        PlannedJob(changed(preset("stop-and-go-ring"), {"closure": [{}]}))


def test_a_window_is_one_shift_of_the_job_among_all_shifts_of_the_others():
    nightly = ELSEWHERE | {"from_min": 1200, "to_min": 1380, "shifts": 5}
    job = PlannedJob(on_days(DAY, closure=[CLOSURE | {"shifts": 3}, nightly]))
    assert len(expand(job.window(3 * 1440 + 1200)).plain.closure) == 2  # on Thursday too
    assert job.moved(600).closure[0].shifts == 3
