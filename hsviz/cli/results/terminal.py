"""What the commands print. Results go to standard output, and progress to standard error."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn
from rich.table import Table

from hsviz.designs.catalogue import decoded
from hsviz.designs.slacks import Slacks
from hsviz.engine.recording.results import Result
from hsviz.experiment.runs import Experiment


@contextmanager
def progress(
    label: str, total: int, describe: Callable[[], str] = lambda: ""
) -> Iterator[Callable[[int], None]]:
    """Show progress as a bar in a terminal, and elsewhere as a line every two seconds."""
    is_terminal = sys.stderr.isatty()
    columns = (
        TextColumn(label),
        BarColumn(16),
        MofNCompleteColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        disable=not is_terminal,
        redirect_stdout=False,
    ) as bar:
        task, due = bar.add_task("", total=total), time.monotonic() + 0.5

        def advance(done: int) -> None:
            nonlocal due
            bar.update(task, completed=done)
            if (started := time.monotonic()) < due or done == total:
                return
            bar.update(task, description=(text := describe()))
            if not is_terminal:
                print(f"{label}: {done:,} of {total:,}. {text}".rstrip(), file=sys.stderr)
            # Describing a huge study takes time of its own, which must not slow the study.
            due = time.monotonic() + max(1 if is_terminal else 2, 20 * (time.monotonic() - started))

        yield advance


def print_cautions(texts: Iterable[str]) -> None:
    for text in texts:
        print(f"Caution: {text}", file=sys.stderr)


def print_error(error: Exception) -> None:
    print(f"Error: {error}", file=sys.stderr)


def print_table(
    title: str, head: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[bool] = ()
) -> None:
    table = Table(box=None, pad_edge=False)
    for position, name in enumerate(head):
        table.add_column(
            name, justify="right" if right and right[position] else "left", no_wrap=True
        )
    for row in rows:
        table.add_row(*row)
    print(title)
    # So wide that no number is ever cut short.
    Console(width=1000, markup=False, highlight=False, emoji=False).print(table)
    print()


def print_written(path: Path) -> None:
    print(f"Wrote {path}", file=sys.stderr)


def print_result(experiment: Experiment, result: Result, slacks: Slacks | None) -> None:
    problem = experiment.problem.build()
    print(experiment.title)
    print(result.message)
    print(f"  value        {result.fun!r}")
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
        _print_slacks(slacks)


def _print_slacks(slacks: Slacks) -> None:
    digits = len(str(len(slacks.constraints)))
    rows = [
        (
            f"{number:>{digits}}  {each['name']}",
            f"{each['slack']:,.6g}",
            each["unit"],
            each["state"],
        )
        for number, each in enumerate(slacks.listed(), start=1)
    ]
    head = ("Constraint", "Slack", "", "State")
    print_table(f"\n{slacks.rule}", head, rows, right=(False, True, False, False))


def print_json(data: dict[str, Any]) -> None:
    def strict(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: strict(item) for key, item in value.items()}
        if isinstance(value, list):
            return [strict(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(strict(data), allow_nan=False))
