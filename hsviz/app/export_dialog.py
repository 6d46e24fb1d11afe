"""The Export dialog. Files are built when clicked, from the results already on the page."""

from functools import partial
from typing import Any

import streamlit as st

from hsviz.app import access, messages
from hsviz.app.page_work import Downloads, page_turn
from hsviz.drawing import tables
from hsviz.drawing.options import PRESETS, Options
from hsviz.errors import InputError, whole
from hsviz.experiment.run_spec import RunSpec
from hsviz.experiment.view import View
from hsviz.export import products
from hsviz.export.subjects import RunSubject, Subject, figure_choices, figure_names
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


_PREVIEW_PIXELS = 1100
_DOWNLOADS = "export"


def _close() -> None:
    for kept in ("exporting", "gif", "preview"):
        st.session_state.pop(kept, None)
    Downloads.forget(_DOWNLOADS)


@st.dialog("Export", width="large", on_dismiss=_close)
def export_dialog(shown: Subject | list[Subject], view: View) -> None:
    """With Effects on, the page shows two subjects: the effects, and then the run."""
    subjects = shown if isinstance(shown, list) else [shown]
    run, downloads = subjects[-1], Downloads(_DOWNLOADS)
    for_runs = ["Animation", "Worksheet"] if isinstance(run, RunSubject) else []
    tabs = st.tabs(["Figure", "Data", *for_runs, "Everything"])
    below = st.container()
    with tabs[0]:
        choices, preview = st.columns([2, 3], gap="medium")
        with choices:
            subject, name = _chosen_figure(subjects, view)
            options, refused = _figure_choices(subject, name, view)
            downloads.disabled = refused is not None
            with st.container(horizontal=True, gap="xsmall"):
                for extension in products.FIGURE_FORMATS:
                    make = partial(products.figure_file, subject, name, options, extension)
                    downloads.button(
                        extension.upper(), name, extension, make, key="figure", type="primary"
                    )
    with tabs[1]:
        st.caption("CSV has full precision. LaTeX needs the packages booktabs and adjustbox.")
        for each in subjects:
            _data(each, options, downloads, "" if each is subjects[0] else "run-")
    if isinstance(run, RunSubject):
        with tabs[2]:
            _animations(run, options, downloads)
        with tabs[3]:
            worksheet_tab(run.document.run, downloads)
    with tabs[-1]:
        st.write(
            "One ZIP with the figures and tables, the experiment file, a script that runs it "
            "again, and this caption:"
        )
        st.code(subject.caption(), language=None, wrap_lines=True)
        bundle = partial(products.bundle, subject, options)
        downloads.button("Download the ZIP", "bundle", "zip", bundle, type="primary")
    with below:
        downloads.send()
    if refused:
        for place in (choices, *tabs[1:]):
            messages.error(str(refused), place)
    with preview:  # last, because it is slow
        picture, cautions = _preview(subject, name, options)
        for caution in cautions:
            st.warning(messages.literal(caution))
        st.image(
            picture,
            width=480 if options.preset == "column" else "stretch",
            alt="Preview of the figure",
        )


def _preview(subject: Subject, name: str, options: Options) -> tuple[bytes, list[str]]:
    """Kept, so that a click on a button does not draw it again."""
    of, choices, picture, cautions = st.session_state.get("preview", (None, None, b"", []))
    if of is not subject or choices != (name, options):
        dpi = round(_PREVIEW_PIXELS / PRESETS[options.preset].width)
        with page_turn():
            picture = products.figure_file(subject, name, options, "png", dpi)
            cautions = products.figure_cautions(subject, name, options)
        st.session_state.preview = subject, (name, options), picture, cautions
    return picture, cautions


def _chosen_figure(subjects: list[Subject], view: View) -> tuple[Subject, str]:
    offered = {
        title: (subject, name)
        for subject in subjects
        for name, title in figure_names(subject.document).items()
    }
    names = [name for _, name in offered.values()]
    first = names.index("success") if view.success and "heatmap" in names else 0
    return offered[st.selectbox("Figure", list(offered), first)]


def _figure_choices(subject: Subject, name: str, view: View) -> tuple[Options, InputError | None]:
    preset = st.radio(
        "Size", list(PRESETS), format_func=lambda key: PRESETS[key].title, horizontal=True
    )
    title = st.text_input("Title", max_chars=200, placeholder="Optional")
    changes: dict[str, Any] = {}
    x, refused = None, None
    if name in ("contour", "design") and isinstance(subject, RunSubject):
        ni = subject.document.ni
        typed = st.text_input("Generation", str(ni if view.gn is None else min(view.gn, ni)))
        try:
            changes["gn"] = whole(typed, "The generation", 0, ni)
        except InputError as error:
            refused = error
    offered = figure_choices(subject.document, name)
    if "x" in offered:
        units = ["generations", "evaluations"]
        x = st.radio(
            "Horizontal axis",
            units,
            int(not isinstance(subject, RunSubject)),
            str.capitalize,
            horizontal=True,
        )
    with st.container(horizontal=True):
        if "log" in offered:
            changes["log"] = st.toggle("Log scale", view.log)
            changes["error"] = st.toggle("Error", view.error, help="Instead of the value itself")
        grey = st.toggle("Greyscale")
    options = Options(
        preset=preset,
        title=title,
        grey=grey,
        x=x,
        view=view.changed(**changes),
        share_code=access.shares_code,
    )
    return options, refused


def _data(subject: Subject, options: Options, downloads: Downloads, prefix: str) -> None:
    for caution in products.latex_cautions(subject, options):
        st.warning(messages.literal(caution))
    labels = {"csv": "CSV", "md": "Markdown", "tex": "LaTeX"}
    for name, title in subject.table_names().items():
        if name == "memory" and isinstance(subject, RunSubject):
            title += f" at generation {subject.generation(options):,}"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(title, width=240)
            for extension in tables.FORMATS if name in products.PRINTABLE else ["csv"]:
                downloads.button(
                    labels[extension],
                    prefix + name,
                    extension,
                    partial(products.table_file, subject, name, options, extension),
                )


def _animations(subject: RunSubject, options: Options, downloads: Downloads) -> None:
    page, slides = st.columns([2, 3], gap="medium")
    with page:
        st.write(
            "**The whole player** as one HTML file for a course page. It works offline, "
            "without Python."
        )
        downloads.button(
            "Download the player", "player", "html", partial(products.player_file, subject, options)
        )
    with slides:
        st.write("**A GIF** for slides, with the title and scales of the Figure tab.")
        _gif(subject, options, downloads)


def _gif(subject: RunSubject, options: Options, downloads: Downloads) -> None:
    wanted = subject.document, options

    def is_made() -> bool:
        return bool(st.session_state.get("gif", (None,))[0] == wanted)

    def make() -> bytes:
        return made if is_made() else products.gif_file(subject, options, lambda _: None)

    made: bytes = st.session_state.get("gif", (None, b""))[1]
    place = st.empty()
    if not is_made() and place.button("Make the GIF", disabled=downloads.disabled):

        def report(share: float) -> None:
            place.progress(share, "Drawing the frames")

        with page_turn():
            made = products.gif_file(subject, options, report)
        st.session_state.gif = wanted, made
        place.empty()
    if made:  # the button stays when the choices change, because a click may be on its way
        downloads.button("Download the GIF", "animation", "gif", make, type="primary")
    if is_made():
        st.image(made, alt="The animation")
