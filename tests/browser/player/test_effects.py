"""Effects and Tune in the player."""

import pytest
from playwright.sync_api import expect

SHORT = "problem=sphere&ni=150&algorithm=ihs&bw=10:0.1&gn=150"


def is_current(tab):
    expect(tab.page.locator(".hs-effects")).to_have_attribute("data-current", "true")
    tab.sees("At the end, ")


def test_a_panel_sets_its_value_as_one_step_and_follows_the_playhead(play):
    tab = play(SHORT)
    assert not tab.page.locator(".hs-effect-strip:visible").count()
    tab.click("Effects")
    is_current(tab)
    assert tab.page.locator(".hs-effect").count() == 6
    expect(tab.page.locator(".hs-effect-strip:visible")).to_have_count(6)
    tab.slider("Effect of bw end").press("ArrowLeft")
    tab.wait_for_query("bw", "exponential:10:0.01")
    is_current(tab)
    tab.slider("Effect of HMS").click(position={"x": 2, "y": 20})
    tab.wait_for_query("hms", "1")
    tab.click("Undo")
    tab.wait_for_query("hms", "5")
    assert tab.query["bw"] == "exponential:10:0.01" and tab.query["effects"] == "1"
    tab.scrub(3)
    tab.sees("At generation 3, ")
    tab.click("see the end")
    is_current(tab)
    expect(tab.button("see the end")).to_be_hidden()
    assert tab.gn == 150
    assert "vary=" in tab.page.get_by_role("link", name="Sweep").get_attribute("href")


def test_results_for_other_settings_are_never_shown_as_current(play):
    tab = play(f"{SHORT}&effects=1")
    is_current(tab)
    tab.page.route("**/hsviz-api/effects", lambda _: None)  # no answer comes
    tab.type("HMS (memory size)", 7)
    expect(tab.page.locator(".hs-effects")).to_have_attribute("data-current", "false")
    expect(tab.page.locator(".hs-effects .hs-verdict")).to_be_empty()
    expect(tab.page.locator(".hs-effect-strip:visible")).to_have_count(0)


def stop(tab, route):
    """The server works for as long as the request is open, so Stop must end it."""
    with tab.page.expect_event("requestfailed", lambda request: request.url.endswith(route)):
        tab.click("Stop")


def test_long_work_says_its_cost_first_and_can_be_stopped(play):
    tab = play("problem=sphere&dim=30&ni=30000&gn=0&effects=1")
    tab.sees("Effects needs about")
    tab.click("Run them")
    stop(tab, "/effects")
    tab.sees("Stopped at")
    with tab.page.expect_request("**/effects"):
        tab.click("Continue")
    stop(tab, "/effects")
    tab.click("Tune")
    tab.click("Run it")
    tab.button("Hold HMS").wait_for()
    stop(tab, "/tune")
    tab.sees("Stopped, and nothing was changed.")
    expect(tab.button("Undo")).to_have_attribute("aria-disabled", "true")


def test_tune_pins_the_start_holds_what_is_asked_and_is_one_step_to_undo(play):
    tab = play(SHORT)
    tab.click("Tune")
    tab.click("Hold HMS")
    tab.sees("Tuned: the median error goes from")
    tab.wait_for_query("pin.bw", "exponential:10:0.1")
    assert tab.query["hms"] == "5" and tab.query["bw"] != tab.query["pin.bw"]
    tab.page.locator(".hs-tuner").get_by_role("button", name="Undo").click()
    tab.wait_for_query("bw", "exponential:10:0.1")
    assert "pin.bw" not in tab.query
    expect(tab.button("Undo")).to_have_attribute("aria-disabled", "true")


def test_tune_changes_nothing_when_there_is_no_gain(play):
    tab = play("formula=0*x&ni=20&hms=4")
    tab.click("Tune")
    tab.sees("No clear gain")
    tab.wait_for_query("hms", "4")
    expect(tab.button("Undo")).to_have_attribute("aria-disabled", "true")


@pytest.mark.parametrize("problem", ["spring", "sphere"])
def test_the_panels_have_a_height_on_a_phone_and_an_upright_tablet(play, problem):
    tab = play(f"?problem={problem}&ni=20&gn=20&effects=1", ready=".hs-effect svg")
    for width in (360, 620, 730):
        tab.player.evaluate("(player, width) => { player.style.width = `${width}px`; }", width)
        plots = [plot.bounding_box() for plot in tab.page.locator(".hs-effect .hs-plot").all()]
        assert min(plot["height"] for plot in plots) > 50
        below = tab.page.locator(".hs-transport").bounding_box()["y"]
        assert max(plot["y"] + plot["height"] for plot in plots) < below
