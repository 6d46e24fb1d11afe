"""What the study pages share: the settings panel, running a study, its figures and tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from hsviz import limits
from hsviz.app import browser, frame
from hsviz.app.explore_page import show_formula
from hsviz.app.frame import Page, literal, page_turn
from hsviz.app.runners import RUNNERS, runner_for
from hsviz.app.streamlit_internals import presence
from hsviz.app.study_settings import study_menu
from hsviz.app.turns import Urgency
from hsviz.drawing import tables
from hsviz.drawing.options import Options
from hsviz.drawing.tables import Printed
from hsviz.errors import InputError
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.model import validate
from hsviz.experiment.study import SUITES, Study, suite_of
from hsviz.experiment.view import View
from hsviz.explore import screen
from hsviz.runs.jobs import duration, jobs_of
from hsviz.runs.plot_data import FEW_LINES, BoxPlot, Grid, Heatmap, RankDiagram
from hsviz.runs.samples import Sample
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.report import Report, notes
from hsviz.studies.runner import Runner
from hsviz.studies.sweep.grid import Sweep
from hsviz.studies.work import REPORTS

_FEW_CELLS = 100
_PATIENCE = 1.0  # seconds to wait for a quick study, which then needs no progress bar


def panel(page: Page[Any], start: Study, finish: Callable[[Any], Study] = lambda s: s) -> None:
    """Mount the panel of a comparison or a sweep, and make its valid settings the page's.

    It opens with `start`. `finish` adds what the panel does not hold.
    """
    first = {"settings": start.plain(), "refusal": ""}
    told = browser.panel("studyPanel", page.document.kind, page.id, first, menu=study_menu())
    refusal = str(told["refusal"])
    try:
        with page_turn(Urgency.CHANGE):
            check_fits_app(study := finish(validate(type(start), told["settings"])))
        page.choose(study)
    except InputError as error:
        refusal = str(error)
    page.refusal = refusal.partition("\n")[0]
    if formulas := [spec for spec in page.document.problems if spec.formula]:
        with st.expander("The formulas, as they were read"):
            for spec in formulas:
                show_formula(spec.build())


def follow_up(make: Callable[[], Page[Any]]) -> None:
    """Open and start the run or the study that a click asks for, or say why that cannot be."""
    try:
        check_fits_app((page := make()).document)
        frame.go_to(replace(page, starts_at_once=True))
    except InputError as error:
        st.toast(literal(str(error)))


class OpenStudy:
    """The study on one tab's page, with its runner and its latest report."""

    def __init__(self, study: Study, is_wanted: bool) -> None:
        with page_turn(Urgency.BACKGROUND) as host:  # a new runner times the problems
            host.works_on(study.cells())
            self.study, self.runner = study, runner_for(jobs_of(study))
        self._reported = -1  # how many runs the latest report has
        if is_wanted or self.runner.estimate <= limits.AUTOSTART_SECONDS:
            RUNNERS.start(self.runner, presence())

    @property
    def has_results(self) -> bool:
        """Imported results alone need no runs."""
        return bool(self.runner.outcomes) or self.runner.complete

    def report(self, view: View) -> Report:
        """Of the runs finished so far."""
        if self._reported != len(outcomes := self.runner.outcomes):
            self._report: Report = REPORTS[self.study.plain()["kind"]](self.study, outcomes)
            self._reported = len(outcomes)
        if isinstance(self._report, ComparisonReport):
            self._report.reference = min(view.against, len(self._report.study.setup_names)) - 1
        return self._report


