"""Explore: one run, playing."""

import streamlit as st

from hsviz.experiment.run_spec import Experiment, showcase
from hsviz.ui.forms.panels import run_panel
from hsviz.ui.frame import browser
from hsviz.ui.frame.session import open_page
from hsviz.ui.frame.toolbar import export_run_if_asked, toolbar
from hsviz.ui.pages import explore

page = open_page("run", Experiment, showcase)
problem = page.document.problem
if page.view.controls:
    with st.sidebar:
        problem = run_panel(page, "explore")
toolbar(page, explore.title(problem), lambda: browser.pin_button("explore"))
browser.Player("explore", page.document, page.opening, editable=True).mount()
explore.about(problem)
export_run_if_asked()
