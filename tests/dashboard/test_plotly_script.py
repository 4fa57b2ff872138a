"""A plotly.js that is laid out anew would still draw, but slowly and with no other sign."""

import gzip

import pytest

from dashboard import plotly_script


def test_the_installed_bundle_is_served_in_parts_and_parsed_once():
    script = gzip.decompress(plotly_script.packed()).decode()
    assert "this, (function () {" in script[:1000]
    parts = script.partition("self.plotlyParts={")[2].partition("}")[0]
    kinds = {part.partition(":")[0] for part in parts.split(",")}
    assert kinds >= {"heatmap", "surface", "calendars"}


@pytest.mark.parametrize("speed_up", [plotly_script.in_parts, plotly_script.parsed_once])
def test_a_script_of_another_layout_is_left_as_it_is(speed_up):
    script = "(function () { window.Plotly = make(() => {}) }());"
    assert speed_up(script) == script
