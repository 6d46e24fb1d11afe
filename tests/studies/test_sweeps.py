import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hsviz
from hsviz.drawing.options import Options
from hsviz.experiment import files, links
from hsviz.experiment.run_spec import Setup
from hsviz.runs.rank_tests import holm, rank_sum
from hsviz.studies import documents
from hsviz.studies.sweep import sweep_report
from hsviz.studies.sweep.grid import Axis, Sweep
from tests.studies.made_up import RASTRIGIN, given_results

GOOD, FAIR, POOR = ([start + run for run in range(6)] for start in (0, 10, 20))
TWO = [{"name": "sphere"}, {"name": "ackley"}]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("hms=5,10,20,50", [5, 10, 20, 50]),
        ("hms=[20, 5, 10]", [5, 10, 20]),
        ("ni=50,100", [50, 100]),
        ("hms=5,100", [5, 100]),
        ("ni=100,200,500", [100, 200, 500]),
        ("ni=1,000; 10,000", [1000, 10000]),
        ("ni=10 000, 5e4", [10000, 50000]),
        ("hmcr=0,5;0,95", [0.5, 0.95]),
        ("par=0,0.5,1", [0, 0.5, 1]),
        ("par=0, 1", [0, 1]),
        ("bw=1e-4,1e-2,1,10", [1e-4, 1e-2, 1, 10]),
        ("bw-start=1%,5%", [1, 5]),
        ("bw=0,5%; 2%", [0.5, 2]),
        ("bw=5%,1%,2%", [1, 2, 5]),
        ("hms=20,5,10", [5, 10, 20]),
        ("bw=1e-2,1e-4,1", [1e-4, 1e-2, 1]),
    ],
)
def test_a_list_gives_its_values(text, values):
    axis = Axis.parse(text, Setup())
    assert axis.values == values and axis.start.percent == ("%" in text)
    assert Axis.parse(str(axis), Setup()) == axis


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        *((text, "semicolons") for text in (
            "hmcr=0,5,0,9", "hmcr=0,5, 0,9", "par=0,1", "bw=1,5", "bw=1,5,2,5", "bw=1,5, 7",
            "bw=0,5%,1%", "bw=0,01,1", "ni=1,000,5,000", "ni=2,500", "ni=500,1,250",
            "ni=1,500, 2500",
        )),
        ("ni=1.000,5.000", "could mean 1000 or 1"),
        ("bw=1,5,10%", "every value"),
        ("hmcr=50%,90%", "Only bw"),
        ("hms=5", "two or more"),
        ("hms=5,10,5", "5 twice"),
        ("hms=5,7.5,10", "whole number"),
        ("hmcr=0.5,1.5", "between 0 and 1"),
        ("hms=5:5:50", "not their distance"),
        ("hms=5:10:45", "list them: 5; 15; 25; 35; 45"),
        ("par=0:0.1:1", "not their distance"),
    ],
)  # fmt: skip
def test_a_doubtful_axis_is_refused(text, advice):
    with pytest.raises(hsviz.InputError, match=advice):
        Sweep(problems=RASTRIGIN).changed(vary=text)


@settings(max_examples=30)
@given(
    st.sampled_from(["ni", "bw"]),
    st.lists(st.integers(0, 3000), min_size=2, max_size=4, unique=True),
)
def test_a_stored_list_reads_back_the_same(name, values):
    axis = Axis.parse(f"{name}={';'.join(map(str, values))}", Setup())
    assert Axis.parse(str(axis), Setup()).values == sorted(values)


@pytest.mark.parametrize("name", ["hms", "hmcr", "bw-end", "ni"])
@pytest.mark.parametrize("typed", ["", "5", "0,5,0,09", "1:2"])
def test_the_advice_on_a_list_can_be_typed_as_it_is(name, typed):
    with pytest.raises(hsviz.InputError) as refusal:
        Axis.parse(f"{name}={typed}", Setup())
    examples = re.findall(r"as in (.+?)(?:, or|\.$)", str(refusal.value))
    assert examples and all(Axis.parse(f"{name}={each}", Setup()).values for each in examples)


