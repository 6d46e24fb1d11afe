"""The launcher: `streamlit run app.py`, which the `hsviz` command also uses."""

import streamlit as st

from hsviz.ui import server

app = st.App(
    server.ROUTER,
    routes=server.routes(),
    lifespan=server.lifespan,
    on_script_error=server.explain_error,
)
