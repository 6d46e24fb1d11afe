import io
import shutil
import subprocess
import zipfile

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

import hsviz
from hsviz.drawing import office, tables
from hsviz.drawing.options import Options
from hsviz.export import products
from hsviz.studies.compare.comparison import Comparison
from tests.export.samples import NAMES, suite
from tests.studies.made_up import given_results


@pytest.fixture(scope="module")
def subject():
    setups = [{"variant": "hs", "label": "=1+1"}, {"label": "<b>2e-07</b>"}]
    study = Comparison(setups=setups, problems=[{"name": "sphere"}], runs=4)
    return given_results(study, [4, 4, 4, 8], np.array([1, 2, 3, 4]) / 3e7)


def file(subject, extension, name=products.TABLES, **options):
    return io.BytesIO(products.whole_file(subject, name, Options(**options), extension))


def test_word_gets_real_tables_with_bold_bests_powers_of_ten_and_notes(subject):
    document = docx.Document(file(subject, "docx"))
    means, summary = document.tables
    assert [cell.text for cell in means.rows[0].cells] == ["Problem", "=1+1", "<b>2e-07</b>"]
    worse, best = (cell.paragraphs[0] for cell in means.rows[1].cells[1:])
    assert worse.text.split() == ["5", "±", "2"] and not any(run.bold for run in worse.runs)
    assert best.text.split() == ["8.33×10−8", "±", "4.3×10−8", "+"]
    assert [run.text for run in best.runs if run.font.superscript and run.bold] == ["−8", "−8"]
    assert "Mann–Whitney" in document.paragraphs[1].text
    assert "Median" in [cell.text for cell in summary.rows[0].cells]
    (rounded,) = docx.Document(file(subject, "docx", "means", digits=5)).tables
    assert rounded.cell(1, 2).text.startswith("8.3333×10")


def test_a_workbook_has_every_digit_of_a_number_and_never_a_formula(subject):
    sheets = pd.read_excel(file(subject, "xlsx"), sheet_name=None)
    assert {"summary", "means", "runs", "tests", "notes"} <= sheets.keys()
    for column in ("setup", "value", "seed"):
        assert sheets["runs"][column.capitalize()].tolist() == subject.runs[column].tolist()
    book = openpyxl.load_workbook(file(subject, "xlsx", digits=6))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}
    mean = book["summary"].cell(3, 1 + list(sheets["summary"]).index("Mean"))
    assert (mean.value, mean.number_format) == (subject.summary["mean"][1], "0.00000E+00")


@pytest.mark.parametrize("extension", ["docx", "xlsx"])
def test_no_file_tells_when_it_was_written(subject, extension):
    package = zipfile.ZipFile(file(subject, extension))
    assert {part.date_time[0] for part in package.infolist()} == {1980}
    assert package.read("docProps/core.xml").count(b">2000-01-01T") == 2


def test_a_table_too_large_for_a_workbook_is_named_and_costs_no_other():
    sheets = {"runs": pd.DataFrame(np.zeros((1, 17_000))), "summary": pd.DataFrame({"a": [1]})}
    book = openpyxl.load_workbook(io.BytesIO(office.excel(sheets, {}, [])))
    assert book.sheetnames == ["summary", "notes"] and "'runs'" in book["notes"]["A1"].value
    with pytest.raises(hsviz.InputError, match="too large for Word"):
        office.word({"Runs": tables.Printed.of(pd.DataFrame({"a": range(40_000)}))})


def test_a_control_character_costs_no_file():
    table = pd.DataFrame({"name": ["a\x07b"]})
    (written,) = docx.Document(io.BytesIO(office.word({"": tables.Printed.of(table)}))).tables
    sheet = pd.read_excel(io.BytesIO(office.excel({"names": table}, {}, [])))
    assert written.cell(1, 0).text == sheet["Name"][0] == "a b"


def test_a_copied_table_has_tabs_for_a_plain_paste(subject):
    table = subject.printed("means", Options())
    assert tables.tab_separated(table).splitlines()[0] == "Problem\t'=1+1\t<b>2e-07</b>"
    signs = tables.Printed.of(pd.DataFrame({"setup": ["-1+2", '"a'], "best": [-2.5, 1]}))
    assert tables.tab_separated(signs).splitlines()[1:] == ["'-1+2\t-2.50000", '"""a"\t1']


def test_a_copied_table_keeps_its_look_and_its_names_stay_text(subject):
    table = subject.printed("means", Options())
    assert "<b>8.33×10<sup>−8</sup>" in tables.html(table) and "&lt;b&gt;2e-07" in tables.html(
        table
    )
    signs = tables.html(tables.Printed.of(pd.DataFrame({"setup": ["-1+2"], "best": [-2.5]})))
    assert """mso-number-format:'\\@'">-1+2<""" in signs and ';">−2.50000<' in signs


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_wide_table_fits_the_page_with_every_number_whole(tmp_path):
    wide = suite(3, 8)
    named = tables.Printed.of(pd.DataFrame({"setup": NAMES[:-1]}))
    means = wide.printed("means", Options())
    (tmp_path / "t.docx").write_bytes(office.word({"Means": means, "Names": named}))
    for table in docx.Document(tmp_path / "t.docx").tables:
        assert sum(column.width.mm for column in table.columns) < 160.1
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "t.docx"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "t.pdf").pages)
    figures = [f for row in means.groups[0].rows for e in row[1:] for f in e.text.split(" ± ")]
    assert all(tables.Entry(figure, True).pieces()[0] in text for figure in figures)
    assert all(name in text for name in NAMES[:3])
