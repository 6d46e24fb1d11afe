import numpy as np
import pytest

import hsviz
from hsviz.drawing.options import Options
from hsviz.drawing.tables import as_text, csv
from hsviz.export.products import whole_file
from hsviz.runs.jobs import jobs_of
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.papers.published import TABLES, Reproduction
from hsviz.studies.report import convergence, final_values, notes
from hsviz.studies.runner import Runner
from hsviz.studies.work import REPORTS
from tests.studies.made_up import RASTRIGIN, given_results


def pair(first, second, **problem):
    setups = [{"variant": "hs"}, {"variant": "ihs"}]
    problem = problem if "formula" in problem else {"name": "rastrigin"} | problem
    study = Comparison(problems=RASTRIGIN).changed(
        setups=setups, runs=len(first), problems=[problem], target=2
    )
    return given_results(study, first, second)


def test_the_summary_and_the_test_match_a_worked_example():
    a, b = [1, 2, 3, 4, 9, 5.5], [5, 6, 7, 8, 10, 11]
    result = pair(a, b)
    row, test = result.summary.iloc[0], result.tests.iloc[0]
    expected = [1, np.median(a), np.mean(a), np.std(a, ddof=1), 9, 2 / 6]
    columns = ["best", "median", "mean", "sd", "worst", "success_rate"]
    assert row[columns].tolist() == pytest.approx(expected)
    # B beats A in 5 pairs, and 19 of the 924 ways to deal out twelve ranks give at most 5.
    assert test["p"] == pytest.approx(2 * 19 / 924)
    assert test["a12"] == pytest.approx(np.mean([x < y for x in a for y in b]))
    assert "HS ends better than IHS" in result.conclusions["Rastrigin, 2-D"]


def test_a_difference_must_survive_the_correction_for_all_pairs():
    tests = given_results(
        Comparison(problems=RASTRIGIN).changed(runs=4), *np.arange(16).reshape(4, 4)
    ).tests
    assert tests[["p", "p_holm"]].iloc[0].tolist() == pytest.approx([2 / 70, 6 * 2 / 70])
    assert set(tests["better"]) == {"no clear difference"}


def test_an_effect_has_vargha_and_delaneys_size():
    def effect(wins):
        return pair([0] * wins + [2] * (100 - wins), [1]).tests["effect"].item()

    sizes = [effect(wins) for wins in (55, 57, 63, 65, 70, 72, 28)]
    assert sizes == ["negligible", "small", "small", "medium", "medium", "large", "large"]


def test_of_two_middle_runs_the_better_one_is_the_median_run():
    assert pair([4, 1, 3, 2], [1]).samples[0].median_seed() == 3
    assert pair([4, 1, 3, 2], [1], maximize=True).samples[0].median_seed() == 2


def test_a_papers_variant_ranks_first_unless_another_clearly_beats_it():
    low, high = [1, 2, 3, 4, 5], [6, 7, 8, 9, 10]
    study = Reproduction(table="edmhs-small", row="wood")
    beaten = given_results(study, high, low, high, high).summary["ranks_first"]
    assert beaten.tolist() == ["", "", "", "worse than GHS"]
    assert given_results(study, high, high, high, low).summary["ranks_first"][3] == "agrees"


def test_when_maximising_the_larger_values_win():
    result = pair([1, 2, 3, 4, 5], [6, 7, 8, 9, 10], maximize=True)
    assert result.summary["best"].tolist() == [5, 10]
    assert result.tests["better"].item() == result.ranks["setup"][0] == "IHS"


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        ([1, 2, 3, 4], [1.5, 2.5, 3.5, 0.5], "more runs might show one"),
        ([1, 1, 1, 1], [1, 1, 1, 1], "every run ends with the same error"),
        ([0, 0, 0], [1, 1, 1], "these runs are too few for the tests to show one"),
        ([1, 2, 3], [4, 5, 6], "these runs are too few for the tests to show one"),
    ],
)
def test_no_clear_difference_comes_with_its_reason(first, second, why):
    said = pair(first, second).conclusions["Rastrigin, 2-D"]
    assert said == f"There is no clear difference between HS and IHS: {why}."


@pytest.mark.parametrize("maximize", [False, True])
def test_a_box_with_infeasible_runs_leaves_the_plot_at_its_worse_end(maximize):
    result = pair([1, 2, 3, None, None], [1, 2, 3, 4, 5], name="spring", maximize=maximize)
    plot = final_values(["A", "B"], result.samples, log=False, error=False)
    low, high = plot.value.limits
    broken, whole = (plot.outline(row)[0] for row in range(2))
    assert ((broken < low).any(), (broken > high).any()) == (maximize, not maximize)
    assert low < np.nanmin(whole) and np.nanmax(whole) < high
    assert plot.boxes[0].name == "A (2\N{NBSP}infeasible)"
    options = Options(view={"log": True, "error": True, "mean": True})
    curves = convergence(["A", "B"], result.samples, options)
    assert [line.name for line in curves.lines] == ["A (no curve: 2\N{NBSP}infeasible)", "B"]


