"""The manual's tables agree with the code."""

import re

from hsviz import limits
from hsviz.core.variants import VARIANTS
from hsviz.experiment.view import View
from hsviz.lessons.lesson import all_lessons
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.studies.documents import KINDS
from tests.docs.manual import table_after, text

# Each row of the table: the app's limit, and that of the command line and Python.
LIMITS = {
    "Dimension": (limits.DIMENSION, limits.DIMENSION),
    "Dimension of a BBOB function": (limits.BBOB_DIMENSION, limits.BBOB_DIMENSION),
    "Instance of a BBOB function": (limits.BBOB_INSTANCE, limits.BBOB_INSTANCE),
    "Dimension for CMA-ES": (limits.CMA_DIMENSION, limits.CMA_DIMENSION),
    "Values in a variable's list": (limits.LISTED_VALUES, limits.LISTED_VALUES),
    "Steps of an integer or stepped variable": (limits.ALLOWED_VALUES, limits.ALLOWED_VALUES),
    "Points in a schedule": (limits.SCHEDULE_POINTS, limits.SCHEDULE_POINTS),
    "Characters in a name or label": (limits.NAME_LENGTH, limits.NAME_LENGTH),
    "HMS": (limits.HMS, limits.HMS),
    "HMS × dimension, in Explore": (limits.APP_MEMORY_VALUES,),
    "NI of a single run": (limits.APP_NI, limits.NI),
    "NI × dimension, in Explore": (limits.APP_RUN_WORK,),
    "Runs of one setting": (limits.RUNS, limits.RUNS),
    "Runs in a study": (limits.APP_STUDY_RUNS, limits.STUDY_RUNS),
    "Work in a study": (limits.APP_STUDY_WORK, limits.WORK),
    "Setups in a comparison": (limits.SETUPS, limits.SETUPS),
    "Problems in a study": (limits.PROBLEMS, limits.PROBLEMS),
    "Steps along a sweep's axis": (limits.SWEEP_STEPS, limits.SWEEP_STEPS),
    "Characters in a formula": (limits.FORMULA_LENGTH, limits.FORMULA_LENGTH),
    "Depth of nesting in a formula": (limits.FORMULA_DEPTH, limits.FORMULA_DEPTH),
    "Parts of a formula, once it is written out": (limits.FORMULA_PARTS, limits.FORMULA_PARTS),
    "Definitions in a formula": (limits.FORMULA_DEFINITIONS, limits.FORMULA_DEFINITIONS),
    "Constraints of a formula": (limits.CONSTRAINTS, limits.CONSTRAINTS),
    "Bytes in a file": (limits.FILE_BYTES, limits.FILE_BYTES),
}


def test_each_stated_limit_is_the_real_one():
    stated = {
        what: tuple(int(cell.strip("| ").replace(",", "")) for cell in cells if cell.strip("| "))
        for what, *cells in table_after("limits.md", "# Limits")
    }
    assert stated == LIMITS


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
