import numpy as np
from pytest import approx

from scenarios.results.emissions import co2_g_km
from scenarios.results.running import run
from tests.roads import road


def test_the_curve_gives_the_published_figures():
    assert co2_g_km(np.array([10, 30, 70, 110])) == approx([612, 277, 201, 216], abs=1)


def test_a_slow_zone_emits_the_difference_between_its_speed_and_the_roads():
    zone = {"from_km": 0, "to_km": 15, "limit_kmh": 30}
    summary = run(road(60, limit_kmh=110, speed_zone=[zone])).summary
    assert summary.extra_co2_kg == approx(120 * 15 * (277 - 216) / 1000, rel=0.03)
    assert summary.extra_fuel_l == approx(summary.extra_co2_kg / 2.348)
