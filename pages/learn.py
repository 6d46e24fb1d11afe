"""Learn: the lesson page of assets/js/lessons, with the app's buttons beside its header."""

from secrets import token_hex
from urllib.parse import urlencode

import streamlit as st

from hsviz.app import browser, frame
from hsviz.app.frame import Page, arrival_query, go_to
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.view import View
from hsviz.lessons.lesson import all_lessons
from hsviz.site.course import course

if (query := arrival_query()) or "lesson_link" not in st.session_state:
    is_framed = query.get("controls", ["1"])[-1].lower() not in ("0", "false")
    link = urlencode(query, doseq=True)
    st.session_state.lesson_link = {"id": token_hex(), "link": link, "isFramed": is_framed}
arrival = st.session_state.lesson_link
lessons, errors = all_lessons()

with st.container():
    browser.address("" if arrival["isFramed"] else "controls=0", waits_for_run=True)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(key="title"):
            browser.mount("lesson-header", {"kind": "lesson"})
        if arrival["isFramed"]:
            browser.button("Copy link", "Opens this lesson, at the paused generation", "copy")
            frame.export_button(View())
            seen = browser.button("Open in Explore", "The same run, with every control", "report")
            if seen and seen.settings:
                go_to(Page(validate(Experiment, seen.settings), View().changed(**seen.view)))
        else:
            frame.hide_frame()
    frame.dismissible(errors)
browser.mount(
    "lesson", {"kind": "lesson", "lessons": course(lessons, far_pictures=True), **arrival}
)
frame.export_if_asked()
