"""What the first screen says, and what it leaves out."""

import re
from urllib.parse import quote

import numpy as np
import pytest
from playwright.sync_api import expect

import hsviz
from hsviz.runs.scales import pretty
from tests.browser.truth import LINK, for_python, snapshots

_AXES = """() => {
  const { xaxis, yaxis } = document.querySelector(".hs-ground")._fullLayout;
  return [xaxis, yaxis].map((axis) => axis._length / (axis.range[1] - axis.range[0]));
}"""


def numbers(locator):
    expect(locator.first).to_be_attached()  # a click shows in the next frame
    text = for_python(" ".join(locator.all_text_contents()))
    return [float(found) for found in re.findall(r"-?\d[\d.]*(?:e-?\d+)?", text)]


def test_the_answer_so_far_names_the_point_its_value_and_its_error(play):
    tab = play("?problem=goldstein-price&hms=8&ni=400&seed=3&gn=60")
    truth = snapshots("goldstein-price")[60]
    point, f, error = (tab.page.locator(f'[data-answer="{n}"]') for n in ("point", "f", "error"))
    assert numbers(point) == pytest.approx(truth.memory[0], rel=1e-3)
    assert numbers(f) == pytest.approx([truth.values[0]], rel=1e-5)
    assert numbers(error) == pytest.approx([truth.values[0] - 3], rel=1e-2)
    tab = play("?formula=x%2By&constraints=x>9&ni=50&gn=5")
    expect(tab.page.locator('[data-answer="error"]')).to_have_text("infeasible")


def test_every_value_of_a_long_best_point_is_one_click_away(play):
    tab = play("?problem=sphere&dim=40&hms=8&ni=50&seed=3&gn=50")
    tab.click("all 40")
    best = hsviz.minimize(hsviz.benchmark("sphere", 40), hms=8, ni=50, seed=3).x
    assert numbers(tab.page.locator(".hs-values li")) == pytest.approx(best, rel=1e-5)


def test_the_memory_is_one_click_away(play):
    tab = play(f"{LINK}&gn=20")
    tab.click("Memory")
    table = tab.page.locator(".hs-side .hs-memory")
    expect(table).to_be_in_viewport(ratio=1)
    assert numbers(table.locator("td.hs-value")) == pytest.approx(snapshots()[20].values, rel=1e-3)


@pytest.mark.parametrize("size", [(1280, 720), (900, 1400), (2200, 600)])
def test_equal_ranges_share_a_scale_and_nothing_is_clipped_or_spilled(play, size):
    tab = play(f"{LINK}&gn=3")
    try:
        tab.page.set_viewport_size({"width": size[0], "height": size[1]})
        np.testing.assert_allclose(tab.marks("member"), snapshots()[3].memory[::-1], atol=2e-3)
        across, up = tab.page.evaluate(_AXES)
        area, title, axes = (
            tab.page.locator(part).bounding_box() for part in (".hs-area", ".xtitle", ".nsewdrag")
        )
        clip = tab.page.locator(".hs-marks").evaluate("(marks) => marks.style.clipPath")
    finally:
        tab.page.set_viewport_size({"width": 1280, "height": 720})
    assert across == pytest.approx(up, rel=1e-3)
    assert title["y"] + title["height"] <= area["y"] + area["height"]
    frame = [axes["x"] - area["x"], axes["y"] - area["y"], axes["width"], axes["height"]]
    assert [float(n) for n in re.findall(r"[\d.]+", clip)] == pytest.approx(frame, abs=1)


@pytest.mark.parametrize(
    ("query", "listed", "unlisted"),
    [
        ("", ["optimum", "accepted"], ["±bw", "earlier tries", "infeasible"]),
        ("follow=1&landing=1", ["±bw", "earlier tries"], []),
        ("formula=x*y&bounds=0:9:int&follow=1", ["allowed values"], ["±bw", "optimum"]),
        ("formula=0x%2B0y&constraints=x<=9", ["member"], ["accepted", "infeasible region"]),
    ],
)
def test_the_key_lists_only_what_can_appear(play, query, listed, unlisted):
    tab = play(f"?gn=5&{query}".rstrip("&"))
    tab.settle()
    key = set(tab.page.locator(".hs-legend li").all_inner_texts())
    assert key >= set(listed) and not key & set(unlisted)


def test_an_explained_step_stands_out(play):
    tab = play("?gn=11")
    aside = tab.page.locator(".hs-marks .hs-aside")
    expect(aside).to_have_css("opacity", "1")
    tab.click("Explain step")
    expect(aside).to_have_css("opacity", "0.4")
    expect(tab.page.locator(".hs-marks > .hs-link")).to_have_count(2)


def test_a_banner_is_readable_on_a_dark_page_before_any_run(play):
    page = play("?ni=50").page
    page.evaluate("document.body.style.color = 'white'")
    try:
        play("?problem=rastrigin&dim=25&ni=2000000&algorithm=sghs&hms=1000", ready="text=Run it")
        expect(page.locator(".hs-banner")).to_have_css("background-color", "rgb(90, 74, 20)")
    finally:
        page.evaluate("document.body.style.color = ''")


def test_the_playhead_does_not_cross_the_note_of_an_empty_curve(play):
    tab = play("?problem=knapsack&ni=50&gn=25")
    expect(tab.page.locator('[data-curve="par"] .hs-cursor')).to_be_visible()
    expect(tab.page.locator('[data-curve="bw"] .hs-cursor')).to_be_hidden()


