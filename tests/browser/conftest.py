import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import bare_host, harness
from tests.browser.tab import Tab

PATIENCE_MS = int(os.environ.get("HSVIZ_PATIENCE_MS", 60_000))  # only ever spent by a failing test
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


def new_profile(browser, size=(1280, 720), **options):
    profile = browser.new_context(
        viewport={"width": size[0], "height": size[1]},
        permissions=["clipboard-read", "clipboard-write"],
        reduced_motion="reduce",  # Streamlit's spinners and fades cost a quarter of a visit
        **options,
    )
    profile.set_default_timeout(PATIENCE_MS)
    return profile


def new_page(profile, errors):
    """No test may fail a script or leave loopback."""

    def watch(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:")):
            errors.append(f"requested {request.url}")

    page = profile.new_page()
    page.on("pageerror", lambda error: errors.append(error.stack or error.message))
    page.on("request", watch)
    return page


@pytest.fixture(scope="session")
def shared_profile(browser):
    """Its cache spares most tests from fetching and compiling Streamlit and Plotly again."""
    return new_profile(browser)


@pytest.fixture(scope="session")
def kept_page(shared_profile):
    """One tab for test after test. Its process keeps the compiled scripts, which halves a load."""
    errors = []
    return new_page(shared_profile, errors), errors


@pytest.fixture
def visit(browser, server, shared_profile, kept_page):
    """Opens the app, with a `script` that runs first in each page.

    `before` or `new` get a new tab, which takes seconds, and `options` a browser profile too.
    """
    kept, errors = kept_page
    opened, scripts = [], ExitStack()

    def open_tab(address="", ready=harness.PLAYER, script="", before=None, new=False, **options):
        page = kept
        if before or new or options:
            profile = new_profile(browser, **options) if options else shared_profile
            page = new_page(profile, errors)
            opened.append(profile if options else page)
        if script:
            scripts.enter_context(page.add_init_script(script))
        if before:
            before(page)
        page.goto(address if "://" in address else server.url + address)
        page.wait_for_selector(ready)
        return Tab(page)

    with scripts:
        yield open_tab
    for each in opened:
        each.close()
    kept.goto("about:blank")
    kept.set_viewport_size({"width": 1280, "height": 720})
    found, errors[:] = errors.copy(), []
    assert not found


@pytest.fixture(scope="session")
def bare_page(browser, server):
    errors = []
    page = new_page(new_profile(browser), errors)
    page.route(
        "**/bare", lambda route: route.fulfill(body=bare_host.PAGE, content_type="text/html")
    )
    page.goto(f"{server.url}bare")
    return page, errors


@pytest.fixture
def play(bare_page):
    """Opens a link's run in the player alone, which takes a fraction of the time of `visit`."""
    page, errors = bare_page

    def open_run(query="", ready=harness.PLAYER):
        bare_host.mount(page, query)
        page.wait_for_selector(ready)
        return Tab(page)

    yield open_run
    page.mouse.up()
    page.unroute_all(behavior="ignoreErrors")
    bare_host.mount(page, None)
    found, errors[:] = errors.copy(), []
    assert not found
