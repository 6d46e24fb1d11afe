"""The manual's tables agree with the code."""

import re

import pytest

from hsviz import limits
from hsviz.core.variants import VARIANTS
from hsviz.experiment.view import View
from hsviz.lessons.lesson import all_lessons
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.studies.documents import KINDS
from tests.docs.manual import table_after, text

LIMITS = {
    "# Limits": {
        "Dimension": limits.DIMENSION,
        "Dimension of a BBOB function": limits.BBOB_DIMENSION,
        "Instance of a BBOB function": limits.BBOB_INSTANCE,
        "Dimension for CMA-ES": limits.CMA_DIMENSION,
        "Values in a variable's list": limits.LISTED_VALUES,
        "Steps of an integer or stepped variable": limits.ALLOWED_VALUES,
        "Points in a schedule": limits.SCHEDULE_POINTS,
        "Characters in a name or label": limits.NAME_LENGTH,
        "HMS": limits.HMS,
        "NI": limits.NI,
        "Runs of one setting": limits.RUNS,
        "Runs in a study": limits.STUDY_RUNS,
        "Work in a study": limits.WORK,
        "Setups in a comparison": limits.SETUPS,
        "Problems in a study": limits.PROBLEMS,
        "Steps along a sweep's axis": limits.SWEEP_STEPS,
        "Characters in a formula": limits.FORMULA_LENGTH,
        "Depth of nesting in a formula": limits.FORMULA_DEPTH,
        "Parts of a formula, once it is written out": limits.FORMULA_PARTS,
        "Definitions in a formula": limits.FORMULA_DEFINITIONS,
        "Constraints of a formula": limits.CONSTRAINTS,
        "Bytes in an experiment file or a starting memory": limits.FILE_BYTES,
    },
    "## In the app": {
        "HMS × dimension, in Explore": limits.APP_MEMORY_VALUES,
        "NI": limits.APP_NI,
        "NI × dimension, in Explore": limits.APP_RUN_WORK,
        "Runs in a study": limits.APP_STUDY_RUNS,
        "Work in a study": limits.APP_STUDY_WORK,
    },
}


@pytest.mark.parametrize("heading", LIMITS)
def test_each_stated_limit_is_the_real_one(heading):
    stated = {
        what: int(limit.replace(",", "")) for what, limit in table_after("limits.md", heading)
    }
    assert stated == LIMITS[heading]


def test_the_stated_benchmarks_are_the_real_ones():
    table = str(table_after("benchmarks.md", "#"))
    first, last = map(int, re.search(r"`bbob-(\d+)` to `bbob-(\d+)`", table).groups())
    bbob = {f"bbob-{number}" for number in range(first, last + 1)}
    assert set(re.findall("`(.+?)`", table)) | bbob == set(BENCHMARKS)
    assert f"{len(BENCHMARKS) - len(bbob)} benchmarks" in text("README.md")


def test_the_readme_counts_the_variants_and_lessons():
    assert f" {len(VARIANTS)} variants" in text("README.md")
    assert f" {len(all_lessons()[0])} short lessons" in text("README.md")


def test_the_lecture_plan_names_real_lessons():
    places = " ".join(where for _, where, _ in table_after("teaching.md", "## A lecture"))
    named = set(re.findall('"(.+?)"', places))
    assert named and named <= {lesson.title for lesson in all_lessons()[0].values()}


def test_every_kind_of_file_and_every_key_of_a_view_is_described():
    kinds = {kind.strip("`") for kind, _ in table_after("python-and-cli.md", "## Experiment files")}
    assert kinds == set(KINDS)
    keys = text("python-and-cli.md").partition("Other keys describe the view")[2]
    assert set(re.findall("`(.+?)`", keys)) == set(View.model_fields)
