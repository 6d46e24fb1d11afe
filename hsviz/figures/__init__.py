"""Plain plot data, and thin drawings of it for the screen (Plotly) and for files (Matplotlib)."""
