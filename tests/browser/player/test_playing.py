"""The playhead, and the marks that follow it."""

import numpy as np
import pytest
from playwright.sync_api import expect

from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment
from tests.browser.truth import LINK, assert_drawn, for_python, snapshots


def test_it_opens_playing_with_the_members_appearing_one_by_one(play):
    tab = play("?v=1&problem=himmelblau&hms=30")
    tab.click("Restart")
    tab.click("Pause")
    tab.click("Restart")
    counts = []
    for _ in range(3):
        counts.append(len(tab.marks("member")))
        tab.click("Step forward")
    assert counts == [1, 2, 3]
    play().wait_for_gn_above(2)


def test_playing_stepping_and_scrubbing_draw_the_engines_snapshots(play):
    tab, truth = play(f"{LINK}&gn=0"), snapshots()
    tab.settle()
    sent = []
    tab.page.route("**", lambda route: (sent.append(route.request.url), route.fallback()))
    assert_drawn(tab, truth[0])
    tab.click("Step forward")
    assert_drawn(tab, truth[1])
    tab.scrub(150)
    assert_drawn(tab, truth[150])
    tab.click("Step back")
    assert_drawn(tab, truth[149])
    tab.click("Next accepted")
    accepted = next(s for s in truth[150:] if s.accepted)
    assert_drawn(tab, accepted)
    np.testing.assert_allclose(
        tab.marks("evicted")[0], truth[accepted.gn - 1].memory[-1], atol=2e-3
    )
    expect(tab.page.locator("tr.hs-new")).to_have_count(1)
    tab.click("Play")
    tab.wait_for_gn_above(accepted.gn + 5)
    tab.click("Pause")
    assert_drawn(tab, truth[tab.gn])
    assert not sent


def test_the_keyboard_and_a_click_on_a_curve_move_the_playhead(play):
    tab = play(f"{LINK}&gn=10")
    for key, gn in (("ArrowRight", 11), ("ArrowLeft", 10), ("End", 400), ("Home", -7)):
        tab.page.keyboard.press(key)
        assert tab.gn == gn
    tab.page.locator('[data-curve="bw"] .hs-track').click()
    assert tab.gn == pytest.approx(200, abs=3)
    tab.page.keyboard.press("Space")
    tab.wait_for_gn_above(205)
    tab.page.keyboard.press("f")
    tab.page.wait_for_function("document.fullscreenElement?.matches('.hs-player')")


def test_a_maximum_is_the_top_of_its_curve(play):
    tab = play("?formula=10-x^2&maximize=1&gn=2000")
    np.testing.assert_allclose(tab.marks("best"), [[0, 1]], atol=0.02)


@pytest.mark.parametrize(("formula", "buttons"), [("x^2", 1), ("sin(x)", 0)])
def test_log_is_offered_only_where_it_changes_the_curve(play, formula, buttons):
    expect(play(f"?formula={formula}&gn=5&error=0").button("Log")).to_have_count(buttons)


@pytest.mark.parametrize(("length", "key"), [(4, "allowed values"), (300, "steps (zoom for all)")])
def test_the_lattice_of_a_long_list_is_thinned(play, length, key):
    values = ",".join(map(str, range(length)))
    play(f"?formula=x*y&bounds={{{values}}}&ni=200").sees(key)


_IS_PAINTED = """(places) => {
  const { xaxis, yaxis } = document.querySelector(".hs-ground")._fullLayout;
  const context = document.querySelector(".hs-area > canvas").getContext("2d");
  const pixel = (axis, at) => axis.d2p(at) + axis._offset - 1;
  return places.map((at) =>
    context.getImageData(pixel(xaxis, at), pixel(yaxis, at), 2, 2).data.some(Boolean));
}"""


def test_the_lattice_counts_its_steps_from_the_lower_bound(play):
    tab = play("?v=2&formula=x*y&bounds=1:9:2&ni=20&gn=0")
    tab.sees("allowed values")
    assert tab.page.evaluate(_IS_PAINTED, [2, 3, 4, 5]) == [False, True, False, True]


def test_a_changed_parameter_keeps_the_playhead_and_the_zoom_and_the_pin_stays(play):
    tab = play(f"{LINK}&gn=20")
    tab.settle()
    run = tab.run
    tab.click("Pin this run")
    tab.wait_for_other_run(run)
    tab.click("Many seeds")  # off again, or the press below might pick one
    run = tab.run
    tab.type("HMS (memory size)", 4)
    tab.wait_for_other_run(run)
    assert_drawn(tab, snapshots(hms=4)[20])
    np.testing.assert_allclose(tab.marks("ghost"), snapshots()[20].memory, atol=2e-3)
    tab.sees("pinned: HMS 8")

    box, mouse = tab.page.locator(".hs-ground .nsewdrag").bounding_box(), tab.page.mouse
    mouse.move(box["x"] + 50, box["y"] + 50)
    mouse.down()
    mouse.move(box["x"] + 250, box["y"] + 250, steps=4)
    mouse.up()
    expect(tab.button("Reset zoom")).to_be_visible()
    extent = "document.querySelector('.hs-ground')._fullLayout.xaxis.range"
    zoomed, run = tab.page.evaluate(extent), tab.run
    tab.click("New seed")
    tab.wait_for_other_run(run)
    tab.click("Play")
    tab.wait_for_gn_above(22)
    assert tab.page.evaluate(extent) == zoomed != [-5, 5]
    tab.click("Reset zoom")
    expect(tab.button("Reset zoom")).to_have_count(0)


