"""Serves and mounts the parts that run in the browser. host/mounts.js is their other half."""

import gzip
import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any, Literal

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute, Route

from hsviz.app.streamlit_internals import current_session
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.view import View
from hsviz.explore import screen
from hsviz.explore.menu import menu
from hsviz.resources import (
    ASSETS,
    PLAYER_STYLES,
    module_files,
    modules_script,
    plotly_script,
    styles,
)

_JAVASCRIPT = "text/javascript; charset=utf-8"
# With its version in the name, a browser can keep it for good and still never mixes versions.
PLOTLY_NAME = f"plotly-{version('plotly')}.min.js"
HEAD_START = (
    '<script src="./hsviz-assets/modules.js"></script>'
    '<script>import("hsviz/host/mounts.js").catch(() => {})</script>'  # the loader reports it
)
# Chromium then compiles it on another thread, and the player pauses a third as long.
_COMPILE_HINT = "//# allFunctionsCalledOnLoad\n"


def loader() -> str:
    """The one script that Streamlit is given, told which plotly.js to fetch."""
    source = (ASSETS / "js" / "host" / "loader.js").read_text("utf-8")
    return source.replace("plotly.min.js", PLOTLY_NAME)


@lru_cache(maxsize=1)
def _packed_modules(*edit_times: int) -> tuple[bytes, str]:
    """The compressed script and its tag. It is made again after an edit."""
    content = gzip.compress(modules_script().encode(), 1, mtime=0)
    return content, f'"{hashlib.sha256(content).hexdigest()[:16]}"'


async def _modules(request: Request) -> Response:
    content, tag = _packed_modules(*(path.stat().st_mtime_ns for path in module_files()))
    headers = {"Cache-Control": "no-cache", "ETag": tag}
    if request.headers.get("If-None-Match") == tag:
        return Response(status_code=304, headers=headers)
    return _script(request, content, headers)


@cache
def packed_plotly() -> bytes:
    """Compressed once for a whole class."""
    return gzip.compress((_COMPILE_HINT + plotly_script()).encode(), 1)


async def _plotly(request: Request) -> Response:
    content = await run_in_threadpool(packed_plotly)
    return _script(request, content, {"Cache-Control": "max-age=31536000, immutable"})


def _script(request: Request, packed: bytes, headers: dict[str, str]) -> Response:
    headers = headers | {"Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(gzip.decompress(packed), media_type=_JAVASCRIPT, headers=headers)
    return Response(packed, media_type=_JAVASCRIPT, headers=headers | {"Content-Encoding": "gzip"})


def routes(base: str) -> list[BaseRoute]:
    return [
        Route(f"{base}/hsviz-assets/{PLOTLY_NAME}", _plotly),
        Route(f"{base}/hsviz-assets/plotly.min.js", lambda _: RedirectResponse(PLOTLY_NAME)),
        Route(f"{base}/hsviz-assets/modules.js", _modules),
    ]


_ADDRESS = "address-bar"
# A link leaves these out. It always names its view, because otherwise the player would pick one.
USUAL_VIEW = View().model_dump() | {"view": None}


@cache
def stylesheet() -> str:
    sheets = styles(*PLAYER_STYLES, "settings", "menu", "lesson", "papers", "app", "streamlit")
    return f"<style>{sheets}</style>"


@cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component("hsviz", js=loader(), isolate_styles=False)


def mount(key: str, data: dict[str, Any], **more: Any) -> Any:
    data = data | {"session": current_session()}
    # Given a dict, Streamlit imports pandas to look for tables in it, which delays the first page.
    return _component()(key=key, data=json.dumps(data, allow_nan=False).encode(), **more)


def _nothing() -> None:
    """Streamlit reports an event only if it has a callback."""


def _ticket() -> int:
    """The last one that the browser sent. With it, the browser knows that a page is up to date."""
    return int(st.session_state.get(_ADDRESS, {}).get("ticket") or 0)


@dataclass(frozen=True)
class Opening:
    """How a player starts. It starts again whenever `id` changes, and otherwise keeps its state."""

    id: str
    view: View
    picks_view: bool = False  # nobody named a view, so it takes the one that tells most


@dataclass(frozen=True)
class Player:
    """What a page tells its player, which then asks the server for the run itself."""

    name: str
    experiment: Experiment
    opening: Opening
    chosen: bool = False  # by the user, so that long work need not wait for a click
    side_by_side: tuple[str, str] | None = None  # the names of two runs that each get a stage
    editable: bool = False  # the user changes the settings in the browser, which then keeps them

    def data(self) -> dict[str, Any]:
        view = self.opening.view.model_dump()
        return {
            "kind": "player",
            "name": self.name,
            "settings": self.experiment.plain(),
            "opening": self.opening.id,
            "view": view | {"view": None} if self.opening.picks_view else view,
            "chosen": self.chosen,
            "sideBySide": self.side_by_side,
            "menu": menu() if self.editable else None,
        }

    def mount(self) -> None:
        mount(f"player-{self.name}", self.data() | {"ticket": _ticket()})


def panel(kind: str, name: str, epoch: str, start: dict[str, Any], **data: Any) -> dict[str, Any]:
    """Mount a settings panel, and return what it last told, or else `start`.

    What it told before the page's `epoch` changed was about other settings, and does not count.
    """
    key = f"panel-{name}"
    told_in, told = json.loads(st.session_state.get(key, {}).get("told") or "[null, null]")
    news: dict[str, Any] = told if told_in == epoch else start
    data |= {"kind": kind, "name": name, "epoch": epoch, "told": news}
    mount(key, data, on_told_change=_nothing)
    return news


def pin_button(name: str) -> None:
    mount(f"pin-{name}", {"kind": "pin", "name": name}, width="content")


def chart(
    key: str, plot: screen.Drawable, label: str, height: str, clickable: bool = False
) -> list[Any] | None:
    """Returns a point's custom data in the run after it was clicked."""
    data: dict[str, Any] = {"kind": "chart", "figure": screen.draw(plot), "label": label}
    data |= {"height": height, "clickable": clickable}
    picked: list[Any] | None = mount(key, data, on_picked_change=_nothing).picked
    return picked


def address(query: str, file: str = "", waits_for_run: bool = False) -> None:
    """Describes the page as a link and as a file. An edited run adds its own settings."""
    data = {"kind": "address", "query": query, "file": file, "waitsForRun": waits_for_run}
    more = {"ticket": _ticket(), "usualView": USUAL_VIEW}
    with st.container(key="address"):
        mount(_ADDRESS, data | more, on_ticket_change=_nothing)


def _action(label: str, hint: str, does: Literal["copy", "save", "report"], **more: Any) -> Any:
    data = {"kind": "action", "label": label, "hint": hint, "does": does, **more}
    return mount(label, data, width="content", on_clicked_change=_nothing).clicked


def copy_link(label: str, hint: str, **changes: bool) -> None:
    _action(label, hint, "copy", changes=changes)


def save_button(label: str, hint: str, file_name: str) -> None:
    _action(label, hint, "save", fileName=file_name)


@dataclass(frozen=True)
class Seen:
    """What was on the screen at a click, which the server does not otherwise know."""

    view: dict[str, Any]
    settings: dict[str, Any] | None  # of the player's run
    seeds: int  # how many of Many seeds had arrived
    effects: bool  # whether Effects was showing


def view_button(label: str, hint: str) -> Seen | None:
    if clicked := _action(label, hint, "report"):
        seeds, effects = int(clicked.get("seeds") or 0), bool(clicked.get("effects"))
        return Seen(dict(clicked["view"]), clicked.get("settings"), seeds, effects)
    return None
