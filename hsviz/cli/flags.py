"""The flags that several commands share, and how Typer is shown them."""

# ruff: noqa: RUF009 - a default value is how Typer is told about a flag

import dataclasses
import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand

from hsviz.core.parameters import BASELINE_PARAMETERS, PARAMETERS
from hsviz.errors import LARGEST_WHOLE, InputError, number, quoted, whole
from hsviz.own import library


def _read_whole(option: typer.CallbackParam, text: str | None) -> int | None:
    return None if text is None else whole(text, option.opts[0], -LARGEST_WHOLE, LARGEST_WHOLE)


def _read_number(option: typer.CallbackParam, text: str | None) -> float | None:
    return None if text is None else number(text, option.opts[0])


# Numbers are read as the app's fields are, because Typer refuses 5e4, 50,000 and 0,9.
WHOLE: dict[str, Any] = {"parser": str, "callback": _read_whole, "metavar": "INTEGER"}
NUMBER: dict[str, Any] = {"parser": str, "callback": _read_number, "metavar": "NUMBER"}


def _flag(panel: str | None, text: str, *names: str, default: Any = None, **more: Any) -> Any:
    # Typer would show Python's types, such as <bool> after a switch that takes no value.
    is_switch = isinstance(default, bool) or any("/" in name for name in names)
    more.setdefault("metavar", " " if is_switch else "TEXT")
    return typer.Option(default, *names, help=text, rich_help_panel=panel, **more)


option = functools.partial(_flag, None)
switch = functools.partial(option, default=False)
_problem = functools.partial(_flag, "Problem")
_algorithm = functools.partial(_flag, "Algorithm (defaults are the published ones)")
_work = functools.partial(_flag, "Workers")
_file = functools.partial(_flag, "Files", metavar="FILE")
_look = functools.partial(_flag, "Figures")

NI = option("Improvisations in a run.", **WHOLE)
SEED = option("The (first) seed. The default is 0.", **WHOLE)
MEMORY = option('Starting members: =1,-2 or "[3 2; -1.5 4]", or a .csv or .txt file. Repeatable.')
LESSONS = option("A folder of your own lessons.", metavar="FOLDER")
SHARE_CODE = switch("Let your loaded code, its data and its errors reach others.", "--share-code")
_LOAD = option("Runs a Python file, for its problems and variants. Repeatable.", metavar="FILE.py")
TARGET = typer.Argument(None, help="A benchmark, a loaded problem, or an experiment file.")
PROBLEMS = typer.Argument(None, help="Benchmarks, or a suite: bbob, classic, classic-shifted.")


@dataclass
class ProblemFlags:
    formula: str | None = _problem('Your own objective, such as "x1^2 + sin(x2)".')
    dim: int | None = _problem("The number of variables.", **WHOLE)
    bounds: list[str] | None = _problem(
        "Once for all variables or once for each: =-5:5, =0:9:int, =0:1:0.25 or ={1,2,5}."
    )
    constraint: list[str] | None = _problem('Such as "x1 + x2 <= 1". Repeatable.')
    maximize: bool | None = _problem("The goal.", "--maximize/--minimize")
    shift: str | None = _problem("Move the optimum by up to this much.", metavar="NUMBER")
    optimum: float | None = _problem(
        "A formula's best value, for errors and success rates.", **NUMBER
    )
    objective_name: str | None = _problem('What a formula\'s values are, such as "SSQ".')
    unit: str | None = _problem('Their unit, such as "(m³/s)²", for axes and tables.')
    instance: int | None = _problem("Of a BBOB function. The default is 1.", **WHOLE)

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
            its_own = {"constraints": (), "optimum": None, "objective_name": None, "unit": None}
            problems = [*(each | its_own for each in problems), shared]
        return problems


_SCHEDULE = "Or a schedule: START:END, SHAPE:START:END or points:0=0.1,1=0.9."


def _with_standard_parameters(flags: type) -> type:
    """Gives the class a flag for each entry in the table of parameters."""
    for name, parameter in PARAMETERS.items():
        kind = {"whole": int, "number": float, "rate": str, "schedule": str}[parameter.kind]
        text = f"{parameter.about} {_SCHEDULE}" if kind is str else parameter.about
        reading = {int: WHOLE, float: NUMBER, str: {}}[kind]
        flags.__annotations__[name] = kind | None
        setattr(flags, name, _algorithm(text, **reading))
    return flags


