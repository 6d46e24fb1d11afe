"""The Export dialog. Files are built when clicked, from the results already on the page.

`st.download_button` makes its file from the last finished run of the page, which has not yet seen
a text that was typed without Enter. An ordinary button's click travels with every control's value.
So a click here only asks for the file, and the run that follows makes it and sends it.
"""

import json
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from secrets import token_hex
from typing import Any

import streamlit as st

from hsviz.app import access, browser, frame
from hsviz.app.frame import page_turn
from hsviz.app.turns import Urgency
from hsviz.drawing import tables
from hsviz.drawing.options import MOST_DIGITS, PRESETS, Options, font_names
from hsviz.errors import InputError, whole
from hsviz.experiment.run_spec import RunSpec
from hsviz.experiment.view import View
from hsviz.explore.answers import AboutRun, effects_of, plots_of
from hsviz.export import products
from hsviz.export.subjects import RunSubject, Subject, generation
from hsviz.runs.jobs import jobs_of
from hsviz.runs.seeds import many_seeds
from hsviz.studies.parameter_reports import EffectsReport
from hsviz.worksheets.worksheet import PAPERS, USUAL_STEPS, Worksheet, usual_hms

_PREVIEW_PIXELS = 1100
_TABLE_FORMATS = {"docx": "Word", "csv": "CSV", "md": "Markdown", "tex": "LaTeX"}
Make = Callable[[products.Warn], bytes]


class Export:
    """An open Export dialog. It stays through the page's reruns, until it is dismissed."""

    def __init__(self, seen: browser.Seen, view: View) -> None:
        self._seen, self.view = seen, view
        self.subjects: Sequence[Subject] = ()  # with Effects on, the effects and then the run
        self.is_refused = False  # while the choices are not valid
        self.offers: dict[str, tuple[str, Make]] = {}  # by each button's label
        self._asked: dict[str, str] = {}  # the button's label, by the token of each click
        # A sent file stays on the page for a while, or the next click might overtake it.
        self._sent: deque[tuple[str, bytes]] = deque(maxlen=3)
        self.preview = lru_cache(1)(_preview)  # so that a click on a button does not draw it again

    def show(self, subjects: Sequence[Subject]) -> None:
        if subjects or self._seen.settings:
            self.subjects = subjects or self.subjects or _run_subjects(self._seen)
            _dialog(self)
        else:
            _close()
            st.toast("There is nothing to export yet.")

    def button(self, label: str, name: str, extension: str, make: Make) -> None:
        """Offer the file `hsviz-NAME.EXTENSION`."""
        ask = partial(self._asked.update, {token_hex(): label})
        st.button(label, f"export:{label}", on_click=ask, disabled=self.is_refused, type="primary")
        if not self.is_refused:
            self.offers[label] = f"hsviz-{name}.{extension}", make

    def offer(self, label: str, subject: Subject, name: str, options: Options, kind: str) -> None:
        self.button(label, name, kind, partial(products.whole_file, subject, name, options, kind))

    def send(self) -> None:
        """Make the files that were asked for, and hand them to assets/js/host/download.js."""
        # A request stays until its file is made, so a run that interrupts this one takes it over.
        for token, label in list(self._asked.items()):
            if label in self.offers:
                with frame.showing_errors(), st.spinner("Making the file"), page_turn():
                    self._sent.append((token, _parcel(token, *self.offers[label])))
            self._asked.pop(token, None)
        with st.container(gap=None):
            for token, parcel in dict(self._sent).items():
                browser.component("download")(key=f"download-{token}", data=parcel)


def _preview(subject: Subject, name: str, options: Options) -> tuple[bytes, list[str]]:
    """Return a picture of the figure, and its cautions."""
    dpi, cautions = round(_PREVIEW_PIXELS / PRESETS[options.preset].width), list[str]()
    with page_turn():
        return products.figure_file(subject, name, options, "png", dpi, cautions.extend), cautions


def _parcel(token: str, name: str, make: Make) -> bytes:
    cautions: list[str] = []
    content = make(cautions.extend)
    for caution in cautions:
        st.toast(frame.literal(caution))
    return json.dumps({"token": token, "name": name}).encode() + b"\n" + content


