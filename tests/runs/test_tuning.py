"""Tune: it gains where it can, on seeds that it never saw, and claims nothing where it cannot."""

import json

import numpy as np
import pytest

import hsviz
from hsviz.experiment.run_spec import Experiment
from hsviz.runs import tuning as race
from hsviz.runs.jobs import Outcome, checkpoints
from hsviz.runs.tuning import Tuned, Tuning
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.parameter_reports import TuningReport
from hsviz.studies.runner import outcomes_of
from tests.studies.made_up import given_results


def tune(*arguments):
    return TuningReport.of(race.tune(*arguments))


@pytest.fixture
def short_race(monkeypatch):
    monkeypatch.setattr(race, "ROUNDS", ((12, 0), (8, 4), (0, 3)))


def test_it_finds_a_large_gain_and_keeps_what_is_held():
    result = hsviz.tune("sphere", ni=300, hold=["hms", "par-end"], workers=1)
    assert result.improved and "goes from" in result.conclusion
    assert result.algorithm.hms == 5 and result.algorithm.par.levels[-1].amount == 0.99
    tuned, start = result.confirmation.summary["median"]
    assert tuned < start / 100
    assert set(result.confirmation.runs["evaluations"]) == {305}
    assert result.elsewhere.study.problems[0].name == "rosenbrock"


def test_the_same_seed_gives_the_same_result_for_a_suite(short_race):
    results = [hsviz.tune("classic", "hs", ni=30, dim=2, runs=6, seed=seed) for seed in (1, 1, 2)]
    assert results[0].found == results[1].found != results[2].found
    assert len(results[0].confirmation.study.problems) == 7
    assert results[0].found.bw.endswith("%") or results[0].found == results[0].tuning.start


def made_up_runs(seen, quality):
    """Each job's value is luck that depends on its settings and seed, plus `quality` of them."""

    def do(jobs):
        seen.append({job.seed for job in jobs})
        found = {}
        for job in jobs:
            numbers = [job.seed, *f"{job.cell.setup.parameters}{job.cell.problem.name}".encode()]
            value = 5 + np.random.default_rng(numbers).random() + quality(job.cell.setup)
            found[job] = Outcome(value, 0.0, np.full(len(checkpoints(job.cell.ni)), value))
        return found

    return do


@pytest.mark.slow
def test_with_nothing_to_gain_it_claims_a_gain_no_more_often_than_its_level(short_race):
    claims, trials = 0, 80
    for seed in range(trials):
        specs = [{"name": "sphere"}, {"name": "ackley"}][: 1 + seed % 2]
        tuning = Tuning(
            problems=specs, algorithm={"variant": "hs"}, ni=20, runs=12, seed=100 * seed
        )
        result = race.tune(tuning, made_up_runs([], lambda _: 0), lambda *_: None)
        claims += result.improved
        assert result.improved or result.algorithm == tuning.start.build()
    assert claims <= 5  # at the level of 2.5%, more than 5 of 80 has a chance of 1.5%


def test_the_confirming_seeds_are_never_those_of_the_search():
    seen = []
    result = tune(
        Tuning(problems=[{"name": "sphere"}], ni=50),
        made_up_runs(seen, lambda s: abs(s.hmcr - 0.6) * 9),
        print,
    )
    *search, confirming, elsewhere = seen
    assert not set.union(*search) & (confirming | elsewhere) and confirming == set(range(60))
    assert result.improved and result.algorithm.hmcr == pytest.approx(0.6, abs=0.03)


@pytest.mark.parametrize(
    ("hold", "words"),
    [("bw-middle", "Unknown parameter"), (["hms", "hmcr", "par", "bw"], "nothing")],
)
def test_a_hold_that_makes_no_sense_is_refused(hold, words):
    with pytest.raises(hsviz.InputError, match=words):
        hsviz.tune("sphere", hold=hold)


@pytest.mark.slow
def test_the_command_saves_and_reruns(hsviz_command, tmp_path, short_race):
    line = "tune sphere --ni 60 --runs 10 --hold hmcr --json --workers 1"
    first = json.loads(hsviz_command(f"{line} --save t.json --plot t.png --zip t.zip").out)
    assert first == json.loads(hsviz_command("run t.json --json").out)
    again = hsviz.rerun(tmp_path / "t.json")
    assert (first["improved"], first["algorithm"]) == (again.improved, again.setup.plain())
    again.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (tmp_path / "t.json").read_text()


def test_it_says_when_nothing_was_feasible(short_race):
    impossible = hsviz.formula("x^2", (-5, 5), constraints=["x^2 <= -1"])
    result = hsviz.tune(impossible, hsviz.algorithm(bw=1e-9), ni=30)
    assert result.improved and result.conclusion.startswith("No run found a feasible point.")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tune saved.json", "use 'hsviz run saved.json'"),
        ("run classic", "is a suite"),
        ("tune sphere --param nii=5", "'nii' is no flag"),
        ("run tour --figure contour --plot a.png", "has no figure 'contour'"),
    ],
)
def test_a_command_that_is_misused_names_the_cure(hsviz_command, line, words):
    assert words in hsviz_command(line, status=2).err


def test_a_gain_in_feasible_runs_is_not_called_a_median_that_stays():
    tuning = Tuning(problems=[{"name": "spring"}], runs=60)
    study = Comparison(problems=tuning.problems, setups=[{"hms": 9}, {}], runs=60)
    samples = given_results(study, [1] * 25 + [None] * 35, [None] * 60).samples
    result = Tuned(tuning, study.setups[0], 0, confirming=samples)
    assert "25 are feasible instead of 0" in result.conclusion


@pytest.mark.parametrize(
    ("failing", "error", "stopped", "confirmed", "lead"),
    [
        ([3], KeyboardInterrupt(), True, True, "Unfinished"),
        ([3, 4], KeyboardInterrupt(), True, False, "Unfinished"),
        ([3], hsviz.InputError("Broken."), True, False, "Unfinished"),
        ([4], KeyboardInterrupt(), False, False, "Unconfirmed"),
        ([4], hsviz.InputError("Broken."), False, False, "Unconfirmed"),
        ([5], hsviz.InputError("Broken."), False, True, "Tuned"),
    ],
)
def test_the_best_so_far_outlives_any_ending(short_race, failing, error, stopped, confirmed, lead):
    calls, runs = iter(range(1, 9)), made_up_runs([], lambda setup: setup.hmcr * 9)

    def do(jobs):
        if next(calls) in failing:
            raise error
        return runs(jobs)

    result = tune(Tuning(problems=[{"name": "sphere"}], ni=50), do, lambda *_: None)
    assert (result.stopped, result.confirmed, result.error) == (stopped, confirmed, error)
    assert result.algorithm.hmcr < 0.8 and result.conclusion.startswith(lead)
    assert result.cautions and result.confirmation.complete == confirmed == result.improved
    footnotes = " ".join(result.confirmation.printed("summary").footnotes)
    assert (f"HMCR {result.algorithm.hmcr}" in footnotes) == (lead != "Tuned")


def test_it_tunes_the_run_with_its_starting_memory(short_race):
    memory, seen = ((1, 1), (2, 2), (3, 3), (4, 4), (-1, -1)), set()

    def do(jobs):
        seen.update(job.cell for job in jobs if job.cell.problem.name == "himmelblau")
        return outcomes_of(jobs, 1)

    run = Experiment(problem={"name": "himmelblau"}, ni=30, memory=memory)
    result = tune(Tuning.of(run, 0).changed(runs=6), do, lambda *_: None)
    assert {(cell.memory, cell.setup.hms) for cell in seen} == {(memory, 5)}
    assert result.confirmation.complete
