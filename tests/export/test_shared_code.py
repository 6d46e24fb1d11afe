"""A user's code leaves only when it is shared, and a ZIP's script runs for every kind of study."""

import hashlib
import runpy
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import hsviz
from hsviz.export import products
from hsviz.own import library
from tests.pages import content_of

FILES = {
    "settings.py": "KEY = 'SECRET-key'\n",
    "table.csv": "# SECRET-data\n1\n2\n",
    "model.py": """import hsviz, numpy as np, settings
data = np.loadtxt("table.csv")
def cost(x):
    return x @ x + data.sum()  # SECRET-cost
def rule(state, rng):
    return state.random(rng)  # SECRET-rule
def draw(x):
    raise ValueError("no picture")  # SECRET-picture
hsviz.problem(cost, [(0, 1)] * 2, name="cost", draw=draw)
hsviz.variant(rule, "mine")
""",
}
LINE = "run cost --algorithm mine --load model.py --ni 9 --zip all.zip --player p.html"


@pytest.fixture(autouse=True)
def quick_figures(monkeypatch, tmp_path):
    monkeypatch.setattr(products, "figure_file", lambda *_, **__: b"")
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def unpacked(path="all.zip"):
    with zipfile.ZipFile(path) as archive:
        archive.extractall("unpacked")
        return {name: archive.read(name) for name in archive.namelist()}


def test_settings_in_another_format_are_named_even_if_code_is_shared(hsviz_command):
    Path("keys.json").write_text('"PRIVATE"')
    Path("model.py").write_text(FILES["model.py"] + "open('keys.json').close()")
    hsviz_command(f"{LINE} --share-code")
    contents = unpacked()
    assert contents["needed-files.txt"].split()[1:] == [b"code/keys.json"]
    assert b"PRIVATE" not in b"".join(contents.values())


def test_code_that_is_not_shared_is_only_named(hsviz_command, tmp_path):
    hsviz_command(LINE)
    contents, page = unpacked(), Path("p.html").read_bytes()
    everything = b"".join([*contents.values(), page, content_of(page)])
    assert b"SECRET" not in everything and str(tmp_path).encode() not in everything
    assert set(contents["needed-files.txt"].decode().splitlines()) == {
        f"{hashlib.sha256(Path(name).read_bytes()).hexdigest()}  code/{name}" for name in FILES
    }
    with pytest.raises(SystemExit, match="Ask the author"):
        runpy.run_path("unpacked/reproduce.py", run_name="__main__")


@pytest.mark.parametrize("shared", [True, False])
def test_the_script_runs_with_the_shared_or_the_requested_files(hsviz_command, capsys, shared):
    hsviz_command(f"{LINE} --share-code" if shared else LINE)
    assert ("code/settings.py" in unpacked()) == shared
    assert (b"SECRET-rule" in content_of(Path("p.html").read_bytes())) == shared
    if not shared:
        Path("unpacked/code").mkdir()
        for name in FILES:
            Path("unpacked/code", name).write_bytes(Path(name).read_bytes())
    library._files.clear()
    runpy.run_path("unpacked/reproduce.py", run_name="__main__")
    value = pd.read_csv("unpacked/data/summary.csv")["value"].item()
    assert capsys.readouterr().out.startswith(f"value {value!r}")


def test_a_function_from_python_is_only_named():
    result = hsviz.minimize(lambda x: x[0], [(0, 1)], ni=5)  # SECRET
    result.save("all.zip")
    assert b"SECRET" not in b"".join(unpacked().values())


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "study",
    [
        lambda: hsviz.compare("sphere", ["hs", "random"], evaluations=9, runs=2),
        lambda: hsviz.sweep("sphere", vary="hms=2,3", ni=9, runs=2),
        lambda: hsviz.effects("sphere", "hs", ni=9, runs=2),
        lambda: hsviz.tune("sphere", "hs", ni=5, runs=5, workers=1),
        lambda: hsviz.reproduce("edmhs-integer", "integer-3"),
    ],
)
def test_every_kind_of_study_s_script_gives_its_runs_again(study):
    study().save("all.zip")
    first = unpacked()["data/runs.csv"]
    runpy.run_path("unpacked/reproduce.py", run_name="__main__")
    assert Path("unpacked/runs-again.csv").read_bytes() == first