@dataclass
@_with_standard_parameters
class AlgorithmFlags:
    param: list[str] | None = _algorithm(
        "A parameter of a baseline or a loaded variant. --population 30 is short for "
        "--param population=30.",
        metavar="NAME=VALUE",
    )

    @property
    def values(self) -> dict[str, Any]:
        """The parameters that were given, by name."""
        own = dict(text.partition("=")[::2] for text in self.param or ())
        known = {name for each in library.own_variants().values() for name in each.parameters}
        if unknown := sorted(own.keys() - known - PARAMETERS.keys() - BASELINE_PARAMETERS.keys()):
            theirs = ", ".join(sorted(known - PARAMETERS.keys())) or "none of their own"
            raise InputError(
                f"{quoted(unknown[0])} is no flag (see --help), and no parameter of a loaded "
                f"variant. Those have {theirs}."
            )
        return given({name: getattr(self, name) for name in PARAMETERS}) | own


@dataclass
class VariantFlags(AlgorithmFlags):
    algorithm: str | None = _algorithm("The variant, or for a run a baseline. The default is ihs.")

    @property
    def setup(self) -> dict[str, Any]:
        if self.algorithm is None:
            return self.values
        name, own = name_and_settings(self.algorithm)
        return self.values | own | {"variant": name}


# NAME=VALUE, where the value is in quotes or lasts until the next NAME=.
_SETTING = re.compile(r"""([^\W\d][\w-]*)=(["']?)(.*?)\2(?=\s+[^\W\d][\w-]*=|\s*$)""")


def name_and_settings(text: str) -> tuple[str, dict[str, str]]:
    """Split a setup such as "ga population=30"."""
    words = _SETTING.sub("", text).split()
    name = "-".join(words)  # a loaded "My HS" is listed as my-hs
    if len(words) != 1 and name.lower() not in library.variants() | library.optimisers():
        raise InputError(f'Cannot read the setup {quoted(text)}. Write it as "hs hms=20 par=0.5".')
    return name, {found[1].replace("-", "_"): found[3] for found in _SETTING.finditer(text)}


@dataclass
class StudyFlags:
    ni: int | None = NI
    runs: int | None = option("Seeds for each setting.", **WHOLE)
    seed: int | None = SEED
    target: float | None = option("The error that is a success: 0.01 on benchmarks.", **NUMBER)


@dataclass
class WorkFlags:
    """Where the work is done, and what is printed and written."""

    workers: int | None = _work("Processes. The default is all cores.", **WHOLE)
    scheduler: str | None = _work("A Dask scheduler's address.", metavar="ADDRESS")
    json: bool = _flag("Files", "Print one JSON object.", "--json", default=False)
    plot: list[Path] | None = _file(
        "A figure: .pdf, .svg, .png or .html; a run also .gif. Repeatable."
    )
    csv: Path | None = _file("A run's history, or a row for each run of a study.")
    table: list[Path] | None = _file("Results: .docx, .xlsx, .csv, .md or .tex. Repeatable.")
    data: str | None = _file(
        "Another table for --table, such as memory, curves or means.", metavar="NAME"
    )
    digits: int | None = _flag(
        "Files", "Significant digits in a table. By default, enough to tell results apart.", **WHOLE
    )
    player: Path | None = _file("A run's player, as one .html file.")
    zip: Path | None = _file("Every figure and table, with their provenance.")
    save: Path | None = _file("The experiment, as .json.")
    share_code: bool = SHARE_CODE
    figure: str | None = _look(
        "convergence, schedules, diversity, contour, design, strip, box, success, grid, ecdf, "
        "ranks, response, heatmap or effects.",
        metavar="NAME",
    )
    against: str | None = _look(
        "The setup that wins and losses are counted against. The default is the first.",
        metavar="SETUP",
    )
    preset: str = _look("column, wide or slide.", default="column")
    title: str = _look("The figure's title.", default="")
    xlabel: str = _look("The label of the horizontal axis.", default="")
    ylabel: str = _look("The label of the vertical axis.", default="")
    font: str = _look('An installed font, such as "Times New Roman".', default="")
    log: bool = _look("The scale.", "--log/--linear", default=True)
    error: bool = _look("What is plotted.", "--error/--value", default=True)
    x: str | None = _look("generations or evaluations.", "--x")
    mean: bool = _look("Mean and SD instead of median and quartiles.", "--mean", default=False)
    grey: bool = _look("Greyscale, with line styles.", "--grey", default=False)
    gn: int | None = _look("The generation of a contour or the memory.", **WHOLE)
    landscape: bool = _look(
        "Call a loaded function for a player's or a ZIP's contours.", "--landscape", default=False
    )
    many_seeds: bool = _look(
        "Add 30 seeds of a run's settings, as Explore does.", "--many-seeds", default=False
    )
    across: int = _look("The variable across a contour.", default=1, **WHOLE)
    up: int = _look("The variable up a contour.", default=2, **WHOLE)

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
            if name in ("workers", "scheduler") and one_run and not self.many_seeds:
                raise InputError(f"One run uses one core. {flag} is for a study or --many-seeds.")
            if (needs := _NEEDS.get(name)) and not any(getattr(self, each) for each in needs):
                others = " or ".join(f"--{each} FILE" for each in needs)
                raise InputError(f"{flag} changes only a file. Add {others}.")
        formats = {path.suffix.lower() for path in self.table or ()}
        if self.digits and not self.zip and formats == {".csv"}:
            raise InputError("A CSV has every digit. --digits is for .docx, .xlsx, .md and .tex.")

    def _changed(self) -> list[str]:
        usual = {name: getattr(WorkFlags, name).default for name in vars(self)}
        return [name for name, value in vars(self).items() if value != usual[name]]


