"""The manual's examples run, and its tables and links agree with the code."""

import doctest
import re
import shlex
import subprocess
import sys

import pytest

import hsviz
from hsviz import limits
from hsviz.lessons import read_lesson
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.resources import APP_FOLDER
from tests import test_lessons

PAGES = {path.name: path for path in (APP_FOLDER / "README.md", *APP_FOLDER.glob("docs/*.md"))}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


def commands(page):
    return re.findall(r"^hsviz ([a-z].*)", "".join(blocks(page, "sh")), re.MULTILINE)


def table_after(page, heading):
    rows = re.search(r"(^\|.*\n)+", text(page).partition(heading)[2], re.MULTILINE)[0]
    return [row.strip("| ").split(" | ") for row in rows.splitlines()[2:]]


@pytest.mark.parametrize("page", sorted(filter(commands, PAGES)))
def test_the_commands_run(page, tmp_path):
    for line in commands(page):
        command = [sys.executable, "-m", "hsviz", *shlex.split(line)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0 and done.stdout, (line, done.stderr)


def test_the_python_examples_give_what_they_show():
    failed, tried = doctest.testfile(str(PAGES["python-and-cli.md"]), False, encoding="utf-8")
    assert tried and not failed


def test_the_example_file_and_lesson_work(tmp_path):
    (tmp_path / "e.json").write_text(*blocks("python-and-cli.md", "json"))
    assert hsviz.rerun(tmp_path / "e.json").success
    (tmp_path / "l.toml").write_text(*blocks("teaching.md", "toml"))
    lesson = read_lesson(tmp_path / "l.toml")
    test_lessons.test_the_claim_holds(lesson, *lesson.claims)


def test_the_formulas_are_read_or_refused_as_stated():
    for _, examples in table_after("formulas.md", "## What is read"):
        for example in re.findall("`(.+?)`", examples.replace("\\|", "|")):
            assert hsviz.formula(example).latex[0]
    for refused, _, instead in table_after("formulas.md", "## What is refused"):
        assert hsviz.formula(instead.strip("`")).latex[0]
        with pytest.raises(hsviz.InputError, match="At character"):
            hsviz.formula(refused.strip("`"))


def test_the_stated_limits_and_benchmarks_are_the_real_ones():
    rows = table_after("limits.md", "# Limits")
    stated = {int(cell.replace(",", "")) for _, *cells in rows for cell in cells}
    assert stated <= {value for name, value in vars(limits).items() if name.isupper()}
    assert set(re.findall("`(.+?)`", str(table_after("benchmarks.md", "#")))) == set(BENCHMARKS)
    assert f"{len(BENCHMARKS)} benchmarks" in text("README.md")


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text(page)):
        target = PAGES[page].parent / name
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.replace(" ", "-")) for h in headings]
