import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import hsviz
from hsviz.drawing import escapes, tables
from hsviz.drawing.options import Options
from hsviz.drawing.tables import as_text
from hsviz.export import products
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.papers.published import TABLES, Reproduction
from tests.export.samples import NAMES, suite
from tests.studies.made_up import given_results

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") or os.environ.get("CI")), reason="needs LaTeX"
)


def latex(frame, footnotes=()):
    return tables.latex(tables.Printed.of(frame, footnotes))


def typeset(body, folder):
    head = rb"\documentclass{article}\usepackage{booktabs,adjustbox}\begin{document}"
    (folder / "t.tex").write_bytes(head + b"\n" + body + rb"\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "t"], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stdout[-800:]
    return done.stdout


@needs_latex
def test_latex_compiles_whatever_the_names(tmp_path):
    named = hsviz.compare(["sphere", "spring"], dict.fromkeys(NAMES, "hs"), runs=2, evaluations=9)
    every = pd.DataFrame({"name": ["[", "*", *map(chr, range(32, 0x2700))]})
    every = every[[c.isprintable() and "U+" not in escapes.literal_latex(c) for c in every["name"]]]
    body = b"\n\n".join(map(latex, (named.summary, named.tests, every)))
    typeset(body + products.whole_file(named, "means", Options(), "tex"), tmp_path)
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "t.pdf").pages)
    assert "50% & $5" in text and "=1+1" in text


@needs_latex
def test_a_summary_fits_the_width_of_a_plain_article(tmp_path):
    report = hsviz.compare(["sphere", "ackley"], ["hs", "ihs", "sghs"], runs=5)
    table = products.whole_file(report, "summary", Options(), "tex")
    assert b"Overfull" not in typeset(rb"\noindent" + table, tmp_path)
    text = " ".join(PdfReader(tmp_path / "t.pdf").pages[0].extract_text().split())
    assert all(part in text for part in ("Ackley, 2-D", "Runs: 5 in every row", "at most 0.01"))


def test_a_table_has_the_digits_that_tell_its_results_apart():
    rows = [["a", 13.5908425, 13.6], ["a", 13.59, 13.61], ["b", 1.23456e-7, 24680.3], ["b", 0, 2.5]]
    table = pd.DataFrame(rows, columns=["problem", "best", "worst"])
    assert [row[1:] for row in as_text(table)] == [
        ["Best", "Worst"], ["13.5908", "13.6000"], ["13.5900", "13.6100"],
        ["1.235e-07", "24680"], ["0", "2.500"],
    ]  # fmt: skip


def test_the_table_of_means_marks_the_best_and_counts_against_the_chosen_setup():
    setups, problems = [{"variant": "hs"}, {}], [{"name": "goldstein-price"}, {"name": "spring"}]
    study = Comparison(setups=setups, problems=problems, runs=4)
    subject = given_results(study, [4, 4, 4, 8], [3] * 4, [1] * 4, [1, 1, 1, None])

    def rows(extension, **given):
        seen, options = subject.prepared(given)
        return products.whole_file(seen, "means", options, extension).decode()

    assert rows("md").splitlines()[2:5] == [
        "| Goldstein-Price, 2-D | 2 ± 2 | **0 ± 0** + |",
        "| Spring, 3-D | **0.987 ± 0** | n/a = |",
        r"| \+ / = / − |  | 1 / 1 / 0 |",
    ]
    assert "| 5 ± 2 − | **3 ± 0** |" in rows("md", against="IHS", error=False)
    assert r"{\bfseries\boldmath 0\,$\pm$\,0}$^{+}$" in rows("tex") and "& 1 / 1 / 0" in rows("tex")


def as_printed(name):
    """A paper's table, with made-up runs that have as many digits as real ones."""
    study = Reproduction(table=name)
    printed = [float(claim.printed) or 1e-12 for row in study.rows for claim in row.claims]
    return given_results(study, *(value + abs(value) * np.arange(1, 6) / 7 for value in printed))


