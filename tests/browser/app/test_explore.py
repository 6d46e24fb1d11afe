"""Explore, where the player and its panel meet Streamlit's page."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.tab import WITHOUT_EVIDENCE
from tests.browser.truth import LINK, assert_drawn, snapshots


def test_space_and_arrows_reach_the_player_after_a_click_but_not_after_a_tab(visit):
    tab = visit(f"{LINK}&gn=10")
    tab.settle()
    run = tab.run
    tab.click("New seed")
    tab.wait_for_other_run(run)
    run = tab.run
    tab.page.keyboard.press("Space")
    tab.wait_for_gn_above(11)
    assert tab.run == run
    tab.field("Seed").click()
    tab.page.keyboard.press("Tab")
    expect(tab.button("New seed")).to_be_focused()
    tab.page.keyboard.press("Space")
    tab.wait_for_other_run(run)

    tab = visit("learn?lesson=hms&gn=5", script=WITHOUT_EVIDENCE)
    tab.click("3")
    tab.wait_for_query("c1", "3")
    tab.page.keyboard.press("ArrowRight")
    tab.settle()
    assert (tab.gn, tab.query["c1"]) == (6, "3")
    expect(tab.page.locator(".hs-curves .hs-curve").first).to_contain_text("Diversity")


def test_changing_the_problem_in_mid_play_keeps_playing_the_new_run(play):
    tab = play(LINK.replace("ni=400", "ni=5000"))
    tab.wait_for_gn_above(1)
    run, before = tab.run, tab.gn
    tab.choose("Problem", "Rastrigin")
    tab.wait_for_other_run(run)
    tab.wait_for_gn_above(tab.gn)
    tab.click("Pause")
    assert tab.gn > before
    assert_drawn(tab, snapshots("rastrigin", 5000)[tab.gn])


def test_bad_input_is_explained_beside_its_control_and_nothing_else_changes(play):
    tab = play(f"{LINK}&gn=20")
    tab.settle()
    run, banner = tab.run, tab.page.locator(".hs-banner")
    tab.type("bw end value", 0)
    expect(banner).to_contain_text("cannot start or end at 0")
    assert abs(banner.bounding_box()["y"] - tab.field("bw end value").bounding_box()["y"]) < 200
    tab.type("bw end value", "0.0001")
    expect(banner).to_have_count(0)
    tab.unfold("Bounds and goal")
    tab.type("Lower bound", 9)
    expect(tab.alert).to_contain_text("lower bound")
    expect(tab.field("HMS (memory size)")).to_have_value("8")
    assert (tab.run, tab.gn) == (run, 20)


_PLAYER_PARTS = [".hs-stage", ".hs-curves", ".hs-transport", ".hs-answer"]
_SETTINGS = ["Problem", "Variant", "HMS (memory size)", "HMCR (memory rate)", "NI (improvisations)"]


@pytest.mark.parametrize(
    "address",
    [
        "?problem=himmelblau&colour=red",  # with a banner
        "?problem=welded-beam&view=contour",
        "?formula=sum(x_i^(1/3))&dim=8&bounds=-1e-6:1e-6&constraints=x1<=1",  # with two cautions
        "learn?lesson=par-and-bw",
    ],
)
def test_one_screen_holds_everything_on_a_projector(visit, address):
    tab = visit(address, script=WITHOUT_EVIDENCE)
    tab.settle()
    parts = [tab.page.locator(part).first for part in _PLAYER_PARTS]
    if not address.startswith("learn"):
        parts += [tab.current(tab.page.locator(f'[aria-label="{label}"]')) for label in _SETTINGS]
        parts += [tab.slider(f"{name} {end}") for name in ("PAR", "bw") for end in ("start", "end")]
        parts += [tab.button("New seed"), tab.button("Memory")]
    for part in parts:
        expect(part).to_be_in_viewport(ratio=0.99)


def test_undo_takes_the_problem_back_in_the_sidebar_too(visit):
    tab = visit(f"{LINK}&gn=20")
    first = tab.run
    tab.click("Pin this run")
    tab.wait_for_other_run(first)
    pinned = tab.run
    tab.choose("Problem", "Griewank")
    tab.sees("so it was unpinned")
    tab.wait_for_query("problem", "griewank")
    second = tab.run
    tab.click("Undo")
    expect(tab.field("Problem")).to_have_value(re.compile("Himmelblau"))
    expect(tab.page.locator(".st-key-title")).to_contain_text("Himmelblau")
    tab.wait_for_query("problem", "himmelblau")
    assert tab.run == pinned
    tab.click("Redo")
    expect(tab.field("Problem")).to_have_value(re.compile("Griewank"))
    tab.type("Dimension", 4)
    tab.wait_for_query("view", "distances")
    assert (tab.query["hms"], tab.query["dim"]) == ("8", "4") and tab.run != second


def test_a_failed_download_of_plotly_is_named_and_a_reload_is_offered(visit):
    def block(page):
        page.route("**/plotly.min.js", lambda route: route.abort())

    tab = visit("?gn=3", ready="text=did not arrive", before=block)
    expect(tab.button("Copy link")).to_be_visible()
    expect(tab.button("Export")).to_be_visible()
    assert tab.gn == 3
    expect(tab.page.locator(".hs-ground > canvas")).to_be_visible()  # the plain picture
    tab.page.unroute_all()
    tab.click("Reload")
    expect(tab.page.locator(".hs-ground .subplot")).to_be_visible()
    assert len(tab.marks("member")) == 10
    expect(tab.page.get_by_text("did not arrive")).to_have_count(0)


def test_it_stacks_on_a_phone(visit):
    tab = visit(size=(390, 800), has_touch=True, is_mobile=True)
    stage, curves = (tab.page.locator(part).bounding_box() for part in (".hs-stage", ".hs-curves"))
    assert curves["y"] >= stage["y"] + stage["height"]
    assert 330 < stage["width"] == curves["width"] <= 390
    menu = tab.page.get_by_test_id("stMainMenu").bounding_box()
    assert menu["x"] + menu["width"] < 385


def test_a_typed_problem_is_typeset_runs_and_points_at_a_mistake(visit):
    tab = visit("?gn=1000")
    tab.choose("Problem", "Your own formula…")
    tab.type("Formula", "(x−1)² + 2(y+2")
    expect(tab.alert).to_contain_text("never closed")
    tab.type("Formula", "(x−1)² + (y+2)²")
    tab.wait_for_query("formula", "(x−1)² + (y+2)²")
    tab.type("Constraints", "y ≥ 0")
    tab.wait_for_query("constraints", "y ≥ 0")
    expect(tab.page.locator(".st-key-title .katex")).to_contain_text("(y+2)")
    expect(tab.page.locator(".katex-display")).to_have_count(2)
    tab.sees("infeasible region")
    tab.scrub(1000)
    np.testing.assert_allclose(tab.marks("best"), [[1, 0]], atol=0.05)


def test_a_design_from_the_menu_opens_with_its_settings_and_a_link_does_not(play):
    tab = play("?problem=welded-beam&ni=50&gn=5")
    tab.wait_for_query("hms", "5")
    tab.choose("Problem", "Shortest tour (14-D)")
    tab.wait_for_query("hms", "20")
    tab.sees("settings that suit it")
    expect(tab.field("bw start value")).to_have_value("20%")
    tab.choose("Problem", "Himmelblau")
    tab.wait_for_query("problem", "himmelblau")
    assert (tab.query["hms"], tab.query["ni"]) == ("5", "50")
