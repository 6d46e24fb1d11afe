"""Results from another program: how their table is read, and how they join a comparison."""

import io
import re
import zipfile
from contextlib import suppress
from itertools import zip_longest

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook
from scipy import stats

import hsviz
from hsviz import limits
from hsviz.drawing.options import Options
from hsviz.experiment import links
from hsviz.runs.tuning import Tuning
from hsviz.studies.compare.imported import read_results
from hsviz.studies.compare.sheet import sheet_in
from hsviz.studies.work import not_yet_run

pytestmark = pytest.mark.filterwarnings("ignore:Left out")

GA = [36.7812, 37.0145, 36.9903, 38.2251, 36.8127]
PSO = [36.7701, 36.7934, 37.4410]
BOTH = {"GA": GA, "PSO": PSO}
CLEAN = "GA,PSO\n36.7812,36.7701\n37.0145,36.7934\n36.9903,37.4410\n38.2251,\n36.8127,\n"
NUMBERED = "".join(f"{k or 'Run'},{line}\n" for k, line in enumerate(CLEAN.split()))
LONG = "method,run,value\n" + "".join(
    f"{method},{k},{value}\n" for method in BOTH for k, value in enumerate(BOTH[method])
)
ROWS = list(zip_longest(range(1, 6), GA, PSO))
MEANS, SDS, BESTS = "37.1648,37.0015", "0.6017,0.3808", "36.7812,36.7701"


def german(text):
    return text.replace(",", ";").replace(".", ",")


def read(content, name="theirs.csv"):
    return read_results(sheet_in(content.encode() if isinstance(content, str) else content, name))


def finals(results):
    return {each.method: [run.value for run in each.runs] for each in results.found}


def workbook(rows, **others):
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for title, lines in others.items():
        sheet = book.create_sheet(title)
        for row in lines:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


