"""Showing text that may hold a user's own words."""

import re
from typing import Any

import streamlit as st

from hsviz.app import access
from hsviz.errors import InputError


def literal(text: str) -> str:
    """Escape a text. Streamlit reads Markdown, LaTeX, links and emoji codes in most texts."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
    # Its own replacements, and the linking of addresses, come after the escapes are resolved.
    return re.sub(
        r"(\\:(?=\w|\\/)|\\@|www|\\<(?=\\[-=])|\\>(?=\\=)|\\-(?=\\>|\\-(?!\w)))",
        "\\1\u2060",
        escaped,
    )


def error(message: str, where: Any = st) -> None:
    """Show an error. That of a formula has two more lines, which point at the faulty place."""
    advice, _, pointer = message.partition("\n")
    with where.container():
        st.error(literal(advice))
        if pointer:
            excerpt, _, caret = pointer.partition("\n")
            cut = max(len(caret) - 16, 0)  # keeps the place in sight in a narrow column
            st.code(f"{excerpt[cut:]}\n{caret[cut:]}", language=None)


def refusal(cause: InputError, advice: str = "") -> None:
    """Show an error that a user's code may have caused, as far as this page may see it."""
    text, trace = access.told(cause, st.context.headers)
    error(f"{text} {advice}" if advice else text)
    if trace:
        st.code(trace, language=None)
