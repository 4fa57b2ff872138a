import numpy as np
import pytest
from pytest import approx

from scenarios.errors import InputError
from scenarios.planning import counted as traffic
from scenarios.planning.week import altered, counts_name
from scenarios.planning.windows import PlannedJob
from scenarios.schema import links
from scenarios.schema.counted_days import CountedDays, Kind
from scenarios.schema.editing import changed, to_draft
from scenarios.schema.files import preset
from scenarios.schema.traffic import flows_at
from scenarios.schema.workspace import Workspace
from tests.roads import RUSH
from tests.scenarios.planning.jobs import DAY, counted, on_days

WEEK = [[flow + 10 * day for flow in DAY] for day in range(7)]


def test_a_year_of_days_fits_a_link_to_the_nearest_percent():
    days = np.random.default_rng(0).normal(1, 0.1, (365, 24)) * DAY
    scenario = counted(days.round().astype(int).tolist())
    link = links.to_link(Workspace(scenario=scenario))
    plan = links.from_link(link)[0].scenario.plan
    kept = CountedDays.unpack(plan.counted_days)
    assert len(link) < 14_000
    assert kept.of_typical * np.reshape(plan.week_veh_h, (7, 24))[kept.weekdays] == approx(
        days.round(), rel=0.006
    )


@pytest.mark.parametrize("packed", ["x", "eJwDAAAAAAE=", "ä" * 8])
def test_damaged_days_are_refused(packed):
    with pytest.raises(InputError, match="load the count file again"):
        changed(RUSH, {"plan.counted_days": packed})


def test_holidays_and_dead_counters_are_known_by_their_traffic():
    days = [DAY] * 35
    days[3], days[10] = [flow // 2 for flow in DAY], DAY[:8] + [0] * 4 + DAY[12:]
    kinds = CountedDays.unpack(counted(days).plan.counted_days).kinds
    assert {day: kinds[day] for day in np.flatnonzero(kinds)} == {
        3: Kind.HOLIDAY,
        10: Kind.DEAD_COUNTER,
    }


def test_a_season_has_its_own_typical_week():
    january_and_more = [[flow * (2 if day < 31 else 1) // 2 for flow in DAY] for day in range(91)]
    year, january = (PlannedJob(counted(january_and_more, months=months)) for months in ([], [1]))
    assert january.traffic_veh_h == approx(2 * year.traffic_veh_h, rel=0.02)


def test_a_plan_says_which_days_were_never_counted():
    job = PlannedJob(counted([[], DAY]))
    assert "Friday" in job.notes[0]
    assert np.flatnonzero(~job.week.assumed).tolist() == list(range(24, 48))


def test_counts_survive_a_window_and_examples_until_they_are_removed():
    scenario = counted(WEEK * 4)
    travelled = PlannedJob(scenario).window(42 * 60)
    for name in ("stop-and-go-ring", "night-works"):
        travelled = traffic.with_counts_of(preset(name), travelled)
    for key in ("week_veh_h", "counted_days", "counts_name"):
        assert getattr(travelled.plan, key) == getattr(scenario.plan, key)
    assert PlannedJob(travelled).start_min % 1440 == 21 * 60  # as the example has it
    removed = traffic.without_counts(travelled)
    assert traffic.with_counts_of(preset("night-works"), removed) == preset("night-works")


def test_counts_that_were_scaled_say_so_in_every_window():
    scenario = counted(WEEK)
    scaled = changed(scenario, {"demand.source": altered(scenario.demand.source)})
    assert counts_name(PlannedJob(scaled).window(0)).startswith("an altered copy of counts.csv")


def test_an_aadt_is_the_mean_day_of_both_directions():
    scenario = traffic.with_aadt(to_draft(on_days(DAY)), 60_000, 0.55, 1.1, "urban-two-peaks")
    assert sum(scenario.plan.week_veh_h) / 7 == approx(60_000 * 0.55 * 1.1, rel=1e-3)
    assert PlannedJob(scenario).week.assumed.all()


def test_moving_a_job_takes_its_speed_zone_along():
    moved = traffic.with_job_times(preset("night-works"), 0, 22 * 60, 420)
    for event in (moved.closure[0], moved.speed_zone[0]):
        assert (moved.start_min + event.from_min, event.to_min - event.from_min) == (22 * 60, 420)


def test_a_job_moved_past_midnight_meets_the_next_days_traffic():
    moved = traffic.with_job_times(counted(WEEK, "Fri"), 0, 22 * 60, 420)
    assert moved.duration_min > 29 * 60
    assert flows_at(moved.demand.profile, [25 * 60]) == [WEEK[5][1]]


@pytest.mark.parametrize(
    ("source", "days"), [("typical weekday", range(5)), ("a, 2024-03-16", [5])]
)
def test_typing_over_an_hour_changes_only_that_hour_of_the_days_it_stands_for(source, days):
    scenario = changed(on_days(DAY), {"demand.source": source})
    typed = [[minute, 777 if minute == 60 else flow] for minute, flow in scenario.demand.profile]
    differing = np.flatnonzero(np.array(traffic.week_after_edit(scenario, typed)) != DAY * 7)
    assert list(differing) == [24 * day + 1 for day in days]


def test_a_stored_week_that_says_in_words_what_was_not_counted_is_marked_too():
    note = "No counts for Sunday: taken from the other day of the weekend."
    week = PlannedJob(changed(on_days(DAY), {"plan.week_note": note})).week
    assert np.flatnonzero(week.assumed).tolist() == list(range(144, 168))
