"""Runs a page's study in the background, and shows how far it is."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from hsviz import limits
from hsviz.experiment.study import Study
from hsviz.export.subjects import StudySubject
from hsviz.runs.endings import Ending
from hsviz.runs.jobs import jobs_of
from hsviz.runs.planning import duration
from hsviz.studies.kinds import AnyReport, report
from hsviz.studies.runner import Runner
from hsviz.ui.frame.messages import literal
from hsviz.ui.frame.run_export import page_turn
from hsviz.ui.frame.session import Page
from hsviz.ui.frame.toolbar import export_if_asked
from hsviz.ui.server import access
from hsviz.ui.server.questions import UNEXPECTED
from hsviz.ui.server.runners import RUNNERS, runner_for
from hsviz.ui.server.turns import Urgency
from hsviz.ui.streamlit_internals import presence

_MOST_CAUTIONS = 3
_FEW_CELLS = 100
_PATIENCE = 1.0  # seconds to wait for a quick study, which then needs no progress bar


class OpenStudy:
    """The study on one tab's page, with its runner and its latest report."""

    def __init__(self, study: Study) -> None:
        with page_turn(Urgency.BACKGROUND) as host:  # a new runner times the problems
            host.works_on(study.cells())
            self.study, self.runner = study, runner_for(jobs_of(study))
        self._report: tuple[int, AnyReport] | None = None

    def start(self) -> None:
        RUNNERS.start(self.runner, presence())

    def report(self) -> AnyReport:
        """Of the runs finished so far."""
        outcomes = self.runner.outcomes
        if self._report is None or self._report[0] != len(outcomes):
            self._report = len(outcomes), report(self.study, outcomes)
        return self._report[1]


def study_results(page: Page[Any], show: Callable[[Any], None], when_empty: bool = False) -> None:
    """Start the page's study if it is quick, and `show` its report as it grows."""
    studies: dict[str, OpenStudy] = st.session_state.setdefault("studies", {})
    kind, wanted = page.document.kind, st.session_state.pop("start_unasked", False)
    if kind not in studies or studies[kind].study != page.document:
        if kind in studies:
            studies[kind].runner.stop()
        studies[kind] = OpenStudy(page.document)
        if wanted or studies[kind].runner.estimate <= limits.AUTOSTART_SECONDS:
            studies[kind].start()
            studies[kind].runner.wait(_PATIENCE)
    shown = studies[kind]
    polling = shown.runner.running
    if not (polling or shown.runner.complete) and _asks_to_start(shown.runner):
        studies[kind] = OpenStudy(page.document)
        studies[kind].start()
        st.rerun()

    @st.fragment(run_every=_refresh_seconds(page.document) if polling else None)
    def refresh() -> None:
        if shown.runner.running != polling:
            st.rerun()  # to end the polling
        with st.container():
            if polling:
                _progress(shown.runner)
            _cautions(shown.report().cautions if shown.runner.outcomes else [])
        if shown.runner.outcomes or when_empty:
            show(shown.report())

    refresh()
    export_if_asked(page, (lambda: StudySubject(shown.report())) if shown.runner.outcomes else None)


def is_running(kind: str) -> bool:
    """Whether this tab is waiting for the runs of its study of that kind."""
    shown: OpenStudy | None = st.session_state.get("studies", {}).get(kind)
    return bool(shown and shown.runner.running)


def _refresh_seconds(study: Study) -> float:
    """A large study's results take the server longer to draw, which a class would feel."""
    return 1.0 if len(study.cells()) <= _FEW_CELLS else 3.0


def _cautions(cautions: Sequence[str]) -> None:
    shown = [literal(caution) for caution in cautions[:_MOST_CAUTIONS]]
    if rest := len(cautions) - len(shown):
        shown.append(f"The caption under Export has {rest} more.")
    if shown:
        st.warning("\n\n".join(shown))


def _done(runner: Runner) -> str:
    return f"{len(runner.outcomes):,} of {runner.total:,} runs"


def _progress(runner: Runner) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        text = f"{_done(runner)}, about {duration(runner.seconds_left())} left"
        st.progress(len(runner.outcomes) / runner.total, text)
        st.button("Stop", on_click=runner.stop)


def _asks_to_start(runner: Runner) -> bool:
    text, details = f"{_done(runner)} are finished.", ""
    if runner.ending:
        why, details = _told(runner.ending)
        text = f"{literal(why)} {text}"
    else:
        text += f" The rest take about **{duration(runner.estimate)}**."
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(text, width="stretch")
        asks = st.button("Continue" if runner.ending else "Start", "start-study", type="primary")
    if details:
        st.code(details, language=None)
    # A page with a timer renews itself as soon as a restarted server is back. So its button works.
    st.fragment(lambda: None, run_every=3600)()
    return asks


def _told(ending: Ending) -> tuple[str, str]:
    """Why a study ended, and the details, as far as this page may see them."""
    if ending.error:
        text, trace = access.told(ending.error, st.context.headers)
        return f"{ending.message} {text}", trace
    if ending.details and not access.may_see_code(st.context.headers):
        access.log_once(ending.details)
        return UNEXPECTED, ""
    return ending.message, ending.details