def study_results(page: Page[Any], show: Callable[[Any], None], when_empty: bool = False) -> None:
    """Start the page's study if it is quick, and `show` its report as it grows."""
    studies: dict[str, OpenStudy] = st.session_state.setdefault("studies", {})
    study, kind = page.document, page.document.kind
    if kind not in studies or studies[kind].study != study:
        if kind in studies:
            studies[kind].runner.stop()
        studies[kind] = OpenStudy(study, page.starts_at_once)
        studies[kind].runner.wait(_PATIENCE)
    shown, page.starts_at_once = studies[kind], False
    polling = shown.runner.running
    # A large study's results take the server longer to draw, which a class would feel.
    seconds = 1.0 if len(study.cells()) <= _FEW_CELLS else 3.0

    # With any timer, a page renews itself once a restarted server is back. So its buttons work.
    @st.fragment(run_every=seconds if polling else 3600)
    def refresh() -> None:
        if shown.runner.running != polling:
            st.rerun()  # to end the polling
        with st.container():
            if not shown.runner.complete and _progress_bar(shown.runner, polling):
                studies[kind] = OpenStudy(study, is_wanted=True)
                st.rerun()
            if shown.has_results:
                found = shown.report(page.view)
                frame.show_cautions([text for text in found.cautions if text not in found.caveats])
        if shown.has_results or when_empty:
            show(shown.report(page.view))

    refresh()
    frame.export_if_asked([shown.report(page.view)] if shown.has_results else [])


def _progress_bar(runner: Runner, is_running: bool) -> bool:
    """Say how far an unfinished study is, and return whether the user asks to start it."""
    done, ending = f"{len(runner.outcomes):,} of {runner.total:,} runs", runner.ending
    text = f"{done} are finished."
    if not ending:
        text += f" The rest take about **{duration(runner.estimate)}**."
    elif ending.details:
        frame.show_error(ending.error or RuntimeError(ending.details))
    else:
        text = f"{literal(ending.message)} {text}"
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        if is_running:
            left = duration(runner.seconds_left())
            st.progress(len(runner.outcomes) / runner.total, f"{done}, about {left} left")
            st.button("Stop", on_click=runner.stop)
            return False
        st.markdown(text, width="stretch")
        return st.button("Continue" if ending else "Start", "start-study", type="primary")


_SWITCHES = {
    "log": ("Log scale", None),
    "error": ("Error", "The distance from the optimal value, instead of the value itself"),
    "mean": ("Mean ± SD", "Instead of the median and the quartiles"),
    "success": ("Success rate", "Instead of the median"),
}


def problems_title(study: Comparison | Sweep) -> str:
    names = study.problem_names
    if suite := suite_of(study.problems):
        dim = f", {study.problems[0].dim}-D"
        return SUITES[suite].title + (dim if dim in names[0] else "")  # unless it varies
    return f"{len(names)} problems" if len(names) > 1 else names[0]


def view_controls(
    page: Page[Any], switches: Sequence[str], problems: Sequence[str] = (), overview: bool = False
) -> None:
    """With `overview`, the problems can also be seen together."""
    changes: dict[str, Any] = {}
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        if len(problems) > 1:
            options = {0: f"All {len(problems)} problems"} if overview else {}
            first = 0 if overview and shows_all(page.view) else page.view.panel
            shown = pick(page, "Problem shown", options | dict(enumerate(problems, 1)), first)
            changes |= {"panel": max(shown, 1), "single": overview and shown == 1}
        for name in switches:
            label, hint = _SWITCHES[name]
            changes[name] = st.toggle(label, getattr(page.view, name), page.key(name), hint)
    page.view = page.view.changed(**changes)


def pick(page: Page[Any], label: str, options: Mapping[int, str], first: int) -> int:
    """Show a menu without its label. It starts again on `first` when its options change."""
    keys, key = list(options), page.key(f"{label}{options}")
    index = keys.index(first) if first in options else 0
    return st.selectbox(
        label, keys, index, options.__getitem__, key, label_visibility="collapsed", width=260
    )


def shows_all(view: View) -> bool:
    """A link that names a later problem means that problem alone."""
    return not (view.single or view.panel > 1)


