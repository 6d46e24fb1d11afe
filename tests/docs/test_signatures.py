"""The calls that the manual shows are real, and the examples in public docstrings run."""

import doctest
import inspect
import re

import pytest

import hsviz
from hsviz.studies.sweep.sweep_report import SweepReport
from tests.docs.manual import PAGES, text

OWNERS = {"hsviz": hsviz, "result": hsviz.Result, "report": SweepReport}
OPTIONS = (
    "preset title xlabel ylabel font digits grey log error x mean against gn across up landscape "
    "problem share_code"
)
CALL = re.compile(r"`(hsviz|result|report)\.(\w+)\(([^`]*)\)`")
PUBLIC = [
    *(getattr(hsviz, name) for name in ("compare", "sweep", "effects", "tune", "reproduce")),
    *(hsviz.rerun, hsviz.Result.plot, hsviz.Result.save, SweepReport.confirm),
]


@pytest.mark.parametrize("page", [page for page in sorted(PAGES) if CALL.search(text(page))])
def test_a_call_in_the_manual_names_only_real_arguments(page):
    for owner, name, inside in CALL.findall(text(page)):
        if owner == "report" and not hasattr(SweepReport, name):
            continue  # of another study
        known = inspect.signature(getattr(OWNERS[owner], name)).parameters
        outer = re.sub(r"\([^()]*\)|\[.*?\]|\{.*?\}|\".*?\"", "", inside)
        # A method's row in a table is its signature, so there the bare names count too.
        pattern = r"(?:^|, )(\w+)" + ("=" if owner == "hsviz" else "(?=[=,]|$)")
        allowed = {*known, *(OPTIONS.split() if "options" in known else ())}
        assert set(re.findall(pattern, outer)) <= allowed, (name, inside)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("function", PUBLIC)
def test_a_docstring_names_every_argument_and_its_example_runs(function, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    described = re.findall(r"^    \**([\w, ]+):", inspect.getdoc(function), re.MULTILINE)
    assert set(", ".join(described).split(", ")) == {*inspect.signature(function).parameters} - {
        "self"
    }
    example = doctest.DocTestParser().get_doctest(function.__doc__, {}, "example", None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed
