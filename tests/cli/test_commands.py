import json
import re
import signal
import socket
import subprocess
import sys

import pandas as pd
import pytest

import hsviz
from hsviz.core.variants import VARIANTS
from hsviz.problems.catalogue import BENCHMARKS
from tests.samples import SAMPLES


@pytest.fixture
def command(hsviz_command):
    """The printout, or the message if the command is to fail."""

    def run(line, status=0):
        printed = hsviz_command(line, status)
        return printed.err if status else printed.out

    return run


def test_list_names_everything(command):
    assert {*BENCHMARKS, *VARIANTS, "ighs-3"} <= set(command("list").split())


def test_run_prints_one_json_object_with_the_librarys_result(command):
    printed = json.loads(command("run rastrigin --dim 5 --ni 500 --seed 1 --bw 0.5:1e-4 --json"))
    result = hsviz.minimize(hsviz.benchmark("rastrigin", 5), ni=500, seed=1, bw=(0.5, 1e-4))
    assert printed == vars(result) | {"x": result.x.tolist()}


def test_json_stays_strict_when_nothing_is_finite(command):
    printed = json.loads(command('run --formula "sqrt(-1-x^2)" --bounds=-5:5 --ni 5 --json'))
    assert (printed["fun"], printed["success"]) == (None, False)


def test_a_saved_experiment_runs_again_and_flags_override_it(command):
    first = command('run --formula "x^2-y" --bounds=0:1 --bounds=0:9:int --save e.json --json')
    assert command("run e.json --json") == first
    assert json.loads(command("run e.json --ni 7 --hms 2 --json"))["nfev"] == 9
    study = json.loads(command(f"run {SAMPLES / 'v1-compare.json'} --seed 1 --json"))
    assert study["complete"] and len(study["summary"]) == 6


