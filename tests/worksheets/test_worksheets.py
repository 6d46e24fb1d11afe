import io
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader

from hsviz.core.variants import VARIANTS
from hsviz.drawing.escapes import literal_latex
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment
from hsviz.worksheets.worksheet import Worksheet
from tests.worksheets.student import Student, parts_of, worked_answer

pytestmark = pytest.mark.filterwarnings("ignore:Most variables go unused")
RULES = {"Recall", "Pitch adjustment", "Random selection"}


def sheets(query, **options):
    opened = links.decode(Experiment, query)
    assert not opened.errors
    return Worksheet(opened.document.run, **{"hms": 4} | options)


def file_of(made, extension="pdf"):
    return made.file(extension, warn=print, answers=True)


def check_answers(pdf, copies, steps=3):
    parts = parts_of(pdf)
    answers = []
    for number in range(1, copies + 1):
        student = Student(parts[f"Sheet {number}"])
        answers.append(worked_answer(parts[f"Answer {number}"]))
        assert list(student.solve()) == answers[-1] and len(answers[-1]) == steps
        assert student.rules_used == RULES
    return answers


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("problem", "copies"), [("himmelblau", 2), ("pressure-vessel", 1)])
def test_every_answer_follows_from_the_printed_digits(problem, copies, variant):
    made = sheets(f"problem={problem}&algorithm={variant}", copies=copies)
    check_answers(file_of(made), copies)


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        "problem=ackley&dim=3&par=cosine:0.2:0.9",
        "problem=griewank&algorithm=hs&bw=5",
        "problem=spring&penalty=100",
        "problem=welded-beam",
        "problem=himmelblau-crescent&par=points:0=0.2,0.1=0.9,1=0.5",
        "problem=bbob-3",
        "problem=integer-5&max_copies=1",
        "v=2&formula=(x-4)^2%2By&bounds=1:9:2&bounds=0.25:3:0.5&constraints=x%2By>=4&penalty=3",
        "formula=x1*x2-x3&maximize=1&bounds={1,2,5,9}&bounds=0:9&bounds=2:2&constraints=x1<x2",
    ],
)
def test_so_it_does_for_other_problems_and_settings(query):
    check_answers(file_of(sheets(query)), 1)


@pytest.mark.slow
def test_the_printed_memory_has_the_values_of_the_printed_formula():
    for problem in ("rastrigin", "rosenbrock", "spring", "pressure-vessel-6", "goldstein-price"):
        student = Student(parts_of(file_of(sheets(f"problem={problem}")))["Sheet 1"])
        for point, scores in student.memory:
            assert student.scores_of(point) == scores


def test_forty_students_get_forty_answers_and_a_latecomer_changes_none():
    forty = sheets("problem=himmelblau&seed=8", copies=40).sheets
    assert len({sheet.answers for sheet in forty}) == 40
    assert sheets("problem=himmelblau&seed=8", copies=2).sheets == forty[:2]
    assert sheets("problem=himmelblau&seed=9").sheets != forty[:1]


def test_the_command_writes_a_sheet_and_its_answer_on_a_page_each(hsviz_command):
    line = "worksheet himmelblau --algorithm ihs --hms 4 --steps 3 --seed 8"
    assert "Caution" not in hsviz_command(f"{line} --out w.pdf").err
    check_answers(Path("w.pdf").read_bytes(), 1)
    assert Path("w.pdf").read_bytes().count(b"/Type /Page\n") == 2
    hsviz_command(f"{line} --no-answers --memory '[3 2; -1.5 4]'")
    (sheet,) = parts_of(Path("worksheet.pdf").read_bytes()).values()
    assert [point for point, _ in Student(sheet).memory[:2]] == [[3, 2], [-1.5, 4]]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_has_the_same_numbers_and_a_title_stays_text(tmp_path):
    made = sheets("problem=pressure-vessel", title=r"50% of \input{x} & <b>$x_1$</b>")
    (tmp_path / "w.tex").write_bytes(file_of(made, "tex"))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "w.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    assert b"Overfull" not in log
    own, typeset = parts_of(file_of(made)), parts_of((tmp_path / "w.pdf").read_bytes())
    assert own["Sheet 1"].startswith(r"50% of \input{x} & <b>$x_1$</b>")
    assert "input" in typeset["Sheet 1"]

    def decimals(parts):
        task = parts["Sheet 1"].split("Your task")[1]
        return re.findall(r"\d\.\d+", task + parts["Answer 1"])

    assert decimals(own) == decimals(typeset)


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("problem=himmelblau&algorithm=ihs&seed=8", "E666"),
        ("problem=pressure-vessel&algorithm=sghs&penalty=1000", "6230"),
    ],
)
def test_a_seed_gives_the_sheet_that_a_lecturer_has_printed_before(query, code):
    assert sheets(query).sheets[0].code == code


def test_a_variables_name_stays_text():
    name = "<b>a_1*b*$c^2&lt;"
    made = sheets("problem=sphere&dim=2")
    made.plan.problem = replace(made.plan.problem, labels=(name, "y"))
    assert f"Member {name} y f" in parts_of(file_of(made))["Sheet 1"]
    assert literal_latex(name) in file_of(made, "tex").decode()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_wide_and_long_tables_fit_the_page_and_keep_each_generation_together(tmp_path):
    query = "formula=1e12*sum(x)&dim=7&bounds=-9000:9000&constraints=x1<=x2&penalty=9&bw=0.01"
    made = sheets(query, steps=7, give_values=True)
    (tmp_path / "w.tex").write_bytes(file_of(made, "tex"))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "w.tex"]
    assert b"Overfull" not in subprocess.check_output(command, cwd=tmp_path)
    for pdf in (io.BytesIO(file_of(made)), tmp_path / "w.pdf"):
        pages = [page.extract_text() for page in PdfReader(pdf).pages]
        rows = [len(re.findall(r"(?: 0\.\d\d){4}", page)) for page in pages if "Sheet 1" in page]
        assert sum(rows) == 49 > max(rows) and all(count % 7 == 0 for count in rows)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("sphere --dim 9", "room for 8"),
        ("sphere --hms 13", "HMS is 13, above the limit of 12"),
        ("sphere --steps 11", "steps"),
        ("sphere --copies 0", "copies"),
        ("sphere --ni 2", "Raise NI"),
        ("sphere --out w.docx", ".pdf, .tex"),
        ("sphere --algorithm de", "baseline"),
        ("sphere --algorithm hs --bw 1e-9", "digits"),
        ("--formula 0*x+0*y --bounds 0:9", "tie"),
    ],
)
def test_what_makes_no_fair_sheet_is_refused_by_cause(hsviz_command, flags, words):
    assert words in hsviz_command(f"worksheet {flags}", status=2).err
    assert not list(Path().iterdir())


def test_bounds_that_the_sheet_rounds_inwards_are_named():
    query = "v=2&formula=x^2%2By^2&variant=hs&bw=0.5&bounds=-2.048:2.048&bounds="
    assert not sheets(query + "-5:5").plan.cautions()
    [caution] = sheets(query + "-3.14159:3.14159").plan.cautions()
    assert caution.endswith("decimals: y goes from -3.14 to 3.14.")


def test_a_rule_that_cannot_occur_is_named(hsviz_command):
    assert (
        "no sheet can exercise random selection" in hsviz_command("worksheet sphere --hmcr 1").err
    )
