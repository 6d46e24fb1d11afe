"""Tables as CSV, Markdown and LaTeX. A user's text stays text in each."""

from hsviz.export.tables.text import as_text, csv, markdown, numeric
from hsviz.export.tables.typeset import latex

__all__ = ["FORMATS", "as_text", "csv", "latex", "markdown", "numeric"]

FORMATS = ("csv", "md", "tex")
