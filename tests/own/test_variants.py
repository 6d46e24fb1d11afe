"""Variants that change more than the improvisation, each against a plain loop."""

import pickle
import runpy
import zipfile

import numpy as np
import pytest

import hsviz
from hsviz import InputError
from hsviz.core.improvisation import first_memory, rule_generator
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.resources import APP_FOLDER
from hsviz.runs.run_plots import RunPlots
from hsviz.runs.seeds import many_seeds
from hsviz.studies.runner import outcomes_of
from hsviz.studies.sweep import sweep_report

EXAMPLES = runpy.run_path(str(APP_FOLDER / "examples" / "variants.py"))
N, NI, SEED = 4, 330, 3
LOW, HIGH = np.full(N, -4.0), np.full(N, 6.0)


def f(x):
    return float(np.sum((x - np.arange(N)) ** 2))


def counted(**options):
    calls = []

    def objective(x):
        calls.append(x)
        return f(x)

    return hsviz.problem(objective, list(zip(LOW, HIGH, strict=True)), **options), calls


class Plain:
    """A memory as the papers keep it, from hsviz's first points and with a rule's generator."""

    def __init__(self, hms):
        self.rng, self.tried = rule_generator(SEED), list(first_memory(counted()[0], hms, SEED))
        self.memory = sorted(self.tried, key=f)

    def evaluate(self, x):
        self.tried.append(np.clip(x, LOW, HIGH))
        return self.tried[-1]

    def keep_the_best(self, rows):
        self.memory = sorted([*self.memory, *map(self.evaluate, rows)], key=f)[: len(self.memory)]

    def improvise(self, hmcr, par, steps):
        rng, shape = self.rng, steps.shape
        members, r1, r2 = rng.integers(len(self.memory), size=shape), *rng.random((2, *shape))
        x, made = LOW + rng.random(shape) * (HIGH - LOW), np.full(shape, "random")
        for k, j in np.ndindex(shape):
            if r1[k, j] < hmcr[j]:
                x[k, j], made[k, j] = self.memory[members[k, j]][j], "memory"
                if r2[k, j] < par[j]:
                    x[k, j], made[k, j] = x[k, j] + steps[k, j], "pitch"
        return x, made


def plain_nghs():
    run = Plain(5)
    for _ in range(NI):
        best, *_, worst = run.memory
        mirror = np.clip(2 * best - worst, LOW, HIGH)
        along, chance, anywhere = run.rng.random((3, N))
        x = worst + along * (mirror - worst)
        x[chance < 0.005] = (LOW + anywhere * (HIGH - LOW))[chance < 0.005]
        run.memory = sorted([*run.memory[:-1], run.evaluate(x)], key=f)
    return run


def plain_psf():
    run, made_by = Plain(30), {}
    for gn in range(1, NI + 1):
        hmcr = par = [0.5] * N
        if gn > 90:
            table = np.array([made_by.get(id(x), ["random"] * N) for x in run.memory])
            recalled = (table != "random").sum(axis=0)
            hmcr, par = recalled / 30, (table == "pitch").sum(axis=0) / np.maximum(recalled, 1)
        x, made = run.improvise(hmcr, par, run.rng.uniform(-1, 1, (1, N)) * 0.01)
        run.keep_the_best(x)
        made_by[id(run.tried[-1])] = made[0]
    return run


def plain_opposition():
    run = Plain(5)
    run.keep_the_best(LOW + HIGH - np.array(run.tried))
    for gn in range(6, NI + 1):
        par, bw = hsviz.rules.ihs_par(gn, NI, 0.01, 0.99), hsviz.rules.ihs_bw(gn, NI, 0.5, 1e-4)
        steps = run.rng.uniform(-1, 1, (1, N)) * bw
        run.keep_the_best(run.improvise([0.9] * N, [par] * N, steps)[0])
    return run


def plain_damped():
    run, width = Plain(25), 0.02 * 10
    for done in range(0, NI, 20):  # the last ten do not fit
        x, _ = run.improvise([0.9] * N, [0.1] * N, run.rng.standard_normal((20, N)) * width)
        run.keep_the_best(x[: NI - done])
        width *= 0.995
    return run


