"""Compare: several setups over many seeds, at an equal number of evaluations."""

from functools import partial

import streamlit as st

from hsviz.app import compare_page
from hsviz.app.frame import open_page, toolbar
from hsviz.app.study_parts import study_results
from hsviz.studies.compare.comparison import Comparison

page = open_page("compare", Comparison, compare_page.showcase)
if page.view.race:
    compare_page.open_pair(page)
if page.view.controls:
    with st.sidebar:
        compare_page.sidebar(page)
top = st.container()  # filled last, because its link describes the switches below it
compare_page.switches(page)
compare_page.show_imported(page)
with top:
    toolbar(page, compare_page.title(page.document))
study_results(page, partial(compare_page.results, page))