def test_compare_writes_a_row_for_each_run_and_a_figure_for_each_problem(command, tmp_path):
    printed = command(
        "compare sphere spring --dim 4 --algorithm hs --algorithm 'ghs hms=9 label=Nine' "
        "--runs 3 --ni 50 --csv runs.csv --plot c.svg --table t.md"
    )
    runs = pd.read_csv("runs.csv")
    assert len(runs) == 12 and set(runs["evaluations"]) == {59}
    assert "Mean ranks" in printed and "Nine" in (tmp_path / "t.md").read_text()
    assert len(list(tmp_path.glob("c-*.svg"))) == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run", "Name a benchmark"),
        ("run rastrigen", "Did you mean 'rastrigin'"),
        ("run sphere --bounds=5:-5", "lower bound"),
        ("run sphere --algorithm edmhs --hms 1", "at least 2"),
        ("run sphere --ni many", "--ni must be a whole number"),
        ("run sphere --ni 10.000", "could mean 10000 or 10"),
        ("run sphere --penalty 1,500", "could mean 1500 or 1.5"),
        ("run sphere --shift 1,2", "may be one number or several"),
        ("--port 8.501", "could mean 8501"),
        ("run sphere --formula x", "not both"),
        ("run --formula 1,5x", "^"),
        ("run missing.json", "No such file"),
        ("run sphere --ni 100000000 --plot no/a.pdf", "folder no does not exist"),
        ("run sphere --ni 100000000 --plot a.doc", ".pdf, .svg"),
        ("run sphere --plot a.html --player a.html", "Two different files"),
        ("compare sphere --player a.html", "for one run"),
        ("compare sphere --algorithm 'hs hms'", "Cannot read the setup"),
        ("sweep sphere", "Vary one or two"),
        ("sweep sphere --vary hmcr=0:2:3", "between 0 and 1"),
        ("sweep sphere --vary hmcr=0:1:3 --hmcr 0.2", "--hmcr fixes what --vary changes"),
        ("reproduce ihs --row sphere", "Unknown row"),
        ("--lessons nowhere", "does not exist"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_writes_nothing(command, tmp_path, line, cause):
    assert cause in command(line, status=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("label", ["Big memory", "Müller's", "'HS hms=9'"])
def test_a_setups_label_may_hold_spaces_and_quotes(command, label):
    line = f'compare sphere --algorithm "hs label={label} hms=9" --runs 1 --ni 1 --json'
    assert json.loads(command(line))["summary"][0]["setup"] == label.strip("'")


def test_a_port_in_use_gets_advice(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in command(f"--port {taken.getsockname()[1]}", status=2)


@pytest.mark.slow
def test_ctrl_c_keeps_and_writes_the_finished_runs(tmp_path):
    line = "compare rastrigin --dim 30 --algorithm hs --ni 100000 --runs 3000 --csv runs.csv"
    often = "import hsviz.progress as p, hsviz.cli as c; p.QUIET_SECONDS = p._LOG_SECONDS = 0.2"
    with subprocess.Popen(
        [sys.executable, "-c", f"{often}; c.main()", *line.split()],
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        first = process.stderr.readline()
        progressed = any(re.match(r"[1-9].* runs finished", text) for text in process.stderr)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert "3,000 runs, about" in first and progressed
    assert process.returncode == 130 and "Stopped." in rest and "Traceback" not in rest
    assert 0 < len(pd.read_csv(tmp_path / "runs.csv")) < 3000


@pytest.mark.slow
def test_files_are_written_even_if_nobody_reads_the_printout(tmp_path):
    line = [sys.executable, "-m", "hsviz", "compare", "sphere", "--runs=2", "--csv=runs.csv"]
    with subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 8


def test_the_engine_imports_only_numpy():
    heavy = "{'pandas', 'scipy', 'streamlit', 'pydantic', 'matplotlib'}"
    light = "set(hsviz.__all__) - set('compare effects reproduce rerun results sweep tune'.split())"
    used = f"[getattr(hsviz, name) for name in {light}]"
    script = f"import sys, hsviz; {used}; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_every_public_name_is_the_class_or_function_that_it_names():
    assert type(hsviz.minimize(hsviz.benchmark("sphere"), ni=1)) is hsviz.Result
    for name in hsviz.__all__:
        assert getattr(hsviz, name).__name__.rpartition(".")[2] == name
        assert callable(getattr(hsviz, name)) == (name not in ("rules", "shapes"))


@pytest.mark.parametrize("module", ["numpy", "typer"])
def test_ctrl_c_during_the_first_imports_ends_quietly(module):
    script = f"""
import runpy, sys
def interrupt(event, arguments):
    if event == "import" and arguments[0] == "{module}":
        raise KeyboardInterrupt
sys.addaudithook(interrupt)
runpy.run_module("hsviz", run_name="__main__")
"""
    ended = subprocess.run([sys.executable, "-c", script, "list"], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (130, "")


def test_numeric_flags_read_numbers_as_people_write_them(command):
    plain = command("run sphere --dim 10 --ni 1000 --seed 2000 --hms 20 --hmcr 0.8 --json")
    assert (
        command("run sphere --dim 1e1 --ni 1e3 --seed 2,000 --hms 20.0 --hmcr 0,8 --json") == plain
    )


@pytest.mark.parametrize(
    "line",
    [
        *(f"run sphere --{flag}" for flag in ("dim", "hms", "max-copies", "seed", "gn", "up")),
        *(f"compare sphere --{flag}" for flag in ("evaluations", "ni", "runs", "workers")),
        "sweep sphere --ni",
        "reproduce --seed",
    ],
)
def test_every_whole_number_flag_doubts_a_point_before_three_digits(command, line):
    assert "could mean 2000 or 2" in command(f"{line} 2.000", status=2)


def test_a_flag_changes_only_its_own_setting_of_a_saved_algorithm(command):
    command("run sphere --algorithm hs --hms 7 --ni 50 --save e.json")
    direct = command("run sphere --algorithm hs --hms 7 --ni 50 --hmcr 0.5 --json")
    assert command("run e.json --hmcr 0.5 --json") == direct


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such permissions")
def test_a_replaced_file_keeps_its_permissions(command, tmp_path):
    (tmp_path / "e.json").touch(0o600)
    command("run sphere --ni 5 --save e.json")
    written = (tmp_path / "e.json").stat()
    assert written.st_size and written.st_mode & 0o777 == 0o600


def test_one_run_takes_a_setup_as_compare_does(hsviz_command):
    spelled = hsviz_command('run sphere --ni 50 --algorithm "ga population=30"').out
    assert spelled == hsviz_command("run sphere --ni 50 --algorithm ga --population 30").out
