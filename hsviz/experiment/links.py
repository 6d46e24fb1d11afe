"""Experiments as query strings. A link of any released version must open in every later one.

The keys are the file's settings, flattened: `?v=2&problem=sphere&dim=5&algorithm=hs&hms=10`.
A pinned run's keys start with `pin.`, and a comparison's with `p1.`, `p2.`, `s1.`, `s2.`, …
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar
from urllib.parse import parse_qs, urlencode

from hsviz.core.parameters import BASELINE_PARAMETERS
from hsviz.errors import InputError, quoted, spell
from hsviz.experiment.files import VERSION, checked_version
from hsviz.experiment.migration import as_version_2, link_as_version_2
from hsviz.experiment.model import Model, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.view import View
from hsviz.own import library

Query = Mapping[str, Sequence[str]]
_M = TypeVar("_M", bound=Model)

# A group's settings are written without its name, and its main setting takes that name.
_GROUPS: dict[str, tuple[str, type[Model]]] = {
    "problem": ("name", ProblemSpec),
    "algorithm": ("variant", Setup),
}
_LISTS = {"problems": "problem", "setups": "algorithm"}  # of groups; p1. is the first problem
_REPEATED = {"bounds", "constraints", "shift", "vary", "memory"}
_FOREIGN = re.compile(r"embed.*|utm_.*|fbclid|gclid")  # Streamlit's, or added by other sites
_MOST_ERRORS = 40
# A space after a number, a bracket or a letter, unless a word such as "for" follows.
_SPACED_TERMS = re.compile(
    r"(?:[\d)\]}²³]|(?<![A-Za-z])[A-Za-z]) +(?!(?:for|in|where|with|and|subject|such)\b|s\.t)[\w(]"
)


def encode(document: Model | Mapping[str, Any], view: View | None = None) -> str:
    settings = document.plain(for_link=True) if isinstance(document, Model) else document
    pairs = [("v", str(VERSION)), *_flatten(settings)]
    if view:
        # Without a view, the page picks the one that suits the problem.
        chosen = view.model_dump(include={"view"}, exclude_unset=True)
        pairs += _flatten(view.model_dump(exclude_defaults=True) | chosen)
    return urlencode(pairs, safe=":,")


def _flatten(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in data.items():
        if key in _GROUPS and isinstance(value, dict):
            main = _GROUPS[key][0]
            yield from _flatten({key if k == main else k: v for k, v in value.items()}, prefix)
        elif key in _LISTS:
            for position, item in enumerate(value, start=1):
                yield from _flatten({_LISTS[key]: item}, f"{key[0]}{position}.")
        elif key == "pinned":
            yield from _flatten(value, "pin.")
        elif key != "kind":
            for item in value if key in _REPEATED else [value]:
                yield prefix + key, _text(item)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_text, value))
    return value if isinstance(value, str) else spell(value)


class Opened(NamedTuple, Generic[_M]):
    document: _M | None  # None if the link describes no experiment
    view: View
    errors: tuple[str, ...]


def decode(
    model: type[_M], query: Query | str, check: Callable[[_M], None] = lambda _: None
) -> Opened[_M]:
    """Read a link. Each bad value is named in `errors` and left out, and the rest still loads."""
    if isinstance(query, str):
        query = parse_qs(query, keep_blank_values=True)
    given = {key: list(values) for key, values in query.items() if not _FOREIGN.fullmatch(key)}
    try:
        is_old = checked_version(given.get("v", [1])[-1], "link") == 1
        if "v" not in given:
            _check_plus_signs(given)
    except InputError as error:
        return Opened(None, View(), (str(error),))
    kind = model.model_fields["kind"].default if "kind" in model.model_fields else "run"
    given = link_as_version_2(given, kind) if is_old else given
    given.pop("v", None)

    def document_of(settings: dict[str, Any]) -> _M:
        document = validate(model, as_version_2(settings, kind) if is_old else settings)
        check(document)
        return document

    errors: list[str] = []
    seen = {key: given.pop(key) for key in View.model_fields if key in given}
    view = _salvage(partial(validate, View), seen, errors) or View()
    document = _salvage(document_of, given, errors) if given else None
    return Opened(document, view, tuple(errors))


def missing_names(query: Query) -> list[str]:
    """What to say of each problem or algorithm that the link names, and that is not here."""
    errors = []
    for key, values in query.items():
        found = re.fullmatch(r"(?:pin\.|[ps]\d+\.)?(problem|algorithm)", key)
        try:
            if found and values and values[-1]:
                find = library.find_problem if found[1] == "problem" else library.find_method
                find(values[-1], None)
        except InputError:
            errors.append(f"There is no {key.split('.')[-1]} called {quoted(values[-1])} here.")
    return list(dict.fromkeys(errors))


def _check_plus_signs(given: Query) -> None:
    """In a link that was typed by hand, a + becomes a space, which would multiply."""
    for text in (text for key in given if key.endswith("formula") for text in given[key]):
        if "+" not in text and _SPACED_TERMS.search(text):
            raise InputError(
                f"The link's formula arrived as {quoted(text)}, because + means a space in a "
                "link. Write %2B for a plus, and * for a product."
            )


def _salvage(
    make: Callable[[dict[str, Any]], _M], given: dict[str, list[str]], errors: list[str]
) -> _M | None:
    """Leave out one bad value after another, until the rest makes a document."""
    for _ in range(_MOST_ERRORS):
        paths = _paths(list(given))
        try:
            return make(_nest(given, paths))
        except InputError as error:
            field = error.field.split(".")
            culprits = _culprits(field, paths)
            if not culprits:
                errors.append(str(error))
                return None
            named = ", ".join(map(quoted, culprits[:6]))
            errors.append(f"{named} in the link was ignored. {error}")
            for key in culprits:
                # Of several constraints, rows or axes, drop only the bad one if it is known.
                position = "".join(field[len(paths[key]) :][:1])
                if position.isdecimal() and len(given[key]) > max(int(position), 1):
                    del given[key][int(position)]
                else:
                    del given[key]
    return None


def _paths(keys: list[str]) -> dict[str, list[str]]:
    """Where each key goes in the nested settings."""
    listed = {key: found for key in keys if (found := re.fullmatch(r"([ps])(\d{1,3})\.(.+)", key))}
    paths = {}
    for key in keys:
        if found := listed.get(key):
            numbers = sorted({int(f[2]) for f in listed.values() if f[1] == found[1]})
            plural = "problems" if found[1] == "p" else "setups"
            name = _GROUPS[found[3]][0] if found[3] == _LISTS[plural] else found[3]
            paths[key] = [plural, str(numbers.index(int(found[2]))), name]
        elif key.startswith("pin."):
            paths[key] = ["pinned", *_grouped(key.removeprefix("pin."))]
        else:
            paths[key] = _grouped(key)
    return paths


def _grouped(key: str) -> list[str]:
    for group, (main, model) in _GROUPS.items():
        if key == group or key in model.model_fields:
            return [group, main if key == group else key]
    of_own = (variant.parameters for variant in library.own_variants().values())
    if any(key in parameters for parameters in (BASELINE_PARAMETERS, *of_own)):
        return ["algorithm", key]
    # A key that spells a container's name must not replace the container.
    return [f"{key}?" if key in ("pinned", *_LISTS) else key.replace(".", "·")]


def _nest(given: Query, paths: dict[str, list[str]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, (*parents, name) in paths.items():
        node = data
        for parent in parents:
            node = node.setdefault(parent, {})
        values = given[key]
        if name == "memory":
            node[name] = [row.split(",") for row in values]
        else:
            node[name] = list(values) if name in _REPEATED else values[-1]
    for plural in _LISTS.keys() & data.keys():
        data[plural] = [data[plural][key] for key in sorted(data[plural], key=int)]
    return data


def _culprits(field: list[str], paths: dict[str, list[str]]) -> list[str]:
    """The key that set the bad field, or else those of the smallest group around it."""
    for length in range(len(field), 0, -1):
        if keys := [key for key, path in paths.items() if path[:length] == field[:length]]:
            return keys
    return []
