"""Explore's questions and their answers: a run, Many seeds, Effects, Tune and Why stuck?"""

import hashlib
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from cachetools import cached
from pydantic import Field

from hsviz import limits
from hsviz.core.record import Record
from hsviz.errors import whole
from hsviz.experiment import files, links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import bytes_of, sized_cache
from hsviz.experiment.run_spec import Experiment, RunSpec, Setup, check_is_harmony_search
from hsviz.experiment.study import Cell, Study
from hsviz.experiment.view import Position, View
from hsviz.explore import stuck
from hsviz.explore.asking import Host, Outcomes, Question, packet
from hsviz.explore.curves import EffectsPart
from hsviz.explore.playback import Extra, SeedsPart, playback
from hsviz.explore.settings import ProblemQuestion
from hsviz.runs.effects import Effects, Influence
from hsviz.runs.jobs import duration, jobs_of, run_seconds
from hsviz.runs.landscape import Axes
from hsviz.runs.run_plots import RunPlots, recorded
from hsviz.runs.seeds import SEEDS, ManySeeds, runs_of, seed_jobs, seeds_around
from hsviz.runs.tuning import Tuning, seconds_to_tune, tune

_CHEAP_SECONDS = 1.5  # for 30 seeds of one run
_UNASKED_EFFECTS, _UNASKED_TUNING = 6, 20  # seconds; longer work says its cost first


class AboutRun(Question):
    """A question about the run that Explore shows."""

    can_wait: ClassVar[bool] = True
    settings: dict[str, Any]  # as in an experiment file
    across: Position = 1
    up: Position = 2
    chosen: bool = False  # the user made these settings here, rather than opening them

    def read(self, host: Host) -> Experiment:
        """The experiment, held to the same rules and limits as a link is."""
        experiment = validate(Experiment, self.settings)
        check_fits_app(experiment)
        host.works_on(map(Cell.of, runs_of(experiment)))
        return experiment

    def axes(self, experiment: Experiment) -> Axes:
        return View(across=self.across, up=self.up).slice_axes(experiment.problem.build().dim)


class RunQuestion(AboutRun):
    """Asks for the parts of a `playback`."""

    can_wait: ClassVar[bool] = False
    extras: tuple[Extra, ...] = ()
    have: tuple[str, ...] = Field((), max_length=20)  # the identities of parts that it still holds
    near: int | None = Field(None, ge=0, le=limits.NI)  # asks for a preview at this generation

    def answer(self, host: Host) -> None:
        experiment = self.read(host)
        seconds = _seconds_to_record(experiment)
        if seconds > limits.AUTOSTART_SECONDS and not self.chosen:
            text = f"This run takes about {duration(seconds)} to compute."
            return host.send(_too_long(text, experiment))
        whole = playback(
            plots_of(experiment, host),
            self.axes(experiment),
            extras=self.extras,
            pause=lambda: host.working("Computing the landscape"),
            near=self.near,
            share_code=host.share_code,
        )
        parts = {name: self._part(part) for name, part in whole.items()}
        slowest = max(run_seconds(Cell.of(run)) for run in runs_of(experiment))
        found = {"parts": parts, "seedsAreCheap": SEEDS * slowest <= _CHEAP_SECONDS}
        return host.send({"kind": "run", **found, **accepted(experiment)})

    def _part(self, part: object) -> dict[str, object]:
        content = packet(part)
        identity = hashlib.sha256(content).hexdigest()[:16]
        sent = None if identity in self.have else np.frombuffer(content, np.uint8)
        return {"id": identity, "packet": sent}


class SeedsQuestion(AboutRun):
    """Asks for a `SeedsPart`. More follows until `done` is `total`."""

    def answer(self, host: Host) -> None:
        experiment = self.read(host)
        jobs = seed_jobs(experiment)
        if not self.chosen:
            seconds = _seconds_to_record(experiment) + host.estimate(jobs)
            if seconds > limits.AUTOSTART_SECONDS:
                text = f"{SEEDS} seeds take about {duration(seconds)} to compute."
                return host.send(_too_long(text, experiment))
        plots = plots_of(experiment, host)

        def report(outcomes: Outcomes) -> None:
            if so_far := ManySeeds(experiment, outcomes):
                found = SeedsPart(replace(plots, seeds=so_far), so_far, self.axes(experiment))
                host.send({"kind": "seeds", "seeds": found, "done": len(so_far), "total": SEEDS})

        return report(host.do(jobs, report))


class EffectsQuestion(AboutRun):
    """Asks for an `EffectsPart`. More follows until `done` is `total`."""

    def answer(self, host: Host) -> None:
        experiment = self.read(host)
        jobs = jobs_of(study := effects_of(experiment))
        seconds = 0 if self.chosen else host.estimate(jobs)
        if seconds > (0 if Cell.of(experiment).has_own_code else _UNASKED_EFFECTS):
            return host.send(_too_long(_cost("Effects", study, seconds), experiment))

        def report(outcomes: Outcomes) -> None:
            influence = Influence(study, outcomes)
            counts = {"done": len(influence.responses), "total": len(study.series)}
            host.send({"kind": "effects", "effects": EffectsPart(influence), **counts})

        return report(host.do(jobs, report))


