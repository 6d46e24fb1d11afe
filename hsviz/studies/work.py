"""From a study to its report: doing its runs, with progress, for Python and for the commands."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hsviz.errors import InputError, quoted
from hsviz.own.failures import own_exceptions
from hsviz.progress import showing, warn
from hsviz.runs.jobs import Job, Outcome, duration, jobs_of
from hsviz.runs.tuning import Tuning, tune
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.documents import AnyStudy
from hsviz.studies.papers.verdicts import PaperReport
from hsviz.studies.parameter_reports import EffectsReport, TuningReport
from hsviz.studies.report import Report
from hsviz.studies.runner import STAYED_HERE, Runner
from hsviz.studies.stored_runs import StoredRuns
from hsviz.studies.sweep.sweep_report import SweepReport

Outcomes = Mapping[Job, Outcome]
Resume = bool | str | os.PathLike[str]
AnyReport = ComparisonReport | SweepReport | PaperReport | EffectsReport | TuningReport
REPORTS: dict[str, Any] = {
    "compare": ComparisonReport,
    "sweep": SweepReport,
    "papers": PaperReport,
    "effects": EffectsReport,
}


def not_yet_run(study: AnyStudy) -> Report:
    """A report without runs, which already knows its figures and tables."""
    if isinstance(study, Tuning):
        return TuningReport(study, study.start, search_runs=0)._subject()
    report: Report = REPORTS[study.kind](study, {})
    return report


@dataclass
class Work:
    """Does the runs of a study and shows their progress. It may store them, to continue later."""

    workers: int | None = None
    scheduler: str | None = None
    progress: bool = True
    announce: bool = False  # whether to say at once how long it will take
    runs: int = 0  # that are finished
    failure: str | None = None  # what ended the work early, unless that was Ctrl-C
    error: InputError | None = None  # if a user's code did
    _is_cut_short: bool = False
    _stored: StoredRuns | None = None

    def store(self, study: AnyStudy, folder: Path) -> None:
        """Keep the runs in this folder as they finish, and use those that are already there."""
        self._stored = StoredRuns(folder, study)

    def close(self) -> None:
        """Delete the stored runs, unless the work is unfinished."""
        if self._stored and not self._is_cut_short:
            self._stored.discard()

    @property
    def ending(self) -> str | None:
        """Why the work ended early and what is kept, or None if it did not."""
        if not self._is_cut_short:
            return None
        text = f"{self.failure or 'Stopped.'} Runs finished: {self.runs:,}."
        if self._stored and self._stored.path.exists():
            text += f" Run the same again to continue from {self._stored.path}."
        return text

    def report(self, study: AnyStudy) -> AnyReport:
        """Run the study. If it is stopped or fails, the report has the finished runs."""
        if isinstance(study, Tuning):
            report: AnyReport = self._tune(study)
        else:
            report = REPORTS[study.kind](study, self.outcomes(jobs_of(study)))
        warn(report.cautions)
        return report

    def outcomes(self, jobs: Sequence[Job]) -> Outcomes:
        runner = self._runner(jobs)
        where = " on this machine's cores" if self.scheduler else ""
        time = f", about {duration(runner.estimate)}{where}" if runner.can_estimate else ""
        self._begin(f"{runner.total:,} runs{time}. Ctrl-C keeps the finished ones.")

        def describe() -> str:
            done = f"{len(runner.outcomes):,} of {runner.total:,} runs finished."
            left = f" About {duration(runner.seconds_left())} left." if runner.outcomes else ""
            return done + left

        with showing(describe, self.progress):
            self._run(runner)
        return runner.outcomes

    def _tune(self, study: Tuning) -> TuningReport:
        def do(jobs: Sequence[Job]) -> Outcomes:
            self._run(runner := self._runner(jobs))
            if not runner.complete and not runner.failure:
                raise KeyboardInterrupt
            return runner.finished_outcomes()

        stages = [""]
        self._begin(f"About {study.size()[0]:,} runs. Ctrl-C ends the search early.")
        with showing(lambda: f"Tuning. {stages[-1]}.", self.progress):
            return TuningReport.of(tune(study, do, lambda stage, _: stages.append(stage)))

    def _runner(self, jobs: Sequence[Job]) -> Runner:
        return Runner(jobs, workers=self.workers, scheduler=self.scheduler, cache=self._stored)

    def _run(self, runner: Runner) -> None:
        runner.run()
        self.runs += len(runner.outcomes)
        if runner.stayed_here and (self.workers or self.scheduler):
            warn([STAYED_HERE])
        if not runner.complete:
            self._is_cut_short, self.failure = True, runner.failure
            self.error = runner.ending.error if runner.ending else None
            if self._stored and not runner.failure:
                self._stored.flush()

    def _begin(self, announcement: str) -> None:
        if self.announce:
            print(announcement, file=sys.stderr)
        if self.progress and self._stored and self._stored.found and not self.runs:
            found, path = self._stored.found, self._stored.path
            print(f"Continuing: {path} has {found:,} of the runs.", file=sys.stderr)


def run_study(
    study: AnyStudy, workers: int | None, scheduler: str | None, progress: bool, resume: Resume
) -> AnyReport:
    """Run a study for a caller in Python, who is told by a caution if it ends early."""
    work = Work(workers, scheduler, progress)
    if resume not in (False, None):
        folder = Path() if resume is True else resume
        if not isinstance(folder, str | os.PathLike) or Path(folder).expanduser().is_file():
            raise InputError(f"resume= takes True or a folder, not {quoted(resume)}.", "resume")
        Path(folder).expanduser().mkdir(parents=True, exist_ok=True)
        work.store(study, Path(folder).expanduser())
    with own_exceptions():
        report = work.report(study)
        if work.error and not work.runs:  # there is nothing to keep
            raise work.error
    warn(filter(None, [work.ending]))
    work.close()
    return report
