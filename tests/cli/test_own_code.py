"""--load on the command line, and the example file and notebook."""

import json
import re
import runpy
import subprocess
import sys

import pytest
from matplotlib.figure import Figure
from scipy.optimize import minimize

import hsviz
from hsviz.cli import main
from hsviz.resources import APP_FOLDER

EXAMPLE = APP_FOLDER / "examples" / "own_code.py"
BRITTLE = """import hsviz
print("loading")
def fragile(x):
    return 1 / int(x[0] < 0.99)
hsviz.problem(fragile, [(0, 1)], name="fragile")
"""


@pytest.fixture
def command(monkeypatch, capsys):
    def call(*words):
        monkeypatch.setattr(sys, "argv", ["hsviz", *map(str, words)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return call


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(EXAMPLE)


def test_a_loaded_run_is_the_run_in_python(command, example):
    words = ["run", "truss", "--algorithm", "spread", "--ni", 99, "--json", "--load", EXAMPLE]
    code, out, _ = command(*words)
    expected = hsviz.minimize(example["truss"], algorithm=example["spread"], ni=99, seed=0)
    assert (code, json.loads(out)["x"]) == (0, expected.x.tolist())


@pytest.mark.parametrize("name", [[], ["list"], ["run"], ["compare"], ["sweep"], ["reproduce"]])
def test_every_command_loads(command, name):
    code, _, err = command(*name, "--load", "missing.py")
    assert code == 2 and "Cannot read" in err and "missing.py" in err


def test_a_failure_shows_the_user_s_own_traceback_alone(command, tmp_path):
    (path := tmp_path / "brittle.py").write_text(BRITTLE)
    code, out, err = command("run", "fragile", "--load", path, "--json")
    assert code == 1 and json.loads(out)["message"].startswith("The run failed.")
    assert "at x = [0.99" in err and "in generation " in err
    assert err.count('File "') == 1 and "return 1 / int(x[0] < 0.99)" in err


def test_the_example_s_truss_has_the_optimum_that_it_states(example):
    start = [30, 0.1, 23, 15, 0.1, 0.5, 7, 21, 21, 0.1]
    found = minimize(
        lambda x: example["weight"](x) / 1000,
        start,
        bounds=example["truss"].bounds,
        constraints={"type": "ineq", "fun": lambda x: -example["limits"](x)},
        tol=1e-10,
    )
    assert 1000 * found.fun == pytest.approx(example["truss"].optimum.value, abs=0.005)


def test_the_example_s_fit_finds_what_made_its_table(example):
    result = hsviz.minimize(example["fit"], algorithm=example["spread"], ni=1000, seed=0)
    assert result.x == pytest.approx([0.3, 2.5], abs=0.03)


@pytest.mark.slow
def test_the_example_runs_as_a_script(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(EXAMPLE, run_name="__main__")
    assert "The truss weighs 5" in capsys.readouterr().out
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "fit.pdf",
        "truss-design.pdf",
        "truss.pdf",
    ]


@pytest.mark.slow
def test_the_notebook_runs_and_each_cell_ends_in_something_to_show():
    cells = json.loads(EXAMPLE.with_name("notebook.ipynb").read_text("utf-8"))["cells"]
    names = {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        *body, last = cell["source"]
        exec(f"{''.join(body)}shown = {last}", names)  # noqa: S102 - our own example
        if isinstance(shown := names["shown"], Figure):
            assert shown._repr_png_()[0].startswith(b"\x89PNG")
        else:
            assert re.search("<table|<iframe", shown._repr_html_())


@pytest.mark.parametrize(
    "words",
    [
        "run loud --ni 3",
        pytest.param("compare loud --evaluations 7 --runs 2 --workers 2", marks=pytest.mark.slow),
    ],
)
def test_what_a_function_prints_goes_to_standard_error(tmp_path, words):
    (tmp_path / "f.py").write_text(
        "import hsviz, os\n"
        "def loud(x):\n    print('python')\n    return os.write(1, b'program')\n"
        "problem = hsviz.problem(loud, [(0, 1)])"
    )
    line = [sys.executable, "-m", "hsviz", *words.split(), "--json", "--load", tmp_path / "f.py"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)
    assert done.stderr.count("python") == done.stderr.count("program") >= 8


@pytest.mark.parametrize(("setup", "hms"), [("My HS", 7), ("my hs hms=9", 9)])
def test_a_setup_s_name_may_hold_a_space(command, tmp_path, setup, hms):
    (own := tmp_path / "own.py").write_text("import hsviz\nhsviz.variant(hsviz.rules.hs, 'My HS')")
    words = ["--hms", 7, "--ni", 5, "--runs", 1, "--load", own, "--data", "runs"]
    table = tmp_path / "runs.csv"
    assert command("compare", "sphere", "--algorithm", setup, *words, "--table", table)[0] == 0
    assert f"My HS,0,{hms + 5}," in table.read_text()
