"""What each page of one browser tab is showing, and how a link or a file gets onto a page."""

import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import streamlit as st

from hsviz.app import messages
from hsviz.app.hosting import SharedHost
from hsviz.app.streamlit_internals import presence
from hsviz.app.turns import Ended, Turn, Urgency
from hsviz.errors import InputError
from hsviz.experiment import links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.view import View
from hsviz.resources import APP_FOLDER
from hsviz.studies.documents import Document

PAGES = {
    "run": "Explore",
    "learn": "Learn",
    "compare": "Compare",
    "sweep": "Sweep",
    "papers": "Papers",
}

D = TypeVar("D", bound=Document)


def page_script(kind: str) -> Path:
    return APP_FOLDER / "pages" / f"{PAGES[kind].lower()}.py"


def new_id() -> str:
    return uuid.uuid4().hex[:8]


@dataclass
class Page(Generic[D]):
    document: D  # the last valid settings
    view: View = field(default_factory=View)
    cautions: tuple[str, ...] = ()  # about the link that opened it
    starts_at_once: bool = False  # a button asked for this study, so it needs no Start
    refusal: str = ""  # why the controls' values are not the document's
    id: str = field(default_factory=new_id)
    shown_problem: ProblemSpec | None = None  # on Explore, whose document is only the first run

    def choose(self, document: D) -> None:
        """Take the settings that the user made with the page's controls."""
        if document != self.document:
            self.document, self.cautions = document, ()

    def key(self, name: str) -> str:
        """A control keeps its value under this key, and so starts afresh on another page."""
        return f"{self.id}:{name}"

    def pick(self, label: str, options: Mapping[int, str], first: int, width: int = 240) -> int:
        """Show a menu without its label. It starts again on `first` when its options change."""
        keys, key = list(options), self.key(f"{label}{options}")
        index = keys.index(first) if first in options else 0
        return st.selectbox(
            label, keys, index, options.__getitem__, key, label_visibility="collapsed", width=width
        )


@contextmanager
def page_turn(urgency: Urgency = Urgency.LONG) -> Iterator[SharedHost]:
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


def arrive_at(page_title: str) -> None:
    """Keep the link that led to a page: one that was opened, or reached by Back or Forward.

    While a page stays, the browser writes the address itself, so the server's copy is out of date.
    """
    if st.session_state.get("page_title") != page_title:
        st.session_state.page_title, st.session_state.export = page_title, None
        st.session_state.arrival = {key: st.query_params.get_all(key) for key in st.query_params}


def arrival_query() -> dict[str, list[str]]:
    """That link, the first time it is asked for. The navigation's own links are bare."""
    return dict(st.session_state.pop("arrival", {}))


def _wait_if_names_are_missing() -> None:
    """The defaults in their place would look like the link's own results."""
    missing = links.missing_names(st.session_state.get("arrival", {}))
    if not missing or st.session_state.get("open-with-defaults"):
        return
    st.subheader("This link needs something that is not here")
    messages.cautions(missing)
    st.write(
        "If it is somebody's own, start the app with the file that makes it, "
        "`hsviz --load FILE.py`, and open the link again."
    )
    st.button("Open it with the defaults instead", key="open-with-defaults")
    st.stop()


def open_page(kind: str, model: type[D], default: Callable[[], D]) -> Page[D]:
    pages: dict[str, Page[Any]] = st.session_state.setdefault("pages", {})
    _wait_if_names_are_missing()
    place = st.container(key="opening")  # in every rerun, so that what follows it stays in place
    if (query := arrival_query()) or kind not in pages:
        with place, page_turn(Urgency.CHANGE):
            opened = links.decode(model, query, check_fits_app)
        pages[kind] = Page(opened.document or default(), opened.view, opened.errors)
    return pages[kind]


def go_to(page: Page[Any]) -> None:
    st.session_state.setdefault("pages", {})[page.document.kind] = page
    st.switch_page(page_script(page.document.kind))
