"""Work that is interrupted, or whose files fail, loses nothing."""

import json
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import pandas as pd
import pytest

import hsviz
from hsviz.drawing import tables
from hsviz.export import pages, subjects
from hsviz.own import library
from hsviz.runs import jobs
from hsviz.studies import runner, stored_runs

# It counts its calls in the environment, which is no part of the stored study's code or data.
MODEL = """import os, signal, hsviz
def bowl(x):
    os.environ["CALLS"] = calls = str(int(os.environ["CALLS"]) + 1)
    if calls == os.environ["BREAK_AT"]:
        if os.environ["BREAK"] == "error":
            raise ValueError("no convergence")
        signal.raise_signal(signal.Signals[os.environ["BREAK"]])
    return float(x @ x)
problem = hsviz.problem(bowl, [(-1, 1)] * 2, name="bowl")
"""
OWN = "bowl --load model.py"
COMPARE = f"compare {OWN} --algorithm hs --evaluations 20 --runs 10 --workers 1"
SIGNALS = [each.name for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


@pytest.fixture
def breaking(monkeypatch, tmp_path):
    """Makes the model break at a call, and returns a function that counts its calls since."""
    (tmp_path / "model.py").write_text(MODEL)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(time, "sleep", lambda _: None)

    def arrange(call=0, how="SIGINT"):
        for name, value in {"CALLS": 0, "BREAK_AT": call, "BREAK": how}.items():
            monkeypatch.setenv(name, str(value))
        return lambda: int(os.environ["CALLS"])

    arrange()
    return arrange


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("line", "call", "how"),
    [
        *((COMPARE, 130, name) for name in SIGNALS),
        (f"sweep {OWN} --vary hms=2,3 --ni 9 --runs 5 --workers 1 --confirm", 200, "SIGINT"),
    ],
)
def test_the_same_command_continues_and_ends_as_an_unbroken_one(
    hsviz_command, breaking, line, call, how
):
    line += " --csv runs.csv --table summary.md"
    calls = breaking()
    unbroken, expected, all_calls = hsviz_command(line).out, files(), calls()
    breaking(call, how)
    assert "Run the same again to continue" in hsviz_command(line, 130).err
    assert files()["runs.csv"] == expected["runs.csv"]  # the fuller file stays
    calls = breaking()
    printed = hsviz_command(line)
    assert "Continuing" in printed.err and calls() < all_calls - call / 2
    assert printed.out == unbroken and files() == expected


def test_a_stopped_study_writes_its_runs_and_edited_code_starts_afresh(hsviz_command, breaking):
    breaking(130)
    hsviz_command(f"{COMPARE} --csv runs.csv", 130)
    assert 0 < len(pd.read_csv("runs.csv")) < 10
    Path("model.py").write_text(MODEL.replace("x @ x", "x @ x + 5"))
    breaking()
    assert "Continuing" not in hsviz_command(f"{COMPARE} --csv runs.csv").err
    assert pd.read_csv("runs.csv")["value"].min() >= 5 and len(files()) == 2


