"""The site, whose Python runs in the browser: as one file on a disk, and as a folder on a host."""

import gzip
import io
import json
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import hsviz
from hsviz import limits
from hsviz.core.variants import VARIANTS
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment, showcase
from hsviz.explore.asking import Host, reply
from hsviz.lessons import lesson
from hsviz.lessons.questions import ScoreQuestion
from hsviz.own import library
from hsviz.site.building import Site, write_site
from hsviz.studies import documents
from tests.browser.conftest import new_page, new_profile
from tests.browser.tab import Tab
from tests.lessons import small, students

LONG = " + ".join(["x_1"] * 40)
WIDE = f"${LONG}$ and `{'y' * 99}`\n\n$${LONG}$$\n\n    {LONG}\n\n|{'wide|' * 30}\n|{'-|' * 30}"
OWN = "import hsviz, helper\nhsviz.problem(lambda x: x @ x + helper.K, [(-1, 1)] * 2, name='bowl')"
HOLD_PYTHON = """{
  const released = new Promise((done) => { window.release = done; });
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message) {
    released.then(() => post.call(this, message));
  };
}"""
ASK = """async ([route, question]) => {
  const { answerTo } = await import("hsviz/site/answers.js");
  let rows = "";
  const hear = ({ kind, text }) => { if (kind === "rows") rows += text; };
  return (await answerTo(route, question, undefined, hear))?.text ?? rows;
}"""


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """One file with shared code, and a folder without. A few small lessons keep it quick."""
    home = tmp_path_factory.mktemp("course")
    (first := home / "first").mkdir()
    (first / "1-mine.toml").write_text(small.TOML, "utf-8")
    wide = small.TOML.replace("text = '", f"text = '''{WIDE}'''\n# ").replace("Mine", "Two")
    (first / "2-№ #.toml").write_text(wide, "utf-8")
    (first / "3-bbob.toml").write_text(small.TOML.replace("himmelblau", "bbob-1"), "utf-8")
    shutil.copy(next(lesson.BUILT_IN.glob("*challenge.toml")), first)
    shutil.copy(next(lesson.BUILT_IN.glob("*yourself.toml")), first / "98-write-it-yourself.toml")
    (home / "own.py").write_text(OWN)
    (home / "helper.py").write_text("K = 7")
    compress = gzip.compress
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gzip, "compress", lambda data, *_, **__: compress(data, 1))  # the quickest
        patch.setattr(lesson, "BUILT_IN", first)
        patch.setattr(library, "_files", {})
        library.load([home / "own.py"])
        (home / "hs.html").write_bytes(Site(share_code=True).one_file())
        write_site(home / "my course", Site().folder())
    return home


@pytest.fixture(scope="module")
def started(browser, course):
    """The one file, in which HMS was changed before Python was ready."""
    errors = []
    with new_profile(browser) as profile:
        tab = Tab(new_page(profile, errors))
        tab.page.add_init_script(HOLD_PYTHON)
        tab.page.goto((course / "hs.html").as_uri(), wait_until="commit")
        tab.wait_for_gn_above(-1)
        expect(tab.page.get_by_role("progressbar")).to_be_visible()
        tab.click("Pause")
        recorded = tab.run
        tab.type("HMS (memory size)", 20)
        tab.page.evaluate("release()")
        tab.wait_for_other_run(recorded)
        expect(tab.field("HMS (memory size)")).to_have_value("20")
        yield tab, errors


@pytest.fixture
def site(started):
    """Opens a link in that page, whose Python takes seconds to start."""
    tab, errors = started

    def open_link(query):
        tab.page.evaluate("query => { location.hash = query }", f"{query}&gn=10")
        expect(tab.player).to_have_attribute("data-gn", "10")
        tab.settle()
        return tab

    yield open_link
    tab.page.keyboard.press("Escape")
    tab.scrub(0)
    found, errors[:] = errors.copy(), []
    assert not found