AS_SAVED = {
    "clean": CLEAN,
    "decimal commas": german(CLEAN),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell}"' for cell in line.split(";")) for line in german(CLEAN).split()
    ),
    "tabs": CLEAN.replace(",", "\t"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Windows' letters in a title": ("Läufe\n" + german(CLEAN)).encode("cp1252"),
    "short rows": CLEAN.replace(",\n", "\n"),
    "titles": "Results of 5 runs, May\nBudget,2000\n\n" + CLEAN + "\nMade with MATLAB\n",
    "Excel's own line": "sep=;\r\n" + german(CLEAN).replace("\n", "\r\n"),
    "units": CLEAN.replace("PSO\n", "PSO\n(m³/s)²,[m]\n"),
    "a margin": "".join(f",{line}\n" for line in ["", *CLEAN.split()]),
    "run numbers": NUMBERED,
    "run numbers in German": german(NUMBERED.replace("Run", "Lauf")),
    "run labels": "".join(f"{f'Run {k}' if k else ''},{s}\n" for k, s in enumerate(CLEAN.split())),
    "R": "GA,PSO\n" + NUMBERED.partition("\n")[2],
    "padded with NaN": CLEAN.replace(",\n", ",NaN\n"),
    "aligned with spaces": CLEAN.replace(",\n", ",NaN\n").replace(",", "   "),
    "times": NUMBERED.replace("\n", ",12.5\n").replace("PSO,12.5", "PSO,Time (s)"),
    "labelled rows": f"{NUMBERED}Mean,{MEANS}\nStd. dev.,{SDS}\nBest,{BESTS}\n",
    "labels in German": german(f"{NUMBERED}Mittelwert (5),{MEANS}\n"),
    "labels only there": "".join(f",{line}\n" for line in CLEAN.split()) + "Moyenne,37,37\n",
    "a label at the right": f"{CLEAN}{MEANS},mean\n",
    "a label above": f"{CLEAN}Mean,Mean\n37,37\n",
    "mean ± SD": f"{CLEAN}37.2 ± 0.6,37.0 ± 0.4\n",
    "unlabelled means": f"{CLEAN}{MEANS}\n",
    "unlabelled rows": f"{CLEAN}{BESTS}\n{MEANS}\n{SDS}\n",
    "rough means after a gap": f"{CLEAN},\n37.2,37.0\n",
    "rough means without a number": f"{NUMBERED},37,37\n",
    "numbered means": f"{NUMBERED}6,{np.mean(GA):.8f},{np.mean(PSO):.8f}\n",
    "each mean under its column": CLEAN.replace("38.2251,", "38.2251,37.0015") + "37.1648,\n",
    "means on top": CLEAN.replace("PSO\n", f"PSO\n{MEANS}\n"),
    "a setting on top": NUMBERED.replace("PSO\n", "PSO\nPopulation,50,30\n"),
    "a deleted run": german(NUMBERED.replace("Run", "Lauf").replace("\n3,", "\n6,")),
    "sorted runs": NUMBERED.replace("Run", "Essai").replace("\n1,", "\n7,"),
    "two rows of headings": NUMBERED.replace("PSO\n", "PSO\n,SSQ,SSQ\n"),
    "merged headings": workbook(
        [[None, "GA", None, "PSO"], ["Run", "Time", "SSQ", "Time", "SSQ"]]
        + [[run, 1.5, ga, 2.5, pso] for run, ga, pso in ROWS]
    ),
    "formulas on top": workbook(
        [[None, "GA", "PSO"], ["Mean", "=AVERAGE(B3:B7)", "=AVERAGE(C3:C7)"], *ROWS]
    ),
    "a remark between the methods": CLEAN.replace(",", ",,").replace("145,", "145,slow"),
    "labelled means on top": workbook([[None, "GA", "PSO"], ["Mean", 37.2, 37.0], *ROWS]),
    "statistics at the side": workbook(
        [["Run", "GA", "PSO", None, None, "GA"], [*ROWS[0], None, "Mittel", 37.2], *ROWS[1:]]
    ),
    "long": LONG,
    "long, with means": LONG.replace("PSO,0", "GA,mean,37.16\nPSO,0") + "PSO,mean,37.0\n",
    "long, with unlabelled means": LONG.replace("PSO,0", "GA,,37.16\nPSO,0") + "PSO,,37.0\n",
    "long, in two cases": LONG.replace("GA,3", "ga,3"),
    "long, with merged cells": LONG.replace("GA,1", ",1").replace("PSO,2", ",2"),
    "formulas": workbook(
        [["Title"], ["GA", "PSO"], *zip_longest(GA, PSO), ["=AVERAGE(A3:A7)", "=MIN($B$3:$B$5)"]]
    ),
    "formulas with their values": workbook(
        [["GA", "PSO"], *zip_longest(GA, PSO), [np.mean(GA), np.mean(PSO)], [min(GA), min(PSO)]]
    ),
    "a sheet called runs": workbook([["a"], [1]], runs=[line.split(",") for line in LONG.split()]),
}