@needs_latex
@pytest.mark.slow
def test_the_papers_tables_and_24_problems_by_8_setups_each_fit_one_page(tmp_path):
    wanted = [(as_printed(name), "summary") for name in TABLES]
    wanted += [(suite(24, 8), "means"), (suite(2, 2), "means")]
    pages = [products.whole_file(r, name, Options(), "tex") for r, name in wanted]
    log = typeset(b"".join(rb"\noindent" + page + rb"\newpage" for page in pages), tmp_path)
    assert b"Overfull" not in log and len(PdfReader(tmp_path / "t.pdf").pages) == len(pages)
    assert all(page.count(rb"\begin{tabular}") == 1 for page in pages)


@needs_latex
def test_a_table_too_large_for_a_page_comes_in_parts_and_loses_nothing(tmp_path):
    cells = np.arange(70 * 14).reshape(70, 14) + 10**6
    table = pd.DataFrame(cells, columns=list("abcdefghijklmn"))
    assert b"Overfull" not in typeset(rb"\noindent" + latex(table, ["A note."]), tmp_path)
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "t.pdf").pages)
    assert all(str(cell) in text for cell in cells.ravel())


@needs_latex
def test_latex_sets_every_letter_that_it_can(tmp_path):
    names = [
        "Wąs ę Į",
        "Iași Ț",
        "Việt Nặng ẽ ỳ ǫ ǿ ḇ ǐ ẞ ∇",
        "5 °C, 3 µm, 4 Ω ℃",
        "Þór đ «a» „b“",
        "ī ǣ ṣ α Ω",
        "½ € § ‰ x⁻¹ ﬁ",
    ]
    names += ["a – b — c … − × · ± ≤ ≥ → √ ∞ ≈ ≠ ∑", escapes._AS_TYPED, escapes._IN_T1]
    body = latex(pd.DataFrame({"name": names}))
    assert b"U+" not in body
    assert b"Missing character" not in typeset(rb"\tracingonline=1 " + body, tmp_path)


def test_a_letter_that_latex_lacks_gets_a_caution(tmp_path):
    report = hsviz.compare(["sphere"], {"Жук": "hs"}, runs=2, evaluations=9)
    with pytest.warns(UserWarning, match="pdfLaTeX cannot set Ж у к"):
        report.save(tmp_path / "t.tex")


@needs_latex
def test_notes_longer_than_a_page_run_on_below_the_table(tmp_path):
    notes = [f"This is one of many notes, and its number is N{k}." for k in range(150)]
    table = latex(pd.DataFrame({"a": range(30)}), notes)
    assert b"Overfull" not in typeset(rb"\noindent" + table, tmp_path)
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "t.pdf").pages)
    assert all(f"N{k}." in text for k in range(150))


def test_results_that_differ_never_print_alike_whatever_the_worst_runs():
    bests = [36.7679, 36.7682, 36.7685, 36.7688]
    table = pd.DataFrame({"best": bests, "median": [37, 38, 39, 40.5], "worst": 950.5})
    assert [row[0] for row in as_text(table)[1:]] == list(map(str, bests))
    assert as_text(table, digits=3)[4] == ["36.8", "40.5", "950"]
    rng = np.random.default_rng(0)
    for _ in range(200):
        means = rng.normal() * 10.0 ** rng.integers(-20, 20) * (1 + 10 ** rng.uniform(-12, 0, 5))
        entries = tables.Entry.row(means, np.abs(means), [""] * 5, [False] * 5)
        assert len({entry.text.split()[0] for entry in entries}) == 5
        assert len({text for (text,) in as_text(pd.DataFrame({"median": means}))[1:]}) == 5


def test_a_p_near_the_limit_shows_its_side():
    printed = as_text(pd.DataFrame({"p_holm": [0.04996, 0.05004, 0.2]}))
    assert printed[1:] == [["0.04996"], ["0.05004"], ["0.200"]]


def test_a_users_parameter_is_no_percentage_because_of_its_name():
    table = pd.DataFrame({"learning_rate": [1e-5], "low_rank": [0.125], "success_rate": [0.5]})
    assert as_text(table)[1] == ["1e-05", "0.125", "50%"]


def test_no_result_of_a_paper_is_rounded_past_its_optimum():
    results = {"best": 7198.0062, "median": 7198.00655, "mean": 7254.3, "worst": 7403.1}
    printed = as_text(pd.DataFrame([{"optimum": 7198.00542} | results]))[1]
    assert list(map(float, printed)) == sorted(map(float, printed))
