"""Start the dashboard, and use it as a person would. The benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import expect

import dashboard
from dashboard.routes import ROUTES
from scenarios.schema import links

PATIENCE_MS = 90_000


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("LANEFLOW_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    # Without a graphics card, surfaces are drawn in software.
    flags = ["--enable-unsafe-swiftshader", "--disable-background-networking"]
    # Each new window would build its address bar as a web page, in a fifth of a visit's time.
    # This list replaces Playwright's, so it repeats what calls other hosts.
    unused = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIReloadButton,InitialWebUI"
    calls = "AimEnabled,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch"
    flags.append(f"--disable-features={unused},{calls}")
    return playwright.chromium.launch(executable_path=find_chromium(), args=flags)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_dashboard(folder, *flags, port=None, command=None, **environment):
    """Yields its address and process once it listens. LANEFLOW_COMMAND names another install."""
    port = port or free_port()
    command = command or os.environ.get("LANEFLOW_COMMAND") or _installed("laneflow")
    arguments = [command, "--no-browser", "--port", str(port), "--store", str(folder / "store")]
    with _serving([*arguments, *flags], "Laneflow is at", folder, environment) as process:
        yield f"http://localhost:{port}", process


@contextmanager
def running_by_streamlit(folder, *flags, **environment):
    """The same, started with `streamlit run`."""
    port, app = free_port(), Path(dashboard.__file__).with_name("app.py")
    arguments = [_installed("streamlit"), "run", str(app), "--server.port", str(port), *flags]
    environment |= {"LANEFLOW_STORE": str(folder / "store")}
    with _serving(arguments, f":{port}", folder, environment) as process:
        yield f"http://localhost:{port}", process


def _installed(name):
    return shutil.which(name, path=Path(sys.executable).parent)


@contextmanager
def _serving(arguments, announcement, folder, environment):
    with (folder / "server.log").open("w") as log:
        process = psutil.Popen(
            arguments,
            cwd=folder,
            env=os.environ | environment,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    try:
        while announcement not in (output := (folder / "server.log").read_text()):
            assert process.poll() is None, output
            time.sleep(0.02)
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for own in [*process.children(), process]:
                own.kill()
        process.wait()


class Visitor:
    def __init__(self, page):
        self.page = page
        self.main = page.get_by_test_id("stMain")
        self.answer = self.main.locator("h2, h3").first
        self.errors = page.get_by_test_id("stAlertContentError")

    def settle(self):
        """Wait until the page has been at rest for a moment, with all its widgets loaded."""
        self.page.wait_for_function(
            """() => {
              const resting = !document.querySelector('[data-testid=stSkeleton]') &&
                document.querySelector('[data-test-script-state=notRunning] .st-key-downloads')
              window.restingSince = resting ? window.restingSince || performance.now() : 0
              const long = resting && performance.now() - window.restingSince > 600
              if (long) window.restingSince = 0
              return long
            }"""
        )
        return self

    @property
    def workspace(self):
        return links.from_link(self.page.url)[0]

    @contextmanager
    def sidebar(self):
        """On a phone it has to be opened, and closed again."""
        bar = self.page.get_by_test_id("stSidebar")
        folded = self.page.get_by_test_id("stExpandSidebarButton").is_visible()
        if folded:
            self.page.get_by_test_id("stExpandSidebarButton").click()
        yield bar
        self.settle()
        if folded:
            self.page.get_by_test_id("stSidebarCollapseButton").locator("button").click()

    def press(self, text, within=None):
        (within or self.main).get_by_text(text, exact=True).first.click()
        return self.settle()

    def go_to(self, title):
        link = self.page.get_by_role("link", name=title, exact=True)
        menu_entry = next(
            (route.menu_entry for route in ROUTES.values() if route.title == title), ""
        )
        if menu_entry and not link.count():  # it shares its entry in the menu
            self.go_to(menu_entry)
        if not menu_entry or link.count():  # the click waits for a menu that is still loading
            link.click()
        return self.settle()

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True).first
        field.fill(str(value))
        field.press("Enter")
        return self.settle()

    def choose(self, label, option):
        box = (
            self.page.get_by_test_id("stSelectbox")
            .filter(has_text=label)
            .first.get_by_role("combobox")
        )
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def set_time(self, label, hhmm, within=None):
        (within or self.main).get_by_role("spinbutton", name=f"hour, {label}").click()
        self.page.keyboard.type(hhmm)
        self.page.keyboard.press("Enter")
        return self.settle()

    def upload(self, label, path):
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        # The name shows before the file has arrived, and the page is at rest until it has.
        with self.page.expect_response(lambda response: response.request.method == "PUT"):
            uploader.locator("input").set_input_files(path)
        return self.settle()

    def download(self, label, folder):
        button = self.page.get_by_role("button", name=label)
        if not button.count():
            self.press("Download")
        with self.page.expect_download() as download:
            button.first.click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def copy_link(self):
        self.page.get_by_role("button", name="Copy link").click()
        expect(self.page.get_by_role("button", name="Copied")).to_be_visible()
        return self.page.evaluate("navigator.clipboard.readText()")

    def figures(self):
        expect(metrics := self.page.get_by_test_id("stMetric")).to_have_count(5)
        return metrics.all_inner_texts()

    def expect_plots(self, *kinds):
        """Without the surfaces that come later, beside the maps."""
        self.page.wait_for_function(
            """kinds => [...document.querySelectorAll(':not([data-waits]) > * > .js-plotly-plot')]
              .map(plot => plot._fullData?.[0].type).join() == kinds""",
            arg=",".join(kinds),
        )

    def expect_nothing_wrong(self):
        expect(self.errors).to_have_count(0, timeout=100)
        expect(self.page.get_by_test_id("stException")).to_have_count(0, timeout=100)
        assert self.main.evaluate("main => main.scrollWidth <= main.clientWidth")
