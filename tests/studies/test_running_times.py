"""Running times, against their definitions applied to every single evaluation."""

import numpy as np
import pytest

import hsviz
from hsviz.runs.samples import outcomes_in
from hsviz.studies.compare import comparison_report

PROBLEMS = [hsviz.benchmark("bbob-1", instance=2), hsviz.benchmark("disjoint-spheres")]
SETUPS, RUNS, BUDGET, TARGET = ["ihs", "edmhs"], 4, 400, 1e-8


def errors_of(problem, name, seed):
    """Of every point in the order of evaluation; infinite for an infeasible one."""
    points = []

    def objective(x):
        points.append(x.copy())
        return problem(x)

    def limits(x):
        return problem.constraints(x[None])[0, 0] if problem.constraints else 0

    ni = BUDGET - hsviz.algorithm(name).hms
    settings = {"constraints": [limits], "maximize": problem.maximize}
    hsviz.minimize(objective, problem.bounds, algorithm=name, ni=ni, seed=seed, **settings)
    gaps = [abs(problem(x) - problem.optimum.value) if limits(x) <= 0 else np.inf for x in points]
    return [gap if gap > problem.optimum.floor else 0 for gap in gaps]


@pytest.fixture(scope="module")
def errors():
    """By problem, setup, run and evaluation."""
    return np.array([[[errors_of(p, s, k) for k in range(RUNS)] for s in SETUPS] for p in PROBLEMS])


@pytest.fixture(scope="module")
def report():
    return hsviz.compare(PROBLEMS, SETUPS, runs=RUNS, evaluations=BUDGET, target=TARGET, workers=1)


def test_ert_is_all_evaluations_spent_for_each_hit(report, errors):
    expected, hits = [], []
    for runs in errors.reshape(-1, RUNS, BUDGET) <= TARGET:
        spent = sum(run.argmax() + 1 if run.any() else BUDGET for run in runs)
        hits.append(int(runs.any(axis=1).sum()))
        expected.append(spent / hits[-1] if hits[-1] else np.inf)
    assert report.ert["ert"].tolist() == expected and report.ert["hits"].tolist() == hits
    assert 0 in hits and any(0 < count < RUNS for count in hits)  # both cases occur


def test_the_ecdf_is_the_share_of_run_and_target_pairs_reached(report, errors):
    reached = np.minimum.accumulate(errors, axis=3)[..., None] <= np.logspace(2, -8, 51)
    for setup, (_, rows) in enumerate(report.ecdf.groupby("setup", sort=False)):
        expected = reached[:, setup].mean(axis=(0, 1, 3))[rows["evaluations"] - 1]
        assert rows["share"].tolist() == pytest.approx(expected)
        assert rows["evaluations"].iloc[[0, -1]].tolist() == [1, BUDGET]


def as_iohanalyzer_reads(table):
    """For each setup and problem, the runs side by side, under a minimum that a gap spoils."""
    for _, rows in table.groupby(["function_id", "dimension", "algorithm_id"], sort=False):
        yield rows.pivot(index="evaluations", columns="run_id", values="error").cummin(skipna=False)


def test_too_many_improvements_are_thinned_but_stay_exact(report, errors, monkeypatch):
    monkeypatch.setattr(comparison_report, "_MOST_ROWS", 160)
    table = type(report)(report.study, outcomes_in(report.samples)).improvements
    assert len(table) <= 160
    for read, runs in zip(
        as_iohanalyzer_reads(table), errors.reshape(-1, RUNS, BUDGET), strict=True
    ):
        assert read.index[-1] == BUDGET
        np.testing.assert_array_equal(read.T, np.minimum.accumulate(runs, 1)[:, read.index - 1])


def test_a_run_with_nothing_feasible_stays_in_the_improvements():
    problem = hsviz.formula("max x + y", (0, 1), constraints="x*y >= 2")
    table = hsviz.compare([problem], ["hs"], runs=3, evaluations=30).improvements
    (read,) = as_iohanalyzer_reads(table)
    assert read.iloc[-1].tolist() == [np.inf] * 3
    assert set(table["value"]) == {-np.inf}


def test_iohanalyzer_reads_each_runs_best_error_at_every_evaluation(report, errors):
    samples = as_iohanalyzer_reads(report.improvements)
    for read, runs in zip(samples, errors.reshape(-1, RUNS, BUDGET), strict=True):
        throughout = read.reindex(range(1, BUDGET + 1), method="ffill").fillna(np.inf)
        assert read.index[-1] == BUDGET
        np.testing.assert_array_equal(throughout.T, np.minimum.accumulate(runs, 1))
    first = report.improvements.iloc[0]
    assert first.tolist()[:4] == ["IHS", "BBOB f1 Sphere, instance 2", 2, 0]
