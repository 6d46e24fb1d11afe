import io
import json
import sys
import zipfile

import docx
import numpy as np
from PIL import Image
from playwright.sync_api import expect

import hsviz
from hsviz.resources import APP_FOLDER
from hsviz.studies import documents
from tests.browser import harness
from tests.browser.tab import WITHOUT_EVIDENCE
from tests.browser.truth import experiment_of
from tests.pages import content_of
from tests.samples import NASTY, SAMPLES


def test_the_address_follows_the_screen_through_a_reload_and_a_page_switch(visit):
    tab = visit()
    tab.type("HMS (memory size)", 7)
    tab.wait_for_query("hms", "7")
    tab.scrub(123)
    tab.click("Follow")
    tab.wait_for_query("follow", "1")
    run, query = tab.run, tab.query
    tab.page.reload()
    expect(tab.player).to_have_attribute("data-run", run)
    assert (tab.gn, tab.query) == (123, query)
    tab.go("Compare")
    tab.wait_for_query("s1.algorithm", "hs")
    assert "gn" not in tab.query
    tab.wait_for_study()
    tab.go("Explore")
    tab.wait_for_query("gn", "123")
    expect(tab.field("HMS (memory size)")).to_have_value("7")
    assert (tab.run, tab.gn, tab.query) == (run, 123, query)


def test_copied_links_open_the_same_thing_on_a_fresh_server_started_by_streamlit(visit, server):
    tab = visit("learn?lesson=hmcr&c1=0.5&seed=9", script=WITHOUT_EVIDENCE)
    tab.scrub(42)
    link, run = tab.copied_link(), tab.run
    command = (sys.executable, "-m", "streamlit", "run", "app.py")
    with harness.serving(command=command, cwd=APP_FOLDER) as fresh:
        other = visit(link.replace(server.url, fresh.url))
        other.sees("is HMCR = 1 the best setting?")
        assert (other.run, other.gn) == (run, 42)
        assert "External URL" not in fresh.log.read_text()


def test_a_link_can_hide_the_controls(visit):
    tab = visit("?gn=5")
    run = tab.run
    tab.page.get_by_text("Save or open").click()
    bare = visit(tab.copied_link("Copy link without controls"))
    assert (bare.run, bare.gn) == (run, 5)
    expect(bare.sidebar).to_have_count(0)
    expect(bare.page.get_by_role("link", name="Compare")).to_be_hidden()
    bare.click("Show controls")
    expect(bare.page.get_by_label("Variant")).to_be_visible()


def test_a_bad_value_in_a_link_is_named_and_the_rest_loads(visit):
    tab = visit("?problem=griewank&hms=12&hmcr=<b>lots</b>&ni=99999999&gn=0")
    tab.sees("'hmcr' in the link was ignored")
    tab.sees("<b>lots</b>")
    tab.sees("hsviz run")
    tab.click("Dismiss")
    expect(tab.page.get_by_text("was ignored")).to_have_count(0)
    expect(tab.field("HMS (memory size)")).to_have_value("12")
    assert tab.query["problem"] == "griewank"


def test_a_link_alone_starts_no_long_work(visit, play):
    play("?problem=rastrigin&dim=25&ni=2000000&algorithm=sghs&hms=1000", ready="text=Run it")
    visit("papers?table=ighs-4&full=1", ready="text=The rest take about").sees("0 of 900 runs")


def test_files_are_saved_opened_on_their_page_and_refused_by_cause(visit):
    tab = visit("?problem=griewank&hms=12&gn=5")
    run = tab.run
    tab.page.get_by_text("Save or open").click()
    saved = json.loads(tab.download("Save as a file"))
    assert (saved["version"], saved["algorithm"]["hms"]) == (2, 12)

    def upload(content):
        file = {"name": "e.json", "mimeType": "application/json", "buffer": content}
        tab.page.locator("input[type=file]").set_input_files(file)

    upload(json.dumps(saved | {"version": 99}).encode())
    tab.sees("format version 99")
    assert (tab.run, tab.gn) == (run, 5)
    upload(json.dumps(saved | {"seed": 8}).encode("utf-16"))
    tab.wait_for_query("seed", "8")
    expect(tab.field("Seed")).to_have_value("8")
    tab = visit("?gn=0")
    tab.page.get_by_text("Save or open").click()
    upload((SAMPLES / "v1-sweep.json").read_bytes())
    tab.sees("Heatmap of the median")


