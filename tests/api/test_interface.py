import itertools
import math
import signal
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds

import hsviz
from hsviz import InputError
from hsviz.api import single_run
from hsviz.experiment import links
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import Experiment

BOX = [(-5, 5), (-5, 5)]


def test_a_python_function_is_called_once_per_evaluation():
    calls = []

    def spoiler(x):
        calls.append("f")
        value = float(x @ x)
        x[:] = 99  # must not reach the memory
        return value

    result = hsviz.minimize(
        spoiler, BOX, ni=321, seed=0, hms=7, constraints=[lambda x: calls.append("g") or -1]
    )
    assert calls.count("f") == calls.count("g") == result.nfev == 328
    assert (result.nit, result.success, result.maxcv) == (321, True, 0)
    assert result.fun == result.x @ result.x


def test_vectorising_does_not_change_the_run():
    plain = hsviz.minimize(lambda x: abs(x[0]) + abs(x[1]), Bounds([-5, -5], [5, 5]), seed=3)
    fast = hsviz.minimize(lambda x: np.abs(x).sum(axis=1), BOX, seed=3, vectorized=True)
    assert (plain.fun, list(plain.x)) == (fast.fun, list(fast.x))


def test_constraints_integers_and_maximising():
    result = hsviz.minimize(
        lambda x: 2 * x[0] + x[1],
        [(0, 3.7), (0, 9)],
        seed=0,
        maximize=True,
        integrality=[True, False],
        constraints=[lambda x: x[0] + x[1] - 4.5],
    )
    assert result.x[0] == 3
    assert 7.499 < result.fun <= 7.5


def test_a_benchmark_keeps_its_constraints_beside_added_ones():
    crescent = hsviz.benchmark("himmelblau-crescent")
    result = hsviz.minimize(crescent, seed=0, constraints=lambda x: 3 - x[1])
    assert result.success
    assert result.x[1] >= 3
    assert crescent.constraints(result.x[None]).max() <= 0


def test_nothing_feasible_is_said():
    result = hsviz.minimize(lambda x: x[0], BOX, seed=0, constraints=lambda x: 7 - x[0])
    assert not result.success
    assert result.maxcv == pytest.approx(2)
    assert "No feasible point" in result.message


@pytest.mark.filterwarnings("ignore:The problem was undefined")
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("maximize", [False, True])
def test_overflow_and_nan_never_win(bad, maximize):
    result = hsviz.minimize(
        lambda x: bad if x[0] > -4 else x[1], BOX, ni=500, seed=0, maximize=maximize
    )
    assert result.success
    assert result.x[0] <= -4
    assert not hsviz.minimize(lambda x: bad, BOX, ni=20).success


def test_the_order_is_feasible_infeasible_overflow_nan():
    problem = hsviz.formula("sqrt(x) + 1/y", (-5, 5), constraints="x <= 2")
    memory = [[-1, 1], [1, 0], [4, 1], [3, -0.01], [2, 1], [1, 1]]
    first = next(hsviz.search(problem, hsviz.algorithm(hms=6), 1, 0, memory=memory))
    assert first.memory.tolist() == memory[::-1]


def test_math_overflow_is_an_overflow():
    assert hsviz.minimize(lambda x: math.exp(x[0]), [(0, 2000)], seed=0).fun < 1.1


def test_snapshots_are_lazy_and_never_change():
    run = hsviz.search(hsviz.benchmark("sphere"), hsviz.algorithm(), 10**8, 0)
    kept = [(s, s.memory.copy()) for s in itertools.islice(run, 200)]
    assert [s.gn for s, _ in kept] == list(range(200))
    assert all(np.array_equal(s.memory, copy) for s, copy in kept)
    assert all(np.all(np.diff(s.values) >= 0) for s, _ in kept)
    with pytest.raises(ValueError, match="read-only"):
        kept[0][0].memory[0, 0] = 1


