import base64
import contextlib
import random
import zlib

import pytest
from hypothesis import given, settings

from scenarios.errors import InputError
from scenarios.schema import links
from scenarios.schema.editing import to_draft
from scenarios.schema.files import PRESETS, from_toml, preset, to_toml
from scenarios.schema.scenario import Scenario
from scenarios.schema.workspace import Variant, View, Workspace
from scenarios.timeline.from_counts import with_hours
from tests.roads import RUSH, rush
from tests.strategies import mangled, scenarios

TOKEN = links.to_token(Workspace(scenario=RUSH))


def token_of(text):
    return "1." + base64.urlsafe_b64encode(zlib.compress(text)).decode()


@given(scenarios())
def test_a_scenario_survives_a_link_and_a_file_exactly(scenario):
    assert links.from_link(links.to_link(Workspace(scenario=scenario)))[0].scenario == scenario
    assert from_toml(to_toml(scenario).encode()) == scenario


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_is_a_valid_file(name):
    assert from_toml(to_toml(preset(name)).encode()) == preset(name)


def test_a_link_holds_the_page_the_variants_and_the_view():
    variants = (Variant(label="A"), Variant(label="B", changes={"road.lanes": 3}, start_hour=5))
    workspace = Workspace(scenario=RUSH, variants=variants, view=View(units="us", lane=2))
    link = links.to_link(workspace, "compare", "https://example.org/lanes/")
    assert link.startswith("https://example.org/lanes/compare?s=1.")
    assert links.from_link(link) == (workspace, "compare")


def test_a_whole_week_of_counts_fits_in_2000_characters():
    week = random.Random(0).choices(range(200, 7000), k=168)
    scenario = with_hours(to_draft(RUSH), week[:24], week, "station-301.csv, 2018-09-11")
    assert len(links.to_link(Workspace(scenario=scenario))) < 2000


def test_a_link_survives_an_email():
    link = links.to_link(Workspace(scenario=RUSH))
    assert links.from_link(f" <{link[:70]}\r\n{link[70:]}>.")[0].scenario == RUSH


def test_a_link_cut_off_anywhere_says_so():
    for length in range(1, len(TOKEN) - 1):
        with pytest.raises(InputError, match="cut off"):
            links.from_token(TOKEN[:length])


@pytest.mark.parametrize(
    ("token", "words"),
    [
        ("2" + TOKEN[1:], "newer version"),
        ("1." + "A" * 70_000, "at most 60,000 characters"),
        (token_of(b" " * 10_000_000), "unpack to at most"),
        (token_of(b"[" * 100_000), "damaged"),
        (token_of(b'{"scenario": 5}'), "no scenario"),
    ],
    ids=["newer", "long", "unpacks large", "nested", "no table"],
)
def test_a_link_past_the_limits_is_refused(token, words):
    with pytest.raises(InputError, match=words):
        links.from_token(token)


@given(mangled(TOKEN.encode()))
def test_a_mangled_link_opens_the_same_scenario_or_says_why_not(token):
    with contextlib.suppress(InputError):
        assert links.from_token(token.decode("latin-1")).scenario == RUSH


@given(mangled(to_toml(preset("night-works")).encode()))
@settings(max_examples=400)
def test_a_mangled_file_gives_a_scenario_or_a_message(content):
    try:
        assert isinstance(from_toml(content), Scenario)
    except InputError as error:
        assert str(error).endswith((".", "?"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_as_editors_save_it(encoding, line_end):
    scenario = rush(name="Brücke Süd")
    assert from_toml(to_toml(scenario).replace("\n", line_end).encode(encoding)) == scenario


def test_capitals_and_pasted_spaces_are_understood():
    typed = to_toml(RUSH).replace('"right"', '"Right"').replace(" = ", "\u00a0=\u00a0")
    assert from_toml(typed.encode()) == RUSH


def test_a_code_page_that_would_be_garbled_is_refused():
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        from_toml(to_toml(rush(name="Ремонт моста")).encode("cp1251"))


def test_a_syntax_error_names_its_line():
    with pytest.raises(InputError, match=r"line 2.*decimal point"):
        from_toml(b"[road]\nlength_km = 1,5\n")


@pytest.mark.parametrize(("plain", "grouped"), [("1500", "1.500"), ("2000]", "2.000]")])
def test_a_flow_with_a_point_between_thousands_is_not_taken_for_a_trickle(plain, grouped):
    with pytest.raises(InputError, match=f"Write {plain[:4]}, without a separator"):
        from_toml(to_toml(RUSH).replace(plain, grouped).encode())


def test_a_file_may_keep_its_code_fence_and_spare_zeros():
    assert from_toml(f"```toml\n{to_toml(RUSH).replace('9.7', '9.700')}```\n".encode()) == RUSH
