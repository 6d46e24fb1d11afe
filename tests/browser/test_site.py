"""The static site, from a disk and from a folder of a plain web server."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from playwright.sync_api import expect

import hsviz
from hsviz.site.building import site_files, write_site
from tests.lessons import small

GROUND = ".hs-ground .main-svg"
LONG = " + ".join(["x_1"] * 40)
WIDE = f"${LONG}$ and `{'y' * 99}`\n\n$${LONG}$$\n\n    {LONG}\n\n|{'wide|' * 30}\n|{'-|' * 30}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / "my course"
    write_site(
        folder, site_files({"mine": small.lesson(), "№ 2 #?": small.lesson(title="Two", text=WIDE)})
    )
    return folder


def memory(hmcr, seed, gn):
    method = hsviz.algorithm("hs", hms=4, hmcr=hmcr)
    return list(hsviz.search(hsviz.benchmark("himmelblau"), method, 60, seed))[gn].memory


def test_from_a_disk_it_asks_first_and_then_plays_the_engines_runs(visit, folder):
    tab = visit((folder / "index.html").as_uri(), ready=GROUND)
    expect(tab.page.get_by_label("Lesson")).to_have_value("1. Mine <b>& yours</b>")
    expect(tab.button("Future")).to_be_hidden()
    expect(tab.page.locator(".hs-evidence")).to_be_hidden()
    tab.click("Surely")
    tab.sees("Not quite.")
    expect(tab.button("Future")).to_have_attribute("aria-pressed", "true")
    expect(tab.page.locator("tr.hs-playing th")).to_have_text("1")
    tab.settle()
    tab.scrub(25)
    np.testing.assert_allclose(tab.marks("best"), memory(1, 0, 25)[:1], atol=0.05)
    tab.click("0.5")
    tab.click("New seed")
    tab.page.wait_for_url(re.compile("seed=[12]"))
    seed = int(tab.page.url[-1])
    np.testing.assert_allclose(tab.marks("best"), memory(0.5, seed, 25)[:1], atol=0.05)
    tab.click("Many seeds")
    tab.wait_for_seeds()
    tab.click("Explain step")
    tab.sees("Next decision")
    run = tab.run
    tab.page.reload()
    expect(tab.player).to_have_attribute("data-run", run)


def test_options_that_do_not_go_together_show_no_run(visit, tmp_path):
    sizes = {"label": "HMS", "options": {"4": "", "Tiny": "hms=1"}}
    starts = {"label": "Start", "options": {"Random": "", "Given": "memory=1,1&memory=2,2"}}
    write_site(tmp_path, site_files({"mine": small.lesson(controls=[sizes, starts], asks={})}))
    tab = visit((tmp_path / "index.html").as_uri())
    tab.click("Tiny")
    tab.click("Given")
    tab.sees("These options do not go together")
    expect(tab.player).to_be_hidden()
    tab.click("4")
    expect(tab.player).to_be_visible()


def test_under_a_path_on_a_phone_it_fits_and_names_a_missing_file(visit, folder):
    handler = partial(SimpleHTTPRequestHandler, directory=folder.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as host:
        threading.Thread(target=host.serve_forever).start()
        try:
            tab = visit(
                f"http://127.0.0.1:{host.server_port}/my course/",
                before=lambda page: page.route("**/plotly.min.js", lambda route: route.abort()),
                size=(390, 800),
            )
            tab.sees("plotly.min.js did not arrive")
            tab.click("Next")
            expect(tab.page.get_by_label("Lesson")).to_have_value("2. Two")
            tab.wait_for_gn_above(-1)
            assert tab.page.evaluate("document.documentElement.scrollWidth") == 390
            tab.page.route("**/runs/*", lambda route: route.abort())
            tab.click("0.5")
            expect(tab.player).to_have_attribute("data-standing", "lost")
        finally:
            host.shutdown()
