"""HTML files that work offline: an interactive figure, or the whole player."""

import base64
import gzip
import html
import json
from dataclasses import replace
from functools import cache

import numpy as np

from hsviz.core.record import Record
from hsviz.drawing.options import Options
from hsviz.explore import screen
from hsviz.explore.asking import packet
from hsviz.explore.playback import EXTRAS, Extra, Pictures, playback
from hsviz.resources import ASSETS, PLAYER_STYLES, import_map, plotly_script, styles
from hsviz.runs.plot_data import (
    BoxPlot,
    ContourPlot,
    DesignPlot,
    Grid,
    Heatmap,
    LinePlot,
    Panels,
    Plot,
    RankDiagram,
)
from hsviz.runs.run_plots import RunPlots

_MOST_NUMBERS = 3_000_000  # in the members' points
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{title}</title><style>{css}</style>
</head><body class="hs-offline"><h1>{title}</h1>
<main>{main}</main><p class="hs-caption">{caption}</p>
{scripts}</body></html>
"""
_SCRIPTS = """<script type="text/plain" id="content">{content}</script>
<script type="text/plain" id="scripts">{scripts}</script>
<script>{unpack}</script>"""
_PICTURE = """<figure><img src="data:image/svg+xml;base64,{svg}" alt="{title}"
style="width: 100%; max-width: {width}rem"><figcaption>{footnote}</figcaption></figure>"""
UNSTARTED = (
    "This needs JavaScript, which has not started here. If it stays so, the page that shows it "
    "blocks scripts. In Jupyter, trust the notebook or run the cell again. Elsewhere, save it as "
    "an .html file and open that file in a browser."
)


def figure_page(plot: Plot, options: Options, title: str, caption: str) -> bytes:
    title = options.title or title
    if isinstance(plot, Grid | RankDiagram):
        from hsviz.drawing.painter import overview_svg  # Matplotlib is slow to import

        main = _PICTURE.format(
            svg=base64.b64encode(overview_svg(plot, options).encode()).decode(),
            title=html.escape(title),
            width=80 if isinstance(plot, Grid) else 45,
            footnote=html.escape(plot.footnote),
        )
        return _page(title, caption, main)
    parts = plot.plots if isinstance(plot, Panels) else [plot]
    figures = [_interactive(part, options) for part in parts]
    content = {"figures": figures, "grey": options.grey, "font": options.font}
    return _scripted_page(title, caption, content)


def _interactive(
    plot: LinePlot | BoxPlot | Heatmap | ContourPlot | DesignPlot, options: Options
) -> screen.Json:
    if isinstance(plot, DesignPlot):
        return {"picture": Pictures({0: list(plot.shapes)}, plot.traces), "footnote": plot.heading}
    figure = screen.draw(plot)
    for axis, label in (("xaxis", options.xlabel), ("yaxis", options.ylabel)):
        if label:
            figure["layout"][axis]["title"] = {"text": screen.literal(label)}
    if isinstance(plot, ContourPlot):
        return {"figure": figure, "footnote": f"{plot.heading}. {plot.landscape.footnote}"}
    return {"figure": figure, "footnote": "" if isinstance(plot, Heatmap) else plot.footnote}


def player_page(plots: RunPlots, options: Options, caption: str) -> bytes:
    # A page without a server cannot ask for more later, so it gets all that it may show.
    extras: tuple[Extra, ...] = (*EXTRAS, "landscape") if options.view.landscape else EXTRAS
    axes = options.view.slice_axes(plots.run.problem.dim)
    pinned = plots.pinned and _thinned(plots.pinned)
    plots = replace(plots, run=_thinned(plots.run), pinned=pinned)
    replay = playback(plots, axes, extras=extras, share_code=options.share_code)
    title = options.title or f"{plots.names[0]} on {plots.experiment.problem.title}"
    view = options.view.model_dump() | {"gn": None, "seeds": plots.seeds is not None}
    if "view" not in options.view.model_fields_set:
        view["view"] = None  # the player chooses the one that tells most
    return _scripted_page(title, caption, {"playback": replay, "view": view})


def _thinned(run: Record) -> Record:
    """Leave out frames of a huge memory, because each needs the points of all its members."""
    frames = run.frames
    while len(frames.gn) > 2 and run.members.points.size > _MOST_NUMBERS:
        members = np.unique(run.occupants(np.r_[0, frames.gn]))
        if len(members) * run.problem.dim <= _MOST_NUMBERS:
            break
        frames = frames.only(np.r_[0 : len(frames.gn) - 1 : 2, -1])
    return replace(run, frames=frames)


def _compressed(content: bytes) -> str:
    """assets/js/host/unpack.js reads it. A notebook holds a whole page for each of its players."""
    return base64.b64encode(gzip.compress(content, mtime=0)).decode()


@cache
def _scripts() -> str:
    scripts = [
        {"text": plotly_script()},
        {"type": "importmap", "text": import_map("host/offline.js")},
        {"type": "module", "text": 'import "hsviz/host/offline.js";'},
    ]
    return _compressed(json.dumps(scripts).encode())


def _scripted_page(title: str, caption: str, content: screen.Json) -> bytes:
    scripts = _SCRIPTS.format(
        content=_compressed(packet(content)),
        scripts=_scripts(),
        unpack=(ASSETS / "js" / "host" / "unpack.js").read_text("utf-8"),
    )
    return _page(title, caption, f'<p class="hs-unstarted">{UNSTARTED}</p>', scripts)


def _page(title: str, caption: str, main: str, scripts: str = "") -> bytes:
    texts = {"title": html.escape(title), "caption": html.escape(caption)}
    css = styles(*PLAYER_STYLES, "offline")
    return _PAGE.format(css=css, main=main, scripts=scripts, **texts).encode()