def test_the_runs_stay_stored_until_their_files_are_written(hsviz_command, breaking, monkeypatch):
    monkeypatch.setattr(stored_runs, "_SHORT_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(tables, "csv", lambda *_, **__: 1 / 0)
        hsviz_command(f"{COMPARE} --csv runs.csv", 2)
    assert "has 10 of the runs" in hsviz_command(f"{COMPARE} --csv runs.csv").err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGKILL")
def test_a_killed_study_continues(hsviz_command, breaking):
    breaking(130, "SIGKILL")
    at_once = "import hsviz.studies.stored_runs as s, hsviz.cli as c; s._SHORT_SECONDS = 0"
    killed = subprocess.run([sys.executable, "-c", f"{at_once}; c.main()", *COMPARE.split()])
    assert killed.returncode == -signal.SIGKILL
    breaking()
    continued = hsviz_command(COMPARE)
    assert "Continuing" in continued.err and continued.out == hsviz_command(COMPARE).out


def test_python_continues_through_one_argument(breaking, tmp_path, capsys):
    exec(MODEL, made := {})  # noqa: S102 - our own text

    def study(**more):
        return hsviz.compare(made["problem"], "hs", evaluations=20, runs=10, workers=1, **more)

    (unbroken := study()).save("runs.csv")
    breaking(130)
    with pytest.warns(UserWarning) as told:
        assert study(resume="kept").save("runs.csv") == [Path("runs.unfinished.csv")]
    assert "continue from kept" in str(told[0].message) and len(pd.read_csv("runs.csv")) == 10
    calls = breaking()
    assert study(resume="kept").runs.equals(unbroken.runs) and calls() < 150
    assert "Continuing" in capsys.readouterr().err and not list((tmp_path / "kept").iterdir())


@pytest.mark.parametrize(("how", "status"), [("error", 1), *((name, 130) for name in SIGNALS)])
def test_a_broken_run_prints_and_writes_its_best_so_far(hsviz_command, breaking, how, status):
    breaking(60, how)
    line = f"run {OWN} --json --csv h.csv --table t.csv --player p.html"
    result = json.loads(hsviz_command(line, status).out)
    history = pd.read_csv("h.csv")
    assert not result["success"] and result["fun"] == history["best"].iloc[-1]
    assert 50 < len(history) < 60 and "unfinished" in pd.read_csv("t.csv")
    assert "Stopped after" in Path("p.html").read_text("utf-8")


TUNE = "tune sphere --algorithm hs --ni 5 --runs 9 --workers 1 --json --csv runs.csv"


def test_tune_keeps_its_search_and_continues(hsviz_command, monkeypatch):
    unbroken = hsviz_command(TUNE).out, files()
    break_tune(hsviz_command, monkeypatch, unbroken, KeyboardInterrupt, "round", 130)
    break_tune(hsviz_command, monkeypatch, unbroken, KeyboardInterrupt, "fresh", 130)
    break_tune(hsviz_command, monkeypatch, unbroken, OSError, "fresh", 1)


def break_tune(hsviz_command, monkeypatch, unbroken, error, stage, status):
    (whole, expected), perform, done = unbroken, jobs.perform, []
    limit = json.loads(whole)["search_runs"] if stage == "fresh" else 400

    def failing(task, *more, **named):
        done.extend(task.jobs)
        if len(done) - len(task.jobs) <= limit < len(done):
            raise error
        return perform(task, *more, **named)

    with monkeypatch.context() as patch:
        patch.setattr(runner, "perform", failing)
        patch.setattr(stored_runs, "_SHORT_SECONDS", 0)
        broken = json.loads(hsviz_command(TUNE, status).out)
    assert not broken["complete"] and broken["confirmed"] == (stage == "round")
    assert 0 < broken["search_runs"] <= limit and broken["algorithm"]["variant"] == "hs"
    continued = hsviz_command(TUNE)
    assert "Continuing" in continued.err and (continued.out, files()) == (whole, expected)


FIT = """import hsviz, numpy as np
early = np.loadtxt("data.csv")
hsviz.problem(lambda x: x[0] + early.sum() + np.loadtxt("late.csv").sum(), [(0, 1)], name="fit")
"""


@pytest.mark.parametrize(
    "line",
    [
        "run fit --load fit.py --csv data.csv",
        "run fit --load fit.py --ni 3 --table late.csv",
        "compare fit --load fit.py --table sub/../data.csv",
        "run sphere --dim 1 --memory data.csv --csv data.csv",
        "run e.json --seed 2 --save e.json",
    ],
)
def test_an_input_is_never_overwritten(hsviz_command, line):
    hsviz_command("run sphere --ni 1 --save e.json")
    Path("sub").mkdir()
    for name, text in {"fit.py": FIT, "data.csv": "1\n2\n", "late.csv": "3\n4\n"}.items():
        Path(name).write_text(text)
    before = files()
    assert "it is an input" in hsviz_command(line, 2).err
    assert before.items() <= files().items()


def test_save_refuses_an_input_too(hsviz_command):
    for name, text in {"fit.py": FIT, "data.csv": "1\n2\n", "late.csv": "3\n4\n"}.items():
        Path(name).write_text(text)
    hsviz_command("run fit --load fit.py --ni 1 --save e.json")
    library._files.clear()
    with pytest.raises(hsviz.InputError, match="it is an input"):
        hsviz.rerun("e.json", load="fit.py").save("data.csv")


@pytest.mark.parametrize("error", [MemoryError, ZeroDivisionError, hsviz.InputError("No.")])
def test_a_file_that_fails_costs_no_other(hsviz_command, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setitem(tables.TYPESETTERS, "md", fail)
    printed = hsviz_command("run sphere --ni 9 --table t.md --csv h.csv --player p.html", 2)
    assert "t.md" in printed.err and set(files()) == {"h.csv", "p.html"}


def test_a_history_is_written_in_parts_that_add_up_to_the_whole(tmp_path, monkeypatch):
    result = hsviz.minimize(hsviz.benchmark("sphere"), ni=2000, seed=0)
    peaks = []
    for rows in (10_000, 100):
        monkeypatch.setattr(subjects, "_HISTORY_ROWS", rows)
        result.save(tmp_path / "warm.json")
        tracemalloc.start()
        result.save(tmp_path / f"{rows}.csv")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert (tmp_path / "100.csv").read_bytes() == (tmp_path / "10000.csv").read_bytes()
    assert peaks[1] < peaks[0] / 3


def test_the_player_of_a_huge_memory_has_fewer_frames(monkeypatch):
    result = hsviz.minimize(hsviz.benchmark("sphere", 20), hms=20, ni=3000, seed=0)
    run = result._subject().plots.run
    monkeypatch.setattr(pages, "_MOST_NUMBERS", 2000)
    shown = pages._thinned(run).frames.gn
    assert 2 <= len(shown) < 10 and shown[-1] == 3000
