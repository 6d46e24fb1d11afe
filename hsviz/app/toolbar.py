"""The row on top of a page: its title, and the buttons to share, save, open and export."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from hsviz.app import browser, messages
from hsviz.app.session import Page, go_to, page_turn
from hsviz.app.turns import Urgency
from hsviz.errors import InputError
from hsviz.experiment import files, links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.view import View
from hsviz.resources import styles
from hsviz.runs.effects import Effects
from hsviz.runs.tuning import Tuning
from hsviz.studies import documents

_ONLY_THE_RUN = (
    "This is the run that the file starts from. The buttons Effects and Tune use the app's own "
    "seeds. The command 'hsviz run FILE' runs the file exactly as it is."
)


def toolbar(page: Page[Any], title: str) -> None:
    is_run = page.document.kind == "run"
    with st.container():
        if is_run:  # the browser keeps these settings, and describes them
            browser.address("" if page.view.controls else "controls=0", waits_for_run=True)
        else:
            browser.address(links.encode(page.document, page.view), files.dumps(page.document))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            # The message beside its control may be out of sight.
            refusal = f":red-badge[Not applied] :red[:small[{messages.literal(page.refusal)}]]"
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
            messages.cautions([caution.partition("\n")[0] for caution in shown])
            st.button("Dismiss", on_click=dismissed.update, args=[shown])


def _file_menu(page: Page[Any]) -> None:
    with st.popover("Save or open"):
        hint, name = "The settings, to open again or to run", f"hsviz-{page.document.kind}.json"
        browser.button("Save as a file", hint, "save", fileName=name)
        upload = st.file_uploader("Open a saved file", key=page.key("upload"))
        hint = "For presenting or embedding"
        browser.button("Copy link without controls", hint, "copy", changes={"controls": False})
        if upload:
            try:
                go_to(_page_of(upload.getvalue()))
            except InputError as error:
                messages.error(f"{upload.name} was not opened. {error}")


def _page_of(file: bytes) -> Page[Any]:
    with page_turn(Urgency.CHANGE):
        check_fits_app(document := documents.loads(file))
    if isinstance(document, Effects | Tuning):  # these two are buttons on Explore
        view = View(effects=isinstance(document, Effects))
        return Page(document.experiment(), view, (_ONLY_THE_RUN,))
    return Page(document)


def export_button(view: View) -> None:
    if seen := browser.button("Export", "Figures, tables and animations", "report"):
        st.session_state.export = {"seen": seen, "view": view.changed(**seen.view)}


def export_if_asked(subjects: Sequence[Any] = ()) -> None:
    """Show the Export dialog, if it is open. Without `subjects`, it exports the player's run."""
    if export := st.session_state.get("export"):
        # This loads pandas. It comes after the click is kept, because a rerun may interrupt it.
        from hsviz.app.export_dialog import Export

        export.setdefault("dialog", Export(export["seen"], export["view"])).show(subjects)
