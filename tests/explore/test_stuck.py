"""Why stuck?, on runs whose cause is known."""

import json
import re
import struct

import numpy as np
import pytest

import hsviz
from hsviz.core.variants import VARIANTS
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import RunSpec
from hsviz.explore import stuck
from hsviz.explore.answers import StuckQuestion
from hsviz.explore.asking import Host, reply
from hsviz.own import library
from hsviz.runs.run_plots import recorded

COLLAPSED = {"problem": {"name": "rastrigin", "dim": 10}, "algorithm": {"hmcr": 1}, "ni": 2000}
IN_A_BASIN = {  # the next one in each direction is deeper, and random values hardly ever hit it
    "problem": {"name": "rastrigin", "dim": 2, "bounds": ["-5000:5000"]},
    "algorithm": {"variant": "hs", "bw": "0.01"},
    "memory": [[2.98486, 2.98486]] * 5,
    "ni": 1000,
}
COARSE = {
    "problem": {"formula": "(x-1)^2 + (y-2)^2 + 5", "bounds": ["-5:5"]},
    "algorithm": {"variant": "hs", "par": "0.9", "bw": "5"},
    "ni": 600,
}


def ask(settings, gn=None, **more):
    sent = []
    reply(StuckQuestion(settings=settings, gn=gn or settings["ni"], **more), Host(sent.append))
    return json.loads(sent[-1][8 : 8 + struct.unpack_from("<I", sent[-1])[0]])


def ends(settings):
    """With seeds that the answer never saw."""
    runs = [validate(RunSpec, settings | {"seed": seed}) for seed in range(1, 8)]
    return np.array([recorded(run).result.fun for run in runs])


@pytest.mark.parametrize(
    ("settings", "change"),
    [(COLLAPSED, r"HMCR 0\.\d"), (IN_A_BASIN, r"bw (1|10)\b"), (COARSE, r"bw (5 → )?0\.")],
)
def test_the_known_cause_is_found_and_its_change_helps_other_seeds_too(settings, change):
    answer = ask(settings)
    assert re.match(f"Use {change}", answer["label"]), answer
    assert (ends(settings | {"algorithm": answer["algorithm"]}) < ends(settings)).sum() >= 6


def test_a_solved_problem_and_a_hopeless_one_get_no_change():
    solved = ask({"problem": {"name": "himmelblau"}, "algorithm": {"bw": "1:1e-7"}, "ni": 2000})
    assert "at the optimum" in solved["text"] and not solved["algorithm"]
    flat = ask({"problem": {"formula": "0*x + 1", "bounds": ["0:1"]}, "ni": 50})
    assert "0 of 4,000" in flat["text"] and "No change" in flat["text"] and not flat["algorithm"]


def test_the_count_is_the_true_chance_at_the_playhead():
    """At gn 50, HMCR is 0.5, and a random x improves on the best with a chance equal to it."""
    problem = {"formula": "x", "bounds": ["0:1"], "optimum": 0}
    run = validate(RunSpec, {"problem": problem, "algorithm": {"hmcr": "1:0", "par": 0}, "ni": 100})
    record = recorded(run)
    best = record.members.values[record.best(np.array([50]))].item()
    keys = stuck._Trials(run, record, 50, lambda: None).keys(record.algorithm, 4000)
    held = record.members.values[record.memory(50)]
    assert np.isin(keys, held).mean() == pytest.approx(0.5, abs=0.03)
    assert (keys < best).mean() == pytest.approx(0.5 * best, abs=0.01)
    assert not np.isin(keys[~np.isin(keys, held)], record.frames.values).any()  # its own luck


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", ["knapsack", "pressure-vessel"])
def test_every_variant_answers_on_discrete_and_constrained_problems(variant, name, monkeypatch):
    monkeypatch.setattr(stuck, "_TRIALS", 300)
    answer = ask({"problem": {"name": name}, "algorithm": {"variant": variant}, "ni": 20})
    assert " of 300 trial harmonies" in answer["text"]


def test_an_infeasible_best_is_judged_by_its_violation():
    problem = {"formula": "x + y", "bounds": ["0:9"], "constraints": ["x * y >= 80"]}
    answer = ask({"problem": problem, "algorithm": {"hmcr": 1, "par": 0}, "ni": 400})
    assert re.search("0 of 4,000 .* break the constraints less", answer["text"])
    assert "Before, it ended infeasible by " in answer["outcome"]


OWN = """
import hsviz
from hsviz.rules import hs

def rule(state, rng):
    if state.gn == 1:
        state.notes["begun"] = True
    assert state.notes["begun"]
    return hs(state, rng)

def bowl(x):
    hsviz.calls.append(1)
    return float(x @ x)

hsviz.problem(bowl, [(-5, 5)] * 2, name="bowl")
hsviz.variant(rule, name="mine")
"""


@pytest.mark.parametrize("variant", ["hs", "mine"])
def test_a_users_code_is_called_only_after_its_cost_is_agreed_to(variant, tmp_path, monkeypatch):
    monkeypatch.setattr(library, "_files", {})
    monkeypatch.setattr(hsviz, "calls", calls := [], raising=False)
    monkeypatch.setattr(stuck, "_OWN_TRIALS", 100)
    (tmp_path / "own.py").write_text(OWN)
    library.load([tmp_path / "own.py"])
    algorithm = {"variant": variant, "hmcr": 1, "par": 0}
    settings = {"problem": {"name": "bowl"}, "algorithm": algorithm, "ni": 100}
    cost = ask(settings)
    assert cost["kind"] == "too-long" and len(calls) < 120  # the run itself
    calls.clear()
    assert ask(settings, chosen=True)["algorithm"]
    assert 1000 < len(calls) <= int(re.search(r"[\d,]{4,}", cost["text"])[0].replace(",", ""))


def test_a_generation_beyond_the_run_is_refused():
    assert ask(COARSE, 601)["kind"] == "refused"
