"""Where coco-experiment is not installed, BBOB says so, and the rest works."""

import sys

import pytest
from streamlit.testing.v1 import AppTest

import hsviz
from hsviz.experiment import problem_spec
from hsviz.explore.settings import answer_problem
from hsviz.lessons.lesson import all_lessons
from hsviz.resources import APP_FOLDER

ADVICE = "pip install coco-experiment"


def forget_what_was_built():
    for name, module in list(sys.modules.items()):
        if name.startswith(("hsviz.problems", "hsviz.experiment", "hsviz.lessons")):
            for value in vars(module).values():
                if hasattr(type(value), "cache_info") and value.cache_info().maxsize:
                    value.cache_clear()
    problem_spec._built.cache_clear()


@pytest.fixture(autouse=True)
def without_coco(monkeypatch):
    monkeypatch.setitem(sys.modules, "cocoex", None)
    forget_what_was_built()


def test_python_says_what_is_needed():
    with pytest.raises(hsviz.InputError, match=ADVICE):
        hsviz.benchmark("bbob-3")
    with pytest.raises(hsviz.InputError, match=ADVICE):
        hsviz.compare("bbob", "hs", runs=2)


@pytest.mark.parametrize("line", ["run bbob-3", "compare bbob", "sweep bbob-1 --vary hms=5:9:2"])
def test_the_terminal_says_what_is_needed(hsviz_command, line):
    assert ADVICE in hsviz_command(line, status=2).err


def test_the_rest_is_listed_and_runs(hsviz_command):
    assert "bbob-24" in hsviz_command("list").out
    assert "Sphere" in hsviz_command("run sphere --ni 5").out


def test_the_site_loses_only_the_lesson_on_bbob():
    lessons, (caution,) = all_lessons(strict=True)
    assert ADVICE in caution
    assert len(lessons) == len(list(APP_FOLDER.glob("assets/lessons/*.toml"))) - 1


def test_learn_names_the_missing_lesson_until_that_is_dismissed():
    app = AppTest.from_file(str(APP_FOLDER / "pages/learn.py"), default_timeout=60).run()
    assert not app.exception and "C compiler" in app.warning[0].value
    next(button for button in app.button if button.label == "Dismiss").click().run()
    assert not app.exception and not app.warning


def test_the_menu_says_what_is_needed():
    assert "C compiler" in answer_problem({"problem": {"name": "bbob-1"}})["refusal"]["text"]
