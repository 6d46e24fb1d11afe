import numpy as np
import pytest
from scipy import stats

import hsviz
from hsviz.drawing.options import Options
from hsviz.experiment import files, links
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.study import SUITES, specs_of, suite_of, with_shifted
from hsviz.studies import documents
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.ranking import Ranking, diagram
from hsviz.studies.sweep import sweep_report
from hsviz.studies.sweep.grid import Sweep
from tests.studies.made_up import RASTRIGIN, given_results

GOOD, FAIR, POOR = ([start + run for run in range(6)] for start in (0, 10, 20))


def made_up(*rows, problems=None, variants=("hs", "ihs", "sghs")):
    """Each row has every setup's final values on one problem."""
    problems = problems or [{"name": f"bbob-{k + 1}", "dim": 9} for k in range(len(rows))]
    setups = [{"variant": variant} for variant in variants]
    study = Comparison(problems=RASTRIGIN).changed(
        problems=problems, setups=setups, runs=len(rows[0][0])
    )
    return given_results(study, *(column for row in rows for column in row))


@pytest.mark.parametrize(("name", "count"), [*zip(SUITES, [24, 7, 7, 14], strict=True)])
def test_a_suite_is_recognised_after_a_link_and_a_file(name, count):
    problems = specs_of(name, dim=4, instance=3 if name == "bbob" else None)
    study = Comparison(problems=RASTRIGIN).changed(problems=problems)
    assert [problem.dim for problem in study.problems] == [4] * count
    assert links.decode(Comparison, links.encode(study)).document == study
    assert suite_of(documents.loads(files.dumps(study).encode()).problems) == name
    assert suite_of([*problems[:-1], problems[-1].changed(dim=5)]) is None


def test_wins_ties_and_losses_follow_the_chosen_setup():
    report = made_up((FAIR, GOOD, FAIR), (FAIR, GOOD, POOR), (GOOD, FAIR, POOR), (GOOD, GOOD, GOOD))
    assert report.tally.to_numpy().tolist() == [["IHS", "HS", 2, 1, 1], ["SGHS", "HS", 0, 2, 2]]
    held = report.against("sghs")
    assert held.tally.to_numpy().tolist() == [["HS", "SGHS", 2, 2, 0], ["IHS", "SGHS", 3, 1, 0]]
    assert held.means["result"].tolist()[:3] == ["tie", "win", ""]
    assert report.means["is_best"].tolist()[-6:] == [True, False, False, True, True, True]
    with pytest.raises(hsviz.InputError, match="Use HS; IHS; SGHS"):
        report.against("ghs")


def test_one_sentence_gives_the_friedman_test_and_the_pairs_that_pass_their_own():
    rows = [(FAIR, GOOD, POOR)] * 6 + [(GOOD, FAIR, POOR)] * 4
    report = made_up(*rows)
    p = stats.friedmanchisquare(*np.median(rows, axis=2).T).pvalue
    assert report.friedman["p"].item() == pytest.approx(p)
    assert report.posthoc["p_holm"].tolist()[1:] == pytest.approx([3 * 2 / 2**10] * 2)
    assert report.overall == (
        "Over 10 problems at 2,000 evaluations, IHS has the best mean rank, 1.40, and is better "
        f"than SGHS, with no clear difference from HS (Friedman p = {p:.2g})."
    )
    drawn = diagram(report.rankings)
    assert [x for x, _ in drawn.dots] == [1.4, 1.6]
    names = [label.text for label in drawn.left + drawn.right]
    assert names == ["IHS (1.40)", "HS (1.60)", "SGHS (3.00)"]


def test_few_problems_or_few_runs_claim_nothing_and_say_why():
    report = made_up(*[(GOOD[:3], FAIR[:3], POOR[:3])] * 5)
    assert "telling which takes more problems" in report.overall
    assert "fewer than 5 runs" in report.overall and not report.tally["losses"].any()
    assert "no clear difference between" in made_up(*[(GOOD, GOOD, GOOD)] * 9).overall


def test_a_bar_that_passes_a_setup_does_not_claim_it():
    def tests(a_beats_c):
        return [{"a12": 1}, {"a12": a_beats_c}, {"a12": 0.5}]

    ranking = Ranking("ABC", [[1, 2, 3]] * 10, [tests(k % 2) for k in range(10)])
    assert ranking.groups() == [(0, 2), (1, 2)]


@pytest.mark.parametrize(
    ("problem", "variants", "warned"),
    [
        ({"name": "rosenbrock"}, ("ghs", "hs"), True),
        ({"name": "wood"}, ("ghs", "hs"), True),
        ({"name": "rosenbrock"}, ("ihs", "hs"), False),
        ({"name": "rosenbrock", "shift": 0.5}, ("ghs", "hs"), False),
        ({"name": "sphere", "dim": 1}, ("ghs", "hs"), False),
        ({"name": "himmelblau"}, ("ghs", "hs"), False),
    ],
)
def test_a_conclusion_says_when_equal_coordinates_favour_a_setup(problem, variants, warned):
    report = made_up((GOOD, POOR), problems=[problem], variants=variants)
    for said in (report.overall, *report.conclusions.values()):
        assert ("equal coordinates, which favours GHS" in said) == warned
    assert report.fairness.worth_shifting == (warned and problem["name"] != "wood")


