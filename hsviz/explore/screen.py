"""Draws plot data as Plotly figures, which are plain dicts and need no library."""

import base64
import html
from collections.abc import Iterator
from itertools import pairwise
from textwrap import wrap
from typing import Any

import numpy as np

from hsviz.arrays import AnyArray, Floats
from hsviz.runs.landscape import LEVELS, Landscape, lattice
from hsviz.runs.plot_data import GROUND, MARKS, BoxPlot, ContourPlot, Heatmap, Line, LinePlot, Marks
from hsviz.runs.scales import Axis, pretty

Json = dict[str, Any]

GRID = "rgba(128,128,128,0.2)"
_SHADE = "rgba(128,128,128,0.18)"
_INFEASIBLE = "rgba(70,70,70,0.42)"
_MOST_TRACING = 60_000_000  # a little more than Rastrigin needs, which takes about 0.2 s
_BACKDROP: Json = {"hoverinfo": "skip", "showlegend": False}
_BROKEN = _BACKDROP | {"fillcolor": _INFEASIBLE, "meta": "infeasible"}  # the theme looks for `meta`


@np.errstate(all="ignore")
def packed(array: AnyArray, dtype: str = "f8") -> Json:
    """Plotly's own form of a typed array. Unlike JSON numbers, it carries NaN and infinity."""
    content = base64.b64encode(np.ascontiguousarray(array, f"<{dtype}").data).decode()
    return {"dtype": dtype, "bdata": content, "shape": ",".join(map(str, array.shape))}


def scatter(x: AnyArray, y: AnyArray, mode: str, **more: Any) -> Json:
    """Make a trace of points or lines."""
    return {"type": "scatter", "x": packed(x), "y": packed(y), "mode": mode, **more}


def literal(text: str) -> str:
    """Escape a text, because Plotly reads HTML tags in every text."""
    return html.escape(text, quote=False)


def _titled(title: str, standoff: int = 8) -> Json:
    """What every axis has."""
    words = {"text": literal(title), "standoff": standoff}
    return {"title": words, "zeroline": False, "automargin": True}


def axis_of(axis: Axis, most: int) -> Json:
    scale = {"range": axis.limits, "type": "linear", "gridcolor": GRID}
    return _titled(axis.label) | scale | _ticks(*axis.ticks(most))


def _ticks(positions: list[float] | list[int], labels: list[str]) -> Json:
    return {"tickvals": positions, "ticktext": labels}


def layout_of(**settings: Any) -> Json:
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
    return {"margin": {"l": 20, "r": 40, "t": 12, "b": 20}, "legend": legend} | settings


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(byte) for byte in bytes.fromhex(colour[1:]))},{opacity})"


def colour_scale(colours: tuple[str, ...]) -> list[tuple[float, str]]:
    return [(k / (len(colours) - 1), colour) for k, colour in enumerate(colours)]


def lines(plot: LinePlot) -> Json:
    bands, traces = [], []
    for position, line in enumerate(plot.lines):
        x, style = plot.x.position(line.x), line.style
        if line.band:
            bands.append(_band(line, x, [plot.y.position(edge) for edge in line.band]))
        mode = "lines+markers" if line.markers or style.symbol else "lines"
        trace = scatter(x, plot.y.position(line.y), mode)
        trace["name"] = trace["legendgroup"] = literal(line.name)
        width = 1.8 if style.symbol else 1.5 if line.minor else 2.5
        dash = ",".join(f"{length * width:g}px" for length in style.dash) or "solid"
        shape = "hv" if line.steps else "linear"
        trace["line"] = {"color": style.colour, "width": width, "dash": dash, "shape": shape}
        trace["marker"] = {"size": 10, "color": style.colour}
        if symbol := style.symbol:
            name = f"{symbol.plotly}-open" if symbol.hollow else symbol.plotly
            trace["marker"] |= {"symbol": name, "size": 8}
            trace["selectedpoints"] = plot.symbol_rows(position, 2)
            trace["unselected"] = {"marker": {"opacity": 0}}
        trace["customdata"] = [[pretty(line.x[k], 7), pretty(y), k] for k, y in enumerate(line.y)]
        trace["hovertemplate"] = "%{customdata[1]} at %{customdata[0]}"
        traces.append(trace)
    traces += [_marks(m, plot.x.position(m.x), plot.y.position(m.y), 20) for m in plot.marks]
    layout = layout_of(xaxis=axis_of(plot.x, 6), yaxis=axis_of(plot.y, 7))
    layout["showlegend"] = len(traces) > 1 or plot.infeasible_until is not None
    if plot.infeasible_until is not None:
        stretch = {"x0": plot.x.limits[0], "x1": plot.infeasible_until, "y0": 0, "y1": 1}
        shade = {"type": "rect", "yref": "paper", "fillcolor": _SHADE, "line": {"width": 0}}
        layout["shapes"] = [stretch | shade | {"name": plot.infeasible_label, "showlegend": True}]
    return {"data": bands + traces, "layout": layout}


