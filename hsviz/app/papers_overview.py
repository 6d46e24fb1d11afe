"""What Papers opens on: each paper's claims, and how many of them hold.

The runs take minutes, so `make verdicts` stores their summaries in assets/verdicts.
"""

import csv
import html
from collections import Counter
from functools import cache

import streamlit as st

from hsviz.app import browser
from hsviz.app.session import Page, go_to
from hsviz.core.variants import VARIANTS
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.resources import ASSETS
from hsviz.studies.papers.published import AGREES, BETTER, TABLES, UNATTAINABLE, WORSE, Reproduction

# For each verdict: its words, a sign for those who cannot tell the colours apart, and the colour.
LOOKS = {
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
    _, sign, colour = LOOKS[verdict]
    return f'<i style="background:rgb({colour} / 0.5)" aria-hidden="true">{sign}</i>'


def _marks(found: list[tuple[str, str]]) -> str:
    """A square for each claim and their tally, which unfolds to a list of the claims."""
    ordered = [claim for verdict in LOOKS for claim in found if claim[0] == verdict]
    counts = Counter(verdict for verdict, _ in ordered)
    marks = "".join(_mark(verdict) for verdict, _ in ordered)
    tally = ", ".join(f"<b>{count}</b> {LOOKS[verdict][0]}" for verdict, count in counts.items())
    lines = "".join(
        f"<li>{_mark(verdict)} {html.escape(words)} ({LOOKS[verdict][0]})</li>"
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
