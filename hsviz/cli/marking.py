"""`hsviz check`: runs students' files, each in a process of its own, and marks them."""

import multiprocessing
import os
import sys
import tempfile
from collections.abc import Sequence
from multiprocessing.connection import Connection
from pathlib import Path

from hsviz.cli.console import print_written, stopping_on_signals
from hsviz.errors import InputError
from hsviz.export import saving
from hsviz.lessons.checking import CheckReport, Failed, Finding, check, search_in


def mark(paths: Sequence[Path], variant: str, seconds: float, csv: Path | None) -> None:
    """Print each file's report. A folder, or a `csv` that is named, also gets a table of marks."""
    files = list(dict.fromkeys(file for path in paths for file in _programs(path)))
    if csv := csv or (Path("marks.csv") if any(path.is_dir() for path in paths) else None):
        saving.check_destination(csv, ["csv"])
    print("This runs the code in these files, with all your rights.", file=sys.stderr)
    reports = {}
    for file in files:
        name = os.fsencode(file).decode(errors="replace")
        with stopping_on_signals():  # so that no endless loop is left behind
            reports[name] = _in_own_process(file, variant, seconds)
        print(f"{name}: {reports[name]}".replace("\n", "\n  "), flush=True)
    passed = sum(report.passed for report in reports.values())
    if csv:
        print(f"{passed} of {len(reports)} passed.")
        saving.write_each({csv: lambda: _table(reports)}, print_written)
    elif passed < len(reports):
        sys.exit(1)


def _programs(path: Path) -> list[Path]:
    if path.is_file() and path.suffix.lower() == ".py":
        return [path]
    if not path.exists():
        raise InputError(f"{path} does not exist.")
    # Hidden files are a tool's own, such as a virtual environment or a Mac's ._ files.
    found = [
        file
        for file in sorted(path.rglob("*.[pP][yY]"))
        if file.is_file() and not any(part[0] == "." for part in file.relative_to(path).parts)
    ]
    if not found:
        raise InputError(f"{path} is neither a Python file (.py) nor a folder that has one.")
    return found


def _in_own_process(file: Path, variant: str, seconds: float) -> CheckReport:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, ours:
        process = context.Process(target=_check, args=(file.resolve(), variant, folder, theirs))
        process.start()
        theirs.close()
        try:
            ours.recv()  # Python's own start is not the student's time
            if ours.poll(seconds):
                report: CheckReport = ours.recv()
                return report
            text = f"It did not finish within {seconds:g} s. Look for an endless loop."
        except (EOFError, BrokenPipeError):
            text = "It ended Python before the check was over."
        finally:
            process.kill()
            process.join()
    return CheckReport((Finding("error", None, text),))


def _check(file: Path, variant: str, folder: str, parent: Connection) -> None:
    """What the program prints or plots goes nowhere, and what it saves goes to a spare folder."""
    os.chdir(folder)
    for descriptor in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    os.environ["MPLBACKEND"], sys.dont_write_bytecode = "Agg", True
    sys.path.append(str(file.parent))
    sys.argv = [str(file)]
    parent.send("started")
    try:
        parent.send(check(search_in(file.read_bytes(), str(file)), variant))
    except Failed as failure:
        parent.send(failure.report)
    except OSError as error:
        parent.send(CheckReport((Finding("error", None, f"Cannot read it: {error.strerror}."),)))


def _table(reports: dict[str, CheckReport]) -> bytes:
    import pandas as pd

    from hsviz.drawing import tables

    rows = [
        {
            "file": name,
            "passed": report.passed,
            "topics": "; ".join(dict.fromkeys(finding.topic for finding in report.findings)),
            "findings": " ".join(map(str, report.findings)),
            "cautions": " ".join(report.cautions),
        }
        for name, report in reports.items()
    ]
    return tables.csv(pd.DataFrame(rows))
