"""The Worksheet tab of the Export dialog."""

from functools import partial

import streamlit as st

from hsviz.errors import InputError, whole
from hsviz.experiment.run_spec import RunSpec
from hsviz.ui.frame import messages
from hsviz.ui.frame.downloads import Downloads
from hsviz.worksheets.plan import plan_for
from hsviz.worksheets.sheet_options import (
    MOST_COPIES,
    MOST_STEPS,
    PAPERS,
    USUAL_STEPS,
    run_by_hand,
    usual_hms,
)
from hsviz.worksheets.sheet_options import Options as SheetOptions


def worksheet_tab(shown: RunSpec, downloads: Downloads) -> None:
    st.write(
        "A sheet with a memory and random numbers, for improvising by hand, and its worked answer. "
        "It has this run's problem, variant, HMCR, PAR and bw."
    )
    with st.container(horizontal=True):
        hms = st.text_input("Members (HMS)", str(usual_hms(shown)))
        steps = st.text_input("Steps", str(USUAL_STEPS), help="Harmonies to improvise")
        copies = st.text_input("Copies", "1", help="Each student gets a different sheet")
        ni = st.text_input("NI of the schedules", placeholder="20, or 50 above 4 steps")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = st.text_input("Heading", max_chars=120, placeholder="Optional")
        paper = st.radio("Paper", list(PAPERS), format_func=PAPERS.__getitem__, horizontal=True)
        give_values = st.toggle("Give each f", help="Instead of the formula")
        answers = st.toggle("Answers", True)
    try:
        counts = whole(steps, "Steps", 1, MOST_STEPS), whole(copies, "Copies", 1, MOST_COPIES)
        options = SheetOptions(*counts, title, paper, give_values)
        run = run_by_hand(shown, options.steps, hms, ni.strip() or None)
        cautions = plan_for(run, options.steps, give_values).cautions()
    except InputError as error:
        messages.error(str(error))
        return
    for caution in cautions:
        st.warning(messages.literal(caution))
    with st.container(horizontal=True, gap="xsmall"):
        for extension, label in (("pdf", "Worksheet as PDF"), ("tex", "Worksheet as LaTeX")):
            make = partial(_file, run, options, extension, answers)
            downloads.button(label, "worksheet", extension, make, type="primary")


def _file(run: RunSpec, options: SheetOptions, extension: str, answers: bool) -> bytes:
    from hsviz.worksheets.worksheet import Worksheet  # loads ReportLab

    made = Worksheet(run, options)
    for caution in made.printing_cautions(extension):
        st.toast(messages.literal(caution))
    return made.file(extension, answers)
