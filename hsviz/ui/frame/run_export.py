"""Work that a page does itself, such as collecting what a player showed in order to export it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import streamlit as st

from hsviz.errors import InputError
from hsviz.explore.answers import AboutRun, effects_of, plots_of
from hsviz.explore.asking import Host
from hsviz.runs.jobs import jobs_of
from hsviz.runs.seeds import ManySeeds, seed_jobs
from hsviz.ui.frame.browser import Seen
from hsviz.ui.server.questions import SharedHost
from hsviz.ui.server.turns import Ended, Turn, Urgency
from hsviz.ui.streamlit_internals import presence

if TYPE_CHECKING:
    from hsviz.export.subjects import Subject


@contextmanager
def page_turn(urgency: Urgency = Urgency.LONG) -> Iterator[Host]:
    """Wait for a turn on behalf of this tab. The work ends if the tab is closed."""
    place, is_there = st.empty(), presence()
    try:
        with Turn(urgency, is_there) as turn:
            # At each message, Streamlit ends the work if a control has changed.
            yield SharedHost(lambda _: place.empty(), st.context.headers, turn)
    except Ended as ended:
        if not is_there():
            st.stop()
        raise InputError(str(ended)) from None


def run_subject(seen: Seen) -> "list[Subject]":
    """Collect what was on the screen, to export it. The caches usually still hold it all."""
    from hsviz.export.subjects import RunSubject, StudySubject  # these load pandas
    from hsviz.studies.parameter_reports import EffectsReport

    subjects: list[Subject] = []
    with st.spinner("Computing the run for export"), page_turn(Urgency.BACKGROUND) as host:
        experiment = AboutRun(settings=seen.settings or {}).read(host)
        if seen.effects:
            outcomes = host.do(jobs_of(study := effects_of(experiment)))
            subjects.append(StudySubject(EffectsReport(study, outcomes)))
        plots = plots_of(experiment, host)
        if not seen.view.get("landscape"):  # a user's function is then drawn as on the screen
            plots = replace(plots, landscape_seconds=0)
        if seen.seeds > 0:
            outcomes = host.do(seed_jobs(experiment, seen.seeds))
            plots = replace(plots, seeds=ManySeeds.of(experiment, outcomes))
    return [*subjects, RunSubject(plots)]
