"""Reads the argument `bounds` in all its forms, and puts labelled values in order.

First the bounds become a list of entries. Then names and labels say which variable each is for.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.core.variables import DEFAULT, Variable, name_in
from hsviz.errors import InputError, blame, quoted, spell

_LOW_OR_HIGH = re.compile(
    r"(?:(?P<low>lo|low|lower|lb|min|minimum|from|start)|hi|high|upper|ub|max|maximum|to|stop|end)"
    r"(?:[ _]?(?:bound|limit)s?)?",
    re.IGNORECASE,
)
_ZIP_ADVICE = (
    "If these are all the lower bounds and then all the upper ones, as curve_fit takes them, "
    "write list(zip(lower, upper))."
)


@dataclass(frozen=True)
class Labelled:
    """One variable's bounds, with its label in a dictionary or a table."""

    label: str
    bounds: Any


def given_variables(
    bounds: Any, dim: int | None = None, labels: Sequence[str] = ()
) -> list[Variable | None]:
    """What the bounds say of each variable: None where they leave it to the problem."""
    with blame("bounds"):
        entries = bounds_entries(bounds)
        dim = dim or len(entries)
        variables = [_parsed(each) for each in in_order(entries, dim, labels)]
        if len(variables) not in (1, dim):
            raise InputError(
                f"There are {len(variables)} bounds for {dim} variables. "
                "Give one for all variables, or one for each."
            )
        return variables * (dim // len(variables))


def read_variables(
    bounds: Any, dim: int | None = None, labels: Sequence[str] = ()
) -> tuple[Variable, ...]:
    """Variables from pairs, texts or `Variable`s: one for each, or one for all `dim`."""
    variables = given_variables(bounds, dim, labels)
    if None in variables:
        j = variables.index(None)
        raise InputError(f"Give the bounds of {labels[j] if labels else f'x{j + 1}'}.", "bounds")
    return tuple(filter(None, variables))


def rebound(
    variables: Sequence[Variable], bounds: Any, labels: Sequence[str] = ()
) -> tuple[Variable, ...]:
    """Give the variables new bounds. Each keeps its kind, unless its new bounds name another."""
    given = given_variables(bounds, len(variables), labels)
    with blame("bounds"):
        pairs = zip(given, variables, strict=True)
        return tuple(old.rebounded(new) if new else old for new, old in pairs)


def bounds_entries(bounds: Any) -> list[Any]:
    """The entries of `bounds`, which may be a single one: texts, `Variable`s or `Labelled` ones."""
    with blame("bounds"):
        labels: list[str] = []
        if hasattr(bounds, "lb") and not hasattr(bounds, "to_numpy"):  # scipy.optimize.Bounds
            entries = list(zip(bounds.lb, bounds.ub, strict=True))
        elif hasattr(bounds, "items") or hasattr(bounds, "columns"):
            labels, entries = _labelled_bounds(bounds)
        else:
            _check_is_not_lower_and_upper(bounds)
            is_several = _is_collection(bounds) and not isinstance(bounds, Set | range)
            entries = list(bounds) if is_several else [bounds]
            if entries and all(isinstance(entry, Real) for entry in entries):
                entries = [tuple(entries)]
        if not 1 <= len(entries) <= limits.DIMENSION:
            raise InputError(f"Give bounds for 1 to {limits.DIMENSION:,} variables.")
        read = [_read_entry(entry) for entry in entries]
        return list(map(Labelled, labels, read)) if labels else read


def _is_collection(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes)


def _parsed(entry: Variable | str) -> Variable | None:
    if isinstance(entry, Variable):
        return entry
    return None if entry == DEFAULT else Variable.parse(entry)


def _read_entry(entry: Any) -> Variable | Labelled | str:
    if isinstance(entry, Variable | Labelled | str):
        return entry
    if isinstance(entry, range) and entry:
        low, high = sorted((entry[0], entry[-1]))
        return Variable(low, high, abs(entry.step))
    if isinstance(entry, Set | range):
        return Variable.listed(entry)
    pair = list(entry) if _is_collection(entry) else []
    if hasattr(entry, "items"):  # such as a row of a table, whose labels must be the two ends
        labels, found = _labelled_bounds(entry)
        pair = [] if labels or isinstance(entry, Mapping) else np.ravel(found).tolist()
    if len(pair) != 2:
        raise InputError(f"Bounds are (low, high) pairs, one per variable, not {quoted(entry)}.")
    return Variable(*pair)


def _check_is_not_lower_and_upper(bounds: Any) -> None:
    """Refuse what makes more sense as curve_fit's (lower, upper) than as two pairs."""
    if not _has_two(bounds) or any(isinstance(end, Set | range | str) for end in bounds):
        return
    if any(hasattr(end, "items") and isinstance(next(iter(end.keys()), 0), str) for end in bounds):
        return  # their labels tell
    try:
        lower, upper = (np.asarray(end, float) for end in bounds)
        if (lower < upper).size < 2 or not (lower < upper).all():
            return
    except (TypeError, ValueError):
        return
    if lower.shape != (2,) or upper.shape != (2,) or lower[0] > lower[1] or upper[0] > upper[1]:
        raise InputError(f"Bounds are (low, high) pairs, one per variable. {_ZIP_ADVICE}")
    (a, b), (c, d) = (map(spell, end) for end in (lower, upper))
    if a == b or c == d or (isinstance(bounds, tuple) and not isinstance(bounds[0], tuple)):
        raise InputError(
            f"These bounds have two meanings. For x₁ from {a} to {b} and x₂ from {c} to {d}, "
            f'write ["{a}:{b}", "{c}:{d}"]. {_ZIP_ADVICE}'
        )


def is_pair(bounds: Any) -> bool:
    """Whether the bounds are just two numbers."""
    return _has_two(bounds) and all(isinstance(end, Real) for end in bounds)


def _has_two(bounds: Any) -> bool:
    if isinstance(bounds, np.ndarray):
        return bounds.ndim > 0 and len(bounds) == 2
    return isinstance(bounds, list | tuple) and len(bounds) == 2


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
            return table.to_numpy()[:, _order(list(table.columns), names)].tolist()
        if hasattr(values, "items"):
            labels, entries = _unzipped(values)
            ordered = [entries[k] for k in _order(labels, names)]
            are_columns = all(map(_is_several, ordered)) and len(set(map(len, ordered))) == 1
            return list(zip(*ordered, strict=True)) if are_columns else ordered
        if isinstance(values, list | tuple):
            return [in_variables_order(each, names, field) for each in values]
        return values


def _labelled_bounds(bounds: Any) -> tuple[list[str], list[Any]]:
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
    _check_differ(labels)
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
    raise _no_such_variable(given, own if wanted & set(own) else numbered[1:])


def _no_such_variable(given: Sequence[str], known: Sequence[str]) -> InputError:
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


def _check_differ(labels: list[Any]) -> None:
    if len(set(labels)) < len(labels):
        raise InputError(f"A label is given twice in {quoted(labels)}. Keep one.")


def _order(labels: list[Any], names: Sequence[str]) -> list[int]:
    """Where each variable is among the labels. Other entries, such as a column f, are left out."""
    _check_differ(labels)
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
        raise _no_such_variable(given, own)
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


def in_order(entries: list[Any], dim: int, labels: Sequence[str]) -> list[Any]:
    """One entry for each variable, or the entries as they are if they name no variable.

    Entries without a name go to the variables that are left, and else those get `DEFAULT`.
    """
    names = names_in(entries)
    known = naming(list(filter(None, names)), dim, labels) if any(names) else []
    if not known and labels and isinstance(entries[0], Labelled):
        raise _no_such_variable(names, labels)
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
