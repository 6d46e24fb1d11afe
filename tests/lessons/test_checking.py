"""`hsviz.check` passes correct programs, and names each slip."""

import doctest
import io
import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hsviz
from hsviz.explore.answers import QUESTIONS
from hsviz.lessons import checking
from hsviz.lessons.evidence import plan_of
from hsviz.lessons.lesson import all_lessons
from hsviz.lessons.questions import LESSON_QUESTIONS
from hsviz.site import in_browser
from tests.lessons import small
from tests.lessons.students import CORRECT, IHS_SLIPS, LISTS, SLIPS, edited, for_variant


def checked(source, variant="hs"):
    random.seed(0)
    source = for_variant(source, variant).replace("SEED", "0")
    return hsviz.check(checking.search_in(source, "student.py"), variant)


@pytest.mark.parametrize("variant", checking.VARIANTS)
@pytest.mark.parametrize("style", CORRECT)
def test_a_correct_program_passes(style, variant):
    report = checked(CORRECT[style], variant)
    assert report.passed, str(report)
    assert bool(report.cautions) == style.startswith("f ")


@pytest.mark.parametrize("slip", SLIPS | IHS_SLIPS)
def test_a_slip_gets_the_one_finding_that_names_it(slip):
    topic, source = (SLIPS | IHS_SLIPS)[slip]
    report = checked(source, "ihs" if slip in IHS_SLIPS else "hs")
    assert not report.passed and [finding.topic for finding in report.findings] == [topic]


def test_the_levels_of_all_the_tests_add_up_to_less_than_one_in_5000(monkeypatch):
    judged, is_unlikely = [], checking._is_unlikely
    monkeypatch.setattr(checking, "_is_unlikely", lambda *given: judged.append(given) and False)
    assert checked(LISTS, "ihs").passed and 20 < len(judged) < 50
    for hits, chance, *_ in judged[::6]:
        counts = np.arange(0, (n := hits.size) + 1, 1 + n // 300)
        refused = [k for k in counts if is_unlikely(np.arange(n) < k, chance)]
        tails = np.minimum(stats.binom.cdf(refused, n, chance), stats.binom.sf(refused, n, chance))
        assert refused and tails.max() < 1e-6


def test_an_error_names_its_line():
    (finding,) = checked(edited("f(x)", "f(y)")).findings
    assert str(finding) == "Line 19: NameError: name 'y' is not defined"
    assert "It is called as harmony_search(f, low" in str(hsviz.check(lambda f: 0))


def test_the_site_replays_exactly_the_harmonies_of_the_code(monkeypatch):
    def ask(route, **question):
        in_browser.answer(route, json.dumps(question), (sent := []).append, lambda: True)
        return json.loads(sent[-1][8 : 8 + int.from_bytes(sent[-1][:4], "little")])

    monkeypatch.setattr("sys.stdin", None)  # so that it is put back
    code = f"{for_variant(LISTS, 'ihs')}\nprint('hello')"
    played = ask("code", lesson="write-it-yourself", mix=["IHS"], code=code, plays=True, number=1)
    replay = {name: played[name] for name in ("settings", "harmonies")}
    history = pd.read_csv(io.StringIO(ask("export", what="history", **replay)["text"]))
    values = hsviz.benchmark("himmelblau").objective(np.concatenate(played["harmonies"]))
    best = history.filter(like="best").iloc[:, 0]
    np.testing.assert_allclose(best, np.minimum.accumulate(values)[4:])
    assert played["settings"]["algorithm"]["label"] == "Run 1 of your code"
    assert played["printed"] == "hello\n" and ask("seeds", **replay)["kind"] == "refused"
    assert "code" not in {*QUESTIONS, *LESSON_QUESTIONS}  # which are a server's


def test_correct_runs_end_over_100_times_apart_as_the_lesson_says():
    errors = small.measure(plan_of(all_lessons()[0]["write-it-yourself"]))
    assert (errors.max(-1) > 100 * errors.min(-1)).all()


def test_the_example_runs():
    names = {"check": hsviz.check}
    example = doctest.DocTestParser().get_doctest(hsviz.check.__doc__, names, "", None, None)
    assert doctest.DocTestRunner().run(example, clear_globs=False) == (0, 1)


@pytest.mark.slow
def test_a_folder_gets_a_row_for_each_file_whatever_it_does(hsviz_command):
    programs = {
        "=ada": f"{LISTS}\nprint('noise'); open('litter', 'w')",
        "asks": "n = input()",
        "crashes": "import os; os._exit(3)",
        "loops": "while True: pass",
    }
    for name, source in programs.items():
        Path(f"{name}.py").write_text(source)
    printed = hsviz_command("check . --seconds 2")
    assert "runs the code" in printed.err and "noise" not in printed.out
    marks = pd.read_csv("marks.csv")
    assert list(marks.file) == ["'=ada.py", "asks.py", "crashes.py", "loops.py"]
    assert list(marks.passed) == [True, False, False, False] and not Path("litter").exists()
    for text, words in zip(marks.findings[1:], ["Line 1", "ended Python", "2 s"], strict=True):
        assert words in text
    assert "input()" in hsviz_command("check asks.py", 1).out
