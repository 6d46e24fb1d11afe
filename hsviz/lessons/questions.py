"""What the lesson page asks its host: a run, the evidence, and a challenge's score.

assets/js/lessons/page.js is the other end.
"""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, ClassVar
from urllib.parse import parse_qs

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.parameters import checked_seed
from hsviz.errors import InputError, quoted
from hsviz.experiment import links
from hsviz.experiment.files import VERSION
from hsviz.experiment.migration import link_as_version_2
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.study import Cell
from hsviz.experiment.view import View
from hsviz.explore.asking import Host, Question
from hsviz.explore.menu import menu
from hsviz.lessons.evidence import Case, Plan, Probe, plan_of, table
from hsviz.lessons.lesson import Lesson, Mix, lesson_files, read_lesson
from hsviz.runs.jobs import duration
from hsviz.runs.rank_tests import p_in_words, rank_sum
from hsviz.runs.seeds import runs_of

SEEDS = 100
_FIRST_SEED = 10**9  # far above those of the evidence and of "New seed"
_BLOCKS = 10**9
_UNASKED_SECONDS = 30  # longer work waits for a click
_ALPHA = 0.01  # stricter than Compare, because a student tries many times


def unseen_seeds(run: Experiment) -> range:
    """Choose the seeds from the schedules, so that nobody can tune the schedules to the seeds.

    The same schedules always get the same seeds, so asking again does not change the score.
    """
    digest = hashlib.sha256(f"{run.algorithm.par} {run.algorithm.bw}".encode()).digest()
    first = _FIRST_SEED + SEEDS * (int.from_bytes(digest) % _BLOCKS)
    if abs(run.seed - first) < 2 * SEEDS:  # a link can put any seed on the screen
        first += 4 * SEEDS
    return range(first, first + SEEDS)


def _score(plan: Plan, measured: Floats) -> tuple[bool, str]:
    """Whether the reader has won, and the words for that."""
    sign = plan.cases[0].cell.problem.build().sign
    # A run that found nothing feasible is worse than any other.
    own, pinned = (np.where(np.isnan(values), np.inf, sign * values) for (values,) in measured)
    if np.array_equal(own, pinned):
        return False, "A tie in every seed. Change a schedule first."
    test = rank_sum(own, pinned)
    wins, losses = int((own < pinned).sum()), int((own > pinned).sum())
    p = p_in_words(test.p)
    of_all = f"of {len(own)} unseen seeds"
    if test.p >= _ALPHA:
        counts = f"Yours is better in {wins} {of_all}, and worse in {losses}."
        return False, f"No clear win: as a whole, the results are too alike ({p}). {counts}"
    if test.a12 > 0.5:
        return True, f"You beat it: better in {wins} {of_all} ({p})."
    return False, f"Not yet: worse in {losses} {of_all} ({p})."


class AboutLesson(Question):
    lesson: str  # its name
    mix: Mix = ()
    link: str = ""  # what the reader changed besides: the seed, the view, a challenge's schedules

    def read(self, host: Host) -> Lesson:
        lesson = None
        with suppress(KeyError, InputError):
            lesson = read_lesson(lesson_files(host.lesson_folder)[self.lesson])
        if lesson is None or not lesson.offers(self.mix):
            raise InputError(f"The lesson {quoted(self.lesson)} has changed. Reload the page.")
        return lesson


class LessonQuestion(AboutLesson):
    """Asks for the settings and the view that the player is to show."""

    def answer(self, host: Host) -> None:
        host.send(opening(self.read(host), self.mix, self.link))


