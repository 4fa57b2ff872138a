import numpy as np
import pytest
from pytest import approx

from scenarios.errors import InputError
from scenarios.traffic import DAY_SHAPES
from scenarios.traffic.aadt import Aadt


def days_of(aadt):
    return np.reshape(aadt.week_veh_h(), (7, 24)).sum(axis=1)


@pytest.mark.parametrize("shape", DAY_SHAPES)
def test_the_mean_day_is_the_total_and_friday_is_the_busiest(shape):
    days = days_of(Aadt(50_000, shape))
    assert days.mean() == approx(50_000, abs=1)
    assert days.argmax() == 4


@pytest.mark.parametrize(
    ("shape", "friday", "july"), [("urban-evening", 1.17, 1.38), ("rural", 1.22, 1.66)]
)
def test_weekdays_and_months_differ_as_in_the_manual(shape, friday, july):
    aadt = Aadt(50_000, shape)
    days, months = days_of(aadt), aadt.month_factors()
    assert (days[4] / days[0], months[6] / months[0]) == approx((friday, july), abs=0.005)
    assert np.mean(months) == approx(1, abs=0.001)


def test_a_month_factor_of_ones_own_replaces_the_manuals():
    aadt = Aadt(60_000, "rural", direction_share=0.55, month_factor=1.1)
    assert days_of(aadt).mean() == approx(60_000 * 0.55 * 1.1, abs=1)
    assert aadt.month_factors() is None


@pytest.mark.parametrize("share", [0.05, 0.12, 0.4])
def test_trucks_keep_their_mean_and_are_a_larger_share_at_night(share):
    aadt = Aadt(50_000, "urban-two-peaks")
    shares = aadt.week_truck_shares(share)
    assert np.average(shares, weights=aadt.week_veh_h()) == approx(share, abs=0.003)
    assert shares[24 + 2] > 2 * shares[24 + 17]


@pytest.mark.parametrize(("total", "shape"), [(-1, "rural"), (np.nan, "rural"), (1000, "lunar")])
def test_a_bad_daily_total_or_shape_is_refused(total, shape):
    with pytest.raises(InputError):
        Aadt(total, shape)
