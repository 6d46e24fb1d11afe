"""An objective's name and unit reach the axes, tables and stored settings, as plain text."""

import html

import pytest

import hsviz
from hsviz.experiment import files, links
from hsviz.experiment.run_spec import Experiment
from hsviz.explore.settings import answer_problem
from hsviz.studies import documents

NAMED = {"objective_name": "$a$ <b>", "unit": "(m³/s)²"}
LABEL = "$a$ <b> (m³/s)²"
FORMULA = hsviz.formula("x^2 + y^2", [(-5, 5)] * 2, **NAMED)
FEW = {"runs": 2, "workers": 1}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("given", "value", "error"),
    [
        ({}, "Objective value", "Error (gap to the optimum)"),
        ({"objective_name": "SSQ", "unit": "(m³/s)²"}, "SSQ (m³/s)²", "Error in SSQ (m³/s)²"),
        ({"objective_name": " pH "}, "pH", "Error in pH"),
        ({"unit": "N\N{NBSP}m"}, "Objective value (N m)", "Error (N m)"),
    ],
)
def test_the_wording(given, value, error):
    problem = hsviz.problem(sum, [(0, 1)], **given)
    assert (problem.axis_label(), problem.axis_label(error=True)) == (value, error)


def test_a_built_in_problem_has_its_unit_and_takes_no_other():
    assert hsviz.benchmark("dispatch").axis_label() == "Cost ($/h)"
    assert "with a formula" in links.decode(Experiment, "v=2&problem=tour&unit=m").errors[0]


@pytest.mark.parametrize("unit", [5, "m\0", "m" * 500])
def test_a_unit_is_one_short_line(unit):
    with pytest.raises(hsviz.InputError) as caught:
        hsviz.formula("x", (0, 1), unit=unit)
    assert caught.value.field == "unit"


def test_the_panel_a_link_and_a_file_keep_them():
    typed = {"formula": "x^2", "bounds": ["0:1"], "typed": NAMED}
    settings = answer_problem({"problem": typed})["settings"]
    experiment = Experiment(problem=settings["problem"])
    assert experiment.problem.build().axis_label() == LABEL
    assert links.decode(Experiment, links.encode(experiment)).document == experiment
    assert documents.loads(files.dumps(experiment).encode()) == experiment


@pytest.mark.parametrize(
    ("work", "figures"),
    [
        (lambda: hsviz.minimize(FORMULA, ni=20, seed=0), ["convergence", "contour"]),
        (lambda: hsviz.compare(FORMULA, ["hs"], evaluations=20, **FEW), ["convergence", "box"]),
        (lambda: hsviz.sweep(FORMULA, vary=["hms=2,3", "hmcr=0.5;0.9"], ni=9, **FEW), ["heatmap"]),
        (lambda: hsviz.effects(FORMULA, "ghs", ni=9, **FEW), ["effects"]),
    ],
)
def test_figures_and_tables_name_them(work, figures, tmp_path):
    result = work()
    for figure in figures:
        drawn = result.save(tmp_path / "a.svg", figure)[0].read_text("utf-8")
        assert "$a$ <b>" in html.unescape(drawn) and "(m³/s)²" in drawn
    table = result.save(tmp_path / "a.md", "summary")[0].read_text("utf-8")
    assert "(m³/s)²" in table and " <b>" not in table
