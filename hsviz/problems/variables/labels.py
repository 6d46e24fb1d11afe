"""Dictionaries and pandas objects, whose labels decide which variable each entry belongs to."""

import re
import unicodedata
from collections.abc import Sequence, Set
from numbers import Integral, Real
from typing import Any

import numpy as np

from hsviz.errors import InputError, blame, quoted

_LOW_OR_HIGH = re.compile(
    r"(?:(?P<low>lo|low|lower|lb|min|minimum|from|start)|hi|high|upper|ub|max|maximum|to|stop|end)"
    r"(?:[ _]?(?:bound|limit)s?)?",
    re.IGNORECASE,
)


def in_variables_order(values: Any, names: Sequence[str], field: str) -> Any:
    """One value for each variable, or rows of them, in the order of the variables' `names`.

    Labels decide in a dictionary, a Series or a DataFrame. Anything else is in order already.
    """
    with blame(field):
        if isinstance(values, Set):
            raise InputError(f"A set has no order. Give {field} as a list.")
        if hasattr(values, "columns"):
            table = values.T if _are_names(getattr(values, "index", ()), names) else values
            return table.to_numpy()[:, _order(list(table.columns), names)].tolist()
        if hasattr(values, "items"):
            labels, entries = _unzipped(values)
            ordered = [entries[k] for k in _order(labels, names)]
            are_columns = all(map(_is_several, ordered)) and len(set(map(len, ordered))) == 1
            return list(zip(*ordered, strict=True)) if are_columns else ordered
        if isinstance(values, list | tuple):
            return [in_variables_order(each, names, field) for each in values]
        return values


def labelled_bounds(bounds: Any) -> tuple[list[str], list[Any]]:
    """The variables' names and their bounds, from a dictionary, a Series or a DataFrame.

    Labels that are numbers put the bounds in order, and give no names.
    """
    labels, entries = _table_rows(bounds) if hasattr(bounds, "columns") else _unzipped(bounds)
    if (ends := _low_and_high(labels)) and not hasattr(bounds, "columns"):
        if all(map(_is_several, entries)):
            raise InputError(
                f"{labels[0]} and {labels[1]} may be two variables, or the ends of all. For ends, "
                'write list(zip(lower, upper)). For variables, give each as text, such as "0:1".'
            )
        if all(isinstance(entry, Real) for entry in entries):
            return [], [tuple(entries[k] for k in ends)]
    if len(set(labels)) < len(labels):
        raise _label_twice(labels)
    if all(isinstance(label, str) for label in labels):
        return labels, entries
    return [], [entries[k] for k in _counted(labels)]


def naming(given: Sequence[str], dim: int, labels: Sequence[str]) -> list[str]:
    """The way of naming the variables that includes all `given` names, or [] if they name none."""
    own, numbered = [plain_name(label) for label in labels], [f"x{j}" for j in range(dim + 1)]
    wanted = set(given)
    for known in (own, numbered[1:], numbered[:-1], [] if own else list("xyz")[:dim]):
        if wanted <= set(known):
            return known
    if not any(name in own or re.fullmatch(r"x\d+", name) for name in wanted):
        return []
    raise no_such_variable(given, own if wanted & set(own) else numbered[1:])


def no_such_variable(given: Sequence[str], known: Sequence[str]) -> InputError:
    listed = ", ".join(known) if len(known) <= 5 else f"{known[0]} to {known[-1]}"
    stranger = quoted(min(set(given) - set(known)))
    return InputError(f"There is no variable {stranger}: the variables are {listed}.")


def plain_name(name: str) -> str:
    """x_1, X1 and x₁ are one name."""
    name = re.sub(r"[_{}]", "", unicodedata.normalize("NFKC", name))
    return name.lower() if re.fullmatch(r"X\w?|[YZ]", name) else name


def _unzipped(labelled: Any) -> tuple[list[Any], list[Any]]:
    pairs = list(labelled.items())
    return [label for label, _ in pairs], [entry for _, entry in pairs]


def _is_several(entry: Any) -> bool:
    return isinstance(entry, list | tuple) or np.ndim(entry) > 0


def _label_twice(labels: list[Any]) -> InputError:
    return InputError(f"A label is given twice in {quoted(labels)}. Keep one.")


def _are_names(labels: Any, names: Sequence[str]) -> bool:
    return {plain_name(str(label)) for label in labels} == set(map(plain_name, names))


def _order(labels: list[Any], names: Sequence[str]) -> list[int]:
    """Where each variable is among the labels. Other entries, such as a column f, are left out."""
    if len(set(labels)) < len(labels):
        raise _label_twice(labels)
    if set(names) <= set(labels):
        return [labels.index(name) for name in names]
    if not all(isinstance(label, str) for label in labels):
        if len(labels) != len(names):
            raise InputError(f"Give one value for each of the {len(names)} variables.")
        return _counted(labels)
    given, own = list(map(plain_name, labels)), list(map(plain_name, names))
    is_numbered = own == [f"x{j + 1}" for j in range(len(own))]
    wanted = [name for name in given if name in own or re.fullmatch(r"x\d+", name)] or given
    known = own if set(own) <= set(given) else naming(wanted, len(own), () if is_numbered else own)
    if not known and is_numbered:  # the variables have no names that the labels could contradict
        return list(range(len(labels)))
    if not known:
        raise no_such_variable(given, own)
    if missing := [name for name in known if name not in given]:
        raise InputError(f"Give a value for {missing[0]} too.")
    return [given.index(name) for name in known]


def _counted(labels: list[Any]) -> list[int]:
    """The order of labels that count the variables, from 0 or from 1."""
    if all(isinstance(label, Integral) for label in labels):
        counts = range(first := min(labels), first + len(labels))
        if first in (0, 1) and set(labels) == set(counts):
            return [labels.index(count) for count in counts]
    raise InputError(
        f"The labels {quoted(labels)} neither name the variables nor count them. "
        "Label each entry with its variable's name, or give a plain list."
    )


def _low_and_high(labels: Sequence[Any]) -> list[int]:
    """Where the low end and the high end are, if that is what the labels say."""
    found = [_LOW_OR_HIGH.fullmatch(str(label)) for label in labels]
    is_low = [bool(each["low"]) for each in found if each]
    is_pair = len(labels) == 2 and sorted(is_low) == [False, True]
    return [is_low.index(True), is_low.index(False)] if is_pair else []


def _table_rows(table: Any) -> tuple[list[Any], list[Any]]:
    """The labels and the (low, high) pairs of a table, whichever way it is turned."""
    across, entries = list(table.columns), table.to_numpy()
    down = list(getattr(table, "index", range(len(entries))))
    texts = [k for k in range(len(across)) if all(isinstance(e, str) for e in entries[:, k])]
    if len(across) == 3 and len(texts) == 1:  # a column of names
        down, entries = list(entries[:, texts[0]]), np.delete(entries, texts, axis=1)
        del across[texts[0]]
    if len(down) == 2 and not any(_LOW_OR_HIGH.fullmatch(str(label)) for label in across):
        if _low_and_high(down) or len(across) != 2:
            down, across, entries = across, down, entries.T
        elif isinstance(across[0], str) and not isinstance(down[0], str):
            raise InputError(
                "A variable may be a row of this table, or a column. Call the ends low and high."
            )
    return down, entries[:, _low_and_high(across) or slice(None)].tolist()
