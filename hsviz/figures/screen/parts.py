"""The small parts that all the Plotly figures share, such as axes, lines and arrays."""

import base64
import html
from typing import Any

import numpy as np

from hsviz.arrays import AnyArray
from hsviz.figures.plots import Style
from hsviz.figures.scales import Axis

Json = dict[str, Any]

GRID = "rgba(128,128,128,0.2)"


def packed(array: AnyArray, dtype: str = "f8") -> Json:
    """Plotly's own form of a typed array. Unlike JSON numbers, it carries NaN and infinity."""
    with np.errstate(all="ignore"):
        data = np.ascontiguousarray(array, f"<{dtype}")
    shape = {"shape": ",".join(map(str, data.shape))} if data.ndim > 1 else {}
    return {"dtype": dtype, "bdata": base64.b64encode(data.data).decode(), **shape}


def scatter(x: AnyArray, y: AnyArray, mode: str, **more: Any) -> Json:
    """Make a trace of points or lines."""
    return {"type": "scatter", "x": packed(x), "y": packed(y), "mode": mode, **more}


def literal(text: str) -> str:
    """Escape a text, because Plotly reads HTML tags in every text."""
    return html.escape(text, quote=False)


def axis_of(axis: Axis, most: int) -> Json:
    positions, labels = axis.ticks(most)
    return {
        "title": {"text": literal(axis.label), "standoff": 8},
        "range": axis.limits,
        "tickvals": positions,
        "ticktext": labels,
        "type": "linear",
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
    }


def layout_of(**settings: Any) -> Json:
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
    return {"margin": {"l": 20, "r": 40, "t": 12, "b": 20}, "legend": legend} | settings


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(byte) for byte in bytes.fromhex(colour[1:]))},{opacity})"


def stroke(style: Style, width: float) -> Json:
    dash = ",".join(f"{length * width:g}px" for length in style.dash)
    return {"color": style.colour, "width": width, "dash": dash or "solid"}


def colour_scale(colours: tuple[str, ...]) -> list[tuple[float, str]]:
    return [(k / (len(colours) - 1), colour) for k, colour in enumerate(colours)]
