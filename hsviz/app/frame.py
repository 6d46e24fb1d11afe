"""The frame around every page: what the page is showing, its messages, and the toolbar on top.

A page gets its settings from a link, from a file, or from a button on another page.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from secrets import token_hex
from typing import Any, Generic, TypeVar

import streamlit as st

from hsviz.app import access, browser
from hsviz.app.runners import SharedHost
from hsviz.app.streamlit_internals import presence
from hsviz.app.turns import Ended, Turn, Urgency
from hsviz.errors import InputError
from hsviz.experiment import files, links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.view import View
from hsviz.resources import APP_FOLDER, styles
from hsviz.studies.documents import Document, loads

PAGES = {
    "run": "Explore",
    "learn": "Learn",
    "compare": "Compare",
    "sweep": "Sweep",
    "papers": "Papers",
}
_ONLY_THE_RUN = (
    "This is the run that the file starts from. The buttons Effects and Tune use the app's own "
    "seeds. The command 'hsviz run FILE' runs the file exactly as it is."
)

D = TypeVar("D", bound=Document)


def page_script(kind: str) -> Path:
    return APP_FOLDER / "pages" / f"{PAGES[kind].lower()}.py"


@dataclass
class Page(Generic[D]):
    document: D  # the last valid settings
    view: View = field(default_factory=View)
    cautions: tuple[str, ...] = ()  # about the link that opened it
    starts_at_once: bool = False  # a button asked for this study, so it needs no Start
    refusal: str = ""  # why the controls' values are not the document's
    id: str = field(default_factory=token_hex)

    def choose(self, document: D) -> None:
        """Take the settings that the user made with the page's controls."""
        if document != self.document:
            self.document, self.cautions = document, ()

    def key(self, name: str) -> str:
        """A control keeps its value under this key, and so starts afresh on another page."""
        return f"{self.id}:{name}"


def literal(text: str) -> str:
    """Escape a text. Streamlit reads Markdown, LaTeX, links and emoji codes in most texts."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
    # Its own replacements, and the linking of addresses, come after the escapes are resolved.
    return re.sub(
        r"(\\:(?=\w|\\/)|\\@|www|\\<(?=\\[-=])|\\>(?=\\=)|\\-(?=\\>|\\-(?!\w)))",
        "\\1\u2060",
        escaped,
    )


def show_cautions(texts: Sequence[str]) -> None:
    if texts:
        st.warning("  \n".join(map(literal, texts)))


def show_error(error: Exception, before: str = "", after: str = "") -> None:
    """Show as much of an error as this page may see, between two optional sentences."""
    text, trace = access.told(error, st.context.headers)
    message, _, pointer = text.partition("\n")  # a formula's further lines point at the place
    st.error(literal(f"{before} {message} {after}".strip()))
    if trace or pointer:
        st.code(trace or pointer, language=None)


@contextmanager
def showing_errors(before: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        show_error(error, before)


@contextmanager
def page_turn(urgency: Urgency = Urgency.LONG) -> Iterator[SharedHost]:
    """Wait for a turn on behalf of this tab. The work ends if the tab is closed."""
    place, is_there = st.empty(), presence()
    try:
        with Turn(urgency, is_there, on_end=lambda: None) as turn:
            # At each message, Streamlit ends the work if a control has changed.
            yield SharedHost(lambda _: place.empty(), st.context.headers, turn)
    except Ended as ended:
        if not is_there():  # nobody would read the error, and Streamlit would log it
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
    show_cautions(missing)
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


def toolbar(page: Page[Any], title: str) -> None:
    is_run = page.document.kind == "run"
    with st.container():
        if is_run:  # the browser keeps these settings, and describes them
            browser.address("" if page.view.controls else "controls=0", waits_for_run=True)
        else:
            browser.address(links.encode(page.document, page.view), files.dumps(page.document))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            # The message beside its control may be out of sight.
            refusal = f":red-badge[Not applied] :red[:small[{literal(page.refusal)}]]"
            st.container(key="title").markdown(refusal if page.refusal else title)
            if page.view.controls:
                if is_run:
                    browser.mount("pin", {"kind": "pin", "name": "explore"}, width="content")
                browser.button("Copy link", "Opens exactly this, at the paused generation", "copy")
                export_button(page.view)
                _file_menu(page)
            else:
                hide_frame()
                with_controls = [page, "view", page.view.changed(controls=True)]
                st.button("Show controls", type="tertiary", on_click=setattr, args=with_controls)
        dismissible(page.cautions)


def hide_frame() -> None:
    """For presenting or embedding: no navigation."""
    st.html(f"<style>{styles('streamlit-bare')}</style>")


def dismissible(cautions: Sequence[str]) -> None:
    """Show a banner. Once dismissed, its cautions stay away for this visit."""
    dismissed = st.session_state.setdefault("dismissed", set())
    if shown := [caution for caution in cautions if caution not in dismissed]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            show_cautions([caution.partition("\n")[0] for caution in shown])
            st.button("Dismiss", on_click=dismissed.update, args=[shown])


def _file_menu(page: Page[Any]) -> None:
    with st.popover("Save or open"):
        hint, name = "The settings, to open again or to run", f"hsviz-{page.document.kind}.json"
        browser.button("Save as a file", hint, "save", fileName=name)
        upload = st.file_uploader("Open a saved file", key=page.key("upload"))
        hint = "For presenting or embedding"
        browser.button("Copy link without controls", hint, "copy", changes={"controls": False})
        if upload:
            with showing_errors(f"{upload.name} was not opened."):
                with page_turn(Urgency.CHANGE):
                    check_fits_app(document := loads(upload.getvalue()))
                if document.kind in ("effects", "tune"):  # these two are buttons on Explore
                    view = View(effects=document.kind == "effects")
                    go_to(Page(document.experiment(), view, (_ONLY_THE_RUN,)))
                go_to(Page(document))


def export_button(view: View) -> None:
    if seen := browser.button("Export", "Figures, tables and animations", "report"):
        st.session_state.export = {"seen": seen, "view": view.changed(**seen.view)}


def export_if_asked(subjects: Sequence[Any] = ()) -> None:
    """Show the Export dialog, if it is open. Without `subjects`, it exports the player's run."""
    if export := st.session_state.get("export"):
        # This loads pandas. It comes after the click is kept, because a rerun may interrupt it.
        from hsviz.app.export_dialog import Export

        export.setdefault("dialog", Export(export["seen"], export["view"])).show(subjects)
