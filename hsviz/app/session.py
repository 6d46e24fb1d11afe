"""What each page of one browser tab is showing, and how a link or a file gets onto a page."""

import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import streamlit as st

from hsviz.app.browser import Opening
from hsviz.app.messages import literal
from hsviz.app.page_work import page_turn
from hsviz.app.turns import Urgency
from hsviz.experiment import links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.view import View
from hsviz.resources import APP_FOLDER
from hsviz.runs.effects import Effects
from hsviz.runs.tuning import Tuning
from hsviz.studies.documents import Document

_T = TypeVar("_T")


@dataclass(frozen=True)
class Form:
    """A group of menus. Each starts with a given value, then keeps its own under its key."""

    scope: str

    def depending_on(self, *choices: object) -> "Form":
        """Return a group whose menus start afresh whenever one of `choices` changes."""
        return Form(f"{self.scope}{choices}")

    def key(self, name: str) -> str:
        return f"{self.scope}:{name}"

    def pick(self, name: str, label: str, options: Mapping[_T, str], value: _T, **more: Any) -> _T:
        keys = list(options)
        index = keys.index(value) if value in options else 0
        chosen: _T = st.selectbox(
            label, keys, index, lambda key: options[key], key=self.key(name), **more
        )
        return chosen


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
    refusal: str = ""  # why the controls' values are not the document's
    asked_for: bool = False  # the user chose these settings here, rather than opening them
    # Part of every control's key: a new one makes all controls read the document again.
    epoch: str = field(default_factory=new_id)
    id: str = field(default_factory=new_id)
    shown_problem: ProblemSpec | None = None  # on Explore, whose document is only the first run

    def __post_init__(self) -> None:
        self._picks_view = "view" not in self.view.model_fields_set  # its link or file named none

    @property
    def opening(self) -> Opening:
        return Opening(self.id, self.view, self._picks_view)

    def choose(self, document: D) -> None:
        """Take the settings that the user made with the page's controls."""
        if document != self.document:
            self.document, self.cautions, self.asked_for = document, (), True

    def replace(self, document: D) -> None:
        """Change the settings from outside their controls."""
        self.document, self.epoch = document, new_id()


def note_arrival(page_title: str) -> None:
    """Keep the link that led to a page: one that was opened, or reached by Back or Forward.

    While a page stays, the browser writes the address itself, so the server's copy is out of date.
    """
    if st.session_state.get("page_title") != page_title:
        st.session_state.page_title = page_title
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
    st.warning(literal(" ".join(missing)))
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
        messages = (*opened.errors, *opened.cautions)
        pages[kind] = Page(opened.document or default(), opened.view, messages)
    return pages[kind]


def start_unasked() -> None:
    """The user has just asked for the next study, so it needs no Start, however long it takes."""
    st.session_state.start_unasked = True


def go_to(document: Document, view: View | None = None, cautions: tuple[str, ...] = ()) -> None:
    """Open an experiment on its own page."""
    view = view or View()
    if isinstance(document, Effects | Tuning):  # these two are buttons on Explore
        view = View(effects=isinstance(document, Effects))
        cautions += (
            "This is the run that the file starts from. The buttons Effects and Tune use the app's "
            "own seeds. The command 'hsviz run FILE' repeats the file exactly.",
        )
        document = document.experiment()
    st.session_state.setdefault("pages", {})[document.kind] = Page(document, view, cautions)
    st.switch_page(page_script(document.kind))
