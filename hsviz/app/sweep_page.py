"""The parts of the Sweep page."""

import streamlit as st

from hsviz.app import study_parts
from hsviz.app.frame import Page, literal
from hsviz.experiment.model import validate
from hsviz.experiment.view import View
from hsviz.studies.sweep.grid import Sweep
from hsviz.studies.sweep.sweep_report import SweepReport


def showcase() -> Sweep:
    """bw can be too small or too large, and HMCR 1 is good only if bw is right."""
    settings = {"problems": [{"name": "sphere", "dim": 5}], "algorithm": {"variant": "hs"}}
    return validate(Sweep, settings | {"ni": 1000, "vary": ["hmcr=0.5:1:6", "bw=0.1:100:7:log"]})


def title(study: Sweep) -> str:
    return f"{study.algorithm.title} on {study_parts.problems_title(study)}, {study.runs} runs each"


def switches(page: Page[Sweep]) -> None:
    study = page.document
    names = ["log", "error"] if study.has_optimum() else ["log"]
    names += ["success"] if len(study.vary) == 2 and study.has_target() else []
    study_parts.view_controls(page, names, study.problem_names, overview=True)


def _conclude(report: SweepReport) -> None:
    if not report.conclusion:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="conclusion"):
        st.info(literal(report.conclusion))
        tip = "Compares the best cell with the published settings, or else with the runner-up."
        if st.button("Confirm on fresh seeds", help=tip):
            study_parts.follow_up(lambda: Page(report.confirmation()))


def results(page: Page[Sweep], report: SweepReport) -> None:
    view, problems = page.view, len(report.study.problems)
    if problems > 1 and study_parts.shows_all(view):
        _conclude(report)
        study_parts.heading("Mean ± SD", "Choose a problem above to see its figures.")
        study_parts.show_means(report, view)
    else:
        _one_problem(report.of_problem(report.shown_problem(view)), view)


def _one_problem(report: SweepReport, view: View) -> None:
    axes, height = report.study.axes, "clamp(340px, 100vh - 21rem, 44rem)"
    _conclude(report)
    if len(axes) == 2:
        name = "success" if view.success and report.samples[0].target is not None else "heatmap"
        hint = "Brighter is better. Click a cell to open its median run."
        if cell := study_parts.figure(report, name, view, height, hint):
            study_parts.open_run(report.samples[cell[0] * len(axes[1].values) + cell[1]])
    else:
        left, right = st.columns(2, gap="medium")
        with left:
            hint = "Click a point to open a run."
            if point := study_parts.figure(report, "response", view, height, hint):
                study_parts.open_run(report.samples[point[2]])
        with right:
            study_parts.figure(report, "convergence", view, height)
    study_parts.final_values(report, report.summary, report.samples)
    names = [report.name_of(cell) for cell in range(len(report.samples))]
    study_parts.run_opener("Settings", names, report.samples, report.winner)
    if (runs := report.study.runs) % 2 == 0:
        st.caption(f"The median of {runs} lies between two runs. The better one is opened.")
