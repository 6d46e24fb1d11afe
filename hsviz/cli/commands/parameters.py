"""`hsviz sweep`, `effects` and `tune`: the commands that study the parameters of one variant."""

from typing import Annotated

import typer

from hsviz.cli import flags
from hsviz.cli.commands.compare import problem_specs
from hsviz.cli.results.execute import execute
from hsviz.cli.signatures import with_groups
from hsviz.errors import InputError
from hsviz.experiment.model import validate
from hsviz.runs.effects import Effects
from hsviz.runs.tuning import Tuning
from hsviz.studies.sweep.grid import Sweep


@with_groups
def sweep(
    problems: Annotated[list[str] | None, typer.Argument(help="Benchmarks, or a suite.")] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            help="Once or twice: hmcr=0.5:0.99:10, bw=1e-4:1:9:log or hms=5,10,20. Also par, "
            "par-start, par-end, bw-start, bw-end, ni and dim."
        ),
    ] = None,
    algorithm: flags.Variant = None,
    ni: flags.Ni = None,
    runs: flags.Runs = None,
    seed: flags.Seed = None,
    target: flags.Target = None,
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Then try the best cell on fresh seeds.")
    ] = False,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Vary one or two parameters on a grid, with many seeds, on one problem or several."""
    settings = flags.given({"ni": ni, "runs": runs, "seed": seed, "target": target})
    settings |= {"vary": vary or [], "problems": problem_specs(problems or [], problem)}
    settings["algorithm"] = parameters.values | flags.given({"variant": algorithm})
    study, fixed = validate(Sweep, settings), parameters.values | {"ni": ni, "dim": problem.dim}
    for axis in study.axes:
        if fixed.get(axis.parameter) is not None:
            raise InputError(f"--{axis.parameter} fixes what --vary changes. Leave it out.")
    if confirm:
        study.check_tunes()
    execute(study, work, output, confirm)


@with_groups
def effects(
    benchmark: Annotated[
        str | None, typer.Argument(help="A benchmark, or a loaded problem.")
    ] = None,
    algorithm: flags.Variant = None,
    ni: flags.Ni = None,
    runs: flags.Runs = None,
    seed: flags.Seed = None,
    target: flags.Target = None,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Show which parameter matters, by changing each one while the others are held."""
    settings = flags.given({"ni": ni, "runs": runs, "seed": seed, "target": target})
    settings["problem"], *more = problem_specs([benchmark] if benchmark else [], problem)
    if more:
        raise InputError("Effects is for one problem. For several, use 'hsviz sweep'.")
    settings["algorithm"] = parameters.values | flags.given({"variant": algorithm})
    execute(validate(Effects, settings), work, output)


@with_groups
def tune(
    problems: Annotated[list[str] | None, typer.Argument(help="Benchmarks, or a suite.")] = None,
    algorithm: flags.Variant = None,
    ni: flags.Ni = None,
    hold: Annotated[
        list[str] | None,
        typer.Option(help="A parameter to leave as it is, such as hms or bw-end. Repeatable."),
    ] = None,
    runs: Annotated[
        int | None, typer.Option(help="Fresh seeds that confirm the result: 60.")
    ] = None,
    seed: flags.Seed = None,
    target: flags.Target = None,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Search for better values of all the parameters, and confirm them on fresh seeds."""
    settings = flags.given({"ni": ni, "runs": runs, "seed": seed, "target": target, "hold": hold})
    settings["problems"] = problem_specs(problems or [], problem)
    settings["algorithm"] = parameters.values | flags.given({"variant": algorithm})
    execute(validate(Tuning, settings), work, output)
