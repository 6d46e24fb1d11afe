"""What a notebook is given to show."""

import json
import sys
import time
from types import SimpleNamespace

import pytest

import hsviz
from hsviz import progress

QUICK = {"runs": 5, "workers": 1}


def test_three_players_take_under_8_mb():
    results = [hsviz.minimize(hsviz.benchmark("rastrigin"), ni=5000, seed=k) for k in range(3)]
    outputs = [result.player()._repr_html_() for result in results]
    assert len(json.dumps(outputs)) < 8e6


def test_a_comparison_shows_its_finding_and_its_table_with_names_as_text():
    problem = hsviz.problem(lambda x: x[0], [(0, 1)], name="<b>mine</b>")
    report = hsviz.compare(problem, ["hs", "ihs"], evaluations=50, **QUICK)
    shown = report._repr_html_()
    assert "<b>" not in shown and "&lt;b&gt;mine" in shown
    assert f"<p>{report.findings[0]}</p>" in shown
    assert shown.count("<tr>") == len(report.summary)


@pytest.mark.parametrize(
    "study",
    [
        lambda: hsviz.sweep("sphere", "hs", vary=["hms=2,5"], ni=20, **QUICK),
        lambda: hsviz.effects("sphere", "hs", ni=20, **QUICK),
        lambda: hsviz.tune("sphere", "hs", ni=10, workers=1),
    ],
)
def test_other_reports_show_their_conclusion_above_a_table(study):
    report = study()
    words, _ = report._repr_html_().split("<table")
    assert report.conclusion[:15] in words and repr(report).startswith(report.conclusion)


def test_progress_ends_with_the_time_that_it_took(monkeypatch):
    texts = []

    def show(bundle, **_):
        texts.append(bundle.get("text/plain"))
        return SimpleNamespace(update=show)

    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=show))
    monkeypatch.setattr(progress, "_in_notebook", lambda: True)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    with progress.showing(lambda: "halfway"):
        while "halfway" not in texts:
            time.sleep(0.01)
    assert all(texts) and texts[-1].startswith("Took ")
