"""Sweep: what one or two parameters do to the result."""

from functools import partial

import streamlit as st

from hsviz.experiment.studies import Sweep
from hsviz.ui import sweep
from hsviz.ui.background import study_results
from hsviz.ui.messages import literal
from hsviz.ui.session import open_page
from hsviz.ui.study_parts import view_controls
from hsviz.ui.toolbar import toolbar

page = open_page("sweep", Sweep, sweep.showcase)
if page.view.controls:
    with st.sidebar:
        sweep.controls(page)
top = st.container()  # filled last, because its link describes the switches below it
view_controls(page, ["log", "error", "success"][: 1 + len(page.document.vary)])
with top:
    toolbar(page, f"**{literal(sweep.title(page.document))}**")
study_results(page, partial(sweep.results, page))
