"""Runs a study for Python and for the commands, and gives its report `plot` and `save`."""

import html
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import pandas as pd

from hsviz.api import progress as progress_line
from hsviz.api.progress import warn
from hsviz.api.saving import Drawable
from hsviz.drawing.tables import as_text
from hsviz.errors import InputError, quoted
from hsviz.export.subjects import StudySubject
from hsviz.own.failures import own_exceptions
from hsviz.runs.jobs import Job, Outcome, jobs_of
from hsviz.runs.planning import duration
from hsviz.runs.tuning import Tuning, tune
from hsviz.studies import parameter_reports
from hsviz.studies.compare import comparison_report
from hsviz.studies.documents import AnyStudy
from hsviz.studies.papers import verdicts
from hsviz.studies.report import Report
from hsviz.studies.runner import STAYED_HERE, Runner
from hsviz.studies.stored_runs import StoredRuns
from hsviz.studies.sweep import sweep_report

Outcomes = Mapping[Job, Outcome]
Resume = bool | str | os.PathLike[str]


class _Drawn(Drawable):
    def _subject(self) -> StudySubject:
        return StudySubject(cast(Report, self))

    def _repr_html_(self) -> str:
        """For a notebook. The class keeps it from reading the dollars in a name as mathematics."""
        sentences, table = cast(Report, self).in_brief()
        head, *rows = as_text(table)
        words = "".join(f"<p>{html.escape(sentence)}</p>" for sentence in sentences if sentence)
        shown = pd.DataFrame(rows, columns=head).to_html(index=False, max_rows=60, border=0)
        return f'<div class="tex2jax_ignore mathjax_ignore">{words}{shown}</div>'


class ComparisonReport(comparison_report.ComparisonReport, _Drawn):
    __doc__ = comparison_report.ComparisonReport.__doc__


class SweepReport(sweep_report.SweepReport, _Drawn):
    __doc__ = sweep_report.SweepReport.__doc__

    def confirm(
        self,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: bool = True,
        resume: Resume = False,
    ) -> ComparisonReport:
        """Compare the best cell with the published settings, on seeds that the sweep left alone.

        Args:
            workers, scheduler, progress, resume: As for `hsviz.compare`.

        Example:
            >>> import hsviz
            >>> report = hsviz.sweep("sphere", "hs", vary="bw=0.1,1", ni=50, runs=5)
            >>> len(report.confirm().summary)
            2
        """
        report = run_study(self.confirmation(), workers, scheduler, progress, resume)
        return cast(ComparisonReport, report)


class PaperReport(verdicts.PaperReport, _Drawn):
    __doc__ = verdicts.PaperReport.__doc__


class EffectsReport(parameter_reports.EffectsReport, _Drawn):
    __doc__ = parameter_reports.EffectsReport.__doc__


class TuningReport(parameter_reports.TuningReport, _Drawn):
    __doc__ = parameter_reports.TuningReport.__doc__

    _COMPARISON = ComparisonReport

    def _subject(self) -> StudySubject:
        return StudySubject(self.confirmation, self)


AnyReport = ComparisonReport | SweepReport | PaperReport | EffectsReport | TuningReport
BY_KIND: dict[str, Any] = {
    "compare": ComparisonReport,
    "sweep": SweepReport,
    "papers": PaperReport,
    "effects": EffectsReport,
}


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
        report: AnyReport
        if isinstance(study, Tuning):
            report = self._tune(study)
        else:
            report = BY_KIND[study.kind](study, self.outcomes(jobs_of(study)))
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

        with progress_line.showing(describe, self.progress):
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
        with progress_line.showing(lambda: f"Tuning. {stages[-1]}.", self.progress):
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
