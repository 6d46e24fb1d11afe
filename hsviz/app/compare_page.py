"""The results on the Compare page: across the problems, or for one of them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from secrets import token_hex
from typing import Any, cast

import pandas as pd
import streamlit as st

from hsviz import limits
from hsviz.app import frame, study_parts
from hsviz.app.frame import Page, go_to, literal, page_turn
from hsviz.drawing.tables import Group, Printed
from hsviz.errors import InputError, whole
from hsviz.experiment.model import validate
from hsviz.experiment.study import short_names, with_shifted
from hsviz.experiment.view import View
from hsviz.studies.compare.comparison import Comparison, Imported, named_apart
from hsviz.studies.compare.comparison_report import METHOD, ComparisonReport
from hsviz.studies.compare.imported import Results, read_results
from hsviz.studies.compare.sheet import sheet_in

_Methods = dict[str, Results]  # each imported method's results, by the key of its controls


def showcase() -> Comparison:
    return validate(Comparison, {"problems": [{"name": "rastrigin"}]})


def title(study: Comparison) -> str:
    problems = study_parts.problems_title(study)
    runs = f"{study.runs:,} runs of {study.evaluations:,} evaluations"
    return f"**{literal(problems)}**, {runs if study.setups else 'imported results'}"


def sidebar(page: Page[Comparison]) -> None:
    """The panel holds the settings. Imported results stay on the server, and join them here."""
    study, above = page.document, st.container()
    methods: _Methods = st.session_state.setdefault(page.key("results"), _by_method(study.results))
    with st.expander("Results from another program", expanded=bool(methods)):
        for position, key in enumerate(list(methods)):
            _edit(methods, key, is_first=position == 0)
        is_alone = bool(methods) and st.toggle("Only these", not study.setups, page.key("alone"))
        _upload(page, methods)
    added: dict[str, object] = {"results": _all(methods)}
    added |= {"setups": ()} if is_alone else {}
    start = study.model_copy(update={"results": (), "setups": study.setups or showcase().setups})
    with above:
        study_parts.panel(page, start, lambda typed: typed.changed(**added))


def _by_method(found: Sequence[Imported], cautions: tuple[str, ...] = ()) -> _Methods:
    names = dict.fromkeys(each.method for each in found)
    return {token_hex(): Results(tuple(e for e in found if e.method == n), cautions) for n in names}


def _all(methods: _Methods) -> tuple[Imported, ...]:
    return tuple(each for results in methods.values() for each in results.found)


def _edit(methods: _Methods, key: str, is_first: bool) -> None:
    """A row with a method's name and its budget, unless each run or curve has its own."""
    found, labels = list(methods[key].found), cast(Any, "visible" if is_first else "collapsed")
    spent = {run.evaluations for each in found for run in each.runs}
    is_fixed = len(spent) > 1 or any(each.has_curves for each in found)
    budget = "Its own" if is_fixed else str(spent.pop() or "")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        name = st.text_input("Method", found[0].method, key=f"{key}:name", label_visibility=labels)
        typed = st.text_input(
            "Evaluations", budget, key=f"{key}:budget", placeholder="Unknown",
            disabled=is_fixed, label_visibility=labels, width=84,
        )  # fmt: skip
        if st.button("✕", key, "Remove this method", type="tertiary"):
            del methods[key]
            st.rerun()
    with frame.showing_errors():
        if typed != budget:
            count = whole(typed, "The number of evaluations", 1, limits.WORK) if typed else None
            found = [e.changed(runs=[r.changed(evaluations=count) for r in e.runs]) for e in found]
        renamed = tuple(each.changed(method=name.strip()) for each in found)
        methods[key] = replace(methods[key], found=renamed)


def _upload(page: Page[Comparison], methods: _Methods) -> None:
    """After each file the control starts afresh, so that it lists no refused one."""
    count, error = st.session_state.get(page.key("uploads"), (0, None))
    if upload := st.file_uploader("A CSV or .xlsx file", key=page.key(f"upload {count}")):
        try:
            with page_turn():
                read = read_results(sheet_in(upload.getvalue(), upload.name))
            found = named_apart(read.found, _all(methods), Path(upload.name).stem)
            methods |= _by_method(found, tuple(f"{upload.name}: {c}" for c in read.cautions))
            error = None
        except InputError as refusal:
            error = InputError(f"{upload.name} was not read. {refusal}")
        st.session_state[page.key("uploads")] = count + 1, error
        st.rerun()
    if error:
        frame.show_error(error)
    st.caption(
        "A column of final values for each method, and a row for each run. For curves, give the "
        "columns `method`, `run`, `evaluations` and `value`. For several problems, add `problem`."
    )


def switches(page: Page[Comparison]) -> None:
    study = page.document
    has_error = any(problem.build().optimum for problem in study.problems)
    names = ["log", "error", "mean"] if has_error else ["log", "mean"]
    study_parts.view_controls(page, names, study.problem_names, overview=True)


def open_pair(page: Page[Comparison]) -> None:
    """Follow a link that names two setups: play the first in Explore, with the second pinned."""
    study, view = page.document, page.view
    page.view = view.changed(race=False)
    problem, seed = min(view.panel, len(study.problems)) - 1, study.seeds[: view.repeat][-1]
    cells = [study.cell(problem, min(k, len(study.setups)) - 1) for k in (view.left, view.right)]
    with suppress(InputError):  # if they cannot play, the comparison itself is shown
        first, second = (cell.experiment(seed) for cell in cells)
        kept = view.model_dump(include={"gn", "view", "follow", "controls"}, exclude_unset=True)
        go_to(Page(first.changed(pinned=second.run), View(**kept), page.cautions))