class EvidenceQuestion(AboutLesson):
    """Asks for the table of all the lesson's options over many seeds."""

    can_wait: ClassVar[bool] = True
    chosen: bool = False  # the reader has seen the cost, and wants it
    ahead: bool = False  # the reader has not answered yet, and may never look at it

    def answer(self, host: Host) -> None:
        lesson = self.read(host)
        plan = plan_of(lesson)
        if self.ahead and any(case.cell.has_own_code for case in plan.cases):
            return host.send({"kind": "later"})
        host.works_on(case.cell for case in plan.cases)
        if not self.chosen and (seconds := host.estimate(plan.jobs)) > _UNASKED_SECONDS:
            text = f"Run {lesson.seeds} seeds (about {duration(seconds)})"
            return host.send({"kind": "too-long", "text": text})
        found = table(plan, _measured(plan, host)) if plan.cases else None
        return host.send({"kind": "evidence", "table": found})


class ScoreQuestion(AboutLesson):
    """Asks how a challenge's schedules do against its pinned run."""

    can_wait: ClassVar[bool] = True

    def answer(self, host: Host) -> None:
        lesson = self.read(host)
        if not lesson.challenge:
            raise InputError("Only a challenge has a score.")
        entry, errors = _readers_run(lesson, self.mix, parse_qs(self.link))
        if errors:
            raise InputError(errors[0].replace(" in the link was ignored", " cannot be scored"))
        yours, pinned = map(Cell.of, runs_of(entry))
        host.works_on([yours, pinned])
        cases = [Case("", "Yours", yours), Case("", "Pinned", pinned)]
        plan = Plan(cases, unseen_seeds(entry), [Probe("error")])
        measured = _measured(plan, host)
        (won, verdict), settings = _score(plan, measured), entry.algorithm.settings()
        scored = ", ".join(f"{name} {settings[name]}" for name in ("PAR", "bw") if name in settings)
        text = f"{verdict}\nScored: {scored}"
        host.send({"kind": "score", "won": won, "text": text, "table": table(plan, measured)})


LESSON_QUESTIONS: Mapping[str, type[Question]] = {
    "lesson": LessonQuestion,
    "evidence": EvidenceQuestion,
    "score": ScoreQuestion,
}


def opening(lesson: Lesson, mix: Mix, link: str = "") -> dict[str, Any]:
    """Return the answer to a `LessonQuestion`."""
    query = parse_qs(link, keep_blank_values=True)
    if query.get("v", ["1"]) == ["1"]:
        query = link_as_version_2(query, "run")
    start, own_view = lesson.run_of(mix)
    run, errors = _readers_run(lesson, mix, query)
    seen = links.decode(Experiment, {k: query[k] for k in ("v", *View.model_fields) if k in query})
    # In a link that hsviz wrote, which names both, a view setting that is absent is off.
    given = seen.view.model_dump(exclude_unset="view" not in query or "v" not in query)
    return {
        "kind": "lesson",
        "version": VERSION,
        "title": run.title,
        "settings": run.plain(),
        "view": own_view.changed(**given).model_dump(),
        "errors": [*errors, *seen.errors],
        "algorithm": start.algorithm.plain(),  # before the reader's changes, as is the next
        "ownView": own_view.model_dump(),
        "seeds": list(range(lesson.seeds)),
        "menu": menu() if lesson.challenge else None,
    }


def _readers_run(
    lesson: Lesson, mix: Mix, query: Mapping[str, list[str]]
) -> tuple[Experiment, list[str]]:
    """The options' run with the link's seed and schedules, and an error for each that is bad."""
    run, errors = lesson.run_of(mix)[0], []
    for key in ("seed", "par", "bw") if lesson.challenge else ("seed",):
        try:
            if key == "seed" and key in query:
                run = lesson.run_of(mix, checked_seed(query[key][-1]))[0]
            elif key in query:
                run = run.changed(algorithm=run.algorithm.changed(**{key: query[key][-1]}))
        except InputError as error:
            errors.append(f"'{key}' in the link was ignored. {error}")
    return run, errors


def _measured(plan: Plan, host: Host) -> Floats:
    jobs, text = plan.jobs, f"Running {len(plan.seeds)} seeds of each setting"
    outcomes = host.do(jobs, lambda done: host.working(f"{text}: {len(done) / len(jobs):.0%}"))
    return plan.measure(outcomes)