def test_the_future_can_be_hidden(play):
    tab = play(f"{LINK}&gn=100")
    curve = tab.page.locator('[data-curve="convergence"]')
    expect(curve.locator(".hs-past")).to_have_css("clip-path", "inset(0px 75% 0px 0px)")
    expect(curve.locator(".hs-future")).to_be_visible()
    tab.click("Future")
    expect(curve.locator(".hs-future")).to_be_hidden()
    tab.wait_for_query("future", "0")


def test_without_an_optimum_the_curve_is_the_value_itself(play):
    tab = play("?v=2&formula=x^2%2Bsin(3y)&bounds=-5:5&ni=500&gn=40")
    run = list(hsviz.search(hsviz.formula("x^2+sin(3y)", "-5:5"), hsviz.algorithm(), 500, 0))
    curve = tab.page.locator('[data-curve="convergence"]')
    expect(curve.locator("strong")).to_have_text("Convergence: f")
    expect(tab.button("Error")).to_be_hidden()
    assert numbers(curve.locator("output").first) == pytest.approx(run[40].values[:1], rel=1e-3)


@pytest.mark.parametrize(
    ("query", "view"),
    [
        ("problem=sphere&dim=4", "Distances"),
        ("formula=sum(x_i^2)&dim=4", "All variables"),
        ("problem=sphere&dim=2", "Contour"),
        ("v=1&problem=sphere&dim=4", "Contour"),  # version 1 left out the contour
    ],
)
def test_it_opens_on_the_view_that_tells_most(play, query, view):
    expect(play(f"?{query}&ni=50").button(view)).to_have_attribute("aria-pressed", "true")


def test_each_variables_distance_from_the_optimum_is_shown(play):
    tab = play("?problem=rosenbrock&dim=5&hms=8&ni=400&seed=3&gn=300")
    distances = np.abs(snapshots("rosenbrock", dim=5)[300].memory[0] - 1)
    assert numbers(tab.page.locator(".hs-distance")) == pytest.approx(distances, rel=0.05)
    tab.click("Contour")
    tab.page.get_by_label("Plot up").select_option("x₄")
    tab.wait_for_query("up", "4")
    expected = snapshots("rosenbrock", dim=5)[300].memory[::-1][:, [0, 3]]
    np.testing.assert_allclose(tab.marks("member"), expected, atol=0.01)


@pytest.mark.parametrize(
    "query", ["follow=1&gn=1000", "follow=1&gn=5000&ni=5000&bw=1:1e-7", "bounds=-1800.5:-1800&gn=1"]
)
def test_the_long_numbers_of_a_narrow_range_stay_clear_of_the_axis_title(play, query):
    tab = play(f"?problem=himmelblau&{query}")
    expect(tab.page.locator(".hs-ground .ytitle")).to_be_visible()
    tab.settle()
    texts = tab.page.locator(".hs-ground :is(.ytitle, .ytick text)")
    *labels, title = texts.evaluate_all("(all) => all.map((each) => each.getBoundingClientRect())")
    assert min(label["left"] for label in labels if label["width"]) >= title["right"]


def test_a_rival_counts_evaluations_everywhere(play):
    tab = play("?problem=sphere&dim=3&algorithm=ga&population=30&ni=200&gn=50")
    tab.sees("evaluation 80 / 230")
    tab.sees("makes 230 evaluations")
    expect(tab.slider("Evaluation")).to_be_visible()
    for part in (tab.page.locator(".hs-settings"), tab.page.locator(".hs-screen")):
        assert not re.search(r"\bNI\b|Generation|gen/s", part.inner_text())


@pytest.mark.parametrize("width", [500, 660, 700, 790, 980])
def test_the_scrubber_is_wide_enough_to_aim_with(play, width):
    tab = play(f"{LINK}&gn=3")
    tab.player.evaluate("(player, width) => { player.style.width = `${width}px`; }", width)
    assert tab.slider("Generation").bounding_box()["width"] > 180


def test_a_users_text_stays_text_in_the_headline_the_tables_and_their_attributes(play):
    name = '<i>"R&amp;D"</i>'
    query = f"v=2&formula=x*y&bounds=-5:5&constraints=x<y&objective_name={quote(name)}"
    tab = play(f"?{query}&ni=20&gn=5&members=1")
    for part in ('[data-answer="f"]', "th.hs-value", '[data-curve="convergence"] strong'):
        expect(tab.page.locator(part)).to_contain_text(name)
    expect(tab.page.locator(".hs-constraints tbody th")).to_contain_text("x<y")
    hint = tab.page.locator('[data-curve="convergence"] strong').get_attribute("title")
    assert name in hint


def test_a_small_number_is_written_as_on_the_axes(bare_page):
    values = [0, 0.25, -12.5, 1e-9, -1e-9, 2.96e-4, 9.99996e-8, -3.5e12, 1e100]
    write = """async (values) => {
      const { number } = await import("hsviz/shared/numbers.js");
      return values.map((value) => number(value));
    }"""
    assert bare_page[0].evaluate(write, values) == [pretty(value) for value in values]


def test_every_value_of_a_design_can_be_listed(play):
    tab = play("?problem=welded-beam&ni=30&gn=30")
    tab.click("all 4")
    expect(tab.page.locator(".hs-values li")).to_have_count(4)


@pytest.mark.parametrize(
    "link", ["problem=welded-beam", f"formula=x*y&objective_name={'Squared+error+' * 2}&unit=kg"]
)
def test_an_objectives_name_leaves_room_for_the_best_harmony(play, link):
    tab = play(f"?{link}&ni=30&gn=30")
    tab.page.locator(".hs-headline").evaluate(
        "(line) => (line.style.width = '508px')"
    )  # in the app
    assert tab.page.locator('[data-answer="point"]').evaluate(
        "(e) => e.scrollWidth <= e.clientWidth"
    )
