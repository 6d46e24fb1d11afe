"""Papers: the published experiments, run again beside their printed figures."""

import streamlit as st

from hsviz.app.papers_overview import overview

if st.session_state.get("arrival") or "papers" in st.session_state.get("pages", {}):
    from hsviz.app.papers_table import reproduction  # loads pandas, which the overview can spare

    reproduction()
else:
    overview()
