import numpy as np
import pytest

import hsviz
from hsviz.drawing.options import Options
from hsviz.experiment import links
from hsviz.own import library
from hsviz.studies.compare.comparison import Comparison


def test_every_run_has_its_point_and_every_setup_its_best_design():
    report = hsviz.compare(["spring", "disjoint-spheres", "ackley"], ["hs", "pso"], runs=3,
                           evaluations=300, workers=1)  # fmt: skip
    for spec in report.study.problems[:2]:
        problem, runs = spec.build(), report.runs.query("problem == @spec.title")
        assert problem(runs[["x1", "x2", "x3"]].to_numpy()).tolist() == runs["value"].tolist()
        designs = report.designs.query("problem == @spec.title")
        columns = list(problem.labels or ["x1", "x2", "x3"])
        assert problem(designs[columns].to_numpy()).tolist() == designs["value"].tolist()
        feasible = runs.query("feasible").groupby("setup", sort=False)["value"]
        best = feasible.max() if problem.maximize else feasible.min()
        assert designs.query("feasible")["value"].tolist() == best.tolist() != []
    assert report.runs["x3"].tail(6).isna().all()


def test_names_of_variables_stay_text_in_every_format(tmp_path):
    problem = hsviz.problem(sum, ["2:2", "3:3", "0:1:int"], "Cost", names=["=a_b", "value", "d"])
    report = hsviz.compare(problem, "hs", evaluations=30, runs=1, workers=1)
    csv, md, tex = (
        report.save(tmp_path / f"t.{kind}", "designs")[0].read_text()
        for kind in ("csv", "md", "tex")
    )
    assert list(report.runs)[-3:] == ["=a_b", "value (variable)", "d"]
    assert "'=a_b,value (variable),d\n" in csv and csv.endswith("HS,0,5.0,True,0.0,2.0,3.0,0.0\n")
    assert "| \\=a\\_b | 2 |\n| value | 3 |\n| d | 0 |\n| Objective | 5 |" in md
    assert "=a{\\_}b" in tex and "=a_b" not in tex


@pytest.mark.parametrize("names", ["ab", ["a"], ["a", "a"], ["a", None], ["a", 1], ["a", "b\n"]])
def test_bad_names_of_variables(names):
    with pytest.raises(hsviz.InputError, match="name"):
        hsviz.problem(sum, [(0, 1)] * 2, names=names)


def test_a_formula_keeps_its_name_in_files_and_links_and_has_it_when_loaded(tmp_path):
    made = 'hsviz.formula("x^2 + y", (0, 1), name="My bowl")'
    report = hsviz.compare(hsviz.formula("x^2 + y", (0, 1), name="My bowl"), "hs", runs=1)
    assert hsviz.rerun(*report.save(tmp_path / "a.json")).study.problem_names == ["My bowl, 2-D"]
    assert links.decode(Comparison, links.encode(report.study)).document == report.study
    assert "My bowl (x^2 + y, n = 2" in report.caption()
    (tmp_path / "own.py").write_text(f"import hsviz\n{made}")
    library.load([tmp_path / "own.py"])
    assert hsviz.compare("my-bowl", "hs", runs=1, workers=1).runs.equals(report.runs)


def test_the_diversity_of_a_comparison_is_that_of_its_runs():
    report = hsviz.compare("sphere", ["de", "sghs"], dim=3, evaluations=205, runs=3, workers=1)
    (line,) = report.plot_data("diversity", Options()).lines
    settings = hsviz.benchmark("sphere", 3), hsviz.algorithm("sghs"), 200
    spreads = [
        {s.gn + 5: s.memory.std(axis=0).mean() / 200 for s in hsviz.search(*settings, seed)}
        for seed in range(3)
    ]
    expected = [np.mean([run[spent] for run in spreads]) for spent in line.x]
    assert line.name == "SGHS" and line.y == pytest.approx(expected)


def test_the_best_tours_are_told_as_orders_of_cities(tmp_path):
    report = hsviz.compare("tour", ["hs", "pso"], runs=2, evaluations=300, workers=1)
    keys = report.designs[list(hsviz.benchmark("tour").labels)].to_numpy()
    for x, meaning in zip(keys, report.designs["meaning"], strict=True):
        cities = meaning.removeprefix("order ").split()
        order = [chr(ord("A") + j) for j in x.argsort()]
        assert cities == order[order.index(cities[0]) :] + order[: order.index(cities[0])]
        assert meaning in report.save(tmp_path / "t.md", "designs")[0].read_text()
    assert "order" in report.save(tmp_path / "t.tex", "designs")[0].read_text()
