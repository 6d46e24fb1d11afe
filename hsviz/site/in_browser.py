"""The site's host, which answers inside the browser, and the questions that only the site asks.

assets/js/site/worker.js calls `answer`. The app does the same jobs with Streamlit and Matplotlib.
"""

import csv
import io
import json
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from hsviz.core.variants import Variant
from hsviz.errors import InputError
from hsviz.experiment import links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, showcase
from hsviz.experiment.view import View
from hsviz.explore import screen
from hsviz.explore.answers import QUESTIONS, AboutRun, plots_of
from hsviz.explore.asking import Host, Question, refuse, reply
from hsviz.explore.menu import menu, optimum_in_words
from hsviz.lessons.checking import CheckReport, Failed, Search, Watched, check, search_in
from hsviz.lessons.questions import LESSON_QUESTIONS, AboutLesson
from hsviz.own import library
from hsviz.own.rule import Rule, own_variant
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.runs.effects import Effects
from hsviz.runs.run_plots import history_columns
from hsviz.runs.seeds import many_seeds
from hsviz.runs.tuning import Tuning
from hsviz.studies import documents

_COURSE = Path(__file__).parents[2] / "course"  # the lecturer's lessons and code
_HISTORY_ROWS = 20_000  # at a time
_REPLAY = "your-code"


class OpenQuestion(Question):
    """Asks for the run and the view that a link or a file holds, and for the panel's menu."""

    link: str = ""
    file: str | None = None  # its bytes, one character each

    def answer(self, host: Host) -> None:
        if self.file is None:
            opened = links.decode(Experiment, self.link, _check_can_run)
            if opened.errors and not opened.document:  # the first error has caused the others
                raise InputError(opened.errors[0].split(" was ignored. ")[-1])
            run, view, errors = opened.document or showcase(), opened.view, opened.errors
        else:
            (run, view), errors = _run_in(self.file.encode("latin-1")), ()
        shown = view.model_dump() | ({} if "view" in view.model_fields_set else {"view": None})
        found = {"settings": run.plain(), "view": shown, "errors": errors}
        host.send({"kind": "open", "menu": _what_can_run(host.share_code), **found})


def _check_can_run(experiment: Experiment) -> None:
    check_fits_app(experiment)
    for path, run in (("", experiment), ("pinned.", experiment.pinned)):
        if run and (method := run.algorithm.optimiser) and method.library:
            text = f"{method.title} needs {method.library}, which this site lacks. The app has it."
            raise InputError(text, f"{path}algorithm")


def _run_in(file: bytes) -> tuple[Experiment, View]:
    document = documents.loads(file)
    if not isinstance(document, Experiment | Effects | Tuning):
        raise InputError("It holds a study. Compare, Sweep and Papers are in the hsviz app.")
    run = document if isinstance(document, Experiment) else document.experiment()
    _check_can_run(run)
    return run, View(effects=isinstance(document, Effects))


