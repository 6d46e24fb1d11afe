"""Lesson files as teachers write them."""

import tomllib
from pathlib import Path

import pytest

from hsviz.lessons import evidence
from hsviz.lessons.lesson import FOLDER_VARIABLE, all_lessons, read_lesson
from tests.lessons import small

LESSON = """title = "Mine"  # a "\\beta" in a comment
link = "problem=sphere&ni=5e1"
text = '''It's "$\\theta$".'''
question = {}
choices = ["Yes", "No"]
correct = 2
answer = "No."
"""


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))

    def open_with(question, lesson=LESSON):
        (tmp_path / "mine.toml").write_text(lesson.format(question), "utf-8")
        lessons, messages = all_lessons()
        return lessons.get("mine"), " ".join(messages)

    return open_with


@pytest.mark.parametrize("quotes", ['"', '"""', "'"])
@pytest.mark.parametrize("command", ["beta", "theta", "nu", "frac12", "rho"])
def test_latex_means_the_same_in_any_quotes(opened, command, quotes):
    lesson, message = opened(f"{quotes}Is $\\{command}$ small?{quotes}")
    assert lesson.question == f"Is $\\{command}$ small?" and not message


@pytest.mark.parametrize(
    "question", [r'"$\\beta$"', r'"One\nother\tthing"', r'"$$\nx^2\n$$"', r'"\u00e9\r\ne.g."']
)
def test_escapes_that_are_meant_are_read_as_toml_reads_them(opened, question):
    assert opened(question)[0].question == tomllib.loads(f"q = {question}")["q"]


@pytest.mark.parametrize("question", [r'"$\alpha$"', '\xa0"Why?"', "“Why?”", "'What's bw?'"])
def test_an_unreadable_lesson_is_left_out_with_its_line(opened, question):
    lesson, message = opened(question)
    assert lesson is None and "mine.toml" in message and "line 4" in message


def test_a_message_names_the_file_and_never_its_folder(opened, tmp_path):
    (tmp_path / "folder.toml").mkdir()
    message = opened("'Why?'")[1]
    assert "folder.toml" in message and str(tmp_path) not in message


def test_files_that_differ_only_in_their_number_are_all_shown_in_order(tmp_path):
    stems = ["1-hmcr", "1-intro", "2-intro", "2d", "3", "3d", "hmcr", "intro"]
    for stem in stems:
        (tmp_path / f"{stem}.toml").write_text(LESSON.format(repr(stem)), "utf-8")
    lessons = all_lessons(tmp_path)[0]
    own = [lesson.question for lesson in lessons.values() if lesson.title == "Mine"]
    assert own == ["hmcr", *(stem for stem in stems if stem != "hmcr")]  # in the built-in's place
    assert lessons["intro"].question == "intro"


def test_a_link_that_was_copied_while_paused_plays_and_is_measured_at_its_end():
    paused = small.lesson(link=f"{small.lesson().link}&gn=7&decision=2", claims=[{"says": ""}])
    assert paused.run_of(paused.asked) == small.lesson().run_of(paused.asked)
    assert evidence.probes_of(paused) == [evidence.Probe("error")]


@pytest.mark.parametrize("correct", [0, 3])
def test_the_correct_choice_must_exist(opened, correct):
    lesson, message = opened("'Why?'", LESSON.replace("correct = 2", f"correct = {correct}"))
    assert lesson is None and "from 1 to 2" in message


def test_a_lesson_without_a_version_opens_as_version_1():
    old = read_lesson(Path(__file__).parent / "samples" / "v1-constraints.toml")
    new = all_lessons()[0]["constraints"]
    assert (old.version, new.version) == (1, 2)
    for mix in small.mixes(new):
        assert old.run_of(mix, seed=0)[0] == new.run_of(mix, seed=0)[0]


@pytest.mark.parametrize(
    ("changes", "start", "low"),
    [({}, "", 2), ({"version": 1}, "", 2), ({"version": 2}, "", 1), ({}, "v=2&", 1)],
)
def test_the_version_decides_what_the_link_and_the_options_mean(changes, start, low):
    controls = [{"label": "Steps", "options": {"No": "", "Yes": "bounds=1:9:2"}}]
    link = f"{start}formula=x^2&bounds=0:9&ni=9"
    lesson = small.lesson(link=link, controls=controls, asks={}, **changes)
    assert lesson.run_of(("Yes",))[0].problem.build().variables[0].low == low


def test_every_built_in_lesson_says_version_2():
    assert {lesson.version for lesson in all_lessons()[0].values()} == {2}
