"""Effects: its numbers are those of the runs, and its words rest on tests."""

import json
import subprocess
import sys

import numpy as np
import pytest

import hsviz
from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from hsviz.explore.asking import packet
from hsviz.explore.curves import EffectsPart
from hsviz.runs.effects import Effects
from hsviz.runs.jobs import jobs_of
from hsviz.runs.scales import pretty
from hsviz.studies.parameter_reports import EffectsReport
from hsviz.studies.runner import outcomes_of
from hsviz.studies.sweep.grid import Sweep


@pytest.fixture(scope="module")
def opening():
    run = showcase()
    return hsviz.effects(run.problem.build(), run.algorithm.build(), ni=run.ni, workers=1)


def test_on_the_opening_example_the_end_of_bw_matters_most(opening):
    table = opening.importance
    assert table["parameter"].tolist()[:2] == ["bw-end", "bw-start"]
    assert table["decades"][0] > 10 and table["decades"][2:].max() < 2
    assert float(table["advised"][0]) < float(table["present"][0])
    advice = f"({pretty(float(table['advised'][0]))} is better than 0.001)"
    assert opening.conclusion.startswith(f"At the end, bw end matters most {advice}")


def test_each_point_is_the_median_of_real_runs(opening):
    method = hsviz.algorithm(showcase().algorithm.build(), bw=(1, 0.1))
    finals = [
        hsviz.minimize(hsviz.benchmark("himmelblau"), algorithm=method, ni=1000, seed=seed).fun
        for seed in range(30)
    ]
    row = opening.summary.query("parameter == 'bw-end' and setting == '0.1'")
    assert row["median"].item() == pytest.approx(np.median(finals))


def test_a_wide_bw_wins_early_and_loses_late(opening):
    influence = opening.influence
    start, end = influence.responses[-2:]
    early = influence.checkpoint(60)
    assert start.medians[early, -2] < start.medians[early, 0]
    assert start.verdicts[early, 0] == -1 and end.verdicts[-1, -1] == -1
    assert influence.standings(early)[0].response is not end


def test_before_anything_matters_it_says_what_will(opening):
    early = opening.influence.sentence(opening.influence.checkpoint(0))
    assert early.startswith(
        "At generation 0, no parameter makes a clear difference yet. "
        "At the end, bw end matters most ("
    )


def test_a_small_effect_does_not_share_the_first_place_with_a_leader_that_varies_much():
    """The gain of bw end differs so much from seed to seed that HMCR's is not clearly smaller."""
    report = hsviz.effects("himmelblau", ni=1000, workers=1)
    decades = report.importance.set_index("parameter")["decades"]
    assert decades["hmcr"] < 1 and decades["par-end"] > 5
    leaders = report.conclusion.partition(" most")[0]
    assert "bw end" in leaders and "PAR end" in leaders and "HMCR" not in leaders


def test_the_advice_names_a_value_that_is_better(opening):
    influence, at = opening.influence, opening.influence.checkpoint(200)
    leader = influence.standings(at)[0]
    series, medians = leader.response.series, leader.response.medians[at]
    assert f"({pretty(series.levels[leader.advised].amount)} is better than" in influence.sentence(
        at
    )
    assert medians[leader.advised] < medians[series.present] < medians[0]


def test_no_sentence_contradicts_itself_or_credits_a_memory_for_its_evaluations():
    report = hsviz.effects("goldstein-price", ni=300, workers=1)
    influence = report.influence
    sentences = [influence.sentence(at) for at in range(len(influence.generations))]
    for leaders, _, rest in (sentence.partition(" most") for sentence in sentences):
        minor = rest.partition("; ")[2]
        assert not any(
            s.factor.title in leaders and s.factor.title in minor for s in report.study.series
        )
    assert sentences[0].startswith("At generation 0, no parameter")
    hms = influence.responses[0]
    assert hms.errors[0, -1].tolist() == hms.errors[0, hms.series.present].tolist()
    assert hms.series.cells[-1].evaluations == 305


def test_a_rounded_optimum_gives_the_verdict_of_the_exact_one():
    def importance(optimum):
        problem = hsviz.formula("(x - 1)^2 + y^2 + pi", "-5:5", optimum=optimum)
        report = hsviz.effects(problem, ni=400, runs=10, workers=1)
        assert report.runs["error"].min() >= 0 and report.importance["decades"].max() < 20
        return report.importance[["parameter", "matters", "advised"]]

    exact = importance(np.pi)
    assert importance(3.1416).equals(exact) and importance(3.1415).equals(exact)


def test_with_an_unknown_optimum_the_panels_show_f():
    report = hsviz.effects(hsviz.formula("x^2 + y^2 - 7", "-5:5"), ni=200, runs=12, workers=1)
    medians = np.concatenate([each.quartiles[-1, :, 1] for each in report.influence.responses])
    assert medians.tolist() == report.summary["median"].tolist()
    moves = report.summary.groupby("parameter")["median"].agg(np.ptp)
    mattering = report.importance.query("matters")["parameter"]
    assert len(mattering) > 1 and moves[mattering].is_monotonic_decreasing
    assert EffectsPart(report.influence).heading == "Median value over 12 seeds"