@pytest.mark.parametrize("kind", AS_SAVED)
def test_a_file_as_people_save_it_gives_the_runs_of_the_clean_one(kind):
    assert finals(read(AS_SAVED[kind])) == BOTH


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("  1.5000000e+00   2.0e+00\n  2.5000000e+00   4.0e+00\n", [[1.5, 2.5], [2, 4]]),
        ("1,7.5\n2,3.25\n3,9.5\n", [[7.5, 3.25, 9.5]]),
        ("7.5,3.25,9.5\n", [[7.5, 3.25, 9.5]]),
        (",0,1\n0,7.5,1.5\n1,3.25,2.5\n2,9.5,8\n", [[7.5, 3.25, 9.5], [1.5, 2.5, 8]]),
        ("Fitness\n36,768\n37,5\n1.234,5\n", [[36.768, 37.5, 1234.5]]),
        (
            'a,b\n"3,973.69","1,200.5"\n"4,001.5","1,310.25"\n',
            [[3973.69, 4001.5], [1200.5, 1310.25]],
        ),
        ("a\tb\n3,973.69\t1,200.5\n4,001.5\t1,310.25\n", [[3973.69, 4001.5], [1200.5, 1310.25]]),
        ("a;b\n3\xa0973,69;1\xa0200\n4\xa0001,5;1\xa0310\n", [[3973.69, 4001.5], [1200, 1310]]),
        ("a\n3\u202f973,69\n4\u202f001,5\n", [[3973.69, 4001.5]]),
        ("1 234.5\n2 310.25\n3 118.5\n", [[234.5, 310.25, 118.5]]),
        ("run,a\n1,234.5\n2,310.25\n", [[234.5, 310.25]]),
        ("a;b\n36,768;1,250\n37,001;2,500\n", [[36.768, 37.001], [1.25, 2.5]]),
        ("Run,Best fitness,K,m,Mean\n1,7.5,0.1,2,9\n2,3.25,0.2,3,8\n", [[7.5, 3.25]]),
        ("a,b\n1.0,7\n2.0,3\n3.0,9\n", [[1, 2, 3], [7, 3, 9]]),
        ("a\r\r\n0\r\r\n0\r\r\n0\r\r\n0\r\r\n", [[0] * 4]),
        ("a,b\n,7.5\n1.5,2.5\n9.5,4\n", [[1.5, 9.5], [7.5, 2.5, 4]]),
        ("a,b\n7542,7601\n7710,7544\n", [[7542, 7710], [7601, 7544]]),
        ("NaN\n1.5\nInf\n7.5\n-inf\n", [[None, 1.5, None, 7.5, None]]),
        ("a,b\n0,3\n0,3\n0,3\n0,3\n", [[0] * 4, [3] * 4]),
        ("a\n36.77\n36.78\n36.77\n36.77\n", [[36.77, 36.78, 36.77, 36.77]]),
        ("run,a\n1,3\n2,5\n3,4\n", [[3, 5, 4]]),
    ],
)
def test_numbers_are_read_as_they_were_meant(text, expected):
    assert list(finals(read(text)).values()) == expected


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN.replace("37.0145", "37.O145"), "cell A3 must be a number, not '37.O145'"),
        (CLEAN.replace("36.7934", "#DIV/0!"), "cell B3"),
        (f"{CLEAN}failed\n", "cell A7"),
        ("GA\n3\n5\n9\n5.7\n", "Cell A5 holds '5.7'. That may be a run, or the mean"),
        (f"{CLEAN}{MEANS}\n0.27,0.22\n", "Cell A7 holds '37.1648'. That may be"),
        (f"{CLEAN}{np.mean(GA)},\n", "Cell A7 holds '37.16476'. That may be"),
        (f"{NUMBERED},0.27,0.22\n", "Cell A7 is empty. Number this row if it is a run"),
        ("Lauf,GA\n3,7542\n1,7601\n2,7710\n5,7544\n6,7599\n", "Cell A1 .* head it 'run'"),
        ("GA;PSO\n1.234;987\n998;1.100\n", "Cell A2 holds '1.234'. Write 1234 or 1.2340"),
        ("GA\n998\n1.234\n", "Cell A3 holds '1.234'. Write 1234 or 1.2340"),
        ("run,a,b\n1,7.5,2.5\n2,3.5,NaN\n", "Cell C3 holds 'NaN'. Write Inf if this run failed"),
        (workbook([["t"], [6]], Mine=[["GA"], [1.5]]), "'Sheet' and 'Mine' both have numbers"),
        ("a;b\n3 973,69;1 200,5\n", "cell A2: '3 973,69' could be one number or several"),
        ("36,77\n36,78\n", "one number with a decimal comma, or two"),
        ("a\tb\n1,250\t2,500\n", "Cell A2 holds '1,250'. Write 1250 or 1,2500"),
        ("a;b\n36,75;36.768\n", "Cell B2 holds '36.768'. Write 36768 or 36.7680"),
        ("1.5,2.5,3.5\n4.5,5.5,6.5\n", "its rows may be the methods"),
        ("1.5 2.5\n3.5\n", "Cell B2 is empty. Spaces cannot show"),
        ("GA,GA\n1.5,2.5\n", "Cell B1 holds 'GA'. So does another"),
        ("method,best,mean,sd\nGA,1,2,3\n", "Cell C1 holds 'mean'. The tests need"),
        (",GA\nBest,1.5\nMean,2.5\nSD,0.5\n", "Cell A2 holds 'Best'. The tests need"),
        ("method,1,2,3\nGA,1.5,2.5,4\n", "are '1', '2' and '3'. Change that column's heading"),
        ("Verfahren,Wert\nGA,1.5\nPSO,2.5\n", "Cell A1 holds 'Verfahren'. Head this column"),
        ("iteration,GA\n1,9.5\n2,8.5\n", "Cell A1 holds 'iteration'. The steps of a curve are not"),
        ("evaluations,GA\n10,9.5\n20,8.5\n", "Cell A1 holds 'evaluations'. Add a column 'run'"),
        (f"{LONG}GA,0,1.5\n", "Cell B10 holds '0'. That run is listed twice"),
        (workbook([["GA"], [1.5], ["=Other!A1"]]), "Cell A3 .* has no value yet"),
        (
            workbook([["GA", "PSO"], [1.5, "=Other!A1"], [9, "=Other!A2"]]),
            "Cell B2 .* no value yet",
        ),
        (f"{NUMBERED}6,{np.mean(GA):.8f},\n", "Cell B7 holds '37.16476000'. That may be"),
        (workbook([["GA"], [1.5]])[:-50], "no .xlsx workbook"),
        (workbook([["GA"], [1.5], *[[]] * 200, {"XFD": 1}]), "limit of 3,000,000 cells"),
        (f"{','.join(['1.5'] * 13)}\n" * 13, "13 methods"),
        ("", "no numbers"),
        (b"MATLAB\0\0", "no CSV file"),
    ],
    ids=lambda given: given if isinstance(given, str) and "\n" not in given else "",
)
def test_what_is_unclear_is_refused_by_its_cell(content, said):
    with pytest.raises(hsviz.InputError, match=said):
        read(content)