def figure(report: Report, name: str, view: View, height: str = "", hint: str = "") -> Any:
    """The same plot that Export makes. With a `hint` it can be clicked, and returns the point.

    Without a `height`, the plot is one that knows its own.
    """
    plot = report.plot_data(name, Options(view=view))
    title = report.figures[name].title.split(" (")[0]
    footnote = f"{plot.footnote}. " if not isinstance(plot, Heatmap) and plot.footnote else ""
    heading(title, footnote + hint)
    if isinstance(plot, Grid | RankDiagram):
        if isinstance(plot, Grid) and st.session_state.studies[report.study.kind].runner.running:
            st.caption("The curves are drawn when the runs have ended.")
            return None
        from hsviz.drawing.painter import overview_svg  # Matplotlib is slow to import

        with page_turn():
            drawn = overview_svg(plot)
        st.image(drawn, width="stretch", alt=title)
        return None
    if isinstance(report, ComparisonReport) and len(report.study.setup_names) > FEW_LINES:
        height = f"calc({height} + 9rem)"  # for the long legend
    if isinstance(plot, BoxPlot):
        height = f"min({height}, {6 + 8 * len(plot.boxes)}rem)"
    chart = {"kind": "chart", "figure": screen.draw(plot), "label": title, "height": height}
    return browser.mount(f"chart-{name}", chart | {"clickable": bool(hint)}, "picked")


def curves_and_boxes(report: Report, samples: Sequence[Sample], view: View, height: str) -> None:
    has_curves = any(sample.has_curves for sample in samples)
    columns = st.columns([3, 2] if has_curves else 1, gap="medium")
    if has_curves:
        with columns[0]:
            figure(report, "convergence", view, height)
    with columns[-1]:
        hint = "" if samples[0].is_imported else "Click a run to open it."
        if point := figure(report, "box", view, height, hint):
            open_run(samples[point[0]], point[1])


def heading(title: str, hint: str = "") -> None:
    st.markdown(f"**{title}** &ensp; :gray[:small[{literal(hint)}]]" if hint else f"**{title}**")


def final_values(report: Report, summary: pd.DataFrame, samples: Sequence[Sample]) -> None:
    """The summary of one problem, with its footnotes."""
    problem = samples[0].problem
    heading(f"Final {literal(problem.measure(unnamed='objective values'))}")
    needless = [] if problem.constraints else ["feasible_rate"]
    show_table(summary.drop(columns=needless, errors="ignore"), notes(report.study, samples))


def show_table(
    table: pd.DataFrame | Printed,
    footnotes: Sequence[str] = (),
    styles: Mapping[str, str] | None = None,
) -> None:
    """Streamlit's own grid would cut long texts short. `styles` has CSS for certain entries."""
    printed = table._replace(footnotes=()) if isinstance(table, Printed) else Printed.of(table)
    classes = "hs-table hs-long" if len(printed.rows) > 32 else "hs-table"
    st.html(f'<div class="{classes}" tabindex="0">{tables.html(printed, styles)}</div>')
    if footnotes:
        st.caption(literal(" ".join(footnotes)))


def show_means(report: Report, view: View) -> None:
    """Its last group is the tally, which comes first here, to be seen without scrolling."""
    table = report.printed("means", Options(view=view))
    show_table(table._replace(groups=table.groups[::-1]), [report.footer_of(table)])


def open_run(sample: Sample, seed: int | None = None) -> None:
    """Open one of a sample's runs in Explore, at its end. By default, the median run."""
    if sample.is_imported:
        st.toast("An imported run cannot be played.")
    elif not sample:
        st.toast("No run with these settings has finished yet.")
    else:
        seed = sample.median_seed() if seed is None else seed
        follow_up(lambda: Page(run := sample.cell.experiment(seed), View(gn=run.ni)))


def run_opener(label: str, names: Sequence[str], samples: Sequence[Sample], first: int = 0) -> None:
    """Offer menus that open a run in Explore, for those who cannot click on a chart."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(label, range(len(names)), first, names.__getitem__, width=300)
        sample = samples[chosen]
        runs = {None: "The median run"} | {seed: f"Seed {seed}" for seed in sample.seeds}
        seed = st.selectbox("Run", list(runs), format_func=runs.__getitem__, width=170)
        if st.button("Open in Explore"):
            open_run(sample, seed)
