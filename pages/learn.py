"""Learn: the lesson page of assets/js/lessons, with the app's buttons beside its header."""

from urllib.parse import urlencode

import streamlit as st

from hsviz.app import browser, toolbar
from hsviz.app.session import arrival_query, go_to, new_id
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.view import View
from hsviz.lessons.lesson import all_lessons
from hsviz.site.course import course

if (query := arrival_query()) or "lesson_link" not in st.session_state:
    is_framed = query.get("controls", ["1"])[-1].lower() not in ("0", "false")
    link = urlencode(query, doseq=True)
    st.session_state.lesson_link = {"id": new_id(), "link": link, "isFramed": is_framed}
arrival = st.session_state.lesson_link
lessons, errors = all_lessons()

with st.container():
    browser.address("" if arrival["isFramed"] else "controls=0", waits_for_run=True)
    with toolbar.title_row():
        with st.container(key="title"):
            browser.mount("lesson-header", {"kind": "lesson"})
        if arrival["isFramed"]:
            browser.copy_link("Copy link", "Opens this lesson, at the paused generation")
            toolbar.export_button("run", View())
            seen = browser.view_button("Open in Explore", "The same run, with every control")
            if seen and seen.settings:
                go_to(validate(Experiment, seen.settings), View().changed(**seen.view))
        else:
            toolbar.hide_frame()
    for error in errors:
        toolbar.dismissible(error)
browser.mount(
    "lesson", {"kind": "lesson", "lessons": course(lessons, far_pictures=True), **arrival}
)
toolbar.export_run_if_asked()
