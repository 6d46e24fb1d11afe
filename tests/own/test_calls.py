"""A user's functions and rules: how they are called, and what happens when they fail."""

import dataclasses
import os
import pickle
import signal
import threading
import time

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import csr_array

import hsviz
from hsviz import InputError, progress, rules
from hsviz.api import single_run

BOX = [(-5, 5), (-5, 5)]


def sphere(x):
    return float(x @ x)


class Counted:
    """The sphere, which raises `error` in its call number `fails_at`."""

    def __init__(self, fails_at=None, error=None):
        self.seen, self.fails_at, self.error = [], fails_at, error

    def __call__(self, x):
        if len(self.seen) + 1 == self.fails_at:
            self.last = x
            raise self.error
        self.seen.append(x)
        return sphere(x)

    @property
    def values(self):
        return [sphere(x) for x in self.seen]


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(single_run, "SECOND_CTRL_C_SECONDS", 0)


def test_a_rule_sees_the_state_that_the_snapshots_show():
    states = []

    def rule(state, rng):
        states.append(state)
        return rules.ihs(state, rng)

    mine = hsviz.variant(rule, hms=4, hmcr=0.8, par=(0.1, 0.9), bw=("5%", 1e-4))
    problem = hsviz.problem(lambda x: -sphere(x), [(-5, 5), (0, 100)], maximize=True)
    snapshots = list(hsviz.search(problem, mine, 60, 0))
    for state, before, now in zip(states, snapshots, snapshots[1:], strict=False):
        assert (state.gn, state.ni, state.hmcr, state.par) == (now.gn, 60, 0.8, now.par)
        assert np.array_equal(state.memory, before.memory)
        assert np.array_equal(state.values, before.values)
        assert np.array_equal(state.bw, now.bw)
    assert len(states) == 60 and any(s.accepted for s in snapshots)
    assert (states[0].low.tolist(), states[0].high.tolist()) == ([-5, 0], [5, 100])
    assert states[-1].bw.tolist() == [1e-4, 1e-4]
    assert not any(getattr(states[0], name).flags.writeable for name in ("memory", "values", "low"))


def test_what_a_rule_returns_is_clipped_and_snapped():
    mine = hsviz.variant(lambda state, rng: [np.inf, 2.6, 3.2])
    problem = hsviz.benchmark("sphere", 3, bounds=["-1:1", "0:9:int", "{1,4}"])
    *_, last = hsviz.search(problem, mine, 1, 0)
    assert (last.candidate.tolist(), last.origin) == ([1, 3, 4], ("own",) * 3)


def test_a_rule_gives_the_same_run_alone_and_in_a_study():
    mine, problem = hsviz.variant(rules.ihs, "mine"), hsviz.benchmark("spring")
    alone = [hsviz.minimize(problem, algorithm=mine, ni=95, seed=seed) for seed in (3, 4)]
    report = hsviz.compare(problem, mine, evaluations=100, runs=2, seed=3, workers=1)
    assert report.runs["value"].tolist() == [result.fun for result in alone]
    assert alone[0].fun != alone[1].fun


@pytest.mark.slow
def test_lambdas_give_the_same_results_on_workers():
    centre = np.array([1.0, -2.0])
    problem = hsviz.problem(lambda x: sphere(x - centre), BOX, constraints=lambda x: x[0] - 0.5)
    mine = hsviz.variant(lambda state, rng: state.memory[0] + rng.normal(0, state.bw), "mine")
    here, there = (
        hsviz.compare(problem, ["ihs", mine, "de"], evaluations=200, runs=3, workers=workers).runs
        for workers in (1, 2)
    )
    assert here.equals(there)
    assert here["setup"].tolist()[3] == "mine"
    assert here["value"][3] == hsviz.minimize(problem, algorithm=mine, ni=195, seed=0).fun


MINE = hsviz.Problem("mine", (hsviz.Variable(0, 1),), lambda x: x[:, 0] - 100)
CHANGED = dataclasses.replace(
    hsviz.benchmark("sphere", 1), objective=lambda x: x[:, 0] ** 2 / 1e4 - 100
)


@pytest.mark.filterwarnings("ignore:The value .* beats the stated optimum")
@pytest.mark.parametrize("problem", [MINE, CHANGED])
def test_a_study_runs_the_problem_that_it_was_given(problem):
    compared = hsviz.compare(problem, "ihs", evaluations=300, runs=2, workers=1)
    swept = hsviz.sweep(problem, vary="hms=2:3:2", ni=300, runs=1, workers=1)
    assert [*compared.runs["value"], *swept.runs["value"]] == pytest.approx([-100] * 4, abs=0.1)


