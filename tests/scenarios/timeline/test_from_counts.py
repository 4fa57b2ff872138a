import numpy as np
import pytest
from pytest import approx

from scenarios.errors import InputError
from scenarios.planning.windows import PlannedJob
from scenarios.schema import links
from scenarios.schema.counted_days import CountedDays, Kind
from scenarios.schema.editing import changed, to_draft
from scenarios.schema.files import preset
from scenarios.schema.workspace import Workspace
from scenarios.timeline import from_counts as traffic
from scenarios.timeline.adjusting import typed_over
from scenarios.timeline.calendar import Calendar
from scenarios.timeline.traffic import Traffic
from scenarios.traffic import read_counts
from scenarios.traffic.aadt import Aadt
from tests.roads import RUSH, older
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
    window = PlannedJob(changed(scenario, {"demand.altered": True})).window(0)
    source = traffic.source_text(window.demand.source, window.demand)
    assert source.startswith("an altered copy of counts.csv")


def test_an_aadt_is_the_mean_day_of_both_directions():
    scenario = traffic.with_aadt(to_draft(on_days(DAY)), Aadt(60_000, "urban-two-peaks", 0.55, 1.1))
    assert sum(scenario.plan.week_veh_h) / 7 == approx(60_000 * 0.55 * 1.1, rel=1e-3)
    assert PlannedJob(scenario).week.assumed.all()


def test_moving_a_job_takes_its_speed_zone_along():
    moved = PlannedJob(preset("night-works")).with_hours(22 * 60, 420)
    for event in (moved.closure[0], moved.speed_zone[0]):
        assert (moved.start_min + event.from_min, event.to_min - event.from_min) == (22 * 60, 420)


def test_a_job_moved_past_midnight_meets_the_next_days_traffic():
    moved = PlannedJob(counted(WEEK, "Fri")).with_hours(22 * 60, 420)
    assert moved.duration_min > 29 * 60
    assert Traffic(moved).counted_veh_h(np.array([25 * 60])) == [WEEK[5][1]]


@pytest.mark.parametrize(
    ("source", "days"), [("typical weekday", range(5)), ("a, 2024-03-16", [5])]
)
def test_typing_over_an_hour_changes_only_that_hour_of_the_days_it_stands_for(source, days):
    scenario = older(on_days(DAY), demand__source=source)
    typed = [[minute, 777 if minute == 60 else flow] for minute, flow in scenario.demand.profile]
    week = typed_over(scenario, "demand.profile", typed)["plan.week_veh_h"]
    differing = np.flatnonzero(np.array(week) != DAY * 7)
    assert list(differing) == [24 * day + 1 for day in days]


def test_a_stored_week_that_says_in_words_what_was_not_counted_is_marked_too():
    note = "No counts for Sunday: taken from the other day of the weekend."
    week = PlannedJob(older(on_days(DAY), plan__week_note=note)).week
    assert np.flatnonzero(week.assumed).tolist() == list(range(144, 168))


def test_an_aadt_keeps_the_jobs_weekday_and_takes_the_month_from_a_date():
    """The manual's urban July carries 1.38 times January's traffic."""
    aadt, noon = Aadt(60_000, "urban-two-peaks"), np.array([720.0])
    fridays = [changed(on_days(DAY), {"start_date": day}) for day in ("2027-01-08", "2027-07-09")]
    january, july = (traffic.with_aadt(to_draft(friday), aadt) for friday in fridays)
    assert Calendar.of(january).weekday == 4
    assert Traffic(january).main.at(noon) == aadt.week_veh_h()[4 * 24 + 12]
    assert Traffic(july).counted_veh_h(noon) / Traffic(january).counted_veh_h(noon) == approx(
        1.38, abs=0.005
    )


def test_counts_with_classes_give_each_hour_its_trucks():
    def row(day, hour):
        cars, trucks = (500, 500) if hour < 5 else (890, 110)
        return f"2024-01-{day:02} {hour:02}:00,{cars},{0 if day == 7 else trucks}"

    rows = [row(day, hour) for day in range(1, 8) for hour in range(24)]
    (series,) = read_counts("\n".join(["time,cars,trucks", *rows]).encode()).series
    draft = {"road": {"length_km": 10, "lanes": 2}, "closure": [{}]}
    scenario, _ = traffic.with_counts(draft, series, "Sat", "classes.csv")
    shares = Traffic(scenario).truck_share(np.array([2, 12, 24 + 2, 48 + 2]) * 60.0)
    assert shares.tolist() == [0.5, 0.11, 0, 0.5]  # Saturday night and noon, Sunday, Monday
    in_a_window = Traffic(PlannedJob(scenario).window(2 * 60))
    assert in_a_window.truck_share(np.array([60.0])) == 0.5

    stated = {**draft, "road": draft["road"] | {"truck_share": 0.2}}
    assert traffic.with_counts(stated, series, "Sat", "")[0].demand.truck_share_profile is None


def test_a_ramps_own_week_keeps_its_weekdays_when_the_job_moves():
    week = [100 * (hour // 24 + 1) for hour in range(168)]
    scenario = on_days(DAY, on_ramp=[{"at_km": 3}])
    scenario = changed(scenario, traffic.ramp_with_week("on_ramp.0", week, "ramp.csv"))
    friday = PlannedJob(scenario).window(4 * 1440 + 600)
    assert [Traffic(each).joining_veh_h(0, np.array([60.0])) for each in (scenario, friday)] == [
        200,
        500,
    ]


def test_counts_leave_a_ramps_day_repeating():
    ramp = {"at_km": 3, "profile": [[0, 50], [360, 900], [1200, 50]]}
    scenario = traffic.with_counts_of(on_days(DAY, on_ramp=[ramp]), counted(WEEK))
    assert Traffic(scenario).joining_veh_h(0, np.array([400.0, 3 * 1440 + 400])).tolist() == [
        900,
        900,
    ]


def test_a_dated_scenario_takes_its_own_weekday_and_refuses_another():
    rows = [
        f"2024-01-0{day + 1} {hour}:00,{100 * (day + 1)}" for day in range(7) for hour in range(24)
    ]
    (series,) = read_counts("\n".join(["time,count", *rows]).encode()).series
    friday = to_draft(changed(on_days(DAY), {"start_date": "2026-06-12"}))
    for day in ("weekday", "Friday", "2024-01-05"):
        assert traffic.with_counts(friday, series, day, "")[0].demand.profile[0] == (0, 500)
    with pytest.raises(InputError, match=r"starts on Fri 2026-06-12.*typical Sun"):
        traffic.with_counts(friday, series, "Sun", "")


def test_a_season_of_counts_does_not_pass_to_an_aadt():
    january = to_draft(counted(WEEK, months=[1]))
    assert traffic.with_aadt(january, Aadt(60_000, "rural")).plan.months == ()


def test_long_works_on_an_aadt_are_planned_in_their_busiest_month():
    dated = changed(on_days(DAY), {"start_date": "2027-01-11", "closure.0.to_min": 40 * 7 * 1440})
    job = PlannedJob(traffic.with_aadt(to_draft(dated), Aadt(20_000, "urban-two-peaks")))
    assert job.window(3000).start_date.month == 7
    assert any("busiest month" in note for note in job.notes)
    assert str(job.moved(4 * 1440 + 540).start_date) == "2027-01-15"
