"""Sweep: what one or two parameters do to the result."""

from functools import partial

import streamlit as st

from hsviz.studies.sweep.grid import Sweep
from hsviz.ui.forms.panels import study_panel
from hsviz.ui.frame.messages import literal
from hsviz.ui.frame.session import open_page
from hsviz.ui.frame.toolbar import toolbar
from hsviz.ui.pages import sweep
from hsviz.ui.pages.study_progress import study_results

page = open_page("sweep", Sweep, sweep.showcase)
if page.view.controls:
    with st.sidebar:
        study_panel(page)
top = st.container()  # filled last, because its link describes the switches below it
sweep.switches(page)
with top:
    toolbar(page, f"**{literal(sweep.title(page.document))}**")
study_results(page, partial(sweep.results, page))
