import re
import signal
import time
from urllib.parse import urlencode

import psutil
import pytest
from playwright.sync_api import expect

import hsviz
from tests.browser import harness
from tests.browser.harness import CHART
from tests.samples import NASTY

# Runs this long are done one by one, so that progress shows at once.
LONG = "compare?p1.problem=rastrigin&p1.dim=30&s1.algorithm=hs&evaluations=100000&runs=3000"


def click_on(tab, locator, across=0.5, down=0.5):
    tab.settle()
    box = locator.bounding_box()
    place = box["x"] + across * box["width"], box["y"] + down * box["height"]
    tab.page.mouse.move(*place)
    tab.page.wait_for_selector(".hovertext")
    tab.page.mouse.click(*place)


def final_value_in_explore(tab):
    expect(tab.player).to_be_visible()
    tab.settle()
    assert tab.gn == int(tab.query["ni"])
    tab.click("Export")
    return tab.exported_table("history")["best"].iloc[-1]


def finished(tab):
    status = tab.current(tab.page.get_by_text("of 3,000 runs")).inner_text()
    return int(re.search(r"([\d,]+) of", status)[1].replace(",", ""))


def progress_beyond(tab, runs):
    tab.sees(re.compile(rf"^(?!{runs:,} )[1-9][\d,]* of 3,000 runs, about"))
    return finished(tab)


def comes_to_rest(server):
    """Whether the workers sleep for two seconds on end. One that waits for a core is not asleep."""

    def look():
        time.sleep(0.1)
        return [(each.status(), each.cpu_times().user) for each in server.workers()]

    looks = []
    for _ in range(300):
        looks = [*looks[-19:], look()]
        if looks == [looks[0]] * 20 and all(s == psutil.STATUS_SLEEPING for s, _ in looks[0]):
            return True
    return False


def take_off_the_page(tab, part):
    """Before its release, a figure must then draw nothing. `visit` fails on any script error."""
    tab.page.wait_for_selector(f"{part} .main-svg")
    tab.settle()
    tab.page.locator(part).first.evaluate("(node) => node.remove()")
    tab.next_frame()
    tab.next_frame()


def test_a_heading_follows_its_controls_and_a_run_opens_in_explore_with_the_identical_value(visit):
    tab = visit(
        "compare?p1.problem=griewank&p1.dim=3&s1.algorithm=hs&s2.algorithm=edmhs&runs=4", CHART
    )
    tab.sees("Pairwise tests")
    heading = tab.current(tab.sidebar.locator("summary", has_text="Griewank"))
    heading.press("Enter")
    expect(tab.field("Dimension")).to_be_visible()
    tab.settle()
    expect(heading).to_be_focused()
    tab.field("Dimension").fill("2")
    tab.page.keyboard.press("Enter")
    expect(heading).to_contain_text("2-D")
    tab.settle()
    expect(tab.field("Dimension")).to_be_focused()

    click_on(tab, tab.page.locator(".hs-clickable .point").last)
    value = final_value_in_explore(tab)
    runs = hsviz.compare("griewank", "edmhs", runs=4).runs
    assert (tab.query["algorithm"], tab.query["seed"], value) == ("edmhs", "3", runs["value"][3])
    take_off_the_page(tab, ".hs-player")


def test_a_cell_in_sweep_opens_its_median_run_and_the_best_is_confirmed_on_other_seeds(visit):
    vary = ["hmcr=0:0.9:2", "hms=2:8:3"]
    tab = visit("sweep?" + urlencode({"vary": vary, "runs": 3, "ni": 300}, True), CHART)
    click_on(tab, tab.page.locator(".hs-clickable .nsewdrag"), 0.8, 0.9)
    value = final_value_in_explore(tab)
    cells = hsviz.sweep("rastrigin", vary=vary, runs=3, ni=300).summary
    assert value == cells.query("hmcr == 0.9 and hms == 2")["median"].item()

    tab.page.keyboard.press("Escape")
    tab.go("Sweep")
    best = cells.loc[cells["median"].idxmin()]
    assert best.name != 0
    tab.click("Open in Explore")
    assert final_value_in_explore(tab) == best["median"]
    tab.page.keyboard.press("Escape")
    tab.go("Sweep")
    tab.click("Confirm on fresh seeds")
    tab.wait_for_query("s2.label", "Published settings")
    assert [float(tab.query[key]) for key in ("s1.hmcr", "s1.hms", "seed")] == [
        best.hmcr,
        best.hms,
        3,
    ]


