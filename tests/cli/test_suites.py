import json
import re
from pathlib import Path

import pandas as pd
import pytest

import hsviz

SMALL = "--algorithm hs --algorithm ghs --algorithm ihs --runs 2 --evaluations 30 --workers 1"


def test_a_suite_leads_with_its_sentence_and_writes_one_figure_and_the_improvements(hsviz_command):
    files = "--figure ranks --plot r.svg --data improvements --csv i.csv --save s.json"
    printed = hsviz_command(f"compare bbob --dim 3 --instance 2 {SMALL} --against ihs {files}")
    report = hsviz.rerun("s.json", workers=1)
    assert report.study.problem_names[2] == "BBOB f3 Separable Rastrigin, 3-D, instance 2"
    assert printed.out.startswith(report.findings[0])
    assert re.search(r"Against.*Wins.*Losses\W+HS\W+IHS", printed.out)
    assert sorted(path.name for path in Path().iterdir()) == ["i.csv", "r.svg", "s.json"]
    pd.testing.assert_frame_equal(pd.read_csv("i.csv"), report.improvements)


def test_each_flag_goes_to_the_problems_that_can_take_it(hsviz_command):
    line = f"compare bbob-1 wood sphere --dim 3 --instance 2 --shift 1 {SMALL} --json"
    assert list(json.loads(hsviz_command(line).out)["conclusions"]) == [
        "BBOB f1 Sphere, 3-D, instance 2", "Wood, 4-D", "Sphere, 3-D, shifted",
    ]  # fmt: skip


def test_the_caveat_names_the_flag_that_shows_both_rankings(hsviz_command):
    assert "with --also-shifted" in hsviz_command(f"compare sphere {SMALL}").out
    both = hsviz_command(f"compare sphere ackley {SMALL} --also-shifted").out
    assert "Unshifted rank  Shifted rank" in both and "with --also-shifted" not in both


def test_a_sweep_confirms_its_best_cell(hsviz_command):
    line = "sweep sphere --vary hmcr=0.5:1:2 --ni 20 --runs 2 --workers 1"
    assert "Add --confirm" in hsviz_command(line).out
    confirmed = json.loads(hsviz_command(f"{line} --confirm --json").out)["confirmation"]
    truth = hsviz.sweep("sphere", vary="hmcr=0.5:1:2", ni=20, runs=2).confirm()
    assert [row["median"] for row in confirmed["summary"]] == truth.summary["median"].tolist()


def test_a_character_that_no_font_has_is_named(hsviz_command, monkeypatch):
    monkeypatch.setattr("hsviz.drawing.painter._FONTS", ["DejaVu Sans"])
    printed = hsviz_command("run sphere --ni 5 --title 調和 --plot a.png")
    assert "fonts lack 調 和" in printed.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compare bbob --dim 41", "at most 40"),
        ("compare bbob --shift 1", "Another instance"),
        ("compare classic --instance 2", "only the BBOB"),
        ("compare bbob --also-shifted", "None of these problems can be shifted"),
        ("compare classic --against cma-es", "does not name one setup"),
        ("compare sphere --figure grid --plot g.pdf", "several problems"),
        ("run sphere --against hs", "for a comparison"),
        ("sweep sphere --vary dim=2:3:2 --confirm", "no best setting"),
    ],
)
def test_bad_input_is_refused_before_any_run(hsviz_command, line, words):
    printed = hsviz_command(line, status=2)
    assert words in printed.err and "Ctrl-C keeps" not in printed.err
