"""One table of parameters: a variant's own, and a schedule for HMCR, work wherever HMCR does."""

import json
from dataclasses import replace

import numpy as np
import pytest

import hsviz
from hsviz.core import schedules
from hsviz.core.batch import Batch
from hsviz.experiment import files, links
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.own import library
from hsviz.runs.factors import factors_of
from hsviz.studies import documents

MINE = """
import hsviz
def rule(state, rng):
    return rng.uniform(state.low, state.high)
hsviz.variant(rule, "mine", params={"pm": (0.005, 0, 1), "n_new": 4}, uses=["par"])
"""


@pytest.fixture
def mine(tmp_path):
    (path := tmp_path / "mine.py").write_text(MINE)
    library.load([path])
    return Setup(variant="mine")


def test_a_variant_has_only_the_parameters_that_it_declares(mine):
    assert mine.settings() == {
        "HMS": "5",
        "PAR": "0.01 → 0.99 (linear)",
        "pm": "0.005",
        "n_new": "4",
    }
    names = [factor.name for factor in factors_of(mine)]
    assert names == ["hms", "par-start", "par-end", "pm", "n_new"]
    method = hsviz.algorithm(mine.build(), pm=0.5)
    assert method.params == {"pm": 0.5, "n_new": 4} and "pm=0.5" in repr(method)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"pm": 2}, "between 0 and 1"),
        ({"n_new": 2.5}, "whole number"),
        ({"hmcr": 0.5}, "mine has no parameter hmcr"),
        ({"pn": 1}, "Its parameters are hms, par, max_copies, penalty, pm, n_new"),
    ],
)
def test_a_wrong_parameter_gets_advice(mine, change, words):
    with pytest.raises(hsviz.InputError, match=words):
        hsviz.algorithm(mine.build(), **change)


def test_own_parameters_travel_in_links_and_files(mine):
    sphere = {"name": "sphere"}
    pinned = {"problem": sphere, "algorithm": mine.changed(n_new=9)}
    run = Experiment(problem=sphere, algorithm=mine.changed(pm=0.25), pinned=pinned)
    link = links.encode(run)
    assert "&pm=0.25&" in link and "&n_new" not in link and "&pin.n_new=9" in link
    assert links.decode(Experiment, link).document == run
    assert json.loads(files.dumps(run))["algorithm"]["n_new"] == 4
    assert documents.loads(files.dumps(run).encode()) == run
    assert "between 0 and 1" in links.decode(Experiment, "algorithm=mine&pm=7").errors[0]


@pytest.mark.parametrize("flag", ["--pm 0.25", "--pm=0.25", "--param pm=0.25"])
def test_own_parameters_are_flags_and_axes(hsviz_command, tmp_path, flag):
    (tmp_path / "mine.py").write_text(MINE)
    rest = "--algorithm mine --ni 5 --runs 2 --workers 1 --save a.json --json"
    printed = hsviz_command(f"sweep sphere --load mine.py {flag} --vary n_new=1:3:3 {rest}")
    assert [row["n_new"] for row in json.loads(printed.out)["summary"]] == [1, 2, 3]
    assert json.loads((tmp_path / "a.json").read_text())["algorithm"]["pm"] == 0.25


@pytest.mark.parametrize("params", [{"seed": 1}, {"hms": 2}, {"a b": 1}, {"a": (5, 0, 1)}, [1]])
def test_a_parameter_that_cannot_work_is_refused(params):
    with pytest.raises(hsviz.InputError):
        hsviz.variant(hsviz.rules.hs, params=params)


@pytest.mark.parametrize("given", [0.005, 0.9, 3, 0, -2.0, (0.005, 0, 1), (2, 1, 8), (0.0, -1, 1)])
def test_the_usual_range_holds_the_default_and_is_allowed(given):
    parameter = hsviz.variant(hsviz.rules.ihs, "mine", params={"a": given}).variant.parameters["a"]
    low, high = parameter.usual
    assert low <= parameter.default <= high and low < high
    assert [parameter.read(end) for end in (low, high)] == [low, high]


def test_hmcr_can_follow_a_schedule():
    problem, method = hsviz.benchmark("sphere", 40), hsviz.algorithm("hs", hmcr="0:1")
    run = list(hsviz.search(problem, method, 400, 3))
    assert [each.hmcr for each in run] == pytest.approx(np.linspace(0, 1, 401))
    random = np.array([each.origin.count("random") / 40 for each in run[1:]])
    assert random.reshape(4, -1).mean(axis=1) == pytest.approx(
        [7 / 8, 5 / 8, 3 / 8, 1 / 8], abs=0.03
    )
    batch = Batch(problem, [(method, 3)], 400)
    list(batch.generations())
    assert batch.best[0].tolist() == run[-1].memory[0].tolist()
    assert Setup.of(method).plain()["hmcr"] == "linear:0:1"
    assert hsviz.algorithm(hmcr="constant:0.5").hmcr == replace(method, hmcr=0.5).hmcr == 0.5


def test_a_new_shape_is_one_entry_and_an_unknown_one_is_refused(monkeypatch):
    with pytest.raises(hsviz.InputError, match="Unknown schedule shape"):
        hsviz.Schedule.between("square", 0, 1)
    monkeypatch.setitem(
        schedules.SHAPES, "square", schedules.Shape("Square", "two", ease=np.square)
    )
    assert hsviz.algorithm(par="square:0:1").par.curve()(np.array([0.5])).item() == 0.25
