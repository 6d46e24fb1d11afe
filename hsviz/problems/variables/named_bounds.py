"""Bounds that name their variable, such as `10 <= x2 <= 50`, put in the variables' order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hsviz.errors import InputError, quoted
from hsviz.problems.variables.bounds_text import DEFAULT, name_in
from hsviz.problems.variables.labels import naming, no_such_variable, plain_name


@dataclass(frozen=True)
class Labelled:
    """One variable's bounds, with its label in a dictionary or a table."""

    label: str
    bounds: Any


def in_order(entries: list[Any], dim: int, labels: Sequence[str]) -> list[Any]:
    """One entry for each variable, or the entries as they are if they name no variable.

    Entries without a name go to the variables that are left, and else those get `DEFAULT`.
    """
    names = names_in(entries)
    known = naming(list(filter(None, names)), dim, labels) if any(names) else []
    if not known and labels and isinstance(entries[0], Labelled):
        raise no_such_variable(names, labels)
    entries = [each.bounds if isinstance(each, Labelled) else each for each in entries]
    if not known:
        return entries
    placed = {}
    for name, entry in zip(names, entries, strict=True):
        if name and known.index(name) in placed:
            raise InputError(f"The bounds of {quoted(name)} are given twice. Keep one.")
        if name:
            placed[known.index(name)] = entry
    left = [j for j in range(dim) if j not in placed]
    rest = [entry for name, entry in zip(names, entries, strict=True) if not name] or [DEFAULT]
    if len(rest) not in (1, len(left)) or len(entries) > dim + 1:
        raise InputError(f"There are {len(entries)} bounds for {dim} variables.")
    placed |= zip(left, rest * len(left), strict=False)
    return [placed[j] for j in range(dim)]


def names_in(entries: Sequence[Any]) -> list[str]:
    """The name in each entry. It is empty for x_i, and for an x that stands for every variable."""
    if all(isinstance(entry, Labelled) for entry in entries):
        return [plain_name(entry.label) for entry in entries]
    names = [plain_name(name_in(entry)) if isinstance(entry, str) else "" for entry in entries]
    names = ["" if name in ("xi", "xj", "xk") else name for name in names]
    return [""] * len(names) if set(names) == {"x"} else names
