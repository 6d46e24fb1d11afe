"""Runs an experiment through the Python interface, prints its result and writes its files.

pandas and Matplotlib take longer to load than most runs take, so each loads when it is needed.
"""

import json
import math
import sys
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from hsviz.api.results import MOST_NUMBERS, Result
from hsviz.api.single_run import run_experiment
from hsviz.cli import console
from hsviz.cli.console import FAILED, STOPPED, print_table, printing_to_stderr
from hsviz.cli.flags import WorkFlags
from hsviz.errors import InputError
from hsviz.experiment.run_spec import Experiment
from hsviz.export import saving
from hsviz.own.failures import OwnCodeError
from hsviz.problems.catalogue import decoded
from hsviz.progress import warn
from hsviz.runs.slacks import Slacks, final_slacks
from hsviz.studies.documents import AnyStudy, Document

if TYPE_CHECKING:
    from hsviz.export.products import File
    from hsviz.export.subjects import Printout, RunSubject, Subject
    from hsviz.studies.work import Work

_MOST_SHOWN_NUMBERS = 150_000_000  # 1.2 GB


def execute(document: Document, flags: WorkFlags, confirm: bool = False) -> None:
    """Run the experiment. With `confirm`, a sweep's best cell is then tried on fresh seeds."""
    flags.check_suits(isinstance(document, Experiment))
    has_files = any((flags.plot, flags.table, flags.csv, flags.player, flags.zip, flags.save))
    files = _files(document, flags) if has_files or flags.against else []
    with console.stopping_on_signals():
        if isinstance(document, Experiment):
            raise typer.Exit(_one_run(document, flags, files))
        raise typer.Exit(_study(document, flags, files, confirm))


def _files(document: Document, flags: WorkFlags) -> list["File"]:
    """Plan and check the files before the work starts. The quickest to write come first."""
    from hsviz.drawing import tables
    from hsviz.export import products
    from hsviz.export.subjects import RunSubject
    from hsviz.studies.work import not_yet_run

    if isinstance(document, Experiment):
        subject: Subject = RunSubject(document, flags.many_seeds)
    else:
        subject = not_yet_run(document)
    figure = subject.chosen_figure(flags.figure)
    _, options = subject.prepared(flags.options | ({"view": figure} if figure == "contour" else {}))
    files: dict[Path, File] = {}

    def add(path: Path | None, extensions: Collection[str], what: str | None = None) -> None:
        if path:
            saving.check_destination(path, extensions)
            for file in products.planned(subject, path, what, options):
                if files.setdefault(file.path.resolve(), file) is not file:
                    raise InputError(f"Two different files would be written to {file.path}.")

    add(flags.save, ["json"])
    for path in flags.table or ():
        usual = "summary" if path.suffix.lower() == ".csv" else None
        add(path, tables.FORMATS, flags.data or usual)
    add(flags.csv, ["csv"], None if flags.table else flags.data)
    for path in flags.plot or ():
        add(path, products.figure_formats(subject), figure)
    add(flags.player, ["html"], "player")
    add(flags.zip, ["zip"])
    return [file._replace(labelled=figure) for file in files.values()]


@printing_to_stderr()  # a landscape calls the user's function
def _write(files: list["File"], subject: "Subject", status: int) -> None:
    saving.write(files, subject, unfinished=status != 0, written=console.print_written)


def _print(printout: "Printout") -> None:
    for part in printout:
        if isinstance(part, str):
            print(part)
        else:
            title, table = part
            head, *rows = table.texts()
            print_table(title, head, rows, table.right)


def _print_json(data: dict[str, Any]) -> None:
    """JSON has no NaN or infinity, so they become null."""
    print(json.dumps(json.loads(json.dumps(data), parse_constant=lambda _: None)))


def _one_run(experiment: Experiment, flags: WorkFlags, files: list["File"]) -> int:
    problem = experiment.problem.build()
    is_recorded = files or flags.many_seeds or problem.constraints
    room = _numbers_to_keep(experiment, files) if is_recorded else None
    try:
        with printing_to_stderr():
            result = run_experiment(experiment, True, room)
        status = STOPPED if result.unfinished else 0
    except OwnCodeError as failure:
        if failure.result is None:
            raise
        print(f"Error: {failure}", file=sys.stderr)
        result, status = failure.result, FAILED
    seen = result._run.record.constraints if result._run.record else None
    slacks = final_slacks(problem, seen, result.x) if seen else None
    data = vars(result) | {"x": result.x.tolist()}
    data |= {"constraints": slacks.listed()} if slacks else {}
    if not flags.json:
        _print_result(experiment, result, slacks)
    if files or flags.many_seeds:
        with printing_to_stderr():  # a pinned run is done now
            subject = result._subject()
    if flags.many_seeds and status == 0:
        subject, status = _with_seeds(subject, flags)
        data["seeds"] = subject.seeds_table().to_dict("records")
    if flags.json:
        _print_json(data)
    if files:
        _write(files, subject, status)
    return status


