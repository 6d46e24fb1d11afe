"""What goes into a thesis: true facts without advice, units, and only columns that matter."""

import io
import pickle
import zipfile

import docx
import pandas as pd
import pytest
from matplotlib import font_manager

import hsviz
from hsviz.drawing.options import Options, font_names
from hsviz.experiment import files
from hsviz.experiment.model import validate
from hsviz.export import products
from hsviz.runs.tuning import Tuning
from hsviz.studies.documents import loads
from hsviz.studies.report import notes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FEW = {"evaluations": 40, "runs": 4, "workers": 1}
NAMED = {"objective_name": "SSQ", "unit": "m²"}
ROOT = hsviz.formula("f(m, k_s) = sqrt(m) + k_s", [(-1, 5), (1, 2)], **NAMED)


@pytest.fixture(scope="module")
def report():
    return hsviz.compare(ROOT, ["hs", "de", hsviz.results({"GA": [0.5, 9, 9.5]})], **FEW)


def test_imported_values_that_beat_the_optimum_leave_it_the_reference():
    theirs = hsviz.results({"A": [-0.002, -0.003], "B": [-0.004, -0.005]})
    found = hsviz.compare("sphere", ["ihs", theirs], **FEW)
    assert found.runs["error"].tolist() == found.runs["value"].clip(lower=0).tolist()
    assert "not exactly" not in found.caption() and "-0.005 beats the stated" in found.caption()
    assert found.tests["a12"].tolist() == [0, 0, 0]


def test_two_files_with_one_methods_name_are_told_apart(hsviz_command, tmp_path):
    (tmp_path / "mine.csv").write_text("GA\n4\n6\n")
    (tmp_path / "hers.csv").write_text("GA,DE\n7,5\n9,8\n")
    hsviz_command("compare sphere --results mine.csv --results hers.csv --table t.csv")
    assert pd.read_csv("t.csv")["setup"].tolist() == ["GA (mine)", "GA (hers)", "DE"]


def test_a_caption_and_the_notes_hold_facts_and_no_advice(report):
    printed = [text for name in ("summary", "means") for text in report.printed(name).footnotes]
    for text in (report.caption(), " ".join(printed)):
        assert "undefined (NaN)" in text and "too few to judge" in text
        assert not any(advice in text for advice in ("cbrt", "Allow", "needs an optimum"))
    assert "error" not in " ".join(printed)
    assert "cbrt" in report.cautions[0] and "error is measured" in report.caption()


def test_what_errors_are_measured_from_stands_beside_them_without_a_target(report):
    mixed = hsviz.compare(["sphere", ROOT], ["hs"], **FEW)
    effects = hsviz.effects(ROOT, "ghs", ni=5, runs=2, workers=1)
    for footnotes in (
        notes(report.study, report.samples),  # under the tables of the pages
        report.printed("runs").footnotes,
        mixed.printed("ert").footnotes,
        effects.printed("importance").footnotes,
    ):
        assert "is unknown, so its error is measured from the best value" in " ".join(footnotes)


def test_the_confirmation_of_a_tuning_from_a_given_memory_opens_again(tmp_path):
    start = {"problems": [{"name": "sphere"}], "algorithm": {"variant": "ghs", "hms": 2}}
    tuning = validate(Tuning, start | {"ni": 5, "runs": 4, "memory": [[1, 2], [3, 4]]})
    (path := tmp_path / "tune.json").write_text(files.dumps(tuning))
    confirmation = hsviz.rerun(path, workers=1).confirmation
    assert loads(confirmation.save(tmp_path / "saved.json")[0].read_bytes()) == tuning
    assert "from a given memory" in confirmation.caption()


def test_words_summary_has_bold_bests_and_the_unit_in_its_title(report, tmp_path):
    document = docx.Document(report.save(tmp_path / "t.docx", "summary")[0])
    assert document.paragraphs[0].text.endswith("Summary: SSQ (m²)")
    head, _, *rows = document.tables[0].rows
    for name in ("Best", "Median", "Mean", "Worst"):
        column = [cell.text for cell in head.cells].index(name)
        bold = [bool(row.cells[column].paragraphs[0].runs[0].bold) for row in rows]
        values = report.summary[name.lower()]
        assert bold == (values == values.min()).tolist()


