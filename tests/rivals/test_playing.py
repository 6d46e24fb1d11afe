"""A baseline's run in the player is the run that a comparison counts."""

import numpy as np
import pytest
from scipy import optimize

import hsviz
from hsviz.experiment import files, links
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.experiment.study import Cell
from hsviz.explore.asking import Host, packet
from hsviz.explore.playback import playback
from hsviz.rivals.baselines import BASELINES
from hsviz.runs.effects import Effects
from hsviz.runs.jobs import Job
from hsviz.runs.run_plots import RunPlots, recorded
from hsviz.runs.seeds import many_seeds

DO = Host(lambda _: None).do


def opened(query):
    found = links.decode(Experiment, f"v=2&{query}")
    assert not found.errors
    return found.document


@pytest.mark.parametrize("problem", ["rastrigin", "spring"])
@pytest.mark.parametrize("name", BASELINES)
def test_it_plays_the_run_of_a_comparison_and_its_link_keeps_it(name, problem):
    spec = opened(f"problem={problem}").problem
    job = Job(Cell(spec, Setup.of(name), 249), 1)
    outcome, experiment = DO([job])[job], job.cell.experiment(1)
    plots = RunPlots.of(experiment)
    run, gn = plots.run, np.arange(experiment.ni + 1)
    assert (run.result.nfev, run.result.fun) == (250, outcome.value)
    best = run.best(gn)
    shown = np.where(run.members.violations[best] == 0, run.members.values[best], np.nan)
    np.testing.assert_array_equal(shown, outcome.improvements.after(gn + run.algorithm.hms))
    path = many_seeds(experiment, DO, 2).trajectories[1]
    np.testing.assert_array_equal(path.values[[*map(path.row_at, gn)]], run.members.values[best])
    assert links.decode(Experiment, links.encode(experiment)).document == experiment
    parts = playback(plots, (0, 1), extras=["steps", "pictures"])
    assert parts["run"].is_baseline and "steps" not in parts and packet(parts)


def test_a_single_point_has_no_diversity():
    plots = RunPlots.of(opened("problem=sphere&algorithm=sa&pin.problem=sphere&pin.ni=95"))
    assert [line.role for line in plots.diversity().lines] == ["pinned"]
    assert playback(plots, (0, 1), extras=[])["curves"].diversity is None


@pytest.mark.parametrize("population", [8, 7])
def test_the_population_of_de_is_scipys_own(population, monkeypatch):
    real, seen = optimize.differential_evolution, []

    def note(intermediate_result):
        seen.append(np.sort(intermediate_result.population_energies))

    monkeypatch.setattr(
        optimize, "differential_evolution", lambda *a, **k: real(*a, **k, callback=note)
    )
    run = recorded(opened(f"problem=rastrigin&algorithm=de&population={population}&ni=100"))
    assert len(seen) == 100 // population
    for k, values in enumerate(seen, start=1):
        np.testing.assert_array_equal(run.members.values[run.memory(k * population)], values)


def test_a_ga_holds_the_best_points_so_far_and_a_swarm_its_latest():
    for name, kept in (("ga", lambda f: np.sort(f)[:7]), ("pso", lambda f: np.sort(f[-7:]))):
        run = recorded(opened(f"problem=rastrigin&algorithm={name}&population=7&ni=90"))
        tried = np.r_[run.members.values[:7], run.frames.values]
        np.testing.assert_array_equal(run.members.values[run.memory(90)], kept(tried))


def test_annealing_climbs_less_as_it_cools_and_never_without_heat():
    def rises(settings):
        members = recorded(opened(f"problem=rastrigin&algorithm=sa&ni=600{settings}")).members
        return np.diff(members.values)[np.diff(members.values) > 0]

    assert len(rises("&temperature=0")) == 0
    assert len(hot := rises("")) > 10 and hot[:3].mean() > 100 * hot[-3:].mean()


def test_annealing_does_not_depend_on_the_units_of_f():
    small, large = (
        recorded(opened(f"formula={scale}*(x^2%2By^2)&bounds=-5:5&algorithm=sa&ni=1500")).result
        for scale in ("2^-30", "2^30")
    )
    assert small.x.tolist() == large.x.tolist() and np.abs(small.x).max() < 0.01


@pytest.mark.parametrize(
    "change",
    [
        "de&crossover=0.2",
        "cma-es&sigma=0.5",
        "cma-es&population=9",
        "ga&crossover=0.5",
        "ga&mutation=0.1",
        "pso&constriction=0.4",
        "pso&pull=1",
        "sa&cooling=0.5",
    ],
)
def test_each_setting_changes_the_run(change):
    usual, changed = (
        recorded(opened(f"problem=sphere&ni=150&algorithm={text}")).frames.values
        for text in (change.partition("&")[0], change)
    )
    assert not np.array_equal(usual, changed)


def test_beside_a_pinned_run_both_get_equal_evaluations_and_their_curves_line_up():
    experiment = opened("problem=sphere&algorithm=ga&pin.problem=sphere&pin.hms=10&pin.ni=290")
    plots = RunPlots.of(experiment)
    assert plots.run.result.nfev == plots.pinned.result.nfev == 300
    assert plots.names == ("GA", "pinned: IHS, HMS 10")
    for plot in (plots.convergence(log=True, error=True), plots.diversity(), plots.acceptance()):
        assert (plot.x.label, plot.x.high) == ("Evaluations", 300)
        assert {(line.x[0], line.x[-1]) for line in plot.lines} == {(10, 300), (100, 300)}
    assert plots.contour(30, (0, 1)).heading == "Evaluation 130"
    curve = playback(plots, (0, 1), extras=[])["curves"].diversity
    assert {"at": 0.25, "label": "150"} in curve.across["ticks"]
    assert curve.end == curve.lines[0].gn[-1] == curve.lines[1].gn[-1] == 200


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("algorithm=sa&population=3", "Its settings are temperature, cooling"),
        ("algorithm=de&population=4", "at least 5"),
        ("algorithm=ga&hms=4", "no setting 'hms'"),
        ("algorithm=pso&memory=1,1", "Clear the starting memory"),
        ("algorithm=ga&pin.problem=sphere&pin.ni=20", "pin a longer run"),
    ],
)
def test_what_makes_no_sense_is_refused(query, words):
    assert words in links.decode(Experiment, f"v=2&problem=sphere&{query}").errors[0]


def test_effects_are_refused():
    with pytest.raises(hsviz.InputError, match="for harmony search"):
        Effects.of(opened("problem=sphere&algorithm=pso"), range(3))


def test_a_saved_run_repeats_and_has_no_rates_in_its_history(tmp_path):
    experiment = opened("problem=sphere&algorithm=pso&population=9&ni=50")
    (path := tmp_path / "run.json").write_text(files.dumps(experiment))
    result = hsviz.rerun(path)
    assert (result.nfev, result.fun) == (59, recorded(experiment).result.fun)
    assert list(result.history) == ["gn", "evaluations", "best", "mean", "worst", "accepted"]
