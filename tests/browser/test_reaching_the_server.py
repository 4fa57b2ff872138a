"""What gets through to the page: long links do, and other sites' names do not."""

import socket
import time
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from scenarios.schema import limits
from scenarios.schema.files import from_toml
from scenarios.schema.links import to_link
from tests.browser.driving import running_by_streamlit
from tests.long_links import workspace_with_link_of


@pytest.fixture(scope="module", params=["laneflow", "streamlit run"])
def address(request, address, tmp_path_factory):
    """Each test here is run on both ways of starting the server."""
    if request.param == "laneflow":
        yield address
        return
    folder = tmp_path_factory.mktemp("by_streamlit")
    with running_by_streamlit(folder) as (own_address, _):
        yield own_address
    assert "Traceback" not in (folder / "server.log").read_text()


def test_the_page_opens_on_its_maps_in_its_own_colours(visit):
    """Every visit also checks that no other host is called, as usage statistics would be."""
    visitor = visit()
    visitor.expect_plots("heatmap", "heatmap")
    copy = visitor.page.get_by_role("button", name="Copy link")
    expect(copy).to_have_css("background-color", "rgb(23, 105, 170)")


def status_of(address, path, **headers):
    """Sent in packets, as over a network. Loopback would deliver it in one piece."""
    lines = [f"GET {path} HTTP/1.1", *(f"{k.replace('_', '-')}: {v}" for k, v in headers.items())]
    request = "\r\n".join([*lines, "", ""]).encode()
    with socket.create_connection(("127.0.0.1", urlsplit(address).port), timeout=30) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for start in range(0, len(request), 1400):
            connection.sendall(request[start : start + 1400])
            time.sleep(0.003)
        return int(connection.recv(100).split()[1])


def test_the_longest_link_arrives_in_pieces(address):
    path = f"/plan?s=1.{'a' * limits.LINK_CHARACTERS}"
    for _ in range(3):  # a server that is still busy starting reads the pieces as one
        assert status_of(address, path, Host="localhost") == 200


@pytest.mark.parametrize(("name", "status"), [("localhost", 101), ("elsewhere.example", 403)])
def test_the_page_talks_only_under_its_own_name(address, name, status):
    headers = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": 13}
    headers |= {"Sec_WebSocket_Key": "A" * 22 + "==", "Host": name, "Origin": f"http://{name}"}
    assert status_of(address, "/_stcore/stream", **headers) == status


def test_a_long_link_opens_and_the_page_offers_its_file_instead(visit, address, tmp_path):
    workspace = workspace_with_link_of(50_000)
    visitor = visit(to_link(workspace, "", address))
    visitor.expect_nothing_wrong()
    expect(visitor.page.get_by_role("button", name="Copy link")).to_have_count(0)
    file = visitor.download("Save scenario", tmp_path)
    assert from_toml(file.read_bytes()) == workspace.scenario
