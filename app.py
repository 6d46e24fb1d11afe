"""The launcher: `streamlit run app.py`, which the `hsviz` command also uses."""

import streamlit as st
from starlette.middleware import Middleware

from hsviz.ui.server import access, lifecycle, scripts
from hsviz.ui.server.routes import routes
from hsviz.ui.streamlit_internals import HeadStart

app = st.App(
    lifecycle.MAIN_SCRIPT,
    routes=routes(),
    middleware=[Middleware(access.KnownHosts), Middleware(HeadStart, markup=scripts.HEAD_START)],
    lifespan=lifecycle.lifespan,
    on_script_error=lifecycle.explain_error,
)
