import numpy as np
import pytest
from playwright.sync_api import expect

import hsviz
from hsviz.experiment import links
from hsviz.experiment.runs import Experiment

LINK = "?v=1&problem=himmelblau&algorithm=ihs&hms=8&ni=400&seed=3"


def snapshots(name="himmelblau", ni=400, dim=2, **parameters):
    method = hsviz.algorithm("ihs", **{"hms": 8} | parameters)
    return list(hsviz.search(hsviz.benchmark(name, dim), method, ni, seed=3))


def assert_drawn(tab, snapshot, axes=(0, 1)):
    def close(kind, points):
        np.testing.assert_allclose(tab.marks(kind), np.array(points)[:, axes], atol=2e-3)

    assert tab.gn == snapshot.gn
    close("member", snapshot.memory[::-1])
    close("best", snapshot.memory[:1])
    if snapshot.gn:
        close("accepted" if snapshot.accepted else "candidate", [snapshot.candidate])
    assert len(tab.marks("evicted")) == snapshot.accepted


def test_it_opens_playing_with_the_members_appearing_one_by_one(visit):
    tab = visit("?v=1&problem=himmelblau&hms=30")
    tab.click("Restart")
    tab.click("Pause")
    tab.click("Restart")
    counts = []
    for _ in range(3):
        counts.append(len(tab.marks("member")))
        tab.click("Step forward")
    assert counts == [1, 2, 3]
    visit().wait_for_gn_above(2)


def test_playing_stepping_and_scrubbing_draw_the_engines_snapshots(visit):
    tab, truth = visit(f"{LINK}&gn=0"), snapshots()
    tab.settle()
    sent = []
    tab.page.on("request", lambda request: sent.append(request.url))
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
    assert not [url for url in sent if "/static/" not in url]


def test_the_keyboard_and_a_click_on_a_curve_move_the_playhead(visit):
    tab = visit(f"{LINK}&gn=10")
    for key, gn in (("ArrowRight", 11), ("ArrowLeft", 10), ("End", 400), ("Home", -7)):
        tab.page.keyboard.press(key)
        assert tab.gn == gn
    tab.page.locator('[data-curve="bw"] .hs-track').click()
    assert tab.gn == pytest.approx(200, abs=3)
    tab.page.keyboard.press("Space")
    tab.wait_for_gn_above(205)
    tab.page.keyboard.press("f")
    tab.page.wait_for_function("document.fullscreenElement?.matches('.hs-player')")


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
    while not tab.button("New seed").evaluate("(button) => button === document.activeElement"):
        tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Space")
    tab.wait_for_other_run(run)

    tab = visit("learn?lesson=hms&gn=5")
    tab.page.get_by_role("radio", name="3", exact=True).click()
    tab.wait_for_query("c1", "3")
    tab.page.keyboard.press("ArrowRight")
    tab.settle()
    assert (tab.gn, tab.query["c1"]) == (6, "3")
    expect(tab.page.locator(".hs-curves .hs-curve").first).to_contain_text("Diversity")


def test_another_variant_keeps_a_chosen_hms_and_going_back_restores_the_schedules(visit):
    tab = visit(f"{LINK}&bw=2:0.01&gn=10")
    tab.settle()
    run = tab.run
    tab.choose("Variant", "HS")
    tab.wait_for_query("algorithm", "hs")
    assert (tab.query["hms"], tab.query["bw"]) == ("8", "0.01")
    tab.choose("Variant", "IHS")
    tab.wait_for_query("algorithm", "ihs")
    expect(tab.player).to_have_attribute("data-run", run)


def test_a_schedule_keeps_its_end_through_the_constant_shape(visit):
    tab = visit("?problem=sphere&par=linear:0.2:0.7")
    tab.choose("PAR schedule", "Constant")
    tab.wait_for_query("par", "0.2")
    tab.choose("PAR schedule", "Cosine")
    tab.wait_for_query("par", "cosine:0.2:0.7")


def test_a_maximum_is_the_top_of_its_curve(visit):
    tab = visit("?formula=10-x^2&maximize=1&gn=2000")
    np.testing.assert_allclose(tab.marks("best"), [[0, 1]], atol=0.02)


@pytest.mark.parametrize(("formula", "buttons"), [("x^2", 1), ("sin(x)", 0)])
def test_log_is_offered_only_where_it_changes_the_curve(visit, formula, buttons):
    expect(visit(f"?formula={formula}&gn=5").button("Log")).to_have_count(buttons)


@pytest.mark.parametrize(("length", "key"), [(4, "allowed values"), (300, "steps (zoom for all)")])
def test_the_lattice_of_a_long_list_is_thinned(visit, length, key):
    values = ",".join(map(str, range(length)))
    visit(f"?formula=x*y&bounds={{{values}}}&ni=200").sees(key)


def test_changing_the_problem_in_mid_play_keeps_playing_the_new_run(visit):
    tab = visit(LINK.replace("ni=400", "ni=5000"))
    tab.wait_for_gn_above(1)
    run, before = tab.run, tab.gn
    tab.choose("Problem", "Rastrigin")
    tab.wait_for_other_run(run)
    tab.wait_for_gn_above(tab.gn)
    tab.click("Pause")
    assert tab.gn > before
    assert_drawn(tab, snapshots("rastrigin", 5000)[tab.gn])