def test_a_changed_algorithm_is_checked_and_used():
    changed = dataclasses.replace(hsviz.algorithm("hs"), par=0.8, hms=9)
    assert changed == hsviz.algorithm("hs", par=0.8, hms=9)
    with pytest.raises(InputError, match="needs a bw"):
        dataclasses.replace(changed, bw=None)


def test_an_exception_keeps_its_type_and_gains_the_point_the_generation_and_the_best():
    function = Counted(105, KeyError("mesh"))
    with pytest.raises(KeyError) as caught:
        hsviz.minimize(function, BOX, seed=7)
    note, so_far = caught.value.__notes__[0], caught.value.result
    assert f"x = {function.last.tolist()}" in note
    assert "generation 100, with seed 7" in note
    assert caught.traceback[-1].name == "__call__"
    assert (so_far.fun, so_far.nfev, so_far.success) == (min(function.values), 104, False)
    assert len(so_far.history) == 100


def test_an_exception_in_a_study_costs_no_finished_run():
    def brittle(state, rng):
        fails = state.gn == 30 and np.array_equal(state.memory[0], first_of_seed_2)
        return state.memory[99] if fails else np.full(2, 1e9)  # too bad to enter the memory

    def note(state, rng):
        first_of_seed_2[:] = state.memory[0]
        return state.memory[0]

    first_of_seed_2 = np.zeros(2)
    hsviz.minimize(hsviz.benchmark("sphere"), algorithm=hsviz.variant(note), ni=1, seed=2)
    with pytest.warns(UserWarning, match=r"(?s)generation 30, with seed 2.*state.memory\[99\]"):
        report = hsviz.compare("sphere", hsviz.variant(brittle), evaluations=105, runs=4, workers=1)
    assert report.runs["seed"].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda state, rng: state.memory.T, r"mine returned an array of shape \(2, 5\)"),
        (lambda state, rng: 0.5, "mine returned a single number"),
        (lambda state, rng: None, "mine returned 'None'"),
        (lambda state, rng: [0, np.nan], r"mine returned NaN in x\[1\]. This was in generation 1"),
        (lambda state: 0, "two arguments"),
    ],
)
def test_a_wrong_rule_is_named(rule, words):
    with pytest.raises(InputError, match=words):
        hsviz.minimize(sphere, BOX, hsviz.variant(rule, "mine"))


def test_ctrl_c_in_a_slow_function_returns_the_best_so_far():
    def hangs(x):
        if len(function.seen) == 40:
            threading.Timer(0.01, os.kill, [os.getpid(), signal.SIGINT]).start()
            time.sleep(60)
        return function(x)

    function = Counted()
    with pytest.warns(UserWarning, match="Interrupted"):
        result = hsviz.minimize(hangs, BOX, seed=0)
    assert (result.fun, result.nfev, result.success) == (min(function.values), 40, False)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_target_stops_at_the_first_feasible_value_that_is_good_enough():
    function = Counted()
    result = hsviz.minimize(function, BOX, seed=0, target=1.1, constraints=lambda x: 1 - x[0])
    good = [x[0] >= 1 and sphere(x) <= 1.1 for x in function.seen]
    assert good.index(True) + 1 == len(good) == result.nfev < 5005
    assert result.success and "Reached the target 1.1" in result.message
    assert hsviz.minimize(sphere, BOX, seed=0, maximize=True, target=49).fun >= 49
    assert hsviz.minimize(sphere, BOX, seed=0, target=99).history["gn"].tolist() == [0]


@pytest.mark.parametrize("name", ["ihs", "sghs"])
@pytest.mark.parametrize("problem", [hsviz.benchmark("sphere"), hsviz.problem(sphere, BOX)])
def test_a_stopped_run_s_history_is_the_start_of_the_whole_one(problem, name):
    whole = hsviz.minimize(problem, algorithm=name, ni=3000, seed=0).history
    stopped = hsviz.minimize(problem, algorithm=name, ni=3000, seed=0, target=whole["best"][1500])
    assert 0 < stopped.nit <= 1500
    assert stopped.history.equals(whole[: stopped.nit + 1])


def raises_stop(xk):
    raise StopIteration


@pytest.mark.parametrize(
    ("callback", "nit"),
    [
        (lambda intermediate_result: intermediate_result.nit == 17, 17),
        (lambda xk, convergence: convergence >= 0.5, 50),
        (lambda xk: xk.shape == (2,), 1),
        (raises_stop, 1),
        ([].append, 100),
    ],
)
def test_scipy_s_callbacks_can_stop_the_run(callback, nit):
    function = Counted()
    result = hsviz.minimize(function, BOX, ni=100, seed=0, callback=callback)
    assert (result.nit, len(function.seen), result.success) == (nit, nit + 5, nit == 100)