PLAIN = {
    "nghs": plain_nghs,
    "psf": plain_psf,
    "opposition": plain_opposition,
    "damped": plain_damped,
}


@pytest.mark.parametrize("name", PLAIN)
def test_an_example_tries_the_points_of_its_plain_loop(name):
    (problem, calls), method, plain = counted(), EXAMPLES[name], PLAIN[name]()
    result = hsviz.minimize(problem, algorithm=method, ni=NI, seed=SEED)
    assert len(calls) == result.nfev == method.hms + NI
    np.testing.assert_allclose(calls, plain.tried, rtol=0, atol=1e-9)
    assert result.fun == min(map(f, calls)) == f(result.x)
    *_, last = hsviz.search(problem, method, NI, SEED)
    np.testing.assert_allclose(last.memory, plain.memory, rtol=0, atol=1e-9)


def test_budgets_are_equal_and_workers_give_the_same_runs():
    (problem, calls), setups = counted(), ["ihs", *map(EXAMPLES.get, PLAIN)]
    here = hsviz.compare(problem, setups, evaluations=77, runs=2, workers=1)
    assert len(calls) == (77 + 1) * 2 * 5 and not here.cautions
    assert here.runs.equals(hsviz.compare(problem, setups, evaluations=77, runs=2, workers=2).runs)


def anywhere(state, rng):
    return state.random(rng)


REPLACEMENTS = {
    "always": "always",
    "never": lambda state, new, rng: None,
    "the best": lambda state, new, rng: 0,
    "by chance": lambda state, new, rng: rng.integers(-2, 2) if rng.random() < 0.5 else None,
}


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("way", REPLACEMENTS)
def test_the_result_is_the_best_point_ever_evaluated(way, constrained):
    problem, calls = counted(maximize=True, constraints=[lambda x: x[0] - 3] * constrained)
    hms = 1 if way == "always" else 2
    method = hsviz.variant(anywhere, hms=hms, uses=(), replace=REPLACEMENTS[way])
    result = hsviz.minimize(problem, algorithm=method, ni=60, seed=1)
    values = [f(x) if x[0] <= 3 or not constrained else -np.inf for x in calls]
    so_far, history = np.maximum.accumulate(values)[hms - 1 :], result.history
    feasible = np.isfinite(so_far)
    assert result.fun == f(result.x) == so_far[-1]
    assert history["best"][feasible].tolist() == so_far[feasible].tolist()
    snapshots = list(hsviz.search(problem, method, 60, 1))
    assert [each.best_value for each in snapshots] == history["best"].tolist()
    assert [each.accepted for each in snapshots] == history["accepted"].tolist()
    assert [each.values[-1] for each in snapshots] == history["worst"].tolist()
    assert snapshots[-1].values[0] != result.fun
    study = hsviz.compare(problem, [method], evaluations=60 + hms, runs=2, workers=1)
    assert study.runs["value"][1] == result.fun
    run = Experiment(problem=ProblemSpec.of(problem), algorithm=Setup.of(method), ni=60, seed=1)
    assert many_seeds(run, outcomes_of, 2).bests(60)[1][1] == result.fun
    assert result.player()._repr_html_() and pickle.loads(pickle.dumps(result)).fun == result.fun


def test_a_rule_is_told_the_fate_of_its_harmonies_and_gets_new_notes():
    seen = []

    def rule(state, rng):
        state.notes["calls"] = state.notes.get("calls", 0) + 1
        seen.append((state.gn, state.notes["calls"], state.tried, state.memory[0], state.slots))
        return [[0, 1, 2, 3 + 1 / state.gn], [99, 99, 99, 99]]

    for _ in range(2):
        hsviz.minimize(counted()[0], algorithm=hsviz.variant(rule, hms=2), ni=3, seed=0)
    assert [each[:2] for each in seen] == [(1, 1), (3, 2)] * 2 and seen[2][2] == []
    (good, bad), best, slots = seen[1][2:]
    assert (good.value, good.rank, good.slot, best.tolist()) == (1, 0, slots[0], [0, 1, 2, 4])
    assert (bad.x.tolist(), bad.rank, bad.accepted) == ([6] * 4, 2, False)