def test_downloads_match_the_screen_and_leave_the_playhead_alone(visit, tmp_path):
    tab = visit("?problem=sphere&ni=45&seed=2&gn=40")
    run = tab.run
    tab.click("Export")
    tab.type("Title", NASTY)
    tab.page.get_by_text("Slide", exact=True).click()
    tab.page.wait_for_function("document.querySelector('[role=dialog] img')?.naturalHeight < 700")
    tab.settle()
    assert Image.open(io.BytesIO(tab.download("PNG"))).size == (4000, 2250)
    (tmp_path / "figure.html").write_bytes(tab.download("HTML"))
    history = tab.exported_table("history")
    assert history["best"].iloc[-1] == hsviz.minimize(hsviz.benchmark("sphere"), ni=45, seed=2).fun
    tab.page.get_by_role("tab", name="Animation").click()
    (tmp_path / "player.html").write_bytes(tab.download("Download the player"))
    assert Image.open(io.BytesIO(tab.download("Download the GIF"))).n_frames > 30
    tab.page.get_by_role("tab", name="Everything").click()
    assert (
        "reproduce.py" in zipfile.ZipFile(io.BytesIO(tab.download("Download the ZIP"))).namelist()
    )
    expect(tab.button("Download the ZIP")).to_be_focused()
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_role("dialog")).to_have_count(0)
    tab.settle()
    assert (tab.run, tab.gn) == (run, 40)

    figure = visit((tmp_path / "figure.html").as_uri(), ready=harness.CHART, offline=True)
    expect(figure.page.locator("h1")).to_have_text(NASTY)
    offline = visit((tmp_path / "player.html").as_uri(), offline=True)
    offline.wait_for_gn_above(0)
    offline.scrub(40)
    np.testing.assert_allclose(offline.marks("member"), tab.marks("member"), atol=0.05)


def test_every_page_works_behind_a_path_prefix(visit):
    with harness.serving(prefix="course/hs") as own:
        tab = visit(f"{own.url}sweep?vary=hms=2,9&runs=1&ni=20", ready=harness.CHART)
        tab.wait_for_study()
        tab.go("Explore")
        tab.wait_for_gn_above(0)
        link, run = tab.copied_link(), tab.run
        assert link.startswith(own.url.rstrip("/"))
        assert visit(link).run == run
        visit(own.url.rstrip("/")).wait_for_gn_above(0)


def test_after_back_the_address_wins_and_explore_has_an_address_of_its_own(visit):
    tab = visit("explore?problem=griewank&seed=3&gn=7", script=WITHOUT_EVIDENCE)
    tab.wait_for_query("hms", "5")
    run = tab.run
    tab.go("Learn")
    tab.wait_for_query("lesson", "five-steps")
    tab.page.reload()
    tab.sees("Predict first")
    tab.page.go_back()
    expect(tab.player).to_have_attribute("data-run", run)
    tab.settle()
    assert (tab.query["problem"], tab.query["seed"], tab.gn) == ("griewank", "3", 7)


