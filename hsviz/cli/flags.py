"""The flags that several commands share, and how Typer is shown them."""

import copy
import dataclasses
import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args, get_origin

import typer
from typer.core import TyperCommand

from hsviz.core.parameters import PARAMETERS
from hsviz.errors import LARGEST_WHOLE, InputError, number, quoted, whole
from hsviz.own import library

Variant = Annotated[
    str | None, typer.Option("--algorithm", help="The variant. The default is ihs.")
]
Ni = Annotated[int | None, typer.Option(help="Improvisations in a run.")]
Seed = Annotated[int | None, typer.Option(help="The (first) seed. The default is 0.")]
Memory = Annotated[
    list[str] | None,
    typer.Option(
        help='Starting members: =1,-2 or "[3 2; -1.5 4]", or a .csv or .txt file. Repeatable.'
    ),
]
Runs = Annotated[int | None, typer.Option(help="How many runs, each with the next seed.")]
Target = Annotated[
    float | None, typer.Option(help="The error that counts as a success: 0.01 on benchmarks.")
]
ShareCode = Annotated[
    bool,
    typer.Option(
        "--share-code", help="Let your loaded code, its data and its error details reach others."
    ),
]


def _flag(panel: str, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False, **more)


_problem = functools.partial(_flag, "Problem")
_algorithm = functools.partial(_flag, "Algorithm (defaults are the published ones)")
_work = functools.partial(_flag, "Workers")
_file = functools.partial(_flag, "Files", metavar="FILE")
_look = functools.partial(_flag, "Figures")


@dataclass
class ProblemFlags:
    formula: Annotated[str | None, _problem('Your own objective, such as "x1^2 + sin(x2)".')] = None
    dim: Annotated[int | None, _problem("The number of variables.")] = None
    bounds: Annotated[
        list[str] | None,
        _problem(
            "Once for all variables or once for each: =-5:5, =0:9:int, =0:1:0.25 or ={1,2,5}."
        ),
    ] = None
    constraint: Annotated[list[str] | None, _problem('Such as "x1 + x2 <= 1". Repeatable.')] = None
    maximize: Annotated[bool | None, _problem("The goal.", "--maximize/--minimize")] = None
    shift: Annotated[
        str | None, _problem("Move the optimum by up to this much.", metavar="NUMBER")
    ] = None

    optimum: Annotated[
        float | None, _problem("A formula's best value, if known, for errors and success rates.")
    ] = None
    instance: Annotated[
        int | None, _problem("Which instance of a BBOB function. The default is 1.")
    ] = None

    def __post_init__(self) -> None:
        if self.shift and "," in self.shift:
            raise InputError(
                f"--shift takes one number, with a point for decimals, not {quoted(self.shift)}. "
                "An experiment file can give an offset for each variable."
            )

    @property
    def values(self) -> dict[str, Any]:
        return given(vars(self) | {"constraint": None, "constraints": self.constraint})

    def named(self, names: list[str]) -> list[dict[str, Any]]:
        """Return the settings of each named benchmark, and then those of the formula."""
        if not names and self.formula is None:
            raise InputError("Name a benchmark (see 'hsviz list'), or give --formula.")
        shared = self.values
        problems = [shared | {"name": name, "formula": None} for name in names]
        if self.formula is not None:
            problems = [each | {"constraints": (), "optimum": None} for each in problems] + [shared]
        return problems


_T = TypeVar("_T")
_SCHEDULE = "Or a schedule: START:END, SHAPE:START:END or points:0=0.1,1=0.9."


def _with_standard_parameters(flags: type[_T]) -> type[_T]:
    """Gives the class a flag for each entry in the table of parameters."""
    for name, parameter in PARAMETERS.items():
        kind = {"whole": int, "number": float, "rate": str, "schedule": str}[parameter.kind]
        text = f"{parameter.about} {_SCHEDULE}" if kind is str else parameter.about
        flags.__annotations__[name] = Annotated[kind | None, _algorithm(text)]
        setattr(flags, name, None)
    return flags


@dataclass
@_with_standard_parameters
class AlgorithmFlags:
    param: Annotated[
        list[str] | None,
        _algorithm(
            "A parameter of a loaded variant. --pm 0.01 is short for --param pm=0.01.",
            metavar="NAME=VALUE",
        ),
    ] = None

    @property
    def values(self) -> dict[str, Any]:
        """The parameters that were given, by name."""
        own = dict(text.partition("=")[::2] for text in self.param or ())
        known = {name for each in library.own_variants().values() for name in each.parameters}
        for name in own.keys() - known - PARAMETERS.keys():
            theirs = ", ".join(sorted(known - PARAMETERS.keys())) or "none of their own"
            raise InputError(
                f"{quoted(name)} is no flag (see --help), and no parameter of a loaded variant. "
                f"Those have {theirs}."
            )
        return given({name: getattr(self, name) for name in PARAMETERS}) | own


