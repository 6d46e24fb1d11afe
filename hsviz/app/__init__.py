"""The Streamlit app, and the server behind it."""