@pytest.mark.parametrize(
    ("problem", "algorithm", "vary", "why"),
    [
        ("sphere", {"variant": "sghs"}, "hmcr=0.5:1:6", "SGHS keeps it from 0.9 to 1"),
        ("integer-1", {}, "bw-end=0.1;1", "neighbouring"),
        ("sphere", {}, "penalty=1;10", "no constraints"),
        ("sphere", {"hmcr": 0}, ["ni=5;9", "par=0:1:3"], "HMCR 0"),
        ("sphere", {"par": 0}, "bw=0.1;1", "PAR 0"),
        ("sphere", {"bw": 0}, "par-end=0:1:3", "bw 0"),
        ("sphere", {}, "max_copies=1;9", "HMS 5"),
    ],
)
def test_a_sweep_of_what_cannot_act_is_refused(problem, algorithm, vary, why):
    with pytest.raises(hsviz.InputError, match=f"cannot act: .*{why}"):
        Sweep(problems=TWO).changed(problems=[{"name": problem}], algorithm=algorithm, vary=vary)


def test_a_penalty_cannot_act_on_equalities_that_every_harmony_meets():
    def sweep(constraints, bounds="0:1"):
        problem = {"formula": "x^2 + y", "bounds": bounds, "constraints": constraints}
        return Sweep(problems=TWO).changed(problems=[problem], vary="penalty=1;10")

    assert sweep(["x + y = 1", "x*y > 0.1"]) and sweep("x + y = 1", "0:1:int")
    with pytest.raises(hsviz.InputError, match="no constraints to break"):
        sweep("x + y = 1")


def test_a_value_that_acts_in_some_cells_is_allowed():
    assert len(Sweep(problems=TWO, vary=["par=0:1:3", "bw=0;1"]).cells()) == 12
    assert Sweep(problems=TWO, algorithm={"variant": "sghs"}).vary == ("hmcr=0.9:1:6",)


def test_equal_cells_have_no_best():
    report = given_results(Sweep(problems=TWO[:1], vary="hms=5,10", runs=6), GOOD, GOOD)
    assert "none is best" in report.conclusion and not report.best_cells


@pytest.mark.parametrize(
    ("columns", "pair"), [((GOOD, POOR, FAIR), [5, 20]), ((FAIR, GOOD, POOR), [10, 5])]
)
def test_the_best_cell_is_never_confirmed_against_itself(columns, pair):
    report = given_results(Sweep(problems=TWO[:1], vary="hms=5,10,20", runs=6), *columns)
    assert [setup.hms for setup in report.confirmation().setups] == pair
    assert report.samples[report.winner].cell.setup.hms == pair[0]


def test_a_stopped_sweeps_heatmap_is_provisional():
    study = Sweep(problems=TWO[:1], vary=["hms=1,2", "par=0:1:2"], runs=6)
    report = given_results(study, GOOD, FAIR, POOR)
    plot = report.plot_data("heatmap", Options())
    assert "provisional" in plot.colour.label and plot.marks[0].name.endswith("so far")
    assert report.conclusion.startswith("Provisional (18 of 24 runs): ")


def test_one_problem_and_several_come_back_from_a_link_and_a_file():
    one = Sweep(problems=TWO[:1], vary="hms=5,10")
    assert links.decode(Sweep, links.encode(one)).document == one
    several = one.changed(problems=TWO)
    assert links.decode(Sweep, links.encode(several)).document == several
    assert documents.loads(files.dumps(several).encode()) == several


def test_a_suite_has_the_runs_of_each_problem_alone(tmp_path):
    shared = {"vary": "hms=2,9", "dim": 3, "ni": 30, "runs": 3, "workers": 1}
    report, alone = hsviz.sweep("classic", **shared), hsviz.sweep("ackley", **shared)
    rows = report.means.query("problem == 'Ackley, 3-D'")
    values = alone.runs.groupby("hms")["value"]
    assert np.allclose(rows["mean"], values.mean()) and np.allclose(rows["sd"], values.std())
    assert list(alone.summary)[:2] == ["hms", "runs"]
    report.save(tmp_path / "t.md", "means")
    assert (tmp_path / "t.md").read_text().startswith("| Problem | HMS 2 | HMS 9 |")
    assert len(report.save(tmp_path / "f.html")) == 7


def test_each_problem_has_its_own_best_and_the_table_shows_it():
    study = Sweep(problems=RASTRIGIN).changed(
        problems=[*TWO, {"name": "griewank"}], vary="hms=5,10", runs=6
    )
    report = given_results(study, POOR, GOOD, GOOD, FAIR, FAIR, GOOD)
    assert report.printed("means").texts() == [
        ["Problem", "HMS 5", "HMS 10"],
        ["Sphere", "22.5 ± 1.9 −", "*2.50 ± 1.9 ="],
        ["Ackley", "*2.50 ± 1.9 =", "12.5 ± 1.9 −"],
        ["Griewank", "12.5 ± 1.9 −", "*2.50 ± 1.9 ="],
        ["= / −", "1 / 2", "2 / 1"],
    ]
    assert "3 problems is at HMS 10. It is clearly worse than another setting on 1" in (
        report.conclusion
    )
    check = report.confirmation()
    assert check.problems == study.problems and check.setups[0].hms == 10
    assert report.of_problem(1).best_cells == [0]


