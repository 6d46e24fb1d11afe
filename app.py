"""The launcher: `streamlit run app.py`, which the `hsviz` command also uses."""

import streamlit as st
from starlette.middleware import Middleware

from hsviz.app import server
from hsviz.app.streamlit_internals import KnownHosts

app = st.App(
    server.MAIN_SCRIPT,
    routes=server.routes(),
    middleware=[Middleware(KnownHosts)],
    lifespan=server.lifespan,
    on_script_error=server.explain_error,
)
