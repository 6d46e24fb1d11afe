"""What `hsviz run` says of each constraint."""

import json

import pytest

import hsviz


def test_json_has_each_slack_whether_or_not_the_run_is_recorded(hsviz_command):
    line = "run welded-beam --ni 300 --seed 1 --json"
    printed = json.loads(hsviz_command(line).out)
    assert json.loads(hsviz_command(f"{line} --csv run.csv").out) == printed
    _, _, t, b = printed["x"]
    assert printed["constraints"][1] == {
        "name": "Bending stress ≤ 30,000 psi",
        "slack": pytest.approx(30_000 - 504_000 / (b * t * t)),
        "unit": "psi",
        "state": "met",
    }
    assert printed["fun"] == hsviz.minimize(hsviz.benchmark("welded-beam"), ni=300, seed=1).fun


def test_typed_constraints_are_printed_with_their_states(hsviz_command):
    rules = '--constraint "x >= 1" --constraint "x <= 3" --constraint "y >= 9" --bounds=-5:5'
    printed = hsviz_command(f"run --formula x+y {rules} --penalty 100 --ni 3000 --bw 0.5:1e-5").out
    rows = [line.split() for line in printed.strip().splitlines()[-3:]]
    assert [row[-1] for row in rows] == ["binding", "met", "broken"]
    assert rows[2] == ["3", "y", ">=", "9", "-4", "broken"]


def test_an_undefined_slack_is_null_in_json(hsviz_command):
    line = 'run --formula x --bounds=0:1 --constraint "sqrt(-1-x^2) < 1" --ni 5 --json'
    printed = json.loads(hsviz_command(line).out)
    assert [(each["slack"], each["state"]) for each in printed["constraints"]] == [(None, "broken")]
