"""Explore: one run, playing."""

import streamlit as st

from hsviz.app import browser, explore_page
from hsviz.app.panel import run_panel
from hsviz.app.session import open_page
from hsviz.app.toolbar import export_run_if_asked, toolbar
from hsviz.experiment.run_spec import Experiment, showcase

page = open_page("run", Experiment, showcase)
problem = page.document.problem
if page.view.controls:
    with st.sidebar:
        problem = run_panel(page, "explore")
toolbar(page, explore_page.title(problem), lambda: browser.pin_button("explore"))
browser.Player("explore", page.document, page.opening, editable=True).mount()
explore_page.about(problem)
export_run_if_asked()