class TuneQuestion(AboutRun):
    """Asks for better settings. "tuning" messages hold the best so far, and "tuned" the result."""

    hold: tuple[str, ...] = Field((), max_length=500)  # what Tune must leave as it is

    def answer(self, host: Host) -> None:
        experiment = self.read(host)
        tuning = Tuning.of(experiment, seeds_around(experiment.seed).start)
        factors = {factor.name: factor.title for factor in tuning.factors()}

        def tell(text: str, best: Setup, kind: str = "tuning", improved: bool = False) -> None:
            found = {"algorithm": best.plain(), "factors": factors, "improved": improved}
            host.send({"kind": kind, "text": text, **found})

        tell("", tuning.algorithm)  # so that the user can hold parameters, whatever follows
        held = [name for name in self.hold if name in factors]
        check_fits_app(tuning := tuning.changed(hold=held))
        if not self.chosen:
            seconds = seconds_to_tune(tuning, host.estimate)
            if seconds > _UNASKED_TUNING or Cell.of(experiment).has_own_code:
                return host.send(_too_long(_cost("Tune", tuning, seconds), experiment))
        result = tune(tuning, host.do, tell)
        if result.error:
            raise result.error
        return tell(result.conclusion, result.setup, "tuned", bool(result.improved))


class StuckQuestion(AboutRun):
    """Asks for a `stuck.Answer` of one generation."""

    gn: int

    def answer(self, host: Host) -> None:
        run = (experiment := self.read(host)).run
        check_is_harmony_search(run.algorithm)
        gn, cell = whole(self.gn, "The generation", 1, run.ni), Cell.of(run)
        found = stuck.at_optimum(_record(run, host), gn)  # of the run that the page shows already
        if not (found or self.chosen):
            calls = stuck.most_evaluations(run)
            seconds = run_seconds(cell) * calls / cell.evaluations
            if seconds > _UNASKED_EFFECTS or cell.has_own_code:
                work = "calls of your code" if cell.has_own_code else "evaluations"
                text = f"The answer needs up to {calls:,} {work}, or about {duration(seconds)}."
                return host.send(_too_long(text, experiment))
        found = found or stuck.diagnose(
            run, gn, lambda each: _record(each, host), lambda: host.working("Trying harmonies")
        )
        return host.send({"kind": "stuck", **found._asdict()})


QUESTIONS: Mapping[str, type[Question]] = {
    "run": RunQuestion,
    "seeds": SeedsQuestion,
    "effects": EffectsQuestion,
    "tune": TuneQuestion,
    "stuck": StuckQuestion,
    "problem": ProblemQuestion,
}


def effects_of(experiment: Experiment) -> Effects:
    """On the seeds that Many seeds shows."""
    study = Effects.of(experiment, seeds_around(experiment.seed))
    check_fits_app(study)
    return study


def accepted(experiment: Experiment) -> dict[str, object]:
    """The settings in their one spelling: as values, as a link and as a file."""
    return {
        "settings": experiment.plain(),
        "query": links.encode(experiment),
        "file": files.dumps(experiment),
    }


def _too_long(text: str, experiment: Experiment) -> dict[str, object]:
    """Long work that nobody has chosen waits for a click."""
    return {"kind": "too-long", "text": text, **accepted(experiment)}


def _cost(name: str, study: Study, seconds: float) -> str:
    runs, cell = study.size()[0], study.cells()[0]
    calls = f", which call your code about {runs * cell.ni:,} times" if cell.has_own_code else ""
    return f"{name} needs about {runs:,} runs{calls}. That takes about {duration(seconds)}."


def _record_bytes(run: Record) -> int:
    parts = [*vars(run.members).values(), *vars(run.frames).values(), run.learned]
    return bytes_of(run.problem) + sum(p.nbytes for p in parts if isinstance(p, np.ndarray))


_lock, _records = threading.Lock(), sized_cache(limits.CACHED_RECORD_BYTES, _record_bytes)


def plots_of(experiment: Experiment, host: Host) -> RunPlots:
    """Record the experiment's runs, or find them in the cache that all visitors share."""
    return RunPlots.of(experiment, lambda run: _record(run, host))


@cached(_records, key=lambda run, _: run, lock=_lock)
def _record(run: RunSpec, host: Host) -> Record:
    return recorded(run, lambda done: host.working(f"Computing generation {done:,} of {run.ni:,}"))


def _seconds_to_record(experiment: Experiment) -> float:
    with _lock:
        missing = [run for run in runs_of(experiment) if run not in _records]
    return sum(run_seconds(Cell.of(run)) for run in missing)
