"""The launcher: `streamlit run app.py`, which the `hsviz` command also uses."""

import streamlit as st
from starlette.middleware import Middleware

from hsviz.app import access, browser, server
from hsviz.app.server import routes
from hsviz.app.streamlit_internals import HeadStart

app = st.App(
    server.MAIN_SCRIPT,
    routes=routes(),
    middleware=[Middleware(access.KnownHosts), Middleware(HeadStart, markup=browser.HEAD_START)],
    lifespan=server.lifespan,
    on_script_error=server.explain_error,
)
