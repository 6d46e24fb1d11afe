"""Mounts the settings panel on a page, and takes what the user made with it."""

from contextlib import suppress
from typing import Any

import streamlit as st

from hsviz.app import browser
from hsviz.app.page_work import page_turn
from hsviz.app.session import Page
from hsviz.app.study_settings import study_menu
from hsviz.app.turns import Urgency
from hsviz.core.problem import Problem
from hsviz.errors import InputError
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment
from hsviz.explore.menu import menu


def run_panel(page: Page[Experiment], player: str) -> ProblemSpec:
    """Mount the panel of a player, and return its problem. The browser keeps the other settings."""
    shown = page.shown_problem or page.document.problem
    told = browser.panel("runPanel", player, page.epoch, shown.plain())
    with suppress(InputError):  # the user's file has changed, which the player reports
        page.shown_problem = shown = validate(ProblemSpec, told)
    if shown != page.document.problem:
        page.cautions = ()
    return shown


def study_panel(page: Page[Any]) -> None:
    """Mount the panel of a comparison or a sweep, and make its valid settings the page's."""
    start = {"settings": page.document.plain(), "refusal": ""}
    offers = menu() | study_menu()
    told = browser.panel("studyPanel", page.document.kind, page.epoch, start, menu=offers)
    page.refusal = str(told["refusal"]).partition("\n")[0]
    try:
        with page_turn(Urgency.CHANGE):
            study = validate(type(page.document), told["settings"])
            check_fits_app(study)
        page.choose(study)
    except InputError as error:
        page.refusal = str(error).partition("\n")[0]
    if formulas := [spec for spec in page.document.problems if spec.formula]:
        with st.expander("The formulas, as they were read"):
            for spec in formulas:
                show_formula(spec.build())


def show_formula(problem: Problem) -> None:
    if not problem.latex:  # a user's own function
        return
    objective, *constraints = problem.latex
    st.latex(rf"\{'max' if problem.maximize else 'min'}\; {objective}")
    for constraint in constraints:
        st.latex(constraint)