def test_a_sweep_takes_a_list_and_a_suite_and_puts_aside_an_axis_that_a_variant_lacks(visit):
    tab = visit("sweep?vary=bw=0.1:1:2&vary=hms=2,9&runs=1&ni=20", CHART)
    tab.type("Values", "3, 7, 12")
    tab.page.wait_for_url(re.compile("3,7,12"))
    tab.choose("Variant", "GHS")
    tab.wait_for_query("algorithm", "ghs")
    tab.sees("GHS has no bw")
    tab.choose("Variant", "HS")
    expect(tab.field("To")).to_have_value("1")
    tab.choose("Variant", "GHS")
    tab.choose("Suite", "Classic suite")
    expect(tab.page.locator(".hs-table th")).to_have_text(["Problem", "HMS 3", "HMS 7", "HMS 12"])
    expect(tab.page.locator(".hs-table tbody tr")).to_have_count(7)


def test_setups_can_be_added_and_named_and_names_stay_text(visit):
    tab = visit("compare?s1.algorithm=hs&runs=5&evaluations=300", CHART)
    tab.click("Add a setup")
    tab.page.get_by_label("Name", exact=True).last.fill(NASTY)
    tab.page.keyboard.press("Enter")
    tab.wait_for_query("s2.label", NASTY)
    expect(tab.current(tab.sidebar.locator("summary", has_text="Müller"))).to_be_visible()
    expect(tab.page.locator(".legendtext").nth(1)).to_have_text(NASTY)
    assert NASTY in tab.current(tab.page.get_by_test_id("stAlert")).inner_text().replace(
        "\u2060", ""
    )
    expect(tab.page.locator(".hs-table").first).to_contain_text(NASTY)


def test_a_link_to_two_setups_plays_them_side_by_side_in_explore(visit):
    tab = visit("compare?s1.algorithm=hs&s2.algorithm=pso&evaluations=300&race=1&repeat=2&gn=100")
    expect(tab.page.locator(".hs-status")).to_have_text(["HS", "pinned: PSO"])
    expect(tab.page.locator(".hs-clock")).to_have_text("evaluation 105 / 300")
    truth = hsviz.compare("rastrigin", ["hs", "pso"], runs=1, seed=1, evaluations=105).runs["value"]
    shown = tab.page.locator('[data-answer="f"]').all_inner_texts()
    assert [float(text.split()[-1]) for text in shown] == pytest.approx(list(truth), rel=1e-4)
    expect(tab.button("Explain step")).to_be_hidden()
    tab.choose("Variant", "GA")
    expect(tab.page.locator(".hs-clock")).to_have_text("evaluation 200 / 300")
    expect(tab.button("Tune")).to_be_hidden()


def test_an_edit_outlasts_adding_and_removing_however_slow_the_answers_are(visit):
    held = []
    tab = visit("compare?s1.algorithm=hs&s2.algorithm=ihs&runs=2&evaluations=60", CHART, new=True)
    tab.page.route("**/hsviz-api/study", lambda route: held.append(route))
    setup = tab.sidebar.locator("details", has=tab.page.get_by_label("Name", exact=True))
    setup.nth(1).locator("summary").first.click()
    setup.nth(1).get_by_label("HMS (memory size)").fill("20")
    tab.page.keyboard.press("Enter")
    tab.click("Add a setup")
    tab.field("Runs").fill("3")  # and no Enter
    tab.click("Add a problem")
    setup.first.locator("summary").first.click()
    setup.first.get_by_role("button", name="Remove").click()
    for route in held:
        route.continue_()
    tab.page.unroute_all()
    tab.wait_for_query("p2.problem", "ackley")
    assert [tab.query[key] for key in ("s1.algorithm", "s1.hms", "runs")] == ["ihs", "20", "3"]
    assert "s2.algorithm" in tab.query and "s3.algorithm" not in tab.query

    tab.type("Evaluations", "10")
    tab.click("Add a setup")
    expect(tab.alert).to_contain_text("HMS 20")
    tab.sees("Not applied")
    tab.type("Evaluations", "70")
    tab.wait_for_query("evaluations", "70")
    assert tab.query["s1.hms"] == "20" and "s3.algorithm" in tab.query


