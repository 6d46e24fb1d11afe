"""The Streamlit parts. Nothing outside this package, `pages` and `app.py` imports Streamlit."""
