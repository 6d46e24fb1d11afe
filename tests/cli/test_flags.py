"""Every flag of every command changes what is printed or written, or is refused."""

import re
from pathlib import Path

import pytest
import typer

from hsviz.cli.commands import app
from hsviz.drawing import painter
from hsviz.studies import runner

RUN, FORMULA = "run sphere --ni 9", "run --formula x^2 --bounds=1:2 --ni 9"
LINES = {
    "run": RUN,
    "compare": "compare sphere --algorithm hs --algorithm ihs --evaluations 30 --runs 3",
    "sweep": "sweep sphere --vary hms=2,3 --ni 20 --runs 3",
    "effects": "effects sphere --algorithm hs --ni 5 --runs 2",
    "tune": "tune sphere --algorithm hs --ni 2 --runs 5",
    "reproduce": "reproduce edmhs-integer --row integer-3",
    "worksheet": "worksheet himmelblau --out a.tex",
}
COMPARE, OWN = LINES["compare"], "run bowl --load own.py --ni 9"
# For each flag that several commands share: a line, and what is added to it.
SHARED = {
    "formula": ("run --formula x --bounds=1:2 --ni 9", "x^2"),
    "dim": (RUN, "3"),
    "bounds": (RUN, "1:2"),
    "constraint": (FORMULA, "x>=1.9"),
    "maximize": (FORMULA, ""),
    "shift": (RUN, "9"),
    "optimum": (FORMULA, "1"),
    "instance": ("run bbob-1 --ni 9", "2"),
    "hms": (RUN, "9"),
    "hmcr": (RUN, "0.1"),
    "par": (RUN, "1"),
    "bw": (f"{RUN} --csv a.csv", "3"),
    "max-copies": ("run sphere --ni 99 --hmcr 1 --par 0 --csv a.csv", "1"),
    "penalty": ("run spring --ni 9", "1e-9"),
    "param": (f"{OWN} --algorithm mine", "step=0.9"),
    "load": ("list", "own.py"),
    "workers": (COMPARE, "1"),
    "scheduler": (COMPARE, "a-cluster"),
    "json": (RUN, ""),
    **{flag: (RUN, f"a.{kind}") for flag, kind in {"csv": "csv", "table": "md"}.items()},
    **{flag: (RUN, f"a.{kind}") for flag, kind in {"plot": "svg", "save": "json"}.items()},
    "player": (RUN, "a.html"),
    "zip": (RUN, "a.zip"),
    "data": (f"{RUN} --table a.md", "memory"),
    "digits": (f"{RUN} --table a.docx", "2"),
    "objective-name": (f"{FORMULA} --table a.md", "SSQ"),
    "unit": (f"{FORMULA} --table a.md", "m"),
    "share-code": (f"{OWN} --zip a.zip", ""),
    "landscape": (f"{OWN} --player a.html", ""),
    "many-seeds": (RUN, ""),
    "figure": (f"{RUN} --plot a.svg", "diversity"),
    "against": (f"{COMPARE} --table a.md --data means", "ihs"),
    "mean": (f"{COMPARE} --plot a.svg", ""),
    "gn": (f"{RUN} --table a.md --data memory", "1"),
    "across": (f"{RUN} --dim 3 --plot a.svg --figure contour", "3"),
    "up": (f"{RUN} --dim 3 --plot a.svg --figure contour", "3"),
    "value": ("run goldstein-price --ni 9 --plot a.svg", ""),
    **{
        flag: (f"{RUN} --plot a.svg", value)
        for flag, value in [
            ("preset", "wide"), ("title", "A"), ("linear", ""), ("grey", ""), ("x", "evaluations"),
            ("xlabel", "A"), ("ylabel", "A"), ("font", "STIXGeneral"),
        ]
    },
}  # fmt: skip
STUDY = {"ni": "12", "runs": "6", "seed": "1", "target": "1e9"}
OWN_FLAGS = {
    "run": {"algorithm": "hs", "ni": "12", "seed": "1", "memory": "0,0"},
    "compare": STUDY | {
        "algorithm": "ghs", "evaluations": "12", "also-shifted": "", "results": "theirs.txt",
    },
    "sweep": STUDY | {"algorithm": "hs", "vary": "hmcr=0.1,0.9", "confirm": ""},
    "effects": STUDY | {"algorithm": "ghs"},
    "tune": STUDY | {"algorithm": "ghs", "hold": "hms"},
    "reproduce": {"row": "integer-4", "full": "", "seed": "1"},
    "worksheet": {
        "out": "b.tex", "algorithm": "hs", "steps": "1", "copies": "2", "seed": "1", "ni": "9",
        "memory": "1,1", "title": "A", "paper": "letter", "no-answers": "", "give-values": "",
    },
}  # fmt: skip
CODE = """import hsviz
def mine(state, rng):
    return state.memory[0] * state.params["step"]
hsviz.problem(lambda x: x @ x, [(0, 1)] * 2, name="bowl")
hsviz.variant(mine, "mine", params={"step": 0.5})
"""