def test_args_and_x0():
    result = hsviz.minimize(lambda x, a, b: sphere(x - [a, b]), BOX, ni=9, args=(1, 2), x0=[1, 2])
    assert (result.fun, result.nfev) == (0, 14)
    assert hsviz.minimize(lambda x, a: sphere(x - a), BOX, ni=1, args=3, x0=(3, 3)).fun == 0


@pytest.mark.parametrize(
    ("constraints", "best"),
    [
        (NonlinearConstraint(sphere, 4, 9), 4),
        (NonlinearConstraint(lambda x: x, [1, -np.inf], [np.inf, -2]), 5),
        (LinearConstraint([[1, 0], [0, -1]], lb=[1, 2]), 5),
        ([LinearConstraint(csr_array([[1, 0]]), ub=-1), lambda x: 2 - x[1]], 5),
        (Bounds([1, 2], [4, 4]), 5),
        ({"type": "ineq", "fun": lambda x, least: x[0] - least, "args": (3,)}, 9),
        (NonlinearConstraint(sphere, -np.inf, np.inf), 0),
    ],
)
def test_scipy_s_constraints(constraints, best):
    result = hsviz.minimize(sphere, BOX, ni=1500, seed=0, constraints=constraints)
    assert result.success and best <= result.fun < best + 0.01


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"maxiter": 9}, "Use ni="),
        ({"tol": 1e-6}, "target= or callback= for a tolerance"),
        ({"hmrc": 0.9}, "parameters are hms, hmcr"),
        ({"x0": [0, 9]}, "x0 has x₂ = 9"),
        ({"fun": lambda x: (1.0, x)}, r"returned .\(1.0, .*f\(x\)\[0\] of a tuple"),
        ({"fun": lambda x: (x[:, 0], x), "vectorized": True}, "of a tuple"),
        ({"constraints": lambda x: x[0] < 3}, r"written x\[0\] - 3"),
        ({"constraints": lambda x: x[x > 0]}, "numbers for one point and"),
        ({"constraints": LinearConstraint([[1, 2, 3]], 0, 1)}, "3 columns for 2"),
        ({"algorithm": rules.hs}, "hsviz.variant"),
        ({"fun": hsviz.Problem("p", (hsviz.Variable(0, 1),) * 2, lambda x: x[0])}, "hsviz.problem"),
    ],
)
def test_a_habit_that_does_not_fit_is_told_the_alternative(given, words):
    with pytest.raises(InputError, match=words):
        hsviz.minimize(**{"fun": sphere, "bounds": BOX, "seed": 0} | given)


def test_each_caution_is_one_warning_at_the_user_s_line():
    with pytest.warns(UserWarning) as caught:
        problem = hsviz.formula("sqrt(x - 1e-7) + y", ["0:1e-6", "{0.5, 1.5}"])
        hsviz.minimize(problem, ni=200, seed=0)
        hsviz.compare(problem, "ghs", evaluations=200, runs=1, workers=1)
    assert ["undefined" in str(warning.message) for warning in caught] == [True, True]
    assert {warning.filename for warning in caught} == {__file__}


def test_long_work_shows_progress_and_short_work_none(monkeypatch, capsys):
    def waits_for_a_line(x):
        calls.append(x)
        while len(calls) == 12 and not shown and time.monotonic() < deadline:
            shown.extend(capsys.readouterr().err.splitlines())
        return 7.0

    hsviz.minimize(sphere, BOX, ni=20)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.2)
    calls, shown, deadline = [], [], time.monotonic() + 20
    hsviz.minimize(waits_for_a_line, BOX, ni=20)
    assert "of 20 improvisations, best 7" in shown[0]


def test_a_result_is_its_released_fields_and_survives_pickling():
    mine = hsviz.variant(lambda state, rng: rules.hs(state, rng))
    for problem, method in (
        (hsviz.problem(lambda x: x[0], BOX), mine),
        (hsviz.formula("x", (0, 1)), "hs"),
    ):
        result = hsviz.minimize(problem, algorithm=method, ni=30)
        assert type(result) is hsviz.Result
        assert list(vars(result)) == ["x", "fun", "nfev", "nit", "success", "maxcv", "message"]
        assert pickle.loads(pickle.dumps(result)).history.equals(result.history)
        assert hsviz.minimize(problem, algorithm=method, ni=30, seed=result.seed).fun == result.fun


def test_scipys_order_of_arguments_is_not_silently_misread():
    with pytest.raises(hsviz.InputError, match="args="):
        hsviz.minimize(sum, [(0, 1)], (2.0,))
