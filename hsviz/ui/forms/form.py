"""Streamlit's own menus, for choosing what a page shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

_T = TypeVar("_T")


@dataclass(frozen=True)
class Form:
    """A group of menus. Each starts with a given value, then keeps its own under its key."""

    scope: str

    def depending_on(self, *choices: object) -> "Form":
        """Return a group whose menus start afresh whenever one of `choices` changes."""
        return Form(f"{self.scope}{choices}")

    def key(self, name: str) -> str:
        return f"{self.scope}:{name}"

    def pick(self, name: str, label: str, options: Mapping[_T, str], value: _T, **more: Any) -> _T:
        keys = list(options)
        index = keys.index(value) if value in options else 0
        chosen: _T = st.selectbox(
            label, keys, index, lambda key: options[key], key=self.key(name), **more
        )
        return chosen
