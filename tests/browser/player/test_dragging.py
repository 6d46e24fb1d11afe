"""The handles on the curves, and the sliders."""

import pytest
from playwright.sync_api import expect

from tests.browser.truth import LINK, assert_drawn, experiment_of, snapshots_of

RUN = "**/hsviz-api/run"


def level(tab, name):
    return tab.slider(name).get_attribute("aria-valuetext").split()[0]


def assert_shows(tab, gn=150, **changes):
    """The picture is the engine's run for these settings, and so is the address."""
    start = experiment_of(LINK)
    expected = start.changed(algorithm=start.algorithm.changed(**changes))
    assert expected != start
    for name in changes:
        tab.wait_for_query(name, str(getattr(expected.algorithm, name)))
    assert experiment_of(tab.page.url) == expected
    assert_drawn(tab, snapshots_of(expected)[gn])


@pytest.mark.parametrize(
    ("name", "down", "setting", "text"),
    [
        ("PAR start", -30, "par", "linear:{}:0.99"),
        ("PAR end", 30, "par", "linear:0.01:{}"),
        ("bw start", 25, "bw", "exponential:{}:0.0001"),
        ("bw end", -25, "bw", "exponential:5%:{}"),
    ],
)
def test_the_run_follows_a_handle_while_it_is_held(play, name, down, setting, text):
    tab = play(f"{LINK}&gn=150")
    move, curve = tab.grab(name), tab.page.locator('[data-curve="convergence"] .hs-past')
    drawn = {curve.inner_html()}
    for share in (0.5, 1):
        move(0, share * down)
        assert_shows(tab, **{setting: text.format(level(tab, name))})
        drawn.add(curve.inner_html())
    assert len(drawn) == 3
    held = level(tab, name)
    tab.page.mouse.up()
    assert_shows(tab, **{setting: text.format(held)})
    assert len(held.rstrip("%").strip("0.")) <= 2  # a round value
    expect(tab.field(f"{name} value")).to_have_value(held)


def test_a_moving_handle_gets_previews_and_a_resting_one_the_whole_run(play):
    tab = play(f"{LINK}&gn=10")
    tab.settle()
    with tab.page.expect_request(RUN) as first:
        move = tab.grab("PAR start")
        move(0, -30)
    assert first.value.post_data_json["near"] == 10
    tab.wait_for_query("par", f"linear:{level(tab, 'PAR start')}:0.99")  # once the hand rests
    tab.scrub(302)  # a preview leaves this one out
    assert tab.gn == 302


def test_a_handle_stays_under_the_pointer(play):
    tab = play(f"{LINK}&gn=150")
    before = tab.slider("bw end").bounding_box()["y"]
    tab.grab("bw end")(0, -40)
    tab.settle()
    assert tab.slider("bw end").bounding_box()["y"] == pytest.approx(before - 40, abs=3)


@pytest.mark.parametrize(("name", "setting"), [("HMS", "hms"), ("HMCR", "hmcr")])
def test_the_run_follows_a_slider_while_it_is_held(play, name, setting):
    tab = play(f"{LINK}&gn=150")
    tab.grab(name)(-30, 0)
    assert_shows(tab, **{setting: tab.slider(name).input_value()})


def test_the_keyboard_moves_a_handle_and_not_the_playhead(play):
    tab = play(f"{LINK}&gn=150")
    for name, keys in (("PAR start", "ArrowUp ArrowRight PageUp"), ("bw end", "ArrowDown")):
        for key in keys.split():
            tab.slider(name).press(key)
    tab.slider("PAR end").press("Home")
    assert_shows(tab, par="0.09:0", bw="5%:7e-5")