_LOOKS = ("preset", "title", "log", "x", "mean", "grey", "across", "up", "landscape")
_OPTIONS = (*_LOOKS, "xlabel", "ylabel", "font", "digits", "error", "gn", "against", "share_code")
_FOR_ONE_RUN = ("player", "many_seeds", "landscape", "across", "up")
# The files that each flag can change.
_NEEDS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(_LOOKS, ("plot", "player", "zip")),
    **dict.fromkeys(("error", "gn"), ("plot", "table", "csv", "player", "zip")),
    **dict.fromkeys(("figure", "xlabel", "ylabel"), ("plot",)),
    "font": ("plot", "zip"),
    "digits": ("table", "zip"),
    "data": ("table", "csv"),
    "share_code": ("zip", "player"),
}


@dataclass
class ServerFlags:
    port: int | None = option("The default is the first free from 8501.", **WHOLE)
    host: str = option("0.0.0.0 lets a class connect.", default="127.0.0.1")
    base_path: str = option("A URL path prefix, behind a proxy.", default="")
    public_name: list[str] | None = option("Your proxy's host name. Repeatable.", metavar="NAME")
    share_code: bool = SHARE_CODE
    lessons: Path | None = LESSONS
    browser: bool = option("Open a browser.", default=True)


def given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None and value != []}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each field of a dataclass parameter as a flag of its own.

    Every command gets --load, whose files are loaded before it starts.
    """
    parameters = signature(command).parameters.values()
    groups: dict[str, Any] = {
        p.name: p.annotation for p in parameters if dataclasses.is_dataclass(p.annotation)
    }
    flags = [p for p in parameters if p.name not in groups]
    for group in groups.values():
        flags += signature(group).parameters.values()
    flags.append(Parameter("load", Parameter.KEYWORD_ONLY, default=_LOAD, annotation=list[Path]))

    def flat(**values: Any) -> None:
        if files := values.pop("load"):
            library.load(files)
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        command(**values)

    flat.__name__, flat.__doc__ = command.__name__, command.__doc__
    flat.__annotations__ = {flag.name: flag.annotation for flag in flags}
    flat.__signature__ = Signature(flags)  # type: ignore[attr-defined]
    return flat


_ONLY_ONCE = ("--figure", "--data", "--csv", "--player", "--zip", "--save")


class WithOwnFlags(TyperCommand):
    """A command that reads --pm 0.01 as --param pm=0.01, since --load may add a parameter pm."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        known = {name for flag in self.get_params(ctx) for name in flag.opts + flag.secondary_opts}
        loads = library.own_variants() or any(word.startswith("--load") for word in args)
        words, spelled = iter(args), []
        for word in words:
            flag, has_value, value = word.partition("=")
            may_be_one = loads or (flag[2:] in BASELINE_PARAMETERS and "--param" in known)
            if may_be_one and re.fullmatch(r"--[^\W\d][\w-]*", flag) and flag not in known:
                value = value if has_value else next(words, "")
                word = f"--param={flag[2:].replace('-', '_')}={value}"
            spelled.append(word)
        named = [word.partition("=")[0] for word in spelled]
        for flag in _ONLY_ONCE:  # Typer would silently take the last, and write the wrong files
            if named.count(flag) > 1:
                raise InputError(f"Give {flag} once. For another, run the command again.")
        return super().parse_args(ctx, spelled)
