"""`hsviz compare` compares several setups on one or more problems."""

import re
from typing import Annotated, Any

import typer

from hsviz.cli import flags
from hsviz.cli.results.execute import execute
from hsviz.cli.signatures import with_groups
from hsviz.errors import InputError, quoted
from hsviz.experiment import suites
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.own import library
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.rivals.baselines import BASELINES
from hsviz.studies.compare.comparison import Comparison

_USUAL_SETUPS = ("hs", "ihs", "ighs2", "random")
# NAME=VALUE, where the value is in quotes or lasts until the next NAME=.
_SETTING = re.compile(r"""([^\W\d][\w-]*)=(["']?)(.*?)\2(?=\s+[^\W\d][\w-]*=|\s*$)""")


@with_groups
def compare(
    problems: Annotated[
        list[str] | None,
        typer.Argument(help="Benchmarks, or a suite: bbob, classic, classic-shifted."),
    ] = None,
    algorithm: Annotated[
        list[str] | None,
        typer.Option(
            help='A variant with any settings, as "hs hms=20 label=Big", or a baseline: '
            f"{', '.join(BASELINES)}. Repeatable."
        ),
    ] = None,
    evaluations: Annotated[int | None, typer.Option(help="The budget of every run: 2000.")] = None,
    ni: Annotated[int | None, typer.Option(help="Or: a budget of NI + the largest HMS.")] = None,
    runs: flags.Runs = None,
    seed: flags.Seed = None,
    target: flags.Target = None,
    also_shifted: Annotated[
        bool, typer.Option("--also-shifted", help="Add a shifted twin of each classic function.")
    ] = False,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Compare setups over repeated seeds, at an equal number of evaluations."""
    setups = [_setup(text, parameters) for text in algorithm or _USUAL_SETUPS]
    if ni is not None:
        if evaluations is not None:
            raise InputError("Give --evaluations or --ni, not both.")
        evaluations = ni + max(setup.first_evaluations for setup in setups)
    specs = problem_specs(problems or [], problem)
    if also_shifted:
        specs = suites.with_shifted(specs)
    settings = flags.given({"runs": runs, "seed": seed, "target": target})
    settings |= flags.given({"evaluations": evaluations}) | {"problems": specs, "setups": setups}
    execute(validate(Comparison, settings), work, output)


def problem_specs(names: list[str], problem: flags.ProblemFlags) -> list[ProblemSpec]:
    specs, entries = list[ProblemSpec](), problem.named(names)
    for entry in entries:
        name = str(entry.get("name") or "").strip().lower()
        if len(entries) > 1:
            entry = entry | _not_for(name, [str(other).strip().lower() for other in names])
        if name in suites.SUITES:
            specs += suites.SUITES[name].problems(**entry)
        else:
            specs.append(validate(ProblemSpec, entry))
    return specs


def _not_for(name: str, every: list[str]) -> dict[str, Any]:
    """Of several problems, --dim, --shift and --instance are for those that can take them."""
    blanks: dict[str, Any] = {}
    if name in library.own_problems() or (name in BENCHMARKS and BENCHMARKS[name].dim):
        blanks = {"dim": None, "shift": ()}
    if suites.has_instances(name) and not all(map(suites.has_instances, every)):
        blanks = {"shift": ()}
    if not suites.has_instances(name) and any(map(suites.has_instances, every)):
        blanks["instance"] = None
    return blanks


def _setup(text: str, parameters: flags.AlgorithmFlags) -> Setup:
    words = _SETTING.sub("", text).split()
    name = "-".join(words)  # a loaded "My HS" is listed as my-hs
    if len(words) != 1 and name.lower() not in library.methods():
        raise InputError(f'Cannot read the setup {quoted(text)}. Write it as "hs hms=20 par=0.5".')
    own = {found[1].replace("-", "_"): found[3] for found in _SETTING.finditer(text)}
    # A flag is for the setups that have its parameter. One that no variant has is refused.
    variants = library.variants()
    known = {parameter for variant in variants.values() for parameter in variant.parameters}
    has = variants[name.lower()].parameters if name.lower() in variants else {}
    shared = {key: v for key, v in parameters.values.items() if key in has or key not in known}
    return validate(Setup, shared | own | {"variant": name})
