import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

SITE = Path(__file__).parents[2] / "_build" / "html"


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def site():
    assert SITE.exists(), "Build the book first: python run.py book"
    return SITE


@pytest.fixture(scope="session")
def address(site):
    handler = partial(QuietHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if program is None:
        pytest.skip("No browser: put chromium on the PATH, or name it in CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, address):
    """A phone-sized tab that fails on a script error or on any outside request."""
    tab, faults = browser.new_page(viewport={"width": 375, "height": 700}), []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    def note_failure(response):
        if response.status >= 400:
            faults.append(f"{response.status}: {response.url}")

    tab.route(lambda url: not url.startswith(address), refuse)
    tab.on("response", note_failure)
    tab.on("pageerror", lambda error: faults.append(str(error)))
    yield tab
    tab.close()
    assert not faults
