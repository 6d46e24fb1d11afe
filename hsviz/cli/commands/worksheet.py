"""`hsviz worksheet` makes a sheet on which a student does harmony search by hand."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from hsviz.cli.commands.run import described
from hsviz.cli.flags import AlgorithmFlags, Memory, ProblemFlags, Seed, Variant, given
from hsviz.cli.results import terminal
from hsviz.cli.signatures import with_groups
from hsviz.errors import InputError
from hsviz.experiment.run_spec import Experiment
from hsviz.export import disk
from hsviz.worksheets.sheet_options import FORMATS, USUAL_STEPS, Options, run_by_hand


@with_groups
def worksheet(
    target: Annotated[
        str | None, typer.Argument(help="A benchmark, a loaded problem, or a saved run.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help=".pdf or .tex: worksheet.pdf. Repeatable."),
    ] = None,
    algorithm: Variant = None,
    steps: Annotated[int, typer.Option(help="Harmonies to improvise.")] = USUAL_STEPS,
    copies: Annotated[int, typer.Option(help="Different sheets, one for each student.")] = 1,
    seed: Seed = None,
    ni: Annotated[
        int | None, typer.Option(help="Of the schedules: 20, or 50 for over 4 steps.")
    ] = None,
    memory: Memory = None,
    title: Annotated[str, typer.Option(help="The heading of every sheet.")] = "",
    paper: Annotated[str, typer.Option(help="a4 or letter.")] = "a4",
    answers: Annotated[bool, typer.Option(help="Add the worked answers.")] = True,
    give_values: Annotated[
        bool, typer.Option("--give-values", help="Print each new harmony's f, not the formula.")
    ] = False,
    *,
    problem: ProblemFlags,
    parameters: AlgorithmFlags,
) -> None:
    """Make a sheet for improvising by hand, and its worked answer. HMS defaults to 4."""
    from hsviz.worksheets.worksheet import Worksheet

    options = Options(steps, copies, title, paper, give_values)
    files = {path: disk.check_destination(path, FORMATS) for path in out or [Path("worksheet.pdf")]}
    changes = given({"seed": seed, "memory": memory})
    saved = described(target, algorithm, problem, parameters, changes)
    if not isinstance(saved, Experiment):
        raise InputError(f"{target} is a study. A worksheet is made from a single run.")
    made = Worksheet(run_by_hand(saved.run, steps, parameters.values.get("hms"), ni), options)
    terminal.print_cautions(made.plan.cautions())

    def content(extension: str) -> bytes:
        terminal.print_cautions(made.printing_cautions(extension))
        return made.file(extension, answers)

    makers = {path: partial(content, extension) for path, extension in files.items()}
    disk.write_each(makers, terminal.print_written)
