"""Plot data as Matplotlib figures, and tables as text."""
