"""Reads the argument `bounds` in all its forms, and puts labelled values in order.

First the bounds become a list of entries. Then names and labels say which variable each is for.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence, Set
from itertools import cycle
from numbers import Real
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.core.problem import numbered
from hsviz.core.variables import DEFAULT, Variable, name_in
from hsviz.errors import InputError, blame, quoted

Entries = list[Any] | dict[str, Any]  # one for each variable, by their labels if they have any

_LOW_OR_HIGH = re.compile(
    r"(?:(?P<low>lo|low|lower|lb|min|minimum|from|start)|hi|high|upper|ub|max|maximum|to|stop|end)"
    r"(?:[ _]?(?:bound|limit)s?)?",
    re.IGNORECASE,
)


@blame("bounds")
def given_variables(
    bounds: Any, dim: int | None = None, labels: Sequence[str] = ()
) -> list[Variable | None]:
    """What the bounds say of each variable: None where they leave it to the problem."""
    entries = bounds_entries(bounds)
    ordered = _in_order(entries, dim or len(entries), labels)
    texts = dict.fromkeys(each for each in ordered if isinstance(each, str))  # one may serve all
    parsed = {text: None if text == DEFAULT else Variable.parse(text) for text in texts}
    return [parsed[each] if isinstance(each, str) else each for each in ordered]


def read_variables(
    bounds: Any, dim: int | None = None, labels: Sequence[str] = ()
) -> tuple[Variable, ...]:
    """Variables from pairs, texts or `Variable`s: one for each, or one for all `dim`."""
    variables = given_variables(bounds, dim, labels)
    if None in variables:
        j = variables.index(None)
        raise InputError(f"Give the bounds of {labels[j] if labels else f'x{j + 1}'}.", "bounds")
    return tuple(filter(None, variables))


@blame("bounds")
def rebound(
    variables: Sequence[Variable], bounds: Any, labels: Sequence[str] = ()
) -> tuple[Variable, ...]:
    """Give the variables new bounds. Each keeps its kind, unless its new bounds name another."""
    pairs = zip(given_variables(bounds, len(variables), labels), variables, strict=True)
    return tuple(old.rebounded(new) if new else old for new, old in pairs)


@blame("bounds")
def bounds_entries(bounds: Any) -> Entries:
    """The entries of `bounds`, which may be a single one, as texts and `Variable`s."""
    if hasattr(bounds, "columns"):
        entries = _labelled(*_table_rows(bounds))
    elif hasattr(bounds, "items"):
        labels, values = _unzipped(bounds)
        entries = _labelled(labels, values)
        if _low_and_high(labels) and all(map(_is_several, values)):
            raise InputError(
                "These may be two variables, or the ends of all. For ends, write "
                'list(zip(lower, upper)). For variables, give each as text, such as "0:1".'
            )
    elif hasattr(bounds, "lb"):  # scipy.optimize.Bounds
        entries = list(zip(bounds.lb, bounds.ub, strict=True))
    else:
        if _may_be_lower_and_upper(bounds):
            raise InputError(
                "These may be all the lower bounds and then all the upper ones, as curve_fit takes "
                'them. If so, write list(zip(lower, upper)). If not, write each like "0:1".'
            )
        entries = list(bounds) if _is_several(bounds) else [bounds]
        if entries and all(isinstance(entry, Real) for entry in entries):
            entries = [tuple(entries)]
    if not 1 <= len(entries) <= limits.DIMENSION:
        raise InputError(f"Give bounds for 1 to {limits.DIMENSION:,} variables.")
    if isinstance(entries, dict):
        return {label: _read_entry(entry) for label, entry in entries.items()}
    return list(map(_read_entry, entries))


def _is_several(value: Any) -> bool:
    """Whether it is a list of some kind. A set or a range lists the values of one variable."""
    return np.iterable(value) and not isinstance(value, str | bytes | Set | range)


def _read_entry(entry: Any) -> Variable | str:
    if isinstance(entry, Variable | str):
        return entry
    if isinstance(entry, range) and entry:
        low, high = sorted((entry[0], entry[-1]))
        return Variable(low, high, abs(entry.step))
    if isinstance(entry, Set | range):
        return Variable.listed(entry)
    pair = list(entry) if _is_several(entry) and not isinstance(entry, Mapping) else []
    if pair and hasattr(entry, "items"):  # a row of a table, whose labels must be the two ends
        labels = list(entry.keys())
        pair = [pair[k] for k in _low_and_high(labels) or _counted(labels)]
    if len(pair) != 2:
        raise InputError(f"Bounds are (low, high) pairs, one per variable, not {quoted(entry)}.")
    return Variable(*pair)


def _may_be_lower_and_upper(bounds: Any) -> bool:
    """Whether they make as much sense as curve_fit's (lower, upper) as they do as two pairs."""
    if not _has_two(bounds) or any(isinstance(end, Set | range | str) for end in bounds):
        return False
    if any(hasattr(end, "items") and isinstance(next(iter(end.keys()), 0), str) for end in bounds):
        return False  # their labels tell
    try:
        lower, upper = (np.asarray(end, float) for end in bounds)
        is_ordered = (lower < upper).size > 1 and bool((lower < upper).all())
    except (TypeError, ValueError):
        return False
    are_pairs = all(end.shape == (2,) and end[0] < end[1] for end in (lower, upper))
    is_like_curve_fit = isinstance(bounds, tuple) and not isinstance(bounds[0], tuple)
    return is_ordered and (is_like_curve_fit or not are_pairs)


def is_pair(bounds: Any) -> bool:
    """Whether the bounds are just two numbers."""
    return _has_two(bounds) and all(isinstance(end, Real) for end in bounds)


