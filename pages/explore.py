"""Explore: one run, playing."""

import streamlit as st

from hsviz.app import browser, explore_page
from hsviz.app.frame import export_if_asked, open_page, toolbar
from hsviz.experiment.run_spec import Experiment, showcase
from hsviz.explore.menu import menu

page = open_page("run", Experiment, showcase)
problem = page.document.problem
if page.view.controls:
    with st.sidebar:
        problem = explore_page.panel(page)
toolbar(page, explore_page.title(problem))
browser.player("explore", page.document, page.id, page.view, chosen=False, menu=menu())
explore_page.about(problem)
export_if_asked()