def test_what_was_typed_or_dragged_reaches_the_link_the_file_and_the_export(visit):
    tab = visit("?problem=sphere&ni=200&gn=9")
    tab.drag("PAR start", 0, -25)
    tab.field("Seed").fill("77")  # and no Enter
    assert experiment_of(tab.copied_link()).seed == 77
    tab.field("Dimension").fill("3")  # which another question reads
    expect(tab.button("Copy link")).to_be_visible()
    shown = experiment_of(tab.copied_link())
    level = tab.slider("PAR start").get_attribute("aria-valuetext")
    assert (shown.problem.dim, shown.seed, shown.algorithm.par) == (3, 77, f"linear:{level}:0.99")
    assert level != "0.01"
    tab.page.get_by_text("Save or open").click()
    assert documents.loads(tab.download("Save as a file")) == shown
    tab.page.keyboard.press("Escape")
    tab.click("Many seeds")
    tab.wait_for_seeds()
    tab.field("NI (improvisations)").fill("150")
    tab.click("Export")
    history = tab.exported_table("history")
    truth = hsviz.minimize(shown.problem.build(), None, shown.algorithm.build(), 150, 77)
    assert history["best"].iloc[-1] == truth.fun
    tab.page.get_by_role("tab", name="Figure").click()
    assert b"band of 30 seeds" in content_of(tab.download("HTML"))


def test_a_suite_exports_the_chosen_problem_and_copies_a_table_without_the_clipboard_api(visit):
    tab = visit(
        "compare?v=2&p1.problem=sphere&p2.problem=ackley&runs=4&evaluations=50", ready=".hs-table"
    )
    tab.click("Export")
    tab.choose("Problem to draw", "Ackley, 2-D")
    tab.choose("Font", "DejaVu Serif")
    tab.field("Label of the y-axis").fill("SSQ <b>")
    svg = tab.download("SVG").decode()
    assert all(part in svg for part in (">Ackley, 2-D<", "'DejaVu Serif'", ">SSQ &lt;b&gt;<"))
    tab.current(tab.page.get_by_role("tab", name="Data")).click()
    tab.settle()
    # On plain http, a page on another machine has no `navigator.clipboard`.
    tab.page.evaluate("window.held = navigator.clipboard; delete Navigator.prototype.clipboard")
    tab.click("Copy table")
    tab.sees("Copied ✓")
    pasted = tab.page.evaluate(
        "held.read().then(([c]) => c.getType('text/html')).then(b => b.text())"
    )
    assert all(part in pasted for part in ("<table", "<b>", "±", "Ackley", "Mann–Whitney"))
    assert tab.page.evaluate("held.readText()").startswith("Problem\tHS\tIHS\t")
    assert len(docx.Document(io.BytesIO(tab.download("Word"))).tables[0].rows) == 4


def test_a_study_typed_without_enter_is_in_the_copied_link(visit):
    tab = visit("compare?runs=2&evaluations=50", ready=harness.CHART)
    tab.field("First seed").fill("41")
    assert "seed=41" in tab.copied_link()


def test_a_server_that_forgot_the_tab_takes_up_the_address(visit):
    sockets = []

    def keep(socket):
        sockets.append(socket)
        socket.connect_to_server()

    def watch(page):
        page.route_web_socket("**/_stcore/stream", keep)
        # Without the name of its old session, a new connection is a stranger to the server.
        page.add_init_script(
            """const Real = WebSocket;
            window.WebSocket = function (url, names) { return new Real(url, names.slice(0, 2)); };
            Object.assign(WebSocket, { CONNECTING: 0, OPEN: 1, CLOSING: 2, CLOSED: 3 });"""
        )

    tab = visit("?problem=griewank&gn=5", before=watch)
    tab.type("HMS (memory size)", 9)
    tab.wait_for_query("hms", "9")
    run = tab.run
    with tab.page.expect_event("load"):
        sockets[0].close()
        while len(sockets) < 2:  # a click is lost until Streamlit has connected again
            tab.next_frame()
        expect(tab.page.locator('[data-test-connection-state="CONNECTED"]')).to_have_count(1)
        tab.click("Export")
    expect(tab.player).to_have_attribute("data-run", run)
    expect(tab.field("HMS (memory size)")).to_have_value("9")