def test_the_cases_below_name_every_flag():
    for command, own in OWN_FLAGS.items():
        for option in typer.main.get_command(app).commands[command].params:
            names = {name[2:] for name in option.opts + option.secondary_opts if name[0] == "-"}
            assert not names or names & {*own, *SHARED}, (command, names)


@pytest.mark.parametrize("command", ["shared", *OWN_FLAGS])
@pytest.mark.slow
def test_every_flag_changes_something(hsviz_command, monkeypatch, command):
    asked, start, seen = [], runner.Runner.__init__, {}

    def here(self, jobs, workers=None, scheduler=None, **more):
        asked.append((workers, scheduler))
        start(self, jobs, workers=1, **more)

    def outcome(line):
        Path("own.py").write_text(CODE)
        Path("theirs.txt").write_text("GA\n1.5\n7.5\n")
        asked.clear()
        printed = hsviz_command(line).out
        written = {path: path.read_bytes() for path in Path().glob("?.*")}
        for path in written:
            path.unlink()
        return printed, written, set(asked)

    monkeypatch.setattr(runner.Runner, "__init__", here)
    draw = painter.image
    monkeypatch.setattr(painter, "image", lambda *given: draw(*given) if given[2] == "svg" else b"")
    cases = SHARED
    if command != "shared":
        line = LINES[command] + (" --csv a.csv" if command != "worksheet" else "")
        cases = {flag: (line, value) for flag, value in OWN_FLAGS[command].items()}
    for flag, (line, value) in sorted(cases.items(), key=lambda case: case[0] != "load"):
        if line not in seen:
            seen[line] = outcome(line)
        usual = seen[line]
        if (command, flag) == ("compare", "ni"):
            line = re.sub(r"--evaluations \d+", "", line)
        assert outcome(f"{line} --{flag} {value}") != usual, flag


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        (f"{RUN} --grey", "Add --plot FILE"),
        (f"{RUN} --data memory", "Add --table FILE"),
        (f"{RUN} --mean --plot a.svg", "is for a comparison"),
        (f"{RUN} --workers 2", "One run uses one core"),
        (f"{RUN} --scheduler a-cluster", "One run uses one core"),
        (f"{COMPARE} --many-seeds", "is for one run"),
        (f"{LINES['sweep']} --against hs", "Only a comparison"),
        ("run sphere --ni 1e7 --table a.tex --data history", "Write a .csv"),
        ("run sphere --dim 1000 --hms 1000 --ni 1e6 --player a.html", "too many to keep"),
    ],
)
def test_a_flag_that_cannot_act_is_refused(hsviz_command, line, advice):
    assert advice in hsviz_command(line, 2).err


def test_many_seeds_are_printed_saved_and_drawn(hsviz_command):
    line = f"{RUN} --plot a.svg --csv a.csv"
    hsviz_command(line)
    alone = Path("a.svg").read_bytes()
    assert "Seeds 0 to 29" in hsviz_command(f"{line} --many-seeds --data seeds").out
    assert len(Path("a.csv").read_text().splitlines()) == 31 and Path("a.svg").read_bytes() != alone


@pytest.mark.parametrize(
    "flags",
    [
        "--table a.tex --data means --table b.tex --data tests",
        "--plot a.png --figure=convergence --plot b.png --figure box",
        "--csv a.csv --csv b.csv",
    ],
)
def test_a_second_choice_of_content_is_refused_before_any_file_is_written(hsviz_command, flags):
    assert "once" in hsviz_command(f"{LINES['compare']} {flags}", status=2).err
    assert not list(Path().iterdir())
