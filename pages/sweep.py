"""Sweep: what one or two parameters do to the result."""

from functools import partial

import streamlit as st

from hsviz.app import sweep_page
from hsviz.app.frame import literal, open_page, toolbar
from hsviz.app.study_parts import panel, study_results
from hsviz.studies.sweep.grid import Sweep

page = open_page("sweep", Sweep, sweep_page.showcase)
if page.view.controls:
    with st.sidebar:
        panel(page, page.document)
top = st.container()  # filled last, because its link describes the switches below it
sweep_page.switches(page)
with top:
    toolbar(page, f"**{literal(sweep_page.title(page.document))}**")
study_results(page, partial(sweep_page.results, page))