def _marks(marks: Marks, x: AnyArray, y: AnyArray, size: float) -> Json:
    red = MARKS["best"]
    ring = {"color": "rgba(0,0,0,0)", "size": size, "line": {"color": red, "width": 2}}
    marker = ring if marks.symbol == "ring" else {"color": red, "size": size + 4, "symbol": "star"}
    return scatter(x, y, "markers", name=literal(marks.name), marker=marker, hoverinfo="skip")


def _band(line: Line, x: Floats, edges: list[Floats]) -> Json:
    """One closed outline for each stretch where both edges exist."""
    known = np.isfinite(edges[0]) & np.isfinite(edges[1])
    xs, ys = [np.empty(0)], [np.empty(0)]
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(known)) + 1), len(x)]):
        if known[start]:
            along, low, high = x[start:stop], edges[0][start:stop], edges[1][start:stop]
            if line.steps:
                along, low, high = along.repeat(2)[1:], low.repeat(2)[:-1], high.repeat(2)[:-1]
            xs += [along, along[::-1], np.array([np.nan])]
            ys += [low, high[::-1], np.array([np.nan])]
    fill = {"fill": "toself", "fillcolor": translucent(line.style.colour, 0.16)}
    outline = scatter(np.concatenate(xs), np.concatenate(ys), "none", **fill, **_BACKDROP)
    return outline | {"legendgroup": literal(line.name)}


def boxes(plot: BoxPlot) -> Json:
    traces: list[Json] = []
    for row, box in enumerate(plot.boxes):
        line = {"color": box.style.colour, "width": 2}
        runs = zip(box.seeds, box.points, strict=True)
        dots = scatter(plot.value.position(box.points), row + np.array(box.jitter), "markers") | {
            "name": literal(box.name),
            "marker": {"size": 8, "color": translucent(box.style.colour, 0.65)},
            "customdata": [[row, seed, pretty(value, 6)] for seed, value in runs],
            "hovertemplate": "seed %{customdata[1]}: %{customdata[2]}",
        }
        traces += [scatter(*plot.outline(row), "lines", line=line, hoverinfo="skip"), dots]
    names = _names([box.name for box in plot.boxes], "", len(plot.boxes))
    names["range"] = names["range"][::-1]
    layout = layout_of(
        xaxis=axis_of(plot.value, 5), yaxis=names, showlegend=False, hovermode="closest"
    )
    return {"data": traces, "layout": layout}


