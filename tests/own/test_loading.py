"""A loaded file's problems and variants: their names, their edits, and where their code goes."""

import importlib
import json
import linecache
import os
import pickle
import re
import runpy
import sys
import zipfile

import pytest

import hsviz
from hsviz import InputError
from hsviz.core.record import record
from hsviz.experiment import files, links
from hsviz.experiment.run_spec import Experiment
from hsviz.lessons.lesson import read_lesson
from hsviz.own import library
from hsviz.own.failures import OwnCodeError
from hsviz.own.packing import packed
from hsviz.studies import documents

FILE = """\
from pathlib import Path
import hsviz
from neighbour import SCALE

OFFSET = float(Path(__file__).with_name("table.csv").read_text())
Path(__file__).with_name("key.json").read_text()
hsviz.problem(lambda x: 100 * 1 + 10 * SCALE + OFFSET, [(0, 1)] * 2, name="My Bowl")

def rule(state, rng):
    return state.memory[0] + rng.normal(0, state.bw)

mine = hsviz.variant(rule, hms=4)
larger = hsviz.algorithm(mine, hms=9)
"""
LINK = "problem=my-bowl&algorithm=rule&ni=20"


@pytest.fixture
def path(tmp_path):
    texts = {"own.py": FILE, "neighbour.py": "SCALE = 1", "table.csv": "1", "key.json": "secret"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    return tmp_path / "own.py"


def edit(path, old, new):
    """Even one that keeps the size and the time of the file, as some editors and copies do."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def opened(link=LINK):
    result = links.decode(Experiment, link)
    assert not result.errors
    return result.document


def test_names_join_the_menus_and_only_names_are_stored(path):
    library.load([path])
    assert list(library.own_problems()) == ["my-bowl"]
    assert list(library.variants())[-1] == "rule" and library.variants()["rule"].title == "rule"
    experiment = opened(f"v=2&{LINK}&hmcr=0.5")
    assert links.encode(experiment) == "v=2&problem=my-bowl&algorithm=rule&hmcr=0.5&ni=20&seed=0"
    assert documents.loads(files.dumps(experiment).encode()) == experiment
    assert record(experiment.start()).result.fun == 111


@pytest.mark.parametrize(
    ("name", "old", "new", "value"),
    [
        ("own.py", "100 * 1", "100 * 2", 211),
        ("neighbour.py", "1", "2", 121),
        ("table.csv", "1", "2", 112),
    ],
)
def test_an_edit_gives_a_new_experiment(path, name, old, new, value):
    library.load([path])
    before = opened()
    assert opened() == before
    edit(path.with_name(name), old, new)
    assert opened() not in {before}
    assert record(opened().start()).result.fun == value
    assert before.problem.changed().build()([0, 0]) == value  # as a form passes it on


def test_a_file_that_keeps_a_log_is_not_loaded_again_and_again(path):
    (log := path.with_name("log.csv")).write_text("")
    edit(
        path,
        "OFFSET =",
        f"log = Path({str(log)!r}); log.write_text(log.read_text() + '.')\nOFFSET =",
    )
    library.load([path])
    assert opened() == opened()
    assert log.read_text() == "."


def test_settings_that_were_left_alone_follow_an_edit(path):
    library.load([path])
    before = opened(f"{LINK}&hmcr=0.5")
    link = links.encode(before)
    edit(path, "hms=4", "hms=6, hmcr=0.7")
    edit(path, "* 2", "* 3")
    for problem, setup in (
        (opened(link).problem, opened(link).algorithm),
        (
            before.problem.changed(),
            before.algorithm.changed(),
        ),
    ):
        assert (problem.dim, setup.hms, setup.hmcr) == (3, 6, 0.5)


def test_a_faulty_edit_is_shown_until_it_is_mended(path):
    library.load([path])
    edit(path, "import SCALE", "import SCALES")
    with pytest.raises(
        OwnCodeError, match=r'(?s)Loading own.py raised ImportError.*own.py", line 3'
    ):
        library.check()
    assert library.own_problems() == {}
    edit(path, "import SCALES", "import SCALE")
    library.check()
    assert opened().algorithm.own.rule.source.startswith("def rule(state, rng):\n    return")


def test_a_failed_import_can_be_mended_in_the_neighbour(path):
    library.load([path])
    edit(path, "import SCALE", "import SCALE, SHIFT")
    with pytest.raises(OwnCodeError, match="ImportError"):
        library.check()
    edit(path.with_name("neighbour.py"), "SCALE = 1", "SCALE = SHIFT = 3")
    assert record(opened().start()).result.fun == 131


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1", "makes no problem and no variant"),
        ("def f(:", r"SyntaxError\.\n  File .*line 1"),  # and no line of Python's own
        ("x\0=\0", "save the file as UTF-8"),
        ("raise SystemExit(0)", "SystemExit"),
        ("import hsviz; hsviz.problem(sum, (1, 0), name='p')", "(?s)line 1.*lower bound 1"),
        ("import hsviz; hsviz.problem(sum, (0, 1), name='Sphere')", "built-in name"),
        ("import hsviz; v = hsviz.variant(hsviz.rules.hs)", "built-in name"),
        ("import hsviz; a, b = (hsviz.problem(sum, (0, 1)) for _ in 'ab')", "its own name="),
    ],
)
def test_a_file_that_cannot_be_used_says_why(tmp_path, text, words):
    (tmp_path / "f.py").write_text(text)
    with pytest.raises(InputError, match=words):
        library.load([tmp_path / "f.py"])


def test_without_the_file_a_name_is_missed_and_no_code_runs(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    faults = " ".join(links.decode(Experiment, f"{LINK}&load=own.py&own=own.py").errors)
    assert "'my-bowl' is your own" in faults and "'rule' is your own" in faults
    assert "--load FILE.py" in faults
    for problem in ({"name": "own.py"}, {"own": "own.py"}, {"name": "sphere", "load": "own.py"}):
        with pytest.raises(InputError):
            documents.loads(
                json.dumps({"format": "hsviz", "version": 1, "problem": problem}).encode()
            )
    assert library.own_problems() == {}


def test_a_function_named_like_a_benchmark_never_opens_as_that_benchmark(tmp_path):
    def sphere(x):
        return x[0] - 7

    mine = hsviz.problem(sphere, [(0, 1)])
    result = hsviz.minimize(mine, ni=50, seed=0)
    result.save(saved := tmp_path / "e.json")
    with pytest.raises(InputError, match="'my-sphere' is your own"):
        hsviz.rerun(saved)
    assert hsviz.rerun(saved, load=mine).fun == result.fun


def test_a_lesson_can_name_what_is_loaded(path):
    lesson = path.with_name("l.toml")
    lesson.write_text(
        f"title='t'\ntext='t'\nlink='?{LINK}'\nquestion='q'\nchoices=['a']\ncorrect=1\nanswer='a'"
    )
    library.load([path])
    assert read_lesson(lesson).opened()[0].problem.title == "My Bowl, 2-D"


@pytest.mark.slow
def test_the_zip_holds_the_code_as_it_ran_and_runs_it_again(path, tmp_path):
    library.load([path])
    report = hsviz.compare("my-bowl", "rule", evaluations=30, runs=2, workers=1)
    edit(path, "100 * 1", "100 * 2")
    edit(path.with_name("table.csv"), "1", "2")
    report.save(tmp_path / "all.zip", share_code=True)
    library._files.clear()
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        code = sorted(name for name in archive.namelist() if name.startswith("code/"))
        archive.extractall(tmp_path / "out")
    assert code == ["code/neighbour.py", "code/own.py", "code/table.csv"]
    path.with_name("neighbour.py").write_text("SCALE = 5")
    (tmp_path / "out" / "code" / "key.json").write_text("")
    runpy.run_path(tmp_path / "out" / "reproduce.py", run_name="__main__")
    assert ",111.0," in (tmp_path / "out" / "runs-again.csv").read_text()


@pytest.mark.slow
def test_workers_need_neither_the_file_nor_its_neighbours(path):
    library.load([path])
    for scale in (1, 2):  # the second time, the workers are those that ran the first version
        edit(path.with_name("neighbour.py"), "1", str(scale))
        report = hsviz.compare("my-bowl", "rule", evaluations=20, runs=4, workers=2)
        assert set(report.runs["value"]) == {101 + 10 * scale}


@pytest.mark.parametrize("broken", ["problem", "variant"])
def test_a_traceback_keeps_its_files_and_lines_on_the_way_to_a_worker(path, broken):
    path.with_name("neighbour.py").write_text("def SCALE():\n    return {}['mesh']")
    edit(path, "10 * SCALE", "SCALE()" if broken == "problem" else "0")
    edit(path, "state.bw", "SCALE()")
    library.load([path])
    parcel = packed(opened())
    library._files.clear()
    for name in ("own.py", "neighbour.py"):  # as on another machine
        path.with_name(name).unlink()
    linecache.clearcache()
    sent = pickle.loads(parcel)
    with pytest.raises(OwnCodeError) as caught:
        record(sent.start())
    assert re.search(r'own.py", line \d+, in .*\n.*SCALE\(\)', caught.value.trace)
    assert "neighbour.py\", line 2, in SCALE\n    return {}['mesh']" in caught.value.trace


INDIRECT = {
    "plain folder": ("lib/helper.py", "from lib.helper import K\ndef f(x): return K"),
    "module of a plain folder": ("lib/helper.py", "from lib import helper\nf = lambda x: helper.K"),
    "sibling": (
        "../shared/far.py",
        "sys.path.append(str(HERE / '../shared'))\nfrom far import K\ndef f(x): return K",
    ),
    "late import": ("late.py", "def f(x):\n    import late\n    return late.K"),
    "plain open": ("k.csv", "def f(x): return int(open(HERE / 'k.csv').read()[-1])"),
    "late table": ("k.csv", "def f(x): return int((HERE / 'k.csv').read_text()[-1])"),
}


def load_project(tmp_path, name, code):
    (helper := tmp_path / "work" / name).resolve().parent.mkdir(parents=True)
    (tmp_path / "work").mkdir(exist_ok=True)
    helper.write_text("K = 1")
    start = "import hsviz, os, pathlib, sys\nHERE = pathlib.Path(__file__).parent"
    path = tmp_path / "work" / "own.py"
    path.write_text(f"{start}\n{code}\nhsviz.problem(f, [(0, 1)], name='mine')")
    library.load([path])
    return helper


@pytest.mark.parametrize("case", INDIRECT)
def test_an_edit_is_seen_however_the_file_is_reached(tmp_path, case):
    helper = load_project(tmp_path, *INDIRECT[case])
    for value in (1, 2, 3):
        problem = library.own_problems()["mine"]
        assert problem([0]) == value and library.own_problems()["mine"] is problem
        edit(helper, str(value), str(value + 1))
    assert library.own_problems()["mine"] is not problem


@pytest.mark.parametrize("case", INDIRECT)
def test_rerun_sees_an_edit_however_the_file_is_reached(tmp_path, case):
    helper = load_project(tmp_path, *INDIRECT[case])
    (saved := tmp_path / "e.json").write_text(files.dumps(opened("problem=mine&ni=1")))
    library._files.clear()
    for value in (1, 2, 3):
        assert hsviz.rerun(saved, load=tmp_path / "work" / "own.py").fun == value
        edit(helper, str(value), str(value + 1))


@pytest.mark.slow
def test_workers_see_an_edit_to_a_module_that_is_imported_late(tmp_path):
    code = "def f(x):\n    sys.path.append(str(HERE))\n    import later\n    return later.K"
    helper = load_project(tmp_path, "later.py", code)
    for value in (1, 2):
        report = hsviz.compare("mine", "hs", evaluations=9, runs=4, workers=2)
        assert set(report.runs["value"]) == {value}
        edit(helper, "1", "2")


@pytest.mark.slow
@pytest.mark.parametrize(
    "imports", ["from cached import k", "import cached; k = lambda: cached.k()"]
)
def test_a_cached_function_travels_to_workers_as_code(tmp_path, imports):
    helper, path = tmp_path / "cached.py", tmp_path / "own.py"
    helper.write_text("import functools\n@functools.cache\ndef k(n=3): return k(0) if n else 1")
    path.write_text(f"{imports}\nimport hsviz\nhsviz.problem(lambda x: k(), [(0, 1)], name='p')")
    library.load([path])
    for value in (1, 2):
        report = hsviz.compare("p", "hs", evaluations=9, runs=4, workers=2)
        assert set(report.runs["value"]) == {value}
        edit(helper, "1", "2")


def test_a_late_import_is_watched_and_exported_before_any_call(tmp_path):
    helper = load_project(tmp_path, *INDIRECT["late import"])
    problem = library.own_problems()["mine"]
    assert dict(library.origin(problem).files)["late.py"] == b"K = 1"
    edit(helper, "1", "2")
    assert library.own_problems()["mine"] is not problem


def test_another_program_s_output_is_no_edit(tmp_path):
    code = "def f(x):\n    os.system(f'echo {x[0]} > {HERE}/out')\n    return (HERE / 'out').read_text()"  # noqa: E501
    load_project(tmp_path, "out", code)
    problem = library.own_problems()["mine"]
    assert (problem([0.5]), problem([0.25])) == (0.5, 0.25)
    assert library.own_problems()["mine"] is problem


@pytest.mark.parametrize(
    ("start", "encoding"), [("", "utf-8-sig"), ("# coding: cp1252\r\n", "cp1252")]
)
def test_a_file_is_decoded_as_python_does_it(tmp_path, start, encoding):
    text = f"{start}import hsviz\r\nhsviz.problem(sum, (0, 1), name='Größe €')"
    (tmp_path / "f.py").write_bytes(text.encode(encoding))
    library.load([tmp_path / "f.py"])
    assert [problem.title for problem in library.own_problems().values()] == ["Größe €"]


@pytest.mark.parametrize("text", ["# café", "\n\n\nname = 'café'"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_file_in_another_encoding_is_refused(tmp_path, text, encoding):
    (tmp_path / "f.py").write_bytes(text.encode(encoding))
    with pytest.raises(InputError, match="save the file as UTF-8"):
        library.load([tmp_path / "f.py"])


@pytest.mark.parametrize("name", ["tour", "levy", "knapsack"])
def test_no_built_in_name_can_be_taken_over(tmp_path, name):
    (tmp_path / "f.py").write_text(f"import hsviz; hsviz.problem(sum, (0, 1), name={name!r})")
    with pytest.raises(InputError, match="built-in name"):
        library.load([tmp_path / "f.py"])


def project_with_a_model(folder, value, code="from model import K\ndef f(x): return K"):
    folder.mkdir(exist_ok=True)
    (folder / "model.py").write_text(f"K = {value}")
    (folder / "p.py").write_text(f"import hsviz\n{code}\nhsviz.problem(f, (0, 1), name='p{value}')")
    return folder / "p.py"


LATE = "def f(x):\n    import model\n    return model.K"


@pytest.mark.parametrize("is_imported", [False, True])
def test_neighbours_come_before_the_current_folder(tmp_path, monkeypatch, is_imported):
    project_with_a_model(tmp_path, 1)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "model", raising=False)
    if is_imported:
        importlib.import_module("model")
    library.load([project_with_a_model(tmp_path / "exp2", 2)])
    assert library.own_problems()["p2"]([0]) == 2


def test_two_files_each_get_their_own_neighbour_or_are_refused(tmp_path):
    library.load([project_with_a_model(tmp_path / name, k) for k, name in enumerate("ab")])
    assert [problem([0]) for problem in library.own_problems().values()] == [0, 1]
    with pytest.raises(InputError, match=r"Import it at the top of p\.py"):
        library.load([project_with_a_model(tmp_path / "c", 2, LATE)])


@pytest.mark.parametrize("name", ["random", "numpy"])
def test_a_neighbour_with_a_library_s_name_matters_only_if_it_is_imported(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("raise SystemExit")
    library.load([path := project_with_a_model(tmp_path, 1)])
    edit(path, "import hsviz", f"import hsviz, {name}")
    with pytest.raises(InputError, match="Rename that file"):
        library.check()


def test_the_inputs_are_what_the_code_has_read(tmp_path):
    table = load_project(tmp_path, *INDIRECT["late table"])
    library.own_problems()["mine"]([0])
    (other := table.with_name("other.csv")).write_text("")
    other.read_text()
    assert library.inputs() == {table, table.with_name("own.py")}
