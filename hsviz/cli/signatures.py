"""Turns a command's Python signature into the flat list of flags that Typer needs."""

import copy
import dataclasses
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import typer
from typer.core import TyperCommand

from hsviz.errors import LARGEST_WHOLE, number, whole
from hsviz.own import library

_NUMERIC: dict[object, type] = {int: int, int | None: int, float: float, float | None: float}
_LOAD_HELP = "A Python file of yours: it is run, to add its problems and variants. Repeatable."
_LOAD = inspect.Parameter(
    "load",
    inspect.Parameter.KEYWORD_ONLY,
    default=None,
    annotation=Annotated[list[Path] | None, typer.Option(metavar="FILE.py", help=_LOAD_HELP)],
)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each field of a dataclass parameter as a flag of its own.

    Numeric flags are read as the app's fields are, because Typer refuses 5e4, 50,000 and 0,9.
    Every command gets --load, whose files are loaded before it starts.
    """
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {
        p.name: p.annotation for p in parameters if dataclasses.is_dataclass(p.annotation)
    }
    flags = [p for p in parameters if p.name not in groups]
    for group in groups.values():
        flags += inspect.signature(group).parameters.values()
    flags.append(_LOAD)
    numeric = {flag.name: kind for flag in flags if (kind := _numeric_type(flag))}
    flags = [_as_text(flag) if flag.name in numeric else flag for flag in flags]

    def flat(**values: Any) -> None:
        if files := values.pop(_LOAD.name):
            library.load(files)
        for name, kind in numeric.items():
            if values[name] is not None:
                values[name] = _read(values[name], f"--{name.replace('_', '-')}", kind)
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        command(**values)

    flat.__name__, flat.__doc__ = command.__name__, command.__doc__
    flat.__annotations__ = {flag.name: flag.annotation for flag in flags}
    flat.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    return flat


def _numeric_type(flag: inspect.Parameter) -> type | None:
    if get_origin(flag.annotation) is not Annotated:
        return None
    return _NUMERIC.get(get_args(flag.annotation)[0])


def _as_text(flag: inspect.Parameter) -> inspect.Parameter:
    option = copy.copy(get_args(flag.annotation)[1])
    option.metavar = option.metavar or ("INTEGER" if _numeric_type(flag) is int else "NUMBER")
    default = None if flag.default is None else str(flag.default)
    return flag.replace(annotation=Annotated[str | None, option], default=default)


def _read(text: str, label: str, kind: type) -> float:
    return whole(text, label, -LARGEST_WHOLE, LARGEST_WHOLE) if kind is int else number(text, label)


class WithOwnFlags(TyperCommand):
    """A command that reads --pm 0.01 as --param pm=0.01, since --load may add a parameter pm."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        known = {name for flag in self.get_params(ctx) for name in flag.opts + flag.secondary_opts}
        loads = library.own_variants() or any(word.startswith("--load") for word in args)
        words, spelled = iter(args), []
        for word in words:
            flag, has_value, value = word.partition("=")
            if loads and re.fullmatch(r"--[^\W\d][\w-]*", flag) and flag not in known:
                value = value if has_value else next(words, "")
                word = f"--param={flag[2:].replace('-', '_')}={value}"
            spelled.append(word)
        return super().parse_args(ctx, spelled)