def test_an_unknown_optimum_is_noted():
    result = pair([7.25, 8], [9, 10], formula="x^2 + y", bounds="-5:5")
    assert "best value that any run found, 7.25." in notes(result.study, result.samples)[1]


def test_unnamed_setups_of_one_variant_are_named_by_what_differs():
    setups = [{"variant": "hs", "hms": 3}, {"variant": "hs"}, {}, {}]
    names = ["HS (HMS 3)", "HS (HMS 5)", "IHS (1)", "IHS (2)"]
    assert Comparison(problems=RASTRIGIN).changed(setups=setups).setup_names == names


def test_infeasible_runs_are_counted_and_rank_last():
    result = pair([0.1, *[None] * 7], [5, 6, 7, 8, 9, 10, 11, 12], name="spring")
    row = result.summary.iloc[0]
    assert row[["runs", "best", "feasible_rate", "success_rate"]].tolist() == [8, 0.1, 1 / 8, 1 / 8]
    assert row[["median", "mean", "sd", "worst"]].isna().all()
    assert result.tests["better"].item() == "IHS"
    assert "No run found a feasible" in pair([None] * 3, [None] * 3).conclusions["Rastrigin, 2-D"]


def test_mean_ranks_average_over_the_problems():
    study = Comparison(problems=RASTRIGIN).changed(
        runs=1, problems=[{"name": "sphere"}, {"name": "ackley"}]
    )
    ranks = given_results(study, [1], [2], [3], [4], [2], [2], [1], [9]).ranks
    assert dict(ranks.values) == {"HS": 1.75, "IGHS2": 2, "IHS": 2.25, "Random search": 4}
    unfinished = given_results(study, [1], [2], [3], [4], [2]).ranks
    assert unfinished["mean_rank"].tolist() == [1, 2, 3, 4]
    assert given_results(study, [1]).ranks["mean_rank"].isna().all()


def test_cautions_come_from_all_the_runs():
    narrow = {"formula": "sqrt(x) + y", "bounds": ["-1e-6:1e-6"], "optimum": 1}
    study = Comparison(problems=RASTRIGIN).changed(
        problems=[narrow], setups=[{}, {"variant": "de"}], runs=2
    )
    runner = Runner(jobs_of(study := study.changed(evaluations=30)))
    runner.run()
    result = REPORTS[study.kind](study, runner.outcomes)
    undefined, beaten = result.cautions
    assert "beats the stated optimum" in beaten
    assert f"({sum(o.undefined for o in runner.outcomes.values())} of 120)" in undefined
    assert all(outcome.undefined for outcome in runner.outcomes.values())


@pytest.mark.parametrize(
    ("row", "values", "share"),
    [
        ("goldstein-price", [3.0, 3.002, 3.004, 84, None], 0.4),
        ("disjoint-spheres", [1.0, 0.99], 0.5),  # maximised
        ("pressure-vessel-6", [7198.1], 0),  # near the printed figure, which nobody can reach
    ],
)
def test_a_verdict_on_a_best_run_comes_with_the_share_that_reach_it(row, values, share):
    summary = given_results(Reproduction(table="ihs", row=row), values).summary
    assert summary["reach_rate"].item() == share
    assert as_text(summary)[0][2:4] == ["Verdict", "Reached by"]


@pytest.mark.parametrize(
    ("table", "row", "values", "verdict"),
    [
        ("ihs", "welded-beam", [1.7249, 3], "agrees"),
        ("ihs", "welded-beam", [1.8, 3], "worse"),
        ("ihs", "welded-beam", [None, None], "worse"),
        ("ihs", "pressure-vessel", [5850.4], "not attainable as printed"),
        ("ihs", "pressure-vessel-6", [7198.1], "not attainable as printed"),
        ("ihs", "disjoint-spheres", [0.9], "worse"),
        ("ighs-3", "rastrigin", [1, 2, 1.5, 0.5, 1.4], "agrees"),
        ("ighs-3", "rastrigin", [0.1, 0.2, 0.15, 0.1, 0.1], "better"),
        ("ighs-3", "sphere", [0.001, 0.002, 0.003, 0.004, 9], "worse"),  # skew hides no gap
        ("ighs-4", "rosenbrock", [900, 800], "not attainable as printed"),
        ("edmhs-integer", "integer-5", [-737, -737, -700], "worse"),
    ],
)
def test_verdicts_follow_the_stated_rule(table, row, values, verdict):
    summary = given_results(Reproduction(table=table, row=row), values).summary
    assert summary["verdict"][0].removesuffix(" (provisional)") == verdict


def test_every_published_table_is_there_with_its_size():
    sizes = {name: len(Reproduction(table=name).rows) for name in TABLES}
    assert list(sizes.values()) == [8, 6, 6, 5, 6, 6]
    assert Reproduction(table="ighs-3", full=True).size()[0] == 900


