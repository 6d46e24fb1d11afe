"""The row on top of a page: its title, and the buttons to share, save, open and export."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import streamlit as st

from hsviz.app import browser, messages
from hsviz.app.page_work import page_turn, run_subject
from hsviz.app.session import Page, go_to
from hsviz.app.turns import Urgency
from hsviz.errors import InputError
from hsviz.experiment import files, links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.view import View
from hsviz.resources import styles
from hsviz.studies import documents

if TYPE_CHECKING:
    from hsviz.export.subjects import Subject


def hide_frame() -> None:
    """For presenting or embedding: no navigation."""
    st.html(f"<style>{styles('streamlit-bare')}</style>")


def title_row() -> Any:
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall")


def toolbar(page: Page[Any], title: str, own_buttons: Callable[[], None] = lambda: None) -> None:
    with st.container():
        if page.document.kind == "run":  # the browser keeps these settings, and describes them
            browser.address("" if page.view.controls else "controls=0", waits_for_run=True)
        else:
            browser.address(links.encode(page.document, page.view), files.dumps(page.document))
        with title_row():
            # The message beside its control may be out of sight.
            refusal = f":red-badge[Not applied] :red[:small[{messages.literal(page.refusal)}]]"
            st.container(key="title").markdown(refusal if page.refusal else title)
            if page.view.controls:
                own_buttons()
                browser.copy_link("Copy link", "Opens exactly this, at the paused generation")
                export_button(page.document.kind, page.view)
                _file_menu(page)
            else:
                hide_frame()
                st.button("Show controls", type="tertiary", on_click=_show_controls, args=[page])
        if page.cautions:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                lines = (messages.literal(text.partition("\n")[0]) for text in page.cautions)
                st.warning("  \n".join(lines))
                st.button("Dismiss", on_click=setattr, args=[page, "cautions", ()])


def dismissible(caution: str) -> None:
    """A banner about something that lasts. Once dismissed, it stays away for this visit."""
    dismissed = st.session_state.setdefault("dismissed", set())
    if caution not in dismissed:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(messages.literal(caution))
            st.button("Dismiss", f"dismiss:{caution}", on_click=dismissed.add, args=[caution])


def _show_controls(page: Page[Any]) -> None:
    page.view = page.view.changed(controls=True)


def _file_menu(page: Page[Any]) -> None:
    with st.popover("Save or open"):
        name = f"hsviz-{page.document.kind}.json"
        browser.save_button("Save as a file", "The settings, to open again or to run", name)
        upload = st.file_uploader("Open a saved file", key=f"upload-{page.id}")
        hint = "For presenting or embedding"
        browser.copy_link("Copy link without controls", hint, controls=False)
        if upload:
            try:
                with page_turn(Urgency.CHANGE):
                    document = documents.loads(upload.getvalue())
                    check_fits_app(document)
            except InputError as error:
                messages.error(f"{upload.name} was not opened. {error}")
            else:
                go_to(document)


@dataclass
class _Export:
    """An open Export dialog. It stays through other reruns, until it is dismissed."""

    kind: str
    view: View
    seen: browser.Seen
    subject: "Subject | list[Subject] | None" = None


def export_button(kind: str, view: View) -> None:
    if seen := browser.view_button("Export", "Figures, tables and animations"):
        st.session_state.exporting = _Export(kind, view.changed(**seen.view), seen)


def export_if_asked(page: Page[Any], subject: "Callable[[], Subject] | None") -> None:
    if export := _open_export(page.document.kind):
        _show_export(export, subject() if subject else None)


def export_run_if_asked() -> None:
    if export := _open_export("run"):
        if export.seen.settings and not export.subject:
            export.subject = run_subject(export.seen)
        _show_export(export, export.subject)


def _open_export(kind: str) -> _Export | None:
    export: _Export | None = st.session_state.get("exporting")
    if export and export.kind != kind:
        del st.session_state.exporting
        return None
    return export


def _show_export(export: _Export, subject: "Subject | list[Subject] | None") -> None:
    if subject is None:
        del st.session_state.exporting
        st.toast("There is nothing to export yet.")
        return
    from hsviz.app.export_dialog import export_dialog  # loads pandas

    export_dialog(subject, export.view)