def _run_subjects(seen: browser.Seen) -> list[Subject]:
    """Collect what the player showed. The caches usually still hold it all."""
    subjects: list[Subject] = []
    with st.spinner("Computing the run for export"), page_turn(Urgency.BACKGROUND) as host:
        experiment = AboutRun(settings=seen.settings or {}).read(host)
        if seen.effects:
            outcomes = host.do(jobs_of(study := effects_of(experiment)))
            subjects.append(EffectsReport(study, outcomes))
        plots = plots_of(experiment, host)
        if not seen.view.get("landscape"):  # a user's function is then drawn as on the screen
            plots = replace(plots, landscape_seconds=0)
        if seen.seeds > 0:
            plots = replace(plots, seeds=many_seeds(experiment, host.do, seen.seeds))
    return [*subjects, RunSubject.of(plots)]


def _close() -> None:
    st.session_state.export = None


@st.dialog("Export", width="large", on_dismiss=_close)
def _dialog(export: Export) -> None:
    run, export.offers = export.subjects[-1], {}
    for_runs = ["Animation", "Worksheet"] if isinstance(run, RunSubject) else []
    tabs = st.tabs(["Figure", "Data", *for_runs, "Everything"])
    choices, preview = tabs[0].columns([2, 3], gap="medium")
    with choices:
        subject, name = _chosen_figure(export.subjects, export.view)
        options, refusal = _figure_choices(subject, name, export.view)
        export.is_refused = bool(refusal)
        with preview, st.container(horizontal=True, gap="xsmall"):
            for kind in products.FIGURE_FORMATS:
                export.offer(kind.upper(), subject, name, options, kind)
    with tabs[1]:
        _data(export, options)
    if isinstance(run, RunSubject):
        with tabs[2]:
            st.write("**The whole player** as one HTML file for a course page. It works offline.")
            export.offer("Download the player", run, "player", options, "html")
            st.write("**A GIF** for slides, with the title, font and scales of the Figure tab.")
            export.offer("Download the GIF", run, "animation", options, "gif")
        with tabs[3]:
            _worksheet(export, run.document.run)
    with tabs[-1]:
        st.write(
            "One ZIP with the figures and tables, the experiment file, a script that runs it "
            "again, and this caption:"
        )
        st.code(subject.caption(), language=None, wrap_lines=True)
        make = partial(products.whole_file, subject, "everything", options, "zip", labelled=name)
        export.button("Download the ZIP", "bundle", "zip", make)
    with st.container():
        export.send()
    if refusal:
        for place in (choices, *tabs[1:]):
            place.error(frame.literal(refusal))
    with preview, frame.showing_errors():  # last, because it is slow
        picture, cautions = export.preview(subject, name, options)
        frame.show_cautions(cautions)
        width: Any = 480 if options.preset == "column" else "stretch"
        st.image(picture, width=width, alt="Preview of the figure")


def _chosen_figure(subjects: Sequence[Subject], view: View) -> tuple[Subject, str]:
    offered = {
        figure.title: (subject, name)
        for subject in subjects
        for name, figure in subject.figures.items()
    }
    names = [name for _, name in offered.values()]
    first = names.index("success") if view.success and "heatmap" in names else 0
    return offered[st.selectbox("Figure", list(offered), first)]


def _figure_choices(subject: Subject, name: str, view: View) -> tuple[Options, str]:
    """Return the options, and the error of one that could not be read."""
    problems = {
        panel: problem
        for panel, problem in enumerate(subject.panels(name), start=1)
        if subject.has_figure(name, Options(view=view.changed(panel=panel)))
    }
    if any(problems.values()) and len(subject.panels(name)) > 1:
        first = list(problems).index(view.panel) if view.panel in problems else 0
        panel = st.selectbox("Problem to draw", problems, first, problems.__getitem__)
        view = view.changed(panel=panel)
    preset = st.radio("Size", list(PRESETS), 0, lambda key: PRESETS[key].title, horizontal=True)
    with st.container(horizontal=True):
        title = st.text_input("Title", max_chars=200, placeholder="Optional")
        font = st.selectbox("Font", font_names(), None, placeholder="DejaVu Sans") or ""
    with st.container(horizontal=True):
        xlabel = st.text_input("Label of the x-axis", max_chars=200, placeholder="Automatic")
        ylabel = st.text_input("Label of the y-axis", max_chars=200, placeholder="Automatic")
    x, refusal = None, ""
    if name in ("contour", "design") and isinstance(subject, RunSubject):
        typed = st.text_input("Generation", str(generation(subject.plots, Options(view=view))))
        try:
            view = view.changed(gn=whole(typed, "The generation", 0, subject.document.ni))
        except InputError as error:
            refusal = str(error)
    offered = subject.figures[name].choices
    if "x" in offered:
        units, first = ["generations", "evaluations"], 0 if isinstance(subject, RunSubject) else 1
        x = st.radio("Horizontal axis", units, first, str.capitalize, horizontal=True)
    with st.container(horizontal=True):
        if "log" in offered:
            log = st.toggle("Log scale", view.log)
            as_error = st.toggle("Error", view.error, help="Instead of the value itself")
            view = view.changed(log=log, error=as_error)
        grey = st.toggle("Greyscale")
    options = Options(preset=preset, title=title, xlabel=xlabel, ylabel=ylabel, font=font)
    return options.changed(grey=grey, x=x, view=view, share_code=access.shares_code), refusal


