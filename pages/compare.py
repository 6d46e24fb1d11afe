"""Compare: several setups over repeated seeds, at an equal number of evaluations."""

from functools import partial

import streamlit as st

from hsviz.experiment.studies import Comparison
from hsviz.ui import compare
from hsviz.ui.background import study_results
from hsviz.ui.messages import literal
from hsviz.ui.session import open_page
from hsviz.ui.study_parts import view_controls
from hsviz.ui.toolbar import toolbar

page = open_page("compare", Comparison, Comparison)
if page.view.controls:
    with st.sidebar:
        compare.controls(page)
study = page.document
top = st.container()  # filled last, because its link describes the switches below it
view_controls(page, ["race", "log", "error", "mean"], study.problem_names)
if page.view.race:
    compare.race(page)
with top:
    problems = (
        study.problem_names[0] if len(study.problems) == 1 else f"{len(study.problems)} problems"
    )
    toolbar(
        page,
        f"**{literal(problems)}**, {study.runs:,} runs of {study.evaluations:,} evaluations",
    )
study_results(page, (lambda _: None) if page.view.race else partial(compare.results, page))
