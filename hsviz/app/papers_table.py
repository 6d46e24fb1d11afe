"""One paper's table, run again beside its printed figures."""

from functools import partial

import streamlit as st

from hsviz.app import browser, study_parts
from hsviz.app.messages import literal
from hsviz.app.papers_overview import LOOKS
from hsviz.app.session import Page, open_page
from hsviz.app.toolbar import toolbar
from hsviz.core.variants import VARIANTS
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.studies.papers import verdicts
from hsviz.studies.papers.published import TABLES, Reproduction
from hsviz.studies.papers.verdicts import PaperReport

_CHART_HEIGHT = "clamp(280px, 100vh - 31rem, 34rem)"
_VERDICT_STYLES = {
    verdict: f"background-color: rgb({colour} / 0.22)" for verdict, (*_, colour) in LOOKS.items()
}


def reproduction() -> None:
    page = open_page("papers", Reproduction, lambda: Reproduction(row="pressure-vessel"))
    leave = partial(st.session_state.pages.pop, "papers", None)
    if page.view.controls:
        with st.sidebar:
            st.button("← All the papers", on_click=leave)
            _controls(page)
    top = st.container()  # filled last, because its link describes the switches below it
    problems = [BENCHMARKS[row.name].title for row in page.document.rows]
    study_parts.view_controls(page, ["log", "error", "mean"], problems)
    with top:
        toolbar(page, f"**{page.document.published.title}**")
    study_parts.study_results(page, partial(_results, page), when_empty=True)
    browser.mount("papers-back", {"kind": "overviewBehind"}, on_back_change=leave)


def _controls(page: Page[Reproduction]) -> None:
    study, tables = page.document, list(TABLES)
    first = tables.index(study.table)
    name = st.selectbox("Table", tables, first, lambda key: TABLES[key].title, page.key("table"))
    st.caption(f"{VARIANTS[TABLES[name].variant].citation}.")
    rows = {"": "The whole table"} | {r.name: BENCHMARKS[r.name].title for r in TABLES[name].rows}
    first = list(rows).index(study.row or "") if name == study.table else 1
    row = st.radio("Problem", list(rows), first, rows.__getitem__, page.key(f"row of {name}"))
    sizes = {False: "Quick: 5 runs", True: "Full: 30 runs"}
    full = st.radio("Size", list(sizes), int(study.full), sizes.__getitem__, page.key("full"))
    st.caption("Both use the published settings.")
    page.choose(study.changed(table=name, row=row or None, full=full))


def _results(page: Page[Reproduction], report: PaperReport) -> None:
    study, view = report.study, page.view
    table, row = study.published, study.rows[view.shown_problem(len(study.rows))]
    st.write(table.about)
    study_parts.show_table(report.summary, _VERDICT_STYLES)
    study_parts.show_footnotes(report, report.samples)
    for each in study.rows:
        if each.footnote:
            st.markdown(f"**{BENCHMARKS[each.name].title}.** {each.footnote}")
    st.caption(verdicts.rules(table))
    names, samples = report.shown(view)
    if any(samples):
        study_parts.curves_and_boxes(report, samples, view, _CHART_HEIGHT)
    if len(study.rows) > 1 and report.complete:
        study_parts.figure(report, "grid", view)
    if row.others:
        st.markdown(f"**{BENCHMARKS[row.name].title}: other methods, as the paper prints them**")
        others = report.others[report.others["problem"] == row.name]
        study_parts.show_table(others.drop(columns="problem"))
    st.markdown(f"**Settings** for {literal(samples[0].cell.problem.title)}, NI {row.ni:,}")
    settings = (", ".join(map(" ".join, each.cell.setup.settings().items())) for each in samples)
    st.caption("  \n".join(f"{name}: {text}" for name, text in zip(names, settings, strict=True)))
    study_parts.run_opener("Variant", names, samples)