@pytest.mark.parametrize("problem", ["rosenbrock", "knapsack", "welded-beam"])
def test_the_browser_gives_the_native_run(started, problem):
    page = started[0].page
    for variant, seed in zip(VARIANTS, [limits.SEED, 2**32 + 1, 2**31, 0, 1, 2, 3], strict=True):
        run = Experiment(problem={"name": problem}, algorithm={"variant": variant}, ni=300)
        question = {"settings": run.changed(seed=seed).plain(), "what": "history"}
        history = pd.read_csv(io.StringIO(page.evaluate(ASK, ["export", question])))
        native = hsviz.minimize(hsviz.benchmark(problem), algorithm=variant, ni=300, seed=seed)
        pd.testing.assert_frame_equal(history, native.history, check_dtype=False, rtol=1e-9)


def test_a_formula_can_be_dragged_undone_and_exported(site, tmp_path):
    tab = site("v=2&formula=(x-1)^2%2By^2&bounds=-5:5&ni=200")
    expect(tab.page.locator(".hs-about math")).to_contain_text("y2")
    before = tab.run
    tab.drag("PAR start", 0, -30)
    tab.wait_for_other_run(before)
    tab.click("Undo")
    expect(tab.player).to_have_attribute("data-run", before)
    tab.click("Pin this run")
    tab.wait_for_seeds()
    run = links.decode(Experiment, urlsplit(tab.copied_link()).fragment).document
    assert run.pinned and run.problem.formula == "(x-1)^2+y^2"
    tab.click("Export")
    assert documents.loads(tab.download("Experiment file")) == run
    for figure, words in (("Convergence", b"median"), ("Schedules", b"PAR")):
        caption = tab.page.locator("figcaption", has_text=figure)
        for kind in ("SVG", "PNG"):
            with tab.page.expect_download() as download:
                caption.get_by_role("button", name=kind).click()
            download.value.save_as(tmp_path / kind)
        svg = (tmp_path / "SVG").read_bytes()
        assert words in svg and b"eneration" in svg
        with Image.open(tmp_path / "PNG") as png:
            assert png.width >= 1920 and np.asarray(png.convert("L")).min() < 50
    assert len(pd.read_csv(io.BytesIO(tab.download("History as CSV")))) == 201


def test_the_apps_files_open_and_a_study_says_where_to_go(site, tmp_path):
    tab = site("v=2&problem=sphere&ni=50")
    hsviz.minimize(hsviz.benchmark("griewank"), ni=77, seed=1).save(tmp_path / "run.json")
    tab.page.set_input_files("input[type=file]", tmp_path / "run.json")
    expect(tab.field("NI (improvisations)")).to_have_value("77")
    expect(tab.page.locator("h1")).to_have_text("Griewank, 2-D")
    tab.page.set_input_files("input[type=file]", "tests/samples/v1-compare.json")
    tab.sees("v1-compare.json was not opened. It holds a study")


def test_effects_and_tune_give_their_verdicts(site):
    tab = site(links.encode(showcase().changed(ni=100)))
    tab.click("Effects")
    tab.scrub(100)
    tab.sees("matters most")
    tab.click("Tune")
    tab.sees("seeds that the search never saw")


def test_shared_code_runs(site):
    tab = site("v=2&problem=bowl&ni=200")
    tab.scrub(200)
    tab.sees("f = 7")


def test_a_newer_question_overtakes_long_work_and_a_dead_worker_is_replaced(site):
    tab = site("v=2&problem=rastrigin&dim=30&ni=50&hms=7")
    (worker,) = tab.page.workers
    tab.type("NI (improvisations)", 1_500_000)
    tab.sees("Computing generation")
    before = tab.run
    tab.type("NI (improvisations)", 60)
    tab.wait_for_other_run(before)
    assert tab.page.workers == [worker]
    before = tab.run
    worker.evaluate("setTimeout(close)")
    tab.type("Seed", 5)
    tab.wait_for_other_run(before)
    assert tab.page.workers != [worker]
    expect(tab.field("HMS (memory size)")).to_have_value("7")


def test_a_lesson_is_live_and_the_challenge_gives_the_apps_score(site):
    tab = site("v=2&lesson=mine&c1=0.5&seed=3&view=contour")
    method = hsviz.algorithm("hs", hms=4, hmcr=0.5)
    memory = list(hsviz.search(hsviz.benchmark("himmelblau"), method, 60, 3))[10].memory
    np.testing.assert_allclose(tab.marks("best"), memory[:1], atol=0.05)
    tab.click("Surely")
    expect(tab.page.locator("tr.hs-playing th")).to_have_text("1")

    mix = lesson.all_lessons()[0]["challenge"].preset
    question, sent = {"lesson": "challenge", "mix": mix, "link": "par=0.6"}, []
    reply(ScoreQuestion(**question), Host(sent.append))
    assert json.dumps(tab.page.evaluate(ASK, ["score", question])).encode() in sent[-1]