@pytest.mark.parametrize(
    ("vary", "setting", "expected"),
    [
        ("hms=1:4:4", "hms", [1, 2, 3, 4]),
        ("bw=0.01:1:3:log", "bw", ["0.01", "0.1", "1"]),
        ("par-start=0:0.5:2", "par", ["linear:0:0.99", "linear:0.5:0.99"]),
        ("bw-end=1%:2%:2", "bw", ["exponential:5%:1%", "exponential:5%:2%"]),
    ],
)
def test_a_sweep_changes_just_its_setting(vary, setting, expected):
    result = hsviz.sweep("sphere", vary=vary, ni=10, runs=1)
    assert [getattr(sample.cell.setup, setting) for sample in result.samples] == expected
    assert len(result.summary) == len(result.study.axes[0].values)


@pytest.mark.parametrize(("name", "noise"), [("bbob-1", 1e-9), ("goldstein-price", 4e-15)])
def test_runs_whose_errors_are_all_zero_tie(name, noise):
    best = hsviz.benchmark(name).optimum.value
    result = pair([best] * 8, [best + noise * (1 + k / 8) for k in range(8)], name=name)
    assert not result.runs["error"].any() and result.tests["p"].item() == 1
    assert result.ranks["mean_rank"].tolist() == [1.5, 1.5]


@pytest.mark.parametrize(
    ("stated", "reference"), [(2.7183, 2.71828), (2.7182, 2.71828), (2.71, 2.71828), (2, 2)]
)
def test_errors_count_from_the_true_optimum_if_the_stated_one_is_rounded(stated, reference):
    result = pair([2.71828] * 3, [2.8, 2.9, 3], formula="x", bounds="0:9", optimum=stated)
    assert result.runs["error"].tolist() == pytest.approx(result.runs["value"] - reference)


def test_a_run_that_is_merely_near_a_stated_optimum_keeps_its_error():
    result = pair([2.253, 2.255, 2.258], [3, 4, 5], formula="x", bounds="0:9", optimum=2.25)
    assert result.runs["error"].min() == pytest.approx(0.003)


def test_an_unknown_optimum_has_no_success_rate_and_its_figures_show_f():
    small = hsviz.formula("0.03 + (x^2 + y^2) / 10000", "-5:5")
    result = hsviz.compare(small, ["ihs", "random"], evaluations=60, runs=3, workers=1)
    assert "success_rate" not in result.summary and "success" not in result.runs
    offered = result.figures.keys() | result.tables.keys()
    assert not offered & {"success", "ert", "ecdf"} and result.ert.empty and result.ecdf.empty
    curves, boxes = (result.plot_data(name, Options()) for name in ("convergence", "box"))
    assert curves.lines[0].y[-1] == result.summary["median"][0]
    assert boxes.boxes[0].points.tolist() == result.runs["value"][:3].tolist()


def test_the_usual_target_follows_the_size_of_the_values():
    small = hsviz.formula("0.03 + (x^2 + y^2) / 10000", "-5:5", optimum=0.03)
    problems = [small, "sphere", hsviz.formula("x^2 + y^2", "-5:5")]
    result = hsviz.compare(problems, "random", evaluations=60, runs=9, workers=1)
    assert [sample.target for sample in result.samples] == [1e-6, 0.01, None]
    assert result.summary["success_rate"][0] < 0.5 and len(result.summary_with_ert) == 3
    views = [Options(view={"panel": k}) for k in (1, 2, 3)]
    assert [result.has_figure("success", each) for each in views] == [True, True, False]
    with pytest.raises(hsviz.InputError, match="needs a target"):
        result.plot_data("success", views[2])
    assert csv(result.runs).count(b"\n") == 28


@pytest.mark.parametrize("name", ["ranks", "tally", "tests", "posthoc", "friedman", "means"])
def test_a_stopped_comparison_is_exported_as_provisional(name):
    problems = [{"name": "sphere"}, {"name": "ackley"}]
    study = Comparison(problems=problems, setups=[{"variant": "hs"}, {}], runs=2)
    for last, is_stopped in (([5], True), ([5, 6], False)):
        result = given_results(study, [1, 2], [3, 4], [1, 2], last)
        assert ("provisional" in result.table(name)) == is_stopped
        text = whole_file(result, name, Options(), "md").decode()
        for words in (text, result.overall, result.plot_data("ranks", Options()).footnote):
            assert ("7 of 8 runs" in words) == is_stopped


def test_a_stopped_papers_verdicts_are_provisional():
    study = Reproduction(table="edmhs-small", row="wood", full=True)
    summary = given_results(study, [0] * 30, [0] * 30, [0] * 4, [0] * 30).summary
    assert summary["verdict"].tolist() == ["agrees", "agrees", "agrees (provisional)", "agrees"]
    assert summary["ranks_first"][3] == "agrees (provisional)"