@dataclass
class WorkFlags:
    workers: Annotated[int | None, _work("Worker processes. The default is all cores.")] = None
    scheduler: Annotated[str | None, _work("A Dask scheduler's address.", metavar="ADDRESS")] = None


@dataclass
class OutputFlags:
    json: Annotated[bool, _flag("Files", "Print one JSON object.", "--json")] = False
    plot: Annotated[
        list[Path] | None,
        _file("A figure: .pdf, .svg, .png or .html; a run also .gif. Repeatable."),
    ] = None
    csv: Annotated[Path | None, _file("A run's history, or a row for each run of a study.")] = None
    table: Annotated[list[Path] | None, _file("The summary: .csv, .md or .tex. Repeatable.")] = None
    data: Annotated[
        str | None,
        _flag(
            "Files",
            "Another table for --table, such as memory, curves, tests, ranks, means, ert or "
            "improvements.",
            metavar="NAME",
        ),
    ] = None
    player: Annotated[Path | None, _file("A run's player, as one .html file.")] = None
    zip: Annotated[Path | None, _file("Every figure and table, with their provenance.")] = None
    save: Annotated[Path | None, _file("The experiment, as .json.")] = None
    share_code: ShareCode = False
    figure: Annotated[
        str | None,
        _look(
            "convergence, schedules, contour, strip, box, success, grid, ecdf, ranks, "
            "response, heatmap or effects.",
            metavar="NAME",
        ),
    ] = None
    against: Annotated[
        str | None,
        _look(
            "The setup that wins and losses are counted against. The default is the first.",
            metavar="SETUP",
        ),
    ] = None
    preset: Annotated[str, _look("column (the default), wide or slide.")] = "column"
    title: Annotated[str, _look("The figure's title.")] = ""
    log: Annotated[bool, _look("The scale. The default is log.", "--log/--linear")] = True
    error: Annotated[bool, _look("What is plotted. The default is error.", "--error/--value")] = (
        True
    )
    x: Annotated[str | None, _look("generations or evaluations.", "--x")] = None
    mean: Annotated[bool, _look("Mean and SD instead of median and quartiles.", "--mean")] = False
    grey: Annotated[bool, _look("Greyscale, with line styles.", "--grey")] = False
    gn: Annotated[int | None, _look("The generation of a contour or the memory.")] = None
    landscape: Annotated[
        bool, _look("Call a loaded function for a player's or a ZIP's contours.", "--landscape")
    ] = False
    many_seeds: Annotated[
        bool, _look("Add 30 seeds of a run's settings, as Explore does.", "--many-seeds")
    ] = False
    across: Annotated[int, _look("The variable across a contour. The default is 1.")] = 1
    up: Annotated[int, _look("The variable up a contour. The default is 2.")] = 2

    @property
    def paths(self) -> list[Path]:
        single = (self.csv, self.player, self.zip, self.save)
        return [*(self.plot or ()), *(self.table or ()), *filter(None, single)]

    @property
    def options(self) -> dict[str, Any]:
        """The flags that were given, as the keyword arguments of `save`."""
        return {name: getattr(self, name) for name in self._changed() if name in _OPTIONS}

    def check_suits(self, one_run: bool) -> None:
        """Refuse a flag that would change nothing."""
        for name in self._changed():
            flag = {"log": "--linear", "error": "--value"}.get(name, f"--{name.replace('_', '-')}")
            if name in _FOR_ONE_RUN and not one_run:
                raise InputError(f"{flag} is for one run, not for a study.")
            if name in ("mean", "against") and one_run:
                raise InputError(f"{flag} is for a comparison, not for one run.")
            if (needs := _NEEDS.get(name)) and not any(getattr(self, each) for each in needs):
                others = " or ".join(f"--{each} FILE" for each in needs)
                raise InputError(f"{flag} changes only a file. Add {others}.")

    def _changed(self) -> list[str]:
        return [each.name for each in fields(self) if getattr(self, each.name) != each.default]


_LOOKS = ("preset", "title", "log", "x", "mean", "grey", "across", "up", "landscape")
_OPTIONS = (*_LOOKS, "error", "gn", "against", "share_code")
_FOR_ONE_RUN = ("player", "many_seeds", "landscape", "across", "up")
# The files that each flag can change.
_NEEDS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(_LOOKS, ("plot", "player", "zip")),
    **dict.fromkeys(("error", "gn"), ("plot", "table", "csv", "player", "zip")),
    "figure": ("plot",),
    "data": ("table", "csv"),
    "share_code": ("zip", "player"),
}


def given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None and value != []}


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
