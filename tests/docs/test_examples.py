"""The manual's examples run."""

import doctest
import re
import runpy
import shutil

import pytest

import hsviz
from hsviz.lessons.lesson import read_lesson
from hsviz.resources import APP_FOLDER
from tests.docs.manual import PAGES, blocks, commands
from tests.lessons import test_claims


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted(filter(commands, PAGES)))
def test_the_commands_run(page, tmp_path, hsviz_command):
    shutil.copytree(APP_FOLDER / "examples", tmp_path / "examples")
    for line in commands(page):
        printed = hsviz_command(line)
        assert printed.out or "Wrote" in printed.err, line


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in sorted(PAGES) if blocks(page, "pycon")])
def test_the_python_examples_give_what_they_show(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # an example may write a file
    failed, tried = doctest.testfile(str(PAGES[page]), False, encoding="utf-8")
    assert tried and not failed


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_paper_script_is_short_and_writes_all_that_its_article_reads(tmp_path):
    script = APP_FOLDER / "examples" / "paper.py"
    assert len(script.read_text("utf-8").splitlines()) < 80
    runpy.run_path(str(script))["write_paper"](tmp_path, dim=2, evaluations=40, runs=2)
    read = re.findall(r"{([\w-]+\.(?:tex|pdf))}", (tmp_path / "paper.tex").read_text())
    assert len(read) == 9 and all((tmp_path / name).stat().st_size for name in read)


def test_the_example_file_and_lesson_work(tmp_path):
    (tmp_path / "e.json").write_text(*blocks("python-and-cli.md", "json"))
    assert hsviz.rerun(tmp_path / "e.json").success
    (tmp_path / "l.toml").write_text(*blocks("teaching.md", "toml"))
    lesson = read_lesson(tmp_path / "l.toml")
    test_claims.test_the_claim_holds(lesson, *lesson.claims)