def test_no_seed_means_a_new_run():
    assert len({hsviz.minimize(hsviz.benchmark("sphere"), ni=5).fun for _ in range(3)}) == 3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: hsviz.minimize(sum, [(5, -5)]), "lower bound 5 must be below"),
        (lambda: hsviz.minimize(sum, [(0, math.inf)]), "finite"),
        (lambda: hsviz.minimize(sum, [(0.2, 0.8)], integrality=True), "no whole number"),
        (lambda: hsviz.minimize(sum, BOX, integrality=[1, 0, 1]), "each of the 2 variables"),
        (lambda: hsviz.minimize(sum, BOX, ni=0), "NI must be at least 1"),
        (lambda: hsviz.minimize(sum, BOX, seed=-1), "seed"),
        (lambda: hsviz.minimize(sum, BOX, memory=[[0, 9]]), "nearest allowed value is 5"),
        (lambda: hsviz.minimize(sum, BOX, memory=[[0]]), "1 values for 2"),
        (lambda: hsviz.minimize(lambda x: None, BOX), "instead of a real number"),
        (lambda: hsviz.minimize(lambda x: x, BOX), "one value for a point"),
        (lambda: hsviz.minimize(np.sum, BOX, vectorized=True), "1 values for 5 points"),
        (lambda: hsviz.algorithm("edmhs", hms=1), "at least 2"),
        (lambda: hsviz.algorithm("ihs", bw=(1, 0)), "exponential"),
        (lambda: hsviz.algorithm("ihs", bw=[10, 1]), "one bw for each variable"),
        (lambda: hsviz.algorithm("ghs", bw=1), "no bw"),
        (lambda: hsviz.algorithm("sghs", par=(0.1, 0.9)), "learns PAR"),
        (lambda: hsviz.algorithm(hmcr=1.2), "between 0 and 1"),
        (lambda: hsviz.algorithm(par="30%"), "probability"),
        (lambda: hsviz.algorithm(hms=2.5), "whole number"),
        (lambda: hsviz.algorithm("annealing"), "Unknown algorithm"),
        (lambda: hsviz.algorithm("pso"), "is a baseline"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_constraint_is_scaled_by_its_median_size_in_the_first_memory():
    problem, memory = hsviz.formula("x", (0, 100), constraints="x <= 0"), [[1], [2], [90]]
    first = next(hsviz.search(problem, hsviz.algorithm(hms=3), 1, 0, memory=memory))
    assert first.violations.tolist() == [0.5, 1, 45]


def test_a_weak_penalty_is_named():
    problem = hsviz.formula("x", (-5, 5), constraints="x >= 1")
    result = hsviz.minimize(problem, ni=300, seed=0, penalty=0.01)
    assert not result.success and result.x[0] < -4
    assert "penalty is too weak" in result.message


def test_a_pinned_run_has_as_many_variables():
    with pytest.raises(InputError, match="as many variables"):
        validate(
            Experiment,
            {"problem": {"name": "sphere"}, "pinned": {"problem": {"name": "sphere", "dim": 3}}},
        )


def test_a_comma_in_a_shift_is_no_decimal_point():
    (error,) = links.decode(Experiment, "problem=sphere&shift=1,2").errors
    assert "may be one number or several" in error


@pytest.mark.parametrize(("given", "hms"), [(1, 5), (5, 5), (7, 7)])
def test_a_short_starting_memory_is_filled_at_random(given, hms):
    seen, memory = [], [[1, k / 2] for k in range(given)]
    hsviz.minimize(lambda x: seen.append(x.tolist()) or 0, BOX, ni=1, memory=memory)
    assert len(seen) == hms + 1 and seen[:given] == memory


def test_labels_decide_in_a_start():
    seen = []
    problem = hsviz.problem(lambda x: seen.append(x.tolist()) or 0, BOX, names=["a", "b"])
    table = pd.DataFrame({"b": [4], "a": [3]})
    hsviz.minimize(problem, ni=1, x0=pd.Series({"b": 2, "a": 1}), memory=table)
    assert seen[:2] == [[1, 2], [3, 4]]
    assert next(hsviz.search(problem, hsviz.algorithm(hms=1), memory=table)).best.tolist() == [3, 4]


def test_a_list_is_a_schedule_only_if_it_cannot_be_one_bw_for_each_variable():
    with pytest.raises(InputError, match="one bw for each variable"):
        hsviz.minimize(sum, BOX, bw=[1, 0.1])
    listed, paired = (hsviz.minimize(sum, BOX * 2, ni=50, seed=0, bw=b) for b in ([2, 1], (2, 1)))
    assert listed.fun == paired.fun


@pytest.mark.parametrize("bounds", [BOX, ["0:9:int"] * 2, ["-5:5", "0:1:int"]])
@pytest.mark.parametrize("method", ["ihs", "pso"])
def test_a_comparison_hidden_in_an_array_is_refused(bounds, method):
    problem = hsviz.problem(sum, bounds, constraints=lambda x: np.array([x[0] <= 3, x[1] - 9]))
    with pytest.raises(InputError, match="only 0 and 1"):
        hsviz.compare(problem, method, evaluations=300, runs=1, workers=1)


@pytest.mark.parametrize(
    ("bounds", "g"),
    [
        (["0:1:int", "0:1:int", "0:9"], lambda x: x[0] * x[1]),
        (["0:9:int", "0:9", "0:9"], lambda x: max(x[0] - 7, 0)),
    ],
)
def test_whole_numbers_may_give_only_0_and_1(bounds, g):
    memory = [[1, 1, 0], [0, 0, 0]] if bounds[0] == "0:1:int" else [[8, 0, 0], [7, 0, 0]]
    options = {"memory": memory, "hms": 2, "hmcr": 1, "par": 0, "ni": 30}
    assert hsviz.minimize(sum, bounds, constraints=g, **options).success


def test_any_signal_that_acts_like_ctrl_c_keeps_the_best_so_far(monkeypatch):
    monkeypatch.setattr(single_run, "SECOND_CTRL_C_SECONDS", 0)
    values = []

    def objective(x):
        if len(values) == 30:
            signal.raise_signal(signal.SIGTERM)
        values.append(x @ x)
        return values[-1]

    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with pytest.warns(UserWarning, match="Interrupted"):
            result = hsviz.minimize(objective, BOX, seed=0)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert (result.fun, result.nfev, result.success) == (min(values), 30, False)
    assert result.unfinished and len(result.history) == 26
    assert not hsviz.minimize(sum, BOX, ni=5).unfinished


def test_a_failed_run_keeps_its_best_so_far():
    values = []
    with pytest.raises(ZeroDivisionError) as failure:
        hsviz.minimize(lambda x: values.append(x[0] + 0 / (30 - len(values))) or values[-1], BOX)
    assert failure.value.result.unfinished and failure.value.result.fun == min(values)


def test_minimize_needs_no_thread(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert hsviz.minimize(sum, BOX, ni=50).nfev == 55


def test_importing_hsviz_loads_no_heavy_library():
    heavy = {"pandas", "matplotlib", "pydantic", "scipy", "plotly"}
    check = f"import sys, hsviz; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