def test_a_finger_moves_a_handle_and_not_the_page(play):
    tab = play(f"{LINK}&gn=150")
    box, touch = tab.slider("PAR end").bounding_box(), tab.page.context.new_cdp_session(tab.page)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for kind, down in (("touchStart", 0), ("touchMove", 20), ("touchMove", 45), ("touchEnd", 45)):
        points = [] if kind == "touchEnd" else [{"x": x, "y": y + down}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    tab.settle()
    assert float(level(tab, "PAR end")) < 0.7
    assert_shows(tab, par=f"0.01:{level(tab, 'PAR end')}")


def test_a_point_is_added_on_the_curve_moved_and_removed(play):
    tab = play(f"{LINK}&gn=150&bw=1:1e-4")
    tab.click("Add a point to bw")
    assert_shows(tab, bw="logpoints:0=1,0.5=0.01,1=1e-4")
    for key in ("ArrowLeft", "ArrowUp"):
        tab.slider("bw point 2").press(key)
    assert_shows(tab, bw="logpoints:0=1,0.49=0.015,1=1e-4")
    tab.drag("bw point 2", -2000, 0)  # no further than its neighbour
    assert_shows(tab, bw="logpoints:0=1,0.01=0.015,1=1e-4")
    tab.slider("bw point 2").press("Delete")
    assert_shows(tab, bw="1:1e-4")
    expect(tab.slider("bw end")).to_be_focused()
    tab.page.locator('[data-curve="par"] .hs-track').dblclick()
    tab.wait_for_query("par", "points:0=0.01,0.5=0.5,1=0.99")
    tab.slider("PAR point 2").dblclick()
    tab.wait_for_query("par", "linear:0.01:0.99")


def test_a_level_line_moves_whole_by_its_middle_and_tilts_by_its_ends(play):
    tab = play(f"{LINK}&gn=150&par=0.3")
    tab.slider("PAR level").press("ArrowUp")
    assert_shows(tab, par=0.31)
    tab.slider("PAR end").press("End")
    assert_shows(tab, par="linear:0.31:1")


def test_a_slow_reply_is_shown_as_such_and_the_drafts_in_between_are_dropped(play):
    tab, held = play(f"{LINK}&gn=150"), []
    tab.settle()
    tab.page.route(RUN, lambda route: held.append(route), times=1)
    asked = []
    tab.page.route(RUN, lambda route: (asked.append(route.request), route.fallback()))
    for _ in range(5):
        tab.slider("PAR start").press("ArrowUp")
    expect(tab.player).to_have_attribute("data-standing", "slow")
    expect(tab.page.locator(".hs-stage")).to_have_css("opacity", "0.25")
    assert len(asked) == 1
    held[0].continue_()
    assert_shows(tab, par="0.06:0.99")
    expect(tab.player).to_have_attribute("data-standing", "current")
    pars = [request.post_data_json["settings"]["algorithm"]["par"] for request in asked]
    assert pars == ["linear:0.02:0.99", "linear:0.06:0.99"]


@pytest.mark.parametrize("fault", ["no connection", "an error", "half a reply"])
def test_a_lost_reply_hides_the_old_run_until_the_right_one_arrives(play, fault):
    def fail(route):
        if fault == "no connection":
            route.abort()
        elif fault == "an error":
            route.fulfill(status=502)
        else:
            route.fulfill(body=route.fetch().body()[:2000])

    tab = play(f"{LINK}&gn=150")
    tab.settle()
    tab.page.route(RUN, fail)
    tab.type("HMS (memory size)", 4)
    tab.sees("The server is not answering")
    expect(tab.page.locator(".hs-stage")).to_be_hidden()
    tab.page.unroute_all(behavior="ignoreErrors")
    assert_shows(tab, hms=4)
    expect(tab.page.locator(".hs-stage")).to_be_visible()


@pytest.mark.parametrize("name", ["bw start", "HMCR"])
def test_a_drag_ends_even_if_its_release_was_lost(play, name):
    tab = play(f"{LINK}&gn=150")
    before = level(tab, name)
    swallow = (
        "addEventListener('pointerup', (e) => e.stopPropagation(), {capture: true, once: true})"
    )
    tab.page.evaluate(swallow)
    move = tab.grab(name)
    move(-20, 20)
    tab.page.mouse.up()
    tab.settle()
    held = level(tab, name)
    move(-22, 24)
    tab.settle()
    assert level(tab, name) == held != before
    with tab.page.expect_request(RUN) as asked:
        tab.slider(name).press("ArrowDown")
    assert asked.value.post_data_json["dragging"] is False


def test_the_keys_work_on_a_russian_layout(play):
    tab, name = play(f"{LINK}&gn=150"), "bw start"
    before = level(tab, name)
    tab.drag(name, 0, 20)
    assert level(tab, name) != before
    tab.player.dispatch_event("keydown", {"key": "я", "code": "KeyZ", "ctrlKey": True})
    expect(tab.slider(name)).to_have_attribute("aria-valuetext", before)
    tab.player.dispatch_event("keydown", {"key": "т", "code": "KeyN"})
    tab.wait_for_gn_above(150)
