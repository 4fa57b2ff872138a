import pytest

from dashboard.figures.panels import lane_title
from dashboard.wording import in_page_words
from scenarios.schema.display import Display
from tests.roads import road

MILES = Display(us_units=True)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Raise the capacity (road.lane_capacity_veh_h).", "Raise the capacity."),
        ("It differs in closure.lane_numbers.", "It differs in “Closed lanes”."),
        ("It got 1,609.3 km far, at 96.6 km/h.", "It got 1,000 mi far, at 60 mph."),
        ("The job “3 km (a.b)” is in road.csv.", "The job “3 km (a.b)” is in road.csv."),
    ],
)
def test_a_message_loses_its_keys_and_gets_the_readers_units(message, expected):
    assert in_page_words(message, MILES) == expected


def test_a_lane_is_named_as_it_is_beyond_a_drop():
    scenario = road(1000, 3, section=[{"from_km": 5, "lanes": 2}])
    assert [lane_title(scenario, lane, Display()) for lane in (1, 2, 3)] == [
        "Lane 1 (right)",
        "Lane 2 (middle; left from 5.0 km)",
        "Lane 3 (left; ends at 5.0 km)",
    ]
