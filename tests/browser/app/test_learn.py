"""The Learn page."""

from playwright.sync_api import expect

from hsviz.experiment import links
from hsviz.lessons.lesson import all_lessons
from tests.browser import harness
from tests.browser.tab import WITHOUT_EVIDENCE
from tests.lessons import small


def test_every_lesson_plays_the_case_that_it_asks_about(play):
    for lesson in all_lessons()[0].values():
        experiment, view = lesson.run_of(lesson.asked)
        assert play(links.encode(experiment, view.changed(gn=5, seeds=False))).gn == 5


def test_options_keep_the_playhead_and_a_link_keeps_the_slice(visit):
    tab = visit("learn?lesson=constraints&gn=5", script=WITHOUT_EVIDENCE)
    run = tab.run
    tab.click("Pressure vessel")
    tab.wait_for_other_run(run)
    tab.click("Contour")
    tab.wait_for_query("up", "3")
    tab.page.get_by_label("Plot across").select_option(index=3)
    tab.click("Weak penalty")
    tab.wait_for_query("c2", "Weak penalty")
    run = tab.run
    tab.page.reload()
    expect(tab.player).to_have_attribute("data-run", run)
    for label, index in (("Plot across", 3), ("Plot up", 2)):
        expect(tab.page.get_by_label(label)).to_have_js_property("selectedIndex", index)
    assert tab.gn == 5
    tab.click("Previous")
    tab.wait_for_query("lesson", "learning-from-the-best")
    tab.wait_for_gn_above(0)


def test_the_lesson_on_effects_keeps_its_button(visit):
    tab = visit("learn?lesson=which-knob-matters&guess=3&gn=0", script=WITHOUT_EVIDENCE)
    tab.click("Contour")
    tab.page.wait_for_function("/[?&]v=/.test(location.search) && !/effects/.test(location.search)")
    tab.page.reload()
    expect(tab.button("Effects")).to_have_attribute("aria-pressed", "false")
    expect(tab.button("Effects")).to_be_visible()


def test_a_challenge_keeps_its_schedules_and_score_until_an_option_resets_them(visit):
    tab = visit("learn?lesson=challenge&gn=0", script=WITHOUT_EVIDENCE)
    published, won = tab.run, tab.page.get_by_text("You beat it")
    tab.type("bw start value", "30%")
    assert not (tab.button("Tune").count() or tab.button("Effects").count())
    tab.click("Score my schedules")
    expect(won).to_be_visible()
    expect(tab.page.get_by_text("The answer is")).to_have_count(0)
    run = tab.run
    tab.click("No: it ends worse")
    tab.sees("Correct:")
    tab.wait_for_query("bw", "exponential:30%:0.0001")
    tab.scrub(77)
    tab.click("Open in Explore")
    expect(tab.page.get_by_label("Variant")).to_be_visible()
    tab.settle()
    assert (tab.run, tab.gn) == (run, 77)
    tab.go("Learn")
    expect(won).to_be_visible()
    tab.wait_for_query("bw", "exponential:30%:0.0001")
    link = tab.page.url
    tab.click("Published")
    expect(tab.player).to_have_attribute("data-run", published)
    expect(won).to_have_count(0)
    tab.page.goto(link)
    expect(tab.player).to_have_attribute("data-run", run)


def test_a_links_errors_are_shown_and_an_answer_by_keyboard_keeps_the_focus(visit):
    tab = visit("learn?lesson=hmcr&seed=1.000&c1=7&gn=x", script=WITHOUT_EVIDENCE)
    tab.sees("HMCR has no option '7'")
    tab.sees("'gn' in the link was ignored")
    tab.wait_for_query("seed", "1")
    tab.button("Skip").focus()
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator(".hs-reply")).to_be_focused()


def test_a_teachers_lesson_asks_first_then_plays_its_case_and_a_broken_one_is_named(
    visit, tmp_path
):
    (tmp_path / "mine.toml").write_text(small.TOML.replace("![far]", "[far]"), "utf-8")
    (tmp_path / "broken.toml").write_text('title = "No more"')
    with harness.serving(f"--lessons={tmp_path}") as own:
        tab = visit(f"{own.url}learn?lesson=mine&gn=30&future=1")
        tab.sees("broken.toml was left out")
        future = tab.page.locator('[data-curve="convergence"] .hs-future')
        expect(future).to_have_count(1)
        for hidden in (future, tab.button("Future"), tab.page.locator(".hs-evidence")):
            expect(hidden).to_be_hidden()
        tab.click("Hardly")
        tab.sees("Correct: “Hardly”. It gets stuck.")
        expect(future).to_be_visible()
        expect(tab.page.locator(".hs-evidence i")).to_have_count(30)
        expect(tab.page.locator("tr.hs-playing th")).to_have_text("1")
        expect(tab.button("Pause")).to_be_visible()
        tab.wait_for_query("guess", "2")
        assert tab.query["c1"] == "1"
        expect(tab.page.locator("i.hs-playing")).to_have_attribute("data-seed", "0")
