"""Works given by date and clock."""

from datetime import date

import pytest
from pytest import approx

from scenarios.errors import InputError
from scenarios.planning.windows import PlannedJob
from scenarios.results.running import run
from scenarios.schema.files import from_toml, to_toml
from scenarios.timeline.calendar import Calendar
from scenarios.timeline.describing import hours_label
from scenarios.timeline.expand import expand
from scenarios.timeline.jobs import Shifts
from scenarios.timeline.moving import with_first_day
from tests.roads import rush
from tests.scenarios.timeline.samples import DAY, figures, sample

NIGHT = 'from_time = "2026-06-08 21:00"\nto_time = "2026-06-09 05:00"'


def dated(times=NIGHT, top="", demand='repeat = "daily"'):
    road = "[road]\nlength_km = 10\nlanes = 2"
    return from_toml(
        f"{top}\n{road}\n[demand]\nprofile = [[0, 900]]\n{demand}\n[[closure]]\n{times}".encode()
    )


@pytest.mark.parametrize(
    ("times", "top", "from_min"),
    [
        (NIGHT, "", 21 * 60),
        (NIGHT, 'start_date = "2026-06-06"\nstart_time = "06:00"', 2 * DAY + 15 * 60),
        (NIGHT, 'start_time = "22:00"', 23 * 60),
        (NIGHT, "duration_min = 60", 21 * 60),
        (
            "from_time = 2026-06-08 21:00:00\nto_time = 2026-06-09T05:00:00",
            "start_date = 2026-06-08",
            21 * 60,
        ),
    ],
)
def test_dates_are_another_way_to_write_minutes(times, top, from_min):
    scenario = dated(times, top)
    (closure,) = expand(scenario).problem.closures
    assert (closure.from_min, closure.to_min) == (from_min, from_min + 8 * 60)
    assert Calendar.of(scenario).day_and_time(from_min) == "Mon 8 Jun 21:00"


def test_a_week_of_traffic_still_starts_on_its_own_weekday():
    scenario = dated(demand='repeat = "weekly"\nstart_day = "Fri"')
    assert scenario.start_date == date(2026, 6, 5)


def test_a_date_gives_the_weekday_whatever_the_older_key_says():
    friday = sample("source-names-a-day", ("[demand]", '[demand]\nstart_day = "Fri"'))
    by_date = sample(
        "source-names-a-day",
        ("[demand]", '[demand]\nstart_day = "Mon"'),
        ("format = 1", 'start_date = "2026-06-12"'),
    )
    assert figures(run(by_date).summary) == approx(figures(run(friday).summary))


def test_a_file_is_written_with_its_dates_and_opens_as_it_was():
    text = to_toml(dated())
    assert NIGHT in text and from_toml(text.encode()) == dated()


@pytest.mark.parametrize(
    ("times", "top", "words"),
    [
        (
            'to_time = "8/6/2026 21:00"',
            "",
            r"Closure 1 has a time \(closure.to_time\) that must be",
        ),
        ('from_time = "2026-02-30 21:00"', "duration_min = 60", "must be a date and a clock time"),
        ("to_time = 2026-06-08T21:00:00+02:00", "", "must be a date and a clock time"),
        ("to_time = 5", "", "must be a date and a clock time"),
        ('from_time = "2026-06-08 21:00"', "", "give its end too"),
        (NIGHT + "\nfrom_min = 5", "", "both from_time and from_min"),
        (NIGHT.replace("06-09", "06-08"), "", "must end later than it starts.*2026-06-08 05:00"),
        (NIGHT, 'start_date = "2026-06-10"', "before the run's start at 2026-06-10 00:00"),
        (NIGHT.replace("2026-06-09", "2029-06-09"), "", "more than two years after"),
        (NIGHT, 'start_date = "June"', "start_date.*must be a date"),
        ("", 'start_date = "0001-01-01"', "start_date.*must be a date"),
    ],
)
def test_a_bad_date_is_refused_by_name(times, top, words):
    with pytest.raises(InputError, match=words):
        dated(times, top)


@pytest.mark.parametrize(
    ("scenario", "label"),
    [
        (rush(), "00:00–03:00"),
        (rush(closure__0__shifts=5), "00:00–03:00, 5 times"),
        (rush(closure__0__to_min=DAY, closure__0__shifts=42), "6 weeks"),
        (rush(closure__0__to_min=42 * DAY), "6 weeks"),
        (rush(closure__0__to_min=42 * DAY, start_date="2026-06-08"), "Mon 8 Jun – Mon 20 Jul"),
        (dated(), "Mon 8 Jun 21:00–05:00"),
    ],
)
def test_works_are_labelled_as_people_say_it(scenario, label):
    assert hours_label(Shifts(scenario), "closure.0") == label


def test_a_window_of_a_dated_job_lies_in_its_own_week_among_that_weeks_jobs():
    far_off = 'from_km = 2\nfrom_time = "2026-07-01 21:00"\nto_time = "2026-07-02 05:00"'
    same_week = far_off.replace("07-01", "06-10").replace("07-02", "06-11")
    scenario = dated(f"{NIGHT}\n[[closure]]\n{far_off}\n[[closure]]\n{same_week}")
    wednesday = PlannedJob(scenario).window(2 * DAY + 22 * 60)
    assert wednesday.start_date == date(2026, 6, 10)
    assert len(wednesday.closure) == 2 + (wednesday.closure[-1].from_min == 0)
    assert len(PlannedJob(scenario).moved(2 * DAY).closure) == 3  # on the page no job is lost


def test_one_of_several_jobs_takes_a_new_date_alone():
    scenario = dated(f"{NIGHT}\n[[closure]]\nfrom_km = 2\n{NIGHT}")
    moved = with_first_day(scenario, "closure.1", date(2026, 6, 1))
    begins = [Calendar.of(moved).day_and_time(closure.from_min) for closure in moved.closure]
    assert begins == ["Mon 8 Jun 21:00", "Mon 1 Jun 21:00"]


def test_the_day_of_a_dated_file_comes_round_without_being_told_to():
    """As for the same works moved on the page: the ramp's morning brings some 1,600 hours."""
    night = 'from_time = "2026-06-09 22:00"\nto_time = "2026-06-10 08:00"'
    times = ("from_min = 0\nto_min = 480", night)
    scenario = sample("ramp-after-midnight", times, ("duration_min = 1440", "duration_min = 2100"))
    assert run(scenario).summary.delay_veh_h == approx(1600, rel=0.1)


def test_a_date_in_a_later_year_says_so():
    two_years = rush(closure__0__to_min=725 * DAY, start_date="2027-06-07")
    assert hours_label(Shifts(two_years), "closure.0") == "Mon 7 Jun – Fri 1 Jun 2029"
