import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

from scenarios.errors import InputError
from scenarios.traffic import CountSeries

WORKDAY = [1000.0 + hour for hour in range(24)]
WEEKEND = [500.0 + hour for hour in range(24)]


@pytest.fixture
def hourly():
    """Three weeks from Monday 4 March 2024."""
    return pd.Series(
        (WORKDAY * 5 + WEEKEND * 2) * 3, pd.date_range("2024-03-04", periods=504, freq="h")
    )


def test_a_holiday_and_a_gap_do_not_move_the_typical_week(hourly):
    hourly["2024-03-11"] = 50
    hourly["2024-03-13"] = np.nan
    series = CountSeries("", hourly)
    assert series.day("weekday").veh_h == series.day("Mon").veh_h == WORKDAY
    assert series.week().veh_h == WORKDAY * 5 + WEEKEND * 2
    assert date(2024, 3, 13) not in series.dates()


def test_a_missing_hour_is_filled_from_the_same_weekday_and_noted(hourly):
    hourly["2024-03-09 07:00"] = np.nan
    day = CountSeries("", hourly).day(date(2024, 3, 9))
    assert day.veh_h == WEEKEND
    assert day.notes == ["No counts for 2024-03-09 at 07:00–08:00: taken from other Saturdays."]


def test_a_day_that_was_never_counted_is_borrowed_from_its_kind(hourly):
    sunday = CountSeries("", hourly[:"2024-03-09"]).day("Sun")
    assert sunday.veh_h == WEEKEND
    assert "Sunday" in sunday.notes[0]


def test_hours_that_were_never_counted_are_not_zero(hourly):
    day = CountSeries("", hourly.between_time("07:00", "18:00")).day("weekday")
    assert min(day.veh_h) == WORKDAY[7]
    assert "00:00–07:00, 19:00–24:00" in day.notes[0]


@pytest.mark.parametrize("day", ["2023-01-01", "someday", "2024-02-30"])
def test_a_day_outside_the_counts_is_refused(hourly, day):
    with pytest.raises(InputError, match=day):
        CountSeries("", hourly).day(day)


def test_reading_counts_loads_neither_the_compiler_nor_the_dashboard():
    code = "import sys, scenarios.traffic; assert not {'numba', 'streamlit'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
