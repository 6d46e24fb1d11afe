"""`hsviz run` does one run, or runs a saved experiment of any kind."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hsviz.cli import flags
from hsviz.cli.results import terminal
from hsviz.cli.results.execute import execute
from hsviz.cli.signatures import with_groups
from hsviz.errors import InputError
from hsviz.experiment import files
from hsviz.experiment.model import validate
from hsviz.experiment.pasted_memory import Members, read_memory
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment
from hsviz.export import disk
from hsviz.own import library
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.studies.documents import Document, loads


@with_groups
def run(
    target: Annotated[
        str | None, typer.Argument(help="A benchmark, a loaded problem, or an experiment file.")
    ] = None,
    algorithm: flags.Variant = None,
    ni: flags.Ni = None,
    seed: flags.Seed = None,
    memory: flags.Memory = None,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Do one run, or run a saved experiment. Flags override the file."""
    changes = flags.given({"ni": ni, "seed": seed, "memory": memory})
    execute(described(target, algorithm, problem, parameters, changes), work, output)


def described(
    target: str | None,
    algorithm: str | None,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    changes: dict[str, Any],
) -> Document:
    """Return a benchmark's run or a file's experiment, with the flags and `changes` applied."""
    memory, changes = changes.get("memory"), dict(changes)
    if target and _is_file(target):
        document = loads(_read_input(target))
        kind, base = type(document), document.plain()
    else:
        kind, base = Experiment, {"problem": problem.named([target] if target else [])[0]}
    if settings := problem.values:
        changes["problem"] = ({} if problem.formula else base.get("problem", {})) | settings
        if target and problem.formula and not _is_file(target):
            raise InputError("Give a benchmark or --formula, not both.")
    if settings := parameters.values | flags.given({"variant": algorithm}):
        saved = base.get("algorithm", {})
        changes["algorithm"] = (
            saved if algorithm in (None, saved.get("variant")) else {}
        ) | settings
    if unknown := [name for name in changes if name not in kind.model_fields]:
        raise InputError(f"Flags cannot change the {unknown[0]} of this study. Edit the file.")
    if memory:
        changes["memory"] = _members(memory, (base | changes)["problem"])
    return validate(kind, base | changes)


def _read_input(name: str) -> bytes:
    disk.READ.add(Path(name).resolve())
    return files.read_bytes(Path(name))


def _members(given: list[str], problem: dict[str, Any]) -> Members:
    texts = [
        files.decode(_read_input(each)) if each.lower().endswith((".csv", ".tsv", ".txt")) else each
        for each in given
    ]
    reading = read_memory("\n".join(texts), validate(ProblemSpec, problem).build())
    if not reading.members:
        raise InputError("--memory holds no member.")
    terminal.print_cautions(f"--memory: {text}" for text in reading.cautions)
    return reading.members


def _is_file(target: str) -> bool:
    if target.lower() in (*BENCHMARKS, *library.own_problems()):
        return False
    if target.lower().endswith(".py"):
        raise InputError(f"Name a problem of that file, and load it: run NAME --load {target}")
    return (
        target.lower().endswith(".json")
        or "/" in target
        or "\\" in target
        or Path(target[:200]).exists()
    )
