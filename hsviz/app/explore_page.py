"""The parts around the player on the Explore page. The browser keeps the settings."""

import re
from contextlib import suppress

import streamlit as st

from hsviz.app import browser
from hsviz.app.frame import Page, literal
from hsviz.core.problem import Problem
from hsviz.errors import InputError
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment
from hsviz.explore.menu import optimum_in_words

_TITLE_LENGTH = 72  # signs and letters that fit beside the buttons


def panel(page: Page[Experiment]) -> ProblemSpec:
    """Mount the settings panel, and return its problem."""
    key = page.key("problem")  # the page's document is only its first run
    shown: ProblemSpec = st.session_state.get(key, page.document.problem)
    told = browser.panel("runPanel", "explore", page.id, shown.plain())
    with suppress(InputError):  # the user's file has changed, which the player reports
        st.session_state[key] = shown = validate(ProblemSpec, told)
    if shown != page.document.problem:
        page.cautions = ()
    return shown


def title(spec: ProblemSpec) -> str:
    problem = spec.build()
    latex = next(iter(problem.latex), "")  # a user's function has none
    name = f"Your formula, {spec.dim}-D" if spec.formula else literal(spec.title)
    name += ", maximised" if problem.maximize else ""
    unseen = r"\\(left|right|operatorname|mathrm|textstyle|t?frac|[Bb]ig)|[\s{}^_\\,!]"
    if len(name + re.sub(unseen, "", latex)) > _TITLE_LENGTH:
        return f"**{name}** &ensp; :gray[:small[Its formula is at the foot of the page.]]"
    return f"**{name}** &ensp; ${{{latex.strip()}}}$" if latex else f"**{name}**"


def about(spec: ProblemSpec) -> None:
    problem = spec.build()
    st.subheader("The problem")
    show_formula(problem)
    st.write(literal(problem.about) if problem.own else problem.about, optimum_in_words(problem))


def show_formula(problem: Problem) -> None:
    for position, latex in enumerate(problem.latex):  # the objective, and then the constraints
        st.latex(latex if position else rf"\{'max' if problem.maximize else 'min'}\; {latex}")