def _has_two(bounds: Any) -> bool:
    if isinstance(bounds, np.ndarray):
        return bounds.ndim > 0 and len(bounds) == 2
    return isinstance(bounds, list | tuple) and len(bounds) == 2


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


def in_variables_order(values: Any, names: Sequence[str], field: str) -> Any:
    """One value for each variable, or rows of them, in the order of the variables' `names`.

    Labels decide in a dictionary, a Series or a DataFrame. Anything else is in order already.
    """
    with blame(field):
        if isinstance(values, Set):
            raise InputError(f"A set has no order. Give {field} as a list.")
        if hasattr(values, "columns"):
            down = {plain_name(str(label)) for label in getattr(values, "index", ())}
            table = values.T if down == set(map(plain_name, names)) else values
            ordered = _of_variables(list(table.columns), table.to_numpy().T.tolist(), names)
        elif hasattr(values, "items"):
            ordered = _of_variables(*_unzipped(values), names)
        elif isinstance(values, list | tuple):
            return [in_variables_order(each, names, field) for each in values]
        else:
            return values
    are_columns = all(map(_is_several, ordered)) and len(set(map(len, ordered))) == 1
    return list(zip(*ordered, strict=True)) if are_columns else ordered


def _of_variables(labels: list[Any], values: list[Any], names: Sequence[str]) -> list[Any]:
    """The value of each variable. Other entries, such as a column f, are left out."""
    own = () if tuple(names) == numbered(len(names)) else names
    entries = _labelled(labels, values)
    if isinstance(entries, dict):
        known = naming(names_in(entries), len(names), own)
        wanted = [label for label in entries if _is_variable(plain_name(label), known)]
        entries = {label: entries[label] for label in wanted or entries}
    if len(entries) != len(names):
        raise InputError(f"Give one value for each of the {len(names)} variables.")
    return _in_order(entries, len(names), own)


def _unzipped(labelled: Any) -> tuple[list[Any], list[Any]]:
    return list(labelled.keys()), [entry for _, entry in labelled.items()]


def _labelled(labels: list[Any], entries: list[Any]) -> Entries:
    """Attach the labels to the entries. Labels that are numbers only put them in order."""
    if len(set(labels)) < len(labels):
        raise InputError(f"A label is given twice in {quoted(labels)}. Keep one.")
    if all(isinstance(label, str) for label in labels):
        return dict(zip(labels, entries, strict=True))
    if order := _counted(labels):
        return [entries[k] for k in order]
    raise InputError(
        f"The labels {quoted(labels)} neither name the variables nor count them. "
        "Label each entry with its variable's name, or give a plain list."
    )


def _counted(labels: list[Any]) -> list[int]:
    """The order of the labels, if they count the variables from 0 or from 1."""
    for counts in (range(len(labels)), range(1, len(labels) + 1)):
        if set(labels) == set(counts):
            return [labels.index(count) for count in counts]
    return []


def _in_order(entries: Entries, dim: int, labels: Sequence[str]) -> list[Any]:
    """One entry for each variable. Those without a name, or else `DEFAULT`, fill the gaps."""
    if isinstance(entries, dict) and set(entries) == set(labels):  # even if they are x and X
        return [entries[label] for label in labels]
    names = names_in(entries)
    known = naming(names, dim, labels)
    must_fit = labels and isinstance(entries, dict)
    if not must_fit and not any(_is_variable(name, known) for name in names if name):
        names = [""] * len(names)  # they name something else, such as 0 <= width <= 1
    for name in filter(None, names):
        if name not in known:
            listed = ", ".join(known) if dim <= 5 else f"{known[0]} to {known[-1]}"
            raise InputError(f"There is no variable {quoted(name)}: the variables are {listed}.")
        if names.count(name) > 1:
            raise InputError(f"The values of {quoted(name)} are given twice. Keep one.")
    values = entries.values() if isinstance(entries, dict) else entries
    placed = {name: value for name, value in zip(names, values, strict=True) if name}
    rest = [value for name, value in zip(names, values, strict=True) if not name]
    if len(rest) not in (0, 1, dim - len(placed)):
        advice = "Give one for all variables, or one for each."
        raise InputError(f"There are {len(entries)} bounds for {dim} variables. {advice}")
    in_turn = cycle(rest or [DEFAULT])
    return [placed[name] if name in placed else next(in_turn) for name in known]


def naming(given: Sequence[str], dim: int, labels: Sequence[str]) -> list[str]:
    """The way of naming the variables that fits most of the given names."""
    from_zero = [f"x{j}" for j in range(dim + 1)]
    ways = [list(map(plain_name, labels)), from_zero[1:], from_zero[:-1]]
    ways += [] if labels else [["x", "y", "z", *from_zero[4:]][:dim]]
    return max(filter(None, ways), key=lambda way: len(set(way).intersection(given)))


def _is_variable(name: str, known: Sequence[str]) -> bool:
    return name in known or bool(re.fullmatch(r"x\d+", name))


def plain_name(name: str) -> str:
    """x_1, X1 and x₁ are one name."""
    name = re.sub(r"[_{}]", "", unicodedata.normalize("NFKC", name))
    return name.lower() if re.fullmatch(r"X\w?|[YZ]", name) else name


def names_in(entries: Entries) -> list[str]:
    """The name in each entry. It is empty for x_i, and for an x that stands for every variable."""
    if isinstance(entries, dict):
        return list(map(plain_name, entries))
    names = [plain_name(name_in(entry)) if isinstance(entry, str) else "" for entry in entries]
    names = ["" if name in ("xi", "xj", "xk") else name for name in names]
    return [""] * len(names) if set(names) == {"x"} else names
