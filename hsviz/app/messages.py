"""Showing text that may hold a user's own words."""

import re
from collections.abc import Sequence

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


def cautions(texts: Sequence[str]) -> None:
    if texts:
        st.warning("  \n".join(map(literal, texts)))


def error(message: str) -> None:
    """Show an error. That of a formula has more lines, which point at the place."""
    advice, _, pointer = message.partition("\n")
    st.error(literal(advice))
    if pointer:
        st.code(pointer, language=None)


def refusal(cause: InputError, advice: str = "") -> None:
    """Show an error that a user's code may have caused, as far as this page may see it."""
    text, trace = access.told(cause, st.context.headers)
    error(f"{text} {advice}" if advice else text)
    if trace:
        st.code(trace, language=None)
