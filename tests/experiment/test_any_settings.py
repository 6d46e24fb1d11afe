"""Whatever the settings, the outcome is a valid result or a clear message."""

import json
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hsviz import InputError
from hsviz.drawing.options import Options
from hsviz.drawing.tables import TYPESETTERS
from hsviz.experiment import files, links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import METHODS, Experiment
from hsviz.explore import screen
from hsviz.explore.asking import packet
from hsviz.explore.playback import playback
from hsviz.export.products import TABLES, whole_file
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.runs.jobs import jobs_of
from hsviz.runs.run_plots import RunPlots
from hsviz.studies import documents
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.documents import KINDS
from hsviz.studies.runner import Runner
from hsviz.studies.sweep.grid import Sweep
from hsviz.studies.work import REPORTS

JUNK = ["", "nan", "inf", "-1", "0", "1e999", "1e12", "0,5", "x", "1:2:3:4", "٣", "\x00", "%", "{"]
FORMULAS = [
    "x", "1/x + 1/y", "ln(x)*y", "exp(x^2*y^2*1000)", "sum(x_i^2)", "0x + 0y", "sqrt(-1-x^2)",
    "1e300*x*y", "-exp(100x)", "1e-310*x*y", "floor(x) + 1e15",
]  # fmt: skip
PROBLEM = {
    "dim": ["1", "2", "3", "12"],
    "bounds": [
        "-1:1",
        "0:3:int",
        "0:1:0.25",
        "{1,2,5}",
        "2:2",
        "-1e100:1e100",
        "0:1e-200",
        "1e9:1000000001",
    ],
    "maximize": ["0", "1"],
    "instance": ["1", "7"],
}
SETUP = {
    "algorithm": list(METHODS),
    "hms": ["1", "2", "30"],
    "hmcr": ["0", "0.5", "1"],
    "par": ["0", "1", "1:0", "cosine:0:1", "points:0.5=1", "exponential:1e-9:1"],
    "bw": ["0", "1e100", "500%:1e-300", "linear:0:1%", "points:0=1,1=0", "logpoints:0=1%,0.5=9"],
    "max_copies": ["1", "3"],
    "penalty": ["0", "1e100"],
}


def some(options, prefix=""):
    optional = {prefix + key: st.sampled_from(values) for key, values in options.items()}
    return st.fixed_dictionaries({}, optional=optional)


@st.composite
def queries(draw, kind):
    problem, setups = ("p1.", ["s1.", "s2."]) if kind == "compare" else ("", [""])
    own = {"formula": FORMULAS, "constraints": ["x > 99", "x^2 <= 1", "ln(x) < 0"]}
    ready = {"problem": list(BENCHMARKS), "shift": ["0", "0.5", "1e6"]}
    source = draw(st.sampled_from([own, ready]))
    first = next(iter(source))
    query = {problem + first: draw(st.sampled_from(source[first]))}
    query |= draw(some(PROBLEM | source, problem))
    for prefix in setups:
        query |= {f"{prefix}algorithm": "ihs"} | draw(some(SETUP, prefix))
    query["evaluations" if kind == "compare" else "ni"] = draw(st.sampled_from(["1", "7", "130"]))
    if kind == "run":
        query |= draw(
            some({"memory": ["1,1", "0"], "pin.ni": ["1", "40"], "seed": ["281474976710656"]})
        )
    else:
        query |= {"runs": draw(st.sampled_from(["1", "3"]))} | draw(
            some({"target": ["0", "1e300"]})
        )
    query |= draw(some({"v": ["2"]})) if kind != "sweep" else {}
    query = {key: [value] for key, value in query.items()}
    if kind == "sweep":
        grids = ["hms=1:3:3", "bw=1e-9:9:2:log", "par-end=0:1:2", "dim=1:3:2", "ni=1:9:2"]
        query["vary"] = draw(st.lists(st.sampled_from(grids), min_size=1, max_size=2))
    if draw(st.booleans()):
        query[draw(st.sampled_from(sorted(query)))] = [draw(st.sampled_from(JUNK))]
    return query


def opened(kind, query):
    result = links.decode(KINDS[kind], query, check_fits_app)
    assert result.document or result.errors
    assert not [error for error in result.errors if "Error" in error or len(error) < 15]
    if document := result.document:
        assert documents.loads(files.dumps(document).encode()) == document
        assert links.decode(KINDS[kind], links.encode(document)).document == document
    return document


@pytest.mark.slow
@settings(max_examples=120)
@given(queries("run"))
def test_any_run(query):
    if experiment := opened("run", query):
        plots = RunPlots.of(experiment)
        result, space = plots.run.result, plots.run.problem.space
        assert result.nfev == experiment.algorithm.first_evaluations + experiment.ni
        assert (result.x >= space.low).all() and (result.x <= space.high).all()
        assert result.success == (np.isfinite(result.fun) and result.maxcv == 0)
        packet(playback(plots, (0, min(1, len(result.x) - 1))))


@pytest.mark.slow
@settings(max_examples=20)
@given(st.one_of([st.tuples(st.just(kind), queries(kind)) for kind in ("compare", "sweep")]))
def test_any_study(drawn):
    if study := opened(*drawn):
        runner = Runner(jobs_of(study), workers=1)
        for _ in ("before any run", "after all"):
            subject = REPORTS[study.kind](study, runner.outcomes)
            for name in set(subject.figures) - {"grid", "ranks"}:
                json.dumps(screen.draw(subject.plot_data(name, Options())), allow_nan=False)
            for name in set(subject.tables) - {"curves"}:
                assert all(
                    whole_file(subject, name, Options(), form) for form in ("csv", *TYPESETTERS)
                )
            assert all(whole_file(subject, TABLES, Options(), form) for form in ("docx", "xlsx"))
            runner.run()
        assert subject.complete


@pytest.mark.parametrize(
    ("model", "given_settings", "limit"),
    [
        (Experiment, {"problem": {"name": "sphere", "dim": 10**9}}, "limit of 1,000"),
        (Experiment, {"algorithm": {"hms": 10**9}}, "limit of 1,000"),
        (Experiment, {"ni": 10**12}, "limit of 100,000,000"),
        (Experiment, {"ni": 10**7}, "limit of 2,000,000.*'hsviz run'"),
        (Experiment, {"problem": {"formula": "x+" * 9000 + "x"}}, "2,000"),
        (Comparison, {"runs": 9000}, "limit of 20,000.*'hsviz compare'"),
        (Comparison, {"setups": [{}] * 13}, "limit of 12"),
        (Sweep, {"vary": "hmcr=0:1:1e9"}, "limit of 50"),
        (Sweep, {"ni": 10**8, "runs": 30}, "total work.*'hsviz sweep'"),
    ],
)
def test_past_a_limit_it_is_refused_before_any_allocation(model, given_settings, limit):
    ready = {"name": "rastrigin"}
    named = {"problem": ready} if model is Experiment else {"problems": [ready]}
    model(**named)
    tracemalloc.start()
    with pytest.raises(InputError, match=limit):
        check_fits_app(validate(model, named | given_settings))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2_000_000


def test_the_papers_largest_jobs_fit_the_app():
    run = validate(Experiment, {"problem": {"name": "sphere", "dim": 100}, "ni": 300_000})
    study = {"problems": [run.problem], "setups": [{}] * 8, "evaluations": 300_000, "runs": 30}
    assert check_fits_app(run) is check_fits_app(validate(Comparison, study)) is None