def test_the_camera_survives_a_changed_parameter(play):
    tab = play(f"{LINK}&gn=20&view=surface")
    expect(tab.page.locator(".hs-marks g.hs-member")).to_have_count(8)
    eye = "document.querySelectorAll('.hs-ground')[1]._fullLayout.scene._scene.getCamera().eye"
    first, mouse, marks = tab.page.evaluate(eye), tab.page.mouse, tab.page.locator(".hs-marks")
    unturned = marks.inner_html()
    mouse.move(500, 350)
    mouse.down()
    mouse.move(600, 380, steps=4)
    mouse.up()
    tab.page.wait_for_timeout(500)  # the camera glides to a halt
    turned, run = tab.page.evaluate(eye), tab.run
    assert marks.inner_html() != unturned
    tab.type("HMS (memory size)", 4)
    tab.wait_for_other_run(run)
    assert tab.page.evaluate(eye) == pytest.approx(turned, abs=0.02)
    assert turned != pytest.approx(first, abs=0.1)


def test_a_long_run_says_that_it_is_thinned_and_shows_true_states_on_its_slice(play):
    tab = play("?v=1&problem=rastrigin&dim=30&hms=8&ni=8000&seed=3&across=4&up=9&gn=5555")
    tab.sees("generations shown")
    tab.sees("Slice through the run's final best")
    assert_drawn(tab, snapshots("rastrigin", 8000, dim=30)[tab.gn], axes=(3, 8))
    tab.click("All variables")
    expect(tab.page.locator(".hs-marks polyline.hs-member")).to_have_count(8)


def test_following_zooms_in_and_keeps_every_member_in_view(play):
    tab = play(f"{LINK}&gn=400&follow=1")
    tab.sees("zoom ×")
    np.testing.assert_allclose(tab.marks("member"), snapshots()[400].memory[::-1], atol=1e-4)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("formula=x%2By&constraints=x>9", "No feasible point was found"),
        ("formula=sqrt(-1-x^2-y^2)", "No finite value was found"),
        ("problem=goldstein-price-2&bounds=-50:50", "Generation 50"),
    ],
)
def test_hopeless_runs_say_so_and_every_view_survives_them(play, query, message):
    tab = play(f"?{query}&ni=100&gn=50")
    tab.sees(message)
    for key in "wzev":
        tab.page.keyboard.press(key)
        tab.next_frame()
    assert "NaN" not in tab.player.inner_text().replace("undefined (NaN)", "")


_SHADED = """(points) => {
  const ground = document.querySelector(".hs-ground"), { xaxis, yaxis } = ground._fullLayout;
  const shades = [...ground.querySelectorAll(".subplot path")].filter(
    (path) => getComputedStyle(path).fill.includes("(70, 70, 70"));
  return points.map(([x, y = 0.5]) =>
    shades.some((path) => path.isPointInFill(new DOMPoint(xaxis.d2p(x), yaxis.d2p(y)))));
}"""


@pytest.mark.parametrize(
    "problem",
    [
        "formula=x*y&constraints=x-y>=1",
        "formula=x*y&constraints=x^2+y^2>=4&constraints=x<=4",
        "formula=x*y&constraints=x^2+y^2<=4",
        "formula=x*y&constraints=x^2+y^2<=-1",
        "formula=x^2&constraints=|x|>=1",
        "problem=himmelblau-crescent",
    ],
)
def test_the_shade_covers_what_is_infeasible_and_nothing_else(play, problem):
    query = problem.replace("+", "%2B") + "&ni=10&gn=0"
    built = links.decode(Experiment, query).document.problem.build()
    low, span = built.space.low, built.space.span
    points = low + span * np.random.default_rng(0).uniform(0.01, 0.99, (300, built.dim))
    worst = built.evaluate(points)[1].max(axis=1)
    clear = np.abs(worst) > 0.05  # of the boundary
    shaded = play(f"?{query}", ready=".hs-ground .subplot").page.evaluate(
        _SHADED, points[clear].tolist()
    )
    assert shaded == (worst[clear] > 0).tolist()


_CORNERS = """(kind) => {
  const { xaxis, yaxis } = document.querySelector(".hs-ground")._fullLayout;
  return [...document.querySelectorAll(`.hs-marks polyline.hs-${kind}`)].map((line) =>
    [...line.points].map(({ x, y }) =>
      [xaxis.p2d(x - xaxis._offset), yaxis.p2d(y - yaxis._offset)]));
}"""


def test_the_trail_joins_the_bests_so_far_and_the_diversity_is_the_memorys(play):
    tab, truth = play(f"{LINK}&gn=25"), snapshots()
    tab.settle()
    bests = list(dict.fromkeys(tuple(snapshot.memory[0]) for snapshot in truth[:26]))
    np.testing.assert_allclose(tab.page.evaluate(_CORNERS, "trail")[0], bests, atol=5e-3)
    reading = tab.page.locator('[data-curve="diversity"] output').inner_text()
    spread = truth[25].memory.std(axis=0).mean() / 10
    assert float(for_python(reading.split()[0])) == pytest.approx(spread, rel=1e-2)


def test_while_following_two_bars_through_the_best_show_bw(play):
    tab, truth = play(f"{LINK}&gn=25&follow=1"), snapshots()[25]
    tab.settle()
    for side, bar in enumerate(np.array(tab.page.evaluate(_CORNERS, "reach"))):
        ends = truth.memory[0][side] + np.array([-1, 1]) * truth.bw[side]
        np.testing.assert_allclose([bar[:, side].min(), bar[:, side].max()], ends, atol=5e-3)
    assert side == 1


def test_plus_and_minus_change_the_speed(play):
    tab = play(f"{LINK}&gn=0")
    for key, speed in (("+", "3"), ("+", "10"), ("-", "3")):
        tab.page.keyboard.press(key)
        expect(tab.page.get_by_label("Speed")).to_have_value(f"{speed} gen/s")
