"""Mounts the parts that run in the browser. See assets/js/mounts.js for their other half."""

from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st

from hsviz.experiment.view import View
from hsviz.figures import screen
from hsviz.figures.plots import BoxPlot, Heatmap, LinePlot
from hsviz.resources import ASSETS


@cache
def stylesheet() -> str:
    css = "".join((ASSETS / name).read_text("utf-8") for name in ("player.css", "app.css"))
    return f"<style>{css}</style>"


@cache
def _component() -> Callable[..., Any]:
    loader = (ASSETS / "js" / "loader.js").read_text("utf-8")
    return st.components.v2.component("hsviz", js=loader, isolate_styles=False)


def player(
    name: str,
    playback: tuple[str, str],
    view: View,
    epoch: str,
    *,
    reserve: int,
    linked: bool = True,
) -> None:
    """The player takes up `view` when `epoch` changes, and otherwise keeps its own playhead.

    It leaves `reserve` pixels of the window's height to the rest of the page. If `linked`, the
    address bar follows its view.
    """
    data: dict[str, Any] = {
        "kind": "player",
        "name": name,
        "epoch": epoch,
        "view": view.model_dump(),
    }
    data |= {"id": playback[0], "playback": playback[1], "reserve": reserve, "linked": linked}
    _component()(key=f"player-{name}", data=data)


def chart(
    key: str, plot: LinePlot | BoxPlot | Heatmap, label: str, height: str, clickable: bool = False
) -> list[Any] | None:
    """Returns a point's custom data in the run after it was clicked."""
    data: dict[str, Any] = {"kind": "chart", "figure": screen.draw(plot), "label": label}
    data |= {"height": height, "clickable": clickable}
    picked: list[Any] | None = _component()(key=key, data=data, on_picked_change=_nothing).picked
    return picked


def address(query: str) -> None:
    with st.container(key="address"):
        _component()(key="address-bar", data={"kind": "address", "query": query})


def copy_link(label: str, hint: str, **changes: bool) -> None:
    data = {"kind": "action", "label": label, "hint": hint, "link": changes}
    _component()(key=label, data=data, width="content")


def view_button(label: str, hint: str) -> dict[str, Any] | None:
    """A button that, when clicked, returns the player's view, which the server does not know."""
    data = {"kind": "action", "label": label, "hint": hint}
    clicked = _component()(
        key=label, data=data, width="content", on_clicked_change=_nothing
    ).clicked
    return dict(clicked["view"]) if clicked else None


def _nothing() -> None:
    """Streamlit reports an event only if it has a callback."""
