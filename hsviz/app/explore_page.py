"""The parts around the player on the Explore page. The browser keeps the settings."""

import re
from contextlib import suppress

import streamlit as st

from hsviz.app import browser
from hsviz.app.messages import literal
from hsviz.app.session import Page
from hsviz.core.problem import Problem
from hsviz.errors import InputError
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment
from hsviz.problems.catalogue import decoded
from hsviz.runs.scales import pretty

_TITLE_LENGTH = 72  # signs and letters that fit beside the buttons


def panel(page: Page[Experiment]) -> ProblemSpec:
    """Mount the settings panel, and return its problem."""
    shown = page.shown_problem or page.document.problem
    told = browser.panel("runPanel", "explore", page.id, shown.plain())
    with suppress(InputError):  # the user's file has changed, which the player reports
        page.shown_problem = shown = validate(ProblemSpec, told)
    if shown != page.document.problem:
        page.cautions = ()
    return shown


def title(spec: ProblemSpec) -> str:
    latex = next(iter(spec.build().latex), "")  # a user's function has none
    name = f"Your formula, {spec.dim}-D" if spec.formula else literal(spec.title)
    unseen = r"\\(left|right|operatorname|mathrm|textstyle|t?frac|[Bb]ig)|[\s{}^_\\,!]"
    if len(name + re.sub(unseen, "", latex)) > _TITLE_LENGTH:
        return f"**{name}** &ensp; :gray[:small[Its formula is at the foot of the page.]]"
    return f"**{name}** &ensp; ${{{latex.strip()}}}$" if latex else f"**{name}**"


def about(spec: ProblemSpec) -> None:
    problem = spec.build()
    st.subheader("The problem")
    show_formula(problem)
    optimum = "The optimum is not known for these settings."
    if problem.optimum:
        points = [", ".join(pretty(x, 7) for x in point[:8]) for point in problem.optimum.points]
        rest = ", …" if problem.dim > 8 else ""
        places = " and".join(f" at ({point}{rest})" for point in points)
        if points and (meaning := decoded(problem, problem.optimum.points[0])):
            places = f", with the {meaning}"
        optimum = f"The optimum is {pretty(problem.optimum.value, 9)}{places}."
    st.write(f"{literal(problem.about) if problem.own else problem.about} {optimum}")


def show_formula(problem: Problem) -> None:
    for position, latex in enumerate(problem.latex):  # the objective, and then the constraints
        st.latex(latex if position else rf"\{'max' if problem.maximize else 'min'}\; {latex}")
