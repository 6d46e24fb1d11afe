import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import harness
from tests.browser.tab import Tab

PATIENCE_MS = 60_000  # only ever spent by a failing test
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if not harness.find_chromium(playwright):
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("No Chromium was found. Install it, or set HSVIZ_CHROMIUM to its path.")
        yield harness.launch(playwright)


@pytest.fixture(scope="session")
def server():
    with harness.serving() as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture
def visit(browser, server):
    """Opens an address in a new browser profile. No test may fail a script or leave loopback."""
    contexts, faults = [], []

    def watch(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:")):
            faults.append(f"requested {request.url}")

    def open_tab(address="", ready=harness.PLAYER, size=(1280, 720), **options):
        context = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            permissions=["clipboard-read", "clipboard-write"],
            **options,
        )
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        page.on("request", watch)
        page.goto(address if "://" in address else server.url + address)
        page.wait_for_selector(ready)
        return Tab(page)

    yield open_tab
    for context in contexts:
        context.close()
    assert not faults
