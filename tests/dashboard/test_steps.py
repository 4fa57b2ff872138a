import pytest

from dashboard.sidebar.steps import edited_steps

PROFILE = [[0, 1000], [60, 2000]]
NO_EDITS = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


@pytest.mark.parametrize(
    ("edits", "steps"),
    [
        ({"edited_rows": {1: {"Vehicles/h": 1800}}}, [[0, 1000], [60, 1800]]),
        ({"edited_rows": {1: {"From": "22:30:00.000"}}}, [[0, 1000], [30, 2000]]),
        ({"added_rows": [{"From": "01:00:00", "Vehicles/h": 300}]}, [*PROFILE, [180, 300]]),
        ({"added_rows": [{"From": "01:00:00"}]}, None),
        ({"deleted_rows": [0, 1]}, [[0, 0]]),
    ],
)
def test_edits_to_a_run_from_ten_at_night_become_its_steps(edits, steps):
    assert edited_steps(PROFILE, NO_EDITS | edits, 22 * 60) == steps