def _what_can_run(has_code: bool) -> dict[str, Any]:
    """The menu without BBOB, and without loaded code that the site does not carry."""
    missing = {name for name, entry in BENCHMARKS.items() if entry.has_instances}
    missing |= set() if has_code else {*library.own_problems(), *library.own_methods()}

    def kept(entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [entry for entry in entries if entry["name"] not in missing]

    offered = menu()
    missing |= {each["name"] for each in offered["baselines"] if each.get("library")}
    offered["elsewhere"] = "DE and CMA-ES need libraries that the site lacks. The app has them."
    problems = [(heading, kept(entries)) for heading, entries in offered["problems"]]
    offered["problems"] = [group for group in problems if group[1]]
    return offered | {name: kept(offered[name]) for name in ("variants", "baselines")}


class AboutQuestion(Question):
    """Asks for a problem's title, its formulas as MathML, and its description."""

    problem: dict[str, Any]

    def answer(self, host: Host) -> None:
        from latex2mathml.converter import convert  # slow to import

        spec = validate(ProblemSpec, self.problem)
        problem = spec.build()
        title = f"Your formula, {spec.dim}-D" if spec.formula else spec.title
        goal = r"\max\; " if problem.maximize else r"\min\; "
        latex = [goal + each for each in problem.latex[:1]] + list(problem.latex[1:])
        formulas = [convert(each, display="block") for each in latex]
        text = f"{problem.about} {optimum_in_words(problem)}"
        host.send({"kind": "about", "title": title, "formulas": formulas, "text": text})


class ExportQuestion(AboutRun):
    """Asks for a figure's panels, for Plotly to draw, or for the history as CSV."""

    can_wait: ClassVar[bool] = True
    what: Literal["convergence", "schedules", "history"]
    view: View = Field(default_factory=View)

    def answer(self, host: Host) -> None:
        plots = plots_of(self.read(host), host)
        if self.what == "history":
            for first in range(0, plots.run.ni + 1, _HISTORY_ROWS):
                generations = np.arange(first, min(first + _HISTORY_ROWS, plots.run.ni + 1))
                text = _csv(history_columns(plots.run, generations), with_header=first == 0)
                host.send({"kind": "rows", "text": text})
                host.pause()
            return
        if self.what == "schedules":
            panels = plots.parameters(self.axes(plots.experiment)[0])
        else:
            if self.view.seeds:
                plots = replace(plots, seeds=many_seeds(plots.experiment, host.do))
            panels = [plots.convergence(self.view.log, self.view.error)]
        if not panels:
            raise InputError("This variant has no schedule with an effect here.")
        drawn = [screen.draw(each) | {"footnote": screen.literal(each.footnote)} for each in panels]
        host.send({"kind": "figure", "panels": drawn})


def _csv(columns: Mapping[str, Any], with_header: bool) -> str:
    writer = csv.writer(text := io.StringIO())
    if with_header:
        writer.writerow(columns)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    writer.writerows([value if value == value else "" for value in row] for row in rows)  # not NaN
    return text.getvalue()


class CodeQuestion(AboutLesson):
    """Asks to check or to play a student's code. A worker of its own answers, never a server."""

    code: str
    plays: bool
    number: int  # of the presses of Play, so that no cache takes this run for the last one

    def answer(self, host: Host) -> None:
        run, sys.stdin = self.read(host).run_of(self.mix)[0], io.StringIO()
        variant = run.algorithm.variant
        with redirect_stdout(printed := io.StringIO()):
            try:
                search = search_in(self.code, "my_search.py")
                found = self._played(search, run) if self.plays else _told(check(search, variant))
            except Failed as failure:
                found = _told(failure.report)
        host.send({"kind": "code", "printed": printed.getvalue()[-2000:], **found})

    def _played(self, search: Search, run: Experiment) -> dict[str, object]:
        problem, method, ni = run.problem.build(), run.algorithm.build(), run.ni
        (hmcr, _), par = (rate.tolist() for rate in method.rates(np.array([0.0, 1.0])))
        bw = np.array(run.start().improviser.bandwidth(np.array([0, ni])))[:, 0].tolist()
        rates = [tuple(ends) if method.name == "ihs" else ends[0] for ends in (par, bw)]
        given = (problem.space.low, problem.space.high, method.hms, hmcr, rates[0], rates[1], ni)
        sign = problem.sign  # the student's search minimises
        watched = Watched(search, lambda x: sign * problem.objective(x[None]).item(), *given)
        # A harmony may well come twice. But many more calls than improvisations are just repeats.
        is_every_call = len(watched.calls) <= method.hms + ni
        points = watched.calls if is_every_call else list(watched.values)
        count = f"{len(points):,}" if is_every_call else f"{len(points):,} different"
        if len(points) <= method.hms:
            raise InputError("Your code gave f no new harmony, so there is nothing to play.")
        setup = {"variant": _REPLAY, "label": f"Run {self.number} of your code"}
        return {
            "text": f"Playing the {count} harmonies that your code gave to f. The picture "
            "keeps them in bounds and updates the memory correctly, even if your code does not.",
            "settings": run.plain() | {"algorithm": setup, "ni": len(points) - method.hms},
            "harmonies": [points[: method.hms], points[method.hms :]],
        }


def _told(report: CheckReport) -> dict[str, object]:
    line = report.findings[0].line if report.findings else None
    return {"text": str(report), "passed": report.passed, "line": line}


def _replaying(first: list[list[float]], later: list[list[float]]) -> Variant:
    """A variant that plays a student's harmonies. It gets only numbers, and none of their code."""
    rule = Rule(lambda state, rng: later[state.gn - 1], _REPLAY, lambda state, rng: first)
    rule.source = "# The next harmony that your code gave to f."
    return own_variant(rule, {}, uses=(), hms=len(first)).variant


SITE_QUESTIONS: Mapping[str, type[Question]] = {
    **QUESTIONS,
    **LESSON_QUESTIONS,
    "open": OpenQuestion,
    "about": AboutQuestion,
    "export": ExportQuestion,
    "code": CodeQuestion,
}


class _Unwanted(BaseException):
    """The page has stopped waiting. It is no `Exception`, so that no run takes it for its own."""


class BrowserHost(Host):
    """Lets the page in whenever it pauses."""

    def __init__(self, deliver: Callable[[bytes], object], is_wanted: Callable[[], bool]) -> None:
        super().__init__(deliver, share_code=True)  # a site holds only code that was shared
        self._is_wanted, self.lesson_folder = is_wanted, _COURSE / "lessons"

    def pause(self) -> None:
        if not self._is_wanted():
            raise _Unwanted


def load_shared_code() -> None:
    """Run the files that the site's maker has put in with --share-code."""
    for listing in _COURSE.glob("load.json"):
        library.load(_COURSE / name for name in json.loads(listing.read_bytes()))


def answer(
    route: str, text: str, deliver: Callable[[bytes], object], is_wanted: Callable[[], bool]
) -> None:
    """Answer one question, which comes as JSON."""
    host = BrowserHost(deliver, is_wanted)
    try:
        fields = json.loads(text)
        harmonies = fields.pop("harmonies", None)
        if harmonies and route not in ("run", "export"):
            raise InputError("This is one run of your code. Press Play for another.")
        with library.lending([_replaying(*harmonies)] if harmonies else []):
            reply(validate(SITE_QUESTIONS[route], fields), host)
    except _Unwanted:
        pass
    except InputError as error:
        refuse(error, host)
    except MemoryError:
        refuse(InputError("This needs more memory than the browser has."), host)
    except Exception:
        traceback.print_exc()
        refuse(InputError("hsviz met an unexpected error. The browser's console has it."), host)
