"""Papers: the published experiments, run again beside their printed figures."""

from functools import partial

import streamlit as st

from hsviz.experiment.published import TABLES
from hsviz.experiment.studies import Reproduction
from hsviz.ui import papers
from hsviz.ui.background import study_results
from hsviz.ui.session import open_page
from hsviz.ui.toolbar import toolbar

page = open_page("papers", Reproduction, papers.showcase)
if page.view.controls:
    with st.sidebar:
        papers.controls(page)
top = st.container()  # filled last, because its link describes the switches below it
papers.switches(page)
with top:
    toolbar(page, f"**{TABLES[page.document.table].title}**")
study_results(page, partial(papers.results, page), when_empty=True)
