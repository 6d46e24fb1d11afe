import re
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

import hsviz
from tests.browser.truth import LINK, assert_drawn, experiment_of, for_python, snapshots_of

START = experiment_of(LINK)


@pytest.fixture(scope="module")
def runs():
    return [snapshots_of(START.changed(seed=seed)) for seed in range(30)]


def reading(tab, role):
    text = tab.page.locator(f'[data-curve="convergence"] span[data-role="{role}"] output')
    return float(for_python(text.inner_text()))


def test_each_seeds_best_and_their_median_move_with_the_playhead(play, runs):
    tab = play(f"{LINK}&gn=37")
    tab.click("Many seeds")
    tab.wait_for_seeds()
    for gn in (37, 400):
        tab.scrub(gn)
        bests = [run[gn].memory[0] for run in runs]
        np.testing.assert_allclose(tab.marks("seed"), bests, atol=2e-3)
    median = np.median([run[400].values[0] for run in runs])
    assert reading(tab, "median") == pytest.approx(median, rel=1e-2)
    counts = [int(text[1:]) for text in tab.page.locator(".hs-count").all_text_contents()]
    settled = [run[400].memory[0] for run in runs if run[400].values[0] < 1]
    assert sorted(counts) == sorted(np.unique(np.sign(settled), axis=0, return_counts=True)[1])
    tab.click("Many seeds")
    assert not len(tab.marks("seed"))


def test_a_click_on_a_seed_plays_it_and_keeps_the_others(play, runs):
    tab = play(f"{LINK}&gn=0&seeds=1")
    tab.wait_for_seeds()
    bests = np.array([run[0].memory[0] for run in runs])
    apart = np.linalg.norm(bests[:, None] - bests, axis=2) + 99 * np.eye(30)
    lone = int(apart.min(axis=1).argmax())
    tab.page.locator(".hs-marks .hs-seed").nth(lone).click(force=True)
    tab.wait_for_query("seed", str(lone))
    tab.wait_for_gn_above(0)
    tab.scrub(0)
    tab.wait_for_seeds()
    assert_drawn(tab, runs[lone][0])
    np.testing.assert_allclose(tab.marks("seed"), bests, atol=2e-3)


def test_pinning_brings_two_bands_and_the_verdict_of_a_comparison(play):
    tab = play(f"{LINK}&gn=400")
    tab.click("Pin this run")
    tab.sees("Both have the same settings")
    tab.type("HMCR (memory rate)", 0)
    setups = [START.algorithm.changed(hmcr=0).build(), START.algorithm.build()]
    values = hsviz.compare("himmelblau", setups, evaluations=408, workers=1).runs["value"]
    mine, pinned = values.to_numpy().reshape(2, 30)
    tab.sees(f"Worse than the pinned run in {(mine > pinned).sum()} of 30 seeds")
    expect(tab.page.locator(".hs-past .hs-band")).to_have_count(2)


def test_the_run_does_not_wait_for_the_seeds_and_old_seeds_never_stay(play):
    tab = play(f"{LINK}&gn=50&seeds=1")
    tab.wait_for_seeds()
    held = []
    tab.page.route("**/hsviz-api/seeds", lambda route: held.append(route))
    tab.type("HMS (memory size)", 4)
    tab.wait_for_query("hms", "4")
    assert_drawn(tab, snapshots_of(experiment_of(tab.page.url))[50])
    assert not len(tab.marks("seed"))
    expect(tab.page.locator(".hs-band")).to_have_count(0)
    tab.sees("best of each of 30 seeds")  # without its key, the picture would change its size
    held[-1].continue_()
    tab.wait_for_seeds()


def test_long_seeds_wait_for_a_click_fill_in_and_can_be_stopped(play):
    tab = play("?problem=rastrigin&dim=30&ni=300000&seed=600&gn=1&seeds=1")
    tab.click("Run them")
    tab.sees(re.compile(r"^[1-9]\d? of 30 seeds"))
    tab.click("Stop")
    tab.settle()
    kept = int(tab.player.get_attribute("data-seeds"))
    tab.sees(f"Stopped at {kept} of 30 seeds")
    assert 0 < kept < 30
    expect(tab.page.locator(".hs-past .hs-band")).to_have_count(1)


def test_the_counts_never_touch_and_the_key_says_how_many_seeds_there_are(play):
    tab = play("?problem=rastrigin&seeds=1&gn=60")
    tab.wait_for_seeds()
    tab.sees("best of each of 30 seeds")
    for gn in (30, 60, 90, 500):
        tab.scrub(gn)
        tab.next_frame()
        boxes = [count.bounding_box() for count in tab.page.locator(".hs-count").all()]
        assert boxes or gn < 500  # by then the seeds have met
        for a, b in combinations(boxes, 2):
            assert abs(a["x"] - b["x"]) > a["width"] or abs(a["y"] - b["y"]) > a["height"]
