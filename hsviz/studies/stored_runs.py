"""Keeps a long study's finished runs on disk, so that the same study can go on after a break.

The file has one line of JSON for each batch of runs. It is only ever added to, so a killed program
loses at most its last line. It is no pickle, because reading a file must never run code.
"""

import hashlib
import json
import time
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from hsviz.core.problem import Problem
from hsviz.core.ranking import Improvements
from hsviz.experiment.study import Cell, Study
from hsviz.own import library, loading
from hsviz.own.packing import source_lines
from hsviz.runs.jobs import Job, Outcome, Trajectory
from hsviz.studies.workers import answers_at

_SHORT_SECONDS = 2.0  # work that ends sooner is not worth a file


class StoredRuns:
    """A `Runner`'s cache that outlives the program. `found` counts the runs that it read back."""

    def __init__(self, folder: Path, study: Study) -> None:
        cells = [cell for cell in study.cells() if cell.has_own_code]
        self.path = folder / f"hsviz-unfinished-{_digest([version('hsviz'), study.plain()])}.jsonl"
        self._code = _digest(_what_code_does(cells))
        self._has_own_code, self._started = bool(cells), time.monotonic()
        self._names: dict[Cell, str] = {}
        self._checksums: dict[str, str] = {}  # of the user's files
        self._unwritten: dict[str, Outcome] = {}
        self._outcomes = self._read()
        self.found = len(self._outcomes)

    def find(self, jobs: Iterable[Job]) -> dict[Job, Outcome]:
        return {job: found for job in jobs if (found := self._outcomes.get(self._name(job)))}

    def keep(self, outcomes: dict[Job, Outcome]) -> None:
        named = {self._name(job): outcome for job, outcome in outcomes.items()}
        self._outcomes |= named
        self._unwritten |= named
        if time.monotonic() - self._started > _SHORT_SECONDS:
            self.flush()

    def flush(self) -> None:
        """Write the runs that are still waiting. A full disk must not end the study."""
        if not self._unwritten:
            return
        # A function may first open a table in the middle of the study.
        used = library.inputs() | loading.own_modules() if self._has_own_code else set()
        new = {str(path): _checksum(path) for path in used if str(path) not in self._checksums}
        line = {"code": self._code, "files": new, "runs": self._unwritten}
        with suppress(OSError):
            with self.path.open("a", encoding="utf-8") as file:
                # The break comes first, so that a line that was cut off spoils no other.
                file.write("\n" + json.dumps(line, default=_as_json))
            self._checksums |= new
            self._unwritten = {}

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _name(self, job: Job) -> str:
        if (cell := job.cell) not in self._names:
            settings = [cell.problem.plain(), cell.setup.plain(), cell.ni, cell.memory]
            self._names[cell] = _digest(settings)
        return f"{self._names[cell]} {job.seed} {_digest(job.watch) if job.watch else ''}"

    def _read(self) -> dict[str, Outcome]:
        outcomes: dict[str, Outcome] = {}
        is_current = True
        with suppress(OSError), self.path.open("rb") as file:
            for text in file:
                with suppress(ValueError, TypeError, KeyError):  # it is empty, or was cut off
                    line = json.loads(text)
                    is_current &= line["code"] == self._code
                    self._checksums |= line["files"]
                    outcomes |= {name: _outcome(*fields) for name, fields in line["runs"].items()}
        if is_current and all(_checksum(Path(p)) == was for p, was in self._checksums.items()):
            return outcomes
        self._checksums = {}
        self.discard()
        return {}


def _what_code_does(cells: list[Cell]) -> list[object]:
    """Describe the user's code by its lines and its values, since it may be in no file."""
    problems = dict.fromkeys(cell.problem.own for cell in cells if cell.problem.own)
    methods = dict.fromkeys(cell.setup.own for cell in cells if cell.setup.own)
    functions: list[object] = [(problem.objective, problem.constraints) for problem in problems]
    functions += [(getattr(m, "rule", None), getattr(m, "search", None)) for m in methods]
    return [source_lines(functions), *(_steady_values(problem) for problem in problems)]


def _steady_values(problem: Problem) -> object:
    """Its bounds and its values at two points, which change with its data. Noise is left out."""
    points = problem.space.uniform(np.random.default_rng(0).random((2, problem.dim)))
    first, again = (answers_at(problem, points).tobytes() for _ in range(2))
    return problem.variables, problem.maximize, first if first == again else None


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def _as_json(value: Any) -> object:
    """Of an outcome's cautions, and of NumPy's arrays and numbers, which JSON keeps exactly."""
    return sorted(value) if isinstance(value, frozenset) else value.tolist()


def _outcome(*fields: Any) -> Outcome:
    """JSON has made lists of its parts."""
    read = Outcome(*fields)
    return read._replace(
        curve=np.array(read.curve),
        improvements=Improvements._make(map(np.array, read.improvements)),
        x=np.array(read.x),
        trajectory=read.trajectory and Trajectory._make(map(np.array, read.trajectory)),
        cautions=frozenset(read.cautions),
    )