@pytest.mark.parametrize(("text", "warned"), [("x^2 + y^2", True), ("x^2 + (y-1)^2", False)])
def test_an_unknown_optimum_is_judged_by_the_best_point_found(text, warned):
    report = hsviz.compare(hsviz.formula(text, (-5, 5)), ["ghs", "ihs"], runs=2, evaluations=900)
    assert ("nearly equal coordinates" in report.overall) == warned


def test_a_shifted_rerun_ranks_the_twins_apart():
    given = [ProblemSpec.of(name) for name in ("sphere", "spring", "ackley")]
    problems = with_shifted(given)
    assert problems[:3] == given and with_shifted(problems) == problems
    assert all(len(set(twin.build().optimum.points[0])) == 2 for twin in problems[3:])
    rows = [(GOOD, POOR)] * 3 + [(POOR, GOOD)] * 2
    report = made_up(*rows, problems=problems, variants=("ghs", "hs"))
    ghs = report.ranks.set_index("setup").loc["GHS"]
    assert ghs.tolist() == pytest.approx([7 / 5, 1, 5 / 3])
    assert [text.split(":")[0] for text in report.findings] == ["Unshifted", "Shifted"]
    assert not report.fairness.worth_shifting
    with pytest.raises(hsviz.InputError, match="None of these problems can be shifted"):
        with_shifted(given[1:2])


def test_a_sweep_marks_what_may_be_as_good_as_its_best_and_confirms_on_other_seeds():
    study = Sweep(problems=RASTRIGIN).changed(
        vary=["hmcr=0.5:1:2", "hms=2:4:3"], runs=6, seed=0, ni=100
    )
    close = [value + 0.5 for value in GOOD[::-1]]
    report = given_results(study, POOR, close, FAIR, GOOD, POOR, POOR)
    assert report.summary["near_best"].tolist() == [False, True, False, True, False, False]
    assert "at HMCR 1, HMS 2. It cannot be told from one other cell" in report.conclusion
    plot = sweep_report.heatmap(report, Options())
    assert [(mark.x.tolist(), mark.y.tolist()) for mark in plot.marks] == [([1], [0])]
    edges = np.transpose(plot.outline()).reshape(-1, 3, 2)[:, :2]
    around = [
        (x + a, y + b)
        for x, y in [(1, 0), (0, 1)]
        for d in (-0.5, 0.5)
        for a, b in [(d, 0), (0, d)]
    ]
    assert sorted(map(tuple, edges.mean(axis=1).tolist())) == sorted(around)
    check = report.confirmation()
    assert [(setup.hms, setup.hmcr) for setup in check.setups] == [(2, 1), (5, 0.9)]
    assert check.cells()[0].ni == 100 and not set(check.seeds) & set(study.seeds)


def test_cells_of_different_dimensions_are_not_rivals():
    both = Sweep(problems=RASTRIGIN).changed(vary=["dim=2:3:2", "hms=2:3:2"], runs=6)
    assert given_results(both, GOOD, FAIR, POOR, FAIR).best_cells == [0, 3]
    report = given_results(both.changed(vary=["dim=2:3:2"]), GOOD, POOR)
    assert not report.conclusion and "near_best" not in report.summary
    with pytest.raises(hsviz.InputError, match="no best setting"):
        report.confirmation()


def test_shifted_twins_are_not_pooled_with_the_problems_that_favour_a_setup():
    settings = {"dim": 5, "runs": 6, "evaluations": 300, "workers": 1}
    both, shifted = (
        hsviz.compare(suite, ["ihs", "ghs"], **settings)
        for suite in ("classic-both", "classic-shifted")
    )
    tally = both.tally.set_index("ranking")
    assert tally.loc["shifted"].tolist() == shifted.tally.iloc[0].tolist()
    assert tally.loc["unshifted", "wins"] > tally.loc["shifted", "wins"]
    assert both.ecdf.equals(shifted.ecdf)
    assert both.ranks["setup"].tolist() == shifted.ranks["setup"].tolist()


@pytest.mark.parametrize("runs", [2, 4, 5])
def test_the_mean_ranks_follow_from_the_printed_medians(runs):
    problems = ["sphere", "rastrigin", "ackley", "griewank", "rosenbrock"]
    report = hsviz.compare(problems, ["hs", "ihs", "ghs", "sghs"], runs=runs, evaluations=60)
    medians = report.summary.pivot(index="problem", columns="setup", values="median")
    expected = medians.rank(axis=1).mean().to_dict()
    assert dict(zip(report.ranks["setup"], report.ranks["mean_rank"], strict=True)) == expected
