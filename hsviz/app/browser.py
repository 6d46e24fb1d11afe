"""Mounts the parts that run in the browser. assets/js/host/mounts.js is their other half."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import streamlit as st

from hsviz.app.streamlit_internals import current_session
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.view import View
from hsviz.resources import ASSETS, PLAYER_STYLES, styles

_ADDRESS = "address-bar"
# A link leaves these out. It always names its view, because otherwise the player would pick one.
USUAL_VIEW = View().model_dump() | {"view": None}


@cache
def stylesheet() -> str:
    sheets = styles(*PLAYER_STYLES, "settings", "menu", "lesson", "papers", "app", "streamlit")
    return f"<style>{sheets}</style>"


@cache
def component(name: Literal["loader", "download"]) -> Callable[..., Any]:
    """One of the two scripts that Streamlit is given. The loader fetches all the others."""
    script = (ASSETS / "js" / "host" / f"{name}.js").read_text("utf-8")
    return st.components.v2.component(f"hsviz_{name}", js=script, isolate_styles=False)


def mount(key: str, data: dict[str, Any], event: str = "", **more: Any) -> Any:
    """Mount the part that `data` names as its "kind". Returns what it told of that `event`."""
    if event:  # Streamlit reports an event only if it has a callback
        more[f"on_{event}_change"] = lambda: None
    # Given a dict, Streamlit imports pandas to look for tables in it, which delays the first page.
    content = json.dumps(data | {"session": current_session()}, allow_nan=False).encode()
    return component("loader")(key=key, data=content, **more).get(event)


def _ticket() -> int:
    """The last one that the browser sent. With it, the browser knows that a page is up to date."""
    return int(st.session_state.get(_ADDRESS, {}).get("ticket") or 0)


def player(name: str, experiment: Experiment, opening: str, view: View, **more: Any) -> None:
    """Mount a player, which asks the server for its run. It starts again when `opening` changes.

    With a `menu`, the user can change the settings. If the settings were `chosen` by the user,
    long work does not wait for a click.
    """
    shown = view.model_dump()
    if "view" not in view.model_fields_set:
        shown["view"] = None  # the player takes the one that tells most
    data = {"kind": "player", "name": name, "settings": experiment.plain(), "opening": opening}
    mount(f"player-{name}", data | more | {"view": shown, "ticket": _ticket()})


def panel(kind: str, name: str, epoch: str, start: dict[str, Any], **data: Any) -> dict[str, Any]:
    """Mount a settings panel, and return what it last told, or else `start`.

    What it told before the `epoch` changed was about other settings, and does not count.
    """
    key = f"panel-{name}"
    told_in, told = json.loads(st.session_state.get(key, {}).get("told") or "[null, null]")
    news: dict[str, Any] = told if told_in == epoch else start
    mount(key, data | {"kind": kind, "name": name, "epoch": epoch, "told": news}, "told")
    return news


def address(query: str, file: str = "", waits_for_run: bool = False) -> None:
    """Describe the page as a link and as a file. An edited run adds its own settings."""
    data = {"kind": "address", "query": query, "file": file, "waitsForRun": waits_for_run}
    with st.container(key="address"):
        mount(_ADDRESS, data | {"ticket": _ticket(), "usualView": USUAL_VIEW}, "ticket")


@dataclass(frozen=True)
class Seen:
    """What was on the screen at a click, which the server does not otherwise know."""

    view: dict[str, Any]
    settings: dict[str, Any] | None = None  # of the player's run
    seeds: int = 0  # how many of Many seeds had arrived
    effects: bool = False  # whether Effects was showing


def button(
    label: str, hint: str, does: Literal["copy", "save", "report", "table"], **more: Any
) -> Seen | None:
    """A button that copies the link or a table, saves the settings, or reports what is shown."""
    data = {"kind": "action", "label": label, "hint": hint, "does": does, **more}
    clicked = mount(label, data, "clicked", width="content")
    return Seen(**clicked) if clicked else None