def _names(names: list[str] | tuple[str, ...], title: str, most: int) -> Json:
    stride = -(-len(names) // most)
    labels = [" <br>".join(map(literal, wrap(name, 16))) + " " for name in names[::stride]]
    ticks = _ticks(list(range(0, len(names), stride)), labels)
    return _titled(title) | ticks | {"range": [-0.5, len(names) - 0.5], "showgrid": False}


def heatmap(plot: Heatmap) -> Json:
    low, high = plot.colour.limits
    across = [f"{plot.x_label} {name}" for name in plot.x_names]
    up = [f"{plot.y_label} {name}" for name in plot.y_names]
    squares = [
        [[k, row, f"{x}, {y}: {pretty(plot.values[row, k])}"] for k, x in enumerate(across)]
        for row, y in enumerate(up)
    ]
    bar = _ticks(*plot.colour.ticks(6)) | {"thickness": 14, "outlinewidth": 0}
    rows, columns = np.nonzero(plot.failed)
    cross, failure = {"symbol": "x", "color": "gray", "size": 10}, "the median run is infeasible"
    traces = [
        {
            "type": "heatmap",
            "z": packed(plot.colour.position(plot.values)),
            "zmin": low,
            "zmax": high,
            "xgap": 1,
            "ygap": 1,
            "colorscale": colour_scale(plot.colours),
            "colorbar": bar | {"title": {"text": literal(plot.colour.label), "side": "right"}},
            "customdata": squares,
            "hovertemplate": "%{customdata[2]}<extra></extra>",
        },
        scatter(columns, rows, "markers", marker=cross, name=failure, hoverinfo="skip"),
        *(_marks(m, m.x, m.y, min(14, 250 / max(plot.values.shape))) for m in plot.marks),
    ]
    if plot.region is not None:
        edge = scatter(*plot.outline(), "lines", name=plot.region_name, hoverinfo="skip")
        traces.append(edge | {"line": {"color": MARKS["best"], "width": 5}})
    xaxis, yaxis = _names(plot.x_names, plot.x_label, 12), _names(plot.y_names, plot.y_label, 15)
    layout = layout_of(xaxis=xaxis, yaxis=yaxis, showlegend=bool(plot.failed.any() or plot.marks))
    return {"data": traces, "layout": layout}


def ground(landscape: Landscape) -> Json:
    """Draw the landscape alone: filled contours, or a curve if there is one variable."""
    x, y, problem = landscape.x, landscape.y, landscape.problem
    ticks, is_dotted = _ticks(*landscape.heights.ticks()), landscape.dots is not None
    grid = {"showgrid": is_dotted, "gridcolor": GRID}
    across, up = grid | {"range": [x[0], x[-1]]}, grid | {"range": [y[0], y[-1]]}
    colours: Json = {"colorscale": colour_scale(GROUND), "reversescale": problem.maximize}
    if landscape.is_curve:
        up |= {"range": [-0.06, 1.06], "showgrid": True, **ticks}
    else:
        side = "right" if problem.names_objective else "top"
        title = {"text": literal(problem.measure(unnamed="f")), "side": side}
        bar = {"thickness": 10, "outlinewidth": 0, "xpad": 4, "ypad": 0, "title": title}
        colours["colorbar"] = bar | ticks
    if (dots := landscape.dots) is not None:
        marker = colours | {"color": packed(dots[:, 2], "f4"), "cmin": 0, "cmax": 1}
        marker |= {"size": 8, "line": {"width": 0.7, "color": "#6b7785"}}
        traces = [scatter(dots[:, 0], dots[:, 1], "markers", marker=marker, **_BACKDROP)]
    else:
        traces = list(_curve(landscape) if landscape.is_curve else _contours(landscape, colours))
    xaxis, yaxis = (_titled(name, standoff=4) for name in landscape.names)
    return {"data": traces, "layout": layout_of(xaxis=xaxis | across, yaxis=yaxis | up)}


def _curve(landscape: Landscape) -> Iterator[Json]:
    x, line = landscape.x, {"color": GROUND[-1], "width": 3}
    if landscape.constraints:
        broken = np.where(np.max(landscape.constraints, axis=0)[0] > 0, 2.0, -1.0)
        yield scatter(np.r_[x[0], x, x[-1]], np.r_[-1, broken, -1], "none", fill="toself") | _BROKEN
    yield scatter(x, landscape.height[0], "lines", line=line, **_BACKDROP)


def _contours(landscape: Landscape, colours: Json) -> Iterator[Json]:
    def pixels(z: AnyArray) -> Json:
        return grid | {"type": "heatmap", "z": packed(z, "f4"), "zsmooth": "fast"}

    def trace(z: AnyArray, contours: Json, **line: object) -> Json:
        return grid | {"type": "contour", "z": packed(z, "f4"), "contours": contours, "line": line}

    grid = {"x": packed(landscape.x), "y": packed(landscape.y), **_BACKDROP}
    height = landscape.height.astype("f2")  # three digits compress far better
    are_rough = [_is_rough(g, [0]) for g in landscape.constraints]
    # Plotly puts all pixels under all contours, so a rough constraint needs a ground of pixels.
    if any(are_rough) or _is_rough(landscape.height, [k / LEVELS for k in range(1, LEVELS)]):
        filled = pixels(height)
    else:
        levels = {"start": 1 / LEVELS, "end": 1 - 0.5 / LEVELS, "size": 1 / LEVELS}
        filled = trace(height, levels, width=0.5, color="rgba(40,70,100,0.3)", smoothing=0)
    yield filled | colours | {"zmin": 0, "zmax": 1, "meta": "ground"}
    for g, is_rough in zip(landscape.constraints, are_rough, strict=True):
        # Plotly is told what must hold, and shades the rest. A bright edge shows a feasible sliver.
        rule = {"type": "constraint", "operation": "<", "value": 0}
        shade = {"colorscale": colour_scale(("rgba(70,70,70,0)", _INFEASIBLE)), "showscale": False}
        shown = pixels(g > 0) | shade if is_rough else trace(g, rule, width=1.2, color="#fff")
        yield shown | _BROKEN
    for gaps in landscape.equalities:
        level = {"start": 0, "end": 0, "size": 1, "coloring": "none"}
        dashes = trace(gaps, level, width=2.5, color=MARKS["ink"], dash="dash")
        yield dashes | {"meta": "equality", "showscale": False}


def _is_rough(z: Floats, levels: list[float]) -> bool:
    """Whether its lines would freeze the page. Plotly's time grows with their length squared."""
    work = 0
    for level in levels:
        is_above = z > level
        work += sum(int(np.count_nonzero(np.diff(is_above, axis=side))) for side in (0, 1)) ** 2
    return work > _MOST_TRACING


def contour(plot: ContourPlot) -> Json:
    figure, ink = ground(plot.landscape), MARKS["ink"]

    def add(name: str, points: Floats, symbol: str, size: int, colour: str, **more: Any) -> None:
        edge = {"color": ink, "width": size / 10}
        marker = {"symbol": symbol, "size": size, "color": colour, "line": edge}
        if len(points):
            trace = scatter(points[:, 0], points[:, 1], "markers", name=name, marker=marker)
            figure["data"].append(trace | more)

    if allowed := lattice(plot.landscape.variables):
        faint = {"line": {"color": ink, "width": 1}, "opacity": 0.3, "hoverinfo": "skip"}
        mode = "markers" if allowed.dots else "lines"
        add(allowed.name, allowed.points, "square", 3, ink, mode=mode, **faint)
    if plot.landscape.constraints:  # only for the legend
        add("infeasible region", np.full((1, 2), np.nan), "square", 12, _INFEASIBLE)
    add("recent tries", plot.tries, "circle", 4, ink, opacity=0.4)
    add("best's trail", plot.trail, "circle", 0, ink, mode="lines", line={"color": MARKS["best"]})
    add("optimum", plot.optima, "cross-thin", 18, ink)
    add("pinned", plot.pinned, "square-open", 12, MARKS["ghost"])
    add("each seed's best", plot.seeds, "diamond", 8, MARKS["seed"])
    add("member", plot.members[plot.feasible], "circle", 12, MARKS["member"])
    add("infeasible", plot.members[~plot.feasible], "triangle-down", 13, "white")
    add("best member", plot.members[:1], "star", 18, MARKS["best"])
    return figure


def draw(plot: LinePlot | BoxPlot | Heatmap | ContourPlot) -> Json:
    if isinstance(plot, LinePlot):
        return lines(plot)
    if isinstance(plot, BoxPlot):
        return boxes(plot)
    return heatmap(plot) if isinstance(plot, Heatmap) else contour(plot)