def test_a_lesson_on_bbob_has_its_recordings_and_says_what_is_left_out(visit, course):
    tab = visit((course / "my course" / "lesson-bbob.html").as_uri(), new=True)
    opening = tab.run
    tab.click("Hardly")
    tab.wait_for_other_run(opening)
    expect(tab.page.locator(".hs-evidence")).to_be_visible()
    for name in ("New seed", "Open in Explore"):
        expect(tab.button(name)).to_be_hidden()
    tab.click("0.5")
    tab.sees("The hsviz app has this lesson's other runs.")


def test_a_link_to_bbob_gets_one_line(started):
    tab = started[0]
    tab.page.evaluate("location.hash = 'v=2&problem=bbob-1&dim=5'")
    banner = tab.page.locator("body > .hs-banners .hs-banner")
    expect(banner).to_contain_text(["The link was not opened. The BBOB functions cannot run"])
    expect(banner).to_have_count(1)


def test_without_python_it_plays_the_recordings_and_says_so(visit, course):
    index = (course / "my course" / "index.html").as_uri()
    tab = visit(index, script="delete window.Worker")
    tab.sees("This browser cannot run Python")
    tab.type("Seed", 5)
    tab.sees("Not applied: This browser cannot run Python")
    tab.click("Learn")
    tab.wait_for_gn_above(-1)
    tab.click("Skip")
    expect(tab.page.locator(".hs-evidence")).to_be_visible()


def test_in_a_sandboxed_frame_on_a_phone_it_fits_and_answers_a_tap(visit, course):
    frame = '<iframe sandbox="allow-scripts" src="my course/" width="370" height="780"></iframe>'
    (course / "page.html").write_text(frame)
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=course)
    ) as host:
        threading.Thread(target=host.serve_forever).start()
        try:
            address = f"http://127.0.0.1:{host.server_port}/page.html"
            page = visit(address, ready="iframe", size=(390, 800), has_touch=True).page
            inside = page.frame_locator("iframe")
            player = inside.locator(".hs-player[data-run]")
            opening = player.get_attribute("data-run")
            inside.get_by_role("button", name="Pause").tap()
            inside.get_by_role("button", name="New seed").tap()
            expect(player).not_to_have_attribute("data-run", opening)
            inside.get_by_role("button", name="Learn").tap()
            inside.get_by_role("button", name="Next", exact=True).tap()
            expect(inside.get_by_label("Lesson")).to_have_value("2. Two <b>& yours</b>")
            assert inside.locator("html").evaluate("(page) => page.scrollWidth") <= 370
        finally:
            host.shutdown()


def test_a_students_code_is_stopped_checked_and_played_apart_from_the_page(site):
    tab = site("v=2&lesson=write-it-yourself")
    code, opening = tab.page.get_by_label("Your Python code"), tab.run
    press = tab.page.locator(".hs-editor").get_by_text
    code.fill(students.edited("f(x)", "f(y)"))
    press("Check", exact=True).click()
    expect(tab.page.locator(".hs-editor-text mark")).to_have_text("19")
    code.fill(students.LISTS)
    press("Play", exact=True).click()
    tab.wait_for_other_run(opening)
    played, students_worker = tab.run, tab.page.workers[-1]
    code.fill("while True: pass")
    # No link or experiment file could open this run again, so the code that made it is offered.
    expect(tab.button("Copy link")).to_be_disabled()
    tab.click("Export")
    assert tab.download("Your code").decode() == students.LISTS
    expect(tab.button("Experiment file")).to_have_count(0)
    tab.click("Close")
    press("Check", exact=True).click()
    tab.click("IHS")
    tab.wait_for_other_run(played)
    with students_worker.expect_event("close"):
        press("Stop", exact=True).click()
    assert "while" not in tab.copied_link()
