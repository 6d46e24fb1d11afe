"""Work that a page does in a turn of its own: making files, and collecting what a player showed.

`st.download_button` makes its file from the last finished run of the page, which has not yet seen
a text that was typed without Enter. An ordinary button's click travels with every control's value.
So a click here only asks for the file, and the run that follows makes it and sends it.
"""

import json
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import streamlit as st

from hsviz.app import messages
from hsviz.app.browser import Seen
from hsviz.app.hosting import SharedHost
from hsviz.app.streamlit_internals import presence
from hsviz.app.turns import Ended, Turn, Urgency
from hsviz.errors import InputError
from hsviz.explore.answers import AboutRun, effects_of, plots_of
from hsviz.explore.asking import Host
from hsviz.resources import ASSETS
from hsviz.runs.jobs import jobs_of
from hsviz.runs.seeds import ManySeeds, seed_jobs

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


_TYPES = {
    "pdf": "application/pdf", "svg": "image/svg+xml", "png": "image/png", "gif": "image/gif",
    "html": "text/html", "csv": "text/csv", "md": "text/markdown", "tex": "application/x-tex",
    "zip": "application/zip", "json": "application/json",
}  # fmt: skip
_KEPT = 3  # a sent file stays on the page for a while, or the next click might overtake it


@dataclass(frozen=True)
class _Offer:
    name: str
    extension: str
    make: Callable[[], bytes]


class Downloads:
    """Draw the buttons, and then call `send`. `scope` tells one set of buttons from another."""

    def __init__(self, scope: str) -> None:
        self.disabled = False  # while the choices are not valid
        self._scope = scope
        self._offers: dict[str, _Offer] = {}
        # By the token of each click: its button's key, and then its file.
        self._asked: dict[str, str] = st.session_state.setdefault(f"{scope}:asked", {})
        self._sent: dict[str, bytes] = st.session_state.setdefault(f"{scope}:sent", {})

    def button(
        self, label: str, name: str, extension: str, make: Callable[[], bytes], **more: Any
    ) -> None:
        """Offer `hsviz-NAME.EXTENSION`. Give a `key` if the name can change."""
        key = f"{self._scope}:{more.pop('key', name)}.{extension}"
        st.button(label, key=key, on_click=self._ask, args=[key], disabled=self.disabled, **more)
        if not self.disabled:
            self._offers[key] = _Offer(name, extension, make)

    def _ask(self, key: str) -> None:
        self._asked[uuid.uuid4().hex] = key

    def send(self) -> None:
        # A request stays until its file is made, so a run that interrupts this one takes it over.
        for token, key in list(self._asked.items()):
            if key not in self._offers:
                self._asked.pop(token, None)
                continue
            try:
                with st.spinner("Making the file"), page_turn():
                    self._sent[token] = _parcel(token, self._offers[key])
                    self._asked.pop(token, None)
            except InputError as error:
                self._asked.pop(token, None)
                messages.refusal(error)
        with st.container(gap=None):
            for token, parcel in list(self._sent.items()):
                _component()(key=f"download-{token}", data=parcel)
        for token in list(self._sent)[:-_KEPT]:
            self._sent.pop(token, None)

    @staticmethod
    def forget(scope: str) -> None:
        st.session_state.pop(f"{scope}:asked", None)
        st.session_state.pop(f"{scope}:sent", None)


def _parcel(token: str, offer: _Offer) -> bytes:
    name = f"hsviz-{offer.name}.{offer.extension}"
    kind = _TYPES.get(offer.extension, "application/octet-stream")
    label = json.dumps({"token": token, "name": name, "type": kind})
    return label.encode() + b"\n" + offer.make()


@cache
def _component() -> Callable[..., Any]:
    script = (ASSETS / "js" / "host" / "download.js").read_text("utf-8")
    return st.components.v2.component("hsviz_download", js=script)
