"""Explain step, Where next? and Sound."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import hsviz
from hsviz.core.variants import VARIANTS
from tests.browser.truth import for_python

# Every decision of the next generations, as the user would step through them.
_WALK = """async (last) => {
  const seen = [], root = document.querySelector(".hs-player");
  const text = (node) => node?.textContent ?? "";
  while (true) {
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key: ".", bubbles: true }));
    await new Promise((done) => requestAnimationFrame(done));
    if (Number(root.dataset.gn) > last) return seen;
    seen.push({
      gn: Number(root.dataset.gn),
      line: text(root.querySelector('.hs-code [aria-current="true"]')),
      words: text(root.querySelector(".hs-words")),
      rows: [...root.querySelectorAll(".hs-decisions tbody tr")].map((r) => [...r.cells].map(text)),
      marked: [...root.querySelectorAll(".hs-recalled")].map(text),
    });
  }
}"""


def read(text):
    return float(for_python(text))


@pytest.mark.parametrize("name", VARIANTS)
def test_the_explanation_has_the_runs_real_numbers(play, name):
    method = hsviz.algorithm(name, hms=4, hmcr=0.7, par=0.5)
    truth = list(hsviz.search(hsviz.benchmark("himmelblau"), method, 50, seed=1))
    tab = play(
        f"?problem=himmelblau&algorithm={name}&hms=4&hmcr=0.7&par=0.5&ni=50&seed=1&gn=0&explain=1"
    )
    steps = tab.page.evaluate(_WALK, 12)
    assert all(step["line"] for step in steps)
    for snapshot in truth[1:13]:
        *earlier, last = (step for step in steps if step["gn"] == snapshot.gn)
        assert ("so it replaces the worst" in last["words"]) == snapshot.accepted
        assert ("x replaces" in last["line"]) == snapshot.accepted
        assert "worst" in earlier[-1]["line"] and "It is" not in earlier[-1]["words"]
        worst = read(re.search(r"worst member \(f = (.+?)\)", last["words"])[1])
        assert worst == pytest.approx(truth[snapshot.gn - 1].values[-1], rel=1e-3)
        for (_, hmcr, source, par, step, result), origin, x in zip(
            last["rows"], snapshot.origin, snapshot.candidate, strict=True
        ):
            assert read(result) == pytest.approx(x, rel=1e-3)
            draw, sign, rate = hmcr.split()
            assert (sign == "≥") == (origin == "random") == (read(draw) >= read(rate))
            assert read(rate) == pytest.approx(snapshot.hmcr, rel=1e-2)
            if origin == "random":
                continue
            assert ("<" in par) == (origin == "pitch")
            start = read(source.split(": ")[1])
            if "clipped" not in step:
                moved = 0 if step == "–" else read(step)
                assert start + moved == pytest.approx(x, abs=1e-2)
            if "between" not in source:
                assert any(read(cell) == pytest.approx(start, rel=1e-3) for cell in last["marked"])


def test_an_explained_step_can_be_walked_from_its_start(play):
    tab = play("?gn=11&explain=1")
    tab.click("From the start")
    expect(tab.page.locator(".hs-words")).to_contain_text("x₁: the draw against HMCR")
    assert tab.gn == 11


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.parametrize("bounds", ["-5:5", "-5:5:int", "{-5,-1,2,3,4,5}"])
def test_the_landing_chances_are_the_engines(bare_page, name, bounds):
    """A flat objective accepts nothing, so every candidate comes from the same memory."""
    memory = [[-5, 3], [2, -1], [4, 4]]
    variant = VARIANTS[name]
    bw = 1.5 if "bw" in variant.parameters else None
    problem = hsviz.formula("0x + 0y", bounds)
    method = hsviz.algorithm(name, hms=3, hmcr=0.95, par=0.4, bw=bw)
    _, *run = hsviz.search(problem, method, 8000, seed=0, memory=memory)
    observed = np.histogram([s.candidate[0] for s in run], 13, (-5, 5))[0] / len(run)
    making = {
        "variable": vars(problem.variables[0]),
        "j": 0,
        "moves": {"recall": vars(variant.recall), "pitch": vars(variant.pitch)},
        "memory": [{"x": row} for row in memory],
        "rates": {"hmcr": 0.95, "par": 0.4, "bw": [bw, bw]},
    }
    page, module = bare_page[0], "await import('hsviz/stage/landing.js')"
    script = f"async (m) => [...({module}).chances(m, [-5, 5], 13)]"
    np.testing.assert_allclose(page.evaluate(script, making), observed, atol=0.018)


def test_the_landing_shade_and_the_sound_are_off_until_asked_for(play):
    tab = play("?gn=0")
    painted = """() => { const c = document.querySelector(".hs-area canvas");
      return c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some(Boolean); }"""
    tab.page.evaluate("window.notes = 0; OscillatorNode.prototype.stop = () => window.notes++; 0")
    assert not tab.page.evaluate(painted)
    tab.click("Where next?")
    tab.next_frame()
    assert tab.page.evaluate(painted)
    tab.click("Step forward")
    assert (tab.gn, tab.page.evaluate("notes")) == (1, 0)
    resumed = (
        "window.resumed = []; AudioContext.prototype.resume = () => resumed.push(event?.type); 0"
    )
    tab.page.evaluate(resumed)
    tab.click("Sound")
    assert tab.page.evaluate("resumed") == ["click"]  # Safari starts sound nowhere else
    tab.click("Step forward")
    assert tab.gn == 2
    assert tab.page.evaluate("notes") == 2


_HIDDEN_WIDTH = """async () => {
  const table = document.querySelector(".hs-decisions");
  let most = 0;
  for (let step = 0; step < 12; step++) {
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", bubbles: true }));
    await new Promise((done) => requestAnimationFrame(done));
    most = Math.max(most, table.scrollWidth - table.clientWidth);
  }
  return most;
}"""


@pytest.mark.parametrize("problem", ["pipe-network", "tour", "knapsack"])
@pytest.mark.parametrize("name", ["edmhs", "sghs"])
def test_step_and_result_stay_in_sight_in_a_lessons_width(play, problem, name):
    tab = play(f"?problem={problem}&algorithm={name}&ni=20&gn=1&explain=1")
    tab.player.evaluate("(player) => { player.style.width = '790px'; }")
    assert tab.page.evaluate(_HIDDEN_WIDTH) == 0


def test_a_log_variables_step_is_told_in_decades(play):
    tab = play(
        "?formula=x&bounds=1e-6:1e6:log&algorithm=hs&hmcr=1&par=1&bw=0.5&ni=9&gn=0&explain=1"
    )
    step = next(each for each in tab.page.evaluate(_WALK, 1) if "steps by" in each["words"])
    *_, source, _, cell, result = step["rows"][0]
    factor = read(re.search(r"multiplies it by (.+)\.$", step["words"])[1])
    assert factor == pytest.approx(10 ** read(cell.removesuffix(" decades")), rel=1e-2)
    assert read(source.split(": ")[1]) * factor == pytest.approx(read(result), rel=1e-2)


def test_a_violation_is_shown_as_each_excess_divided_by_its_scale(play):
    formula = "formula=x%2By&bounds=0:1&constraints=x>=5&constraints=y>=300"
    tab = play(f"?{formula}&algorithm=hs&hms=3&ni=9&gn=0&explain=1")
    step = next(each for each in tab.page.evaluate(_WALK, 1) if "adds up" in each["words"])
    found = re.findall(r"(\S+) ÷ (\S+) \(constraint (\d)\)", step["words"])
    terms = {number: (read(excess), read(scale)) for excess, scale, number in found}
    x, y = (read(row[-1]) for row in step["rows"])
    assert [terms["1"][0], terms["2"][0]] == pytest.approx([5 - x, 300 - y], rel=1e-2)
    total = read(re.search(r"= (\S+)\.$", step["words"])[1])
    assert sum(excess / scale for excess, scale in terms.values()) == pytest.approx(total, rel=1e-2)


def test_the_address_keeps_the_decision(play):
    tab = play("?gn=11&explain=1")
    tab.click("From the start")
    tab.click("Next decision")
    tab.wait_for_query("decision", "2")
    words = tab.page.locator(".hs-words").inner_text()
    expect(play(tab.page.url.partition("?")[2]).page.locator(".hs-words")).to_have_text(words)


def test_faded_members_scroll_under_the_names_of_the_columns(play):
    tab = play("hms=30&ni=20&gn=9&explain=1", ready=".hs-memory tr.hs-aside")
    is_on_top = """(scroller) => {
      scroller.scrollTop = 100;
      return [...scroller.querySelectorAll("thead th")].every((name) => {
        const { x, y, width, height } = name.getBoundingClientRect();
        return document.elementFromPoint(x + width / 2, y + height / 2) === name;
      });
    }"""
    assert tab.page.locator(".hs-memory .hs-scroll").evaluate(is_on_top)