@pytest.mark.filterwarnings("ignore:The start of")
@pytest.mark.parametrize(("rows", "ni"), [(1, 9), (3, 9), (7, 9), (30, 9)])
def test_a_start_of_any_length_keeps_the_budget_and_a_given_member(rows, ni):
    (problem, calls), started = counted(), np.linspace(1, 2, rows)[:, None] * np.ones(N)
    method = hsviz.variant(anywhere, hms=4, start=lambda state, rng: started, replace="always")
    hsviz.minimize(problem, algorithm=method, ni=ni, x0=[5] * N)
    assert len(calls) == 4 + ni
    assert np.array_equal(calls[: rows + 1], [[5] * N, *started][: 4 + ni])
    full = list(hsviz.search(problem, method, ni, 0))[min(max(rows - 4, 0), ni)]
    assert rows < 4 or full.values.tolist() == sorted(map(f, started[: 4 + ni]))[:4]


def test_curves_history_and_caption_show_only_what_is_true(tmp_path):
    def run(method):
        result = hsviz.minimize(hsviz.benchmark("sphere"), algorithm=method, ni=45, seed=0)
        plots = RunPlots.of(result._run.experiment)
        return result, [plot.y.label for plot in plots.parameters()]

    result, curves = run(EXAMPLES["damped"])
    assert curves == ["PAR(gn)", "width"] and "bw" not in result.history
    assert result.history["width"][[1, 20, 21]].tolist() == [0.02, 0.02, 0.0199]
    assert result.history["made_in"][[20, 21, 45]].tolist() == [1, 21, 41]
    assert run(EXAMPLES["psf"])[1] == ["bw(gn)", "hmcr", "par"]
    assert run(hsviz.algorithm("ghs", hmcr=(0.7, 0.99)))[1] == ["HMCR(gn)", "PAR(gn)"]
    result, curves = run(EXAMPLES["nghs"])
    assert not curves and not {"hmcr", "par", "bw"} & set(result.history)
    result.save(tmp_path / "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as files:
        assert b"always replacing the worst member, HMS 5, pm 0.005)" in files.read("caption.txt")
        assert not any("schedules" in name for name in files.namelist())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"replace": "worst"}, '"better", "always" or a function'),
        ({"replace": anywhere}, r"def replace\(state, new, rng\)"),
        ({"replace": lambda state, new, rng: True}, "returned 'True'. It must return a row"),
        ({"replace": lambda state, new, rng: 5}, "from 0 for the best to 4.*in generation 1"),
        ({"start": lambda state, rng: state.memory.T}, r"The start of mine returned.*\(4, 5\)"),
        ({"start": lambda state, rng: state.report(a=state.low)}, "Report a as one number"),
        ({"uses": ["hmcr", "bw"]}, "NoneType"),
    ],
)
def test_a_faulty_step_is_named(options, words):
    with pytest.raises((InputError, TypeError), match=words):
        method = hsviz.variant(hsviz.rules.ihs, "mine", **options)
        hsviz.minimize(counted()[0], algorithm=method, ni=9, seed=0)


