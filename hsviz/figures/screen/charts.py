"""Draws curves, box plots and heatmaps with Plotly."""

from itertools import pairwise
from textwrap import wrap

import numpy as np

from hsviz.arrays import AnyArray, Floats
from hsviz.figures.plots import MARKS, BoxPlot, Heatmap, Line, LinePlot, Marks
from hsviz.figures.scales import pretty
from hsviz.figures.screen import parts
from hsviz.figures.screen.parts import Json, literal, packed, scatter

_SHADE = "rgba(128,128,128,0.18)"


def lines(plot: LinePlot) -> Json:
    bands, traces = [], []
    for position, line in enumerate(plot.lines):
        x, shape = plot.x.position(line.x), {"shape": "hv" if line.steps else "linear"}
        if line.band:
            bands.append(_band(line, x, [plot.y.position(edge) for edge in line.band]))
        trace = scatter(x, plot.y.position(line.y), "lines+markers" if line.markers else "lines")
        trace["name"] = trace["legendgroup"] = literal(line.name)
        trace["line"] = parts.stroke(line.style, 1.5 if line.minor else 2.5) | shape
        trace["marker"] = {"size": 10, "color": line.style.colour}
        if symbol := line.style.symbol:
            name = f"{symbol.plotly}-open" if symbol.hollow else symbol.plotly
            trace["mode"], trace["line"] = "lines+markers", parts.stroke(line.style, 1.8) | shape
            trace["marker"] |= {"symbol": name, "size": 8}
            trace["selectedpoints"] = plot.symbol_rows(position, 2)
            trace["unselected"] = {"marker": {"opacity": 0}}
        trace["customdata"] = [[pretty(line.x[k], 7), pretty(y), k] for k, y in enumerate(line.y)]
        trace["hovertemplate"] = "%{customdata[1]} at %{customdata[0]}"
        traces.append(trace)
    traces += [_marks(m, plot.x.position(m.x), plot.y.position(m.y), 20) for m in plot.marks]
    layout = parts.layout_of(
        xaxis=parts.axis_of(plot.x, 6), yaxis=parts.axis_of(plot.y, 7), showlegend=len(traces) > 1
    )
    if plot.infeasible_until is not None:
        stretch = {"x0": plot.x.limits[0], "x1": plot.infeasible_until, "y0": 0, "y1": 1}
        shade = {"type": "rect", "yref": "paper", "fillcolor": _SHADE, "line": {"width": 0}}
        layout["shapes"] = [stretch | shade]
        # On the right, at the edge that the first curve does not end near.
        ends_high = plot.y.position(plot.lines[0].y[-1:])[0] > sum(plot.y.limits) / 2
        corner = {"x": 1, "y": int(not ends_high), "xref": "paper", "yref": "paper"}
        layout["annotations"] = [
            corner | {"text": f"shaded: {plot.infeasible_label}", "showarrow": False}
        ]
    return {"data": bands + traces, "layout": layout}


def _marks(marks: Marks, x: AnyArray, y: AnyArray, size: float) -> Json:
    red = MARKS["best"]
    symbols = {
        "ring": {"color": "rgba(0,0,0,0)", "size": size, "line": {"color": red, "width": 2}},
        "star": {"color": red, "size": size + 4, "symbol": "star"},
    }
    name, marker = literal(marks.name), symbols[marks.symbol]
    return scatter(x, y, "markers", name=name, marker=marker, hoverinfo="skip")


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
    return scatter(np.concatenate(xs), np.concatenate(ys), "none") | {
        "fill": "toself",
        "fillcolor": parts.translucent(line.style.colour, 0.16),
        "legendgroup": literal(line.name),
        "showlegend": False,
        "hoverinfo": "skip",
    }


def boxes(plot: BoxPlot) -> Json:
    traces: list[Json] = []
    for row, box in enumerate(plot.boxes):
        line = {"color": box.style.colour, "width": 2}
        runs = zip(box.seeds, box.points, strict=True)
        dots = scatter(plot.value.position(box.points), row + np.array(box.jitter), "markers") | {
            "name": literal(box.name),
            "marker": {"size": 8, "color": parts.translucent(box.style.colour, 0.65)},
            "customdata": [[row, seed, pretty(value, 6)] for seed, value in runs],
            "hovertemplate": "seed %{customdata[1]}: %{customdata[2]}",
        }
        traces += [scatter(*plot.outline(row), "lines", line=line, hoverinfo="skip"), dots]
    names = _names([box.name for box in plot.boxes], "", len(plot.boxes))
    names["range"] = names["range"][::-1]
    layout = parts.layout_of(
        xaxis=parts.axis_of(plot.value, 5), yaxis=names, showlegend=False, hovermode="closest"
    )
    return {"data": traces, "layout": layout}


def _names(names: list[str] | tuple[str, ...], title: str, most: int) -> Json:
    stride = -(-len(names) // most)
    return {
        "title": {"text": literal(title), "standoff": 8},
        "range": [-0.5, len(names) - 0.5],
        "tickvals": list(range(0, len(names), stride)),
        "ticktext": [" <br>".join(map(literal, wrap(name, 16))) + " " for name in names[::stride]],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
    }


def heatmap(plot: Heatmap) -> Json:
    positions, labels = plot.colour.ticks(6)
    low, high = plot.colour.limits
    across = [f"{plot.x_label} {name}" for name in plot.x_names]
    up = [f"{plot.y_label} {name}" for name in plot.y_names]
    squares = [
        [[k, row, f"{x}, {y}: {pretty(plot.values[row, k])}"] for k, x in enumerate(across)]
        for row, y in enumerate(up)
    ]
    bar = {"tickvals": positions, "ticktext": labels, "thickness": 14, "outlinewidth": 0}
    rows, columns = np.nonzero(plot.failed)
    traces = [
        {
            "type": "heatmap",
            "z": packed(plot.colour.position(plot.values)),
            "zmin": low,
            "zmax": high,
            "xgap": 1,
            "ygap": 1,
            "colorscale": parts.colour_scale(plot.colours),
            "colorbar": bar | {"title": {"text": literal(plot.colour.label), "side": "right"}},
            "customdata": squares,
            "hovertemplate": "%{customdata[2]}<extra></extra>",
        },
        {
            "type": "scatter",
            "name": "the median run is infeasible",
            "x": columns.tolist(),
            "y": rows.tolist(),
            "mode": "markers",
            "marker": {"symbol": "x", "color": "gray", "size": 10},
            "hoverinfo": "skip",
        },
        *(_marks(m, m.x, m.y, min(14, 250 / max(plot.values.shape))) for m in plot.marks),
    ]
    if plot.region is not None:
        edge = scatter(*plot.outline(), "lines", name=plot.region_name, hoverinfo="skip")
        traces.append(edge | {"line": {"color": MARKS["best"], "width": 5}})
    axes = {
        "xaxis": _names(plot.x_names, plot.x_label, 12),
        "yaxis": _names(plot.y_names, plot.y_label, 15),
    }
    return {
        "data": traces,
        "layout": parts.layout_of(**axes, showlegend=bool(plot.failed.any() or plot.marks)),
    }