def _data(export: Export, options: Options) -> None:
    offered = {
        table.title: (subject, name)
        for subject in export.subjects
        for name, table in subject.tables.items()
    }
    names = [name for _, name in offered.values()]
    usual = names.index(products.usual_tables(export.subjects[0])[0])
    choices, shown = st.columns([1, 3], gap="medium")
    subject, name = offered[choices.radio("Table", list(offered), usual, key="export-table")]
    is_short = subject.tables[name].printable
    if is_short and name != "tally":  # which only counts
        digits = choices.selectbox(
            "Digits", range(1, MOST_DIGITS + 1), None, placeholder="Enough to tell results apart"
        )
        options = options.changed(digits=digits)
    with shown, st.container(horizontal=True, gap="xsmall"):
        if is_short:
            table = subject.printed(name, options)
            page = tables.html(tables.narrowed(table))
            contents = {"text/html": page, "text/plain": tables.tab_separated(table)}
            browser.button("Copy table", "To paste into Word", "table", contents=contents)
        for extension, label in _TABLE_FORMATS.items() if is_short else [("csv", "CSV")]:
            export.offer(label, subject, name, options, extension)
        export.offer("Excel, with all tables", subject, products.TABLES, options, "xlsx")
    with shown:
        st.caption("CSV and Excel have every digit. LaTeX needs booktabs and adjustbox.")
        if name == "memory" and isinstance(subject, RunSubject):
            st.caption(f"At generation {generation(subject.plots, options):,}.")
        if is_short:
            style = "overflow: auto; max-height: 26rem; font-size: 0.9rem"
            st.html(f'<div style="{style}" tabindex="0">{page}</div>')


def _worksheet(export: Export, shown: RunSpec) -> None:
    if shown.algorithm.is_baseline:
        st.write("A worksheet is for harmony search, and not for a baseline.")
        return
    st.write(
        "A sheet with a memory and random numbers, for improvising by hand, and its worked answer. "
        "It has this run's problem, variant, HMCR, PAR and bw."
    )
    with st.container(horizontal=True):
        hms = st.text_input("Members (HMS)", str(usual_hms(shown)))
        steps = st.text_input("Steps", str(USUAL_STEPS), help="Harmonies to make")
        copies = st.text_input("Copies", "1", help="Each student gets a different sheet")
        ni = st.text_input("NI of the schedules", placeholder="20, or 50 above 4 steps")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = st.text_input("Heading", max_chars=120, placeholder="Optional")
        paper = st.radio("Paper", list(PAPERS), format_func=PAPERS.__getitem__, horizontal=True)
        give_values = st.toggle("Give each f", help="Instead of the formula")
        answers = st.toggle("Answers", True)
    typed = {"hms": hms, "steps": steps, "copies": copies, "title": title, "paper": paper}
    with frame.showing_errors():
        made = Worksheet(shown, ni=ni.strip() or None, give_values=give_values, **typed)
        frame.show_cautions(made.plan.cautions())
        with st.container(horizontal=True, gap="xsmall"):
            for extension, label in (("pdf", "Worksheet as PDF"), ("tex", "Worksheet as LaTeX")):
                make = partial(made.file, extension, answers=answers)
                export.button(label, "worksheet", extension, make)
