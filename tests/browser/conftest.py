"""Browser tests drive the command as a user gets it: installed from a wheel, outside the checkout."""

import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks import dashboard
from tests import fake_yahoo

CHECKOUT = Path(__file__).parents[2]


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    if dashboard.chromium_path() is None:
        pytest.skip("needs Chromium: install it so that `chromium` is on the PATH")
    expect.set_options(timeout=dashboard.PATIENCE_SECONDS * 1000)
    with dashboard.chromium() as running:
        yield running


@pytest.fixture(scope="session")
def start_server(browser, tmp_path_factory):
    """`with start_server() as address:` runs the installed command, for tests that need a restart."""
    folder = tmp_path_factory.mktemp("installed")
    site = folder / "site"
    # pip builds the wheel and unpacks it.
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, CHECKOUT]
    subprocess.run(install, check=True)
    assert (site / "tailviz" / "_app" / "app.py").is_file()
    # A lost connection outlasts its session at once, and not after two minutes.
    environment = {"PYTHONPATH": str(site), "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}

    def start(port=0, yahoo_folder=None):
        program = (
            [sys.executable, "-P", fake_yahoo.__file__] if yahoo_folder else [str(site / "bin" / "tailviz")]
        )
        variables = environment | ({"FAKE_YAHOO_FOLDER": str(yahoo_folder)} if yahoo_folder else {})
        return dashboard.serving([*program, "--no-browser", "--port"], folder, variables, port)

    return start


@pytest.fixture(scope="session")
def server(start_server, tmp_path_factory):
    """Its Yahoo is the fake, and offline, since a list of holdings makes the pages ask for prices."""
    folder = tmp_path_factory.mktemp("offline")
    fake_yahoo.ServedYahoo(folder).publish(offline=True)
    with start_server(yahoo_folder=folder) as address:
        yield address


@pytest.fixture(scope="session")
def _yahoo_server(start_server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("yahoo")
    fake_yahoo.ServedYahoo(folder).publish()
    with start_server(yahoo_folder=folder) as address:
        yield address, folder


@pytest.fixture
def served_yahoo(_yahoo_server):
    """An empty fake Yahoo. Fill it, call `publish()`, and visit the server at its `address`."""
    address, folder = _yahoo_server
    fake = fake_yahoo.ServedYahoo(folder)
    fake.address = address
    fake.publish()
    return fake


@pytest.fixture
def new_page(browser):
    """Opens a new visitor's tab. The test fails on another host, a console error or an exception."""
    contexts, faults = [], []

    def check_host(request):
        address = urlsplit(request.url)
        if address.scheme not in ("blob", "data", "file") and address.hostname != "127.0.0.1":
            faults.append(f"request to {request.url}")

    def check_console(message):
        # On a direct link Streamlit first looks for its server below the page's path.
        # It also reports a connection that a test has cut.
        is_about_server = re.search(
            "/_stcore/|^Streamlit server is not", message.text + message.location["url"]
        )
        if message.type == "error" and not is_about_server:
            faults.append(message.text)

    def open_page(**options):
        contexts.append(browser.new_context(**{"viewport": dashboard.LAPTOP, **options}))
        tab = contexts[-1].new_page()
        tab.set_default_timeout(dashboard.PATIENCE_SECONDS * 1000)
        tab.on("request", check_host)
        tab.on("console", check_console)
        tab.on("pageerror", lambda error: faults.append(str(error)))
        return tab

    yield open_page
    for context in contexts:
        for tab in context.pages:
            faults += tab.get_by_test_id("stException").all_inner_texts()
        context.close()
    assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()