def test_a_workbook_has_headings_in_words_and_reads_back(report, tmp_path):
    (path,) = report.save(tmp_path / "t.xlsx")
    sheets = pd.read_excel(path, sheet_name=None)
    assert {"SD of error (m²)", "Best mean?"} < set(sheets["means"])
    assert {"p (Holm)", "A12"} < set(sheets["tests"])
    assert list(sheets["designs"])[2:] == ["Seed", "Value (m²)", *ROOT.labels]
    assert [run.value for run in hsviz.results(path).found[-1].runs] == [0.5, 9, 9.5]


@pytest.mark.parametrize(("name", "has_constraints"), [("sphere", False), ("spring", True)])
def test_only_a_csv_has_feasibility_without_constraints(name, has_constraints, tmp_path):
    result = hsviz.minimize(hsviz.benchmark(name), ni=5, seed=0)
    for table in ("summary", "memory"):
        printed, raw = (result.save(tmp_path / f"t.{kind}", table)[0] for kind in ("md", "csv"))
        assert ("iolation" in printed.read_text("utf-8")) == has_constraints
        assert "violation" in raw.read_text("utf-8")


@pytest.mark.parametrize(("preset", "shape"), [("column", (3, 2)), ("wide", (2, 3))])
def test_six_panels_do_not_fill_a_page(preset, shape):
    figure = hsviz.effects("sphere", "ihs", ni=5, runs=2, workers=1).plot(preset=preset)
    assert figure.axes[0].get_gridspec().get_geometry() == shape and figure.get_figheight() < 5.5


def test_a_font_that_is_typed_in_part_is_offered_whole():
    with pytest.raises(hsviz.InputError, match="such as DejaVu "):
        validate(Options, {"font": "deja"})


def test_a_report_can_be_pickled_after_it_was_used(report):
    swept = hsviz.sweep("sphere", "hs", vary=["hms=2,3", "par=0.1,0.5"], ni=5, runs=2, workers=1)
    for each in (report, swept, hsviz.effects("sphere", "ghs", ni=5, runs=2, workers=1)):
        offered = list(each.figures), list(each.tables), each.caption()
        again = pickle.loads(pickle.dumps(each))
        assert (list(again.figures), list(again.tables), again.caption()) == offered


def test_digits_round_the_tests(report):
    assert report.printed("tests", Options(digits=6)).rows[1][5] == f"{report.tests['a12'][1]:.6f}"


def test_running_times_give_their_targets_unit():
    found = hsviz.compare(hsviz.formula("x^2", (-1, 1), optimum=0, **NAMED), ["hs"], **FEW)
    assert "Target: error in SSQ (m²)." in found.printed("ert").footnotes


@pytest.mark.parametrize("figure", ["design", "contour"])
def test_a_gif_shows_the_figure_that_is_named(figure, tmp_path, monkeypatch):
    monkeypatch.setattr("hsviz.drawing.animation.gif", lambda _, given: given.view.view.encode())
    result = hsviz.minimize(hsviz.benchmark("spring"), ni=5, seed=0)
    assert result.save(tmp_path / "a.gif", figure)[0].read_text() == figure


def test_one_figure_of_a_zip_gets_the_labels(report, monkeypatch):
    monkeypatch.setattr(
        products, "figure_file", lambda s, n, given, *_, **__: given.ylabel.encode()
    )
    bundle = products.whole_file(report, "everything", Options(ylabel="Q"), "zip")
    read = zipfile.ZipFile(io.BytesIO(bundle)).read
    assert (read("figures/convergence.png"), read("figures/box.png")) == (b"Q", b"")


def test_a_column_of_a_variable_is_no_method():
    theirs = hsviz.results({"m": [0.1, 0.3], "k_s": [1.2, 1.5], "SSQ": [1.5, 2.0]})
    with pytest.raises(hsviz.InputError, match="'m' is a variable"):
        hsviz.compare(ROOT, [theirs])


def test_a_font_that_was_installed_after_matplotlibs_first_start_is_found(monkeypatch, tmp_path):
    fonts = font_manager.fontManager.ttflist
    files = [font.fname for font in fonts if font.name == "DejaVu Serif"]
    (broken := tmp_path / "broken.ttf").write_text("no font")
    others = [font for font in fonts if font.name != "DejaVu Serif"]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", others)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [*files, str(broken)])
    font_names.cache_clear()
    assert Options(font="dejavu serif").font == "DejaVu Serif"