def test_explores_many_runs_need_neither_pandas_nor_scipy_nor_a_runner():
    modules = "hsviz.explore.curves, hsviz.runs.tuning, hsviz.runs.seeds"
    heavy = {"pandas", "scipy", "hsviz.studies.runner"}
    code = f"import sys, {modules}; sys.exit(str({heavy} & set(sys.modules) or '') or 0)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_parameter_that_a_rule_ignores_makes_no_difference():
    def around_the_best(state, rng):
        return state.memory[0] + state.bw * rng.normal(size=2)

    mine = hsviz.variant(around_the_best, bw=1, params={"unused": (0.5, 0, 1)}, uses=["hmcr", "bw"])
    report = hsviz.effects("sphere", mine, ni=25, runs=8, workers=1)
    table = report.importance.set_index("parameter")
    assert table["matters"]["bw"] and not table["matters"][["hmcr", "unused"]].any()
    assert table["decades"]["unused"] == 0
    assert report.conclusion.endswith("HMCR and unused make no clear difference.")


def test_values_that_a_rule_cannot_take_are_left_out():
    report = hsviz.effects("sphere", hsviz.variant(hsviz.rules.edmhs), ni=2, runs=1, workers=1)
    assert report.complete and report.study.series[0].levels[0].amount == 2


@pytest.mark.parametrize(
    ("settings", "names"),
    [
        ({"problem": {"name": "spring"}, "algorithm": {"penalty": 100}}, "penalty"),
        ({"problem": {"name": "integer-1"}, "algorithm": {"variant": "ghs"}}, "par-end"),
        (
            {
                "problem": {"formula": "x*y", "bounds": "-5:5", "maximize": True},
                "algorithm": {"variant": "hs"},
            },
            "bw",
        ),
        ({"problem": {"formula": "x+y", "bounds": "-5:5", "constraints": "x^2 < -1"}}, "hms"),
        ({"algorithm": {"variant": "sghs"}, "memory": [[0, 1], [1, 2], [2, 0]]}, "par"),
        (
            {"algorithm": {"par": "exponential:0.1:0.9", "bw": "points:0=1,0.5=0,1=1%"}},
            "bw-point-2",
        ),
        ({"algorithm": {"hmcr": "0.5:1", "bw": "0"}}, "hmcr-end"),
    ],
)
def test_it_works_for_any_problem_and_schedule(settings, names):
    study = Effects(**{"problem": {"name": "rastrigin"}} | settings, ni=12, runs=6)
    report = EffectsReport(study, outcomes_of(jobs_of(study)))
    assert names in report.importance["parameter"].tolist()
    assert len(report.plot().axes) == len(study.series)
    sent = EffectsPart(report.influence)
    assert packet(sent) and all(sent.sentences)
    opened = links.decode(Sweep, sent.sweep)
    varied = [axis.parameter for axis in opened.document.axes]
    assert varied == report.importance["parameter"].tolist()[:2] and not opened.errors


def test_it_says_when_the_runs_are_too_few_for_its_tests(opening):
    with pytest.warns(UserWarning, match="fewer than 9 runs"):
        hsviz.effects("sphere", ni=5, runs=8)
    assert not opening.cautions


def test_when_maximising_a_larger_value_is_the_better_one():
    problem = hsviz.formula("-(x^2 + y^2)", (-5, 5), maximize=True, optimum=0)
    table = hsviz.effects(problem, hsviz.algorithm(bw=(1, 0.1)), ni=300, runs=12).importance
    assert table["parameter"][0] == "bw-end" and float(table["advised"][0]) < 0.1


def test_the_command_saves_and_reruns(hsviz_command, tmp_path):
    line = "effects sphere --algorithm hs --ni 40 --runs 8 --json --workers 1"
    first = hsviz_command(f"{line} --save e.json --plot e.pdf --table e.tex --data importance")
    assert json.loads(first.out) == json.loads(hsviz_command("run e.json --json").out)
    names = [row["parameter"] for row in json.loads(first.out)["importance"]]
    assert names == hsviz.rerun(tmp_path / "e.json").importance["parameter"].tolist()
    assert (tmp_path / "e.pdf").stat().st_size and "Decades" in (tmp_path / "e.tex").read_text()


def test_a_parameter_that_leaves_the_median_where_it_is_does_not_matter_most():
    rules, memory = ["x + y <= 4", "x^2 + y^2 <= 10"], [[1.5, 2], [0, 0], [-1, 3], [4, 4]]
    setup = {"hms": 10, "hmcr": 0.991, "par": "1:0.77", "bw": "100%:0.0019%"}
    problem = {"formula": "Maximise 3x + 2y", "bounds": "-5:5", "constraints": rules}
    study = Effects(problem=problem, algorithm=setup, ni=1000, memory=memory)
    influence = EffectsReport(study, outcomes_of(jobs_of(study), 1)).influence
    leaders = [influence.standings(at)[0] for at in range(len(influence.generations))]
    flat = [
        at for at, each in enumerate(leaders) if each.matters and not (each.size or each.advice)
    ]
    assert flat
    assert not any("most" in influence.sentence(at) for at in flat)