def show_imported(page: Page[Comparison]) -> None:
    """What was understood of each table, also while it does not fit the problem."""
    if methods := st.session_state.get(page.key("results")):
        cautions = dict.fromkeys(text for each in methods.values() for text in each.cautions)
        read = Results(_all(methods), tuple(cautions))
        st.caption(
            f"**Imported** {literal(' '.join(repr(read).splitlines()))}  \n"
            "**A reload or a link loses these.** A file from **Save or open** keeps them."
        )


def results(page: Page[Comparison], report: ComparisonReport) -> None:
    if len(page.document.problems) > 1 and study_parts.shows_all(page.view):
        _overview(page, report)
    else:
        _one_problem(page, report)


def _conclude(
    page: Page[Comparison], report: ComparisonReport, findings: list[str], cautions: list[str]
) -> None:
    st.info("  \n".join(map(literal, findings)))
    if not cautions:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        frame.show_cautions(cautions)
        tip = "Adds each problem again with its optimum off the diagonal, and shows both rankings."
        if report.fairness.worth_shifting and st.button("Rerun shifted", type="primary", help=tip):
            study_parts.follow_up(lambda: _with_shifted(page))


def _with_shifted(page: Page[Comparison]) -> Page[Comparison]:
    study = page.document.changed(problems=with_shifted(page.document.problems))
    return Page(study, page.view.changed(panel=1, single=False))


def _overview(page: Page[Comparison], report: ComparisonReport) -> None:
    view = page.view
    _conclude(page, report, report.findings, report.caveats)
    left, right = st.columns(2, gap="medium")
    if "ranks" in report.figures:
        with left:
            study_parts.figure(report, "ranks", view)
            _tally(page, report)
    if "ecdf" in report.figures:
        with right:
            study_parts.figure(report, "ecdf", view, "clamp(320px, 100vh - 25rem, 36rem)")
    tabs = {"Mean ± SD": lambda: study_parts.show_means(report, view)}
    if "grid" in report.figures:
        tabs["Convergence"] = lambda: study_parts.figure(report, "grid", view)
    if "ert" in report.tables:
        tabs["Running times"] = lambda: _running_times(report)
    needless = [] if report.has_twins else ["ranking"]
    tabs["Tests"] = lambda: study_parts.show_table(report.posthoc.drop(columns=needless), [METHOD])
    for name, tab in zip(tabs, st.tabs(list(tabs), key="overview", on_change="rerun"), strict=True):
        if tab.open:
            with tab:
                tabs[name]()


def _tally(page: Page[Comparison], report: ComparisonReport) -> None:
    names = dict(enumerate(report.study.setup_names, start=1))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Wins, ties and losses** against")
        against = study_parts.pick(page, "Against", names, report.reference + 1)
    if against != report.reference + 1:
        page.view = page.view.changed(against=against)
        st.rerun()  # the whole page, so that its link follows
    study_parts.show_table(report.tally.drop(columns="against"))


def _running_times(report: ComparisonReport) -> None:
    """A row for each problem and a column for each setup. Export has the long table."""

    def entry(ert: float, hits: int, runs: int) -> str:
        return f"{ert:,.0f} ({hits}/{runs})" if hits else "∞" if runs else ""

    names, times = report.problem_names, report.ert
    short = dict(zip(names, short_names(names)[0], strict=True))
    rows = [
        [short[str(problem)], *map(entry, own["ert"], own["hits"], own["runs"])]
        for problem, own in times.groupby("problem", sort=False)
    ]
    targets = " or ".join(f"{target:g}" for target in times["target"].unique())
    title = f"Expected evaluations to an error of {targets}"
    study_parts.heading(title, "In brackets, the runs that reach it.")
    table = Printed.by_column(["Problem", *times["setup"].unique()], [Group(rows)], [])
    study_parts.show_table(table, [report.footer_of(report.printed("ert"))])


def _one_problem(page: Page[Comparison], report: ComparisonReport) -> None:
    study, view = report.study, page.view
    position = report.shown_problem(view)
    names, samples = report.named_samples(position)

    def own_rows(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["problem"] == study.problem_names[position]].drop(columns="problem")

    cautions = report.fairness.cautions([position])
    _conclude(page, report, [report.finding(position)], cautions)
    height = f"clamp(320px, 100vh - {27 if cautions else 21}rem, 38rem)"
    study_parts.curves_and_boxes(report, samples, view, height)
    study_parts.final_values(report, own_rows(report.summary_with_ert), samples)
    if samples[0].target is not None and study.has_curves:
        st.caption(literal(report.about_times))
        wanted = ["success", "ecdf"] if len(study.problems) == 1 else ["success"]
        speeds = [name for name in wanted if name in report.figures]
        for name, column in zip(speeds, st.columns(len(speeds), gap="medium"), strict=True):
            with column:
                study_parts.figure(report, name, view, "340px")
    if study.setups:
        designs = report.printed_designs()
        study_parts.heading("Best design of each setup")
        own = designs._replace(groups=[Group(designs.groups[position].rows)])
        study_parts.show_table(own, designs.footnotes)
    if len(names) > 1:
        study_parts.heading("Pairwise tests")
        study_parts.show_table(own_rows(report.tests))
        st.caption(
            "Two-sided Mann–Whitney U tests, with Holm's correction for all pairs on this problem. "
            "A setup is called better when the corrected p is below 0.05. A12 is the chance that a "
            "run of A beats a run of B."
        )
    if study.setups:
        study_parts.run_opener("Setup", names[: len(study.setups)], samples)
