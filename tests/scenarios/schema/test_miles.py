from pytest import approx

from scenarios.schema.editing import changed
from scenarios.schema.files import preset
from scenarios.schema.miles import to_round_miles
from scenarios.schema.road import KM_PER_MILE
from tests.roads import rush


def test_a_metric_example_rounds_to_miles_and_five_mph_once():
    metric = preset("night-works")
    miles = changed(metric, to_round_miles(metric))
    road, (closure,), (zone,) = miles.road, miles.closure, miles.speed_zone
    values = (road.length_km, road.speed_limit_kmh, closure.from_km, closure.to_km, zone.limit_kmh)
    assert [value / KM_PER_MILE for value in values] == approx([10, 70, 6.2, 7.5, 50])
    assert not to_round_miles(miles)


def test_a_closure_too_short_for_a_tenth_of_a_mile_keeps_its_place():
    assert list(to_round_miles(rush(closure__0__to_km=9.72))) == ["road.speed_limit_kmh"]