def _print_result(experiment: Experiment, result: Result, slacks: Slacks | None) -> None:
    problem = experiment.problem.build()
    print(experiment.title)
    print(result.message)
    measure = f"   {problem.measure()}" if problem.names_objective else ""
    print(f"  value        {result.fun!r}{measure}")
    if problem.optimum:
        print(f"  optimum      {problem.optimum.value:.10g}")
    if problem.constraints:
        print(f"  violation    {result.maxcv:g}")
    names = f"   ({', '.join(problem.labels)})" if problem.labels else ""
    print(f"  x            {', '.join(f'{x:.8g}' for x in result.x)}{names}")
    if meaning := decoded(problem, result.x.tolist()):
        print(f"  which means  {meaning}")
    print(f"  evaluations  {result.nfev:,}")
    if slacks:
        rows = [
            (str(number), each["name"], f"{each['slack']:,.6g}", each["unit"], each["state"])
            for number, each in enumerate(slacks.listed(), start=1)
        ]
        head, right = ("", "Constraint", "Slack", "", "State"), (True, False, True, False, False)
        print_table(f"\n{slacks.rule}", head, rows, right)


def _numbers_to_keep(experiment: Experiment, files: list["File"]) -> int:
    """Allow room for the accepted harmonies if a file shows them, and refuse what cannot fit."""
    if not (showing := [file.path for file in files if file.shows_points]):
        return MOST_NUMBERS
    dim, hms = experiment.problem.build().dim, experiment.algorithm.first_evaluations
    accepted = min(experiment.ni / 2, math.sqrt(hms * experiment.ni * dim))  # roughly
    if accepted * dim > _MOST_SHOWN_NUMBERS:
        raise InputError(
            f"{showing[0]} needs every accepted harmony, and this run would accept too many to "
            "keep. Lower NI, or ask only for the history, the summary or the convergence."
        )
    return _MOST_SHOWN_NUMBERS


def _with_seeds(subject: "RunSubject", flags: WorkFlags) -> tuple["RunSubject", int]:
    from hsviz.runs.seeds import many_seeds
    from hsviz.studies.work import Work

    work = Work(flags.workers, flags.scheduler, announce=True)
    with printing_to_stderr():
        seeds = many_seeds(subject.document, work.outcomes)
    subject = subject.of(replace(subject.plots, seeds=seeds or None))
    if not flags.json:
        _print(subject.seeds_printout())
    return subject, _status(work)


def _study(study: AnyStudy, flags: WorkFlags, files: list["File"], confirm: bool) -> int:
    from hsviz.studies.work import Work

    work = Work(flags.workers, flags.scheduler, announce=study.size()[0] > 0)
    with printing_to_stderr():
        work.store(study, Path())
        report: Any = work.report(study)
    if study.kind == "compare" and flags.against:
        report = report.against(flags.against)
    status, data = _status(work), report.as_json() if flags.json else {}
    has_results = work.runs > 0 or status == 0  # imported results need no runs
    try:
        if has_results and not flags.json:
            _print(report.printout())
    finally:  # even if the printing fails
        if kept := [file for file in files if has_results or file.name == "experiment"]:
            _write(kept, report._subject().prepared(flags.options)[0], status)
    if confirm and status == 0:
        data["confirmation"] = _confirm(report, work, flags)
        status = _status(work)
    elif study.kind == "sweep" and status == 0 and report.best_cells and not flags.json:
        print("Add --confirm to hold it against the published settings on fresh seeds.")
    if flags.json:
        _print_json(data)
    work.close()
    return status


def _confirm(sweep: Any, work: "Work", flags: WorkFlags) -> dict[str, Any] | None:
    """Try a sweep's best cell on fresh seeds, and return the result for JSON."""
    try:
        check, swept = sweep.confirmation(), work.runs
    except InputError as nothing_to_confirm:
        warn([str(nothing_to_confirm)])
        return None
    with printing_to_stderr():
        confirmed = work.report(check)
    if work.runs > swept and not flags.json:
        print(f"\nOn the fresh seeds {check.seeds[0]} to {check.seeds[-1]}:\n")
        _print(confirmed.printout())
    return confirmed.as_json()


def _status(work: "Work") -> int:
    """Say why the work ended early, if it did, and return the exit status."""
    if work.ending is None:
        return 0
    print(work.ending, file=sys.stderr)
    return FAILED if work.failure else STOPPED