def test_a_dimension_splits_the_rows_whichever_axis_it_is():
    study = Sweep(problems=RASTRIGIN).changed(vary=["hms=5,10", "dim=2,3"], runs=6)
    table = given_results(study, GOOD, POOR, FAIR, FAIR).printed("means")
    assert table.texts()[1:] == [
        ["Rastrigin, Dimension 2", "*2.50 ± 1.9 =", "12.5 ± 1.9 −"],
        ["Rastrigin, Dimension 3", "22.5 ± 1.9 −", "*12.5 ± 1.9 ="],
    ]


@pytest.mark.parametrize(("vary", "fewest"), [("hms=1,2", 6), ("hms=1,2,3", 3)])
def test_too_few_runs_are_said_and_enough_can_pass(vary, fewest):
    def swept(runs):
        columns = (column[:runs] for column in (GOOD, FAIR, POOR))
        return given_results(Sweep(problems=RASTRIGIN).changed(vary=vary, runs=runs), *columns)

    few, enough = swept(fewest - 1), swept(fewest)
    assert f"too few for any test to pass: it takes {fewest}" in few.conclusion
    assert [marks.symbol for marks in sweep_report.response(few, Options()).marks] == ["star"]
    assert "too few" not in enough.conclusion and not enough.near_best[-1]


def test_a_stopped_sweep_is_tested_on_the_seeds_that_all_cells_have():
    study = Sweep(problems=RASTRIGIN).changed(vary="hms=1,2,3,4", runs=6)
    report = given_results(study, GOOD, FAIR[:4], POOR[:4])
    assert report.near_best.tolist() == [True, True, False, False]


def simulated(rng, means, shared):
    """Ten seeds, whose luck makes up the share `shared` of the variance."""
    own = rng.normal(size=(len(means), 10))
    return np.c_[means] + shared**0.5 * rng.normal(size=10) + (1 - shared) ** 0.5 * own


@pytest.mark.parametrize("means", [[0] * 2, [0] * 12, [0] * 6 + [1.5] * 6])
@pytest.mark.parametrize("ties", [False, True])
def test_a_best_setting_is_seldom_ruled_out(means, ties, monkeypatch):
    monkeypatch.setattr(sweep_report, "_SHUFFLES", 199)
    rng, equals = np.random.default_rng(1), set(range(means.count(0)))
    sweeps = (simulated(rng, means, shared=0.3) for _ in range(400))
    kept = (sweep_report.may_be_best(each.round() if ties else each) for each in sweeps)
    # 5% of 400 is 20, with an SD of 4.4.
    assert sum(not equals <= set(rows) for rows in kept) <= 30


def test_pairing_rules_out_more_than_unpaired_tests_do():
    rng, paired, unpaired = np.random.default_rng(2), 0, 0
    for _ in range(30):
        results = simulated(rng, [0] * 6 + [1.2] * 6, shared=0.5)
        best = np.median(results, axis=1).argmin()
        tests = [rank_sum(results[best], row).p for row in np.delete(results, best, axis=0)]
        unpaired += (holm(tests) < 0.05).sum()
        paired += len(results) - len(sweep_report.may_be_best(results))
    assert paired > 1.5 * unpaired


@pytest.mark.parametrize(("values", "log"), [("0;0.001;0.01;0.1", True), ("0;0.2;0.5;1", False)])
def test_a_list_over_decades_gets_a_log_axis_even_with_a_zero(values, log):
    report = hsviz.sweep("sphere", vary=f"par={values}", ni=5, runs=1, workers=1)
    assert sweep_report.response(report, Options()).x.log == log


def test_the_success_rate_of_a_problem_without_a_target_is_refused():
    problems = ["sphere", hsviz.formula("x^2 + y", bounds=(-1, 1))]
    report = hsviz.sweep(problems, vary=["hms=1,2", "ni=1,2"], runs=1)
    with pytest.raises(hsviz.InputError, match="needs a target"):
        report.plot("success", problem=2)
