"""What the commands print. Results go to standard output, and progress to standard error."""

import json
import math
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table

from hsviz.core.search import Result
from hsviz.experiment.run_spec import Experiment
from hsviz.problems.catalogue import decoded
from hsviz.runs.slacks import Slacks


def print_cautions(texts: Iterable[str]) -> None:
    for text in texts:
        print(f"Caution: {text}", file=sys.stderr)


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
    width = shutil.get_terminal_size().columns - 1 if sys.stderr.isatty() else 0
    print(f"Wrote {path}".ljust(width), file=sys.stderr)  # it covers the line of progress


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