def test_a_table_above_the_limit_is_refused_unread():
    with pytest.raises(hsviz.InputError, match="limit of 20,000,000 bytes"):
        read(b"1\n" * (limits.RESULTS_BYTES // 2 + 1))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16"])
def test_names_keep_their_letters(encoding):
    for name in ("ü", "PSO groß", "GA (m³/s)²", "µ ± é"):
        assert finals(read(f"{name}\n1.5\n".encode(encoding))) == {name: [1.5]}


@pytest.mark.parametrize(
    ("of_runs", "of_statistics", "most_refusals"),
    [(".2f", ".2f", 12), (".2f", ".4f", 2), (".4f", ".4f", 3), ("", "", 0)],
)
def test_no_mean_counts_as_a_run_and_no_run_is_dropped(of_runs, of_statistics, most_refusals):
    """A spreadsheet saves rounded runs, and statistics of the exact ones."""
    rng, refused = np.random.default_rng(0), 0
    for _ in range(8):
        exact = 36.77 + rng.gamma(2, 0.5, (rng.integers(5, 51), rng.integers(1, 5)))
        runs = [[format(value, of_runs) for value in row] for row in exact]
        mean, sd = (
            [format(value, of_statistics) for value in row]
            for row in (exact.mean(axis=0), exact.std(axis=0, ddof=1))
        )
        for rows in (runs, [*runs, mean], [*runs, mean, sd], [mean, *runs]):
            try:
                found = finals(read("\n".join(map(",".join, rows))))
                assert list(found.values()) == np.array(runs, float).T.tolist()
            except hsviz.InputError:
                refused += 1
    assert refused <= most_refusals


def test_runs_that_end_at_the_same_few_optima_are_not_dropped():
    for optima in ([2, 0, 1, 1, 1], [0, 2, 0, 0, 3, 0, 1], [2, 3, 6, 9, 5]):
        runs = [round(0.994959 * k, 6) for k in optima]
        with suppress(hsviz.InputError):
            assert finals(read("\n".join(map(str, runs)))) == {"theirs": runs}


def test_a_run_at_the_mean_is_not_dropped_with_the_sd_below_it():
    with pytest.raises(hsviz.InputError, match="may be a run"):
        read("a,b\n3.00,3.00\n3.02,3.00\n3.00,3.03\n3.01,3.01\n0.0096,0.0141\n")


def test_a_formula_counts_by_its_stored_value_unless_it_sums_up_its_column():
    rows = [["GA"], [3], ["=1+2"], [3], ['=IF(1,"")'], ["=AVERAGE(A2:A5)"]]
    uncalculated, calculated = zipfile.ZipFile(io.BytesIO(workbook(rows))), io.BytesIO()
    with zipfile.ZipFile(calculated, "w") as book:
        for name in uncalculated.namelist():
            part = uncalculated.read(name).replace(b'r="A5"', b'r="A5" t="str"')
            book.writestr(name, re.sub(rb'(?<!""\)</f>)(<v ?/>|<v></v>)', b"<v>3</v>", part))
    results = read(calculated.getvalue())
    assert finals(results) == {"GA": [3, 3, 3]}
    assert results.cautions == ("Left out: cell A6 ('=AVERAGE(A2:A5)').",)


@pytest.mark.parametrize("seed", range(6))
def test_roughly_rounded_means_are_dropped_with_their_sds_and_refused_beside_the_unknown(seed):
    exact = 36.77 + np.random.default_rng(seed).gamma(2, 0.5, (10, 1 + seed % 2))
    mean, sd = exact.mean(axis=0), exact.std(axis=0, ddof=1)

    def with_rows(*rows):
        return read("\n".join(",".join(f"{v:.2f}" for v in row) for row in [*exact, *rows]))

    assert {len(each.runs) for each in with_rows(mean, sd).found} == {10}
    for unknown in (1.96 * sd / 10**0.5, np.quantile(exact, 0.25, axis=0)):
        for rows in ([mean, unknown], [unknown, mean], [mean, sd, unknown]):
            with pytest.raises(hsviz.InputError, match=r"Cell A1[12] .* may be a run"):
                with_rows(*rows)


def test_only_what_is_left_out_is_named():
    rows = [[*row, 1.5] for row in ROWS]
    rows[3][2] = "37.0 ± 0.4"
    assert read(workbook([["Run", "GA", "PSO", "Time_s"], *rows])).cautions == (
        "Left out: the column 'Time_s' and cell C5 ('37.0 ± 0.4').",
    )


def test_python_gives_a_frame_a_dict_or_a_list():
    frame = pd.read_csv(io.StringIO(CLEAN))
    with_means = pd.concat([frame, frame.agg(["mean", "std"])])
    titled = pd.read_csv(io.StringIO(f"Title,\n{CLEAN}"))
    unlabelled = pd.read_csv(io.StringIO(f"{CLEAN}{MEANS}"))
    long = pd.read_csv(io.StringIO(LONG))
    for table in (frame, with_means, titled, unlabelled, BOTH, long, long.to_dict("records")):
        assert finals(hsviz.results(table)) == BOTH
    for table in (GA, np.array(GA), np.array([GA]).T, pd.Series(GA), frame["GA"]):
        assert finals(hsviz.results(table, name="GA")) == {"GA": GA}
    assert finals(hsviz.results([1, 3, 2, np.nan])) == {"Imported": [1, 3, 2, None]}
    assert finals(hsviz.results({"a": [1, 2, 3], "b": [3, 5, 4]})) == {
        "a": [1, 2, 3],
        "b": [3, 5, 4],
    }
    with pytest.raises(hsviz.InputError, match="entry 2 of 'GA' must be a number, not 'x'"):
        hsviz.results({"GA": [1.5, "x", 2.5]})
    with pytest.raises(hsviz.InputError, match=r"as hsviz.results\(table\)"):
        hsviz.compare("sphere", ["hs", frame])


def test_it_shows_what_was_understood():
    assert repr(read(f"Title\n{NUMBERED}Mean,{MEANS}\n".replace("38.2251", "Inf"))) == (
        "GA: 5 runs, ending from 36.7812 to 37.0145; 1 found no feasible, finite value.\n"
        "PSO: 3 runs, ending from 36.7701 to 37.441.\n"
        "Left out: row 1 ('Title') and row 8 ('Mean 37.1648 37.0015')."
    )


def compared(problems, *methods, **more):
    return hsviz.compare(problems, methods, **{"evaluations": 60, "runs": 4, "workers": 1} | more)


@pytest.fixture(scope="module")
def own():
    problems = ["sphere", "spring", hsviz.formula("max x + y", (0, 1), optimum=2)]
    return problems, compared(problems, "hs", "ihs", target=30)


def test_hsvizs_own_workbook_reads_back(own, tmp_path):
    files = own[1].save(tmp_path / "own.xlsx") + own[1].save(tmp_path / "own.csv", "runs")
    book, text = ([r.value for m in hsviz.results(f).found for r in m.runs] for f in files)
    assert len(book) == 24 and book == pytest.approx(text)


@pytest.mark.parametrize("table", ["runs", "improvements"])
def test_hsvizs_own_files_read_back(own, table, tmp_path):
    problems, report = own
    (path,) = report.save(tmp_path / "own.csv", table)
    again = compared(problems, hsviz.results(path), target=30)
    assert not report.runs["feasible"].all() and again.study.budget == 60
    pd.testing.assert_frame_equal(again.summary, report.summary)
    for name in ("tests", "ranks") if table == "runs" else ("ert", "ecdf"):
        pd.testing.assert_frame_equal(getattr(again, name), getattr(report, name))


def test_they_join_the_tests_with_their_own_number_of_runs():
    report = compared("sphere", "hs", hsviz.results(BOTH))
    assert report.summary["runs"].tolist() == [4, 5, 3] and report.complete
    expected = stats.mannwhitneyu(report.samples[0].values, GA).pvalue
    assert report.tests["p"][0] == pytest.approx(expected)
    assert "GA (5 runs) and PSO (3 runs) were imported." in report.caption()
    assert "The budget of GA and PSO is not known" in report.caption()
    assert "were imported" in " ".join(report.printed("tests").footnotes)
    stated = compared("sphere", "hs", hsviz.results(BOTH, evaluations=60))
    assert "at the same budget of 60" in stated.caption() and not stated.caveats
    longer = compared("sphere", "hs", hsviz.results(GA, evaluations=99))
    assert "end after 99 evaluations: budgets differ" in longer.caption()


def test_a_setup_has_one_style_and_what_needs_curves_says_who_is_left_out():
    steps = {"run": [1, 1, 1, 2, 2], "evaluations": [5, 20, 60, 5, 60], "DE": [9, 7, 8, 6, 1]}
    report = compared("sphere", "hs", hsviz.results(GA, name="GA"), hsviz.results(steps))
    boxes = report.plot_data("box", Options()).boxes
    assert boxes[2].points.tolist() == [7, 1]
    for figure in ("convergence", "success", "ecdf"):
        plot = report.plot_data(figure, Options())
        drawn = [(line.name, line.style) for line in plot.lines]
        assert drawn == [(box.name, box.style) for box in boxes[::2]]
        assert "final values only: GA" in plot.footnote
    curve = report.curves.set_index(["setup", "evaluations"]).loc["DE", "median"]
    assert curve[[5, 19, 20, 60]].tolist() == [7.5, 7.5, 6.5, 4]
    assert set(report.ert["setup"]) == {"HS", "DE"} and set(report.designs["setup"]) == {"HS"}


def test_on_a_maximised_problem_the_highest_values_win():
    problem = hsviz.formula("max x + y", (0, 20))
    high, low = [41, 42, 43, 44.5, 47], [-1, -2, -4, -8, -9.5]
    report = compared(problem, "hs", hsviz.results({"High": high, "Low": low}), runs=5)
    assert report.tests["better"].tolist() == ["High", "HS", "High"]
    assert "values of Low on max x + y, 2-D have the opposite sign" in report.overall


def test_a_difference_that_rounding_explains_gets_a_caution():
    problem = hsviz.formula("36.7679 + x^2 / 1000", (0, 1))
    for values, is_rounded in (([36.77] * 5, True), ([36.7701] * 5, False)):
        report = compared(problem, "hs", hsviz.results(values))
        assert ("are rounded to 0.01, so a win or a loss against " in report.overall) == is_rounded


def test_the_problem_column_serves_several_problems():
    rows = [("Rastrigin", 1.5), ("sphere", 2.5), ("Ackley", 3.5), ("sphere", 4.5)]
    theirs = hsviz.results(pd.DataFrame(rows, columns=["problem", "HS"]))
    with pytest.warns(UserWarning, match="'Ackley' are left out"):
        report = compared(["sphere", "rastrigin", "griewank"], "hs", theirs)
    imported = report.summary[report.summary["setup"] == "HS (imported)"]
    assert imported["runs"].tolist() == [2, 1, 0] and imported["best"].tolist()[:2] == [2.5, 1.5]
    assert "no results on Griewank" in report.overall and report.friedman["problems"].item() == 2
    with pytest.raises(hsviz.InputError, match="are for 'Rastrigin', and the comparison is on Gri"):
        compared("griewank", "hs", theirs)
    with pytest.raises(hsviz.InputError, match="need a column 'problem'"):
        compared(["sphere", "ackley"], "hs", hsviz.results(GA))


def test_they_are_kept_in_the_saved_file_and_the_zip(tmp_path):
    report, alone = (compared("sphere", *setups, hsviz.results(BOTH)) for setups in (["hs"], []))
    assert hsviz.rerun(*report.save(tmp_path / "saved.json")).study == report.study
    assert "36.79" not in links.encode(report.study)
    with zipfile.ZipFile(*alone.save(tmp_path / "all.zip")) as archive:
        assert b"36.7934" in archive.read("data/runs.csv")
        again = hsviz.rerun(archive.extract("experiment.json", tmp_path))
    assert again.summary.equals(alone.summary) and again.curves.empty and again.improvements.empty


def test_an_export_offers_only_what_means_something():
    one = compared("sphere", "hs", "ihs")
    assert not one.tables.keys() & {"tally", "ranks", "friedman", "posthoc"}
    assert (
        "feasible_rate" not in one.summary and "feasible_rate" in compared("spring", "hs").summary
    )
    assert "diversity" not in compared("sphere", "random").figures
    assert not_yet_run(Tuning(problems=one.study.problems)).tables == one.tables
    alone = compared("sphere", hsviz.results(BOTH)).study
    assert list(not_yet_run(alone).tables) == ["runs", "summary", "means", "tests"]
    assert list(not_yet_run(alone).figures) == ["box"]


def test_the_command_shows_what_it_read_and_compares_it(hsviz_command, tmp_path):
    (tmp_path / "theirs.csv").write_text(german(NUMBERED))
    line = "compare sphere --algorithm hs --runs 3 --evaluations 50 --results theirs.csv"
    printed = hsviz_command(line)
    assert "PSO: 3 runs, ending from 36.7701 to 37.441." in printed.err
    assert "GA (5 runs) and PSO (3 runs) were imported" in printed.out


def test_a_run_that_is_near_its_columns_mean_by_luck_does_not_cost_a_plain_table():
    rng = np.random.default_rng(1)
    for _ in range(100):
        table = pd.DataFrame({name: rng.normal(40, 3, 30).round(2) for name in ("GA", "PSO", "DE")})
        assert [len(each.runs) for each in hsviz.results(table).found] == [30] * 3


def test_a_report_is_not_saved_over_the_results_that_it_read(tmp_path):
    (theirs := tmp_path / "theirs.csv").write_text(CLEAN)
    report = hsviz.compare("sphere", [hsviz.results(theirs)])
    with pytest.raises(hsviz.InputError, match="is an input"):
        report.save(theirs)
    assert theirs.read_text() == CLEAN


@pytest.mark.parametrize(
    ("table", "counts"),
    [
        ([[1.5, 2.5], [1.1], [2.2, 3.4]], [3, 2]),
        ([1.5, None, 2.5, 3.7], [3]),
        (pd.Series([1.5, 2.6, 3.2], index=list("abc")), [3]),
    ],
)
def test_a_gap_in_a_list_is_no_run_and_a_series_needs_no_labels(table, counts):
    assert [len(each.runs) for each in hsviz.results(table).found] == counts


def test_the_range_that_is_reported_leaves_out_an_infeasible_run():
    found = read("run,value,violation\n1,360,0\n2,300,0.5\n3,370,0\n")
    assert "ending from 360 to 370; 1 found no feasible" in repr(found)


def test_results_in_another_dimension_are_refused_by_that():
    theirs = read("problem,dim,run,GA\nsphere,10,1,3.5\nsphere,10,2,4.5\n")
    with pytest.raises(hsviz.InputError, match="for 'sphere' in 10-D, and the comparison is on"):
        hsviz.compare("sphere", theirs)
