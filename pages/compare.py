"""Compare: several setups over many seeds, at an equal number of evaluations."""

from functools import partial

import streamlit as st

from hsviz.studies.compare.comparison import Comparison
from hsviz.ui.forms.panels import study_panel
from hsviz.ui.frame.session import open_page
from hsviz.ui.frame.toolbar import toolbar
from hsviz.ui.pages import compare
from hsviz.ui.pages.study_progress import study_results

page = open_page("compare", Comparison, compare.showcase)
if page.view.controls:
    with st.sidebar:
        study_panel(page)
top = st.container()  # filled last, because its link describes the switches below it
compare.switches(page)
if page.view.race:
    compare.side_by_side(page)
with top:
    toolbar(page, compare.title(page.document))
study_results(page, (lambda _: None) if page.view.race else partial(compare.results, page))
