"""The launcher: `streamlit run app.py`, which the `hsviz` command also uses."""

import streamlit as st
from starlette.middleware import Middleware

from hsviz.ui import scripts, server

app = st.App(
    server.ROUTER,
    routes=scripts.routes(),
    middleware=[Middleware(scripts.HeadStart)],
    lifespan=server.lifespan,
    on_script_error=server.explain_error,
)
