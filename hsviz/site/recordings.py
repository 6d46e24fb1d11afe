"""The answers that a site has before its Python is ready: each page's opening, and the evidence.

They are real answers to the questions that a page asks first. assets/js/site/answers.js finds them.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import Experiment, showcase
from hsviz.experiment.view import View
from hsviz.explore.asking import Host, Meanwhile, Outcomes, packet, reply
from hsviz.lessons.lesson import Lesson
from hsviz.problems.catalogue import BENCHMARKS, BbobBenchmark
from hsviz.runs.jobs import Job
from hsviz.site.in_browser import SITE_QUESTIONS
from hsviz.studies.runner import outcomes_of

Recording = dict[str, object]  # a route, the fields that a question must have, and the answer


class Recorder(Host):
    """Answers on all cores, and keeps the last message of each answer."""

    def __init__(self, own_lessons: Path | None, share_code: bool) -> None:
        self._packets: list[bytes] = []
        super().__init__(self._packets.append, share_code)
        self.lesson_folder = own_lessons

    def do(self, jobs: Sequence[Job], meanwhile: Meanwhile = lambda _: None) -> Outcomes:
        return outcomes_of(jobs)

    def explore(self) -> bytes:
        run = showcase()
        form = {"problem": run.plain()["problem"], "memory": []}
        return packet(
            [
                self._record("open", {"link": ""}),
                self._record("problem", {"settings": form}),
                self._record("about", {"problem": form["problem"]}),
                *self._run(run, View()),
            ]
        )

    def lesson(self, name: str, lesson: Lesson) -> bytes:
        """Its evidence and opening run. If it cannot run live, also the run that answers it."""
        found = [self._record("evidence", {"lesson": name}, mix=lesson.preset, chosen=True)]
        is_live = not left_out(lesson, self.share_code)
        for mix in dict.fromkeys([lesson.preset, lesson.preset if is_live else lesson.asked]):
            run, view = lesson.run_of(mix)
            for link in ("", f"seed={run.seed}"):
                found.append(self._record("lesson", {"lesson": name, "mix": mix, "link": link}))
            found += self._run(run, view if is_live else view.changed(explain=True))
        return packet(found)

    def _run(self, run: Experiment, view: View) -> list[Recording]:
        shown = {"settings": run.plain(), "across": view.across, "up": view.up}
        wanted = {"grounds": True, "pictures": True, "steps": view.explain}
        wanted |= {"closeUps": view.follow, "landscape": view.landscape}
        extras = [name for name, is_wanted in wanted.items() if is_wanted]
        return [self._record("run", shown, extras=extras, chosen=True) | {"extras": extras}]

    def _record(self, route: str, when: dict[str, Any], **more: Any) -> Recording:
        reply(validate(SITE_QUESTIONS[route], json.loads(json.dumps(when | more))), self)
        return {"route": route, "when": when, "answer": np.frombuffer(self._packets[-1], np.uint8)}


def left_out(lesson: Lesson, share_code: bool) -> str:
    """Say why the browser cannot run this lesson, or return "" if it can."""
    runs = [lesson.run_of(mix)[0] for mix in (lesson.preset, lesson.asked)]
    if any(isinstance(BENCHMARKS.get(run.problem.name or ""), BbobBenchmark) for run in runs):
        return "BBOB cannot run in a browser. The hsviz app has this lesson's other runs."
    if not share_code and any(run.problem.own or run.algorithm.own for run in runs):
        return "This site does not have the lesson's own code, and so cannot do its other runs."
    return ""
