"""Many seeds: each is the run that it would be alone, and the verdict is Compare's."""

from dataclasses import replace

import numpy as np
import pytest

import hsviz
from hsviz import limits
from hsviz.runs.run_plots import RunPlots
from hsviz.runs.seeds import many_seeds, seeds_around
from hsviz.studies.runner import outcomes_of
from tests.browser.truth import experiment_of


@pytest.mark.parametrize(
    "query",
    [
        "problem=himmelblau&ni=200&memory=0,0&seed=64",  # stepped together
        "problem=spring&algorithm=sghs&ni=300",
        "problem=ackley&dim=40&ni=300",  # kept at checkpoints
        "problem=ackley&dim=400&ni=300",  # one by one
    ],
)
def test_each_seed_is_its_own_run(query):
    experiment = experiment_of(query)
    problem, method = experiment.problem.build(), experiment.algorithm.build()
    found = many_seeds(experiment, outcomes_of, 3)
    (sample,) = found.samples
    for row, seed in enumerate(found.trajectories):
        run = list(hsviz.search(problem, method, experiment.ni, seed, memory=experiment.memory))
        for gn, value in zip(sample.generations, sample.curves[row], strict=True):
            assert found.bests(gn)[0][row].tolist() == run[gn].memory[0].tolist()
            np.testing.assert_equal(value, np.nan if run[gn].violations[0] else run[gn].values[0])


def test_a_block_holds_its_seed_and_is_the_same_for_all_of_them():
    assert {seeds_around(seed) for seed in range(60, 90)} == {range(60, 90)}
    assert seeds_around(limits.SEED)[-1] == limits.SEED


@pytest.mark.parametrize(
    ("mine", "opening"),
    [
        (
            "bw=0.5&pin.hmcr=1",
            "Better than the pinned run in {wins} of 30 seeds, worse in {losses}",
        ),
        ("bw=0", "Worse than the pinned run in {losses} of 30 seeds, better in {wins} (p"),
        ("bw=0.51", "Better in {wins} of 30 seeds, worse in {losses}. No clear difference overall"),
    ],
)
def test_the_verdict_is_that_of_a_comparison(mine, opening):
    experiment = experiment_of(
        f"problem=sphere&ni=300&{mine}&pin.problem=sphere&pin.ni=300&pin.bw=0.5"
    )
    setups = {"mine": experiment.algorithm.build(), "pinned": experiment.pinned.algorithm.build()}
    report = hsviz.compare("sphere", setups, evaluations=305, workers=1)
    own, other = report.runs["value"].to_numpy().reshape(2, 30)
    verdict = many_seeds(experiment, outcomes_of).verdict
    assert verdict.startswith(opening.format(wins=(own < other).sum(), losses=(own > other).sum()))
    assert ("No clear" in opening) == (report.tests["p"].item() >= 0.05)


@pytest.mark.parametrize(
    ("pinned", "words"),
    [
        ("seed=5&pin.ni=20", "same settings"),
        ("ni=40", "NI 20 against 40"),
        ("bounds=0:1", "another problem"),
    ],
)
def test_a_verdict_says_when_the_two_are_not_on_a_par(pinned, words):
    query = f"problem=sphere&ni=20&pin.problem=sphere&pin.ni=20&pin.{pinned}"
    assert words in many_seeds(experiment_of(query), outcomes_of, 4).verdict


def test_with_an_unknown_optimum_the_curves_show_f():
    query = "formula=x^2%2Bsin(3y)&bounds=-5:5&maximize=1&ni=30"
    experiment = experiment_of(query)
    plots = replace(RunPlots.of(experiment), seeds=many_seeds(experiment, outcomes_of))
    finals = plots.seeds.samples[0].values
    own, median = (plot := plots.convergence(log=True, error=True)).lines
    assert plot.y.label == "Objective value" and own.y[-1] == finals[0]
    assert median.y[-1] == pytest.approx(np.median(finals))
