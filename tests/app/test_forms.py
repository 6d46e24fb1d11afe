"""What Python answers to the settings panel."""

import pytest

from hsviz.app.study_settings import answer_study
from hsviz.experiment.model import validate
from hsviz.explore.menu import menu
from hsviz.explore.settings import answer_problem
from hsviz.studies.compare.comparison import Comparison

FORMULA = {"formula": "x + y", "bounds": ["-5:5"]}


def typed(problem, memory=(), **edits):
    return answer_problem({"problem": problem | {"typed": edits}, "memory": memory})


def problem_after(problem, **edits):
    answer = typed(problem, **edits)
    assert not answer["refusal"]
    return answer["settings"]["problem"]


def comparison(**changes):
    start = validate(Comparison, {"problems": [{"name": "sphere"}], "setups": [{"variant": "hs"}]})
    return answer_study(start.plain() | changes)


def sweep(*vary, variant="hs", **changes):
    settings = {"kind": "sweep", "problems": [{"name": "sphere"}], "vary": vary}
    return answer_study(settings | {"algorithm": {"variant": variant}} | changes)


def test_a_whole_number_field_reads_its_text_or_says_why_not():
    assert comparison(evaluations="5e3")["settings"]["evaluations"] == 5000
    assert problem_after({"name": "sphere"}, dim="1e1")["dim"] == 10
    refused = comparison(evaluations="10.000")
    assert "could mean 10000 or 10" in refused["refusal"]["text"]
    assert refused["refusal"]["field"] == "evaluations"
    assert refused["settings"]["evaluations"] == "10.000"


def test_every_problem_in_the_menu_opens_and_can_be_written_back_unchanged():
    for choice in (choice for _, choices in menu()["problems"] for choice in choices):
        opened = typed(choice["start"])
        rows = opened["facts"]["problem"]["variables"]
        assert problem_after(choice["start"], variables=rows) == opened["settings"]["problem"]


def test_a_formula_has_visible_bounds_unless_its_constraints_give_them():
    assert problem_after(FORMULA, formula="x + y + z")["bounds"] == ["-5:5"]
    programme = typed(FORMULA, formula="Maximise 3x + 2y subject to x + y <= 40, x, y >= 0")
    assert [row[:2] for row in programme["facts"]["problem"]["variables"]] == [["0", "40"]] * 2
    assert problem_after(programme["settings"]["problem"], formula="x^2")["bounds"] == ["-5:5"]
    chosen = problem_after(FORMULA | {"bounds": ["0:9"]}, constraints="x + y <= 40\nx, y >= 0")
    assert chosen["bounds"] == ["0:9"]


def test_a_chosen_goal_outlasts_an_edit_and_a_stated_one_follows_the_text():
    assert problem_after(FORMULA | {"maximize": True}, formula="2x")["maximize"]
    stated = typed(FORMULA, formula="Maximise x")
    assert stated["facts"]["problem"]["maximize"]
    assert not typed(stated["settings"]["problem"], formula="x + 1")["facts"]["problem"]["maximize"]


def test_a_known_optimum_lasts_as_long_as_its_formula():
    known = problem_after(FORMULA, optimum="0,5")
    assert problem_after(known, formula=known["formula"], maximize=True)["optimum"] == 0.5
    other = typed(known, formula="x^2 + 3")
    assert "optimum" not in other["settings"]["problem"]
    assert "was cleared" in other["facts"]["problem"]["caution"]


@pytest.mark.parametrize(
    ("row", "bounds"),
    [
        (["1", "1", "continuous", ""], "1:1"),
        (["1", "9", "stepped", "2"], "1:9:2"),
        (["", "", "listed", "5, 1, 2"], "{1,2,5}"),
    ],
)
def test_a_row_of_the_table_is_a_variable(row, bounds):
    assert problem_after(FORMULA, variables=[row])["bounds"] == [bounds]


def test_bounds_for_each_variable_follow_the_dimension():
    each = {"name": "sphere", "bounds": ["0:1", "0:2"]}
    assert problem_after(each, dim="3")["bounds"] == ["0:1", "0:2", "0:2"]


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("1\t2\r\n3\t4\r\n", ["1:2", "3:4"]),
        ("0,5\t2", ["0.5:2"]),
        ("1\t9\tinteger\n1\t9\tlog", ["1:9:int", "1:9:log"]),
        ("1\t2\t3\t4\t5", "You copied 1 × 5 cells (rows × columns), and only 1 × 4 fit"),
        ("1\t2\n3\t4\n5\t6\n", "You copied 3 × 2 cells"),
        ("1\t2\t3", "The third column is one of"),
    ],
)
def test_a_paste_fills_the_table_of_bounds_or_is_refused_whole(text, read):
    row, pasted = ["-5", "5", "continuous", ""], {"row": 0, "column": 0, "text": text}
    answer = typed(FORMULA, variables=[row], pasted=pasted)
    if isinstance(read, list):
        assert answer["settings"]["problem"]["bounds"] == read
    else:
        assert read in answer["refusal"]["text"] and answer["refusal"]["field"] == "problem.bounds"


def test_a_refused_edit_stays_in_the_draft_and_names_its_box():
    answer = typed(FORMULA, constraints="x <= (3")
    assert answer["refusal"]["field"] == "problem.constraints"
    assert answer["settings"]["problem"]["typed"] == {"constraints": "x <= (3"}
    assert answer["facts"]["problem"]["names"] == ["x", "y"]
    assert typed(FORMULA, memory="1 2\n9 9")["refusal"]["field"] == "memory"
    assert typed({"name": "sphere"}, shift="1,2")["refusal"]["field"] == "problem.shift"


def test_a_bbob_function_has_an_instance():
    assert problem_after({"name": "bbob-1"}, instance="3")["instance"] == 3


def test_a_problem_that_is_listed_twice_still_has_the_controls_to_mend_that():
    answer = comparison(problems=[{"name": "ackley"}] * 2)
    assert "twice" in answer["refusal"]["text"]
    assert [each["dim"] for each in answer["facts"]["problems"]] == [2, 2]


def test_a_default_bw_follows_the_problems_of_a_study_and_a_chosen_one_stays():
    setups = [{"variant": "hs", "bw": "0.01"}, {"variant": "hs", "bw": "0.3"}]
    draft = comparison(setups=setups)["settings"]
    answer = answer_study(draft | {"problems": [FORMULA]})
    assert answer["facts"]["setups"][0]["bw"] == "0.1%"
    assert [setup.get("bw") for setup in answer["settings"]["setups"]] == [None, "0.3"]


def test_a_suite_becomes_its_problems():
    answer = comparison(suite={"name": "classic", "dim": "3"})
    assert answer["facts"]["suite"] == "classic" and "suite" not in answer["settings"]
    assert [problem["dim"] for problem in answer["settings"]["problems"]] == [3] * 7
    assert comparison(suite={"name": "classic", "dim": "x"})["refusal"]["field"] == "suite.dim"


@pytest.mark.parametrize("variant", ["hs", "sghs"])
def test_an_axis_starts_on_a_grid_that_is_accepted_and_can_be_turned_into_a_list(variant):
    for name in ("hms", "hmcr", "bw", "bw-end", "ni", "dim"):
        answer = sweep(name, variant=variant, runs=1)
        listed = sweep(f"{name}={answer['facts']['axes'][0]['list']}", variant=variant, runs=1)
        assert not answer["refusal"] and not listed["refusal"]
