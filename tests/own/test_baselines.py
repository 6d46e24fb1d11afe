import contextlib
import zipfile
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from scipy import optimize

import hsviz
from hsviz.experiment import links
from hsviz.own import library
from hsviz.studies.compare.comparison import Comparison

FILE = """
import hsviz

def blind(f, low, high, evaluations, rng):
    f(rng.uniform(low, high, (evaluations, len(low))))

hsviz.baseline(blind, name="Blind")
"""


def one_by_one(f, low, high, evaluations, rng):
    while True:
        assert isinstance(f(rng.uniform(low, high).tolist()), float)


def population(f, low, high, evaluations, rng):
    while True:
        assert f(rng.uniform(low, high, (7, len(low)))).shape == (7,)


def swallowing(f, low, high, evaluations, rng):
    while True:
        with contextlib.suppress(Exception):
            f(rng.uniform(low, high))


def swallowing_all(f, low, high, evaluations, rng):
    for _ in range(2 * evaluations):
        with contextlib.suppress(BaseException):
            f(rng.uniform(low, high))
    return np.zeros(len(low)), -1e9


def threaded(f, low, high, evaluations, rng):
    with ThreadPool(2) as pool:
        pool.map(f, rng.uniform(low, high, (2 * evaluations, len(low))))


def scipys(f, low, high, evaluations, rng):
    while True:
        optimize.differential_evolution(f, optimize.Bounds(low, high), popsize=4, rng=rng)


def compared(search, problem="sphere", **more):
    settings = {"evaluations": 100, "runs": 1, "workers": 1} | more
    return hsviz.compare(problem, [hsviz.baseline(search, name="Mine")], **settings)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "search", [one_by_one, population, swallowing, swallowing_all, threaded, scipys]
)
def test_a_search_gets_exactly_its_budget_and_its_best_feasible_point_counts(search):
    seen = []

    def objective(x):
        seen.append(x.copy())
        return x.sum()

    bounds, below = ["-1:2", "0:3:int", "{1,2,8}"], [lambda x: x[0] - 0.25]
    report = compared(search, hsviz.problem(objective, bounds, constraints=below, maximize=True))
    points = np.array(seen)
    assert len(points) - 1 == 100 == report.runs["evaluations"].item()
    assert set(points[:, 1]) <= {0, 1, 2, 3} and set(points[:, 2]) <= {1, 2, 8}
    values = np.where(points[:, 0] <= 0.25, points.sum(axis=1), -np.inf)
    assert report.runs["value"].item() == values.max()
    assert report.samples[0].improvements[0].evaluations[-1] == values.argmax() + 1


def test_scipy_gives_the_run_that_it_gives_alone_and_solves_a_design():
    def search(f, low, high, evaluations, rng):
        return optimize.dual_annealing(f, optimize.Bounds(low, high), maxfun=evaluations, rng=rng)

    problem, values = hsviz.benchmark("ackley", 3), []
    search(
        lambda x: values.append(problem(x)) or values[-1],
        problem.space.low, problem.space.high, 100, np.random.default_rng(0),
    )  # fmt: skip
    assert compared(search, problem).runs["value"].item() == min(values[:100])
    vessel = compared(scipys, "pressure-vessel", evaluations=1500).runs
    assert vessel["feasible"].item() and vessel["value"].item() < 7500


def test_a_search_gets_the_logarithms_and_the_equalities_that_harmony_search_gets():
    rate = hsviz.problem(lambda x: abs(np.log10(x[0]) + 5), ["1e-6:1:log"])
    assert compared(population, rate).runs["value"].item() < 0.2
    run = compared(population, "dispatch").runs
    assert run[["x1", "x2", "x3"]].sum(axis=1).item() == pytest.approx(850, abs=1e-6)


def test_a_search_that_gives_up_is_named_with_what_it_spent():
    with pytest.warns(UserWarning, match="Mine gave up early in 2 of 2 runs, .* 30 of its 100"):
        report = compared(lambda f, low, high, n, rng: f(rng.random((30, 2))), runs=2)
    assert report.runs["evaluations"].tolist() == [30, 30]
    assert "gave up early" in report.overall and "gave up" in report.conclusions["Sphere, 2-D"]


@pytest.mark.parametrize("x", [[0, 0], [np.nan, -np.inf]])
def test_a_point_outside_the_bounds_is_moved_and_an_unused_generator_is_noticed(x):
    with pytest.warns(UserWarning, match="Mine never used rng"):
        report = compared(
            lambda f, low, high, n, rng: f([x] * n), hsviz.benchmark("sphere", bounds=(1, 2))
        )
    assert report.runs["value"].item() == 2


def test_a_failure_is_never_lost():
    with pytest.raises(ZeroDivisionError):
        compared(swallowing_all, hsviz.problem(lambda x: 1 / 0, [(0, 1)]))
    with pytest.raises(KeyError):
        compared(lambda f, low, high, n, rng: {}[f(low)])
    with pytest.raises(hsviz.InputError, match="without calling f"):
        compared(lambda *_: None)
    with pytest.raises(hsviz.InputError, match=r"shape \(2, 5\)"):
        compared(lambda f, *_: f(np.zeros((2, 5))))
    with pytest.raises(hsviz.InputError, match="five arguments"):
        hsviz.baseline(optimize.rosen)
    with pytest.raises(hsviz.InputError, match="is a baseline"):
        hsviz.sweep("sphere", hsviz.baseline(population), vary="ni=10:20:2")


@pytest.mark.slow
def test_a_loaded_baseline_is_the_same_from_a_link_a_file_and_a_worker(tmp_path):
    (path := tmp_path / "rivals.py").write_text(FILE)
    library.load([path])
    report = hsviz.compare("ackley", ["blind", "hs"], evaluations=50, runs=2, workers=1)
    assert links.decode(Comparison, links.encode(report.study)).document == report.study
    (saved,) = report.save(tmp_path / "a.json")
    (bundle,) = report.save(tmp_path / "a.zip", share_code=True)
    assert hsviz.rerun(saved, workers=2).runs.equals(report.runs)
    with zipfile.ZipFile(bundle) as archive:
        assert archive.read("code/rivals.py").decode() == FILE
        assert "Blind (the user's own search)" in archive.read("caption.txt").decode()


@pytest.mark.parametrize("name", ["de", "de-small", "pso"])
def test_a_built_in_baseline_passes_on_the_user_s_own_exception(name):
    with pytest.raises(ZeroDivisionError) as caught:
        hsviz.compare(hsviz.problem(lambda x: 1 / 0, [(0, 1)]), name, evaluations=50, workers=1)
    assert "raised ZeroDivisionError at x" in caught.value.__notes__[0]