def test_a_typed_bw_stays_behind_when_a_formula_is_chosen_and_returns_with_the_benchmarks(visit):
    tab = visit("compare?s1.algorithm=hs&s1.bw=0.3&runs=2&evaluations=30", CHART)
    tab.unfold("Rastrigin")
    tab.choose("Problem", "Your own formula…")
    tab.wait_for_query("p1.bounds", "-5:5")
    assert "s1.bw" not in tab.query  # so it is the default, a share of the range
    tab.choose("Problem", "Ackley")
    tab.wait_for_query("s1.bw", "0.3")


def test_a_suite_is_one_choice_and_one_click_shows_its_ranking_shifted_too(visit):
    tab = visit("compare?s1.algorithm=ghs&s2.algorithm=hs&runs=5&evaluations=100", CHART)
    tab.choose("Suite", "Classic suite")
    tab.sees("On all 7 problems the optimum has equal coordinates")
    tab.click("Rerun shifted")
    tab.sees("Shifted: Over 7 problems")
    tab.choose("Against", "HS")
    tab.wait_for_query("against", "2")
    truth = hsviz.compare(
        "classic", ["ghs", "hs"], dim=5, runs=5, evaluations=100, also_shifted=True
    )
    cells = truth.against("hs").tally.drop(columns="against").to_numpy().ravel()
    expect(tab.page.locator(".hs-table").first.locator("td")).to_have_text(list(map(str, cells)))
    tab.page.get_by_role("tab", name="Running times").click()
    times = tab.page.get_by_role("tabpanel").locator("tbody tr")
    expect(times).to_have_count(len(truth.study.problems))
    hits = [f"{e.ert:,.0f} ({e.hits}/5)" if e.hits else "∞" for e in truth.ert.itertuples()]
    expect(times.locator("td:not(:first-child)")).to_have_text(hits)
    tab.page.get_by_role("tab", name="Convergence").click()
    expect(tab.page.get_by_role("tabpanel").locator("img")).to_be_visible()
    tab.choose("Problem shown", "Sphere, 5-D")
    tab.sees("Pairwise tests")


def test_papers_opens_on_every_claim_and_leads_to_its_runs_and_back(visit):
    tab = visit("papers", harness.VERDICTS)
    expect(tab.page.locator(harness.VERDICTS)).to_have_count(6)
    tab.unfold("List them")
    expect(tab.page.locator(".hs-verdicts li").first).to_be_visible()
    tab.page.evaluate("window.isSamePage = true")  # a reload would lose the other pages' settings
    tab.click("Run it")
    tab.wait_for_query("table", "ihs")
    tab.wait_for_study()
    tab.page.go_back()
    tab.sees("What three papers claim")
    assert tab.page.evaluate("window.isSamePage") and not tab.query
    tab.settle()
    tab.button("Run it").nth(5).click()
    tab.wait_for_query("table", "edmhs-integer")
    expect(tab.page.locator(".hs-table").first).to_contain_text("integer-1")
    tab.click("← All the papers")
    tab.sees("What three papers claim")
    tab.wait_for_query("table", None)


def test_a_link_to_a_paper_opens_with_a_verdict_and_exports_it(visit):
    tab = visit("papers?v=1&table=ihs&row=pressure-vessel", CHART)
    expect(tab.page.locator(".hs-table").first).to_contain_text("not attainable")
    expect(tab.button("Stop")).to_have_count(0)
    tab.click("Export")
    assert tab.download("PDF").startswith(b"%PDF")
    take_off_the_page(tab, ".hs-chart")


