"""What a costly formula may take of the server's time and memory."""

import gc
import weakref
from unittest.mock import Mock

import pytest

import hsviz
from hsviz import limits
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import bytes_of
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.study import Cell
from hsviz.explore.playback import playback
from hsviz.runs import jobs, landscape
from hsviz.runs.jobs import jobs_for
from hsviz.runs.run_plots import RunPlots
from hsviz.runs.samples import Sample

PAIRS = {"formula": "sum(sum(sin(x_i*x_j) for j in 1:n) for i in 1:n)", "bounds": "-5:5"}


def test_built_problems_are_kept_by_their_size():
    kept, samples = [], []
    for dim in range(690, 710):
        run = validate(Experiment, {"problem": PAIRS | {"dim": dim}})
        samples.append(Sample(Cell.of(run), {}))  # as a sweep's report holds them
        kept.append(weakref.ref(samples[-1].problem))
    gc.collect()
    alive = [problem for each in kept if (problem := each())]
    assert bytes_of(alive[-1]) > 2 * 8 * 709**2  # the two positions of each term
    assert 1 < len(alive) < len(kept)
    assert sum(map(bytes_of, alive)) <= limits.CACHED_PROBLEM_BYTES


def plots(dim):
    return RunPlots.of(validate(Experiment, {"problem": PAIRS | {"dim": dim}, "ni": 1}))


def test_a_slow_formulas_landscape_can_be_ended_after_any_point(monkeypatch):
    monkeypatch.setattr(landscape, "objective_seconds", lambda _: (0, 0.01))
    pause = Mock(side_effect=[None] * 20 + [KeyboardInterrupt])
    with pytest.raises(KeyboardInterrupt):
        playback(plots(3), (0, 1), extras=["grounds"], pause=pause)


def test_a_formula_too_slow_for_any_grid_is_drawn_as_dots(monkeypatch):
    monkeypatch.setattr(landscape, "objective_seconds", lambda _: (0, 0.2))
    (ground,) = playback(plots(4), (0, 1), extras=["grounds"])["grounds"]
    assert ground.dotted and "would take over 2 s" in ground.footnote


def test_the_estimate_counts_the_first_memory(monkeypatch):
    monkeypatch.setattr(jobs, "objective_seconds", lambda *_: (0, 1e-4))
    settings = {"problem": {"name": "sphere", "dim": 10}, "ni": 1}
    runs = [validate(Experiment, settings | {"algorithm": {"hms": hms}}) for hms in (2, 1000)]
    tasks = jobs.plan(jobs_for(map(Cell.of, runs), range(30)), 1, 2.5)
    assert sum(task.seconds for task in tasks) >= 30 * 1000 * 1e-4


@pytest.mark.parametrize(("calls", "usual"), [([0.03, 1e-5, 2e-5], 2e-5), ([60.0], 60.0)])
def test_one_slow_call_does_not_make_a_users_function_look_slow(monkeypatch, calls, usual):
    spent = []
    monkeypatch.setattr(jobs, "time", Mock(perf_counter=lambda: sum(spent)))
    problem = hsviz.problem(lambda x: spent.append(calls[len(spent)]) or 0.0, [(0, 1)])
    assert jobs.objective_seconds(problem)[1] == pytest.approx(usual)
    assert spent == calls
