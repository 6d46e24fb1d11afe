"""The Papers page: which of the papers' claims hold, and one table run again beside its figures.

All the runs take minutes, so `make verdicts` stores their summaries in assets/verdicts.
"""

import csv
import html
from collections import Counter
from functools import cache, partial

import streamlit as st

from hsviz.app import browser, study_parts
from hsviz.app.frame import Page, go_to, literal, open_page, toolbar
from hsviz.core.variants import VARIANTS
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.resources import ASSETS
from hsviz.studies.papers.published import TABLES, Reproduction
from hsviz.studies.papers.verdicts import AGREES, BETTER, UNATTAINABLE, WORSE, PaperReport, rules
from hsviz.studies.report import notes

# For each verdict: its words, a sign for those who cannot tell the colours apart, and the colour.
_LOOKS = {
    AGREES: ("as claimed", "✓", "0 158 115"),
    BETTER: ("ours better", "+", "86 180 233"),
    WORSE: ("ours worse", "−", "230 159 0"),
    UNATTAINABLE: ("impossible as printed", "×", "213 60 0"),
}


@cache
def stored(name: str) -> list[dict[str, str]]:
    """The summary of a table's full reproduction."""
    lines = (ASSETS / "verdicts" / f"{name}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(lines))


def claims(name: str) -> list[tuple[str, str]]:
    """Each claim's verdict, and a line on what was found."""
    table, found = TABLES[name], []
    for row in stored(name):
        problem = BENCHMARKS[row["problem"]].title
        if not table.ranks:
            printed, ours = float(row["printed"]), float(row[table.statistic])
            figures = f"printed {printed:.8g}, our {table.statistic} {ours:.6g}"
            found.append((row["verdict"], f"{problem}, {row['variant']}: {figures}"))
        elif rank := row["ranks_first"]:
            verdict, words = (AGREES, "beaten by none") if rank == AGREES else (WORSE, rank)
            found.append((verdict, f"{problem}: {row['variant']} is {words}"))
    return found


def _mark(verdict: str) -> str:
    _, sign, colour = _LOOKS[verdict]
    return f'<i style="background:rgb({colour} / 0.5)" aria-hidden="true">{sign}</i>'


def _marks(found: list[tuple[str, str]]) -> str:
    """A square for each claim and their tally, which unfolds to a list of the claims."""
    ordered = [claim for verdict in _LOOKS for claim in found if claim[0] == verdict]
    counts = Counter(verdict for verdict, _ in ordered)
    marks = "".join(_mark(verdict) for verdict, _ in ordered)
    tally = ", ".join(f"<b>{count}</b> {_LOOKS[verdict][0]}" for verdict, count in counts.items())
    lines = "".join(
        f"<li>{_mark(verdict)} {html.escape(words)} ({_LOOKS[verdict][0]})</li>"
        for verdict, words in ordered
    )
    return (
        f'<details class="hs-verdicts"><summary><p>{marks}</p>{tally}. <u>List them</u></summary>'
        f"<ul>{lines}</ul></details>"
    )


def overview() -> None:
    with st.container(), st.container():  # where a table's page has it, or the old one would linger
        browser.address("")
    st.subheader("What three papers claim, and what holds")
    for name, table in TABLES.items():
        with st.container(border=True, key=f"claim-{name}"):
            claim, result, action = st.columns([10, 11, 2.4])
        claim.markdown(f"**{table.title}**  \n{table.claim}")
        result.html(_marks(claims(name)))
        if action.button("Run it", f"run-{name}", width="stretch"):
            study = Reproduction(table=name, row=table.rows[0].name, full=True)
            go_to(Page(study, starts_at_once=True))
    with st.sidebar:
        st.markdown(
            "Each square is one claim, checked against 30 of our runs with the published settings. "
            "**List them** names each, with its figures.\n\n"
            "**Run it** runs a table here, a problem at a time."
        )
        st.markdown("#### The papers")
        papers = dict.fromkeys(VARIANTS[table.variant].citation for table in TABLES.values())
        st.caption("\n\n".join(f"{citation}." for citation in papers))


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
    table, row = study.published, study.rows[report.shown_problem(view)]
    st.write(table.about)
    styles = {verdict: f"background: rgb({look[-1]} / 0.22)" for verdict, look in _LOOKS.items()}
    study_parts.show_table(report.summary, notes(study, report.samples), styles)
    for each in study.rows:
        if each.footnote:
            st.markdown(f"**{BENCHMARKS[each.name].title}.** {each.footnote}")
    st.caption(rules(table))
    names, samples = report.shown(view)
    if any(samples):
        study_parts.curves_and_boxes(report, samples, view, "clamp(280px, 100vh - 31rem, 34rem)")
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
