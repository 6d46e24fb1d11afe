"""Papers: the published experiments, run again beside their printed figures."""

import streamlit as st

from hsviz.app.papers_page import overview, reproduction

if st.session_state.get("arrival") or "papers" in st.session_state.get("pages", {}):
    reproduction()
else:
    overview()
