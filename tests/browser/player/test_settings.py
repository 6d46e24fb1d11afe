"""The typed settings, and the variant menu."""

import pytest
from playwright.sync_api import expect

from hsviz.experiment.run_spec import Setup
from tests.browser.truth import LINK, assert_drawn, experiment_of, snapshots_of


def test_another_variant_keeps_a_chosen_hms_and_going_back_restores_the_schedules(play):
    tab = play(f"{LINK}&bw=2:0.01&gn=10")
    tab.settle()
    run = tab.run
    tab.choose("Variant", "HS")
    tab.wait_for_query("algorithm", "hs")
    assert (tab.query["hms"], tab.query["bw"]) == ("8", "0.01")
    tab.choose("Variant", "IHS")
    tab.wait_for_query("algorithm", "ihs")
    expect(tab.player).to_have_attribute("data-run", run)


def test_a_schedule_keeps_its_end_through_the_constant_shape(play):
    tab = play("?problem=sphere&par=linear:0.2:0.7")
    tab.choose("PAR schedule", "Constant")
    tab.wait_for_query("par", "0.2")
    tab.choose("PAR schedule", "Cosine")
    tab.wait_for_query("par", "cosine:0.2:0.7")


def test_controls_that_a_variant_does_not_use_are_absent(play):
    tab = play(f"{LINK}&gn=20")
    expect(tab.page.get_by_label("bw schedule")).to_be_visible()
    tab.choose("Variant", "GHS")
    expect(tab.page.locator('[data-curve="bw"]')).to_have_count(0)
    expect(tab.page.get_by_label("bw schedule")).to_be_hidden()
    expect(tab.slider("bw start")).to_have_count(0)
    tab.choose("Variant", "SGHS")
    tab.sees("Learned means")
    expect(tab.page.get_by_label("PAR schedule")).to_be_hidden()
    expect(tab.slider("PAR end")).to_have_count(0)


@pytest.mark.parametrize(
    ("label", "typed", "key", "value"),
    [
        ("NI (improvisations)", "5e2", "ni", "500"),
        ("NI (improvisations)", "1,200", "ni", "1200"),
        ("HMCR (memory rate)", "0.925", "hmcr", "0.925"),
        ("PAR start value", "0.123", "par", "linear:0.123:0.99"),
        ("bw end value", "1e-3%", "bw", "exponential:5%:0.001%"),
    ],
)
def test_an_exact_value_can_be_typed(play, label, typed, key, value):
    tab = play(f"{LINK}&gn=30")
    tab.field(label).select_text()
    tab.page.keyboard.type(f"{typed}\n")
    tab.wait_for_query(key, value)
    assert_drawn(tab, snapshots_of(experiment_of(tab.page.url))[30])


@pytest.mark.parametrize(
    ("label", "typed", "cause"),
    [
        ("NI (improvisations)", "10.000", "10.000"),
        ("NI (improvisations)", "5e7", "above the app's limit"),
        ("HMS (memory size)", "<b>many</b>", "<b>many</b>"),
        ("bw end value", "1:2", "must be a number"),
        ("Seed", "", "must be a whole number"),
    ],
)
def test_a_refused_value_stays_in_its_box_until_it_is_undone(play, label, typed, cause):
    tab = play(f"{LINK}&gn=30")
    run, before = tab.run, tab.field(label).input_value()
    tab.type(label, typed)
    notice = tab.page.locator(".hs-banner")
    expect(notice).to_contain_text(cause)
    expect(tab.field(label)).to_have_value(typed)
    expect(tab.field(label)).to_have_attribute("aria-invalid", "true")
    notice.get_by_role("button", name="Undo").click()
    expect(notice).to_have_count(0)
    expect(tab.field(label)).to_have_value(before)
    assert tab.run == run


def test_undo_and_redo_go_by_whole_drags_and_one_click_gives_the_published_settings(play):
    tab = play("?gn=50")
    runs = [tab.run]
    for change in (lambda: tab.drag("PAR start", 0, -30), lambda: tab.click("Published settings")):
        change()
        tab.settle()
        runs.append(tab.run)
    tab.wait_for_query("hms", "5")
    assert experiment_of(tab.page.url).algorithm.settings() == Setup(variant="ihs").settings()
    assert len(set(runs)) == 3
    for act, expected in (("Undo", 1), ("Control+z", 0), ("Redo", 1), ("Control+Shift+z", 2)):
        (tab.page.keyboard.press if "+" in act else tab.click)(act)
        expect(tab.player).to_have_attribute("data-run", runs[expected])
    expect(tab.button("Redo")).to_be_disabled()