def test_a_changed_parameter_keeps_the_playhead_and_the_zoom_and_the_pin_stays(visit):
    tab = visit(f"{LINK}&gn=20")
    tab.settle()
    run = tab.run
    tab.click("Pin this run")
    tab.wait_for_other_run(run)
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


def test_the_camera_survives_a_changed_parameter(visit):
    tab = visit(f"{LINK}&gn=20&view=surface")
    expect(tab.page.locator(".hs-marks g.hs-member")).to_have_count(8)
    eye = "document.querySelectorAll('.hs-ground')[1]._fullLayout.scene._scene.getCamera().eye"
    first, mouse = tab.page.evaluate(eye), tab.page.mouse
    mouse.move(500, 350)
    mouse.down()
    mouse.move(600, 380, steps=4)
    mouse.up()
    tab.page.wait_for_timeout(500)  # the camera glides to a halt
    turned, run = tab.page.evaluate(eye), tab.run
    tab.type("HMS (memory size)", 4)
    tab.wait_for_other_run(run)
    assert tab.page.evaluate(eye) == pytest.approx(turned, abs=0.02)
    assert turned != pytest.approx(first, abs=0.1)


def test_a_long_run_says_that_it_is_thinned_and_shows_true_states_on_its_slice(visit):
    tab = visit("?v=1&problem=rastrigin&dim=30&hms=8&ni=8000&seed=3&across=4&up=9&gn=5555")
    tab.sees("each a true state")
    tab.sees("Slice through the run's final best")
    assert_drawn(tab, snapshots("rastrigin", 8000, dim=30)[tab.gn], axes=(3, 8))
    tab.click("All variables")
    expect(tab.page.locator(".hs-marks polyline.hs-member")).to_have_count(8)


def test_following_zooms_in_and_keeps_every_member_in_view(visit):
    tab = visit(f"{LINK}&gn=400&follow=1")
    tab.sees("zoom ×")
    np.testing.assert_allclose(tab.marks("member"), snapshots()[400].memory[::-1], atol=1e-4)


def test_bad_input_is_explained_beside_its_control_and_nothing_else_changes(visit):
    tab = visit(f"{LINK}&gn=20")
    tab.settle()
    run, alert = tab.run, tab.sidebar.get_by_test_id("stAlert")
    tab.type("bw end", 0)
    expect(alert).to_contain_text("cannot start or end at 0")
    assert 0 < alert.bounding_box()["y"] - tab.field("bw end").bounding_box()["y"] < 130
    tab.type("bw end", "0.0001")
    expect(alert).to_have_count(0)
    tab.unfold("Bounds, shift and goal")
    tab.type("Lower bound", 9)
    expect(alert).to_contain_text("lower bound")
    expect(tab.field("HMS (memory size)")).to_have_value("8")
    assert (tab.run, tab.gn) == (run, 20)


def test_controls_that_a_variant_does_not_use_are_absent(visit):
    tab = visit(f"{LINK}&gn=20")
    expect(tab.field("bw schedule")).to_be_visible()
    tab.choose("Variant", "GHS")
    tab.sees("GHS has no bw.")
    expect(tab.field("bw schedule")).to_have_count(0)
    tab.choose("Variant", "SGHS")
    tab.sees("Learned means")
    expect(tab.field("PAR schedule")).to_have_count(0)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("formula=x%2By&constraints=x>9", "No feasible point was found"),
        ("formula=sqrt(-1-x^2-y^2)", "No finite value was found"),
        ("problem=goldstein-price-2&bounds=-50:50", "Generation 50"),
    ],
)
def test_hopeless_runs_say_so_and_every_view_survives_them(visit, query, message):
    tab = visit(f"?{query}&ni=100&gn=50")
    tab.sees(message)
    for key in "wzev":
        tab.page.keyboard.press(key)
        tab.next_frame()
    assert "NaN" not in tab.player.inner_text()


@pytest.mark.parametrize("address", ["", "?problem=welded-beam", "learn?lesson=par-and-bw"])
def test_the_player_fits_a_projector(visit, address):
    tab = visit(address)
    tab.settle()
    for part in (".hs-stage", ".hs-curves", ".hs-transport"):
        box = tab.page.locator(part).first.bounding_box()
        assert box["y"] + box["height"] <= 720 and box["x"] + box["width"] <= 1280


def test_it_stacks_on_a_phone(visit):
    tab = visit(size=(390, 800), has_touch=True, is_mobile=True)
    stage, curves = (tab.page.locator(part).bounding_box() for part in (".hs-stage", ".hs-curves"))
    assert curves["y"] >= stage["y"] + stage["height"]
    assert 330 < stage["width"] == curves["width"] <= 390
    menu = tab.page.get_by_test_id("stMainMenu").bounding_box()
    assert menu["x"] + menu["width"] < 385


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
def test_the_shade_covers_what_is_infeasible_and_nothing_else(visit, problem):
    query = problem.replace("+", "%2B") + "&ni=10&gn=0"
    built = links.decode(Experiment, query).document.problem.build()
    low, span = built.space.low, built.space.span
    points = low + span * np.random.default_rng(0).uniform(0.01, 0.99, (300, built.dim))
    worst = built.evaluate(points)[1].max(axis=1)
    clear = np.abs(worst) > 0.05  # of the boundary
    shaded = visit(f"?{query}").page.evaluate(_SHADED, points[clear].tolist())
    assert shaded == (worst[clear] > 0).tolist()
