"""The script that Streamlit runs: it shows the page that the address names."""

import streamlit as st

from hsviz.app import frame, server
from hsviz.app.browser import stylesheet
from hsviz.errors import InputError
from hsviz.explore.asking import check_loaded_files
from hsviz.resources import ASSETS

st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
st.logo(str(ASSETS / "logo.svg"), size="large")
st.html(stylesheet())
pages = [
    st.Page(frame.page_script(kind), title=title, url_path=title.lower(), default=kind == "run")
    for kind, title in frame.PAGES.items()
]
page = st.navigation(pages, position="top")
st.set_page_config(page_title=f"{page.title} · hsviz")
server.warm_up()
try:
    check_loaded_files()
except InputError as error:  # stopping here leaves the address as it is, for after the repair
    frame.show_error(error, after="Once the file is mended, reload this page.")
    st.stop()
frame.arrive_at(page.title)
page.run()