@pytest.mark.parametrize("problem", ["sphere", "dispatch", "pressure-vessel"])
def test_a_study_refuses_a_variant_that_does_not_follow_its_seed(problem):
    kept = []

    def carrying(state, rng):
        kept.append(x := state.random(rng))
        return kept[len(kept) // 2] if state.gn > 70 else x

    def unseeded(state, rng):
        return state.random(np.random.default_rng())

    options = {"evaluations": 99, "runs": 1, "workers": 1}
    for rule in (carrying, unseeded):
        with pytest.raises(
            InputError, match=f"{rule.__name__} gave another run with the same seed"
        ):
            hsviz.compare(problem, hsviz.variant(rule), **options)
    hsviz.compare(problem, [hsviz.variant(anywhere), EXAMPLES["opposition"]], **options)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: hsviz.variant(anywhere, pm=0.1), "no pm=. Its arguments are .* params"),
        (lambda: hsviz.variant(anywhere, init=anywhere), "no init=.* start"),
        (lambda: hsviz.problem(f, [(0, 1)], maximise=True), "no maximise=.* maximize"),
        (lambda: hsviz.compare("sphere", "hs", ni=9), "no ni=.* evaluations"),
        (lambda: hsviz.sweep("sphere", vary="hms=1,2", hmcr=1), "no hmcr=.* algorithm"),
        (
            lambda: hsviz.benchmark("sphere", n=3),
            "benchmark has no n=. Its arguments .* dim",
        ),
    ],
)
def test_an_unknown_argument_gets_advice(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_every_public_function_advises():
    functions = [getattr(hsviz, name) for name in hsviz.__all__ if name.islower()]
    for function in filter(callable, functions):
        with pytest.raises(InputError, match=r"has no.*zzz"):
            function("ihs", zzz=1)


@pytest.mark.parametrize(
    "bounds", [[(-1, 1)] * 3, [(-1, 1), (-3, 0.5), (0, 9)], [(0, 1), (2, 3), (-1, 0)]]
)
def test_a_rule_that_reuses_its_array_is_clipped_and_told_its_last_harmony(bounds):
    reused, returned, told = np.zeros(3), [], []

    def rule(state, rng):
        reused[:] = rng.normal(0.2, 0.6, 3)
        returned.append(reused.copy())
        if state.last:
            told.append(state.last.x)
        return reused

    hsviz.minimize(np.sum, bounds, algorithm=hsviz.variant(rule), ni=300, seed=1)
    np.testing.assert_array_equal(told, np.clip(returned[:-1], *np.transpose(bounds)))


def test_a_rule_cannot_change_its_last_harmony_which_is_part_of_the_record():
    def rule(state, rng):
        x = state.last.x if state.last else state.random(rng)
        x += 0.1
        return x

    with pytest.raises(ValueError, match="read-only"):
        hsviz.minimize(np.sum, [(0, 1)] * 3, algorithm=hsviz.variant(rule), ni=5, seed=1)


def wander(state, rng):
    return state.memory[0] + rng.normal(0, 0.1, len(state.low))


@pytest.mark.parametrize("name", ["sd", "best", "value", "x1", "near_best", "is_best"])
def test_a_swept_parameter_keeps_its_column_beside_a_result_of_that_name(name):
    method = hsviz.variant(wander, params={name: 2.0})
    report = hsviz.sweep("sphere", method, vary=f"{name}=2.0,3.0", ni=5, runs=1, workers=1)
    for table in (report.runs, report.summary, report.means, report.curves):
        assert set(table[f"{name} (parameter)"]) == {2, 3} and table.columns.is_unique


def test_every_column_of_results_is_kept_free_in_a_sweep():
    report = hsviz.sweep(["sphere", "ackley"], vary="hms=2,3", ni=5, runs=1, workers=1)
    tables = report.runs, report.summary, report.means, report.curves
    columns = {column for table in tables for column in table} - {"hms"}
    assert {name for name in columns if sweep_report.column_name(name) == name} == set()


def test_a_start_that_takes_most_of_the_budget_gets_a_caution():
    def crowd(state, rng):
        return rng.uniform(state.low, state.high, (65, len(state.low)))

    method = hsviz.variant(wander, start=crowd)
    with pytest.warns(UserWarning, match="more than half of NI"):
        hsviz.minimize(hsviz.benchmark("sphere"), algorithm=method, ni=100)
    with pytest.warns(UserWarning, match="more than half of NI"):
        hsviz.compare("sphere", method, evaluations=50, runs=1, workers=1)
    hsviz.minimize(hsviz.benchmark("sphere"), algorithm=method, ni=120)