def test_a_long_study_from_its_start_to_the_servers_end(visit, tmp_path, monkeypatch):
    """One story, because a server of its own and each page take seconds to start."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with harness.serving() as own:
        tab = visit(own.url + LONG, ready="text=The rest take about", new=True)
        tab.click("Start")
        before = progress_beyond(tab, 0)
        tab.go("Explore")  # the work goes on across pages
        tab.wait_for_gn_above(0)
        tab.go("Compare")
        progress_beyond(tab, before)
        tab.click("Stop")
        tab.sees("Stopped.")
        assert comes_to_rest(own)
        kept = finished(tab)
        assert before < kept < 3000
        expect(tab.page.locator(CHART).first).to_be_visible()

        tab.click("Continue")
        progress_beyond(tab, kept)
        own.workers()[0].kill()
        tab.sees("A worker process was killed")
        survived = finished(tab)
        assert survived > kept
        tab.click("Continue")
        progress_beyond(tab, survived)

        tab.page.close()  # which stops its work
        assert comes_to_rest(own)
        tab = visit(own.url + LONG, ready="text=The rest take about")
        found = finished(tab)
        assert survived < found < 3000  # nothing is done twice
        tab.page.reload()
        assert finished(tab) == found

        tab.click("Start")
        progress_beyond(tab, found)
        family = [own.process, *own.process.children()]
        for process in family:  # as Ctrl-C in a terminal does
            process.send_signal(signal.SIGINT)
        assert own.process.wait(60) == 130
        assert "Traceback" not in own.log.read_text() and not list(tmp_path.glob("hsviz-stop-*"))


def test_uploaded_results_join_a_comparison_and_stay_in_its_file(visit):
    def upload(where, name, content):
        file = {"name": name, "mimeType": "text/plain", "buffer": content}
        where.locator("input[type=file]").last.set_input_files(file)

    tab = visit("compare?p1.problem=sphere&s1.algorithm=hs&runs=4&evaluations=100", CHART)
    tab.unfold("Results from another program")
    upload(tab.sidebar, "bad.csv", b"GA\n1.5\nlost\n2.5\n")
    tab.sees("bad.csv was not read. The value in cell A3")
    tab.sidebar.get_by_text("bad.csv", exact=True).wait_for(state="detached")
    upload(tab.sidebar, "ok.csv", b"Run;<b>GA\n1;1,5\n2;2,25\n3;9\n4;4\n5;0,5\nMean;3,45\n")
    tab.sees("<b>GA: 5 runs, ending from 0.5 to 9.")
    tab.sees("The budget of <b>GA is not known")
    tab.type("Runs", "6")
    tab.wait_for_query("runs", "6")
    tab.sees("<b>GA ends better than HS")
    upload(tab.sidebar, "other.csv", b"<b>GA,DE\n7,5\n8,6\n")
    tab.sees("<b>GA (other): 2 runs")
    for label, text in (("Method", "Theirs"), ("Evaluations", "100")):
        field = tab.sidebar.get_by_test_id("stExpander").get_by_label(label, exact=True).nth(1)
        field.fill(text)
        field.press("Enter")
    tab.sees("The budget of <b>GA and DE is not known")
    tab.sidebar.get_by_role("button", name="✕").last.click()
    tab.sees("<b>GA (5 runs) and Theirs (2 runs) were imported")
    tab.page.get_by_text("Only these").click()
    tab.sees("imported results")
    tab.click("Save or open")
    saved = tab.download("Save as a file")

    tab = visit("compare?p1.problem=ackley&runs=1&evaluations=50", CHART)
    tab.click("Save or open")
    upload(tab.page.get_by_test_id("stPopoverBody"), "saved.json", saved)
    tab.sees("<b>GA: 5 runs")
    tab.sees("imported results")
    tab.sidebar.get_by_role("button", name="✕").first.click()
    tab.sees("Theirs (2 runs) were imported, at the same budget of 100")
    tab.sidebar.get_by_role("button", name="✕").first.click()
    tab.wait_for_query("s1.algorithm", "hs")
